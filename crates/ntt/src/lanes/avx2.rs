//! Four lanes of integers held in doubles, with AVX2 and FMA.
//!
//! AVX2 has no wide integer product, but a fused multiply-add returns the exact rounding error of
//! a product of doubles, which serves as its low half.
#![allow(unsafe_code)]

use std::arch::x86_64::*;

use super::{Factor, Kernel, Lanes};
use crate::Modulus;

/// From here to twice this, doubles are exactly the integers, and the mantissa is the offset.
const TWO_52: f64 = (1u64 << 52) as f64;

pub(super) fn is_available() -> bool {
    is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma")
}

pub(super) fn run(q: Modulus, kernel: impl Kernel) {
    #[target_feature(enable = "avx2,fma")]
    fn enabled(q: f64, kernel: impl Kernel) {
        kernel.run(Avx2 { q, reciprocal: 1.0 / q });
    }
    assert!(is_available());
    // SAFETY: the line above found the instructions.
    unsafe { enabled(q.value() as f64, kernel) }
}

/// Only `run` builds one, so holding one proves that the processor has the instructions.
#[derive(Clone, Copy)]
struct Avx2 {
    q: f64,
    reciprocal: f64,
}

impl Avx2 {
    #[inline(always)]
    fn constant(self, x: f64) -> __m256d {
        // SAFETY: `self` proves that the instructions exist.
        unsafe { _mm256_set1_pd(x) }
    }

    #[inline(always)]
    fn mul(self, a: __m256d, b: __m256d) -> __m256d {
        // SAFETY: `self` proves that the instructions exist.
        unsafe { _mm256_mul_pd(a, b) }
    }
}

impl Lanes for Avx2 {
    const WIDTH: usize = 4;
    const RADIX: usize = 4;
    type Vector = __m256d;
    /// The sum so far, in `0..2q`.
    type Sum = __m256d;

    #[inline(always)]
    fn prepare(q: Modulus, w: u64) -> Factor<u64> {
        Factor { value: (w as f64).to_bits(), ratio: (w as f64 / q.value() as f64).to_bits() }
    }

    #[inline(always)]
    fn modulus(self) -> __m256d {
        self.constant(self.q)
    }

    #[inline(always)]
    fn splat(self, x: u64) -> __m256d {
        self.constant(x as i64 as f64)
    }

    #[inline(always)]
    fn load(self, words: &[u64]) -> __m256d {
        let offset = self.constant(TWO_52);
        // SAFETY: `self` proves that the instructions exist.
        self.sub(unsafe { _mm256_or_pd(self.repeat(&words[..4]), offset) }, offset)
    }

    #[inline(always)]
    fn store(self, words: &mut [u64], x: __m256d) {
        let (start, offset) = (words[..4].as_mut_ptr(), self.constant(TWO_52));
        // SAFETY: the instructions exist, and the index checked that there are four words.
        unsafe { _mm256_storeu_pd(start.cast(), _mm256_xor_pd(self.add(x, offset), offset)) }
    }

    #[inline(always)]
    fn repeat(self, prepared: &[u64]) -> __m256d {
        let start = prepared.as_ptr().cast();
        match prepared.len() {
            1 => self.constant(f64::from_bits(prepared[0])),
            // SAFETY: the instructions exist, and this reads the two words that there are.
            2 => unsafe { _mm256_loadu2_m128d(start, start) },
            // SAFETY: the instructions exist, and the index checks that there are four words.
            _ => unsafe { _mm256_loadu_pd(prepared[..4].as_ptr().cast()) },
        }
    }

    #[inline(always)]
    fn zip(self, a: __m256d, b: __m256d) -> (__m256d, __m256d) {
        // SAFETY: `self` proves that the instructions exist.
        unsafe {
            let (even, odd) = (_mm256_unpacklo_pd(a, b), _mm256_unpackhi_pd(a, b));
            (_mm256_permute2f128_pd::<0x20>(even, odd), _mm256_permute2f128_pd::<0x31>(even, odd))
        }
    }

    #[inline(always)]
    fn unzip(self, a: __m256d, b: __m256d) -> (__m256d, __m256d) {
        // SAFETY: `self` proves that the instructions exist.
        unsafe {
            let even = _mm256_permute2f128_pd::<0x20>(a, b);
            let odd = _mm256_permute2f128_pd::<0x31>(a, b);
            (_mm256_unpacklo_pd(even, odd), _mm256_unpackhi_pd(even, odd))
        }
    }

    #[inline(always)]
    fn add(self, a: __m256d, b: __m256d) -> __m256d {
        // SAFETY: `self` proves that the instructions exist.
        unsafe { _mm256_add_pd(a, b) }
    }

    #[inline(always)]
    fn sub(self, a: __m256d, b: __m256d) -> __m256d {
        // SAFETY: `self` proves that the instructions exist.
        unsafe { _mm256_sub_pd(a, b) }
    }

    #[inline(always)]
    fn reduce_once(self, x: __m256d, bound: __m256d) -> __m256d {
        let difference = self.sub(x, bound);
        // SAFETY: `self` proves that the instructions exist.
        unsafe { _mm256_blendv_pd(difference, x, difference) }
    }

    /// The ratio is within `2^-54` of `w / q` and `x < 2^52`, so the rounded quotient is within
    /// `1/4 + 1/2` of the true one. The remainder is then exact and in `-q..q`.
    #[inline(always)]
    fn mul_lazy(self, x: __m256d, w: Factor<__m256d>) -> __m256d {
        let (q, offset, high) = (self.modulus(), self.constant(TWO_52), self.mul(x, w.value));
        // SAFETY: `self` proves that the instructions exist.
        unsafe {
            let quotient = self.sub(_mm256_fmadd_pd(x, w.ratio, offset), offset);
            let low = _mm256_fmsub_pd(x, w.value, high);
            self.add(_mm256_fnmadd_pd(quotient, q, high), self.add(low, q))
        }
    }

    #[inline(always)]
    fn empty_sum(self) -> __m256d {
        self.constant(0.0)
    }

    /// This ratio is rounded twice, to within `3 * 2^-54`, but `a < 2^51`: the quotient is within
    /// `3/8 + 1/2` of the true one, which is still less than 1.
    #[inline(always)]
    fn accumulate(self, sum: __m256d, a: __m256d, b: __m256d) -> __m256d {
        let value = self.reduce_once(b, self.modulus());
        let factor = Factor { value, ratio: self.mul(value, self.constant(self.reciprocal)) };
        self.reduce_once(self.add(sum, self.mul_lazy(a, factor)), self.constant(2.0 * self.q))
    }

    #[inline(always)]
    fn reduce_sum(self, sum: __m256d) -> __m256d {
        self.reduce_once(sum, self.modulus())
    }
}
