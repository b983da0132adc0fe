//! Computing on ciphertexts.

use std::slice;

use num_bigint::{BigInt, BigUint, Sign};
use rand_chacha::rand_core::CryptoRng;
use rayon::prelude::*;

use crate::arith::{Exponents, Nat};
use crate::public_key::{bit_length, check_paired};
use crate::{Ciphertext, Error, MAX_MODULUS_BITS, PublicKey, Result};

/// The ciphertexts that share one gcd in a negation, and so one thread.
const INVERSION_BATCH: usize = 256;

/// The homomorphic operations. Batches are paired element by element, and
/// plaintexts combine modulo N.
///
/// The result of any but [`Self::rerandomise`] shows how
/// it was computed: re-randomise it before it goes to the owner of the key.
impl PublicKey {
    /// Encryptions of `a[i] + b[i]`.
    ///
    /// # Errors
    ///
    /// If the batches differ in length, or a ciphertext is under another key.
    pub fn add(&self, a: &[Ciphertext], b: &[Ciphertext]) -> Result<Vec<Ciphertext>> {
        check_paired(a, b)?;
        Ok(self.products(&self.values(a)?, self.values(b)?.into_par_iter()))
    }

    /// Encryptions of `a[i] - b[i]`, at the cost of [`Self::neg`] and [`Self::add`].
    ///
    /// # Errors
    ///
    /// If the batches differ in length, or a ciphertext is under another key.
    pub fn sub(&self, a: &[Ciphertext], b: &[Ciphertext]) -> Result<Vec<Ciphertext>> {
        check_paired(a, b)?;
        self.add(a, &self.neg(b)?)
    }

    /// Encryptions of `-a[i]`. Hundreds of ciphertexts share one modular
    /// inversion, so a batch is far cheaper than as many single calls.
    ///
    /// # Errors
    ///
    /// If a ciphertext is under another key.
    pub fn neg(&self, a: &[Ciphertext]) -> Result<Vec<Ciphertext>> {
        let values = self.values(a)?;
        let inverses = values.par_chunks(INVERSION_BATCH).flat_map_iter(|batch| {
            self.n_squared()
                .invert_all(batch, |product| self.invert(product))
                .expect("every ciphertext is a unit")
        });
        Ok(inverses.map(|value| self.ciphertext(value)).collect())
    }

    /// Encryptions of `a[i] + clear[i]`.
    ///
    /// # Errors
    ///
    /// If the batches differ in length, a ciphertext is under another key, or a
    /// clear value is not below N.
    pub fn add_clear(&self, a: &[Ciphertext], clear: &[BigUint]) -> Result<Vec<Ciphertext>> {
        check_paired(a, clear)?;
        Ok(self.shift(self.values(a)?.into_par_iter(), &self.plaintexts(clear)?))
    }

    /// Encryptions of `a[i] * scalars[i]`, for secret scalars below `2^bound`.
    ///
    /// The sequence of operations is fixed by the public `bound`, and the time
    /// is proportional to it: a zero scalar costs as much as any other.
    ///
    /// # Errors
    ///
    /// If the batches differ in length, a ciphertext is under another key, a
    /// scalar passes the bound, or the bound passes [`MAX_MODULUS_BITS`].
    pub fn mul_scalars(
        &self,
        a: &[Ciphertext],
        scalars: &[BigUint],
        bound: usize,
    ) -> Result<Vec<Ciphertext>> {
        check_paired(a, scalars)?;
        if bound > MAX_MODULUS_BITS {
            return Err(Error::ScalarBoundTooLarge { bound });
        }
        if let Some(index) = scalars.iter().position(|k| bit_length(k) > bound) {
            return Err(Error::ScalarTooLarge { index, bound });
        }
        let exponent = |scalar| Nat::from_biguint(scalar, bound.div_ceil(64));
        let exponents: Vec<Nat> = scalars.iter().map(exponent).collect();
        self.scaled(a, &exponents, bound)
    }

    /// An encryption of `a * scalar`, for a secret scalar of any sign and size.
    ///
    /// The scalar is reduced modulo N, and then costs a full exponentiation
    /// whatever its value. [`Self::mul_scalars`] is faster for short scalars,
    /// and does four products at once with AVX2, and eight with AVX-512.
    ///
    /// # Errors
    ///
    /// If the ciphertext is under another key.
    pub fn mul_scalar(&self, a: &Ciphertext, scalar: &BigInt) -> Result<Ciphertext> {
        let n = self.n();
        let width = scalar.iter_u64_digits().len().max(n.width());
        let magnitude = n.reduce(&Nat::from_biguint(scalar.magnitude(), width));
        let exponent = n.negate_if(scalar.sign() == Sign::Minus, &magnitude);
        let mut products = self.scaled(slice::from_ref(a), &[exponent], n.bits())?;
        Ok(products.remove(0))
    }

    /// Encryptions of `a[i] * u[i]` for fresh uniform units `u[i]` modulo N. That leaves a plaintext zero
    /// if it was, and makes it a uniform unit if it was a unit.
    ///
    /// # Errors
    ///
    /// If a ciphertext is under another key.
    pub fn mul_random_units(
        &self,
        a: &[Ciphertext],
        rng: &mut impl CryptoRng,
    ) -> Result<Vec<Ciphertext>> {
        self.scaled(a, &self.n().random_units(a.len(), rng), self.n().bits())
    }

    /// Multiplies each ciphertext by `r^N` for a fresh uniform unit r. The result
    /// is distributed exactly as a fresh encryption of the same plaintext, even
    /// for the owner of the key.
    ///
    /// Powers of a fixed base would be faster, but the N-th residues are not a
    /// cyclic group: the owner could still tell the coset of the original.
    ///
    /// # Errors
    ///
    /// If a ciphertext is under another key.
    pub fn rerandomise(
        &self,
        a: &[Ciphertext],
        rng: &mut impl CryptoRng,
    ) -> Result<Vec<Ciphertext>> {
        let values = self.values(a)?;
        let zeros = self.nth_powers(&self.n().random_units(a.len(), rng));
        Ok(self.products(&values, zeros.par_iter()))
    }

    fn products<'a>(
        &self,
        a: &[&Nat],
        b: impl IndexedParallelIterator<Item = &'a Nat>,
    ) -> Vec<Ciphertext> {
        b.zip(a).map(|(b, a)| self.ciphertext(self.n_squared().mul(a, b))).collect()
    }

    fn scaled(&self, a: &[Ciphertext], exponents: &[Nat], bits: usize) -> Result<Vec<Ciphertext>> {
        let powers = self.powers(&self.values(a)?, Exponents::Each { exponents, bits });
        Ok(powers.into_iter().map(|c| self.ciphertext(c)).collect())
    }

    /// `1/c mod N²`: the inverse u modulo N, lifted by Newton's step `2u - cu²`.
    fn invert(&self, c: &Nat) -> Option<Nat> {
        let (n, square) = (self.n(), self.n_squared());
        let u = n.invert(&n.reduce(c))?.resized(square.width());
        Some(square.sub(&square.add(&u, &u), &square.mul(c, &square.mul(&u, &u))))
    }
}
