//! Protocols 2 and 3 as in the paper, with one ciphertext per field element.
//!
//! Both start from the same hints: `P_S` without its leading 1, and `U`, the inverse of its reverse
//! to precision `2^ceil(log m)`. The paper's figure of Protocol 3 leaves `P_S` out, but its prose
//! and its depth need it.

use upsu_polyalg::{
    Field, Hints, Poly, Sequence, evaluate_by_remainders, inverse_series, remainder,
};

use crate::scheme::Evaluator;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Unpacked {
    pub(crate) m: usize,
    /// False only to count what the hints save.
    pub(crate) use_hints: bool,
}

impl Unpacked {
    pub(super) fn hint_len(&self) -> usize {
        self.m + self.m.next_power_of_two()
    }

    pub(super) fn hints(&self, field: &Field, points: &Poly) -> Vec<Poly> {
        let product = field.from_roots(points);
        let Ok(inverse) =
            inverse_series(field, &product.reversed(self.m + 1), None, self.m.next_power_of_two());
        [product.slice(0..self.m).constants(), inverse.constants()].concat()
    }

    /// `P_S` and `U`.
    fn read_hints<E: Evaluator>(
        &self,
        e: &E,
        mut hints: Vec<E::Ciphertext>,
    ) -> Result<[E::Poly; 2], E::Error> {
        let inverse = e.polynomial(hints.split_off(self.m));
        hints.push(e.unit(0)?);
        Ok([e.polynomial(hints), inverse])
    }

    /// Protocol 2: the coefficients of `P_R mod P_S`.
    pub(super) fn remainder<E: Evaluator>(
        &self,
        e: &E,
        receiver_polynomial: &E::Clear,
        inputs: Vec<E::Ciphertext>,
    ) -> Result<Vec<E::Ciphertext>, E::Error> {
        let [product, inverse] = self.read_hints(e, inputs)?;
        e.coefficients(&remainder(
            e,
            receiver_polynomial,
            &product,
            self.use_hints.then_some(&inverse),
        )?)
    }

    /// Protocol 3: the values of `P_R` at the points, which follow the hints.
    pub(super) fn evaluate<E: Evaluator>(
        &self,
        e: &E,
        receiver_polynomial: &E::Clear,
        mut inputs: Vec<E::Ciphertext>,
    ) -> Result<Vec<E::Ciphertext>, E::Error> {
        let points = e.polynomial(inputs.split_off(self.hint_len())).constants();
        let [product, inverse] = self.read_hints(e, inputs)?;
        let hints = if self.use_hints {
            Hints::new(Some(&product), Some(&inverse))
        } else {
            Hints::default()
        };
        let values = evaluate_by_remainders(e, receiver_polynomial, &points, hints)?;
        Ok(e.each(&values, |value| e.coefficients(value))?.concat())
    }
}
