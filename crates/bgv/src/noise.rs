//! The noise model.

use crate::Ring;
use crate::tails::Tails;
use crate::variance::LIFT_VARIANCE;

pub(crate) const ROUNDING_VARIANCE: f64 = 1.0 / 12.0;

#[doc = include_str!("noise.md")]
#[derive(Clone, Copy, Debug)]
pub struct NoiseModel {
    ring: Ring,
    pub(crate) n: f64,
    pub(crate) t: f64,
    tails: Tails,
}

impl NoiseModel {
    pub(crate) fn new(ring: Ring) -> Self {
        let tails = Tails::new(ring.statistical_security());
        Self { ring, n: ring.dimension() as f64, t: ring.characteristic() as f64, tails }
    }

    pub(crate) fn secret_variance(self) -> f64 {
        self.ring.secret().variance(self.ring.dimension())
    }

    pub(crate) fn error_variance(self) -> f64 {
        self.ring.error().variance(self.ring.dimension())
    }

    pub(crate) fn secret_square_length(self) -> f64 {
        self.ring.secret().square_length(self.ring.dimension(), self.tails.length)
    }

    fn random(self, variance: f64) -> f64 {
        self.t * self.tails.polynomial * (self.n * variance).sqrt()
    }

    fn random_product(self, variance: f64, other: f64) -> f64 {
        self.t * self.tails.product * self.n * (variance * other).sqrt()
    }

    /// A product by a polynomial that is drawn as a secret is.
    pub(crate) fn times_secret(self, a: f64) -> f64 {
        a * self.tails.polynomial * (self.n * self.secret_variance()).sqrt()
    }

    /// The norm of any plaintext with `len` evenly spaced coefficients, which is at most
    /// `t / (2 sin(π / (2 len)))`.
    pub fn plaintext(self, len: usize) -> f64 {
        self.t / 2.0 * (len as f64 * std::f64::consts::FRAC_2_PI + 0.37)
    }

    /// The norm of any vector of slots.
    pub fn slots(self) -> f64 {
        self.plaintext(self.ring.slot_dimension())
    }

    /// The norm of one part of a scalar that may differ between `lanes` lanes.
    pub fn lane_scalar(self, lanes: usize) -> f64 {
        self.plaintext(lanes * self.ring.base_degree())
    }

    /// The factor by which [`linear_combinations`](crate::Evaluator::linear_combinations)
    /// multiplies the noise of a term.
    pub fn field_scalar(self) -> f64 {
        self.lane_scalar(1) * (1.0 + (self.ring.parts() - 1) as f64 * self.slots())
    }

    /// An encryption under the secret key: `m + t e`.
    pub fn fresh(self) -> f64 {
        self.plaintext(self.ring.dimension()) + self.random(self.error_variance())
    }

    /// An [unbiased](crate::SecretKey::encrypt_unbiased) one, whose plaintext is a random term too. By
    /// Hoeffding's lemma that term is subgaussian with a deviation of `t / 2`.
    pub fn unbiased(self) -> f64 {
        self.random(self.error_variance() + LIFT_VARIANCE)
    }

    /// An encryption under the public key, before any switch: `m + t (e0 + e u + e1 s)`.
    pub fn public_fresh(self) -> f64 {
        self.fresh() + 2.0 * self.random_product(self.error_variance(), self.secret_variance())
    }

    /// What modulus switching adds: `t (r0 + r1 s)`, with the `r` in `-1/2..1/2`.
    pub fn rounding(self) -> f64 {
        self.random(ROUNDING_VARIANCE)
            + self.random_product(ROUNDING_VARIANCE, self.secret_variance())
    }

    /// What key switching adds besides rounding, if the moduli of the digits add up to `ratio`
    /// times the special modulus.
    pub fn key_switching(self, ratio: f64) -> f64 {
        ratio * self.random_product(ROUNDING_VARIANCE, self.error_variance())
    }

    /// The bits that level 0 needs to flood this much noise to a distance of `2^-security`.
    pub fn bits_to_flood(self, noise: f64, security: u32) -> f64 {
        let width = ((noise + self.flood_overhead()) / self.hidden_by_flood(0, security)).log2();
        (4.0 * self.t).log2() + width.ceil() + 0.01
    }

    /// The logarithm of the chance that any of so many random terms passes its bound. An encryption
    /// or a switch has at most three, and a key switch one more per digit. An encryption under a
    /// public key that can multiply includes a switch.
    pub fn failure_log2(self, terms: f64) -> f64 {
        (terms * self.n).log2() + self.tails.failure_log2
    }

    /// A flood adds `t` times a uniform integer in `-2^width..2^width` to each coefficient. Shifting
    /// it by `t k` moves it by a statistical distance of `|k| / 2^(width + 1)`, and the `|k|` of a
    /// polynomial of canonical norm `B` add up to at most `sqrt(N) B / t`, by Parseval's identity.
    pub(crate) fn hidden_by_flood(self, width: u32, security: u32) -> f64 {
        self.t * 2f64.powi(width as i32 + 1 - security as i32) / self.n.sqrt()
    }

    /// The flood must also hide its own encryption of zero, and the plaintext's representative.
    pub(crate) fn flood_overhead(self) -> f64 {
        self.public_fresh()
    }

    /// The least modulus that decrypts a flooded ciphertext: the flood fills a quarter of it, and
    /// one coefficient of the rounding must fit in another.
    pub(crate) fn output_modulus(self) -> f64 {
        4.01 * self.t * (self.rounding_times_secret() + 0.5)
    }

    /// A bound on one coefficient of `r s`, where those of `r` are rounding errors in `-1/2..1/2`.
    pub(crate) fn rounding_times_secret(self) -> f64 {
        self.tails.coefficient * (self.secret_square_length() * ROUNDING_VARIANCE).sqrt()
    }

    /// A bound on the sum of the absolute values of the secret's coefficients.
    pub(crate) fn secret_sum(self) -> f64 {
        (self.n * self.secret_square_length()).sqrt()
    }
}
