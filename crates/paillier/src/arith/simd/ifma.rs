//! Eight Montgomery products at once, with AVX-512 IFMA.
//!
//! A residue is n digits of 52 bits, and vector i holds digit i of eight
//! residues, so lanes never interact. IFMA adds the low or the high half of a
//! product of two digits to a 64-bit word. The 12 spare bits let a column
//! gather all its terms before any carry moves.
//!
//! # Bounds
//!
//! * `R = 2^(52n)` is at least 4M. For a and b below 2M and Q below R,
//!   `(ab + QM) / R < M + M`: residues stay below 2M with no subtraction.
//! * A column takes at most 2n halves from `ab`, 2n from `QM`, and a carry
//!   below 2^12. That is below `(4n + 1) * 2^52`, which fits for n < 1024.
#![allow(unsafe_code)]

use std::arch::x86_64::{
    __m512i, _mm512_add_epi64, _mm512_and_si512, _mm512_cmpeq_epi64_mask, _mm512_madd52hi_epu64,
    _mm512_madd52lo_epu64, _mm512_maskz_set1_epi64, _mm512_or_si512, _mm512_set1_epi64,
    _mm512_srli_epi64,
};
use std::array::from_fn;
use std::hint::black_box;
use std::mem::transmute;

use zeroize::Zeroizing;

use crate::arith::power::Kernel;
use crate::arith::{Modulus, Nat};

const LANES: usize = 8;
const DIGIT_BITS: usize = 52;
const DIGIT_MASK: u64 = (1 << DIGIT_BITS) - 1;
const ZERO: __m512i = vector([0; LANES]);

/// The digits of one operand that stay in registers while the other streams by.
/// Ten hide the latency of the multiplier, and divide the 30, 60 and 120 digits
/// that a 3072-bit key needs. n is rounded up to a multiple.
const TILE: usize = 10;

const _: () = assert!(digit_count(2 * crate::MAX_MODULUS_BITS) < 1024);

type Tile = [__m512i; TILE];
type Pack = Zeroizing<Vec<__m512i>>;

/// Proof that the processor has AVX-512F and AVX-512 IFMA.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Detected(());

impl Detected {
    pub(super) fn new() -> Option<Self> {
        let present = is_x86_feature_detected!("avx512f") && is_x86_feature_detected!("avx512ifma");
        present.then_some(Self(()))
    }
}

/// The kernel for one modulus. It cannot be built without a [`Detected`].
pub(super) struct Ifma<'a> {
    modulus: &'a Modulus,
    /// The digits of M.
    digits: Zeroizing<Vec<u64>>,
    /// `R^2 mod M` in every lane.
    r_squared: Pack,
    /// The 2n columns of the product in progress; zero between products.
    columns: Pack,
}

impl<'a> Ifma<'a> {
    pub(super) fn new(_: Detected, modulus: &'a Modulus) -> Self {
        let n = digit_count(modulus.bits());
        let r_squared = modulus.r_times_power_of_two(2 * DIGIT_BITS * n - 64 * modulus.width());
        Self {
            modulus,
            digits: Zeroizing::new((0..n).map(|i| digit(modulus.value(), i)).collect()),
            r_squared: pack(n, |_| &r_squared),
            columns: Zeroizing::new(vec![ZERO; 2 * n]),
        }
    }

    #[target_feature(enable = "avx512f,avx512ifma")]
    fn product(&mut self, out: &mut [__m512i], a: &[__m512i], b: &[__m512i]) {
        for (i, tile) in a.as_chunks().0.iter().enumerate() {
            add_product(&mut self.columns[i * TILE..], tile, b.iter().copied());
        }
        self.reduce(out);
    }

    /// Twice the products of different tiles, plus the square of each tile.
    #[target_feature(enable = "avx512f,avx512ifma")]
    fn self_product(&mut self, out: &mut [__m512i], a: &[__m512i]) {
        for (i, tile) in a.as_chunks().0.iter().enumerate() {
            // No later tile reaches the two tiles of columns that start here.
            let columns = &mut self.columns[2 * i * TILE..];
            let above = &a[(i + 1) * TILE..];
            add_product(&mut columns[TILE..], tile, above.iter().copied());
            for column in &mut columns[..2 * TILE] {
                *column = _mm512_add_epi64(*column, *column);
            }
            add_product(columns, tile, tile.iter().copied());
        }
        self.reduce(out);
    }

    /// Divides the columns by R modulo M, into digits, and clears them.
    #[target_feature(enable = "avx512f,avx512ifma")]
    fn reduce(&mut self, out: &mut [__m512i]) {
        let n = self.digits.len();
        let neg_inverse = splat(self.modulus.neg_inverse);
        let (low, high) = self.digits.split_at(TILE);
        for start in (0..n).step_by(TILE) {
            // The low tile of M settles a tile of Q, digit by digit...
            let columns = &mut self.columns[start..];
            let low: Tile = from_fn(|k| splat(low[k]));
            let mut window: Tile = from_fn(|k| columns[k]);
            let mut quotient = [ZERO; TILE];
            for (q, &incoming) in quotient.iter_mut().zip(&columns[TILE..2 * TILE]) {
                *q = _mm512_madd52lo_epu64(ZERO, window[0], neg_inverse);
                let cleared = slide(&mut window, &low, *q, incoming);
                window[0] = _mm512_add_epi64(window[0], carry_of(cleared));
            }
            columns[..TILE].fill(ZERO);
            columns[TILE..2 * TILE].copy_from_slice(&window);
            // ...which then meets the rest of M.
            let high = high.iter().map(|&digit| splat(digit));
            add_product(&mut columns[TILE..], &quotient, high);
        }

        let mut carry = ZERO;
        for (out, column) in out.iter_mut().zip(&mut self.columns[n..]) {
            let sum = _mm512_add_epi64(std::mem::replace(column, ZERO), carry);
            *out = _mm512_and_si512(sum, splat(DIGIT_MASK));
            carry = carry_of(sum);
        }
        debug_assert!(lanes(carry) == [0; LANES]);
    }
}

impl Kernel for Ifma<'_> {
    const LANES: usize = LANES;
    type Pack = Pack;

    fn load(&mut self, values: &[Nat]) -> Pack {
        let last = values.len() - 1;
        let plain = pack(self.digits.len(), |lane| &values[lane.min(last)]);
        let mut out = plain.clone();
        self.mul(&mut out, &plain, &self.r_squared.clone());
        out
    }

    fn store(&mut self, a: &Pack, count: usize) -> Vec<Nat> {
        let one = self.modulus.one();
        let mut plain = a.clone();
        self.mul(&mut plain, a, &pack(a.len(), |_| &one));
        let unpack = |lane: usize| {
            // (a + QM) / R is at most M, so it fits the limbs of M.
            let mut value = Nat::zero(self.modulus.width());
            for (i, &digits) in plain.iter().enumerate() {
                value.set_bits(i * DIGIT_BITS, lanes(digits)[lane]);
            }
            self.modulus.reduce_once(&mut value, false);
            value
        };
        (0..count).map(unpack).collect()
    }

    fn mul(&mut self, out: &mut Pack, a: &Pack, b: &Pack) {
        // SAFETY: `self` was built from a `Detected`, so the instructions exist.
        unsafe { self.product(out, a, b) }
    }

    fn square(&mut self, out: &mut Pack, a: &Pack) {
        // SAFETY: `self` was built from a `Detected`, so the instructions exist.
        unsafe { self.self_product(out, a) }
    }

    fn select(&self, out: &mut Pack, table: &[Pack], digit: impl Fn(usize) -> u64) {
        // SAFETY: `self` was built from a `Detected`, so the instructions exist.
        unsafe { select(out, table, vector(from_fn(digit))) }
    }
}

/// `columns += tile * stream`, with no carries.
#[inline]
#[target_feature(enable = "avx512f,avx512ifma")]
fn add_product(
    columns: &mut [__m512i],
    tile: &Tile,
    stream: impl ExactSizeIterator<Item = __m512i>,
) {
    let length = stream.len();
    let columns = &mut columns[..length + TILE];
    let tile = *tile;
    let mut window: Tile = from_fn(|k| columns[k]);
    for (j, digit) in stream.enumerate() {
        columns[j] = slide(&mut window, &tile, digit, columns[j + TILE]);
    }
    columns[length..].copy_from_slice(&window);
}

/// Adds `tile * digit` to a window of columns and moves it up by one: `incoming`
/// enters at the top, and the lowest column is returned.
#[inline]
#[target_feature(enable = "avx512f,avx512ifma")]
fn slide(window: &mut Tile, tile: &Tile, digit: __m512i, incoming: __m512i) -> __m512i {
    let outgoing = _mm512_madd52lo_epu64(window[0], tile[0], digit);
    for k in 1..TILE {
        let column = _mm512_madd52lo_epu64(window[k], tile[k], digit);
        window[k - 1] = _mm512_madd52hi_epu64(column, tile[k - 1], digit);
    }
    window[TILE - 1] = _mm512_madd52hi_epu64(incoming, tile[TILE - 1], digit);
    outgoing
}

#[target_feature(enable = "avx512f")]
fn select(out: &mut [__m512i], table: &[Pack], wanted: __m512i) {
    out.fill(ZERO);
    for (index, entry) in (0..).zip(table) {
        // An opaque vector, not a mask register: a masked load may skip memory.
        let chosen = _mm512_cmpeq_epi64_mask(wanted, splat(index));
        let mask = black_box(_mm512_maskz_set1_epi64(chosen, -1));
        for (out, &digits) in out.iter_mut().zip(entry.iter()) {
            *out = _mm512_or_si512(*out, _mm512_and_si512(digits, mask));
        }
    }
}

#[inline]
#[target_feature(enable = "avx512f")]
fn splat(word: u64) -> __m512i {
    _mm512_set1_epi64(word as i64)
}

#[inline]
#[target_feature(enable = "avx512f")]
fn carry_of(column: __m512i) -> __m512i {
    _mm512_srli_epi64::<{ DIGIT_BITS as u32 }>(column)
}

/// The n for a modulus of `bits` bits.
const fn digit_count(bits: usize) -> usize {
    (bits + 2).div_ceil(DIGIT_BITS).next_multiple_of(TILE)
}

fn digit(value: &Nat, index: usize) -> u64 {
    value.window(index * DIGIT_BITS, DIGIT_BITS)
}

/// The n digits of `value(lane)` for each lane.
fn pack<'a>(n: usize, value: impl Fn(usize) -> &'a Nat) -> Pack {
    let digits = (0..n).map(|i| vector(from_fn(|lane| digit(value(lane), i))));
    Zeroizing::new(digits.collect())
}

const fn vector(lanes: [u64; LANES]) -> __m512i {
    // SAFETY: both types are 64 bytes, of which every pattern is valid.
    unsafe { transmute(lanes) }
}

const fn lanes(vector: __m512i) -> [u64; LANES] {
    // SAFETY: both types are 64 bytes, of which every pattern is valid.
    unsafe { transmute(vector) }
}
