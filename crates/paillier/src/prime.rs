//! Primality testing and the search for primes.
//!
//! The powers are computed in a fixed sequence, but the rest is not: trial
//! division uses the processor's divider, and the number of squarings in
//! Miller-Rabin reveals the power of two in `p - 1`.

use std::sync::LazyLock;

use rand_chacha::ChaCha20Rng;
use rand_chacha::rand_core::{CryptoRng, SeedableRng};
use zeroize::Zeroizing;

use crate::arith::{Backend, Exponents, Modulus, Nat};

/// A composite passes a round with probability below 1/4, so all with 2^-128.
const ROUNDS: usize = 64;

/// Trial division tries the primes below this bound.
const TRIAL_BOUND: u64 = 1 << 12;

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
///
/// The bases come from a hash of `n`. The answer is thus reproducible, and
/// whoever chooses `n` cannot choose them.
pub(crate) fn is_odd_prime(n: &Nat, backend: Backend) -> bool {
    if n.bits() < 2 {
        return false;
    }
    if let Some(factor) = small_factor(n) {
        return factor != 2 && *n == Nat::from_word(factor, 1);
    }

    let mut hasher = Zeroizing::new(blake3::Hasher::new_derive_key("upsu Miller-Rabin bases"));
    for limb in n.iter() {
        hasher.update(&limb.to_le_bytes());
    }
    let mut rng = ChaCha20Rng::from_seed(hasher.finalize().into());
    let modulus = Modulus::new(n);
    // Nearly every composite fails the first round, so it runs alone.
    [1, ROUNDS - 1].into_iter().all(|rounds| {
        let draw = |_| modulus.random_non_zero(&mut rng);
        let bases: Vec<Nat> = (0..rounds).map(draw).collect();
        passes_miller_rabin(&modulus, &bases, backend)
    })
}

/// With `n - 1 = d * 2^s` and d odd: whether each base a has `a^d = 1`, or
/// `a^(d * 2^i) = -1` for some i below s.
fn passes_miller_rabin(n: &Modulus, bases: &[Nat], backend: Backend) -> bool {
    let minus_one = n.value().minus(&n.one());
    let s = (1..).take_while(|&i| minus_one.window(i, 1) == 0).count() + 1;
    let mut d = Nat::zero(n.width());
    for i in (0..n.bits()).step_by(32) {
        d.set_bits(i, minus_one.window(s + i, 32));
    }

    let powers = backend.powers(n, bases, Exponents::Shared(&d), n.bits());
    powers.into_iter().all(|mut power| {
        let mut passes = power == n.one();
        for _ in 0..s {
            passes |= power == minus_one;
            power = n.mul(&power, &power);
        }
        passes
    })
}

/// A uniform prime among those of `bits` bits whose top two bits are set. The
/// length of a product of two such primes is the sum of their lengths.
///
/// Each candidate is drawn afresh, so the rejected ones say nothing of the result.
pub(crate) fn random_prime(bits: usize, backend: Backend, rng: &mut impl CryptoRng) -> Nat {
    loop {
        let mut candidate = Nat::random(bits, rng);
        candidate.set_bits(bits - 2, 0b11);
        candidate.set_bits(0, 1);
        if is_odd_prime(&candidate, backend) {
            return candidate;
        }
    }
}
