//! Protocol 2 in slots: the paper's mod_F divides a stretch of `P_R` by a group's `P_S` in each slot.
//! The remainders, times their weights `Z^(jL)`, add up to `P_R mod P_S`. The sender evaluates each
//! group's mask in a slot of its own, by the paper's L.MEv.

use std::ops::Range;

use serde::{Deserialize, Serialize};
use upsu_bgv::Ring;
use upsu_polyalg::{Field, Poly, PolyModule, PolyRing, Sequence, remainder};

use super::ending::{Batch, EncryptedVector, Returned};
use super::outline::{Needs, Outline, VectorLayout};
use super::step::Circuit;
use super::stretches::Stretches;
use crate::evaluator::Evaluator;
use crate::evaluator::in_slots::InSlots;
use crate::{Config, Error};

#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct RemainderInSlots(Stretches);

impl Circuit for RemainderInSlots {
    fn name() -> &'static str {
        "remainder-in-slots"
    }

    fn needs(config: &Config) -> Needs {
        Stretches::needs(config)
    }

    fn candidates(config: &Config, ring: Ring) -> Vec<Self> {
        Stretches::candidates(config, ring).into_iter().map(Self).collect()
    }

    fn check(&self, config: &Config, ring: Ring) -> Result<(), &'static str> {
        self.0.check(config, ring)
    }

    fn outline(&self, config: &Config) -> Outline {
        let outline = self.0.outline(config, Vec::new(), self.0.remainder_stage());
        Outline { vector_layout: VectorLayout::Grouped { groups: self.0.groups }, ..outline }
    }

    fn prepare(&self, field: &Field, points: Poly, n: usize) -> Poly {
        self.0.prepare(field, points, n)
    }

    /// `P_S`, `U`, and the weights modulo `P_S`.
    fn encode(&self, field: &Field, points: &Poly) -> Vec<Poly> {
        let product = self.0.product(field, points);
        [self.0.hints(field, &product), self.0.weights(field, &product).concat()].concat()
    }

    /// The coefficients of each slot's share of `R = P_R mod P_S`. The products by weights are
    /// reduced only once, in their sum.
    fn reduce<E: Evaluator>(
        &self,
        e: &E,
        receiver_polynomial: &E::Clear,
        mut inputs: Vec<E::Ciphertext>,
        _: E::Clear,
    ) -> Result<Vec<E::Ciphertext>, E::Error> {
        let Self(sizes) = self;
        let weights = sizes.read_weights(e, &mut inputs);
        let [product, inverse] = sizes.read_hints(e, inputs)?;
        let reduced = |stretches: &_| remainder(&InSlots(e), stretches, &product, Some(&inverse));
        let mul = |a: &E::Poly, b: &E::Poly| e.mul_polys(a, b, 0..a.len() + b.len() - 1);
        let sum = sizes.weighted_sum(e, receiver_polynomial, &weights, mul, reduced)?;
        e.coefficients(&remainder(&NothingClear(e), &sum, &product, Some(&inverse))?)
    }

    /// `H = R + M`, for each group.
    fn fold(&self, field: &Field, replies: &[Poly]) -> Poly {
        self.0.fold(field, replies)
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
}

impl RemainderInSlots {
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
