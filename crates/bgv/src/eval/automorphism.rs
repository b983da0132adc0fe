//! The automorphisms `X -> X^g` of the ring, on ciphertexts.

use std::collections::VecDeque;

use super::Evaluator;
use crate::switching::limbs_of;
use crate::{Ciphertext, Error};

impl Evaluator {
    /// An encryption of `m(X^exponent)` from one of `m(X)`, for an odd exponent. The exponent
    /// `2N - 1` stands for `X -> 1/X`, and `t` for the Frobenius map in each slot.
    ///
    /// [`SecretKey::add_automorphism_keys`](crate::SecretKey::add_automorphism_keys) makes the keys.
    /// An exponent without a key of its own is composed from as few of those at hand as possible.
    /// Each step is a key switch, and none spends a level.
    pub fn automorphism(&self, a: &Ciphertext, exponent: usize) -> Result<Ciphertext, Error> {
        self.check(a)?;
        let ring = self.context().ring();
        let steps = self.steps_to(ring.check_exponent(exponent)?, 2 * ring.dimension());
        self.apply_steps(a, steps.ok_or(Error::MissingKey("apply this automorphism"))?)
    }

    /// The same where only the slots matter. They may fill a subring, on which more exponents agree.
    pub(super) fn automorphism_of_slots(
        &self,
        a: &Ciphertext,
        exponent: usize,
    ) -> Result<Ciphertext, Error> {
        let steps = self.steps_to(exponent, 2 * self.context().ring().slot_dimension());
        self.apply_steps(a, steps.ok_or(Error::MissingKey("rotate by this amount"))?)
    }

    /// Exponents that have keys, and whose product is `exponent` modulo `order`.
    fn steps_to(&self, exponent: usize, order: usize) -> Option<Vec<usize>> {
        let at_hand: Vec<_> = self.key.automorphisms.keys().copied().collect();
        shortest_product(exponent, &at_hand, order)
    }

    /// Each step leaves a ciphertext under `s(X^g)`, and switches it back to `s`.
    fn apply_steps(&self, a: &Ciphertext, steps: Vec<usize>) -> Result<Ciphertext, Error> {
        let (context, level, mut a) = (self.context(), a.level, a.clone());
        for g in steps {
            if level > context.parameters().key_level {
                return Err(Error::MissingKey("switch keys at this level"));
            }
            let [c0, c1] = a.components.each_ref().map(|component| component.automorphism(g));
            let linear = limbs_of(std::slice::from_ref(&c0));
            let components = self.key.automorphisms[&g].switch(context, linear, &c1, level, level);
            self.count(0, 0, 1);
            let added = context.parameters().key_switching_noise(level);
            a = self.ciphertext(components, level, context.noise().automorphism(a.noise, added))?;
        }
        Ok(a)
    }
}

/// As few of the factors as possible, with repetition, whose product is `target` modulo `order`.
/// The search is breadth first.
fn shortest_product(target: usize, factors: &[usize], order: usize) -> Option<Vec<usize>> {
    if factors.contains(&target) {
        return Some(vec![target]);
    }
    // For each product that was reached, the one before it and the factor between them.
    let (mut reached, mut queue) = (vec![None; order], VecDeque::from([1]));
    while target != 1 && reached[target].is_none() {
        let from = queue.pop_front()?;
        for &factor in factors {
            let product = factor.wrapping_mul(from) % order;
            if product != 1 && reached[product].is_none() {
                reached[product] = Some((from, factor));
                queue.push_back(product);
            }
        }
    }
    let steps = std::iter::successors(reached[target], |&(from, _)| reached[from]);
    Some(steps.map(|(_, factor)| factor).collect())
}
