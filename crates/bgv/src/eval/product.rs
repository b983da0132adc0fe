//! Products of ciphertexts.

use upsu_ntt::{Basis, Modulus, RnsPoly};

use super::Evaluator;
use crate::switching::{SwitchingKey, limbs_of};
use crate::{Ciphertext, Error};

impl Evaluator {
    /// `a * b`, relinearised and switched down one level. [`tensor`](Self::tensor) takes those
    /// steps one at a time.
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
        let square = RnsPoly::sum_of_products(&self.context().basis(level), &factors(&a, &b, 2));
        let linear = |k, q: Modulus, out: &mut [u64]| {
            let limbs = factors(&a, &b, k).into_iter().map(|(a, b)| (a.limb(q), b.limb(q)));
            q.add_products(out, &limbs.collect::<Vec<_>>());
        };
        self.count(a.len(), 0, 0);
        let model = self.context().noise();
        let noise = a.iter().zip(&b).map(|(a, b)| model.tensor(a.noise, b.noise)).sum();
        let length = |(a, b): (&Ciphertext, &Ciphertext)| {
            model.by_variance().tensor([a.length, b.length], [a.noise, b.noise])
        };
        let length = a.iter().zip(&b).map(length).sum();
        let product = self.relinearise_with(linear, &square, level, noise)?;
        Ok(product.with_length(self.context().parameters().relinearised_length(length, level)))
    }

    /// From the coefficients of `1`, `s` and `s^2` in a phase, to a ciphertext one level down.
    pub(super) fn relinearise(
        &self,
        tensor: &[RnsPoly],
        level: usize,
        noise: f64,
    ) -> Result<Ciphertext, Error> {
        self.relinearise_with(limbs_of(tensor), &tensor[2], level, noise)
    }

    /// The same, with the first two as [`SwitchingKey::switch`] takes them.
    fn relinearise_with(
        &self,
        linear: impl Fn(usize, Modulus, &mut [u64]) + Sync,
        square: &RnsPoly,
        level: usize,
        noise: f64,
    ) -> Result<Ciphertext, Error> {
        let (context, parameters) = (self.context(), self.context().parameters());
        let (key, model, below) = (self.relinearisation_key(level)?, context.noise(), level - 1);
        let (added, ratio) = (parameters.key_switching_noise(level), parameters.dropped(level));
        self.count(0, 0, 1);
        if level <= parameters.key_level {
            let components = key.switch(context, linear, square, level, below);
            let noise = model.switched(model.key_switched(noise, added), ratio);
            return self.ciphertext(components, below, noise);
        }
        // The key does not reach this level, so all three components go down first.
        let component =
            |k| RnsPoly::from_fn(square.basis(), |plan, out| linear(k, plan.modulus(), out));
        let tensor = [component(0), component(1), square.clone()].map(|component| {
            component.divide_and_round(&context.basis(below), context.t().value())
        });
        let components = key.switch(context, limbs_of(&tensor), &tensor[2], below, below);
        let noise = model.key_switched(model.tensor_switched(noise, ratio), added);
        self.ciphertext(components, below, model.switched(noise, 1.0))
    }

    /// Fails unless a product at this level is possible.
    pub(super) fn relinearisation_key(&self, level: usize) -> Result<&SwitchingKey, Error> {
        if level == 0 {
            return Err(Error::NoLevelLeft);
        }
        if level > self.context().parameters().key_level + 1 {
            return Err(Error::MissingKey("multiply ciphertexts at this level"));
        }
        self.key.relinearisation.as_ref().ok_or(Error::MissingKey("multiply ciphertexts"))
    }
}

/// The coefficients of `1`, `s` and `s^2` in the sum of the products of the phases.
pub(super) fn tensor_components(basis: &Basis, a: &[Ciphertext], b: &[Ciphertext]) -> [RnsPoly; 3] {
    [0, 1, 2].map(|k| RnsPoly::sum_of_products(basis, &factors(a, b, k)))
}

/// The pairs whose products add up to the coefficient of `s^k`.
fn factors<'a>(
    a: &'a [Ciphertext],
    b: &'a [Ciphertext],
    k: usize,
) -> Vec<(&'a RnsPoly, &'a RnsPoly)> {
    let of_pair = |(a, b): (&'a Ciphertext, &'a Ciphertext)| {
        TENSOR[k].iter().map(|&(i, j)| (&a.components[i], &b.components[j]))
    };
    a.iter().zip(b).flat_map(of_pair).collect()
}

/// Which components of two ciphertexts multiply into the coefficients of `1`, `s` and `s^2`.
pub(super) const TENSOR: [&[(usize, usize)]; 3] = [&[(0, 0)], &[(0, 1), (1, 0)], &[(1, 1)]];
