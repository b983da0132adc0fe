//! F.BSMEv as in the paper: `P_R` is a product of about `sqrt n` blocks of degree about `sqrt n`.
//!
//! All blocks are linear combinations of the same powers of `y`, and a binary tree multiplies them.
//! Blocks have a power of two of roots, or the depth could exceed `ceil(log n) + 1`. The roots go
//! to the blocks in the order given, and every block meets every point.

use rayon::prelude::*;
use upsu_polyalg::{Field, Poly, Sequence};

use super::{ceil_log2, expand, powers};
use crate::scheme::Evaluator;

/// The blocks that are in memory at one time. A power of two, so that each lot is a subtree.
const BLOCKS_AT_ONCE: usize = 64;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Blocks {
    pub(super) batch: usize,
    degree: usize,
    count: usize,
}

impl Blocks {
    pub(crate) fn new(n: usize, batch: usize) -> Self {
        let degree = 1 << ceil_log2(n).div_ceil(2);
        Self { batch, degree, count: n.div_ceil(degree) }
    }

    pub(super) fn prepared_len(&self) -> usize {
        self.count * (self.degree + 1)
    }

    /// The coefficients of each block in turn.
    pub(super) fn prepare(&self, field: &Field, points: &Poly) -> Poly {
        let start = |block: usize| points.len().min(block * self.degree);
        let block = |j| expand(field, &points.slice(start(j)..start(j + 1)), self.degree);
        field.concat(&(0..self.count).into_par_iter().map(block).collect::<Vec<_>>())
    }

    pub(super) fn reduce<E: Evaluator>(
        &self,
        e: &E,
        blocks: &E::Clear,
        y: &E::Ciphertext,
    ) -> Result<E::Ciphertext, E::Error> {
        let powers = powers::by_doubling(e, y, 0, self.degree + 1)?;
        let subtree = |first: usize| {
            let end = self.count.min(first + BLOCKS_AT_ONCE);
            let values = e.linear_combinations(
                &powers,
                &blocks.slice(first * powers.len()..end * powers.len()),
            )?;
            product(e, e.each(values, |value| e.lower(&value, ceil_log2(self.degree) + 1))?)
        };
        product(e, (0..self.count).step_by(BLOCKS_AT_ONCE).map(subtree).collect::<Result<_, _>>()?)
    }
}

/// The product of one or more ciphertexts, by a binary tree.
fn product<E: Evaluator>(e: &E, mut level: Vec<E::Ciphertext>) -> Result<E::Ciphertext, E::Error> {
    while level.len() > 1 {
        level = e.each(level.chunks(2), |nodes| match nodes {
            [a, b] => e.multiply(a, b),
            _ => Ok(nodes[0].clone()),
        })?;
    }
    Ok(level.remove(0))
}
