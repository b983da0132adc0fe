//! The polynomial with given roots.
//!
//! This is the root of the product tree of `generic::tree`, for when nothing else of the tree is
//! needed and the roots are millions: whole levels are multiplied at once, so that small products
//! fill the vectors too. Monic polynomials are held without their leading 1.

use super::Field;
use crate::{Poly, Sequence};

/// Products of this many factors are expanded by the schoolbook method.
const LEAF: usize = 16;
/// Subtrees of up to this many words of roots stay in cache, and on one thread.
const SUBTREE_WORDS: usize = 1 << 12;

impl Field {
    /// The product of `Z - root` over all roots, in `O(n log^2 n)` operations.
    pub fn from_roots(&self, roots: &Poly) -> Poly {
        let mut product = self.monic(roots).slice(0..roots.len() + 1);
        product.plane_mut(0)[roots.len()] = 1;
        product
    }

    fn monic(&self, roots: &Poly) -> Poly {
        let n = roots.len();
        if n <= (SUBTREE_WORDS / self.degree).max(16 * LEAF) {
            // Extra roots at zero only shift the product.
            let padded = n.next_power_of_two().max(LEAF);
            return self.by_levels(&roots.slice(0..padded)).slice(padded - n..padded);
        }
        let half = n.next_power_of_two() / 2;
        let (a, b) =
            rayon::join(|| self.monic(&roots.slice(0..half)), || self.monic(&roots.slice(half..n)));
        // (Z^i + a)(Z^j + b) = Z^(i+j) + ab + Z^j a + Z^i b.
        let mut product =
            self.cyclic_products(a.slice(0..2 * half), b.slice(0..2 * half), 2 * half, half);
        for (k, plane) in product.planes.iter_mut().enumerate() {
            self.p.add_slice(&mut plane[b.len()..n], a.plane(k));
            self.p.add_slice(&mut plane[a.len()..n], b.plane(k));
        }
        if n == 2 * half { product } else { product.slice(0..n) }
    }

    /// `monic` for a power of two of roots, one level of the tree at a time.
    fn by_levels(&self, roots: &Poly) -> Poly {
        let n = roots.len();
        let mut level = self.leaves(roots);
        for k in (LEAF.ilog2()..n.ilog2()).map(|log| 1 << log) {
            let [left, right] = [0, k].map(|start| {
                let mut padded = self.zeros(n);
                for (padded, plane) in padded.planes.iter_mut().zip(&level.planes) {
                    for (padded, pair) in padded.chunks_mut(2 * k).zip(plane.chunks(2 * k)) {
                        padded[..k].copy_from_slice(&pair[start..start + k]);
                    }
                }
                padded
            });
            let sums = self.add(&left, &right);
            level = self.cyclic_products(left, right, 2 * k, k);
            for (plane, sums) in level.planes.iter_mut().zip(&sums.planes) {
                self.p.add_slice(&mut plane[k..], sums);
            }
        }
        level
    }

    /// The products of `LEAF` factors each. While they grow, row `j` holds coefficient `j` of all.
    fn leaves(&self, roots: &Poly) -> Poly {
        let width = roots.len() / LEAF;
        let mut rows = self.ones(width);
        for i in 0..LEAF {
            let repeated = self.concat(&vec![roots.slice(i * width..(i + 1) * width); i + 1]);
            rows = self.sub(&rows.shifted(width), &self.mul_each(&rows, &repeated));
        }
        rows.gather(roots.len(), |at| Some(at % LEAF * width + at / LEAF))
    }
}
