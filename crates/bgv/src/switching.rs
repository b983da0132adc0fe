//! Hybrid key switching, after Gentry, Halevi and Smart, and Han and Ki.
//!
//! To turn `c s'` into something linear in `s`, cut `c` into *digits*, its remainders modulo groups
//! of primes, and multiply each by an encryption of `P s'` on that group and of zero on the others.
//! The errors are multiplied by digits only, and then divided by the special modulus `P`.

use std::ops::Range;

use rayon::prelude::*;
use upsu_ntt::{Basis, MixedRadix, Modulus, RnsPoly, Words};

use crate::Context;
use crate::ciphertext::SeededZero;

#[derive(Clone, Debug)]
pub(crate) struct SwitchingKey {
    pub(crate) digits: Vec<SeededZero>,
}

impl SwitchingKey {
    /// The key from `source` to the secret, of which `zero` makes fresh encryptions of zero.
    pub(crate) fn new(
        context: &Context,
        source: &RnsPoly,
        mut zero: impl FnMut() -> SeededZero,
    ) -> Self {
        let parameters = context.parameters();
        let digits = parameters.digits(parameters.key_level).map(|digit| {
            let mut key = zero();
            key.components[0].update(|plan, limb| {
                let q = plan.modulus();
                if parameters.primes[digit.clone()].contains(&q.value()) {
                    q.add_scaled(limb, source.limb(q), special_modulus(context, q));
                }
            });
            key
        });
        Self { digits: digits.collect() }
    }

    /// The ciphertext at level `target` with the phase of `linear` plus `c s'`, which are at `level`.
    /// `linear(k, q, zeros)` writes component `k` modulo `q`, so that it need never leave the cache.
    ///
    /// Dividing by `P` and dropping levels are one rounding, so a product pays for it once.
    pub(crate) fn switch(
        &self,
        context: &Context,
        linear: impl Fn(usize, Modulus, &mut [u64]) + Sync,
        c: &RnsPoly,
        level: usize,
        target: usize,
    ) -> [RnsPoly; 2] {
        let (parameters, extended) = (context.parameters(), context.extended_basis(level));
        let digits: Vec<_> = parameters.digits(level).collect();
        let integers: Vec<_> = (digits.par_iter().zip(extended.par_plans()))
            .map(|(digit, _)| {
                c.restrict(&c.basis().select(digit.clone())).into_coefficients().into_integers()
            })
            .collect();

        // One prime at a time, so that the digits are still in cache when they meet the key.
        let limbs = extended.par_plans().map(|plan| {
            let q = plan.modulus();
            let own = parameters.primes(level).iter().position(|&prime| prime == q.value());
            let extend = |(digit, integers): (&Range<usize>, &MixedRadix)| {
                (!own.is_some_and(|at| digit.contains(&at))).then(|| {
                    let mut limb = Words::zeros(extended.dimension());
                    integers.reduce_into(q, 1, &mut limb);
                    plan.forward(&mut limb);
                    limb
                })
            };
            let extensions: Vec<_> = digits.iter().zip(&integers).map(extend).collect();
            let [first, second] = [0, 1].map(|k| {
                let values =
                    extensions.iter().map(|limb| limb.as_deref().unwrap_or_else(|| c.limb(q)));
                let keys = self.digits.iter().map(|key| key.components[k].limb(q));
                let mut sum = Words::zeros(extended.dimension());
                if own.is_some() {
                    linear(k, q, &mut sum);
                    q.scale_slice(&mut sum, special_modulus(context, q), 0);
                }
                q.add_products(&mut sum, &values.zip(keys).collect::<Vec<_>>());
                sum
            });
            (first, second)
        });
        let (first, second) = limbs.unzip();
        let components = [first, second].map(|limbs| RnsPoly::from_limbs(&extended, limbs));
        context.divide(components, &context.basis(target))
    }
}

/// Components that exist already, for [`SwitchingKey::switch`]. A missing one is zero.
pub(crate) fn limbs_of(components: &[RnsPoly]) -> impl Fn(usize, Modulus, &mut [u64]) + Sync {
    |k, q, out| components.get(k).into_iter().for_each(|c| out.copy_from_slice(c.limb(q)))
}

fn special_modulus(context: &Context, q: Modulus) -> u64 {
    q.product(context.parameters().switching_primes())
}

impl Context {
    /// Modulus switching of both components of a ciphertext.
    pub(crate) fn divide(&self, [c0, c1]: [RnsPoly; 2], target: &Basis) -> [RnsPoly; 2] {
        let divide = |component: RnsPoly| component.divide_and_round(target, self.t().value());
        rayon::join(|| divide(c0), || divide(c1)).into()
    }
}
