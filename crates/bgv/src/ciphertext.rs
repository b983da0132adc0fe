//! The two kinds of ciphertext.

use std::sync::Arc;

use upsu_ntt::{Modulus, RnsPoly};

use crate::sample::Seed;
use crate::{Context, Error, Length, PublicKey};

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

/// Which integer an encryption takes for a residue modulo `t`.
#[derive(Clone, Copy)]
pub(crate) enum Lift {
    /// The one that is nearest to zero.
    Nearest,
    /// A random one whose mean is zero.
    Unbiased,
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
    pub(crate) length: Length,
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
        let length = Length::at_most(noise);
        Ok(Self { owner, components: Arc::new(components), level, noise, length, seed: None })
    }

    /// One that is fresh from the secret key, whose bounds are implied.
    pub(crate) fn fresh(
        context: &Context,
        owner: Owner,
        SeededZero { seed, components }: SeededZero,
        level: usize,
        lift: Lift,
    ) -> Result<Self, Error> {
        let model = context.noise();
        let (noise, length) = match lift {
            Lift::Nearest => (model.fresh(), Length::at_most(model.fresh())),
            Lift::Unbiased => (model.unbiased(), model.by_variance().unbiased(level)),
        };
        Ok(Self {
            seed: Some(seed),
            length,
            ..Self::new(context, owner, components, level, noise)?
        })
    }

    /// For an operation that knows a better length than the canonical norm.
    pub(crate) fn with_length(self, length: Length) -> Self {
        Self { length, ..self }
    }

    /// The ciphertext `(c0, c1)` under the secret of `key`: the inverse of
    /// [`polynomials`](Self::polynomials). Both must be over the [primes of one
    /// level](Context::basis_of_level), which becomes its level.
    ///
    /// **`noise_bound` is trusted.** If the canonical norm of `c0 + c1 s` is larger, later results may
    /// decrypt wrongly without an error, and a flood may hide too little.
    pub fn from_polynomials(
        key: &PublicKey,
        polynomials: [RnsPoly; 2],
        noise_bound: f64,
    ) -> Result<Self, Error> {
        let context = &key.context;
        let is_level = |&level: &usize| {
            let primes = context.parameters().primes(level);
            polynomials.iter().map(RnsPoly::basis).all(|basis| {
                basis.dimension() == context.ring().dimension()
                    && basis.moduli().map(Modulus::value).eq(primes.iter().copied())
            })
        };
        let level = (0..=context.parameters().depth()).find(is_level);
        let level = level.ok_or(Error::Shape("both polynomials need the primes of one level"))?;
        let is_reduced =
            |c: &RnsPoly| c.basis().moduli().all(|q| c.limb(q).iter().all(|&x| x < q.value()));
        if !polynomials.iter().all(is_reduced) {
            return Err(Error::Malformed("a residue is out of range"));
        }
        // They may come with the tables of another back end.
        let components = polynomials.map(|c| c.restrict(&context.basis(level)));
        Self::new(context, key.owner, components, level, noise_bound)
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

    /// A bound on the [length](crate::VarianceModel) of its phase, which holds on average.
    pub fn length_bound(&self) -> f64 {
        self.length.bound()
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
