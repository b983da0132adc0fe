//! The two kinds of ciphertext.

use std::sync::Arc;

use upsu_ntt::RnsPoly;

use crate::sample::Seed;
use crate::{Context, Error};

/// Names the parameters and the key of an object, to catch mix-ups. It is no secret.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Owner {
    pub(crate) parameters: [u8; 8],
    pub(crate) key: [u8; 8],
}

impl Owner {
    pub(crate) fn check(self, other: Self) -> Result<(), Error> {
        if self.parameters != other.parameters {
            Err(Error::OtherParameters)
        } else if self.key != other.key {
            Err(Error::OtherKey)
        } else {
            Ok(())
        }
    }
}

/// `(t e - a s, a)`, where `a` is expanded from the seed.
#[derive(Clone, Debug)]
pub(crate) struct SeededZero {
    pub(crate) seed: Seed,
    pub(crate) components: [RnsPoly; 2],
}

/// An encrypted [`Plaintext`](crate::Plaintext), with its level and a bound on its noise.
///
/// Clones share the polynomials.
#[derive(Clone, Debug)]
pub struct Ciphertext {
    pub(crate) owner: Owner,
    pub(crate) components: Arc<[RnsPoly; 2]>,
    pub(crate) level: usize,
    pub(crate) noise: f64,
    /// What `c1` was expanded from, while the ciphertext is fresh from the secret key.
    pub(crate) seed: Option<Seed>,
}

impl Ciphertext {
    /// The one way to make a ciphertext, so that each can be decrypted.
    pub(crate) fn new(
        context: &Context,
        owner: Owner,
        components: [RnsPoly; 2],
        level: usize,
        noise: f64,
    ) -> Result<Self, Error> {
        context.check_noise(noise, level)?;
        Ok(Self { owner, components: Arc::new(components), level, noise, seed: None })
    }

    /// How many more products in a row it can go through.
    pub fn level(&self) -> usize {
        self.level
    }

    /// `c0` and `c1`, modulo the primes of its level and in transformed form; see
    /// [`RnsPoly::into_coefficients`]. Modulo `t`, the phase `c0 + c1 s` is the plaintext times
    /// [`Context::plaintext_factor`].
    pub fn polynomials(&self) -> &[RnsPoly; 2] {
        &self.components
    }

    /// A bound on the canonical norm of its phase. It depends on the operations, not on the data.
    pub fn noise_bound(&self) -> f64 {
        self.noise
    }
}

/// A ciphertext that shows its key's owner the plaintext and nothing of its history.
///
/// It has the smallest modulus, and can only be decrypted.
#[derive(Clone, Debug)]
pub struct Flooded {
    pub(crate) owner: Owner,
    pub(crate) components: [RnsPoly; 2],
}
