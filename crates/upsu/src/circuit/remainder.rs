//! Protocol 2 as in the paper: the receiver divides `P_R` by the encrypted `P_S` (mod_F), and the
//! sender evaluates the masked remainder and its encrypted mask at its points (L.MEv).

use serde::{Deserialize, Serialize};
use upsu_bgv::Ring;
use upsu_polyalg::{Field, Poly, remainder};

use super::ending::{Batch, EncryptedVector, Returned};
use super::outline::{Needs, Outline, VectorLayout};
use super::step::Circuit;
use super::unpacked;
use crate::evaluator::Evaluator;
use crate::{Config, Error};

#[derive(Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Remainder {
    batch: usize,
    /// Only to count what the hints save.
    #[serde(skip)]
    ignores_hints: bool,
}

impl Circuit for Remainder {
    fn name() -> &'static str {
        "remainder"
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
        let outline = unpacked::outline(config, unpacked::hints_len(self.batch));
        Outline { vector_layout: VectorLayout::Unpacked, ..outline }
    }

    fn claimed_depth(&self, config: &Config) -> Option<usize> {
        let (c, l) = unpacked::logarithms(config)?;
        let doublings = if self.ignores_hints { c } else { c.checked_sub(l)? };
        Some(2 * doublings + 1)
    }

    /// `P_S` and `U`.
    fn encode(&self, field: &Field, points: &Poly) -> Vec<Poly> {
        unpacked::hints(field, points)
    }

    /// The coefficients of `R = P_R mod P_S`.
    fn reduce<E: Evaluator>(
        &self,
        e: &E,
        receiver_polynomial: &E::Clear,
        inputs: Vec<E::Ciphertext>,
        _: E::Clear,
    ) -> Result<Vec<E::Ciphertext>, E::Error> {
        let [product, inverse] = unpacked::read_hints(e, self.batch, inputs)?;
        let hint = (!self.ignores_hints).then_some(&inverse);
        e.coefficients(&remainder(e, receiver_polynomial, &product, hint)?)
    }

    /// `H = R + M`.
    fn fold(&self, field: &Field, replies: &[Poly]) -> Poly {
        unpacked::fold(field, replies)
    }

    /// `e = H(y) - M(y)`, times each column.
    fn map(
        &self,
        field: &Field,
        masked: &Poly,
        mask: EncryptedVector<'_>,
        batch: Batch<'_>,
    ) -> Result<Returned, Error> {
        let values = field.evaluate(masked, batch.points);
        mask.evaluate(batch.points)?.subtract_from(&values)?.multiply(batch.columns)
    }
}
