//! The polynomial with given roots.
//!
//! This is the root of the product tree of `tree`, for when nothing else of the tree is needed and
//! the roots are millions. Monic polynomials are held without their leading 1.
//!
//! Over `F_p(i)`, each subtree of a power of two of roots goes to `doubling`.

use std::ops::Range;

use upsu_ntt::Words;

use super::level::{Level, with_leading_one};
use super::{Field, plane_pairs};
use crate::{Poly, Sequence};

/// Products of this many factors are expanded by the schoolbook method.
const LEAF: usize = 16;
/// Subtrees of up to this many words of roots stay in cache, and on one thread.
const SUBTREE_WORDS: usize = 1 << 12;

impl Field {
    /// The product of `Z - root` over all roots, in `O(n log^2 n)` operations.
    ///
    /// Where the transforms are over the field itself, it holds three times the result at most,
    /// with `n` rounded up to a power of two. Over `F_p(i)`, for a power of two of roots, it holds one
    /// and a half times the result.
    pub fn from_roots(&self, roots: &Poly) -> Poly {
        let n = roots.len();
        if n.is_power_of_two()
            && let Some(quadratic) = self.quadratic(n)
        {
            return self.expand_by_doubling(quadratic, roots);
        }
        with_leading_one(self.expand(roots, 0..n), n + 1)
    }

    fn expand(&self, roots: &Poly, range: Range<usize>) -> Poly {
        let n = range.len();
        if n.is_power_of_two()
            && let Some(quadratic) = self.quadratic(n)
        {
            return self.expand_by_doubling(quadratic, &roots.slice(range)).resized(n);
        }
        if n <= (SUBTREE_WORDS / self.degree).max(16 * LEAF) {
            // Extra roots at zero only shift the product.
            let padded = n.next_power_of_two().max(LEAF);
            return self.by_levels(&roots.slice(range).slice(0..padded)).slice(padded - n..padded);
        }
        let half = n.next_power_of_two() / 2;
        let factor = |range| with_leading_one(self.expand(roots, range), 2 * half);
        let middle = range.start + half;
        let factors = rayon::join(|| factor(range.start..middle), || factor(middle..range.end));
        let level = Level::new(self, half, factors.into());
        if n == 2 * half { level.into_parents() } else { level.into_products().slice(0..n) }
    }

    /// `expand` for a power of two of roots, one level of the tree at a time.
    fn by_levels(&self, roots: &Poly) -> Poly {
        let degrees = (LEAF.ilog2()..roots.len().ilog2()).map(|log| 1 << log);
        degrees.fold(self.leaves(roots), |nodes, k| Level::of(self, k, &nodes).into_parents())
    }

    /// The products of `LEAF` factors each. While they grow, row `j` holds coefficient `j` of all.
    fn leaves(&self, roots: &Poly) -> Poly {
        let degrees = (0..LEAF.ilog2()).map(|log| 1 << log);
        let rows = degrees.fold(self.neg(roots), |rows, k| self.multiply_columns(&rows, k));
        let mut nodes = self.zeros(roots.len());
        for (nodes, rows) in nodes.planes.iter_mut().zip(&rows.planes) {
            for (j, row) in rows.chunks_exact(roots.len() / LEAF).enumerate() {
                nodes.chunks_exact_mut(LEAF).zip(row).for_each(|(node, &c)| node[j] = c);
            }
        }
        nodes
    }

    /// From `k` rows to `2k` of half the width: the left columns times the right ones, by
    /// `(Z^k + a)(Z^k + b) = Z^2k + Z^k (a + b) + ab`.
    fn multiply_columns(&self, rows: &Poly, k: usize) -> Poly {
        let (d, width) = (self.degree, rows.len() / (2 * k));
        let (left, right) = (|row| 2 * row * width, |row| (2 * row + 1) * width);
        let mut planes: Vec<_> = (0..2 * d - 1).map(|_| Words::zeros(rows.len())).collect();
        for (out, plane) in planes.iter_mut().zip(&rows.planes) {
            for (j, out) in out.chunks_exact_mut(width).skip(k).enumerate() {
                out.copy_from_slice(&plane[left(j)..right(j)]);
                self.p.add_slice(out, &plane[right(j)..]);
            }
        }
        let mut pairs = Vec::new();
        for (coordinate, out) in planes.iter_mut().enumerate() {
            for (j, out) in out.chunks_exact_mut(width).enumerate() {
                pairs.clear();
                for i in (j + 1).saturating_sub(k)..k.min(j + 1) {
                    pairs.extend(plane_pairs([rows; 2], d, coordinate, [left(i), right(j - i)]));
                }
                self.p.add_products(out, &pairs);
            }
        }
        self.reduce(planes)
    }
}
