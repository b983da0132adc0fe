//! One lane, in plain Rust. It alone serves moduli of more than 50 bits.

use super::{Factor, Lanes};
use crate::Modulus;

#[derive(Clone, Copy)]
pub(crate) struct Portable(pub(crate) Modulus);

impl Lanes for Portable {
    const WIDTH: usize = 1;
    const RADIX: usize = 4;
    type Vector = u64;
    /// The sum modulo `2^128`, and the number of times that it wrapped.
    type Sum = (u128, u64);

    #[inline(always)]
    fn prepare(q: Modulus, w: u64) -> Factor<u64> {
        Factor { value: w, ratio: q.div_rem(u128::from(w) << 64).0 }
    }

    #[inline(always)]
    fn modulus(self) -> u64 {
        self.0.value()
    }

    #[inline(always)]
    fn splat(self, x: u64) -> u64 {
        x
    }

    #[inline(always)]
    fn load(self, words: &[u64]) -> u64 {
        words[0]
    }

    #[inline(always)]
    fn store(self, words: &mut [u64], x: u64) {
        words[0] = x;
    }

    #[inline(always)]
    fn repeat(self, prepared: &[u64]) -> u64 {
        prepared[0]
    }

    #[inline(always)]
    fn zip(self, a: u64, b: u64) -> (u64, u64) {
        (a, b)
    }

    #[inline(always)]
    fn unzip(self, a: u64, b: u64) -> (u64, u64) {
        (a, b)
    }

    #[inline(always)]
    fn add(self, a: u64, b: u64) -> u64 {
        a + b
    }

    #[inline(always)]
    fn sub(self, a: u64, b: u64) -> u64 {
        a - b
    }

    #[inline(always)]
    fn reduce_once(self, x: u64, bound: u64) -> u64 {
        x.min(x.wrapping_sub(bound))
    }

    /// The ratio is `w * 2^64 / q` less a fraction, so the quotient falls short of `x * w / q` by
    /// less than 2 and the remainder is below `2q`. Its low word is all of it when `q < 2^63`.
    #[inline(always)]
    fn mul_lazy(self, x: u64, w: Factor<u64>) -> u64 {
        let quotient = ((u128::from(x) * u128::from(w.ratio)) >> 64) as u64;
        let remainder = x.wrapping_mul(w.value).wrapping_sub(quotient.wrapping_mul(self.modulus()));
        debug_assert!(remainder < 2 * self.modulus());
        remainder
    }

    #[inline(always)]
    fn empty_sum(self) -> Self::Sum {
        (0, 0)
    }

    #[inline(always)]
    fn accumulate(self, (sum, wraps): Self::Sum, a: u64, b: u64) -> Self::Sum {
        let (sum, wrapped) = sum.overflowing_add(u128::from(a) * u128::from(b));
        (sum, wraps + u64::from(wrapped))
    }

    /// A sum of `k` products below `4q^2` wraps at most `4kq^2 / 2^128` times: fewer than `q`.
    #[inline(always)]
    fn reduce_sum(self, (sum, wraps): Self::Sum) -> u64 {
        let high = self.0.div_rem(u128::from(wraps) << 64 | sum >> 64).1;
        self.0.div_rem(u128::from(high) << 64 | u128::from(sum as u64)).1
    }

    // The three defaults need `2q` to fit a word; these do not.

    #[inline(always)]
    fn add_mod(self, a: u64, b: u64) -> u64 {
        self.0.add(a, b)
    }

    #[inline(always)]
    fn sub_mod(self, a: u64, b: u64) -> u64 {
        self.0.sub(a, b)
    }

    #[inline(always)]
    fn mul_mod(self, x: u64, w: Factor<u64>) -> u64 {
        if self.modulus() >> 63 == 0 {
            self.reduce_once(self.mul_lazy(x, w), self.modulus())
        } else {
            self.0.mul(x, w.value)
        }
    }
}
