//! Protocol 3 in slots: the paper's F.MEv evaluates a stretch of `P_R` at a group of points in each
//! slot. The values at `y`, times their weights `y^(jL)`, add up to `P_R(y)`. Map is that of
//! Protocol 1.

use serde::{Deserialize, Serialize};
use upsu::circuit::parts::divide;
use upsu::circuit::parts::in_slots::{InSlots, SlotPoly};
use upsu::circuit::{Batch, EncryptedVector, Found, Masks, ReplyShape, Returned, Steps};
use upsu::polyalg::{Field, Hints, Poly, Sequence, evaluate_by_remainders};
use upsu::scheme::Evaluator;
use upsu::{Error, SecretRng};

use super::stretches::Stretches;

#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct ThreeInSlots(pub(super) Stretches);

impl<E: Evaluator> Steps<E> for ThreeInSlots {
    /// `P_S`, `U`, the points, and the weights. Modulo `Z - y` a weight is a power of `y`.
    fn encode(&self, field: &Field, points: &Poly) -> Vec<Poly> {
        let Self(sizes) = self;
        let mut inputs = sizes.hints(field, &sizes.divisors(field, points));
        inputs.extend(sizes.spread(&SlotPoly::from_rows(points, sizes.groups)));
        let factors = sizes.factors(field, points);
        let by_point: Vec<_> = factors.iter().map(|factor| sizes.weights(field, factor)).collect();
        for weight in 0..by_point[0].len() {
            inputs.extend(by_point.iter().map(|weights| weights[weight][0].clone()));
        }
        inputs
    }

    fn prepare(&self, field: &Field, x: Poly, n: usize) -> Poly {
        self.0.prepare(field, x, n)
    }

    /// For each point of a group, each slot's share of `P_R(y)`.
    fn reduce(
        &self,
        fhe: &E,
        receiver_polynomial: &E::Clear,
        mut inputs: Vec<E::Ciphertext>,
        _: E::Clear,
    ) -> Result<Vec<E::Ciphertext>, E::Error> {
        let Self(sizes) = self;
        let weights = sizes.read_weights(fhe, &mut inputs);
        let points = fhe.polynomial(inputs.split_off(inputs.len() - sizes.group_len)).constants();
        let [p_s, inverse] = sizes.read_hints(fhe, inputs)?;
        let values = |stretches: &_| {
            let hints = Hints::new(Some(&p_s), Some(&inverse));
            let values = evaluate_by_remainders(&InSlots(fhe), stretches, &points, hints)?;
            Ok(fhe.polynomial(fhe.each(&values, |value| fhe.coefficients(value))?.concat()))
        };
        let point_by_point = |a: &E::Poly, b: &E::Poly| {
            let pairs = fhe.coefficients(a)?.into_iter().zip(fhe.coefficients(b)?);
            Ok(fhe.polynomial(fhe.each(pairs, |(a, b)| fhe.multiply(&a, &b))?))
        };
        let sum = sizes.weighted_sum(fhe, receiver_polynomial, &weights, point_by_point, values)?;
        fhe.coefficients(&sum)
    }

    /// Each slot has a mask of its own, as one for a group's sum would leave its terms open.
    fn masks(&self, field: &Field, reply: ReplyShape, rng: &mut SecretRng) -> Masks {
        Masks::uniform(field, reply, rng, |masks| self.0.sum_each_group(field, masks))
    }

    /// `h = P_R(y) + k` for each point.
    fn fold(&self, field: &Field, replies: &[Poly]) -> Poly {
        self.0.sum_each_group(field, replies)
    }

    /// `e = h - k`, times each column.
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
