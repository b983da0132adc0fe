//! Protocol 3 as in the paper: the receiver evaluates `P_R` at the encrypted points by a tree of
//! remainders (F.MEv). Map is that of Protocol 1.
//!
//! The paper's figure leaves `P_S` out of Encode, but its prose and its depth need it.

use serde::{Deserialize, Serialize};
use upsu_bgv::Ring;
use upsu_polyalg::{Field, Hints, Poly, Sequence, evaluate_by_remainders};

use super::outline::{Needs, Outline};
use super::step::Circuit;
use super::unpacked;
use crate::Config;
use crate::evaluator::Evaluator;

#[derive(Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct RemainderTree {
    batch: usize,
    /// Only to count what the hints save.
    #[serde(skip)]
    ignores_hints: bool,
}

impl Circuit for RemainderTree {
    fn name() -> &'static str {
        "remainder-tree"
    }

    fn needs(_: &Config) -> Needs {
        unpacked::needs()
    }

    fn candidates(config: &Config, _: Ring) -> Vec<Self> {
        Vec::from_iter(unpacked::batch(config).map(|batch| Self { batch, ignores_hints: false }))
    }

    fn without_hints(&self) -> Option<Self> {
        Some(Self { ignores_hints: true, ..*self })
    }

    fn outline(&self, config: &Config) -> Outline {
        unpacked::outline(config, unpacked::hints_len(self.batch) + self.batch)
    }

    fn claimed_depth(&self, config: &Config) -> Option<usize> {
        let (c, l) = unpacked::logarithms(config)?;
        Some(if self.ignores_hints { 2 * (c + l) } else { 2 * c })
    }

    /// `P_S`, `U` and the points.
    fn encode(&self, field: &Field, points: &Poly) -> Vec<Poly> {
        [unpacked::hints(field, points), points.constants()].concat()
    }

    /// `P_R(y)` for each point.
    fn reduce<E: Evaluator>(
        &self,
        e: &E,
        receiver_polynomial: &E::Clear,
        mut inputs: Vec<E::Ciphertext>,
        _: E::Clear,
    ) -> Result<Vec<E::Ciphertext>, E::Error> {
        let points = e.polynomial(inputs.split_off(unpacked::hints_len(self.batch))).constants();
        let [product, inverse] = unpacked::read_hints(e, self.batch, inputs)?;
        let given = |hint| (!self.ignores_hints).then_some(hint);
        let hints = Hints::new(given(&product), given(&inverse));
        let values = evaluate_by_remainders(e, receiver_polynomial, &points, hints)?;
        Ok(e.each(&values, |value| e.coefficients(value))?.concat())
    }

    fn fold(&self, field: &Field, replies: &[Poly]) -> Poly {
        unpacked::fold(field, replies)
    }
}
