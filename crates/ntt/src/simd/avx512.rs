//! Vectors of eight 52-bit integers, with AVX-512 IFMA.
#![allow(unsafe_code)]

use std::arch::x86_64::*;

use super::{Factor, Kernel, MAX_SUMMANDS, Simd};
use crate::Modulus;

const MASK: u64 = (1 << 52) - 1;
/// With a modulus of this many bits, [`MAX_SUMMANDS`] products below `4q^2` stay below `2^104`.
const ALWAYS_SHORT_BITS: u32 = (104 - 2 - MAX_SUMMANDS.ilog2()) / 2;

pub(super) fn is_available() -> bool {
    is_x86_feature_detected!("avx512f") && is_x86_feature_detected!("avx512ifma")
}

pub(super) fn run(q: Modulus, kernel: impl Kernel) {
    #[target_feature(enable = "avx512f,avx512ifma")]
    fn enabled(q: Modulus, kernel: impl Kernel) {
        let (radix, prepare) = (q.reduce(1 << 52), Avx512::prepare);
        let weights = [prepare(q, 1), prepare(q, radix), prepare(q, q.mul(radix, radix))];
        kernel.run(Avx512 { q: q.value(), weights });
    }
    assert!(is_available());
    // SAFETY: the line above found the instructions.
    unsafe { enabled(q, kernel) }
}

/// Only `run` builds one, so holding one proves that the processor has the instructions.
#[derive(Clone, Copy)]
struct Avx512 {
    q: u64,
    /// `1`, `2^52` and `2^104` modulo `q`.
    weights: [Factor<u64>; 3],
}

impl Avx512 {
    /// Picks each element from the sixteen of `a` and `b`.
    #[inline(always)]
    fn pick(self, a: __m512i, b: __m512i, elements: [u64; 8]) -> __m512i {
        // SAFETY: `self` proves that the instructions exist.
        unsafe { _mm512_permutex2var_epi64(a, self.load(&elements), b) }
    }
}

impl Simd for Avx512 {
    const WIDTH: usize = 8;
    const RADIX: usize = 8;
    type Vector = __m512i;
    /// The sums of the low and of the high 52 bits of the products.
    type Sum = (__m512i, __m512i);

    #[inline(always)]
    fn prepare(q: Modulus, w: u64) -> Factor<u64> {
        Factor { value: w, ratio: q.div_rem(u128::from(w) << 52).0 }
    }

    #[inline(always)]
    fn modulus(self) -> __m512i {
        self.splat(self.q)
    }

    #[inline(always)]
    fn splat(self, x: u64) -> __m512i {
        // SAFETY: `self` proves that the instructions exist.
        unsafe { _mm512_set1_epi64(x as i64) }
    }

    #[inline(always)]
    fn load(self, words: &[u64]) -> __m512i {
        // SAFETY: the instructions exist, and the index checks that there are eight words.
        unsafe { _mm512_loadu_si512(words[..8].as_ptr().cast()) }
    }

    #[inline(always)]
    fn store(self, words: &mut [u64], x: __m512i) {
        // SAFETY: the instructions exist, and the index checks that there are eight words.
        unsafe { _mm512_storeu_si512(words[..8].as_mut_ptr().cast(), x) }
    }

    #[inline(always)]
    fn fetch_ahead(self, words: &[u64]) {
        super::prefetch::fetch_ahead(words);
    }

    #[inline(always)]
    fn repeat(self, prepared: &[u64]) -> __m512i {
        let start = prepared.as_ptr();
        match prepared.len() {
            1 => self.splat(prepared[0]),
            // SAFETY: the instructions exist, and this reads the two words that there are.
            2 => unsafe { _mm512_broadcast_i32x4(_mm_loadu_si128(start.cast())) },
            // SAFETY: the instructions exist, and this reads the four words that there are.
            4 => unsafe { _mm512_broadcast_i64x4(_mm256_loadu_si256(start.cast())) },
            _ => self.load(prepared),
        }
    }

    #[inline(always)]
    fn zip(self, a: __m512i, b: __m512i) -> (__m512i, __m512i) {
        (self.pick(a, b, [0, 8, 1, 9, 2, 10, 3, 11]), self.pick(a, b, [4, 12, 5, 13, 6, 14, 7, 15]))
    }

    #[inline(always)]
    fn unzip(self, a: __m512i, b: __m512i) -> (__m512i, __m512i) {
        (self.pick(a, b, [0, 2, 4, 6, 8, 10, 12, 14]), self.pick(a, b, [1, 3, 5, 7, 9, 11, 13, 15]))
    }

    #[inline(always)]
    fn add(self, a: __m512i, b: __m512i) -> __m512i {
        // SAFETY: `self` proves that the instructions exist.
        unsafe { _mm512_add_epi64(a, b) }
    }

    #[inline(always)]
    fn sub(self, a: __m512i, b: __m512i) -> __m512i {
        // SAFETY: `self` proves that the instructions exist.
        unsafe { _mm512_sub_epi64(a, b) }
    }

    #[inline(always)]
    fn reduce_once(self, x: __m512i, bound: __m512i) -> __m512i {
        // SAFETY: `self` proves that the instructions exist.
        unsafe { _mm512_min_epu64(x, self.sub(x, bound)) }
    }

    /// The portable product with `2^52` for `2^64`. It reads the low 52 bits of `x` only.
    #[inline(always)]
    fn mul_lazy(self, x: __m512i, w: Factor<__m512i>) -> __m512i {
        let (zero, minus_q) = (self.splat(0), self.splat(self.q.wrapping_neg()));
        // SAFETY: `self` proves that the instructions exist.
        unsafe {
            let quotient = _mm512_madd52hi_epu64(zero, x, w.ratio);
            let product = _mm512_madd52lo_epu64(zero, x, w.value);
            _mm512_and_si512(_mm512_madd52lo_epu64(product, quotient, minus_q), self.splat(MASK))
        }
    }

    /// Shoup's products, of which the two in each part share their last step.
    #[inline(always)]
    fn complex_product(self, [x, y]: [__m512i; 2], w: [Factor<__m512i>; 3]) -> [__m512i; 2] {
        let (zero, minus_q) = (self.splat(0), self.splat(self.q.wrapping_neg()));
        let (both, mut parts) = (self.add(x, y), [y, x]);
        // SAFETY: `self` proves that the instructions exist.
        unsafe {
            let shared_quotient = _mm512_madd52hi_epu64(zero, both, w[0].ratio);
            let shared = _mm512_madd52lo_epu64(zero, both, w[0].value);
            for (part, w) in parts.iter_mut().zip(&w[1..]) {
                let quotient = _mm512_madd52hi_epu64(shared_quotient, *part, w.ratio);
                let sum = _mm512_madd52lo_epu64(shared, *part, w.value);
                let remainder = _mm512_madd52lo_epu64(sum, quotient, minus_q);
                *part = _mm512_and_si512(remainder, self.splat(MASK));
            }
        }
        parts
    }

    #[inline(always)]
    fn start_sum(self, x: __m512i) -> Self::Sum {
        (x, self.splat(0))
    }

    #[inline(always)]
    fn accumulate(self, (low, high): Self::Sum, a: __m512i, b: __m512i) -> Self::Sum {
        // SAFETY: `self` proves that the instructions exist.
        unsafe { (_mm512_madd52lo_epu64(low, a, b), _mm512_madd52hi_epu64(high, a, b)) }
    }

    /// Folds what exceeds 52 bits of the high sum into the low one, which leaves a short sum.
    #[inline(always)]
    fn reduce_sum(self, (low, high): Self::Sum) -> __m512i {
        if self.q >> ALWAYS_SHORT_BITS == 0 {
            return self.reduce_short_sum((low, high));
        }
        // SAFETY: `self` proves that the instructions exist.
        let (low, high, top) = unsafe {
            let (high, mask) = (self.add(high, _mm512_srli_epi64::<52>(low)), self.splat(MASK));
            (
                _mm512_and_si512(low, mask),
                _mm512_and_si512(high, mask),
                _mm512_srli_epi64::<52>(high),
            )
        };
        let top = self.mul_mod(top, self.broadcast(self.weights[2]));
        self.add_mod(self.reduce_short_sum((low, high)), top)
    }

    /// Two digits of 52 bits, each with Shoup's product by its weight. They share the last step.
    #[inline(always)]
    fn reduce_short_sum(self, (low, high): Self::Sum) -> __m512i {
        let (one, radix) = (self.broadcast(self.weights[0]), self.broadcast(self.weights[1]));
        // SAFETY: `self` proves that the instructions exist.
        let sum = unsafe {
            let high = self.add(high, _mm512_srli_epi64::<52>(low));
            let quotient = _mm512_madd52hi_epu64(self.splat(0), low, one.ratio);
            let quotient = _mm512_madd52hi_epu64(quotient, high, radix.ratio);
            let sum = _mm512_madd52lo_epu64(low, high, radix.value);
            let sum = _mm512_madd52lo_epu64(sum, quotient, self.splat(self.q.wrapping_neg()));
            _mm512_and_si512(sum, self.splat(MASK))
        };
        self.reduce_once(self.reduce_once(sum, self.splat(2 * self.q)), self.modulus())
    }
}
