//! What each operation does to the noise. The evaluator tracks its bounds by these formulas, and so
//! does whoever sizes a chain beforehand: an edit here changes both.

use crate::NoiseModel;

/// The bounds after each operation, from the bounds `a` and `b` of its operands.
impl NoiseModel {
    /// A sum or a difference. One operand may be a plaintext, with its norm.
    pub fn sum(self, a: f64, b: f64) -> f64 {
        a + b
    }

    /// A product by a plaintext of the given norm.
    pub fn plain_product(self, a: f64, norm: f64) -> f64 {
        a * norm
    }

    /// A product by an integer modulo `t`, which is also the first step of a change of level.
    pub fn scalar_product(self, a: f64) -> f64 {
        self.plain_product(a, self.plaintext(1))
    }

    /// A product of ciphertexts, before it is relinearised.
    pub fn tensor(self, a: f64, b: f64) -> f64 {
        a * b
    }

    /// A key switch that adds so much, without its rounding.
    pub fn key_switched(self, a: f64, key_switching: f64) -> f64 {
        a + key_switching
    }

    /// A switch to a modulus that is `ratio` times smaller.
    pub fn switched(self, a: f64, ratio: f64) -> f64 {
        a / ratio + self.rounding()
    }

    /// The same for a product that is not yet relinearised, whose rounding has a term `t r2 s^2` too.
    pub(crate) fn tensor_switched(self, a: f64, ratio: f64) -> f64 {
        self.switched(a, ratio) + self.times_secret(self.rounding())
    }

    /// One automorphism, with its key switch.
    pub fn automorphism(self, a: f64, key_switching: f64) -> f64 {
        self.switched(self.key_switched(a, key_switching), 1.0)
    }

    /// One of [`linear_combinations`](crate::Evaluator::linear_combinations), where `terms` is the
    /// sum of the terms' bounds.
    pub fn linear_combination(self, terms: f64) -> f64 {
        self.plain_product(terms, self.field_scalar())
    }

    /// One part of a [`bilinear_form`](crate::Evaluator::bilinear_form) before it is relinearised,
    /// where `giants` and `babies` are the sums of their bounds.
    pub fn bilinear_form(self, giants: f64, lanes: usize, babies: f64) -> f64 {
        self.tensor(self.plain_product(giants, self.lane_scalar(lanes)), babies)
    }

    /// A coefficient of a product of encrypted polynomials, with so many terms, before it is
    /// relinearised.
    pub fn convolution(self, terms: usize, a: f64, b: f64) -> f64 {
        terms as f64 * self.tensor(a, b)
    }

    /// The same if one of the polynomials is clear.
    pub fn plain_convolution(self, terms: usize, a: f64) -> f64 {
        terms as f64 * self.plain_product(a, self.slots())
    }
}
