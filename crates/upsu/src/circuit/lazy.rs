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

use upsu_polyalg::{Field, Poly, Sequence, inverse_series, remainder};

use super::Powers;
use crate::scheme::{Evaluator, Packing};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Lazy {
    pub(super) batch: usize,
    /// The ring dimension `N`.
    pub(super) dimension: usize,
    /// Powers of `Z^K`.
    babies: Powers,
    /// Powers of `Z^(KB)`, for `B` babies.
    giants: Powers,
}

/// `K`: what the ring has left, after each factor `W` has added up to `m - 1` to the degree.
fn block_len<'a>(
    dimension: usize,
    m: usize,
    radices: impl IntoIterator<Item = &'a usize>,
) -> usize {
    dimension.saturating_sub(radices.into_iter().map(|radix| (radix - 1) * (m - 1)).sum())
}

impl Lazy {
    /// The circuit with so many digits for the babies and the giants, if it reaches degree `n`.
    pub(crate) fn new(
        n: usize,
        batch: usize,
        dimension: usize,
        digits: [usize; 2],
        stage: usize,
    ) -> Option<Self> {
        let enough = |radices: &[usize]| {
            radices
                .iter()
                .fold(block_len(dimension, batch, radices), |len, &radix| len.saturating_mul(radix))
                > n
        };
        Powers::fit(digits.map(|digits| (digits, stage)), enough).map(|[babies, giants]| Self {
            batch,
            dimension,
            babies,
            giants,
        })
    }

    pub(super) fn radices(&self) -> impl Iterator<Item = &usize> {
        self.babies.radices.iter().chain(&self.giants.radices)
    }

    fn block_len(&self) -> usize {
        block_len(self.dimension, self.batch, self.radices())
    }

    pub(super) fn input_stages(&self) -> Vec<usize> {
        self.babies
            .input_stages()
            .chain(self.giants.input_stages())
            .chain([self.babies.stage])
            .collect()
    }

    /// The `W`, then `P_S`.
    pub(super) fn inputs(&self, field: &Field, points: &Poly) -> Vec<Poly> {
        let (m, product) = (self.batch, field.from_roots(points));
        let Ok(inverse) = inverse_series(field, &product.reversed(m + 1), None, m);
        let power_of_z = |exponent: usize| {
            (0..=exponent.ilog2()).rev().fold(field.ones(1), |power, bit| {
                let square = field.mul(&power, &power).shifted(exponent >> bit & 1);
                let Ok(reduced) = remainder(field, &square, &product, Some(&inverse));
                reduced
            })
        };
        let weights = self.radices().scan(self.block_len(), |weight, radix| {
            Some(std::mem::replace(weight, *weight * radix))
        });
        weights.map(power_of_z).chain([product.clone()]).collect()
    }

    /// `F + P_S ρ`.
    pub(super) fn reduce<E: Evaluator>(
        &self,
        e: &E,
        coefficients: &E::Clear,
        inputs: &[E::Ciphertext],
        rho: E::Clear,
    ) -> Result<E::Ciphertext, E::Error> {
        let (for_babies, for_giants) = inputs.split_at(self.babies.radices.len());
        let babies = self.babies.table(e, for_babies)?;
        let block = |j: usize| coefficients.slice(j * self.block_len()..(j + 1) * self.block_len());
        let mut rows = e.each(0..self.giants.count(), |i| {
            let blocks: Vec<_> = (i * babies.len()..(i + 1) * babies.len()).map(block).collect();
            e.sum_of_plain_products(&babies, &blocks, Packing::Coefficients)
        })?;
        // The first giant is 1, so the first row can carry the multiple of P_S.
        let multiple =
            e.sum_of_plain_products(&inputs[inputs.len() - 1..], &[rho], Packing::Coefficients)?;
        rows[0] = e.add(&rows[0], &multiple)?;
        if rows.len() == 1 {
            return Ok(rows.remove(0));
        }
        e.sum_of_products(&self.giants.table(e, for_giants)?, &rows)
    }
}
