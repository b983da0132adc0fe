//! Vectors of four integers held in doubles, with AVX2 and FMA.
//!
//! AVX2 has no wide integer product, but a fused multiply-add returns the exact rounding error of
//! a product of doubles, which serves as its low half. Doubles have a sign, so lazy values lie on
//! both sides of zero and a butterfly needs no correction (van der Hoeven, Lecerf and Quintin).
//!
//! # Bounds in a transform
//!
//! As `q < 2^50`, a product takes any `|x| <= 4q`, and returns at most `5q/8`; so does `settle`.
//!
//! Going down, each pass adds one product to a value. A sweep has at most three passes, and settles
//! the one vector that it never multiplies, so it returns at most `4 * 5q/8 = 2.5q`. Inputs are
//! below that too. The operand of a product is then at most `2.5q + 2 * 5q/8 = 3.75q`.
//!
//! Going up, each pass doubles the bound on its sums. A sweep takes values of at most `q`, and
//! settles the sums of its second pass and of its last, so no sum or difference exceeds `4q`.
#![allow(unsafe_code)]

use std::arch::asm;
use std::arch::x86_64::*;

use super::{Factor, Kernel, MAX_SUMMANDS, Simd};
use crate::Modulus;

/// From here to twice this, doubles are exactly the integers, and the mantissa is the offset.
const TWO_52: f64 = (1u64 << 52) as f64;
/// Adding this rounds any `|x| <= 2^51` to an integer.
const ROUNDER: f64 = 1.5 * TWO_52;

pub(super) fn is_available() -> bool {
    is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma")
}

pub(super) fn run(q: Modulus, kernel: impl Kernel) {
    #[target_feature(enable = "avx2,fma")]
    fn enabled(q: Modulus, kernel: impl Kernel) {
        let (bits, q) = (q.bits(), q.value() as f64);
        kernel.run(Avx2 { q, reciprocal: 1.0 / q, bits });
    }
    assert!(is_available());
    // SAFETY: the line above found the instructions.
    unsafe { enabled(q, kernel) }
}

/// `x`, hidden from the optimiser, which would merge two cheap shuffles into several dear ones.
#[inline]
#[target_feature(enable = "avx")]
fn opaque(mut x: __m256d) -> __m256d {
    // SAFETY: the text is a comment, so nothing is executed.
    unsafe { asm!("/* {0} */", inout(ymm_reg) x, options(pure, nomem, nostack, preserves_flags)) };
    x
}

/// The first multiply-add rounds the product to a multiple of the sum's unit `U`. The second finds
/// the error of that, which is at most `U/2` and so exact. The third is a plain sum, but keeps off
/// the adders, which are the busier units.
///
/// From intrinsics the compiler makes the same, and three more copies between registers.
#[inline]
#[target_feature(enable = "avx2,fma")]
fn accumulate(
    (mut high, mut low): (__m256d, __m256d),
    a: __m256d,
    b: __m256d,
) -> (__m256d, __m256d) {
    // SAFETY: the instructions are enabled, and touch only the registers that are named.
    unsafe {
        asm!(
            "vmovapd {error}, {high}",
            "vfmadd231pd {high}, {a}, {b}",      // high += a * b
            "vsubpd {error}, {error}, {high}",   // error = old high - high
            "vfmadd231pd {error}, {a}, {b}",     // error += a * b
            "vfmadd231pd {low}, {error}, {one}", // low += error
            high = inout(ymm_reg) high,
            low = inout(ymm_reg) low,
            error = out(ymm_reg) _,
            a = in(ymm_reg) a,
            b = in(ymm_reg) b,
            one = in(ymm_reg) _mm256_set1_pd(1.0),
            options(pure, nomem, nostack, preserves_flags),
        );
    }
    (high, low)
}

/// Only `run` builds one, so holding one proves that the processor has the instructions.
#[derive(Clone, Copy)]
struct Avx2 {
    q: f64,
    reciprocal: f64,
    bits: u32,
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

    /// `a * b + c`, rounded once.
    #[inline(always)]
    fn mul_add(self, a: __m256d, b: __m256d, c: __m256d) -> __m256d {
        // SAFETY: `self` proves that the instructions exist.
        unsafe { _mm256_fmadd_pd(a, b, c) }
    }

    /// `x - quotient * q`, which is exact if it is at most `2^53`.
    #[inline(always)]
    fn remainder(self, x: __m256d, quotient: __m256d) -> __m256d {
        // SAFETY: `self` proves that the instructions exist.
        unsafe { _mm256_fnmadd_pd(quotient, self.modulus(), x) }
    }

    /// The integer closest to `a * b`, for `|a * b| <= 2^51`.
    #[inline(always)]
    fn round_product(self, a: __m256d, b: __m256d) -> __m256d {
        let rounder = self.constant(ROUNDER);
        self.sub(self.mul_add(a, b, rounder), rounder)
    }

    /// `x * w mod q`, of at most `5q/8`, for `|x| <= 2^52`.
    ///
    /// The ratio is at most `1/2`, so within `2^-55` of `w / q`, and the quotient is within
    /// `1/8 + 1/2` of the true one. The low half is at most `2^47`, so both sums are exact.
    #[inline(always)]
    fn mul_signed(self, x: __m256d, w: Factor<__m256d>) -> __m256d {
        let high = self.mul(x, w.value);
        // SAFETY: `self` proves that the instructions exist.
        let low = unsafe { _mm256_fmsub_pd(x, w.value, high) };
        self.add(self.remainder(high, self.round_product(x, w.ratio)), low)
    }

    /// `sum + a * b` as its rounded value and the error of that. It is exact if the rounded value
    /// is within a factor 2 of `sum`, as their difference then is (Sterbenz's lemma).
    #[inline(always)]
    fn mul_add_exactly(self, a: __m256d, b: __m256d, sum: __m256d) -> (__m256d, __m256d) {
        let rounded = self.mul_add(a, b, sum);
        (rounded, self.mul_add(a, b, self.sub(sum, rounded)))
    }

    /// `x mod q`, of at most `1.5q`, for `x` between `2^52 q` and `2^53 q`. All doubles of the
    /// quotient's size are integers, so the product rounds it. The reciprocal's error moves it by
    /// less than 1, and the rounding by `1/2`.
    #[inline(always)]
    fn reduce_large(self, x: __m256d) -> __m256d {
        self.remainder(x, self.mul(x, self.constant(self.reciprocal)))
    }

    /// The residue of `|x| < q`. It reads the sign bit, and no sum here is `-0`, as no term is.
    #[inline(always)]
    fn unsigned(self, x: __m256d) -> __m256d {
        // SAFETY: `self` proves that the instructions exist.
        unsafe { _mm256_blendv_pd(x, self.add(x, self.modulus()), x) }
    }

    /// `ROUNDER * U` for the unit `U = 2^(bits + 1)`. Within `2^51 U` of it, the doubles are exactly
    /// the multiples of `U`.
    #[inline(always)]
    fn sum_offset(self) -> __m256d {
        self.constant(ROUNDER * (2u64 << self.bits) as f64)
    }
}

impl Simd for Avx2 {
    const WIDTH: usize = 4;
    const RADIX: usize = 4;
    const SIGNED: bool = true;
    type Vector = __m256d;
    /// The sum in multiples of the unit, plus `sum_offset`; and what that rounding left over.
    type Sum = (__m256d, __m256d);

    #[inline(always)]
    fn prepare(q: Modulus, w: u64) -> Factor<u64> {
        let w = q.center(w) as f64;
        Factor { value: w.to_bits(), ratio: (w / q.value() as f64).to_bits() }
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
    fn fetch_ahead(self, words: &[u64]) {
        super::prefetch::fetch_ahead(words);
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
            let (even, odd) = (opaque(_mm256_unpacklo_pd(a, b)), opaque(_mm256_unpackhi_pd(a, b)));
            (_mm256_permute2f128_pd::<0x20>(even, odd), _mm256_permute2f128_pd::<0x31>(even, odd))
        }
    }

    #[inline(always)]
    fn unzip(self, a: __m256d, b: __m256d) -> (__m256d, __m256d) {
        // SAFETY: `self` proves that the instructions exist.
        unsafe {
            let even = opaque(_mm256_permute2f128_pd::<0x20>(a, b));
            let odd = opaque(_mm256_permute2f128_pd::<0x31>(a, b));
            (opaque(_mm256_unpacklo_pd(even, odd)), opaque(_mm256_unpackhi_pd(even, odd)))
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

    #[inline(always)]
    fn mul_lazy(self, x: __m256d, w: Factor<__m256d>) -> __m256d {
        self.add(self.mul_signed(x, w), self.modulus())
    }

    #[inline(always)]
    fn mul_mod(self, x: __m256d, w: Factor<__m256d>) -> __m256d {
        self.unsigned(self.mul_signed(x, w))
    }

    /// Each part is reduced once, and is at most `3.5q`.
    ///
    /// The sums start at `1.5 * 2^52 q`, which is 0 modulo `q`. Constants are at most `q/2`, so the
    /// products move them by at most `240 q^2 < 0.94 * 2^51 q`, and they stay between `2^52 q` and
    /// `2^53 q`. There each of the two rounding errors is below `q`.
    #[inline(always)]
    fn complex_product(self, [x, y]: [__m256d; 2], w: [Factor<__m256d>; 3]) -> [__m256d; 2] {
        let start = self.constant(ROUNDER * self.q);
        let (shared, shared_error) = self.mul_add_exactly(self.add(x, y), w[0].value, start);
        let (re, re_error) = self.mul_add_exactly(y, w[1].value, shared);
        let (im, im_error) = self.mul_add_exactly(x, w[2].value, shared);
        [
            self.add(self.reduce_large(re), self.add(shared_error, re_error)),
            self.add(self.reduce_large(im), self.add(shared_error, im_error)),
        ]
    }

    #[inline(always)]
    fn start_sum(self, x: __m256d) -> Self::Sum {
        (self.sum_offset(), x)
    }

    #[inline(always)]
    fn accumulate(self, sum: Self::Sum, a: __m256d, b: __m256d) -> Self::Sum {
        // SAFETY: `self` proves that the instructions exist.
        unsafe { accumulate(sum, a, b) }
    }

    /// Operands are at most `q < 2^bits`. So `K = 2^(52 - bits)` products, rounded, move the high
    /// half by at most `K (q^2 + U/2) < 2^51 U`, and the low half by at most `K U/2 = 2^52`.
    #[inline(always)]
    fn carry_interval(self) -> usize {
        MAX_SUMMANDS.min(1 << (52 - self.bits))
    }

    /// Moves all to the low half, which is then below `1.75 * 2^50`.
    ///
    /// The total is below `2^102 + 2^53`, and its quotient about `2^52` at most. Rounding the total
    /// and the reciprocal moves the result by about `2^49` each, and rounding the quotient twice by
    /// `q/4 + q/2`. The remainder is the result less the low half: below `2^52 + 2 * 1.75 * 2^50`,
    /// and so exact.
    #[inline(always)]
    fn carry(self, (high, low): Self::Sum) -> Self::Sum {
        const NEAREST: i32 = _MM_FROUND_TO_NEAREST_INT | _MM_FROUND_NO_EXC;
        let high = self.sub(high, self.sum_offset());
        let quotient = self.mul(self.add(high, low), self.constant(self.reciprocal));
        // SAFETY: `self` proves that the instructions exist.
        let quotient = unsafe { _mm256_round_pd::<NEAREST>(quotient) };
        self.start_sum(self.add(self.remainder(high, quotient), low))
    }

    #[inline(always)]
    fn reduce_sum(self, sum: Self::Sum) -> __m256d {
        self.to_residue(self.carry(sum).1)
    }

    /// At most `q/2`: the rounded quotient is 1 just if `x > q/2`, or perhaps if they are equal.
    #[inline(always)]
    fn balance(self, x: __m256d) -> __m256d {
        self.settle(x)
    }

    #[inline(always)]
    fn store_lazy(self, words: &mut [u64], x: __m256d) {
        // SAFETY: the instructions exist, and the index checks that there are four words.
        unsafe { _mm256_storeu_pd(words[..4].as_mut_ptr().cast(), x) }
    }

    #[inline(always)]
    fn to_lazy<const DOWN: bool>(self, x: __m256d) -> __m256d {
        self.sub(x, self.constant(if DOWN { 2.0 * self.q } else { self.q }))
    }

    #[inline(always)]
    fn to_residue(self, x: __m256d) -> __m256d {
        self.unsigned(self.settle(x))
    }

    /// For `|x| <= 256q` the quotient is within `2^-45 + 1/2` of the true one.
    #[inline(always)]
    fn settle(self, x: __m256d) -> __m256d {
        self.remainder(x, self.round_product(x, self.constant(self.reciprocal)))
    }

    #[inline(always)]
    fn butterfly<const DOWN: bool>(
        self,
        x: __m256d,
        y: __m256d,
        w: Factor<__m256d>,
    ) -> (__m256d, __m256d) {
        if DOWN {
            let wy = self.mul_signed(y, w);
            (self.add(x, wy), self.sub(x, wy))
        } else {
            (self.add(x, y), self.mul_signed(self.sub(x, y), w))
        }
    }
}
