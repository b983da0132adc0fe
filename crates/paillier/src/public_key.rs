//! The public key, its ciphertexts, and encryption.

use std::fmt;
use std::sync::Arc;

use num_bigint::BigUint;
use rand_chacha::rand_core::CryptoRng;
use rayon::prelude::*;

use crate::arith::{Backend, Exponents, Modulus, Nat};
use crate::prime::small_factor;
use crate::{Error, MAX_MODULUS_BITS, MIN_INSECURE_MODULUS_BITS, MODULUS_BITS, Result};

/// Whether a key must reach 128-bit security.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Security {
    Required,
    Waived,
}

impl Security {
    pub(crate) fn check_size(self, bits: usize) -> Result<()> {
        if !(MIN_INSECURE_MODULUS_BITS..=MAX_MODULUS_BITS).contains(&bits) {
            Err(Error::UnsupportedModulusSize { bits })
        } else if self == Self::Required && bits < MODULUS_BITS {
            Err(Error::InsecureModulus { bits })
        } else {
            Ok(())
        }
    }
}

/// The modulus N, with which anyone can encrypt and compute on ciphertexts.
///
/// Clones share their data. Two keys are equal when their moduli are.
#[derive(Clone)]
pub struct PublicKey(Arc<Precomputed>);

struct Precomputed {
    modulus: BigUint,
    n: Modulus,
    n_squared: Modulus,
    backend: Backend,
}

/// A unit modulo N², tied to its key.
///
/// Equality compares the numbers, not the plaintexts.
#[derive(Clone, PartialEq, Eq)]
pub struct Ciphertext {
    key: PublicKey,
    value: Nat,
}

impl PublicKey {
    /// The key with the given modulus, such as another implementation's.
    ///
    /// # Errors
    ///
    /// If the modulus is shorter than [`MODULUS_BITS`], longer than
    /// [`MAX_MODULUS_BITS`], or has a tiny factor. That it is a product of two
    /// primes cannot be checked.
    pub fn from_modulus(modulus: &BigUint) -> Result<Self> {
        Self::new(modulus, Security::Required, Backend::select())
    }

    /// As [`Self::from_modulus`], for a modulus that may be easy to factor.
    ///
    /// # Errors
    ///
    /// If the modulus is even, or of a size that is not supported.
    pub fn from_modulus_insecure(modulus: &BigUint) -> Result<Self> {
        Self::new(modulus, Security::Waived, Backend::select())
    }

    pub(crate) fn new(modulus: &BigUint, security: Security, backend: Backend) -> Result<Self> {
        let bits = bit_length(modulus);
        security.check_size(bits)?;
        if !modulus.bit(0) {
            let reason = "the modulus is even";
            return Err(Error::InvalidKey { reason });
        }
        let n = Modulus::new(&Nat::from_biguint(modulus, bits.div_ceil(64)));
        if security == Security::Required && small_factor(n.value()).is_some() {
            let reason = "it has a tiny factor";
            return Err(Error::WeakModulus { reason });
        }
        Ok(Self(Arc::new(Precomputed {
            modulus: modulus.clone(),
            n_squared: n.squared(),
            n,
            backend,
        })))
    }

    /// The modulus N. Plaintexts are the integers below it.
    pub fn modulus(&self) -> &BigUint {
        &self.0.modulus
    }

    /// The bit length of N.
    pub fn modulus_bits(&self) -> usize {
        self.n().bits()
    }

    /// The code path that this key computes with: `"avx512"`, `"avx2"` or `"portable"`.
    pub fn backend_name(&self) -> &'static str {
        self.backend().name()
    }

    /// Encrypts each plaintext m as `(1 + mN) r^N`, with a fresh uniform unit r.
    ///
    /// # Errors
    ///
    /// If a plaintext is not below N.
    pub fn encrypt(
        &self,
        plaintexts: &[BigUint],
        rng: &mut impl CryptoRng,
    ) -> Result<Vec<Ciphertext>> {
        let plaintexts = self.plaintexts(plaintexts)?;
        let zeros = self.nth_powers(&self.n().random_units(plaintexts.len(), rng));
        Ok(self.shift(zeros.par_iter(), &plaintexts))
    }

    /// Encrypts each plaintext with the r given for it. That is secure only if
    /// each r is uniform, secret, and used once.
    ///
    /// # Errors
    ///
    /// If the batches differ in length, a plaintext is not below N, or an r is
    /// not a unit below N.
    pub fn encrypt_with_randomness(
        &self,
        plaintexts: &[BigUint],
        randomness: &[BigUint],
    ) -> Result<Vec<Ciphertext>> {
        check_paired(plaintexts, randomness)?;
        let plaintexts = self.plaintexts(plaintexts)?;
        let invalid = |index| Error::InvalidRandomness { index };
        let units = residues(randomness, self.n()).map_err(invalid)?;
        if let Some(index) = self.n().first_non_unit(&units) {
            return Err(invalid(index));
        }
        Ok(self.shift(self.nth_powers(&units).par_iter(), &plaintexts))
    }

    /// Takes integers as ciphertexts under this key: the inverse of
    /// [`Ciphertext::to_integer`]. The whole batch costs one gcd.
    ///
    /// # Errors
    ///
    /// If an integer is not a unit below N².
    pub fn ciphertexts_from_integers(&self, integers: &[BigUint]) -> Result<Vec<Ciphertext>> {
        let values = residues(integers, self.n_squared())
            .map_err(|index| Error::InvalidCiphertext { index })?;
        self.ciphertexts_from_residues(values)
    }

    /// Checks that residues modulo N² are units, which they are if they are modulo N.
    pub(crate) fn ciphertexts_from_residues(&self, values: Vec<Nat>) -> Result<Vec<Ciphertext>> {
        let reduced: Vec<Nat> = values.par_iter().map(|c| self.n().reduce(c)).collect();
        match self.n().first_non_unit(&reduced) {
            Some(index) => Err(Error::InvalidCiphertext { index }),
            None => Ok(values.into_iter().map(|c| self.ciphertext(c)).collect()),
        }
    }

    /// `r^N mod N²` for each unit r: encryptions of zero.
    pub(crate) fn nth_powers(&self, units: &[Nat]) -> Vec<Nat> {
        self.powers(&Vec::from_iter(units), Exponents::Public(self.n().value()))
    }

    /// Each base to its exponent, modulo N².
    pub(crate) fn powers(&self, bases: &[&Nat], exponents: Exponents<'_>) -> Vec<Nat> {
        self.backend().powers_modulo_square((self.n(), self.n_squared()), bases, exponents)
    }

    /// Multiplies each value by `g^m = 1 + mN`, which adds m to its plaintext.
    pub(crate) fn shift<'a>(
        &self,
        values: impl IndexedParallelIterator<Item = &'a Nat>,
        plaintexts: &[Nat],
    ) -> Vec<Ciphertext> {
        let (n, n_squared) = (self.n(), self.n_squared());
        let shifted = values.zip(plaintexts).map(|(value, m)| {
            let power = m.times(n.value()).plus(&n.one()).resized(n_squared.width());
            self.ciphertext(n_squared.mul(value, &power))
        });
        shifted.collect()
    }

    pub(crate) fn plaintexts(&self, plaintexts: &[BigUint]) -> Result<Vec<Nat>> {
        residues(plaintexts, self.n()).map_err(|index| Error::PlaintextTooLarge { index })
    }

    /// Wraps a value that is known to be a unit modulo N².
    pub(crate) fn ciphertext(&self, value: Nat) -> Ciphertext {
        let key = self.clone();
        Ciphertext { key, value }
    }

    /// The values of ciphertexts, which must all be under this key.
    pub(crate) fn values<'a>(&self, ciphertexts: &'a [Ciphertext]) -> Result<Vec<&'a Nat>> {
        let value = |c: &'a Ciphertext| (c.key == *self).then_some(&c.value);
        let values: Option<_> = ciphertexts.iter().map(value).collect();
        values.ok_or(Error::KeyMismatch)
    }

    pub(crate) fn n(&self) -> &Modulus {
        &self.0.n
    }

    pub(crate) fn n_squared(&self) -> &Modulus {
        &self.0.n_squared
    }

    pub(crate) fn backend(&self) -> Backend {
        self.0.backend
    }
}

impl Ciphertext {
    /// The ciphertext as an integer below N², as other implementations hold it.
    pub fn to_integer(&self) -> BigUint {
        self.value.to_biguint()
    }
}

impl PartialEq for PublicKey {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0) || self.modulus() == other.modulus()
    }
}

impl Eq for PublicKey {}

impl fmt::Debug for PublicKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("PublicKey")
            .field("modulus_bits", &self.modulus_bits())
            .finish_non_exhaustive()
    }
}

/// Hides the value: until it is re-randomised, it can reveal a secret scalar.
impl fmt::Debug for Ciphertext {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Ciphertext").field("key", &self.key).finish_non_exhaustive()
    }
}

pub(crate) fn bit_length(value: &BigUint) -> usize {
    usize::try_from(value.bits()).unwrap_or(usize::MAX)
}

pub(crate) fn check_paired<A, B>(left: &[A], right: &[B]) -> Result<()> {
    match (left.len(), right.len()) {
        (left, right) if left == right => Ok(()),
        (left, right) => Err(Error::BatchMismatch { left, right }),
    }
}

/// The integers as residues, or the index of the first that is too large.
fn residues(integers: &[BigUint], modulus: &Modulus) -> std::result::Result<Vec<Nat>, usize> {
    let residue = |(index, integer)| {
        (bit_length(integer) <= modulus.bits())
            .then(|| Nat::from_biguint(integer, modulus.width()))
            .filter(|value| value.is_below(modulus.value()))
            .ok_or(index)
    };
    integers.iter().enumerate().map(residue).collect()
}
