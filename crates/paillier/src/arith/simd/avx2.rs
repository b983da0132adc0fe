//! Four elements, with AVX2.
//!
//! The multiplier takes 32 bits of each word and gives the whole product, so the
//! bound of [`kernel`](crate::arith::kernel) applies as it is, to columns of 64
//! bits. It allows limbs of 28 bits under a prime of 1536 bits, of 27 under a
//! modulus of 3072 or 7680, and of 26 under one of 15360.

use std::arch::asm;
use std::arch::x86_64::{
    __m256i, _mm256_add_epi64, _mm256_and_si256, _mm256_cmpeq_epi64, _mm256_or_si256,
    _mm256_set1_epi64x, _mm256_srlv_epi64,
};
use std::array::from_fn;
use std::mem::transmute;

use super::Instructions;
use crate::arith::kernel::Radix;

const ELEMENTS: usize = 4;

/// A tile and its window leave room in the 16 registers, and five divides the 55
/// and 115 limbs that a 3072-bit key needs.
const TILE: usize = 5;

/// Proof that the processor has AVX2.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Avx2(());

impl Avx2 {
    pub(crate) fn detect() -> Option<Self> {
        is_x86_feature_detected!("avx2").then_some(Self(()))
    }
}

impl Instructions for Avx2 {
    const ELEMENTS: usize = ELEMENTS;
    const TILE: usize = TILE;
    type Vector = __m256i;
    type Tile = [__m256i; TILE];

    fn radix(modulus_bits: usize) -> Radix {
        Radix::widest(modulus_bits, u64::BITS as usize, TILE)
    }

    fn enable(self, work: impl FnOnce()) {
        #[target_feature(enable = "avx2")]
        fn enabled(work: impl FnOnce()) {
            work();
        }
        // SAFETY: `self` proves that the instructions exist.
        unsafe { enabled(work) }
    }

    #[inline(always)]
    fn tile(vectors: &[__m256i]) -> Self::Tile {
        *vectors.first_chunk().expect("a whole tile")
    }

    fn vector(word: impl Fn(usize) -> u64) -> __m256i {
        // SAFETY: both types are 32 bytes, of which every pattern is valid.
        unsafe { transmute::<[u64; ELEMENTS], __m256i>(from_fn(word)) }
    }

    fn word(vector: __m256i, element: usize) -> u64 {
        // SAFETY: both types are 32 bytes, of which every pattern is valid.
        unsafe { transmute::<__m256i, [u64; ELEMENTS]>(vector)[element] }
    }

    #[inline(always)]
    fn splat(self, word: u64) -> __m256i {
        // SAFETY: `self` proves that the instructions exist.
        unsafe { _mm256_set1_epi64x(word as i64) }
    }

    #[inline(always)]
    fn plus(self, a: __m256i, b: __m256i) -> __m256i {
        // SAFETY: `self` proves that the instructions exist.
        unsafe { _mm256_add_epi64(a, b) }
    }

    #[inline(always)]
    fn and(self, a: __m256i, b: __m256i) -> __m256i {
        // SAFETY: `self` proves that the instructions exist.
        unsafe { _mm256_and_si256(a, b) }
    }

    #[inline(always)]
    fn or(self, a: __m256i, b: __m256i) -> __m256i {
        // SAFETY: `self` proves that the instructions exist.
        unsafe { _mm256_or_si256(a, b) }
    }

    #[inline(always)]
    fn shift_down(self, a: __m256i, bits: __m256i) -> __m256i {
        // SAFETY: `self` proves that the instructions exist.
        unsafe { _mm256_srlv_epi64(a, bits) }
    }

    #[inline(always)]
    fn equal(self, a: __m256i, b: __m256i) -> __m256i {
        // SAFETY: `self` proves that the instructions exist.
        unsafe { _mm256_cmpeq_epi64(a, b) }
    }

    #[inline(always)]
    fn plus_low(self, column: __m256i, a: __m256i, b: __m256i) -> __m256i {
        // SAFETY: `self` proves that the instructions exist.
        unsafe { _mm256_add_epi64(column, multiply(a, b)) }
    }

    #[inline(always)]
    fn plus_high(self, column: __m256i, _: __m256i, _: __m256i) -> __m256i {
        column
    }
}

/// The product of the low 32 bits of each word.
///
/// `_mm256_mul_epu32` is masks and a 64-bit product to the compiler. Once it has moved
/// a mask out of a loop, it emits two multiplications for one.
#[inline]
#[target_feature(enable = "avx2")]
fn multiply(a: __m256i, b: __m256i) -> __m256i {
    let product;
    // SAFETY: the instruction is part of AVX2, and touches these registers only.
    unsafe {
        asm!(
            "vpmuludq {product}, {a}, {b}",
            product = lateout(ymm_reg) product,
            a = in(ymm_reg) a,
            b = in(ymm_reg) b,
            options(pure, nomem, nostack, preserves_flags),
        );
    }
    product
}
