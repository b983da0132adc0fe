//! The constants of the transform's tree.
//!
//! Node `k` holds a polynomial modulo `X^2h - w_k^2`, as in `kernels::transform`. Here `w_0 = 1`,
//! `w_1 = i`, and `w_k` is the product of `w_(2^b)` over the bits `b` of `k`. So `w_2k` is a square
//! root of `w_k`, and `w_(2k+1) = i w_2k`.

use std::fmt;

use super::complex::{Complex, Constant};
use crate::simd::{Factor, Kernel, Simd, dispatch};
use crate::{Modulus, Words};

/// The tables serve a transform of this length. Longer ones are twisted into their range.
pub(super) const TABLE_LEN: usize = 1 << 13;

#[derive(Clone)]
pub(super) struct Twiddles {
    pub(super) q: Modulus,
    /// `w_(2^b)` for each `b`: a root of unity of order `2^(b+2)`.
    generators: Vec<Complex<u64>>,
    /// `w_k`, for single passes.
    pub(super) radix_2: Table,
    /// `u`, `u^2` and `u^3` for `u = w_2k`, for the two passes below node `k`.
    pub(super) radix_4: Vec<[Constant<u64>; 3]>,
}

impl Twiddles {
    /// `max_len` is a power of two, at least 4, that divides `q + 1`.
    pub(super) fn new(q: Modulus, max_len: usize) -> Self {
        let square = |w: &Complex<u64>| Some(w.mul(*w, q));
        let squares = std::iter::successors(Some(root_of_unity(q, max_len as u64)), square);
        let mut generators: Vec<_> = squares.take(max_len.ilog2() as usize - 1).collect();
        generators.reverse();
        let mut twiddles = Self { q, generators, radix_2: Table::default(), radix_4: Vec::new() };
        dispatch(q, &mut twiddles);
        twiddles
    }

    /// `w_node`, for any node.
    pub(super) fn of_node(&self, node: usize) -> Complex<u64> {
        let factors = self.generators.iter().enumerate().filter(|(bit, _)| node >> bit & 1 == 1);
        factors.fold(Complex::ONE, |product, (_, &w)| product.mul(w, self.q))
    }
}

impl fmt::Debug for Twiddles {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Twiddles").field("q", &self.q).finish_non_exhaustive()
    }
}

/// Fills the tables in the back end's format.
impl Kernel for &mut Twiddles {
    #[inline(always)]
    fn run<S: Simd>(self, _: S) {
        let (q, count) = (self.q, (TABLE_LEN / 2).min(1 << self.generators.len()));
        let mut w = vec![Complex::ONE];
        for k in 1..count {
            w.push(w[k - (1 << k.ilog2())].mul(self.generators[k.ilog2() as usize], q));
        }
        self.radix_2 = Table::new::<S>(q, &w);
        // A node that takes two passes at once has at least eight coefficients.
        let powers = |k: usize| [w[2 * k], w[k], w[k].mul(w[2 * k], q)].map(|w| w.prepare::<S>(q));
        self.radix_4 = (0..count / 4).map(powers).collect();
    }
}

/// Constants for loading into vectors: the six words of a [`Constant`], each in a row of its own.
#[derive(Clone, Default)]
pub(super) struct Table([Words; 6]);

impl Table {
    pub(super) fn new<S: Simd>(q: Modulus, elements: &[Complex<u64>]) -> Self {
        let mut rows = std::array::from_fn(|_| Words::zeros(elements.len()));
        for (k, element) in elements.iter().enumerate() {
            for (rows, factor) in rows.chunks_exact_mut(2).zip(element.prepare::<S>(q)) {
                (rows[0][k], rows[1][k]) = (factor.value, factor.ratio);
            }
        }
        Self(rows)
    }
}

/// Consecutive constants of a [`Table`].
#[derive(Clone, Copy)]
pub(super) struct Rows<'a>([&'a [u64]; 6]);

impl<'a> Rows<'a> {
    #[inline(always)]
    pub(super) fn new(table: &'a Table) -> Self {
        let [a, b, c, d, e, f] = &table.0;
        // Of one known length, so that one bounds check serves all.
        Self([a, b, c, d, e, f]).window(0, a.len())
    }

    /// Only `count` constants, renumbered from 0.
    #[inline(always)]
    pub(super) fn window(mut self, first: usize, count: usize) -> Self {
        for row in &mut self.0 {
            *row = &row[first..][..count];
        }
        self
    }

    /// The constants, repeated across the elements. Their number is a power of two up to the width.
    #[inline(always)]
    pub(super) fn repeat<S: Simd>(self, s: S) -> Constant<S::Vector> {
        let [a, b, c, d, e, f] = self.0;
        [
            Factor { value: s.repeat(a), ratio: s.repeat(b) },
            Factor { value: s.repeat(c), ratio: s.repeat(d) },
            Factor { value: s.repeat(e), ratio: s.repeat(f) },
        ]
    }
}

/// An element of the unit circle with the given order, of which `i` is the power `order / 4`.
fn root_of_unity(q: Modulus, order: u64) -> Complex<u64> {
    // z^(q-1) = conj(z)/z is on the circle, and every point but 1 is that of some a + i.
    let on_circle = (0..q.value()).map(|re| Complex { re, im: 1 }.pow(q.value() - 1, q));
    on_circle
        .map(|z| z.pow((q.value() + 1) / order, q))
        .find(|w| w.pow(order / 4, q) == Complex { re: 0, im: 1 })
        .expect("the circle is cyclic, and the order divides its size")
}
