//! The tuned transform. [`naive::forward`](crate::naive::forward) is the same without the tuning.
//!
//! The transform walks a binary tree. Node `k` holds a polynomial modulo `X^2h - w_k^2` and
//! splits it for its children `2k` and `2k + 1`, modulo `X^h - w_k` and `X^h + w_k`. The forward
//! transform goes down (Cooley-Tukey). The inverse goes up (Gentleman-Sande), where each pass
//! doubles the result, and divides by the length at the root.
//!
//! A *pass* is one layer of the tree, and a *sweep* is a few passes in one trip through memory. This
//! file orders them for the cache, and [`butterflies`] runs them.

mod butterflies;
#[cfg(test)]
mod tests;
mod twiddles;

use butterflies::{Ends, Tree};
pub(crate) use twiddles::Twiddles;

use crate::simd::{Factor, Kernel, Simd, dispatch};

/// Blocks of at most this many words are finished while they are in the first-level cache.
const CACHE_WORDS: usize = 4096;

/// Transforms the polynomial of `node`. It has two coefficients or more, each a row of `row` words.
///
/// With `row == 1` the length must be at least two vectors. Otherwise `row` must be whole vectors.
pub(crate) fn transform<const DOWN: bool>(w: &Twiddles, data: &mut [u64], node: usize, row: usize) {
    // The length n divides q - 1, so 1/n = -(q - 1)/n.
    let scale = w.q.value() - ((w.q.value() - 1) >> (data.len() / row).ilog2());
    let ends = Ends { first: true, last: true };
    Passes::<DOWN> { w, data, node, row, ends, scale }.run_in_blocks();
}

/// All passes between one node and its descendants of `row` words.
struct Passes<'a, const DOWN: bool> {
    w: &'a Twiddles,
    data: &'a mut [u64],
    node: usize,
    row: usize,
    ends: Ends,
    /// One over the length of the whole transform.
    scale: u64,
}

impl<const DOWN: bool> Passes<'_, DOWN> {
    /// Depth first, so that most sweeps find their block in cache.
    fn run_in_blocks(self) {
        if self.data.len() <= CACHE_WORDS.max(8 * self.row) {
            return dispatch(self.w.q, self);
        }
        let Self { w, data, node, row, ends, scale } = self;
        let (child, (earlier, later)) = (data.len() / w.radix, ends.split());
        if DOWN {
            dispatch(w.q, Passes::<DOWN> { w, data, node, row: child, ends: earlier, scale });
        }
        for (data, node) in data.chunks_exact_mut(child).zip(node * w.radix..) {
            let ends = if DOWN { later } else { earlier };
            Passes::<DOWN> { w, data, node, row, ends, scale }.run_in_blocks();
        }
        if !DOWN {
            dispatch(w.q, Passes::<DOWN> { w, data, node, row: child, ends: later, scale });
        }
    }
}

impl<const DOWN: bool> Kernel for Passes<'_, DOWN> {
    #[inline(always)]
    fn run<S: Simd>(self, s: S) {
        let Self { w, data, node, row, ends, scale } = self;
        let scale =
            if !DOWN && ends.last { S::prepare(w.q, scale) } else { Factor { value: 0, ratio: 0 } };
        let scale = s.broadcast(scale);
        let tree = Tree::<S, DOWN> { s, values: &w.values, ratios: &w.ratios, scale };
        if row == 1 && data.len() == 2 * S::WIDTH {
            return tree.within_pairs::<1>(data, node, ends);
        }
        // The passes within a pair of vectors need shuffles; the others are plain sweeps.
        let (earlier, later) = ends.split();
        let (smallest, ends) = match row {
            1 => (2 * S::WIDTH, if DOWN { earlier } else { later }),
            _ => (row, ends),
        };
        if row == 1 && !DOWN {
            tree.at_leaves(data, node, Ends { first: true, last: false });
        }
        tree.sweeps(data, node, smallest, ends);
        if row == 1 && DOWN {
            tree.at_leaves(data, node, Ends { first: false, last: true });
        }
    }
}
