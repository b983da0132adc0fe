//! The three steps of a product, one at a time.

use upsu_ntt::RnsPoly;

use super::Evaluator;
use super::product::tensor_components;
use crate::switching::limbs_of;
use crate::{Ciphertext, Error, Plaintext, SecretKey, measure};

/// A product of ciphertexts that is under way: of three polynomials after [`Evaluator::tensor`], and
/// of two after [`relinearise`](Product::relinearise).
///
/// Its phase is the sum of `c_k s^k`. Modulo `t` that is the plaintext times the *square* of the
/// level's [factor](crate::Context::plaintext_factor), so it becomes a [`Ciphertext`] only with
/// [`switch_down`](Product::switch_down). [`Evaluator::multiply`] is faster than the three steps, as
/// it rounds once for the last two.
#[derive(Clone, Debug)]
pub struct Product<'a, const POLYNOMIALS: usize> {
    evaluator: &'a Evaluator,
    components: [RnsPoly; POLYNOMIALS],
    level: usize,
    noise: f64,
}

impl Evaluator {
    /// The first step of `a * b`: the coefficients of `1`, `s` and `s^2` in the product of the
    /// phases. The whole is `evaluator.tensor(&a, &b)?.relinearise()?.switch_down()?`.
    pub fn tensor(&self, a: &Ciphertext, b: &Ciphertext) -> Result<Product<'_, 3>, Error> {
        let level = self.common_level([a, b])?;
        if level == 0 {
            return Err(Error::NoLevelLeft);
        }
        let (a, b) = (self.switch_to(a, level)?, self.switch_to(b, level)?);
        let noise = self.context().noise().tensor(a.noise, b.noise);
        self.count(1, 0, 0);
        Product::new(
            self,
            tensor_components(&self.context().basis(level), &[a], &[b]),
            level,
            noise,
        )
    }
}

impl<'a> Product<'a, 3> {
    /// The second step: a key switch removes `s^2`. The level stays.
    pub fn relinearise(&self) -> Result<Product<'a, 2>, Error> {
        let (evaluator, context, level) = (self.evaluator, self.evaluator.context(), self.level);
        let model = context.noise();
        let key = evaluator.relinearisation_key(level)?;
        if level > context.parameters().key_level {
            return Err(Error::MissingKey("switch keys at this level"));
        }
        let components =
            key.switch(context, limbs_of(&self.components), &self.components[2], level, level);
        evaluator.count(0, 0, 1);
        let noise = model.key_switched(self.noise, context.parameters().key_switching_noise(level));
        Product::new(evaluator, components, level, model.switched(noise, 1.0))
    }
}

impl Product<'_, 2> {
    /// The third step: a modulus switch shrinks the noise, and spends a level.
    pub fn switch_down(&self) -> Result<Ciphertext, Error> {
        let (context, below) = (self.evaluator.context(), self.level - 1);
        let components = context.divide(self.components.clone(), &context.basis(below));
        let noise = context.noise().switched(self.noise, context.parameters().dropped(self.level));
        self.evaluator.ciphertext(components, below, noise)
    }
}

impl<'a, const POLYNOMIALS: usize> Product<'a, POLYNOMIALS> {
    fn new(
        evaluator: &'a Evaluator,
        components: [RnsPoly; POLYNOMIALS],
        level: usize,
        noise: f64,
    ) -> Result<Self, Error> {
        evaluator.context().check_noise(noise, level)?;
        Ok(Self { evaluator, components, level, noise })
    }

    /// `c0`, `c1` and so on, as for [`Ciphertext::polynomials`].
    pub fn polynomials(&self) -> &[RnsPoly; POLYNOMIALS] {
        &self.components
    }

    /// The level of its factors.
    pub fn level(&self) -> usize {
        self.level
    }

    /// A bound on the canonical norm of its phase.
    pub fn noise_bound(&self) -> f64 {
        self.noise
    }
}

impl SecretKey {
    /// Decrypts a product that is under way.
    pub fn decrypt_product<const POLYNOMIALS: usize>(
        &self,
        product: &Product<'_, POLYNOMIALS>,
    ) -> Result<Plaintext, Error> {
        let phase = self.exact_phase(product.evaluator.key.owner, &product.components)?;
        let factor = self.context.factor(product.level);
        Ok(self.plaintext(&phase, self.context.t().mul(factor, factor)))
    }

    /// [`measure_noise`](Self::measure_noise) for a product that is under way.
    pub fn measure_product_noise<const POLYNOMIALS: usize>(
        &self,
        product: &Product<'_, POLYNOMIALS>,
    ) -> Result<f64, Error> {
        let phase = self.exact_phase(product.evaluator.key.owner, &product.components)?;
        Ok(measure::canonical_norm(&phase.to_f64()))
    }
}
