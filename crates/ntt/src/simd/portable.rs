//! Vectors of one word, in plain Rust. It alone serves moduli of more than 50 bits.

use super::{Factor, MAX_SUMMANDS, SHORT_SUMMANDS, Simd};
use crate::Modulus;

#[derive(Clone, Copy)]
pub(crate) struct Portable(pub(crate) Modulus);

impl Simd for Portable {
    const WIDTH: usize = 1;
    const RADIX: usize = 4;
    type Vector = u64;
    type Sum = u128;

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
    fn start_sum(self, x: u64) -> u128 {
        u128::from(x)
    }

    #[inline(always)]
    fn accumulate(self, sum: u128, a: u64, b: u64) -> u128 {
        sum + u128::from(a) * u128::from(b)
    }

    /// The start and the operands are below `2^(bits + 1)`, so `2^(126 - 2 bits)` products fit.
    /// Nothing adds two residues of 64 bits, and then one product fits.
    #[inline(always)]
    fn carry_interval(self) -> usize {
        1 << 126u32.saturating_sub(2 * self.0.bits()).min(MAX_SUMMANDS.ilog2())
    }

    #[inline(always)]
    fn reduce_sum(self, sum: u128) -> u64 {
        let high = self.0.reduce((sum >> 64) as u64);
        self.0.div_rem(u128::from(high) << 64 | u128::from(sum as u64)).1
    }

    /// One division will do, if `(SHORT_SUMMANDS + 1) q^2` is at most `2^64 q`.
    #[inline(always)]
    fn reduce_short_sum(self, sum: u128) -> u64 {
        if self.modulus() <= u64::MAX / (SHORT_SUMMANDS as u64 + 1) {
            self.0.div_rem(sum).1
        } else {
            self.reduce_sum(sum)
        }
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
