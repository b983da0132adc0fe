//! Moving values between slots.

use std::collections::BTreeSet;

use upsu_polyalg::Sequence;

use super::Evaluator;
use crate::{Ciphertext, Error};

impl Evaluator {
    /// Gives slot `s` the value of slot `s + by`, cyclically over all slots.
    ///
    /// One automorphism does it over a prime field if `by` is even or `t = 3 mod 4`. In general up
    /// to four each serve some of the slots, and selecting those costs the noise of a plaintext
    /// product.
    pub fn rotate(&self, a: &Ciphertext, by: usize) -> Result<Ciphertext, Error> {
        self.check(a)?;
        let context = self.context();
        let needed = context.ring().rotation_exponents(by);
        let exponents = BTreeSet::from_iter(needed.iter().copied());
        let images = exponents.iter().map(|&g| self.automorphism(a, g));
        let mut images = images.collect::<Result<Vec<_>, _>>()?;
        if images.len() == 1 {
            return Ok(images.remove(0));
        }
        let ones = context.field().ones(needed.len());
        let mask = |&g| context.encode(&ones.gather(ones.len(), |s| (needed[s] == g).then_some(s)));
        let masks = exponents.iter().map(mask).collect::<Result<Vec<_>, _>>()?;
        self.sum_of_plain_products(&images, &masks)
    }

    /// `a(X^exponent)`, switched back to the key `s`.
    fn automorphism(&self, a: &Ciphertext, exponent: usize) -> Result<Ciphertext, Error> {
        if exponent == 1 {
            return Ok(a.clone());
        }
        let context = self.context();
        let key = self
            .key
            .automorphisms
            .get(&exponent)
            .ok_or(Error::MissingKey("rotate by this amount"))?;
        let [c0, c1] = a.parts.each_ref().map(|part| part.automorphism(exponent));
        let parts = key.switch(context, [Some(&c0), None], &c1, a.level, a.level);
        self.count(0, 0, 1);
        let added = context.parameters().key_switching_noise(a.level) + context.noise().rounding();
        self.ciphertext(parts, a.level, a.noise + added)
    }
}
