//! Protocol 2, fast: the lazy remainder, on polynomials packed into the plaintext's coefficients.
//!
//! Packed polynomials multiply at the cost of one product but cannot be sliced, so the receiver
//! does not divide. It cuts `P_R` into blocks `A_j` of `K` coefficients, and replaces each `Z^(Kj)`
//! by a product of a few `W = Z^(K weight) mod P_S` from the sender. The result `F` is congruent to
//! `P_R` modulo `P_S` and fits the ring.
//!
//! The reply is `F + P_S ρ + M`. As `P_S` is monic of degree `m`, every polynomial of degree below
//! `N` is `P_S ρ + M` for exactly one `ρ` and one `M` of degree below `m`; so the reply is uniform.
//! Modulo `P_S` it is the paper's `H = R + M`.

use serde::{Deserialize, Serialize};
use upsu_bgv::Ring;
use upsu_polyalg::{Field, Poly, Sequence};

use super::divisor::Divisor;
use super::ending::{Batch, EncryptedVector, Returned};
use super::outline::{Fields, Needs, Outline, VectorLayout};
use super::powers::{Powers, STAGES};
use super::step::Circuit;
use crate::evaluator::{Evaluator, Packing};
use crate::{Config, Error, SecretRng};

/// The sender's work is quadratic in a batch.
const MAX_BATCH: usize = 2048;
/// The most `W` that the sender encrypts.
const MAX_PLACES: usize = 8;
/// The most blocks that a saved plan may ask for.
const MAX_BLOCKS: usize = 1 << 20;

#[derive(Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct LazyRemainder {
    batch: usize,
    /// The ring dimension `N`.
    dimension: usize,
    /// Powers of `Z^K`.
    babies: Powers,
    /// Powers of `Z^(KB)`, for `B` babies.
    giants: Powers,
}

impl Circuit for LazyRemainder {
    fn name() -> &'static str {
        "lazy-remainder"
    }

    fn needs(_: &Config) -> Needs {
        Needs::new(Fields::Prime)
    }

    /// For the four largest batches and each number of `W`, the fewest levels.
    fn candidates(config: &Config, ring: Ring) -> Vec<Self> {
        let largest = config.sender_bound.next_power_of_two().min(largest_batch(ring));
        let mut circuits = Vec::new();
        for batch in (0..4).map(|halvings| largest >> halvings).filter(|&batch| batch > 0) {
            for places in 0..=MAX_PLACES {
                let places = [places.div_ceil(2), places / 2];
                circuits.extend(
                    (0..STAGES).find_map(|stage| Self::fit(config, ring, batch, places, stage)),
                );
            }
        }
        circuits
    }

    fn check(&self, config: &Config, ring: Ring) -> Result<(), &'static str> {
        self.babies.check(MAX_BLOCKS)?;
        self.giants.check(MAX_BLOCKS / self.babies.count())?;
        if !self.batch.is_power_of_two() || self.batch > largest_batch(ring) {
            Err("its batch is too large, or no power of two")
        } else if self.dimension != ring.dimension() || self.babies.stage != self.giants.stage {
            Err("its dimension is not the ring's, or its tables' stages differ")
        } else if reach(self.dimension, self.batch, &self.radices()) <= config.receiver_bound {
            Err("its tables do not reach the receiver's bound")
        } else {
            Ok(())
        }
    }

    fn outline(&self, config: &Config) -> Outline {
        let tables = self.babies.input_stages().chain(self.giants.input_stages());
        Outline {
            blind_len: self.dimension - self.batch,
            elements_per_reply: self.dimension,
            vector_layout: VectorLayout::Rotating,
            digest_words: Some(self.radices()),
            ..Outline::new(config, self.batch, tables.chain([self.babies.stage]).collect())
        }
    }

    /// The `W`, then `P_S`.
    fn encode(&self, field: &Field, points: &Poly) -> Vec<Poly> {
        let (product, mut exponent) = (Divisor::new(field, points), self.block_len());
        let mut inputs = Vec::new();
        for radix in self.radices() {
            inputs.push(product.power_of_z(exponent));
            exponent *= radix;
        }
        inputs.push(product.polynomial);
        inputs
    }

    /// `F + P_S ρ`.
    fn reduce<E: Evaluator>(
        &self,
        e: &E,
        coefficients: &E::Clear,
        inputs: Vec<E::Ciphertext>,
        rho: E::Clear,
    ) -> Result<Vec<E::Ciphertext>, E::Error> {
        let (for_babies, rest) = inputs.split_at(self.babies.radices.len());
        let (for_giants, product) = rest.split_at(self.giants.radices.len());
        let (babies, block_len) = (self.babies.table(e, for_babies)?, self.block_len());
        let block = |j: usize| coefficients.slice(j * block_len..(j + 1) * block_len);
        let mut rows = e.each(0..self.giants.count(), |i| {
            let blocks: Vec<_> = (i * babies.len()..(i + 1) * babies.len()).map(block).collect();
            e.sum_of_plain_products(&babies, &blocks, Packing::Coefficients)
        })?;
        // The first giant is 1, so the first row can carry the multiple of P_S.
        rows[0] =
            e.add(&rows[0], &e.sum_of_plain_products(product, &[rho], Packing::Coefficients)?)?;
        if rows.len() == 1 {
            return Ok(rows);
        }
        Ok(vec![e.sum_of_products(&self.giants.table(e, for_giants)?, &rows)?])
    }

    /// `M`. The other coefficients are masked by `P_S ρ`.
    fn masks(&self, field: &Field, _: usize, _: usize, rng: &mut SecretRng) -> (Vec<Poly>, Poly) {
        let mask = field.random(self.batch, rng);
        (vec![mask.clone()], mask)
    }

    fn fold(&self, _: &Field, replies: &[Poly]) -> Poly {
        replies[0].clone()
    }

    /// The reply and `M` differ by `P_R(y)` at each point.
    fn map(
        &self,
        field: &Field,
        masked: &Poly,
        mask: EncryptedVector<'_>,
        batch: Batch<'_>,
    ) -> Result<Returned, Error> {
        let values = field.evaluate(masked, batch.points);
        mask.evaluate(batch.points)?.subtract_from(&values)?.multiply(batch.columns)
    }
}

impl LazyRemainder {
    /// The circuit with so many places for the babies and the giants, if it can reach degree `n`.
    fn fit(
        config: &Config,
        ring: Ring,
        batch: usize,
        places: [usize; 2],
        stage: usize,
    ) -> Option<Self> {
        let dimension = ring.dimension();
        let enough = |radices: &[usize]| reach(dimension, batch, radices) > config.receiver_bound;
        let [babies, giants] = Powers::fit(places.map(|places| (places, stage)), enough)?;
        Some(Self { batch, dimension, babies, giants })
    }

    fn radices(&self) -> Vec<usize> {
        [&self.babies.radices[..], &self.giants.radices].concat()
    }

    fn block_len(&self) -> usize {
        block_len(self.dimension, self.batch, &self.radices())
    }
}

/// The LHE holds two copies of a batch, to rotate it in one step.
fn largest_batch(ring: Ring) -> usize {
    MAX_BATCH.min(ring.slots() / 2)
}

/// `K`: what the ring has left, after each factor `W` has added up to `m - 1` to the degree.
fn block_len(dimension: usize, m: usize, radices: &[usize]) -> usize {
    dimension.saturating_sub(radices.iter().map(|radix| (radix - 1) * (m - 1)).sum())
}

/// How many coefficients all blocks hold.
fn reach(dimension: usize, m: usize, radices: &[usize]) -> usize {
    radices.iter().fold(block_len(dimension, m, radices), |len, &radix| len.saturating_mul(radix))
}
