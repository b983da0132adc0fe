//! Protocol 1, fast: Paterson and Stockmeyer's method on the expanded `P_R`, spread over lanes.
//!
//! Exponents are written in a mixed radix. From the low digits to the high they make three tables of
//! powers, the *babies*, the *giants* and the *titans*, and the evaluation is
//!
//! ```text
//! sum over k of  titan(k) * (sum over i and j of  giant(i) * coefficient(k, i, j) * baby(j)).
//! ```
//!
//! The `n` scalar products are one matrix product near the bottom of the chain. Only the entries of
//! the tables and the inner sums are relinearised: a few hundred ciphertexts for a million items.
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

/// About how many rows one matrix product has. Each reads all babies, and holds its own scalars.
const ROWS_AT_ONCE: usize = 256;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Lanes {
    pub(super) batch: usize,
    /// How many of the lowest digits are signed.
    signed: usize,
    babies: Powers,
    giants: Powers,
    /// One stage deeper than the other two. Without digits they are left out, and a level with them.
    titans: Powers,
}

/// How many values digit `i` has across the lanes.
fn span(signed: usize, i: usize, radix: usize) -> usize {
    if i < signed { 2 * radix - 1 } else { radix }
}

impl Lanes {
    /// The circuit with so many digits in each table, if it reaches degree `n`.
    pub(crate) fn new(
        n: usize,
        batch: usize,
        max_lanes: usize,
        digits: [usize; 3],
        stage: usize,
    ) -> Option<Self> {
        let signed = (max_lanes.ilog2() as usize).min(digits.iter().sum());
        let enough = |radices: &[usize]| {
            radices.iter().enumerate().map(|(i, &radix)| span(signed, i, radix)).product::<usize>()
                > n
        };
        let tables = [(digits[0], stage), (digits[1], stage), (digits[2], stage + 1)];
        let [babies, giants, titans] = Powers::fit(tables, enough)?;
        Some(Self { batch, signed, babies, giants, titans })
    }

    fn tables(&self) -> [&Powers; 3] {
        [&self.babies, &self.giants, &self.titans]
    }

    pub(super) fn radices(&self) -> impl Iterator<Item = &usize> {
        self.tables().into_iter().flat_map(|table| &table.radices)
    }

    /// The entries of all tables together.
    pub(crate) fn entries(&self) -> usize {
        self.tables().map(Powers::count).iter().sum()
    }

    pub(super) fn lanes(&self) -> usize {
        1 << self.signed
    }

    /// The coefficients of one lane.
    fn lane_len(&self) -> usize {
        self.tables().map(Powers::count).iter().product()
    }

    pub(super) fn prepared_len(&self) -> usize {
        self.lanes() * self.lane_len()
    }

    /// The radix and the weight of each digit.
    fn digits(&self) -> impl Iterator<Item = (usize, usize)> {
        let radices = self.radices().enumerate();
        radices.scan(1, |weight, (i, &radix)| {
            Some((radix, std::mem::replace(weight, *weight * span(self.signed, i, radix))))
        })
    }

    /// The coefficients of `P_R` by lane, then titan, then giant, then baby.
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
        self.tables().into_iter().flat_map(Powers::input_stages).collect()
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
        let (for_babies, rest) = inputs.split_at(self.babies.radices.len());
        let (for_giants, for_titans) = rest.split_at(self.giants.radices.len());
        let (babies, giants) =
            (self.babies.table(e, for_babies)?, self.giants.table(e, for_giants)?);
        let titans = self.titans.table(e, for_titans)?;

        let (matrix, mut sums) = (giants.len() * babies.len(), Vec::new());
        let lots = (titans.len() * giants.len()).div_ceil(ROWS_AT_ONCE);
        let lot = titans.len().div_ceil(lots);
        for (i, titans) in titans.chunks(lot).enumerate() {
            let lanes = e.each(0..self.lanes(), |lane| {
                let start = lane * self.lane_len() + i * lot * matrix;
                Ok(coefficients.slice(start..start + titans.len() * matrix))
            })?;
            let inner = e.bilinear_form(&giants, &lanes, &babies)?;
            if for_titans.is_empty() {
                return Ok(inner);
            }
            let parts = inner.len() / titans.len();
            sums = e.each(0..parts, |part| {
                let factors: Vec<_> = inner[part..].iter().step_by(parts).cloned().collect();
                let sum = e.sum_of_products(titans, &factors)?;
                sums.get(part).map_or(Ok(sum.clone()), |earlier| e.add(earlier, &sum))
            })?;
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
