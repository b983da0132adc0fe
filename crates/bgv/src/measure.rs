//! What the key's owner can read off a ciphertext besides its plaintext.

use std::f64::consts::PI;

use upsu_ntt::Wrap;

use crate::{Ciphertext, Error, Flooded, SecretKey};

/// For experiments. A phase and its ciphertext together give away the key.
impl SecretKey {
    /// The `N` coefficients of `s`, from the constant term up. Keep them out of logs.
    pub fn reveal(&self) -> &[i64] {
        &self.coefficients
    }

    /// The coefficients of `c0 + c1 s`, rounded to doubles.
    pub fn phase(&self, ciphertext: &Ciphertext) -> Result<Vec<f64>, Error> {
        Ok(self.exact_phase(ciphertext.owner, &ciphertext.components)?.to_f64())
    }

    /// The same for a flooded ciphertext.
    pub fn flooded_phase(&self, flooded: &Flooded) -> Result<Vec<f64>, Error> {
        Ok(self.exact_phase(flooded.owner, &flooded.components)?.to_f64())
    }

    /// The true noise: the canonical norm of the phase, which [`Ciphertext::noise_bound`] bounds.
    pub fn measure_noise(&self, ciphertext: &Ciphertext) -> Result<f64, Error> {
        Ok(canonical_norm(&self.phase(ciphertext)?))
    }

    /// The Euclidean length of the phase. [`Ciphertext::length_bound`] bounds the root of its mean square.
    pub fn measure_length(&self, ciphertext: &Ciphertext) -> Result<f64, Error> {
        Ok(self.phase(ciphertext)?.into_iter().fold(0.0, f64::hypot))
    }
}

/// The largest absolute value at a root of `X^N + 1`, by the complex negacyclic transform.
pub(crate) fn canonical_norm(coefficients: &[f64]) -> f64 {
    let n = coefficients.len();
    let mut values: Vec<_> = coefficients.iter().map(|&c| (c, 0.0)).collect();
    for blocks in (0..n.ilog2()).map(|level| 1 << level) {
        for (k, block) in values.chunks_exact_mut(n / blocks).enumerate() {
            let angle = PI * Wrap::Negacyclic.exponent(k, blocks) as f64 / (2 * blocks) as f64;
            let ((sin, cos), (xs, ys)) = (angle.sin_cos(), block.split_at_mut(n / blocks / 2));
            for (x, y) in xs.iter_mut().zip(ys) {
                let (re, im) = (y.0 * cos - y.1 * sin, y.0 * sin + y.1 * cos);
                (*x, *y) = ((x.0 + re, x.1 + im), (x.0 - re, x.1 - im));
            }
        }
    }
    values.iter().map(|&(re, im)| re.hypot(im)).fold(0.0, f64::max)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_norm_is_the_largest_value_at_a_root() {
        let a: Vec<f64> = (0..32).map(|i| f64::from(i * i % 17 - 8)).collect();
        let at = |odd: usize| {
            let terms = a.iter().enumerate().map(|(i, c)| (c, PI * (i * odd) as f64 / 32.0));
            let (re, im) =
                terms.fold((0.0, 0.0), |(re, im), (c, x)| (re + c * x.cos(), im + c * x.sin()));
            f64::hypot(re, im)
        };
        let expected = (1..64).step_by(2).map(at).fold(0.0, f64::max);
        assert!((canonical_norm(&a) - expected).abs() < 1e-9);
    }
}
