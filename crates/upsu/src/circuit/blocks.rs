//! Protocol 1 as in the paper, F.BSMEv: `P_R` is a product of about `sqrt n` blocks of degree about `sqrt n`.
//!
//! All blocks are linear combinations of the same powers of `y`, and a binary tree multiplies them.
//! Blocks have a power of two of roots, or the depth could exceed `ceil(log n) + 1`. The roots go
//! to the blocks in the order given, and every block meets every point.

use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use upsu_bgv::Ring;
use upsu_polyalg::{Field, Poly, Sequence};

use super::outline::Outline;
use super::powers;
use super::step::{Circuit, ceil_log2, expand};
use crate::Config;
use crate::evaluator::Evaluator;

/// The blocks that are in memory at one time. A power of two, so that each lot is a subtree.
const BLOCKS_AT_ONCE: usize = 64;

#[derive(Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Blocks {
    batch: usize,
    /// The roots of one block.
    degree: usize,
    count: usize,
}

impl Circuit for Blocks {
    fn name() -> &'static str {
        "blocks"
    }

    fn candidates(config: &Config, ring: Ring) -> Vec<Self> {
        let (n, batch) = (config.receiver_bound, config.sender_bound.min(ring.slots()));
        let degree = 1 << ceil_log2(n).div_ceil(2);
        vec![Self { batch, degree, count: n.div_ceil(degree) }]
    }

    fn outline(&self, config: &Config) -> Outline {
        Outline {
            prepared_len: self.count * (self.degree + 1),
            expanded_roots: self.degree,
            digest_words: Some(Vec::new()),
            ..Outline::new(config, self.batch, vec![0])
        }
    }

    fn claimed_depth(&self, config: &Config) -> Option<usize> {
        Some(ceil_log2(config.receiver_bound) + 1)
    }

    /// The coefficients of each block in turn.
    fn prepare(&self, field: &Field, points: Poly, _: usize) -> Poly {
        let start = |block: usize| points.len().min(block * self.degree);
        let block = |j| expand(field, points.slice(start(j)..start(j + 1)), self.degree);
        field.concat(&(0..self.count).into_par_iter().map(block).collect::<Vec<_>>())
    }

    fn encode(&self, _: &Field, points: &Poly) -> Vec<Poly> {
        vec![points.clone()]
    }

    fn reduce<E: Evaluator>(
        &self,
        e: &E,
        blocks: &E::Clear,
        inputs: Vec<E::Ciphertext>,
        _: E::Clear,
    ) -> Result<Vec<E::Ciphertext>, E::Error> {
        let powers = powers::by_doubling(e, &inputs[0], 0, self.degree + 1)?;
        let subtree = |first: usize| {
            let end = self.count.min(first + BLOCKS_AT_ONCE);
            let coefficients = blocks.slice(first * powers.len()..end * powers.len());
            let values = e.linear_combinations(&powers, &coefficients)?;
            product(e, e.each(values, |value| e.lower(&value, ceil_log2(self.degree) + 1))?)
        };
        let subtrees = (0..self.count).step_by(BLOCKS_AT_ONCE).map(subtree);
        Ok(vec![product(e, subtrees.collect::<Result<_, _>>()?)?])
    }

    fn fold(&self, _: &Field, replies: &[Poly]) -> Poly {
        replies[0].slice(0..self.batch)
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
