//! Key generation, and encryption and decryption under the secret key.

use std::collections::BTreeMap;
use std::fmt;

use rand_chacha::rand_core::CryptoRng;
use upsu_ntt::{Basis, MixedRadix, RnsPoly, Words};
use zeroize::Zeroizing;

use crate::ciphertext::{Lift, Owner, SeededZero};
use crate::sample::{self, Seed};
use crate::switching::SwitchingKey;
use crate::{Ciphertext, Context, Error, Flooded, Plaintext};

/// A small polynomial `s`, by default uniform ternary. It is wiped on drop and hidden from `Debug`;
/// [`reveal`](Self::reveal) shows it.
pub struct SecretKey {
    pub(crate) context: Context,
    pub(crate) owner: Owner,
    pub(crate) coefficients: Zeroizing<Vec<i64>>,
    pub(crate) s: Zeroizing<RnsPoly>,
}

/// All that an [`Evaluator`](crate::Evaluator) needs: an encryption of zero, and switching keys. An
/// [evaluation key](SecretKey::evaluation_key) has only the latter.
#[derive(Clone, Debug)]
pub struct PublicKey {
    pub(crate) context: Context,
    pub(crate) owner: Owner,
    pub(crate) level: usize,
    pub(crate) zero: Option<SeededZero>,
    /// From `s^2`.
    pub(crate) relinearisation: Option<SwitchingKey>,
    /// From `s(X^g)`, by `g`.
    pub(crate) automorphisms: BTreeMap<usize, SwitchingKey>,
}

impl SecretKey {
    /// A fresh key.
    pub fn generate(context: &Context, rng: &mut dyn CryptoRng) -> Self {
        let owner = Owner { parameters: context.digest(), key: sample::bytes(rng) };
        Self::from_coefficients(context, owner, sample::secret(context.ring(), rng))
    }

    pub(crate) fn from_coefficients(
        context: &Context,
        owner: Owner,
        coefficients: Zeroizing<Vec<i64>>,
    ) -> Self {
        let basis = context.extended_basis(context.parameters().key_level);
        let s = Zeroizing::new(RnsPoly::from_signed(&basis, &coefficients));
        Self { context: context.clone(), owner, coefficients, s }
    }

    /// A public key that encrypts at `level` (0 is enough to flood) and can rotate the slots by each
    /// of the given amounts, and by their sums. It can multiply if the parameters have levels and special primes.
    pub fn public_key(
        &self,
        level: usize,
        rotations: &[usize],
        rng: &mut dyn CryptoRng,
    ) -> Result<PublicKey, Error> {
        self.public_key_from(sample::bytes(rng), level, rotations, rng)
    }

    pub(crate) fn public_key_from(
        &self,
        seed: Seed,
        level: usize,
        rotations: &[usize],
        rng: &mut dyn CryptoRng,
    ) -> Result<PublicKey, Error> {
        self.context.check_level(level)?;
        let zero = self.encrypt_zero_from(seed, &self.context.basis(level), rng);
        Ok(PublicKey { level, zero: Some(zero), ..self.evaluation_key(rotations, rng)? })
    }

    /// A [`public_key`](Self::public_key) without its encryption of zero, which has the size of a
    /// ciphertext. It cannot encrypt, and it floods only after
    /// [`adopt_zero`](crate::Evaluator::adopt_zero).
    pub fn evaluation_key(
        &self,
        rotations: &[usize],
        rng: &mut dyn CryptoRng,
    ) -> Result<PublicKey, Error> {
        let (context, parameters) = (&self.context, self.context.parameters());
        let exponents = context.ring().automorphisms(rotations);
        if !exponents.is_empty() && !parameters.can_switch_keys() {
            return Err(Error::Chain("rotations need special primes"));
        }
        let square = || RnsPoly::sum_of_products(self.s.basis(), &[(&self.s, &self.s)]);
        let relinearisation = parameters.can_relinearise().then(|| self.key_from(square(), rng));
        let automorphisms = exponents.into_iter().map(|g| (g, self.automorphism_key(g, rng)));
        let (context, owner, automorphisms) =
            (context.clone(), self.owner, automorphisms.collect());
        Ok(PublicKey { context, owner, level: 0, zero: None, relinearisation, automorphisms })
    }

    /// Gives one of its public keys what [`Evaluator::automorphism`](crate::Evaluator::automorphism)
    /// needs for each of these odd exponents.
    pub fn add_automorphism_keys(
        &self,
        public: &mut PublicKey,
        exponents: &[usize],
        rng: &mut dyn CryptoRng,
    ) -> Result<(), Error> {
        self.owner.check(public.owner)?;
        if !self.context.parameters().can_switch_keys() {
            return Err(Error::Chain("automorphisms need special primes"));
        }
        let reduced = exponents.iter().map(|&g| self.context.ring().check_exponent(g));
        for g in reduced.collect::<Result<Vec<_>, _>>()?.into_iter().filter(|&g| g != 1) {
            public.automorphisms.entry(g).or_insert_with(|| self.automorphism_key(g, rng));
        }
        Ok(())
    }

    fn automorphism_key(&self, exponent: usize, rng: &mut dyn CryptoRng) -> SwitchingKey {
        self.key_from(self.s.automorphism(exponent), rng)
    }

    /// The key that switches from the secret `source` to `s`.
    fn key_from(&self, source: RnsPoly, rng: &mut dyn CryptoRng) -> SwitchingKey {
        let zero = || self.encrypt_zero(self.s.basis(), rng);
        SwitchingKey::new(&self.context, &Zeroizing::new(source), zero)
    }

    /// Encrypts at the given level. The result encodes to half the size of other ciphertexts.
    pub fn encrypt(
        &self,
        plaintext: &Plaintext,
        level: usize,
        rng: &mut dyn CryptoRng,
    ) -> Result<Ciphertext, Error> {
        self.encrypt_lifted(plaintext, level, Lift::Nearest, rng)
    }

    /// The same, with a random choice of integers for the plaintext that gives the phase a mean of zero.
    /// Its products then have much smaller [bounds by variance](crate::VarianceModel).
    pub fn encrypt_unbiased(
        &self,
        plaintext: &Plaintext,
        level: usize,
        rng: &mut dyn CryptoRng,
    ) -> Result<Ciphertext, Error> {
        self.encrypt_lifted(plaintext, level, Lift::Unbiased, rng)
    }

    fn encrypt_lifted(
        &self,
        plaintext: &Plaintext,
        level: usize,
        lift: Lift,
        rng: &mut dyn CryptoRng,
    ) -> Result<Ciphertext, Error> {
        let context = &self.context;
        context.check_level(level)?;
        let (basis, factor) = (context.basis(level), context.factor(level));
        let mut seeded = self.encrypt_zero(&basis, rng);
        seeded.components[0].add(&Zeroizing::new(match lift {
            Lift::Nearest => context.lift(plaintext, factor, &basis)?,
            Lift::Unbiased => context.lift_unbiased(plaintext, factor, &basis, rng)?,
        }));
        Ciphertext::fresh(context, self.owner, seeded, level, lift)
    }

    /// Decrypts.
    pub fn decrypt(&self, ciphertext: &Ciphertext) -> Result<Plaintext, Error> {
        let phase = self.exact_phase(ciphertext.owner, &ciphertext.components)?;
        Ok(self.plaintext(&phase, self.context.factor(ciphertext.level)))
    }

    /// Decrypts a flooded ciphertext.
    pub fn decrypt_flooded(&self, flooded: &Flooded) -> Result<Plaintext, Error> {
        let (context, parameters) = (&self.context, self.context.parameters());
        let phase = self.exact_phase(flooded.owner, &flooded.components)?;
        let switched = context.switch_factor(parameters.level_ends[0], parameters.output);
        Ok(self.plaintext(&phase, context.t().mul(context.factor(0), switched)))
    }

    pub(crate) fn encrypt_zero(&self, basis: &Basis, rng: &mut dyn CryptoRng) -> SeededZero {
        self.encrypt_zero_from(sample::bytes(rng), basis, rng)
    }

    fn encrypt_zero_from(&self, seed: Seed, basis: &Basis, rng: &mut dyn CryptoRng) -> SeededZero {
        let a = sample::uniform(basis, &seed);
        let mut b = sample::scaled_error(self.context.ring(), basis, rng);
        b.sub(&Zeroizing::new(RnsPoly::sum_of_products(basis, &[(&a, &self.s)])));
        SeededZero { seed, components: [b, a] }
    }

    /// `c0 + c1 s + ...`, by Horner's rule.
    pub(crate) fn exact_phase<const POLYNOMIALS: usize>(
        &self,
        owner: Owner,
        components: &[RnsPoly; POLYNOMIALS],
    ) -> Result<Zeroizing<MixedRadix>, Error> {
        self.owner.check(owner)?;
        let mut phase = components[POLYNOMIALS - 1].clone();
        for component in components.iter().rev().skip(1) {
            phase.mul(&self.s);
            phase.add(component);
        }
        Ok(Zeroizing::new(phase.into_coefficients().into_integers()))
    }

    pub(crate) fn plaintext(&self, phase: &MixedRadix, factor: u64) -> Plaintext {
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
