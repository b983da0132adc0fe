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

mod sizing;

use std::borrow::Cow;
use std::ops::Range;

use serde::{Deserialize, Serialize};
use upsu::circuit::parts::{Divisor, expand, power_sums};
use upsu::circuit::{Batch, EncryptedVector, Found, Masks, ReplyShape, Returned, Steps};
use upsu::polyalg::{Field, Poly, Sequence};
use upsu::scheme::{Evaluator, Packing};
use upsu::{Error, SecretRng};

#[derive(Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct LinearRemainder {
    /// `m`.
    batch: usize,
    /// `K`.
    block_len: usize,
    /// `a`.
    inputs: usize,
    /// `b`.
    replies: usize,
}

impl<E: Evaluator> Steps<E> for LinearRemainder {
    /// `W_1` to `W_(a-1)`, then `P_S`.
    fn encode(&self, field: &Field, points: &Poly) -> Vec<Poly> {
        let divisor = Divisor::new(field, points);
        let first = divisor.power_of_z(self.replies * self.block_len);
        let next = |w: &Poly| Some(divisor.reduce(&field.mul(w, &first)));
        let powers = std::iter::successors(Some(first.clone()), next).take(self.inputs - 1);
        powers.chain([divisor.polynomial.clone()]).collect()
    }

    /// The `n + 1` coefficients of `P_R`.
    fn prepare(&self, field: &Field, x: Poly, n: usize) -> Poly {
        expand(field, x, n)
    }

    fn prepare_expanded<'a>(&self, _: &Field, p_r: &'a Poly) -> Option<Cow<'a, Poly>> {
        Some(Cow::Borrowed(p_r))
    }

    /// Each reply without its `C`.
    fn reduce(
        &self,
        fhe: &E,
        coefficients: &E::Clear,
        inputs: Vec<E::Ciphertext>,
        rho: E::Clear,
    ) -> Result<Vec<E::Ciphertext>, E::Error> {
        let terms: Vec<_> = [fhe.unit(0)?].into_iter().chain(inputs).collect();
        fhe.each(0..self.replies, |l| {
            let blocks = (0..self.inputs).map(|j| self.block(coefficients, j * self.replies + l));
            let factors: Vec<_> = blocks.chain([self.block(&rho, l)]).collect();
            fhe.sum_of_plain_products(&terms, &factors, Packing::Coefficients)
        })
    }

    /// Each `C_l - Z^K C_(l+1)`, and `C_0`.
    fn masks(&self, field: &Field, _: ReplyShape, rng: &mut SecretRng) -> Masks {
        let mut carries: Vec<_> =
            (0..self.replies).map(|_| field.random(self.batch, rng)).collect();
        carries.push(field.zeros(self.batch));
        let mask = |l: usize| field.sub(&carries[l], &carries[l + 1].shifted(self.block_len));
        Masks::new((0..self.replies).map(mask).collect(), carries.swap_remove(0))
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
        power_sums::map(field, mask.subtract_from(&h)?, batch)
    }

    /// The new points are the roots of the sums' shortest recurrence.
    fn union(&self, field: &Field, returned: &[Poly], rng: &mut SecretRng) -> Found {
        power_sums::union(field, returned, rng)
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
