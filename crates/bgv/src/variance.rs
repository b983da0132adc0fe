//! The model of noise by variance.

use std::iter::Sum;
use std::ops::Add;

use crate::noise::ROUNDING_VARIANCE;
use crate::{NoiseModel, Parameters};

/// The most variance of an unbiased plaintext's coefficient, over `t^2`.
pub(crate) const LIFT_VARIANCE: f64 = 0.25;

/// A bound on the [length](VarianceModel) of a phase, with what is known of its origin.
#[derive(Clone, Copy, Debug, Default)]
pub struct Length {
    bound: f64,
    is_unbiased: bool,
    /// Every ciphertext that went into it was encrypted at this level or above.
    lowest_input: usize,
}

impl Length {
    /// For a phase of which only a bound is known, such as its canonical norm.
    pub fn at_most(bound: f64) -> Self {
        Self { bound, is_unbiased: false, lowest_input: 0 }
    }

    /// The bound.
    pub fn bound(self) -> f64 {
        self.bound
    }

    /// Whether it is that of a fresh, unbiased ciphertext.
    pub(crate) fn is_unbiased(self) -> bool {
        self.is_unbiased
    }

    /// For something that was computed from this ciphertext alone.
    fn derived(self, bound: f64) -> Self {
        Self { bound, is_unbiased: false, ..self }
    }
}

/// The length of a sum or a difference.
impl Add for Length {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        let lowest_input = self.lowest_input.min(other.lowest_input);
        Self { bound: self.bound + other.bound, is_unbiased: false, lowest_input }
    }
}

impl Sum for Length {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.reduce(Add::add).unwrap_or_default()
    }
}

#[doc = include_str!("variance.md")]
#[derive(Clone, Copy, Debug)]
pub struct VarianceModel(NoiseModel);

impl NoiseModel {
    /// The bounds by variance in the same ring.
    pub fn by_variance(self) -> VarianceModel {
        VarianceModel(self)
    }
}

impl VarianceModel {
    /// `t` times a polynomial whose coefficients have this mean square.
    fn random(self, variance: f64) -> f64 {
        self.0.t * (self.0.n * variance).sqrt()
    }

    /// `V`, the expected square of the secret's length.
    fn secret_square(self) -> f64 {
        self.0.n * self.0.secret_variance()
    }

    fn plaintext(self) -> f64 {
        self.0.t / 2.0 * self.0.n.sqrt()
    }

    /// An [unbiased encryption](crate::SecretKey::encrypt_unbiased) at the level.
    pub fn unbiased(self, level: usize) -> Length {
        let bound = self.random(self.0.error_variance() + LIFT_VARIANCE);
        Length { bound, is_unbiased: true, lowest_input: level }
    }

    /// A sum with any plaintext.
    pub fn plus_plaintext(self, a: Length) -> Length {
        a.derived(a.bound + self.plaintext())
    }

    /// A product by a plaintext of the given canonical norm.
    pub fn plain_product(self, a: Length, norm: f64) -> Length {
        a.derived(a.bound * if a.is_unbiased { norm.min(self.plaintext()) } else { norm })
    }

    /// A product of two ciphertexts with these lengths and canonical norms, before it is relinearised.
    pub fn tensor(self, [a, b]: [Length; 2], [a_norm, b_norm]: [f64; 2]) -> Length {
        let is_independent = |fresh: Length, other: Length| {
            fresh.is_unbiased && other.lowest_input > fresh.lowest_input
        };
        let bound = if is_independent(a, b) || is_independent(b, a) {
            a.bound * b.bound
        } else {
            (a.bound * b_norm).min(a_norm * b.bound)
        };
        (a + b).derived(bound)
    }

    /// What modulus switching adds.
    pub fn rounding(self) -> f64 {
        self.random(ROUNDING_VARIANCE * (1.0 + self.secret_square()))
    }

    /// The same for a product that is not yet relinearised.
    pub fn tensor_rounding(self) -> f64 {
        let v = self.secret_square();
        self.random(ROUNDING_VARIANCE * (1.0 + v + 2.0 * v * v))
    }

    /// A switch to a modulus that is `ratio` times smaller.
    pub fn switched(self, a: Length, ratio: f64) -> Length {
        a.derived(a.bound / ratio + self.rounding())
    }

    /// What key switching adds besides rounding, if the moduli of the digits add up to `ratio` times
    /// the special modulus.
    pub fn key_switching(self, ratio: f64) -> f64 {
        ratio * self.random(ROUNDING_VARIANCE * self.0.n * self.0.error_variance())
    }

    /// The zero that is [adopted](crate::Evaluator::adopt_zero) from a fresh ciphertext, whose modulus is
    /// `ratio` times that of level 0.
    pub(crate) fn adopted_zero(self, fresh: Length, ratio: f64) -> f64 {
        self.0.t * fresh.bound / ratio + if ratio > 1.0 { self.rounding() } else { 0.0 }
    }

    /// The zero of a public key.
    pub(crate) fn public_zero(self) -> f64 {
        self.random(self.0.error_variance())
    }

    /// What a flood must hide besides the ciphertext, if it makes its encryption of zero from one of
    /// this length: `u` times that, `t (e0 + e1 s)`, and the plaintext's representative.
    pub(crate) fn flood_overhead(self, zero: f64) -> f64 {
        let secret = self.secret_square().sqrt();
        secret * zero + (1.0 + secret) * self.public_zero() + self.plaintext()
    }

    /// The same if the zero is adopted from an unbiased ciphertext, whose modulus is `ratio` times that of
    /// level 0.
    pub fn adopted_flood_overhead(self, ratio: f64) -> f64 {
        self.flood_overhead(self.adopted_zero(self.unbiased(0), ratio))
    }

    /// The length that a flood of this width hides up to a distance of `2^-security`, if so many
    /// coefficients are sent.
    pub(crate) fn hidden_by_flood(self, width: u32, coefficients: usize, security: u32) -> f64 {
        self.0.t * 2f64.powi(width as i32 + 1 - security as i32) / (coefficients as f64).sqrt()
    }

    /// The bits that level 0 needs for a flood that hides at least this length, its overhead included,
    /// and the length that it then hides.
    pub fn bits_to_flood(self, length: f64, coefficients: usize, security: u32) -> (f64, f64) {
        let hidden = |width| self.hidden_by_flood(width, coefficients, security);
        let width = (length / hidden(0)).log2().ceil();
        ((4.0 * self.0.t).log2() + width + 0.01, hidden(width as u32))
    }
}

impl Parameters {
    /// The length of a product at the level, once it is relinearised and switched one level down.
    ///
    /// # Panics
    /// If there is no such level above 0.
    pub fn relinearised_length(&self, tensor: Length, level: usize) -> Length {
        assert!((1..=self.depth()).contains(&level), "no product starts at level {level}");
        let (model, ratio) = (self.ring.noise().by_variance(), self.dropped(level));
        let added = model.key_switching(self.digits_over_special(level));
        tensor.derived(if level <= self.key_level {
            (tensor.bound + added) / ratio + model.rounding()
        } else {
            tensor.bound / ratio + model.tensor_rounding() + added + model.rounding()
        })
    }

    /// The most length that [`flood_window`](crate::Evaluator::flood_window) hides, if so many of the
    /// `N` coefficients are sent, and its zero is adopted from an unbiased ciphertext of the top level.
    pub fn window_flood_capacity(&self, coefficients: usize) -> f64 {
        let model = self.ring.noise().by_variance();
        model.hidden_by_flood(self.flood_width(), coefficients, self.flood_security)
            - model.adopted_flood_overhead(self.over_level_zero(self.depth()))
    }
}
