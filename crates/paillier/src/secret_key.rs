//! The secret key: generation, and what the factors of N make possible or faster.

use std::fmt;

use num_bigint::BigUint;
use rand_chacha::rand_core::CryptoRng;
use rayon::prelude::*;
use zeroize::ZeroizeOnDrop;

use crate::arith::{Backend, Exponents, Modulus, Nat};
use crate::prime::{is_odd_prime, random_primes};
use crate::public_key::{Security, bit_length};
use crate::{Ciphertext, Error, MAX_MODULUS_BITS, MODULUS_BITS, PublicKey, Result};

/// Below this length there may be no two primes for key generation to find.
pub(crate) const MIN_GENERATED_BITS: usize = 16;

/// The primes p and q of `N = pq`. Wiped on drop, and hidden from `Debug`.
#[derive(Clone)]
pub struct SecretKey {
    public: PublicKey,
    p: Factor,
    q: Factor,
    /// `1/q² mod p²`.
    q_squared_inverse: Nat,
}

/// One prime, with what is needed to work modulo its square. Its documentation
/// calls it p, and the other prime q.
#[derive(Clone)]
struct Factor {
    prime: Modulus,
    square: Modulus,
    /// `1/q mod p`.
    cofactor_inverse: Nat,
}

impl SecretKey {
    /// A new key, with a modulus of [`MODULUS_BITS`] bits.
    pub fn generate(rng: &mut impl CryptoRng) -> Self {
        Self::search(MODULUS_BITS, Security::Required, Backend::select(), rng)
    }

    /// A new key with a modulus of exactly `bits` bits, such as 7680 for 192-bit
    /// security or 15360 for 256. The time grows with the fourth power of `bits`.
    ///
    /// # Errors
    ///
    /// If `bits` is below [`MODULUS_BITS`] or above [`MAX_MODULUS_BITS`].
    pub fn generate_with_bits(bits: usize, rng: &mut impl CryptoRng) -> Result<Self> {
        Security::Required.check_size(bits)?;
        Ok(Self::search(bits, Security::Required, Backend::select(), rng))
    }

    /// A new key with a modulus of exactly `bits` bits, however few.
    ///
    /// # Errors
    ///
    /// If `bits` is below 16 or above [`MAX_MODULUS_BITS`].
    pub fn generate_insecure(bits: usize, rng: &mut impl CryptoRng) -> Result<Self> {
        if !(MIN_GENERATED_BITS..=MAX_MODULUS_BITS).contains(&bits) {
            return Err(Error::CannotGenerate { bits });
        }
        Ok(Self::search(bits, Security::Waived, Backend::select(), rng))
    }

    /// The key with `N = pq`.
    ///
    /// # Errors
    ///
    /// As [`Self::from_primes_insecure`]; also if N is shorter than
    /// [`MODULUS_BITS`], a prime is shorter than half of that, or the primes are
    /// close enough for Fermat's factoring method.
    pub fn from_primes(p: &BigUint, q: &BigUint) -> Result<Self> {
        Self::new(&limbs(p), &limbs(q), Security::Required, Backend::select())
    }

    /// As [`Self::from_primes`], for a modulus that may be easy to factor.
    ///
    /// # Errors
    ///
    /// Unless p and q are distinct odd primes, N is prime to `(p - 1)(q - 1)`,
    /// and N has at most [`MAX_MODULUS_BITS`] bits.
    pub fn from_primes_insecure(p: &BigUint, q: &BigUint) -> Result<Self> {
        Self::new(&limbs(p), &limbs(q), Security::Waived, Backend::select())
    }

    pub(crate) fn search(
        bits: usize,
        security: Security,
        backend: Backend,
        rng: &mut impl CryptoRng,
    ) -> Self {
        loop {
            let [p, q] = if bits.is_multiple_of(2) {
                random_primes(bits / 2, backend, rng)
            } else {
                [bits / 2 + 1, bits / 2].map(|bits| {
                    let [prime] = random_primes(bits, backend, rng);
                    prime
                })
            };
            // At real sizes a pair is refused with negligible probability.
            let public = PublicKey::new(&p.times(&q).to_biguint(), security, backend);
            if let Ok(key) = public.and_then(|public| Self::with_primes(public, &p, &q, security)) {
                return key;
            }
        }
    }

    pub(crate) fn new(p: &Nat, q: &Nat, security: Security, backend: Backend) -> Result<Self> {
        let longest = p.bits().max(q.bits());
        if longest > MAX_MODULUS_BITS {
            return Err(Error::UnsupportedModulusSize { bits: longest });
        }
        let public = PublicKey::new(&p.times(q).to_biguint(), security, backend)?;
        if !is_odd_prime(p, backend) {
            return Err(invalid("p is not prime"));
        }
        if !is_odd_prime(q, backend) {
            return Err(invalid("q is not prime"));
        }
        Self::with_primes(public, p, q, security)
    }

    /// The key for `public`, whose factors p and q are known to be prime.
    fn with_primes(public: PublicKey, p: &Nat, q: &Nat, security: Security) -> Result<Self> {
        let equal = || invalid("p and q are equal");
        let p_factor = Factor::new(p, q).ok_or_else(equal)?;
        let q_factor = Factor::new(q, p).ok_or_else(equal)?;
        let (p, q) = (p_factor, q_factor);
        if p.prime.reduce(q.prime.value()) == p.prime.one()
            || q.prime.reduce(p.prime.value()) == q.prime.one()
        {
            return Err(invalid("N shares a factor with (p - 1)(q - 1)"));
        }
        if security == Security::Required {
            check_hard_to_factor(p.prime.value(), q.prime.value())?;
        }

        let q_squared = p.square.reduce(q.square.value());
        let q_squared_inverse = p.square.invert(&q_squared).ok_or_else(equal)?;
        Ok(Self { public, p, q, q_squared_inverse })
    }

    /// The public half of this key.
    pub fn public_key(&self) -> &PublicKey {
        &self.public
    }

    /// Encrypts with the same distribution as [`PublicKey::encrypt`], in about a
    /// third of the time: `r^N` is drawn modulo p² and q² apart.
    ///
    /// # Errors
    ///
    /// If a plaintext is not below N.
    pub fn encrypt(
        &self,
        plaintexts: &[BigUint],
        rng: &mut impl CryptoRng,
    ) -> Result<Vec<Ciphertext>> {
        let public = &self.public;
        let plaintexts = public.plaintexts(plaintexts)?;
        let [modulo_p, modulo_q] = [&self.p, &self.q]
            .map(|factor| factor.random_nth_powers(plaintexts.len(), public.backend(), rng));
        let (p_squared, q_squared) = (&self.p.square, &self.q.square);
        let zeros: Vec<Nat> = (modulo_p.par_iter().zip(&modulo_q))
            .map(|(a, b)| {
                combine((a, p_squared), (b, q_squared), &self.q_squared_inverse)
                    .resized(public.n_squared().width())
            })
            .collect();
        Ok(public.shift(zeros.par_iter(), &plaintexts))
    }

    /// The plaintext of each ciphertext, below N.
    ///
    /// # Errors
    ///
    /// If a ciphertext is under another key.
    pub fn decrypt(&self, ciphertexts: &[Ciphertext]) -> Result<Vec<BigUint>> {
        let values = self.public.values(ciphertexts)?;
        let (p, q, backend) = (&self.p, &self.q, self.public.backend());
        let (modulo_p, modulo_q) =
            rayon::join(|| p.decrypt(&values, backend), || q.decrypt(&values, backend));
        let plaintexts = (modulo_p.par_iter().zip(&modulo_q))
            .map(|(a, b)| combine((a, &p.prime), (b, &q.prime), &p.cofactor_inverse).to_biguint());
        Ok(plaintexts.collect())
    }

    pub(crate) fn primes(&self) -> [&Nat; 2] {
        [self.p.prime.value(), self.q.prime.value()]
    }
}

impl Factor {
    /// `None` if p divides q.
    fn new(p: &Nat, q: &Nat) -> Option<Self> {
        let prime = Modulus::new(p);
        Some(Self {
            cofactor_inverse: prime.invert(&prime.reduce(q))?,
            square: prime.squared(),
            prime,
        })
    }

    /// The plaintexts modulo p.
    ///
    /// Modulo p² the units have order `p(p - 1)`, so the power `p - 1` removes
    /// `r^N` and leaves `1 + m(p - 1)N = 1 - mqp`.
    fn decrypt(&self, ciphertexts: &[&Nat], backend: Backend) -> Vec<Nat> {
        let (p, square) = (&self.prime, &self.square);
        let bases: Vec<Nat> = ciphertexts.par_iter().map(|c| square.reduce(c)).collect();
        let powers = self.powers(&bases, &p.value().minus(&p.one()), backend);
        let plaintexts = powers.par_iter().map(|power| {
            let mq = p.divide_exact(&square.sub(&square.one(), power));
            p.mul(&mq, &self.cofactor_inverse)
        });
        plaintexts.collect()
    }

    /// `r^N mod p²` for independent uniform units r.
    ///
    /// That is `s^p` for `s = r^q`, and depends on s modulo p only. As q is prime
    /// to `p - 1`, s is a uniform unit modulo p too, so it is drawn directly.
    fn random_nth_powers(
        &self,
        count: usize,
        backend: Backend,
        rng: &mut impl CryptoRng,
    ) -> Vec<Nat> {
        let bases: Vec<Nat> = (0..count).map(|_| self.prime.random_non_zero(rng)).collect();
        self.powers(&bases, self.prime.value(), backend)
    }

    /// Each base to a secret exponent that is no longer than p, modulo p².
    fn powers(&self, bases: &[Nat], exponent: &Nat, backend: Backend) -> Vec<Nat> {
        let exponents = Exponents::Shared { exponent, bits: self.prime.bits() };
        backend.powers_modulo_square((&self.prime, &self.square), &Vec::from_iter(bases), exponents)
    }
}

/// The number below `AB` that is a modulo A and b modulo B, from `1/B mod A`
/// (Garner's formula).
fn combine((a, mod_a): (&Nat, &Modulus), (b, mod_b): (&Nat, &Modulus), b_inverse: &Nat) -> Nat {
    let multiple = mod_a.mul(&mod_a.sub(a, &mod_a.reduce(b)), b_inverse);
    multiple.times(mod_b.value()).plus(b)
}

/// Refuses a short prime, and primes that agree on their top hundred bits.
fn check_hard_to_factor(p: &Nat, q: &Nat) -> Result<()> {
    let (small, large) = if p.is_below(q) { (p, q) } else { (q, p) };
    let reason = if small.bits() < MODULUS_BITS / 2 {
        "one prime is too short"
    } else if large.minus(small).bits() <= large.bits() - 100 {
        "its primes are too close together"
    } else {
        return Ok(());
    };
    Err(Error::WeakModulus { reason })
}

fn invalid(reason: &'static str) -> Error {
    Error::InvalidKey { reason }
}

fn limbs(value: &BigUint) -> Nat {
    Nat::from_biguint(value, bit_length(value).div_ceil(64))
}

/// Every secret field is made of limbs that wipe themselves.
impl ZeroizeOnDrop for SecretKey {}

impl fmt::Debug for SecretKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SecretKey").field("public", &self.public).finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{backends, big, rng};

    /// The tests of the public API run on one back end. This one ties the others to it.
    #[test]
    fn results_depend_on_neither_the_back_end_nor_the_threads() {
        // The primes of the longer key are sought in batches.
        for (bits, count) in [(301, 19), (2048, 3)] {
            let results = |backend| {
                let rng = &mut rng();
                let secret = SecretKey::search(bits, Security::Waived, backend, rng);
                let (public, m) = (secret.public_key(), Vec::from_iter((0..count).map(big)));
                let c = secret.encrypt(&m, rng).unwrap();
                let c = public.rerandomise(&public.mul_scalars(&c, &m, 5).unwrap(), rng).unwrap();
                assert_eq!(secret.decrypt(&c).unwrap(), Vec::from_iter(m.iter().map(|m| m * m)));
                public.ciphertexts_to_bytes(&c).unwrap()
            };
            let one_thread = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
            let expected = one_thread.install(|| results(Backend::select()));
            for backend in backends() {
                assert!(results(backend) == expected, "{backend:?} at {bits} bits");
            }
        }
    }
}
