//! Protocol 1: the receiver evaluates `P_R` at the sender's encrypted points, all at once (F.BSMEv).
//!
//! ```text
//!          Receiver, with x_1 .. x_n                     Sender, with y_1 .. y_m
//! Setup    sk_L, pk_L, pk_F                  <------->   sk_F, pk_F, pk_L
//!
//! Encode                                                 * pad and shuffle the y_i
//!                                            <- F(y) -   y = (y_1 .. y_m)          [encode]
//!
//! Reduce   P_R = product of Z - x_j,      [prepare]
//!            as sqrt n factors P_j
//!          F(e) = F.BSMEv(P_R, F(y))      [reduce]
//!          k uniform, * in every slot     [masks]
//!          F(h) = flood(F(e) + k)        - F(h), L(k) ->
//!
//! Map                                                    decrypt F(h)
//!                                                        h = the slots in use      [fold]
//!                                                        L(e) = h - L(k)           [map]
//!                                                        L(η) = y L(e)             [map]
//!                                        <- L(e), L(η) - * re-randomise both
//!
//! Union    decrypt e and η
//!          find η_j / e_j where e_j != 0  [union]
//!          add them to X, which the caller does
//! ```
//!
//! `F(v)` is `v` under the sender's FHE key, and `L(v)` is `v` under the receiver's LHE key. The name in
//! brackets is the function below that has the line. The lines without one are in `protocol.rs`, which
//! also explains each `*`: a change to the printed figure that privacy needs.
//!
//! The product of two vectors is taken element by element.

use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use upsu::bgv::Ring;
use upsu::circuit::parts::{ceil_log2, expand, powers};
use upsu::circuit::{
    Batch, EncryptedVector, Found, Masks, Outline, ReplyShape, Returned, Sizing, Steps,
};
use upsu::polyalg::{Field, Poly, Sequence};
use upsu::scheme::Evaluator;
use upsu::{Config, Error, SecretRng};

/// The blocks whose values are in memory at one time. A power of two, so that they are a subtree.
const BLOCKS_AT_ONCE: usize = 64;

/// `P_R` is the product of about `sqrt n` *blocks* `P_j`, each of degree about `sqrt n`. For `n = 1000`
/// there are 32 blocks of degree 32.
#[derive(Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct ProtocolOne {
    /// The sender's points in one ciphertext, one in each slot.
    #[serde(rename = "batch")]
    m: usize,
    #[serde(rename = "degree")]
    block_degree: usize,
    #[serde(rename = "count")]
    blocks: usize,
}

impl<E: Evaluator> Steps<E> for ProtocolOne {
    /// One ciphertext, with `y_i` in slot `i`.
    fn encode(&self, _: &Field, y: &Poly) -> Vec<Poly> {
        vec![y.clone()]
    }

    /// The coefficients of `P_1`, then those of `P_2`, and so on. The roots go to the blocks in the
    /// order given, and not by a hash: every block meets every `y_i`.
    fn prepare(&self, field: &Field, x: Poly, _: usize) -> Poly {
        let first_root = |j: usize| x.len().min(j * self.block_degree);
        let block = |j| expand(field, x.slice(first_root(j)..first_root(j + 1)), self.block_degree);
        field.concat(&(0..self.blocks).into_par_iter().map(block).collect::<Vec<_>>())
    }

    /// F.BSMEv, in the three steps of Proposition 1: `e = P_R(y)`.
    fn reduce(
        &self,
        fhe: &E,
        blocks: &E::Clear,
        inputs: Vec<E::Ciphertext>,
        _: E::Clear,
    ) -> Result<Vec<E::Ciphertext>, E::Error> {
        // 1. The powers 1, y, y^2, ... up to the degree of a block.
        let block_len = self.block_degree + 1;
        let powers = powers::by_doubling(fhe, &inputs[0], 0, block_len)?;
        let powers_depth = ceil_log2(self.block_degree);

        let mut subtrees = Vec::new();
        for first in (0..self.blocks).step_by(BLOCKS_AT_ONCE) {
            // 2. Each P_j(y) is the inner product of its coefficients with the powers. That spends
            // one more level.
            let end = self.blocks.min(first + BLOCKS_AT_ONCE);
            let coefficients = blocks.slice(first * block_len..end * block_len);
            let values = fhe.linear_combinations(&powers, &coefficients)?;
            let values = fhe.each(values, |value| fhe.lower(&value, powers_depth + 1))?;
            // 3. A binary tree multiplies the P_j(y): here its lower levels, and below the rest.
            subtrees.push(product(fhe, values)?);
        }
        Ok(vec![product(fhe, subtrees)?])
    }

    /// The `k_i`. The slots beyond `m` get a mask too, as they would decrypt to `P_R(0)`.
    fn masks(&self, field: &Field, reply: ReplyShape, rng: &mut SecretRng) -> Masks {
        let in_every_slot = field.random(reply.capacity, rng);
        let k = in_every_slot.slice(0..self.m);
        Masks::new(vec![in_every_slot], k)
    }

    /// The `h_i = P_R(y_i) + k_i`, which are the first `m` slots.
    fn fold(&self, _: &Field, replies: &[Poly]) -> Poly {
        replies[0].slice(0..self.m)
    }

    /// `e = h - k`. The batch's *columns* are two vectors, all ones and `y`, and the products of `e`
    /// with them are `e` and `η = y e`. Padding has 0 in both, and so looks like a shared item.
    fn map(
        &self,
        _: &Field,
        h: &Poly,
        k: EncryptedVector<'_>,
        batch: Batch<'_>,
    ) -> Result<Returned, Error> {
        let e = k.subtract_from(h)?;
        e.multiply(batch.columns)
    }

    /// `y_j = η_j / e_j` wherever `e_j` is not zero. A shared item has `e_j = η_j = 0`.
    ///
    /// If an item is too long to be one element, `η` has several vectors in place of one.
    fn union(&self, field: &Field, returned: &[Poly], _: &mut SecretRng) -> Found {
        let (e, eta) = (&returned[0], &returned[1..]);
        let inverses = field.invert_each(e);
        let y = eta.iter().map(|eta| field.mul_each(eta, &inverses)).collect();
        Found::new(y, (0..e.len()).filter(|&j| !e.is_zero_at(j)).collect())
    }
}

/// The product of one or more ciphertexts, by a binary tree.
fn product<E: Evaluator>(
    fhe: &E,
    mut level: Vec<E::Ciphertext>,
) -> Result<E::Ciphertext, E::Error> {
    while level.len() > 1 {
        level = fhe.each(level.chunks(2), |nodes| match nodes {
            [a, b] => fhe.multiply(a, b),
            _ => Ok(nodes[0].clone()),
        })?;
    }
    Ok(level.remove(0))
}

impl Sizing for ProtocolOne {
    fn name() -> &'static str {
        "blocks"
    }

    /// A block's degree is a power of two, or the depth could exceed `ceil(log n) + 1`.
    fn candidates(config: &Config, ring: Ring) -> Vec<Self> {
        let (n, m) = (config.receiver_bound, config.sender_bound.min(ring.slots()));
        let block_degree = 1 << ceil_log2(n).div_ceil(2);
        vec![Self { m, block_degree, blocks: n.div_ceil(block_degree) }]
    }

    /// Encode's one ciphertext is at stage 0: it has spent none of its levels.
    fn outline(&self, config: &Config) -> Outline {
        let mut outline = Outline::new(config, self.m, vec![0]);
        outline.prepared_len = self.blocks * (self.block_degree + 1);
        outline.expanded_roots = self.block_degree;
        outline
    }

    fn claimed_depth(&self, config: &Config) -> Option<usize> {
        Some(ceil_log2(config.receiver_bound) + 1)
    }
}
