//! Protocol 2, linear: the lazy remainder with no product of ciphertexts, and power sums for L.MEv.
//!
//! A plaintext is a polynomial of `D` coefficients, and a batch has `m` points. `P_R` is cut into
//! blocks `A` of `K = D - m` coefficients. With `a` inputs and `b` replies, the sender encrypts `P_S`
//! and `W_j = Z^(j b K) mod P_S` for `0 < j < a`, and gets back, for each `l < b`,
//!
//! ```text
//! reply l  =  sum over j of W_j A_(jb + l)  +  P_S ρ_l  +  C_l - Z^K C_(l+1).
//! ```
//!
//! The `ρ` and the `C` are uniform, but `C_b = 0`. In the sum of `Z^(lK) reply l` all `C` cancel but
//! `C_0`, the paper's `M`; modulo `P_S` that sum is the paper's `H = R + M`.
//!
//! For `a = b = 2` the replies hold `A_0 + W_1 A_2` and `A_1 + W_1 A_3`, and the sum is congruent to
//! `A_0 + Z^K A_1 + Z^2K A_2 + Z^3K A_3 = P_R`. `papers/linear-schedule.md` has the arguments.

use std::ops::Range;

use serde::{Deserialize, Serialize};
use upsu_bgv::Ring;
use upsu_polyalg::{Field, Poly, Sequence};

use super::divisor::Divisor;
use super::ending::{Batch, EncryptedVector, Found, Returned};
use super::outline::{Fields, Needs, Outline, VectorLayout};
use super::power_sums;
use super::step::Circuit;
use crate::evaluator::{Evaluator, Packing};
use crate::{Config, Error, SecretRng};

/// The windows of a larger batch fit no ring.
const MAX_BATCH: usize = 1 << 14;
/// The most products that a plan may ask for.
const MAX_BLOCKS: usize = 1 << 20;
/// The numbers of inputs to try, as shares of the square root of the blocks. A reply has a little
/// over half the bytes of an input, so the best is near 0.75.
const INPUT_SHARES: [f64; 5] = [0.6, 0.68, 0.76, 0.84, 0.92];

#[derive(Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct LinearRemainder {
    /// `m`.
    batch: usize,
    /// `K`.
    block_len: usize,
    /// `a`.
    inputs: usize,
    /// `b`.
    replies: usize,
}

impl Circuit for LinearRemainder {
    fn name() -> &'static str {
        "linear"
    }

    /// A larger ring takes larger batches, of which each costs a pass over `P_R`.
    fn needs(_: &Config) -> Needs {
        Needs { larger_rings: 4, ordered: false, ..Needs::new(Fields::Quadratic) }
    }

    /// The two fewest batches that the ring allows, each with about as many inputs as replies.
    fn candidates(config: &Config, ring: Ring) -> Vec<Self> {
        let Some(capacity) = ring.coefficients() else { return Vec::new() };
        let fewest = config.sender_bound.div_ceil(MAX_BATCH.min(capacity / 2));
        let mut circuits = Vec::new();
        for batch in [fewest, 2 * fewest].map(|batches| config.sender_bound.div_ceil(batches)) {
            let block_len = capacity - batch;
            let blocks = (config.receiver_bound + 1).div_ceil(block_len);
            for share in INPUT_SHARES {
                let replies = blocks.div_ceil((share * (blocks as f64).sqrt()).round() as usize);
                circuits.push(Self { batch, block_len, inputs: blocks.div_ceil(replies), replies });
            }
        }
        circuits.dedup();
        circuits.retain(|circuit| circuit.check(config, ring).is_ok());
        circuits
    }

    fn check(&self, config: &Config, ring: Ring) -> Result<(), &'static str> {
        let blocks = self.inputs.saturating_mul(self.replies);
        if !(1..=MAX_BATCH.min(config.sender_bound)).contains(&self.batch) {
            Err("its batch is empty or too large")
        } else if ring.coefficients() != Some(self.block_len.saturating_add(self.batch)) {
            Err("a block and a batch together must fill a plaintext")
        } else if blocks > MAX_BLOCKS {
            Err("it has too many inputs and replies")
        } else if blocks * self.block_len <= config.receiver_bound {
            Err("its inputs and replies do not reach the receiver's bound")
        } else {
            Ok(())
        }
    }

    fn outline(&self, config: &Config) -> Outline {
        Outline {
            blind_len: self.replies * self.block_len,
            elements_per_reply: self.block_len + self.batch,
            vector_layout: VectorLayout::Windows,
            compact: true,
            union_passes: power_sums::passes(self.batch),
            union_elements: power_sums::elements(self.batch),
            ..Outline::new(config, self.batch, vec![0; self.inputs])
        }
    }

    /// `W_1` to `W_(a-1)`, then `P_S`.
    fn encode(&self, field: &Field, points: &Poly) -> Vec<Poly> {
        let divisor = Divisor::new(field, points);
        let first = divisor.power_of_z(self.replies * self.block_len);
        let next = |w: &Poly| Some(divisor.reduce(&field.mul(w, &first)));
        let powers = std::iter::successors(Some(first.clone()), next).take(self.inputs - 1);
        powers.chain([divisor.polynomial.clone()]).collect()
    }

    /// Each reply without its `C`.
    fn reduce<E: Evaluator>(
        &self,
        e: &E,
        coefficients: &E::Clear,
        inputs: Vec<E::Ciphertext>,
        rho: E::Clear,
    ) -> Result<Vec<E::Ciphertext>, E::Error> {
        let terms: Vec<_> = [e.unit(0)?].into_iter().chain(inputs).collect();
        e.each(0..self.replies, |l| {
            let blocks = (0..self.inputs).map(|j| self.block(coefficients, j * self.replies + l));
            let factors: Vec<_> = blocks.chain([self.block(&rho, l)]).collect();
            e.sum_of_plain_products(&terms, &factors, Packing::Coefficients)
        })
    }

    /// Each `C_l - Z^K C_(l+1)`, and `C_0`.
    fn masks(&self, field: &Field, _: usize, _: usize, rng: &mut SecretRng) -> (Vec<Poly>, Poly) {
        let mut carries: Vec<_> =
            (0..self.replies).map(|_| field.random(self.batch, rng)).collect();
        carries.push(field.zeros(self.batch));
        let mask = |l: usize| field.sub(&carries[l], &carries[l + 1].shifted(self.block_len));
        ((0..self.replies).map(mask).collect(), carries.swap_remove(0))
    }

    /// The sum of `Z^(lK) reply l`.
    fn fold(&self, field: &Field, replies: &[Poly]) -> Poly {
        let mut sum = field.zeros(self.replies * self.block_len + self.batch);
        for (l, reply) in replies.iter().enumerate() {
            let at = l * self.block_len;
            sum.write(at, &field.add(&sum.slice(at..at + reply.len()), reply));
        }
        sum
    }

    /// The power sums of `R = H - M`.
    fn map(
        &self,
        field: &Field,
        masked: &Poly,
        mask: EncryptedVector<'_>,
        batch: Batch<'_>,
    ) -> Result<Returned, Error> {
        let (divisor, mut h) = (field.from_roots(batch.points), field.zeros(0));
        for piece in self.pieces(masked.len()).rev() {
            (_, h) = field.div_rem(&field.concat(&[masked.slice(piece), h]), &divisor)?;
        }
        power_sums::send(field, mask.subtract_from(&h)?, batch)
    }

    fn union(&self, field: &Field, returned: &[Poly], rng: &mut SecretRng) -> Found {
        power_sums::solve(field, returned, rng)
    }
}

impl LinearRemainder {
    /// The pieces in which Map divides a polynomial of `len` coefficients by `P_S`, one at a time.
    ///
    /// A piece is a block, so that no product is longer than a reply. But a division costs a product
    /// of `m` coefficients however short its piece is, so none is shorter than that.
    fn pieces(&self, len: usize) -> impl DoubleEndedIterator<Item = Range<usize>> {
        let piece_len = self.block_len.max(self.batch);
        (0..len.div_ceil(piece_len)).map(move |i| i * piece_len..(i + 1) * piece_len)
    }

    fn block<P: Sequence>(&self, polynomial: &P, number: usize) -> P {
        polynomial.slice(number * self.block_len..(number + 1) * self.block_len)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn map_divides_about_once_for_each_reply_however_short_the_blocks_are() {
        for (batch, block_len, replies) in [(16383, 1, 5), (16000, 384, 40), (1024, 3072, 25)] {
            let circuit = LinearRemainder { batch, block_len, inputs: 1, replies };
            let divisions = circuit.pieces(replies * block_len + batch).count();
            assert!(divisions <= replies + 1, "Map must stay quasi-linear: {divisions} divisions");
        }
    }
}
