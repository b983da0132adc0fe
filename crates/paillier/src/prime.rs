//! Primality testing and the search for primes.
//!
//! The powers are computed in a fixed sequence, but the rest is not: trial
//! division uses the processor's divider, and the number of squarings in
//! Miller-Rabin reveals the power of two in `p - 1`.

use std::array::from_fn;
use std::iter::repeat_with;
use std::ops::Range;
use std::sync::LazyLock;

use rand_chacha::ChaCha20Rng;
use rand_chacha::rand_core::{CryptoRng, SeedableRng};
use zeroize::Zeroizing;

use crate::arith::{Backend, Exponents, Modulus, Nat};

/// A composite passes a round with probability below 1/4, so all with 2^-128.
const ROUNDS: usize = 64;

/// Trial division tries the primes below this bound.
const TRIAL_BOUND: u64 = 1 << 12;

/// The candidates that are tested together, to fill vectors and threads. It depends
/// on neither, so that a seed gives the same key everywhere.
const BATCH: usize = 32;

/// Shorter primes are so dense that much of a batch would be wasted.
const BATCHED_FROM_BITS: usize = 1024;

static SMALL_PRIMES: LazyLock<Vec<u64>> =
    LazyLock::new(|| (2..TRIAL_BOUND).filter(|&n| (2..=n.isqrt()).all(|d| n % d != 0)).collect());

/// The least prime below [`TRIAL_BOUND`] that divides `n`.
pub(crate) fn small_factor(n: &Nat) -> Option<u64> {
    SMALL_PRIMES.iter().copied().find(|&prime| {
        let halves = n.iter().rev().flat_map(|&x| [x >> 32, x & 0xffff_ffff]);
        halves.fold(0, |rest, half| (rest << 32 | half) % prime) == 0
    })
}

/// Whether `n` is an odd prime, by trial division and Miller-Rabin.
pub(crate) fn is_odd_prime(n: &Nat, backend: Backend) -> bool {
    by_trial_division(n).unwrap_or_else(|| {
        let candidate = Candidate::new(n);
        candidate.passes(0..1, backend) && candidate.passes(1..ROUNDS, backend)
    })
}

/// Independent uniform primes among those of `bits` bits whose top two bits are
/// set. The length of a product of two such primes is the sum of their lengths.
///
/// Each candidate is drawn afresh, so the rejected ones say nothing of the result,
/// which is the first primes drawn.
pub(crate) fn random_primes<const COUNT: usize>(
    bits: usize,
    backend: Backend,
    rng: &mut impl CryptoRng,
) -> [Nat; COUNT] {
    let batch = if bits < BATCHED_FROM_BITS { 1 } else { BATCH };
    let mut draw = || {
        let mut n = Nat::random(bits, rng);
        n.set_bits(bits - 2, 0b11);
        n.set_bits(0, 1);
        n
    };
    let mut next_batch = || {
        let sieved = repeat_with(&mut draw).filter(|n| by_trial_division(n) != Some(false));
        let candidates: Vec<_> = sieved.take(batch).map(|n| Candidate::new(&n)).collect();
        // Nearly every composite fails the first round, so the candidates take it together.
        let passed = miller_rabin(&Vec::from_iter(candidates.iter().map(|n| (n, 0))), backend);
        candidates.into_iter().zip(passed).filter_map(|(n, passed)| passed.then_some(n))
    };
    let mut primes =
        repeat_with(&mut next_batch).flatten().filter(|n| n.passes(1..ROUNDS, backend));
    from_fn(|_| primes.next().expect("the search has no end").modulus.value().clone())
}

/// Whether `n` is an odd prime, if it is small or has a small factor.
fn by_trial_division(n: &Nat) -> Option<bool> {
    if n.bits() < 2 {
        return Some(false);
    }
    small_factor(n).map(|factor| factor != 2 && *n == Nat::from_word(factor, 1))
}

/// An odd number n above 1, with `n - 1 = d * 2^s` and d odd.
struct Candidate {
    modulus: Modulus,
    minus_one: Nat,
    d: Nat,
    s: usize,
}

impl Candidate {
    fn new(n: &Nat) -> Self {
        let modulus = Modulus::new(n);
        let minus_one = modulus.value().minus(&modulus.one());
        let s = (1..).take_while(|&i| minus_one.window(i, 1) == 0).count() + 1;
        let mut d = Nat::zero(modulus.width());
        for i in (0..modulus.bits()).step_by(32) {
            d.set_bits(i, minus_one.window(s + i, 32));
        }
        Self { modulus, minus_one, d, s }
    }

    fn passes(&self, rounds: Range<usize>, backend: Backend) -> bool {
        let tests: Vec<_> = rounds.map(|round| (self, round)).collect();
        miller_rabin(&tests, backend).into_iter().all(|passed| passed)
    }

    /// The base of a round comes from a hash of n. The answer is thus
    /// reproducible, and whoever chooses n cannot choose the bases.
    fn base(&self, round: usize) -> Nat {
        let mut hasher = Zeroizing::new(blake3::Hasher::new_derive_key("upsu Miller-Rabin bases"));
        for word in self.modulus.value().iter().chain([&(round as u64)]) {
            hasher.update(&word.to_le_bytes());
        }
        self.modulus.random_non_zero(&mut ChaCha20Rng::from_seed(hasher.finalize().into()))
    }

    /// From `a^d`: whether it is 1, or `a^(d * 2^i) = -1` for some i below s.
    fn accepts(&self, mut power: Nat) -> bool {
        let mut passes = power == self.modulus.one();
        for _ in 0..self.s {
            passes |= power == self.minus_one;
            power = self.modulus.mul(&power, &power);
        }
        passes
    }
}

/// Whether each candidate passes the round beside it. All have one bit length.
fn miller_rabin(tests: &[(&Candidate, usize)], backend: Backend) -> Vec<bool> {
    let moduli: Vec<_> = tests.iter().map(|(n, _)| &n.modulus).collect();
    let bases: Vec<_> = tests.iter().map(|(n, round)| n.base(*round)).collect();
    let exponents: Vec<_> = tests.iter().map(|(n, _)| n.d.clone()).collect();
    let exponents = Exponents::Each { exponents: &exponents, bits: moduli[0].bits() };
    let powers = backend.powers(&moduli, &Vec::from_iter(&bases), exponents);
    tests.iter().zip(powers).map(|((n, _), power)| n.accepts(power)).collect()
}

#[cfg(test)]
mod tests {
    use std::convert::Infallible;

    use rand_chacha::rand_core::{TryCryptoRng, TryRng};

    use super::*;
    use crate::testing::{backends, big, nat};

    /// A generator that returns the given words.
    struct Scripted<I>(I);

    impl<I: Iterator<Item = u64>> TryRng for Scripted<I> {
        type Error = Infallible;

        fn try_next_u64(&mut self) -> Result<u64, Infallible> {
            Ok(self.0.next().expect("the script is long enough"))
        }

        fn try_next_u32(&mut self) -> Result<u32, Infallible> {
            unreachable!("numbers are drawn in whole limbs")
        }

        fn try_fill_bytes(&mut self, _: &mut [u8]) -> Result<(), Infallible> {
            unreachable!("numbers are drawn in whole limbs")
        }
    }

    impl<I: Iterator<Item = u64>> TryCryptoRng for Scripted<I> {}

    #[test]
    fn primality_matches_trial_division() {
        // The second range holds 4099^2, the least composite left to Miller-Rabin.
        for n in (0..4200).chain(16_801_000..16_802_000u64) {
            let expected = n > 2 && (2..=n.isqrt()).all(|d| n % d != 0);
            for backend in backends() {
                assert_eq!(is_odd_prime(&nat(&big(n)), backend), expected, "{n}");
            }
        }
    }

    #[test]
    fn pseudoprimes_are_composite_and_awkward_primes_are_prime() {
        let composites = [
            // A Carmichael number, (6k + 1)(12k + 1)(18k + 1).
            big(4261 * 8521 * 12781),
            // A strong pseudoprime to each prime base up to 31.
            big(149_491 * 747_451 * 34_233_211),
            (big(1) << 67) - 1u8,
        ];
        // The last two have 32 and 96 factors of two in p - 1.
        let primes = [
            (big(1) << 521) - 1u8,
            big(u64::MAX - (1 << 32) + 2),
            (big(1) << 224) - (big(1) << 96) + 1u8,
        ];
        for backend in backends() {
            assert!(!composites.iter().any(|n| is_odd_prime(&nat(n), backend)));
            assert!(primes.iter().all(|n| is_odd_prime(&nat(n), backend)));
        }
    }

    /// A random composite next to never passes a round, so the search is fed some that do.
    #[test]
    fn the_search_runs_every_round() {
        let is_prime = |n| is_odd_prime(&nat(&big(n)), Backend::Portable);
        let factors = (10_243..11_580).step_by(4).filter(|&p| is_prime(p) && is_prime(2 * p - 1));
        let liars: Vec<u64> = factors.map(|p| p * (2 * p - 1)).collect();
        let passes_once = |&n: &u64| Candidate::new(&nat(&big(n))).passes(0..1, Backend::Portable);
        assert!(liars.iter().any(passes_once));

        let (bits, prime) = (28, (1 << 28) - 57);
        let words = liars.into_iter().chain([prime]).map(|n| n << (64 - bits));
        let [found] = random_primes(bits, Backend::Portable, &mut Scripted(words));
        assert_eq!(found.to_biguint(), big(prime), "every round of Miller-Rabin");
    }

    #[test]
    fn composites_with_the_most_liars_are_caught() {
        // For p = 3 mod 4 and 2p - 1 both prime, a quarter of all bases lie about their product.
        let backend = Backend::select();
        let is_prime = |n| is_odd_prime(&nat(&big(n)), backend);
        let factors = (4099..).step_by(4).filter(|&p| is_prime(p) && is_prime(2 * p - 1));
        for p in factors.take(40) {
            assert!(!is_prime(p * (2 * p - 1)), "{p}");
        }
    }
}
