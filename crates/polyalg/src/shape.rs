//! The sizes of a truncated product.

use std::ops::Range;

/// How to get some coefficients of a product from one cyclic transform.
///
/// The transform may be shorter than the product: what wraps around lands below the first wanted
/// coefficient (the middle product of Hanrot, Quercia and Zimmermann).
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ProductShape {
    /// How many coefficients of each factor reach the wanted ones.
    pub factor_lens: [usize; 2],
    /// The wanted coefficients that are not zero for want of length.
    pub kept: Range<usize>,
    /// The length of the transform, a power of two; 0 if nothing is kept.
    pub transform_len: usize,
}

impl ProductShape {
    /// The shape for the coefficients `wanted` of a product of factors of the given lengths.
    pub fn new(a_len: usize, b_len: usize, wanted: &Range<usize>) -> Self {
        let [a, b] = [a_len, b_len].map(|len| len.min(wanted.end));
        let full = if a == 0 || b == 0 { 0 } else { a + b - 1 };
        let kept = wanted.start..wanted.end.min(full).max(wanted.start);
        if kept.is_empty() {
            return Self { factor_lens: [0, 0], kept, transform_len: 0 };
        }
        let transform_len = kept.end.max(full - kept.start).next_power_of_two();
        Self { factor_lens: [a, b], kept, transform_len }
    }

    /// The most products that add up in one coefficient.
    pub fn terms(&self) -> usize {
        self.factor_lens[0].min(self.factor_lens[1])
    }
}
