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

mod sizing;

use std::borrow::Cow;

use serde::{Deserialize, Serialize};
use upsu::circuit::parts::powers::Powers;
use upsu::circuit::parts::{Divisor, divide, expand};
use upsu::circuit::{Batch, EncryptedVector, Found, Masks, ReplyShape, Returned, Steps};
use upsu::polyalg::{Field, Poly, Sequence};
use upsu::scheme::{Evaluator, Packing};
use upsu::{Error, SecretRng};

#[derive(Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct LazyRemainder {
    /// `m`.
    batch: usize,
    /// The ring dimension `N`.
    dimension: usize,
    /// Powers of `Z^K`.
    babies: Powers,
    /// Powers of `Z^(KB)`, for `B` babies.
    giants: Powers,
}

impl<E: Evaluator> Steps<E> for LazyRemainder {
    /// The `W`, then `P_S`.
    fn encode(&self, field: &Field, points: &Poly) -> Vec<Poly> {
        let (divisor, mut exponent) = (Divisor::new(field, points), self.block_len());
        let mut inputs = Vec::new();
        for radix in self.radices() {
            inputs.push(divisor.power_of_z(exponent));
            exponent *= radix;
        }
        inputs.push(divisor.polynomial);
        inputs
    }

    /// The `n + 1` coefficients of `P_R`.
    fn prepare(&self, field: &Field, x: Poly, n: usize) -> Poly {
        expand(field, x, n)
    }

    fn prepare_expanded<'a>(&self, _: &Field, p_r: &'a Poly) -> Option<Cow<'a, Poly>> {
        Some(Cow::Borrowed(p_r))
    }

    /// `F + P_S ρ`.
    fn reduce(
        &self,
        fhe: &E,
        coefficients: &E::Clear,
        inputs: Vec<E::Ciphertext>,
        rho: E::Clear,
    ) -> Result<Vec<E::Ciphertext>, E::Error> {
        let (for_babies, rest) = inputs.split_at(self.babies.radices.len());
        let (for_giants, p_s) = rest.split_at(self.giants.radices.len());
        let (babies, block_len) = (self.babies.table(fhe, for_babies)?, self.block_len());
        let block = |j: usize| coefficients.slice(j * block_len..(j + 1) * block_len);
        let mut rows = fhe.each(0..self.giants.count(), |i| {
            let blocks: Vec<_> = (i * babies.len()..(i + 1) * babies.len()).map(block).collect();
            fhe.sum_of_plain_products(&babies, &blocks, Packing::Coefficients)
        })?;
        // The first giant is 1, so the first row can carry the multiple of P_S.
        rows[0] =
            fhe.add(&rows[0], &fhe.sum_of_plain_products(p_s, &[rho], Packing::Coefficients)?)?;
        if rows.len() == 1 {
            return Ok(rows);
        }
        Ok(vec![fhe.sum_of_products(&self.giants.table(fhe, for_giants)?, &rows)?])
    }

    /// `M`. The other coefficients are masked by `P_S ρ`.
    fn masks(&self, field: &Field, _: ReplyShape, rng: &mut SecretRng) -> Masks {
        let mask = field.random(self.batch, rng);
        Masks::new(vec![mask.clone()], mask)
    }

    /// `F + P_S ρ + M`.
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

    /// `η_j / e_j` wherever `e_j` is not zero.
    fn union(&self, field: &Field, returned: &[Poly], _: &mut SecretRng) -> Found {
        divide(field, &returned[0], &returned[1..])
    }
}

impl LazyRemainder {
    fn radices(&self) -> Vec<usize> {
        [&self.babies.radices[..], &self.giants.radices].concat()
    }

    fn block_len(&self) -> usize {
        block_len(self.dimension, self.batch, &self.radices())
    }
}

/// `K`: what the ring has left, after each factor `W` has added up to `m - 1` to the degree.
fn block_len(dimension: usize, m: usize, radices: &[usize]) -> usize {
    dimension.saturating_sub(radices.iter().map(|radix| (radix - 1) * (m - 1)).sum())
}
