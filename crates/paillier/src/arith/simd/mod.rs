//! The vector kernels: one text, [`tiled`], over the instructions of [`avx2`] or [`avx512`].
#![allow(unsafe_code)]

mod avx2;
mod avx512;
mod tiled;

pub(crate) use avx2::Avx2;
pub(crate) use avx512::Avx512;
use zeroize::Zeroize;

use super::kernel::Radix;

/// Instructions on vectors of 64-bit words, element by element. A value of the type is
/// proof that the processor has them.
pub(super) trait Instructions: Copy + Sync {
    const ELEMENTS: usize;
    type Vector: Copy + Zeroize + Send + Sync;
    /// An array of vectors: the limbs of one operand that stay in registers
    /// while the other streams by.
    type Tile: Copy + AsRef<[Self::Vector]> + AsMut<[Self::Vector]>;
    /// The length of a tile. It must divide the n of every radix.
    const TILE: usize;

    /// Limbs that the multiplier takes, and whose columns fit a word.
    fn radix(modulus_bits: usize) -> Radix;

    /// Runs `work` with the instructions enabled. Only what is inlined into it
    /// gets them, so everything on the way is `#[inline(always)]`.
    fn enable(self, work: impl FnOnce());

    fn tile(vectors: &[Self::Vector]) -> Self::Tile;
    fn vector(word: impl Fn(usize) -> u64) -> Self::Vector;
    fn word(vector: Self::Vector, element: usize) -> u64;

    fn splat(self, word: u64) -> Self::Vector;
    fn plus(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn and(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn or(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn shift_down(self, a: Self::Vector, bits: Self::Vector) -> Self::Vector;
    /// All ones where `a == b`, and zero elsewhere.
    fn equal(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;

    /// Adds to a column its share of the product of two limbs. For any other
    /// words, the low w bits are still right.
    fn plus_low(self, column: Self::Vector, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// Adds the rest of that product, divided by B, to the next column.
    fn plus_high(self, column: Self::Vector, a: Self::Vector, b: Self::Vector) -> Self::Vector;
}
