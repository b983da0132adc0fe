//! Eight elements, with AVX-512 IFMA.
//!
//! Limbs have 52 bits, and an instruction adds the low or the high half of a
//! product to a word. So a column takes 6n halves where the bound of
//! [`kernel`](crate::arith::kernel) counts 3n products. With one limb and a carry
//! below 2^12, it is below `(6n + 2) * 2^52`, which must not pass 2^64.

use std::arch::x86_64::{
    __m512i, _mm512_add_epi64, _mm512_and_si512, _mm512_cmpeq_epi64_mask, _mm512_madd52hi_epu64,
    _mm512_madd52lo_epu64, _mm512_maskz_set1_epi64, _mm512_or_si512, _mm512_set1_epi64,
    _mm512_srlv_epi64,
};
use std::array::from_fn;
use std::mem::transmute;

use super::Instructions;
use crate::MAX_MODULUS_BITS;
use crate::arith::kernel::{PRODUCTS_PER_SUM, Radix};

const DIGIT_BITS: usize = 52;

const _: () = {
    let n = Radix::new(MAX_MODULUS_BITS, DIGIT_BITS, TILE).limbs;
    assert!(2 * PRODUCTS_PER_SUM * n + 2 <= 1 << (u64::BITS as usize - DIGIT_BITS));
};

const ELEMENTS: usize = 8;

/// Ten limbs hide the latency of the multiplier, and divide the 30 and 60 that a
/// 3072-bit key needs.
const TILE: usize = 10;

/// Proof that the processor has AVX-512F and AVX-512 IFMA.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Avx512(());

impl Avx512 {
    pub(crate) fn detect() -> Option<Self> {
        (is_x86_feature_detected!("avx512f") && is_x86_feature_detected!("avx512ifma"))
            .then_some(Self(()))
    }
}

impl Instructions for Avx512 {
    const ELEMENTS: usize = ELEMENTS;
    const TILE: usize = TILE;
    type Vector = __m512i;
    type Tile = [__m512i; TILE];

    fn radix(modulus_bits: usize) -> Radix {
        Radix::new(modulus_bits, DIGIT_BITS, TILE)
    }

    fn enable(self, work: impl FnOnce()) {
        #[target_feature(enable = "avx512f,avx512ifma")]
        fn enabled(work: impl FnOnce()) {
            work();
        }
        // SAFETY: `self` proves that the instructions exist.
        unsafe { enabled(work) }
    }

    #[inline(always)]
    fn tile(vectors: &[__m512i]) -> Self::Tile {
        *vectors.first_chunk().expect("a whole tile")
    }

    fn vector(word: impl Fn(usize) -> u64) -> __m512i {
        // SAFETY: both types are 64 bytes, of which every pattern is valid.
        unsafe { transmute::<[u64; ELEMENTS], __m512i>(from_fn(word)) }
    }

    fn word(vector: __m512i, element: usize) -> u64 {
        // SAFETY: both types are 64 bytes, of which every pattern is valid.
        unsafe { transmute::<__m512i, [u64; ELEMENTS]>(vector)[element] }
    }

    #[inline(always)]
    fn splat(self, word: u64) -> __m512i {
        // SAFETY: `self` proves that the instructions exist.
        unsafe { _mm512_set1_epi64(word as i64) }
    }

    #[inline(always)]
    fn plus(self, a: __m512i, b: __m512i) -> __m512i {
        // SAFETY: `self` proves that the instructions exist.
        unsafe { _mm512_add_epi64(a, b) }
    }

    #[inline(always)]
    fn and(self, a: __m512i, b: __m512i) -> __m512i {
        // SAFETY: `self` proves that the instructions exist.
        unsafe { _mm512_and_si512(a, b) }
    }

    #[inline(always)]
    fn or(self, a: __m512i, b: __m512i) -> __m512i {
        // SAFETY: `self` proves that the instructions exist.
        unsafe { _mm512_or_si512(a, b) }
    }

    #[inline(always)]
    fn shift_down(self, a: __m512i, bits: __m512i) -> __m512i {
        // SAFETY: `self` proves that the instructions exist.
        unsafe { _mm512_srlv_epi64(a, bits) }
    }

    #[inline(always)]
    fn equal(self, a: __m512i, b: __m512i) -> __m512i {
        // SAFETY: `self` proves that the instructions exist.
        unsafe { _mm512_maskz_set1_epi64(_mm512_cmpeq_epi64_mask(a, b), -1) }
    }

    #[inline(always)]
    fn plus_low(self, column: __m512i, a: __m512i, b: __m512i) -> __m512i {
        // SAFETY: `self` proves that the instructions exist.
        unsafe { _mm512_madd52lo_epu64(column, a, b) }
    }

    #[inline(always)]
    fn plus_high(self, column: __m512i, a: __m512i, b: __m512i) -> __m512i {
        // SAFETY: `self` proves that the instructions exist.
        unsafe { _mm512_madd52hi_epu64(column, a, b) }
    }
}
