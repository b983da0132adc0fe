//! Products of ciphertexts.

use upsu_ntt::RnsPoly;

use super::Evaluator;
use crate::switching::SwitchingKey;
use crate::{Ciphertext, Error};

impl Evaluator {
    /// `a * b`, relinearised and switched down one level.
    pub fn multiply(&self, a: &Ciphertext, b: &Ciphertext) -> Result<Ciphertext, Error> {
        self.sum_of_products(std::slice::from_ref(a), std::slice::from_ref(b))
    }

    /// The sum of `a[i] * b[i]`, with one relinearisation and one switch for all.
    pub fn sum_of_products(&self, a: &[Ciphertext], b: &[Ciphertext]) -> Result<Ciphertext, Error> {
        if a.len() != b.len() {
            return Err(Error::Shape("the two lists of factors differ in length"));
        }
        let level = self.common_level(a.iter().chain(b))?;
        self.relinearisation_key(level)?;
        let (a, b) = (self.switch_all(a, level)?, self.switch_all(b, level)?);
        let basis = self.context().basis(level);
        let tensor = TENSOR.map(|indices| {
            let pairs = a
                .iter()
                .zip(&b)
                .flat_map(|(a, b)| indices.iter().map(move |&(i, j)| (&a.parts[i], &b.parts[j])));
            RnsPoly::sum_of_products(&basis, &pairs.collect::<Vec<_>>())
        });
        self.count(a.len(), 0, 0);
        self.relinearise(&tensor, level, a.iter().zip(&b).map(|(a, b)| a.noise * b.noise).sum())
    }

    /// From the coefficients of `1`, `s` and `s^2` in a phase, to a ciphertext one level down.
    pub(super) fn relinearise(
        &self,
        tensor: &[RnsPoly],
        level: usize,
        noise: f64,
    ) -> Result<Ciphertext, Error> {
        let (context, parameters) = (self.context(), self.context().parameters());
        let linear = [Some(&tensor[0]), Some(&tensor[1])];
        let parts =
            self.relinearisation_key(level)?.switch(context, linear, &tensor[2], level, level - 1);
        self.count(0, 0, 1);
        let dropped = (parameters.level_bits(level) - parameters.level_bits(level - 1)).exp2();
        let noise = (noise + parameters.key_switching_noise(level)) / dropped;
        self.ciphertext(parts, level - 1, noise + context.noise().rounding())
    }

    /// Fails unless a product at this level is possible.
    pub(super) fn relinearisation_key(&self, level: usize) -> Result<&SwitchingKey, Error> {
        if level == 0 {
            return Err(Error::NoLevelLeft);
        }
        self.key.relinearisation.as_ref().ok_or(Error::MissingKey("multiply ciphertexts"))
    }
}

/// Which parts of two ciphertexts multiply into the coefficients of `1`, `s` and `s^2`.
pub(super) const TENSOR: [&[(usize, usize)]; 3] = [&[(0, 0)], &[(0, 1), (1, 0)], &[(1, 1)]];
