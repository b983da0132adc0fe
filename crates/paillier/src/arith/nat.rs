//! Natural numbers of fixed width.
//!
//! Unless its documentation says otherwise, a function here branches on widths
//! only, never on values. A condition is a [`Mask`].

use std::ops::{Deref, DerefMut};

use num_bigint::BigUint;
use rand_chacha::rand_core::CryptoRng;
use zeroize::{Zeroize, Zeroizing};

/// A secret condition: all ones if it holds, zero if not.
#[derive(Clone, Copy)]
pub(super) struct Mask(pub(super) u64);

impl Mask {
    pub(super) const ALWAYS: Self = Self(u64::MAX);

    /// `black_box` keeps the optimiser from turning the mask back into a branch.
    pub(super) fn new(condition: bool) -> Self {
        Self(std::hint::black_box(u64::from(condition)).wrapping_neg())
    }
}

/// Little-endian 64-bit limbs, never reallocated, and wiped on drop.
#[derive(Clone)]
pub(crate) struct Nat(Box<[u64]>);

impl Nat {
    pub(crate) fn zero(width: usize) -> Self {
        Self(vec![0; width].into())
    }

    pub(crate) fn from_word(word: u64, width: usize) -> Self {
        let mut nat = Self::zero(width);
        nat[0] = word;
        nat
    }

    /// Copies `value`, which must fit in `width` limbs.
    pub(crate) fn from_biguint(value: &BigUint, width: usize) -> Self {
        debug_assert!(value.iter_u64_digits().len() <= width);
        let mut nat = Self::zero(width);
        for (limb, word) in nat.iter_mut().zip(value.iter_u64_digits()) {
            *limb = word;
        }
        nat
    }

    pub(crate) fn to_biguint(&self) -> BigUint {
        let mut halves = Zeroizing::new(Vec::with_capacity(2 * self.len()));
        halves.extend(self.iter().flat_map(|&x| [x as u32, (x >> 32) as u32]));
        BigUint::from_slice(&halves)
    }

    pub(crate) fn from_le_bytes(bytes: &[u8]) -> Self {
        let mut nat = Self::zero(bytes.len().div_ceil(8));
        for (i, &byte) in bytes.iter().enumerate() {
            nat[i / 8] |= u64::from(byte) << (8 * (i % 8));
        }
        nat
    }

    /// The lowest `count` bytes.
    pub(crate) fn le_bytes(&self, count: usize) -> impl Iterator<Item = u8> {
        (0..count).map(|i| self.window(8 * i, 8) as u8)
    }

    /// A uniform number below `2^bits`.
    pub(crate) fn random(bits: usize, rng: &mut impl CryptoRng) -> Self {
        let mut nat = Self::zero(bits.div_ceil(64));
        for (i, limb) in nat.iter_mut().enumerate() {
            *limb = rng.next_u64() >> (64 * (i + 1)).saturating_sub(bits);
        }
        nat
    }

    /// The same number on `width` limbs, which must hold it.
    pub(crate) fn resized(&self, width: usize) -> Self {
        debug_assert!(self.iter().skip(width).all(|&limb| limb == 0));
        let mut nat = Self::zero(width);
        let shared = width.min(self.len());
        nat[..shared].copy_from_slice(&self[..shared]);
        nat
    }

    /// The bit length, which the running time reveals.
    pub(crate) fn bits(&self) -> usize {
        self.iter()
            .rposition(|&limb| limb != 0)
            .map_or(0, |top| 64 * (top + 1) - self[top].leading_zeros() as usize)
    }

    /// Bits `start..start + count`, for `count < 64`. Bits past the end are zero.
    pub(crate) fn window(&self, start: usize, count: usize) -> u64 {
        let pair = u128::from(self.limb(start / 64)) | u128::from(self.limb(start / 64 + 1)) << 64;
        (pair >> (start % 64)) as u64 & ((1 << count) - 1)
    }

    /// Sets the bits of `value << start`, dropping those past the end.
    pub(crate) fn set_bits(&mut self, start: usize, value: u64) {
        let pair = u128::from(value) << (start % 64);
        let halves = [pair as u64, (pair >> 64) as u64];
        for (limb, half) in self.iter_mut().skip(start / 64).zip(halves) {
            *limb |= half;
        }
    }

    /// `self + other` on the width of `self`, which must hold it.
    pub(crate) fn plus(&self, other: &Self) -> Self {
        let mut sum = self.clone();
        let carry = add_if(Mask::ALWAYS, &mut sum, &other.resized(self.len()));
        debug_assert!(!carry);
        sum
    }

    /// `self - other`, which must not be negative.
    pub(crate) fn minus(&self, other: &Self) -> Self {
        let mut difference = self.clone();
        let borrow = sub_if(Mask::ALWAYS, &mut difference, &other.resized(self.len()));
        debug_assert!(!borrow);
        difference
    }

    /// The schoolbook product, on the sum of the two widths.
    pub(crate) fn times(&self, other: &Self) -> Self {
        let mut product = Self::zero(self.len() + other.len());
        for (i, &word) in self.iter().enumerate() {
            product[i + other.len()] = add_multiple(&mut product[i..], other, word);
        }
        product
    }

    pub(crate) fn is_below(&self, other: &Self) -> bool {
        (0..self.len().max(other.len()))
            .fold(false, |borrow, i| sub_with_borrow(self.limb(i), other.limb(i), borrow).1)
    }

    fn limb(&self, index: usize) -> u64 {
        self.get(index).copied().unwrap_or(0)
    }
}

/// Equality of values, whatever the widths.
impl PartialEq for Nat {
    fn eq(&self, other: &Self) -> bool {
        let width = self.len().max(other.len());
        (0..width).fold(0, |bits, i| bits | (self.limb(i) ^ other.limb(i))) == 0
    }
}

impl Eq for Nat {}

impl Deref for Nat {
    type Target = [u64];

    fn deref(&self) -> &[u64] {
        &self.0
    }
}

impl DerefMut for Nat {
    fn deref_mut(&mut self) -> &mut [u64] {
        &mut self.0
    }
}

impl Drop for Nat {
    fn drop(&mut self) {
        self.0.zeroize();
    }
}

fn sub_with_borrow(a: u64, b: u64, borrow: bool) -> (u64, bool) {
    let (difference, first) = a.overflowing_sub(b);
    let (difference, second) = difference.overflowing_sub(u64::from(borrow));
    (difference, first | second)
}

/// `a += b` if `mask` holds. Returns the carry.
pub(super) fn add_if(mask: Mask, a: &mut [u64], b: &[u64]) -> bool {
    let mut carry = 0;
    for (a, &b) in a.iter_mut().zip(b) {
        let sum = u128::from(*a) + u128::from(b & mask.0) + carry;
        (*a, carry) = (sum as u64, sum >> 64);
    }
    carry != 0
}

/// `a -= b` if `mask` holds. Returns the borrow.
pub(super) fn sub_if(mask: Mask, a: &mut [u64], b: &[u64]) -> bool {
    let mut borrow = false;
    for (a, &b) in a.iter_mut().zip(b) {
        (*a, borrow) = sub_with_borrow(*a, b & mask.0, borrow);
    }
    borrow
}

/// Exchanges `a` and `b` if `mask` holds.
pub(super) fn swap_if(mask: Mask, a: &mut [u64], b: &mut [u64]) {
    for (a, b) in a.iter_mut().zip(b) {
        let difference = (*a ^ *b) & mask.0;
        *a ^= difference;
        *b ^= difference;
    }
}

/// Shifts `a` down by one bit, and brings `top` in from above.
pub(super) fn halve(a: &mut [u64], top: bool) {
    let mut above = u64::from(top);
    for limb in a.iter_mut().rev() {
        (*limb, above) = (*limb >> 1 | above << 63, *limb);
    }
}

/// `a += b * word` on the limbs that both have. Returns the carry.
pub(super) fn add_multiple(a: &mut [u64], b: &[u64], word: u64) -> u64 {
    let mut carry = 0;
    for (a, &b) in a.iter_mut().zip(b) {
        let sum = u128::from(b) * u128::from(word) + u128::from(*a) + carry;
        (*a, carry) = (sum as u64, sum >> 64);
    }
    carry as u64
}
