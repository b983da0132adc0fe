//! Primality, and the search for primes with roots of unity.

use crate::Modulus;

const SMALL_PRIMES: [u64; 15] = [2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37, 41, 43, 47];
/// Miller-Rabin with Sinclair's bases is exact below `2^64`.
const BASES: [u64; 7] = [2, 325, 9375, 28_178, 450_775, 9_780_504, 1_795_265_022];

/// Whether `n` is prime. The answer is exact.
pub fn is_prime(n: u64) -> bool {
    if n < 2 || SMALL_PRIMES.iter().any(|&prime| n.is_multiple_of(prime)) {
        return SMALL_PRIMES.contains(&n);
    }
    let modulus = Modulus::portable(n);
    let twos = (n - 1).trailing_zeros();
    BASES.iter().map(|base| base % n).filter(|&base| base != 0).all(|base| {
        let start = modulus.pow(base, (n - 1) >> twos);
        let squares = std::iter::successors(Some(start), |&x| Some(modulus.mul(x, x)));
        start == 1 || squares.take(twos as usize).any(|x| x == n - 1)
    })
}

/// The primes `q >= bound` with `q = 1 mod order`, in increasing order. An order of 0 counts as 1.
pub fn primes_above(bound: u64, order: u64) -> impl Iterator<Item = u64> {
    let order = order.max(1);
    (bound.saturating_sub(1).div_ceil(order)..=(u64::MAX - 1) / order)
        .map(move |k| k * order + 1)
        .filter(|&q| is_prime(q))
}

/// The primes `q < bound` with `q = 1 mod order`, in decreasing order. An order of 0 counts as 1.
pub fn primes_below(bound: u64, order: u64) -> impl Iterator<Item = u64> {
    let order = order.max(1);
    (0..=bound.saturating_sub(2) / order).rev().map(move |k| k * order + 1).filter(|&q| is_prime(q))
}
