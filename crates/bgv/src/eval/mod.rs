//! Computing on ciphertexts. This file has the linear operations and modulus switching.

mod automorphism;
mod convolution;
mod flood;
mod noise;
mod poly;
mod product;
mod rotate;
mod scalars;
mod steps;
mod trace;

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

pub use poly::EncryptedPoly;
use rayon::prelude::*;
pub use steps::Product;
pub use trace::{NoiseReading, NoiseTrace};
use upsu_ntt::RnsPoly;
use zeroize::Zeroizing;

use crate::zero::AdoptedZero;
use crate::{Ciphertext, Context, Error, Length, Plaintext, PublicKey};

/// The operations that an [`Evaluator`] has carried out. Each acts on all slots.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Counts {
    /// Products of two ciphertexts, before relinearisation.
    pub ciphertext_products: u64,
    /// Products of a ciphertext and something clear.
    pub scalar_products: u64,
    /// Relinearisations and automorphisms.
    pub key_switches: u64,
}

/// Computes on the ciphertexts of one key.
///
/// Operands at different levels are first switched to the lowest. A product of ciphertexts spends a
/// level; everything else stays at its level and only adds noise. An operation fails if an operand
/// is under another key, or if the result might not decrypt.
#[derive(Debug)]
pub struct Evaluator {
    key: PublicKey,
    /// What it floods with, if the key has no encryption of zero.
    pub(crate) adopted: OnceLock<AdoptedZero>,
    counts: Mutex<Counts>,
    /// `None` unless it is [traced](Self::traced).
    kept: Option<Mutex<trace::Kept>>,
}

impl Evaluator {
    /// An evaluator that can do what the public key has keys for.
    pub fn new(key: PublicKey) -> Self {
        Self { key, adopted: OnceLock::new(), counts: Mutex::default(), kept: None }
    }

    /// The public key.
    pub fn public_key(&self) -> &PublicKey {
        &self.key
    }

    /// The parameters and their tables.
    pub fn context(&self) -> &Context {
        &self.key.context
    }

    /// What it has done so far.
    pub fn counts(&self) -> Counts {
        *self.counts.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The ciphertext `(m, 0)` at the given level. It hides nothing.
    pub fn trivial(&self, plaintext: &Plaintext, level: usize) -> Result<Ciphertext, Error> {
        let context = self.context();
        context.check_level(level)?;
        let basis = context.basis(level);
        let components =
            [context.lift(plaintext, context.factor(level), &basis)?, RnsPoly::zero(&basis)];
        self.ciphertext(components, level, plaintext.norm())
    }

    /// The trivial ciphertext with 1 in every slot.
    pub fn unit(&self, level: usize) -> Result<Ciphertext, Error> {
        self.trivial(&Plaintext::new(self.context().ring(), [1][..].into()), level)
    }

    /// `a + b`.
    pub fn add(&self, a: &Ciphertext, b: &Ciphertext) -> Result<Ciphertext, Error> {
        self.combine(a, b, RnsPoly::add)
    }

    /// `a - b`.
    pub fn sub(&self, a: &Ciphertext, b: &Ciphertext) -> Result<Ciphertext, Error> {
        self.combine(a, b, RnsPoly::sub)
    }

    /// `-a`.
    pub fn negate(&self, a: &Ciphertext) -> Result<Ciphertext, Error> {
        Ok(self.scaled(a, -1, a.noise)?.with_length(a.length))
    }

    /// `a + plaintext`.
    pub fn add_plain(&self, a: &Ciphertext, plaintext: &Plaintext) -> Result<Ciphertext, Error> {
        self.check(a)?;
        let (context, mut components) = (self.context(), (*a.components).clone());
        let lifted = context.lift(plaintext, context.factor(a.level), &context.basis(a.level))?;
        components[0].add(&Zeroizing::new(lifted));
        let model = context.noise();
        let sum = self.ciphertext(components, a.level, model.sum(a.noise, plaintext.norm()))?;
        Ok(sum.with_length(model.by_variance().plus_plaintext(a.length)))
    }

    /// `a * scalar`, for an integer read modulo `t`. The noise bound does not depend on the scalar.
    pub fn mul_scalar(&self, a: &Ciphertext, scalar: u64) -> Result<Ciphertext, Error> {
        let (t, noise) = (self.context().t(), self.context().noise());
        self.count(0, 1, 0);
        self.scaled(a, t.center(t.reduce(scalar)), noise.scalar_product(a.noise))
    }

    /// `a * plaintext`.
    pub fn mul_plain(&self, a: &Ciphertext, plaintext: &Plaintext) -> Result<Ciphertext, Error> {
        self.sum_of_plain_products(std::slice::from_ref(a), std::slice::from_ref(plaintext))
    }

    /// The sum of `terms[i] * plaintexts[i]`.
    pub fn sum_of_plain_products(
        &self,
        terms: &[Ciphertext],
        plaintexts: &[Plaintext],
    ) -> Result<Ciphertext, Error> {
        self.scaled_plain_products(terms, plaintexts, 1)
    }

    /// The same, switched down to the given level by a switch that does not scale.
    ///
    /// [`switch_to`](Self::switch_to) first multiplies by a constant modulo `t`, which costs `log t` bits
    /// of noise. Here that constant goes into the plaintexts, where it costs none.
    pub fn sum_of_plain_products_at(
        &self,
        terms: &[Ciphertext],
        plaintexts: &[Plaintext],
        level: usize,
    ) -> Result<Ciphertext, Error> {
        let (context, from) = (self.context(), self.common_level(terms)?);
        if level > from {
            return Err(Error::Level { level, highest: from });
        }
        let constant = context.switch_constant(from, from, level);
        let sum = self.scaled_plain_products(terms, plaintexts, constant)?;
        if level == from {
            return Ok(sum);
        }
        let (model, parameters) = (context.noise(), context.parameters());
        let ratio = (parameters.level_bits(from) - parameters.level_bits(level)).exp2();
        let components =
            context.divide(Arc::unwrap_or_clone(sum.components), &context.basis(level));
        let switched = self.ciphertext(components, level, model.switched(sum.noise, ratio))?;
        Ok(switched.with_length(model.by_variance().switched(sum.length, ratio)))
    }

    /// The sum of `terms[i] * (constant * plaintexts[i])`.
    fn scaled_plain_products(
        &self,
        terms: &[Ciphertext],
        plaintexts: &[Plaintext],
        constant: u64,
    ) -> Result<Ciphertext, Error> {
        if terms.len() != plaintexts.len() {
            return Err(Error::Shape("each term needs one plaintext"));
        }
        let (context, level) = (self.context(), self.common_level(terms)?);
        let (terms, basis) = (self.switch_all(terms, level)?, context.basis(level));
        let factors =
            plaintexts.par_iter().map(|plaintext| context.lift(plaintext, constant, &basis));
        let factors = Zeroizing::new(factors.collect::<Result<Vec<_>, _>>()?);
        let components = [0, 1].map(|k| {
            let pairs: Vec<_> =
                terms.iter().map(|term| &term.components[k]).zip(factors.iter()).collect();
            RnsPoly::sum_of_products(&basis, &pairs)
        });
        self.count(0, terms.len(), 0);
        let (model, pairs) = (context.noise(), terms.iter().zip(plaintexts));
        let noise = pairs.clone().map(|(term, p)| model.plain_product(term.noise, p.norm())).sum();
        let lengths =
            pairs.map(|(term, p)| model.by_variance().plain_product(term.length, p.norm()));
        Ok(self.ciphertext(components, level, noise)?.with_length(lengths.sum::<Length>()))
    }

    /// Modulus switching down to the given level.
    ///
    /// It first multiplies by a constant modulo `t`, so as to arrive at that level's factor.
    pub fn switch_to(&self, a: &Ciphertext, level: usize) -> Result<Ciphertext, Error> {
        self.check(a)?;
        if level >= a.level {
            return (level == a.level)
                .then(|| a.clone())
                .ok_or(Error::Level { level, highest: a.level });
        }
        let context = self.context();
        let (t, model, parameters) = (context.t(), context.noise(), context.parameters());
        let scaled = model.scalar_product(a.noise);
        let ratio = |from| (parameters.level_bits(from) - parameters.level_bits(level)).exp2();
        // Forgetting primes is free, so divide by no more of them than it takes to clear the noise.
        let from =
            (level + 1..a.level).find(|&from| scaled / ratio(from) < model.rounding() / 16.0);
        let from = from.unwrap_or(a.level);

        let constant = context.switch_constant(a.level, from, level);
        let mut components =
            a.components.each_ref().map(|component| component.restrict(&context.basis(from)));
        components.iter_mut().for_each(|component| component.scale(t.center(constant)));
        let components = context.divide(components, &context.basis(level));
        self.ciphertext(components, level, model.switched(scaled, ratio(from)))
    }

    fn combine(
        &self,
        a: &Ciphertext,
        b: &Ciphertext,
        operation: fn(&mut RnsPoly, &RnsPoly),
    ) -> Result<Ciphertext, Error> {
        let level = self.common_level([a, b])?;
        let (a, b) = (self.switch_to(a, level)?, self.switch_to(b, level)?);
        let mut components = Arc::unwrap_or_clone(a.components);
        components.iter_mut().zip(b.components.iter()).for_each(|(a, b)| operation(a, b));
        let sum =
            self.ciphertext(components, level, self.context().noise().sum(a.noise, b.noise))?;
        Ok(sum.with_length(a.length + b.length))
    }

    fn scaled(&self, a: &Ciphertext, scalar: i64, noise: f64) -> Result<Ciphertext, Error> {
        self.check(a)?;
        let mut components = (*a.components).clone();
        components.iter_mut().for_each(|component| component.scale(scalar));
        self.ciphertext(components, a.level, noise)
    }

    fn common_level<'a>(
        &self,
        all: impl IntoIterator<Item = &'a Ciphertext>,
    ) -> Result<usize, Error> {
        let lowest = |level: Option<usize>, a: &Ciphertext| {
            self.check(a).map(|()| Some(level.map_or(a.level, |level| level.min(a.level))))
        };
        all.into_iter().try_fold(None, lowest)?.ok_or(Error::Shape("there are no terms"))
    }

    fn switch_all(&self, all: &[Ciphertext], level: usize) -> Result<Vec<Ciphertext>, Error> {
        all.par_iter().map(|a| self.switch_to(a, level)).collect()
    }

    fn check(&self, a: &Ciphertext) -> Result<(), Error> {
        self.key.owner.check(a.owner).inspect(|()| self.trace(a))
    }

    fn ciphertext(
        &self,
        components: [RnsPoly; 2],
        level: usize,
        noise: f64,
    ) -> Result<Ciphertext, Error> {
        Ciphertext::new(self.context(), self.key.owner, components, level, noise)
            .inspect(|result| self.trace(result))
    }

    fn count(&self, ciphertext_products: usize, scalar_products: usize, key_switches: usize) {
        let mut counts = self.counts.lock().unwrap_or_else(PoisonError::into_inner);
        counts.ciphertext_products += ciphertext_products as u64;
        counts.scalar_products += scalar_products as u64;
        counts.key_switches += key_switches as u64;
    }
}

/// The sum of the noise bounds.
fn total_noise(all: &[Ciphertext]) -> f64 {
    all.iter().map(|a| a.noise).sum()
}
