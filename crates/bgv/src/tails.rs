//! How far out each kind of random term is cut off. `noise.md` derives the chances.

use crate::Ring;

/// Each is so far out that it fails in one coefficient with a chance below `2^-(λ + 40)`, for `λ` bits
/// of statistical security.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Tails {
    /// The standard deviations that bound a random polynomial at a root.
    pub(crate) polynomial: f64,
    /// The same for a product of two.
    pub(crate) product: f64,
    /// The same for one coefficient.
    pub(crate) coefficient: f64,
    /// The `x` for which a bound on the length of a polynomial fails with a chance of `e^-x`.
    pub(crate) length: f64,
    /// The logarithm of the chance, `-(λ + 40)`.
    pub(crate) failure_log2: f64,
}

impl Tails {
    /// Each starts from its value at 40 bits, and halves its chance for each further bit. Primes depend
    /// on the tails, so they come from operations that round alike on all platforms.
    pub(crate) fn new(statistical_security: u32) -> Self {
        let more = f64::from(statistical_security) - f64::from(Ring::DEFAULT_STATISTICAL_SECURITY);
        Self {
            polynomial: (8.0 * 8.0 + 0.7 * more).sqrt(),
            product: 32.0 + 0.36 * more,
            coefficient: (10.6 * 10.6 + 1.386 * more).sqrt(),
            length: 56.0 + 0.7 * more,
            failure_log2: -80.0 - more,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_tail_keeps_its_chance_at_every_level() {
        for bits in Ring::STATISTICAL_SECURITIES {
            let Tails { polynomial, product, coefficient, length, failure_log2 } = Tails::new(bits);
            assert_eq!(failure_log2, -f64::from(bits + 40));
            // A pair of roots stands for two coefficients.
            let chances = [
                polynomial.powi(2) * (1.0 - polynomial.powi(2)).exp() / 2.0,
                product.powi(2) * (2.0 - 2.0 * product).exp() / 2.0,
                2.0 * (-coefficient.powi(2) / 2.0).exp(),
                (-length).exp(),
            ];
            for log2 in chances.map(f64::log2) {
                assert!(
                    (failure_log2 - 6.5..failure_log2).contains(&log2),
                    "2^{log2} at {bits} bits"
                );
            }
        }
    }
}
