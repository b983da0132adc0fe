//! Protocol 1, fast: Paterson and Stockmeyer's method on the expanded `P_R`, spread over lanes.
//!
//! Exponents are written in a mixed radix. The low digits make a table of *babies* and the high
//! digits one of *giants*, and the evaluation is
//!
//! ```text
//! sum over i and j of  giant(i) * coefficient(i, j) * baby(j).
//! ```
//!
//! The `n` scalar products are one matrix product at the bottom of the chain, and only the tables
//! need relinearised products.
//!
//! Spare slots share the work. With `s` *signed* digits a point fills `2^s` slots, its *lanes*, and
//! bit `i` of a lane's number says whether the sender puts `y^weight` or `y^-weight` there for digit
//! `i`. The same `r` table entries then give the digits `-(r - 1)..=r - 1` across the lanes, at no
//! cost in depth or bytes. The exponents start at some `-shift`, so the lanes add up to
//! `y^-shift P_R(y)`, which is zero just when `P_R(y)` is: no item's point is zero.
//!
//! The lanes, and the parts of the result, are added up after decryption. That needs no rotation,
//! and is safe because each has a mask of its own.

use rayon::prelude::*;
use upsu_polyalg::{Field, Poly, Sequence};

use super::{Powers, expand};
use crate::scheme::Evaluator;

/// The giants that are in memory at one time. Each lot reads all babies once.
const GIANTS_AT_ONCE: usize = 192;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Lanes {
    pub(super) batch: usize,
    /// How many of the lowest digits are signed.
    signed: usize,
    babies: Powers,
    giants: Powers,
}

/// How many values digit `i` has across the lanes.
fn span(signed: usize, i: usize, radix: usize) -> usize {
    if i < signed { 2 * radix - 1 } else { radix }
}

impl Lanes {
    /// The circuit with so many digits for the babies and the giants, if it reaches degree `n`.
    pub(crate) fn new(
        n: usize,
        batch: usize,
        max_lanes: usize,
        digits: [usize; 2],
        stage: usize,
    ) -> Option<Self> {
        let signed = (max_lanes.ilog2() as usize).min(digits[0] + digits[1]);
        let enough = |radices: &[usize]| {
            radices.iter().enumerate().map(|(i, &radix)| span(signed, i, radix)).product::<usize>()
                > n
        };
        Powers::pair(digits, stage, enough).map(|[babies, giants]| Self {
            batch,
            signed,
            babies,
            giants,
        })
    }

    /// The numbers of babies and of giants.
    pub(crate) fn table_lens(&self) -> [usize; 2] {
        [self.babies.count(), self.giants.count()]
    }

    pub(super) fn lanes(&self) -> usize {
        1 << self.signed
    }

    /// The coefficients of one lane.
    fn lane_len(&self) -> usize {
        self.babies.count() * self.giants.count()
    }

    pub(super) fn prepared_len(&self) -> usize {
        self.lanes() * self.lane_len()
    }

    /// The radix and the weight of each digit.
    fn digits(&self) -> impl Iterator<Item = (usize, usize)> {
        let radices = self.babies.radices.iter().chain(&self.giants.radices).enumerate();
        radices.scan(1, |weight, (i, &radix)| {
            Some((radix, std::mem::replace(weight, *weight * span(self.signed, i, radix))))
        })
    }

    /// The coefficients of `P_R` by lane, then giant, then baby.
    pub(super) fn prepare(&self, field: &Field, points: &Poly, n: usize) -> Poly {
        let coefficients = expand(field, points, n);
        let lane = |lane: usize| {
            // Each exponent plus the shift. The digit 0 is left to the positive lane.
            let exponents =
                self.digits().enumerate().fold(vec![Some(0)], |lower, (i, (radix, weight))| {
                    let value = |digit: usize| match (i < self.signed, lane >> i & 1) {
                        (false, _) => Some(digit),
                        (true, 0) => Some(radix - 1 + digit),
                        (true, _) => (digit > 0).then(|| radix - 1 - digit),
                    };
                    let sums =
                        |digit| lower.iter().map(move |&low| Some(low? + value(digit)? * weight));
                    (0..radix).flat_map(sums).collect()
                });
            coefficients.gather(exponents.len(), |at| exponents[at])
        };
        field.concat(&(0..self.lanes()).into_par_iter().map(lane).collect::<Vec<_>>())
    }

    pub(super) fn input_stages(&self) -> Vec<usize> {
        self.babies.input_stages().chain(self.giants.input_stages()).collect()
    }

    /// Slot `s` belongs to point `s div lanes` and lane `s mod lanes`.
    pub(super) fn inputs(&self, field: &Field, points: &Poly) -> Vec<Poly> {
        let both_signs = field.concat(&[points.clone(), field.invert_each(points)]);
        let input = |(i, (_, weight)): (usize, (usize, usize))| {
            let source =
                |slot: usize| ((slot % self.lanes()) >> i & 1) * self.batch + slot / self.lanes();
            field
                .pow_each(&both_signs, weight as u64)
                .gather(self.batch * self.lanes(), |s| Some(source(s)))
        };
        self.digits().enumerate().map(input).collect()
    }

    pub(super) fn reduce<E: Evaluator>(
        &self,
        e: &E,
        coefficients: &E::Clear,
        inputs: &[E::Ciphertext],
    ) -> Result<Vec<E::Ciphertext>, E::Error> {
        let (for_babies, for_giants) = inputs.split_at(self.babies.radices.len());
        let babies = self.babies.table(e, for_babies)?.powers(e, 0..self.babies.count())?;
        let giants = self.giants.table(e, for_giants)?;

        let (count, mut sums) = (self.giants.count(), Vec::new());
        let lot = count.div_ceil(count.div_ceil(GIANTS_AT_ONCE));
        for rows in (0..count).step_by(lot).map(|first| first..count.min(first + lot)) {
            let lanes = e.each(0..self.lanes(), |lane| {
                let at = |row: usize| lane * self.lane_len() + row * babies.len();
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
            let lanes = (0..self.lanes())
                .map(|lane| part.gather(self.batch, |i| Some(i * self.lanes() + lane)));
            let sum = lanes.fold(field.zeros(self.batch), |sum, lane| field.add(&sum, &lane));
            let mut weight = field.zeros(self.batch);
            weight.plane_mut(k).fill(1);
            field.add(&total, &field.mul_each(&sum, &weight))
        })
    }
}
