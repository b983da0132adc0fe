//! Protocol 3 in slots: the paper's F.MEv evaluates a stretch of `P_R` at a group of points in each
//! slot. The values at `y`, times their weights `y^(jL)`, add up to `P_R(y)`. Map is that of
//! Protocol 1.

use serde::{Deserialize, Serialize};
use upsu_bgv::Ring;
use upsu_polyalg::{Field, Hints, Poly, Sequence, evaluate_by_remainders};

use super::outline::{Needs, Outline};
use super::step::{Circuit, ceil_log2};
use super::stretches::Stretches;
use crate::Config;
use crate::evaluator::Evaluator;
use crate::evaluator::in_slots::{InSlots, SlotPoly};

#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct RemainderTreeInSlots(Stretches);

impl Circuit for RemainderTreeInSlots {
    fn name() -> &'static str {
        "remainder-tree-in-slots"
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

    /// The points come just early enough for their trees to be ready with the first remainder.
    fn outline(&self, config: &Config) -> Outline {
        let height = ceil_log2(self.0.group_len);
        let [trees, descent] = [3, 1].map(|saved| (2 * height).saturating_sub(saved));
        let root = self.0.remainder_stage().max(trees);
        self.0.outline(config, vec![root - trees; self.0.group_len], root + descent)
    }

    fn prepare(&self, field: &Field, points: Poly, n: usize) -> Poly {
        self.0.prepare(field, points, n)
    }

    /// `P_S`, `U`, the points, and the weights. Modulo `Z - y` a weight is a power of `y`.
    fn encode(&self, field: &Field, points: &Poly) -> Vec<Poly> {
        let Self(sizes) = self;
        let mut inputs = sizes.hints(field, &sizes.product(field, points));
        inputs.extend(sizes.spread(&SlotPoly::from_rows(points, sizes.groups)));
        let factors = sizes.factors(field, points);
        let by_point: Vec<_> = factors.iter().map(|factor| sizes.weights(field, factor)).collect();
        for weight in 0..by_point[0].len() {
            inputs.extend(by_point.iter().map(|weights| weights[weight][0].clone()));
        }
        inputs
    }

    /// For each point of a group, each slot's share of `P_R(y)`.
    fn reduce<E: Evaluator>(
        &self,
        e: &E,
        receiver_polynomial: &E::Clear,
        mut inputs: Vec<E::Ciphertext>,
        _: E::Clear,
    ) -> Result<Vec<E::Ciphertext>, E::Error> {
        let Self(sizes) = self;
        let weights = sizes.read_weights(e, &mut inputs);
        let points = e.polynomial(inputs.split_off(inputs.len() - sizes.group_len)).constants();
        let [product, inverse] = sizes.read_hints(e, inputs)?;
        let values = |stretches: &_| {
            let hints = Hints::new(Some(&product), Some(&inverse));
            let values = evaluate_by_remainders(&InSlots(e), stretches, &points, hints)?;
            Ok(e.polynomial(e.each(&values, |value| e.coefficients(value))?.concat()))
        };
        let point_by_point = |a: &E::Poly, b: &E::Poly| {
            let pairs = e.coefficients(a)?.into_iter().zip(e.coefficients(b)?);
            Ok(e.polynomial(e.each(pairs, |(a, b)| e.multiply(&a, &b))?))
        };
        let sum = sizes.weighted_sum(e, receiver_polynomial, &weights, point_by_point, values)?;
        e.coefficients(&sum)
    }

    fn fold(&self, field: &Field, replies: &[Poly]) -> Poly {
        self.0.fold(field, replies)
    }
}
