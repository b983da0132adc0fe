//! Protocol 1, fast: Paterson and Stockmeyer's method on the expanded `P_R`.
//!
//! Each point fills `lanes` slots, and lane `c` takes stretch `c` of the coefficients, of length
//! `L = B G`. With the *babies* `y^j` and the *giants* `y^(cL + iB)` it computes
//!
//! ```text
//! sum over i < G and j < B of  giant(i) * P_R[cL + iB + j] * baby(j).
//! ```
//!
//! The `n` scalar products are one matrix product at the bottom of the chain, and only `B + G`
//! products are relinearised. The lanes, and the parts of the result, are added up after
//! decryption: that needs no rotation, and is safe because each has a mask of its own.

use upsu_polyalg::{Field, Poly, Sequence};

use super::Powers;
use crate::scheme::Evaluator;

/// The giants that are in memory at one time.
const GIANTS_AT_ONCE: usize = 640;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Stretches {
    pub(crate) batch: usize,
    pub(crate) lanes: usize,
    pub(crate) babies: Powers,
    /// Their offset is `y^(cL)`, if there are several lanes.
    pub(crate) giants: Powers,
}

impl Stretches {
    fn stretch_len(&self) -> usize {
        self.babies.count * self.giants.count
    }

    pub(super) fn input_stages(&self) -> Vec<usize> {
        self.babies.input_stages().chain(self.giants.input_stages()).collect()
    }

    /// Slot `s` belongs to point `s div lanes` and lane `s mod lanes`.
    pub(super) fn inputs(&self, field: &Field, points: &Poly) -> Vec<Poly> {
        let (batch, lanes) = (self.batch, self.lanes);
        let power = |exponent: usize| field.pow_each(points, exponent as u64);
        let in_all_lanes = |exponent| power(exponent).gather(batch * lanes, |s| Some(s / lanes));
        let offsets = self.giants.has_offset.then(|| {
            let step = power(self.stretch_len());
            let by_lane =
                std::iter::successors(Some(power(0)), |last| Some(field.mul_each(last, &step)));
            let by_lane = field.concat(&by_lane.take(lanes).collect::<Vec<_>>());
            by_lane.gather(batch * lanes, |s| Some(s % lanes * batch + s / lanes))
        });
        let giants = self.giants.weights().map(|weight| in_all_lanes(weight * self.babies.count));
        self.babies.weights().map(in_all_lanes).chain(offsets).chain(giants).collect()
    }

    pub(super) fn reduce<E: Evaluator>(
        &self,
        e: &E,
        coefficients: &E::Clear,
        inputs: &[E::Ciphertext],
    ) -> Result<Vec<E::Ciphertext>, E::Error> {
        let (for_babies, for_giants) = inputs.split_at(self.babies.input_stages().count());
        let babies = self.babies.table(e, for_babies)?.powers(e, 0..self.babies.count)?;
        let giants = self.giants.table(e, for_giants)?;

        let (count, mut sums) = (self.giants.count, Vec::new());
        let lot = count.div_ceil(count.div_ceil(GIANTS_AT_ONCE));
        for rows in (0..count).step_by(lot).map(|first| first..count.min(first + lot)) {
            let lanes = e.each(0..self.lanes, |lane| {
                let at = |row: usize| lane * self.stretch_len() + row * babies.len();
                Ok(coefficients.slice(at(rows.start)..at(rows.end)))
            })?;
            let parts = e.bilinear_form(&giants.powers(e, rows)?, &lanes, &babies)?;
            sums = if sums.is_empty() {
                parts
            } else {
                e.each(sums.iter().zip(&parts), |(a, b)| e.add(a, b))?
            };
        }
        Ok(sums)
    }

    /// The sum over the lanes, and over the parts `v_k` with their weights `θ^k`.
    pub(super) fn fold(&self, field: &Field, parts: &[Poly]) -> Poly {
        parts.iter().enumerate().fold(field.zeros(self.batch), |total, (k, part)| {
            let lanes = (0..self.lanes)
                .map(|lane| part.gather(self.batch, |i| Some(i * self.lanes + lane)));
            let sum = lanes.fold(field.zeros(self.batch), |sum, lane| field.add(&sum, &lane));
            let mut weight = field.zeros(self.batch);
            weight.plane_mut(k).fill(1);
            field.add(&total, &field.mul_each(&sum, &weight))
        })
    }
}
