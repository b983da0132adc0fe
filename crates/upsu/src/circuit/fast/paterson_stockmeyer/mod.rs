//! Protocol 1, fast: Paterson and Stockmeyer's method on the expanded `P_R`, spread over lanes.
//!
//! Exponents are written in a mixed radix. From the low places to the high they make three tables of
//! powers, the *babies*, the *giants* and the *titans*, and the evaluation is
//!
//! ```text
//! sum over k of  titan(k) * (sum over i and j of  giant(i) * coefficient(k, i, j) * baby(j)).
//! ```
//!
//! The `n` scalar products are one matrix product near the bottom of the chain. Only the entries of
//! the tables and the inner sums are relinearised: a few hundred ciphertexts for a million items.
//!
//! Spare slots share the work. With `s` *signed* places a point fills `2^s` slots, its *lanes*, and
//! bit `i` of a lane's number says whether the sender puts `y^weight` or `y^-weight` there for place
//! `i`. The same `r` table entries then give the values `-(r - 1)..=r - 1` across the lanes, at no
//! cost in depth or bytes. The exponents start at some `-shift`, so the lanes add up to
//! `y^-shift P_R(y)`, which is zero just when `P_R(y)` is, unless `y` is zero. An exact item's point
//! never is; a fingerprint can be, and the plan's chance of failure counts that as a collision.
//!
//! Take `n = 8` and two signed places of radix 2. Each spans -1, 0 and 1, so their weights are 1 and
//! 3, and the shift is 4. The table's four entries meet these coefficients of `P_R`; a dot is a zero,
//! as each exponent must count once:
//!
//! | Lane | The sender's two inputs | Exponents of the entries | Coefficients |
//! |---|---|---|---|
//! | 0 | `y`, `y^3` | 0, 1, 3, 4 | 4, 5, 7, 8 |
//! | 1 | `y^-1`, `y^3` | 0, -1, 3, 2 | ., 3, ., 6 |
//! | 2 | `y`, `y^-3` | 0, 1, -3, -2 | ., ., 1, 2 |
//! | 3 | `y^-1`, `y^-3` | 0, -1, -3, -4 | ., ., ., 0 |
//!
//! The lanes, and the parts of the result, are added up after decryption. That needs no rotation,
//! and is safe because each has a mask of its own.

mod sizing;

use std::borrow::Cow;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use upsu::circuit::parts::powers::Powers;
use upsu::circuit::parts::{divide, expand};
use upsu::circuit::{Batch, EncryptedVector, Found, Masks, ReplyShape, Returned, Steps};
use upsu::polyalg::{Field, Poly, Sequence};
use upsu::scheme::Evaluator;
use upsu::{Error, SecretRng};

/// About how many rows one matrix product has. Each reads all babies, and holds its own scalars.
const ROWS_AT_ONCE: usize = 256;

#[derive(Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct PatersonStockmeyer {
    /// The sender's points in one ciphertext.
    batch: usize,
    /// How many of the lowest places are signed.
    signed: usize,
    babies: Powers,
    giants: Powers,
    /// One stage after the other two. Without places they are left out, and a level with them.
    titans: Powers,
}

impl<E: Evaluator> Steps<E> for PatersonStockmeyer {
    /// One ciphertext for each place. Slot `s` belongs to point `s div lanes` and lane `s mod lanes`.
    fn encode(&self, field: &Field, points: &Poly) -> Vec<Poly> {
        let both_signs = field.concat(&[points.clone(), field.invert_each(points)]);
        let input = |place: Place| {
            let source = |slot: usize| {
                let (point, lane) = (slot / self.lanes(), slot % self.lanes());
                Some(if place.is_negative(lane) { self.batch + point } else { point })
            };
            field
                .pow_each(&both_signs, place.weight as u64)
                .gather(self.batch * self.lanes(), source)
        };
        places(self.signed, &self.radices()).map(input).collect()
    }

    /// The coefficients of `P_R` by lane, then titan, then giant, then baby.
    fn prepare(&self, field: &Field, points: Poly, n: usize) -> Poly {
        let lanes = self.by_lane(&expand(field, points, n));
        field.concat(&lanes)
    }

    fn prepare_expanded<'a>(&self, field: &Field, p_r: &'a Poly) -> Option<Cow<'a, Poly>> {
        Some(Cow::Owned(field.concat(&self.by_lane(p_r))))
    }

    /// The formula above, in each lane.
    fn reduce(
        &self,
        fhe: &E,
        coefficients: &E::Clear,
        inputs: Vec<E::Ciphertext>,
        _: E::Clear,
    ) -> Result<Vec<E::Ciphertext>, E::Error> {
        let (for_babies, rest) = inputs.split_at(self.babies.radices.len());
        let (for_giants, for_titans) = rest.split_at(self.giants.radices.len());
        let (babies, giants) =
            (self.babies.table(fhe, for_babies)?, self.giants.table(fhe, for_giants)?);
        let titans = self.titans.table(fhe, for_titans)?;

        // Each titan has a matrix of coefficients in each lane. They go in lots, to bound the memory.
        let (matrix_len, mut sums) = (giants.len() * babies.len(), Vec::new());
        let lots = (titans.len() * giants.len()).div_ceil(ROWS_AT_ONCE);
        let lot_len = titans.len().div_ceil(lots);
        for (lot, titans) in titans.chunks(lot_len).enumerate() {
            let matrices = fhe.each(0..self.lanes(), |lane| {
                let start = lane * self.lane_len() + lot * lot_len * matrix_len;
                Ok(coefficients.slice(start..start + titans.len() * matrix_len))
            })?;
            let inner = fhe.bilinear_form(&giants, &matrices, &babies)?;
            if for_titans.is_empty() {
                return Ok(inner);
            }
            let parts = inner.len() / titans.len();
            sums = fhe.each(0..parts, |part| {
                let factors: Vec<_> = inner[part..].iter().step_by(parts).cloned().collect();
                let sum = fhe.sum_of_products(titans, &factors)?;
                sums.get(part).map_or(Ok(sum.clone()), |earlier| fhe.add(earlier, &sum))
            })?;
        }
        Ok(sums)
    }

    fn masks(&self, field: &Field, reply: ReplyShape, rng: &mut SecretRng) -> Masks {
        Masks::uniform(field, reply, rng, |masks| self.sum_of_lanes(field, masks))
    }

    /// `h = y^-shift P_R(y) + k`.
    fn fold(&self, field: &Field, parts: &[Poly]) -> Poly {
        self.sum_of_lanes(field, parts)
    }

    /// As in the paper: `e = h - k`, times each column.
    fn map(
        &self,
        _: &Field,
        h: &Poly,
        k: EncryptedVector<'_>,
        batch: Batch<'_>,
    ) -> Result<Returned, Error> {
        k.subtract_from(h)?.multiply(batch.columns)
    }

    /// `η_j / e_j` wherever `e_j` is not zero.
    fn union(&self, field: &Field, returned: &[Poly], _: &mut SecretRng) -> Found {
        divide(field, &returned[0], &returned[1..])
    }
}

impl PatersonStockmeyer {
    /// For each lane, the coefficients of `P_R` that its table's entries meet.
    fn by_lane(&self, p_r: &Poly) -> Vec<Poly> {
        let lane = |lane| {
            let indices = self.coefficient_indices(lane);
            p_r.gather(indices.len(), |entry| indices[entry])
        };
        (0..self.lanes()).into_par_iter().map(lane).collect()
    }

    /// The sum over the lanes, and over the parts `v_k` with their weights `θ^k`.
    fn sum_of_lanes(&self, field: &Field, parts: &[Poly]) -> Poly {
        let mut total = field.zeros(self.batch);
        for (k, part) in parts.iter().enumerate() {
            let lane = |lane| part.gather(self.batch, |point| Some(point * self.lanes() + lane));
            let sum = (1..self.lanes()).map(lane).fold(lane(0), |sum, lane| field.add(&sum, &lane));
            let mut weight = field.zeros(self.batch);
            weight.plane_mut(k).fill(1);
            total = field.add(&total, &field.mul_each(&sum, &weight));
        }
        total
    }

    fn tables(&self) -> [&Powers; 3] {
        [&self.babies, &self.giants, &self.titans]
    }

    fn radices(&self) -> Vec<usize> {
        self.tables().into_iter().flat_map(|table| table.radices.clone()).collect()
    }

    fn lanes(&self) -> usize {
        1 << self.signed
    }

    /// The coefficients of one lane.
    fn lane_len(&self) -> usize {
        self.tables().map(Powers::count).iter().product()
    }

    /// The last column of the example above: which coefficient each entry meets in a lane.
    fn coefficient_indices(&self, lane: usize) -> Vec<Option<usize>> {
        let mut indices = vec![Some(0)];
        for place in places(self.signed, &self.radices()) {
            let lower = std::mem::take(&mut indices);
            for value in 0..place.radix {
                let offset = place.offset(value, lane);
                indices.extend(lower.iter().map(|&low| Some(low? + offset?)));
            }
        }
        indices
    }
}

/// One place of the exponents.
#[derive(Clone, Copy)]
struct Place {
    radix: usize,
    weight: usize,
    /// Which bit of a lane's number gives its sign, if it is signed.
    sign_bit: Option<usize>,
}

impl Place {
    /// How many values it has across the lanes.
    fn span(self) -> usize {
        if self.sign_bit.is_some() { 2 * self.radix - 1 } else { self.radix }
    }

    fn is_negative(self, lane: usize) -> bool {
        self.sign_bit.is_some_and(|bit| lane >> bit & 1 == 1)
    }

    /// What a value adds to an exponent in a lane, with this place's share of the shift. The value 0
    /// is left to the positive lanes.
    fn offset(self, value: usize, lane: usize) -> Option<usize> {
        let shift = self.span() - self.radix;
        if self.is_negative(lane) {
            (value > 0).then(|| (shift - value) * self.weight)
        } else {
            Some((shift + value) * self.weight)
        }
    }
}

fn places(signed: usize, radices: &[usize]) -> impl Iterator<Item = Place> {
    radices.iter().enumerate().scan(1, move |weight, (i, &radix)| {
        let place = Place { radix, weight: *weight, sign_bit: (i < signed).then_some(i) };
        *weight *= place.span();
        Some(place)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_worked_example() {
        let sizes = r#"{"batch": 1, "signed": 2, "babies": {"stage": 0, "radices": [2]},
            "giants": {"stage": 0, "radices": [2]}, "titans": {"stage": 1, "radices": []}}"#;
        let circuit: PatersonStockmeyer = serde_json::from_str(sizes).unwrap();
        let row = |lane| {
            let cell = |index: Option<usize>| index.map_or(".".into(), |index| index.to_string());
            circuit.coefficient_indices(lane).into_iter().map(cell).collect::<String>()
        };
        assert_eq!([0, 1, 2, 3].map(row), ["4578", ".3.6", "..12", "...0"]);
    }
}
