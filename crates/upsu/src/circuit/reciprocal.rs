//! Protocol 2, reciprocal: the paper's mod_F with so long a hint that no Newton step is left.
//!
//! A batch has `m` points. Write `1 / P_S` as the sum of `u_e / Z^(e+1)`. For any polynomial `B`, the
//! fraction `B / P_S` then has the terms `f_t / Z^(t+1)` after its polynomial part, where
//!
//! ```text
//! f_t  =  sum over k of B_k u_(k+t),
//! ```
//!
//! and the first `m` of them give `B mod P_S`. For `P_S = Z - 3` the `u` are 1, 3, 9 and so on, and
//! `f_0` is `B(3)`.
//!
//! `P_R + M` is cut into `b` *pieces*, a piece into `c` *groups*, and a group into `a` *blocks* of `K`
//! coefficients. The sender encrypts a stretch `V_j` of the `u` for each block of a group, and
//! `W_s = Z^(s a K) mod P_S` for each group of a piece. For each piece `B_l` it gets back
//!
//! ```text
//! reply l  =  sum over s of W_s * (sum over j of V_j * block (s, j) of B_l),
//! ```
//!
//! with the blocks and the `W` reversed. The top `m` coefficients of that are the `f_t` of `B_l`, and
//! only this *window* is sent. So `a + b + c` ciphertexts serve `a b c` blocks, and the traffic grows with
//! the cube root of `n`. `papers/reciprocal-schedule.md` has the arguments.

use std::borrow::Cow;
use std::ops::Range;

use serde::{Deserialize, Serialize};
use upsu::bgv::Ring;
use upsu::circuit::parts::{Divisor, expand, power_sums};
use upsu::circuit::{
    Batch, EncryptedVector, Fields, Found, Masks, Needs, Outline, ReplyShape, Returned, Sizing,
    Steps,
};
use upsu::polyalg::{Field, Poly, Sequence, inverse_series};
use upsu::scheme::{Evaluator, Packing};
use upsu::{Config, Error, SecretRng};

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Reciprocal {
    /// `m`.
    batch: usize,
    /// `D`, the coefficients of a plaintext.
    plaintext_len: usize,
    /// `a`.
    blocks_per_group: usize,
    /// `c`. With one group there is no `W`, and no product of ciphertexts.
    groups: usize,
    /// `b`, which is also the number of replies.
    pieces: usize,
}

impl<E: Evaluator> Steps<E> for Reciprocal {
    /// `V_0` to `V_(a-1)`, then `W_1` to `W_(c-1)`. `V_j` has the `D` terms from `u_(jK)` on.
    fn encode(&self, field: &Field, points: &Poly) -> Vec<Poly> {
        let (m, divisor) = (self.batch, Divisor::new(field, points));
        // The u are the paper's hint U, after m - 1 zeros.
        let reversed = divisor.polynomial.reversed(m + 1);
        let terms = (self.blocks_per_group - 1) * self.block_len() + self.plaintext_len;
        let Ok(hint) = inverse_series(field, &reversed, Some(&divisor.inverse), terms - (m - 1));
        let u = hint.shifted(m - 1);
        let starts = (0..self.blocks_per_group).map(|j| j * self.block_len());
        let stretches = starts.map(|start| u.slice(start..start + self.plaintext_len));

        let step = divisor.power_of_z(self.blocks_per_group * self.block_len());
        let next = |w: &Poly| Some(divisor.reduce(&field.mul(w, &step)));
        let powers = std::iter::successors(Some(step.clone()), next).take(self.groups - 1);
        stretches.chain(powers.map(|w| w.reversed(m))).collect()
    }

    /// The `n + 1` coefficients of `P_R`.
    fn prepare(&self, field: &Field, x: Poly, n: usize) -> Poly {
        expand(field, x, n)
    }

    fn prepare_expanded<'a>(&self, _: &Field, p_r: &'a Poly) -> Option<Cow<'a, Poly>> {
        Some(Cow::Borrowed(p_r))
    }

    /// `M`, and a mask for all below each window, in case an FHE sends more than the windows.
    fn masks(&self, field: &Field, _: ReplyShape, rng: &mut SecretRng) -> Masks {
        let below_windows = (0..self.pieces).map(|_| field.random(self.window().start, rng));
        Masks::new(below_windows.collect(), field.random(self.batch, rng))
    }

    /// The pieces end to end: `B_l` is `L` coefficients of `P_R`, plus `C_l - Z^L C_(l+1)`.
    ///
    /// The *carries* `C_l` are uniform, but `C_0 = M` and `C_b = 0`. They make each window uniform, and in the
    /// sum of `Z^(lL) B_l` they cancel down to `P_R + M`.
    fn mask_prepared<'a>(
        &self,
        field: &Field,
        p_r: &'a Poly,
        mask: &Poly,
        rng: &mut SecretRng,
    ) -> Cow<'a, Poly> {
        let mut carries = vec![mask.clone()];
        carries.resize_with(self.pieces, || field.random(self.batch, rng));
        carries.push(field.zeros(self.batch));

        let (stride, piece_len) = (self.stride(), self.piece_len());
        let mut pieces = field.zeros(self.pieces * piece_len);
        for l in 0..self.pieces {
            let own = p_r.slice(l * stride..(l + 1) * stride);
            pieces.write(l * piece_len, &own);
            pieces.write(l * piece_len + stride, &field.sub(&field.zeros(0), &carries[l + 1]));
            let lowest = pieces.slice(l * piece_len..l * piece_len + self.batch);
            pieces.write(l * piece_len, &field.add(&lowest, &carries[l]));
        }
        Cow::Owned(pieces)
    }

    /// One reply for each piece.
    fn reduce(
        &self,
        fhe: &E,
        pieces: &E::Clear,
        mut inputs: Vec<E::Ciphertext>,
        _: E::Clear,
    ) -> Result<Vec<E::Ciphertext>, E::Error> {
        let powers = inputs.split_off(self.blocks_per_group);
        let (stretches, stage) = (inputs, usize::from(self.groups > 1));
        // W_0 reversed is the public Z^(m-1). It goes into the blocks of group 0, and 1 takes its place.
        let powers: Vec<_> = [fhe.unit(stage)?].into_iter().chain(powers).collect();
        fhe.each(0..self.pieces, |l| {
            let mut sums = fhe.each(0..self.groups, |s| {
                let shift = if s == 0 && self.groups > 1 { self.batch - 1 } else { 0 };
                let block =
                    |j| pieces.slice(self.block(l, s, j)).reversed(self.block_len()).shifted(shift);
                let blocks: Vec<_> = (0..self.blocks_per_group).map(block).collect();
                fhe.sum_of_plain_products_at(&stretches, &blocks, Packing::Coefficients, stage)
            })?;
            if self.groups == 1 { Ok(sums.remove(0)) } else { fhe.sum_of_products(&sums, &powers) }
        })
    }

    /// The windows end to end.
    fn fold(&self, field: &Field, replies: &[Poly]) -> Poly {
        field.concat(&replies.iter().map(|reply| reply.slice(self.window())).collect::<Vec<_>>())
    }

    /// `H` is the sum of `Z^(lL) B_l mod P_S`, by Horner's rule. Then come the power sums of `R = H - M`.
    fn map(
        &self,
        field: &Field,
        windows: &Poly,
        mask: EncryptedVector<'_>,
        batch: Batch<'_>,
    ) -> Result<Returned, Error> {
        let (m, divisor) = (self.batch, Divisor::new(field, batch.points));
        let (step, mut h) = (divisor.power_of_z(self.stride()), field.zeros(0));
        for l in (0..windows.len() / m).rev() {
            // B_l mod P_S is the polynomial part of P_S times the sum of f_t / Z^(t+1).
            let fraction = windows.slice(l * m..(l + 1) * m).reversed(m);
            let remainder = field.mul(&divisor.polynomial, &fraction).slice(m..2 * m);
            h = field.add(&divisor.reduce(&field.mul(&h, &step)), &remainder);
        }
        power_sums::map(field, mask.subtract_from(&h)?, batch)
    }

    /// The new points are the roots of the sums' shortest recurrence.
    fn union(&self, field: &Field, returned: &[Poly], rng: &mut SecretRng) -> Found {
        power_sums::union(field, returned, rng)
    }
}

impl Reciprocal {
    /// `K`. A product by a block wraps around, and spoils its lowest `K - 1` coefficients. The top `m` must
    /// stay whole, or the top `2m - 1` if a product by `W` follows.
    fn block_len(&self) -> usize {
        let unspoilt = if self.groups == 1 { self.batch } else { 2 * self.batch - 1 };
        (self.plaintext_len + 1).saturating_sub(unspoilt)
    }

    /// The coefficients of a piece, `c a K`.
    fn piece_len(&self) -> usize {
        self.groups * self.blocks_per_group * self.block_len()
    }

    /// `L`, the coefficients of `P_R` in one piece. A carry takes the other `m`.
    fn stride(&self) -> usize {
        self.piece_len().saturating_sub(self.batch)
    }

    /// Where block `j` of group `s` of piece `l` is.
    fn block(&self, l: usize, s: usize, j: usize) -> Range<usize> {
        let number = (l * self.groups + s) * self.blocks_per_group + j;
        number * self.block_len()..(number + 1) * self.block_len()
    }

    fn window(&self) -> Range<usize> {
        self.plaintext_len - self.batch..self.plaintext_len
    }

    /// The same with the fewest pieces that hold the `n + 1` coefficients of `P_R`.
    fn with_pieces_for(self, n: usize) -> Self {
        Self { pieces: n / self.stride().max(1) + 1, ..self }
    }

    /// Roughly the bits that travel for each coefficient of the ring, if `t` has 36.
    fn rough_bits(&self) -> usize {
        let stretch = if self.groups == 1 { 134 } else { 184 };
        let (power, reply) = (146, 46 + 40 * self.batch / self.plaintext_len);
        self.blocks_per_group * stretch + (self.groups - 1) * power + self.pieces * reply
    }
}

/// The windows of Map fit no ring if a batch is larger.
const MAX_BATCH: usize = 1 << 14;
/// The most products by a block that a plan may ask for.
const MAX_BLOCKS: usize = 1 << 20;

impl Sizing for Reciprocal {
    fn name() -> &'static str {
        "reciprocal"
    }

    /// A larger ring takes larger batches, of which each costs a pass over `P_R`.
    fn needs(_: &Config) -> Needs {
        let mut needs = Needs::new(Fields::Quadratic);
        needs.larger_rings = 4;
        needs.ordered = false;
        needs
    }

    /// The two fewest batches that the ring allows. For each, the sizes with roughly the fewest bytes: once
    /// with one group, and once with several.
    fn candidates(config: &Config, ring: Ring) -> Vec<Self> {
        let Some(plaintext_len) = ring.coefficients() else { return Vec::new() };
        let n = config.receiver_bound;
        let fewest = config.sender_bound.div_ceil(MAX_BATCH.min(plaintext_len / 2));
        let mut circuits = Vec::new();
        for batch in [fewest, 2 * fewest].map(|batches| config.sender_bound.div_ceil(batches)) {
            let sized = |blocks_per_group, groups| {
                Self { batch, plaintext_len, blocks_per_group, groups, pieces: 0 }
                    .with_pieces_for(n)
            };
            // The best a is below the square root of the blocks, and with groups near their cube root.
            let square_root = (n / sized(1, 1).block_len()).isqrt() + 1;
            let cube_root = (1..).find(|&x| x * x * x * sized(1, 2).block_len() > n).unwrap_or(1);
            let with_one = (1..=square_root).map(|a| sized(a, 1));
            let with_several =
                (1..=cube_root).flat_map(|a| (2..=cube_root + 1).map(move |c| sized(a, c)));
            circuits.extend(with_one.min_by_key(Self::rough_bits));
            // A larger batch would leave next to nothing of a block.
            if 3 * batch <= plaintext_len {
                circuits.extend(with_several.min_by_key(Self::rough_bits));
            }
        }
        circuits.dedup();
        circuits.retain(|circuit| circuit.check(config, ring).is_ok());
        circuits
    }

    fn check(&self, config: &Config, ring: Ring) -> Result<(), &'static str> {
        let blocks = self.blocks_per_group.saturating_mul(self.groups).saturating_mul(self.pieces);
        if ring.coefficients() != Some(self.plaintext_len) {
            Err("its plaintexts are not those of the ring")
        } else if !(1..=MAX_BATCH.min(config.sender_bound).min(self.plaintext_len / 2))
            .contains(&self.batch)
        {
            Err("its batch is empty or too large")
        } else if !(1..=MAX_BLOCKS).contains(&blocks) {
            Err("it has no blocks, or too many")
        } else if self.pieces * self.stride() <= config.receiver_bound {
            Err("its pieces do not reach the receiver's bound")
        } else if self.pieces * self.piece_len()
            > 3 * config.receiver_bound + 16 * self.plaintext_len
        {
            // They would take more memory than the plan's estimate.
            Err("its pieces reach far beyond the receiver's bound")
        } else {
            Ok(())
        }
    }

    fn outline(&self, config: &Config) -> Outline {
        let stages = [vec![0; self.blocks_per_group], vec![1; self.groups - 1]].concat();
        let mut outline = Outline::new(config, self.batch, stages);
        outline.elements_per_input = self.plaintext_len;
        outline.reply_window = Some(self.window());
        power_sums::describe(&mut outline);
        outline
    }
}
