//! Protocol 2 in slots: the paper's mod_F divides a stretch of `P_R` by a group's `P_S` in each slot.
//! The remainders, times their weights `Z^(jL)`, add up to `P_R mod P_S`. The sender evaluates each
//! group's mask in a slot of its own, by the paper's L.MEv.

use std::ops::Range;

use serde::{Deserialize, Serialize};
use upsu::circuit::parts::divide;
use upsu::circuit::parts::in_slots::InSlots;
use upsu::circuit::{Batch, EncryptedVector, Found, Masks, ReplyShape, Returned, Steps};
use upsu::polyalg::{Field, Poly, PolyModule, PolyRing, Sequence, remainder};
use upsu::scheme::Evaluator;
use upsu::{Error, SecretRng};

use super::stretches::Stretches;

#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct TwoInSlots(pub(super) Stretches);

impl<E: Evaluator> Steps<E> for TwoInSlots {
    /// `P_S`, `U`, and the weights modulo `P_S`.
    fn encode(&self, field: &Field, points: &Poly) -> Vec<Poly> {
        let p_s = self.0.divisors(field, points);
        [self.0.hints(field, &p_s), self.0.weights(field, &p_s).concat()].concat()
    }

    fn prepare(&self, field: &Field, x: Poly, n: usize) -> Poly {
        self.0.prepare(field, x, n)
    }

    /// The coefficients of each slot's share of `R = P_R mod P_S`. The products by weights are
    /// reduced only once, in their sum.
    fn reduce(
        &self,
        fhe: &E,
        receiver_polynomial: &E::Clear,
        mut inputs: Vec<E::Ciphertext>,
        _: E::Clear,
    ) -> Result<Vec<E::Ciphertext>, E::Error> {
        let Self(sizes) = self;
        let weights = sizes.read_weights(fhe, &mut inputs);
        let [p_s, inverse] = sizes.read_hints(fhe, inputs)?;
        let reduced = |stretches: &_| remainder(&InSlots(fhe), stretches, &p_s, Some(&inverse));
        let mul = |a: &E::Poly, b: &E::Poly| fhe.mul_polys(a, b, 0..a.len() + b.len() - 1);
        let sum = sizes.weighted_sum(fhe, receiver_polynomial, &weights, mul, reduced)?;
        fhe.coefficients(&remainder(&NothingClear(fhe), &sum, &p_s, Some(&inverse))?)
    }

    /// Each slot has a mask of its own, as one for a group's sum would leave its terms open.
    fn masks(&self, field: &Field, reply: ReplyShape, rng: &mut SecretRng) -> Masks {
        Masks::uniform(field, reply, rng, |masks| self.0.sum_each_group(field, masks))
    }

    /// `H = R + M`, for each group.
    fn fold(&self, field: &Field, replies: &[Poly]) -> Poly {
        self.0.sum_each_group(field, replies)
    }

    /// `e = H(y) - M(y)`, times each column.
    fn map(
        &self,
        field: &Field,
        masked: &Poly,
        mask: EncryptedVector<'_>,
        batch: Batch<'_>,
    ) -> Result<Returned, Error> {
        let values = self.evaluate(field, masked, batch.points);
        mask.evaluate(batch.points)?.subtract_from(&values)?.multiply(batch.columns)
    }

    /// `η_j / e_j` wherever `e_j` is not zero.
    fn union(&self, field: &Field, returned: &[Poly], _: &mut SecretRng) -> Found {
        divide(field, &returned[0], &returned[1..])
    }
}

impl TwoInSlots {
    /// Each group's polynomial at each of its points, by Horner's rule.
    fn evaluate(&self, field: &Field, coefficients: &Poly, points: &Poly) -> Poly {
        let (groups, len) = (self.0.groups, points.len());
        (0..self.0.group_len).rev().fold(field.zeros(len), |values, i| {
            let row = coefficients.gather(len, |point| Some(i * groups + point % groups));
            field.add(&field.mul_each(&values, points), &row)
        })
    }
}

/// A ring whose "clear" polynomials are encrypted too, so that mod_F can divide one.
struct NothingClear<'a, R>(&'a R);

impl<R: PolyRing> PolyModule for NothingClear<'_, R> {
    type Poly = R::Poly;
    type Clear = R::Poly;
    type Error = R::Error;

    fn add_polys(&self, a: &R::Poly, b: &R::Poly) -> Result<R::Poly, R::Error> {
        self.0.add_polys(a, b)
    }

    fn sub_polys(&self, a: &R::Poly, b: &R::Poly) -> Result<R::Poly, R::Error> {
        self.0.sub_polys(a, b)
    }

    fn mul_clear(
        &self,
        a: &R::Poly,
        b: &R::Poly,
        wanted: Range<usize>,
    ) -> Result<R::Poly, R::Error> {
        self.0.mul_polys(a, b, wanted)
    }
}

impl<R: PolyRing> PolyRing for NothingClear<'_, R> {
    fn one(&self) -> Result<R::Poly, R::Error> {
        self.0.one()
    }

    fn lift(&self, a: &R::Poly) -> Result<R::Poly, R::Error> {
        Ok(a.clone())
    }

    fn mul_polys(
        &self,
        a: &R::Poly,
        b: &R::Poly,
        wanted: Range<usize>,
    ) -> Result<R::Poly, R::Error> {
        self.0.mul_polys(a, b, wanted)
    }
}
