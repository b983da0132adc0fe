//! Key generation, encryption and decryption.

use std::collections::BTreeMap;
use std::fmt;

use rand_chacha::rand_core::CryptoRng;
use upsu_ntt::{Basis, MixedRadix, RnsPoly, Words};
use zeroize::Zeroizing;

use crate::ciphertext::Owner;
use crate::sample::{self, Seed};
use crate::switching::SwitchingKey;
use crate::{Ciphertext, Context, Error, Flooded, Plaintext};

/// A uniform ternary polynomial `s`. It is wiped on drop and hidden from `Debug`.
pub struct SecretKey {
    pub(crate) context: Context,
    pub(crate) owner: Owner,
    pub(crate) coefficients: Zeroizing<Vec<i64>>,
    pub(crate) s: Zeroizing<RnsPoly>,
}

/// All that an [`Evaluator`](crate::Evaluator) needs: an encryption of zero, and switching keys.
#[derive(Clone, Debug)]
pub struct PublicKey {
    pub(crate) context: Context,
    pub(crate) owner: Owner,
    pub(crate) level: usize,
    pub(crate) zero: SeededZero,
    /// From `s^2`.
    pub(crate) relinearisation: Option<SwitchingKey>,
    /// From `s(X^g)`, by `g`.
    pub(crate) automorphisms: BTreeMap<usize, SwitchingKey>,
}

/// `(t e - a s, a)`, where `a` is expanded from the seed.
#[derive(Clone, Debug)]
pub(crate) struct SeededZero {
    pub(crate) seed: Seed,
    pub(crate) parts: [RnsPoly; 2],
}

impl SecretKey {
    /// A fresh key.
    pub fn generate(context: &Context, rng: &mut dyn CryptoRng) -> Self {
        let owner = Owner { parameters: context.digest(), key: sample::bytes(rng) };
        Self::from_coefficients(context, owner, sample::ternary(context.ring().dimension(), rng))
    }

    pub(crate) fn from_coefficients(
        context: &Context,
        owner: Owner,
        coefficients: Zeroizing<Vec<i64>>,
    ) -> Self {
        let basis = context.extended_basis(context.parameters().depth());
        let s = Zeroizing::new(RnsPoly::from_signed(&basis, &coefficients));
        Self { context: context.clone(), owner, coefficients, s }
    }

    /// A public key that encrypts at `level` (0 is enough to flood) and can rotate the slots by each
    /// of the given amounts. It can multiply if the parameters have levels and special primes.
    pub fn public_key(
        &self,
        level: usize,
        rotations: &[usize],
        rng: &mut dyn CryptoRng,
    ) -> Result<PublicKey, Error> {
        let (context, parameters) = (&self.context, self.context.parameters());
        context.check_level(level)?;
        let exponents = context.ring().automorphisms(rotations);
        if !exponents.is_empty() && parameters.special.is_empty() {
            return Err(Error::Chain("rotations need special primes"));
        }
        let zero = self.encrypt_zero(&context.basis(level), rng);
        let mut key_from = |source: RnsPoly| SwitchingKey::new(self, &Zeroizing::new(source), rng);
        let square = || RnsPoly::sum_of_products(self.s.basis(), &[(&self.s, &self.s)]);
        let relinearisation = parameters.can_relinearise().then(|| key_from(square()));
        let automorphisms =
            exponents.into_iter().map(|g| (g, key_from(self.s.automorphism(g)))).collect();
        let (context, owner) = (context.clone(), self.owner);
        Ok(PublicKey { context, owner, level, zero, relinearisation, automorphisms })
    }

    /// Encrypts at the given level. The result encodes to half the size of other ciphertexts.
    pub fn encrypt(
        &self,
        plaintext: &Plaintext,
        level: usize,
        rng: &mut dyn CryptoRng,
    ) -> Result<Ciphertext, Error> {
        let context = &self.context;
        context.check_level(level)?;
        let basis = context.basis(level);
        let SeededZero { seed, mut parts } = self.encrypt_zero(&basis, rng);
        parts[0].add(&Zeroizing::new(context.lift(plaintext, context.factor(level), &basis)?));
        let ciphertext =
            Ciphertext::new(context, self.owner, parts, level, context.noise().fresh())?;
        Ok(Ciphertext { seed: Some(seed), ..ciphertext })
    }

    /// Decrypts.
    pub fn decrypt(&self, ciphertext: &Ciphertext) -> Result<Plaintext, Error> {
        let phase = self.exact_phase(ciphertext.owner, &ciphertext.parts)?;
        Ok(self.plaintext(&phase, self.context.factor(ciphertext.level)))
    }

    /// Decrypts a flooded ciphertext.
    pub fn decrypt_flooded(&self, flooded: &Flooded) -> Result<Plaintext, Error> {
        let (context, parameters) = (&self.context, self.context.parameters());
        let phase = self.exact_phase(flooded.owner, &flooded.parts)?;
        let switched = context.switch_factor(parameters.level_ends[0], parameters.output);
        Ok(self.plaintext(&phase, context.t().mul(context.factor(0), switched)))
    }

    pub(crate) fn encrypt_zero(&self, basis: &Basis, rng: &mut dyn CryptoRng) -> SeededZero {
        let seed = sample::bytes(rng);
        let a = sample::uniform(basis, &seed);
        let mut b = sample::scaled_error(basis, self.context.t().value(), rng);
        b.sub(&Zeroizing::new(RnsPoly::sum_of_products(basis, &[(&a, &self.s)])));
        SeededZero { seed, parts: [b, a] }
    }

    /// `c0 + c1 s`.
    pub(crate) fn exact_phase(
        &self,
        owner: Owner,
        [c0, c1]: &[RnsPoly; 2],
    ) -> Result<Zeroizing<MixedRadix>, Error> {
        self.owner.check(owner)?;
        let mut phase = RnsPoly::sum_of_products(c0.basis(), &[(c1, &self.s)]);
        phase.add(c0);
        Ok(Zeroizing::new(phase.into_coefficients().into_integers()))
    }

    fn plaintext(&self, phase: &MixedRadix, factor: u64) -> Plaintext {
        let (t, ring) = (self.context.t(), self.context.ring());
        let mut coefficients = Words::zeros(ring.dimension());
        phase.reduce_into(t, t.inverse(factor), &mut coefficients);
        Plaintext::new(ring, coefficients)
    }
}

impl fmt::Debug for SecretKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SecretKey").finish_non_exhaustive()
    }
}

impl PublicKey {
    /// Encrypts at the key's level.
    pub fn encrypt(
        &self,
        plaintext: &Plaintext,
        rng: &mut dyn CryptoRng,
    ) -> Result<Ciphertext, Error> {
        let (context, basis) = (&self.context, self.context.basis(self.level));
        let mut parts = self.encrypt_zero(&basis, rng);
        parts[0].add(&Zeroizing::new(context.lift(
            plaintext,
            context.factor(self.level),
            &basis,
        )?));
        Ciphertext::new(context, self.owner, parts, self.level, context.noise().public_fresh())
    }

    /// `(b u + t e0, a u + t e1)` for a fresh ternary `u`.
    pub(crate) fn encrypt_zero(&self, basis: &Basis, rng: &mut dyn CryptoRng) -> [RnsPoly; 2] {
        let u =
            Zeroizing::new(RnsPoly::from_signed(basis, &sample::ternary(basis.dimension(), rng)));
        self.zero.parts.each_ref().map(|part| {
            let mut masked = RnsPoly::sum_of_products(basis, &[(part, &u)]);
            masked.add(&Zeroizing::new(sample::scaled_error(basis, self.context.t().value(), rng)));
            masked
        })
    }
}
