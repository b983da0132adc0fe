//! What Protocols 2 and 3 share in slots: who meets whom in which slot, and the sum of the results.
//!
//! The sender's points form `G` *groups* of `b`, each with its own `P_S`. `P_R` is cut into
//! *stretches* `A_j` of `L` coefficients, so that it is the sum of `Z^(jL) A_j`. A slot holds one
//! group and one stretch, and the paper's algorithm runs on all slots at once. If only `C` stretches
//! fit beside each other, the others follow in further *turns*. With `G = 2`, `C = 2` and two turns:
//!
//! ```text
//! slot          0    1    2    3
//! group         0    0    1    1
//! in turn 0    A_0  A_1  A_0  A_1
//! in turn 1    A_2  A_3  A_2  A_3
//! ```
//!
//! The result for `A_j` counts with the *weight* `Z^(jL)`, modulo whatever it was divided by. The
//! receiver adds up the turns, and the sender the slots of a group, each under a mask of its own.
//!
//! A vector of a batch has `b` rows of `G` elements: row `i` has point or coefficient `i` of each group.

use serde::{Deserialize, Serialize};
use upsu::circuit::parts::in_slots::{ClearInSlots, SlotPoly};
use upsu::circuit::parts::{ceil_log2, expand, unpacked};
use upsu::polyalg::{Field, Poly, PolyRing, Sequence, inverse_series, remainder};
use upsu::scheme::Evaluator;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Stretches {
    /// `b`, which is `Config::group_len`.
    pub(super) group_len: usize,
    /// `G`, a power of two.
    pub(super) groups: usize,
    /// The precision of `U`, a power of two. The paper's is the least that reaches `b`.
    pub(super) hint_len: usize,
    /// `L`, which exceeds `b`.
    pub(super) stretch_len: usize,
    /// `C`, a power of two.
    pub(super) side_by_side: usize,
    pub(super) turns: usize,
}

impl Stretches {
    /// The precision to which the reverse of `P_S` is inverted: the length of a stretch's quotient, or
    /// that of `U` if it is longer.
    pub(super) fn precision(&self) -> usize {
        (self.stretch_len - self.group_len).max(self.hint_len)
    }

    /// The number of *strides*: the weights that lead 1, 2, 4, ... turns on. Five turns need three.
    pub(super) fn strides(&self) -> usize {
        ceil_log2(self.turns)
    }

    /// The slots in use.
    pub(super) fn slots(&self) -> usize {
        self.groups * self.side_by_side
    }

    /// The coefficients of `P_R` that one turn covers.
    pub(super) fn turn_len(&self) -> usize {
        self.stretch_len * self.side_by_side
    }
}

/// The sender's part.
impl Stretches {
    /// The `Z - y` for point `i` of each group, for each `i`.
    pub(super) fn factors(&self, field: &Field, points: &Poly) -> Vec<SlotPoly<Poly>> {
        let rows = SlotPoly::from_rows(points, self.groups);
        rows.coefficients().iter().map(|row| ClearInSlots(field).factor(row)).collect()
    }

    /// Each group's `P_S`.
    pub(super) fn divisors(&self, field: &Field, points: &Poly) -> SlotPoly<Poly> {
        let factors = self.factors(field, points).into_iter();
        factors.reduce(|a, b| ClearInSlots(field).mul(&a, &b)).expect("a group has a point")
    }

    /// `P_S` without its leading 1, and `U`.
    pub(super) fn hints(&self, field: &Field, p_s: &SlotPoly<Poly>) -> Vec<Poly> {
        let (ring, b) = (ClearInSlots(field), self.group_len);
        let Ok(inverse) = inverse_series(&ring, &p_s.reversed(b + 1), None, self.hint_len);
        [self.spread(&p_s.slice(0..b)), self.spread(&inverse)].concat()
    }

    /// Modulo each group's divisor: the weights `Z^(cL)` of turn 0, then the strides `Z^(CL)`,
    /// `Z^(2CL)`, `Z^(4CL)` and so on. Each as the slots of its coefficients.
    pub(super) fn weights(&self, field: &Field, divisor: &SlotPoly<Poly>) -> Vec<Vec<Poly>> {
        let (ring, len) = (ClearInSlots(field), divisor.len());
        let Ok(inverse) = inverse_series(&ring, &divisor.reversed(len), None, len);
        let mul = |a: &SlotPoly<Poly>, b: &SlotPoly<Poly>| {
            let Ok(product) = remainder(&ring, &ring.mul(a, b), divisor, Some(&inverse));
            product
        };
        let (Ok(one), exponent) = (ring.one(), self.stretch_len);
        let mut stride = (0..=exponent.ilog2())
            .rev()
            .fold(one.clone(), |power, bit| mul(&power, &power.shifted(exponent >> bit & 1)));

        let mut first = SlotPoly::new(vec![field.ones(self.groups)]).slice(0..len - 1);
        for _ in 0..self.side_by_side.ilog2() {
            (first, stride) =
                (ring.side_by_side(&first, &mul(&first, &stride)), mul(&stride, &stride));
        }
        let strides = std::iter::successors(Some(stride), |stride| Some(mul(stride, stride)));
        [first].into_iter().chain(strides.take(self.strides())).map(|w| self.spread(&w)).collect()
    }

    /// The slots of each coefficient, from vectors that repeat and have stretch `c` of group `g` at
    /// `cG + g`.
    pub(super) fn spread(&self, a: &SlotPoly<Poly>) -> Vec<Poly> {
        let source = |slot: usize| {
            let (group, stretch) = (slot / self.side_by_side, slot % self.side_by_side);
            stretch * self.groups + group
        };
        let spread = |v: &Poly| v.gather(self.slots(), |slot| Some(source(slot) % v.len()));
        a.coefficients().iter().map(spread).collect()
    }

    /// For each reply and each group, the sum of its slots.
    pub(super) fn sum_each_group(&self, field: &Field, replies: &[Poly]) -> Poly {
        let slots: Vec<_> = replies.iter().map(|reply| reply.slice(0..self.slots())).collect();
        (0..self.side_by_side.ilog2()).fold(field.concat(&slots), |terms, _| {
            let [even, odd] = [0, 1].map(|k| terms.gather(terms.len() / 2, |i| Some(2 * i + k)));
            field.add(&even, &odd)
        })
    }
}

/// The receiver's part.
impl Stretches {
    /// `P_R`, turn after turn. A turn has `L` rows: row `i` has coefficient `i` of its `C` stretches.
    pub(super) fn prepare(&self, field: &Field, points: Poly, n: usize) -> Poly {
        expand(field, points, n).gather(self.turns * self.turn_len(), |at| {
            let (row, column) = (at / self.side_by_side, at % self.side_by_side);
            let (turn, i) = (row / self.stretch_len, row % self.stretch_len);
            Some((turn * self.side_by_side + column) * self.stretch_len + i)
        })
    }

    /// Takes the weights off the end of Encode's ciphertexts.
    pub(super) fn read_weights<E: Evaluator>(
        &self,
        fhe: &E,
        inputs: &mut Vec<E::Ciphertext>,
    ) -> Vec<E::Poly> {
        let weights = inputs.split_off(inputs.len() - (1 + self.strides()) * self.group_len);
        weights.chunks(self.group_len).map(|weight| fhe.polynomial(weight.to_vec())).collect()
    }

    /// `P_S`, and `U` to the precision of a whole quotient, so that all turns share Newton's iteration.
    pub(super) fn read_hints<E: Evaluator>(
        &self,
        fhe: &E,
        hints: Vec<E::Ciphertext>,
    ) -> Result<[E::Poly; 2], E::Error> {
        let [p_s, hint] = unpacked::read_hints(fhe, self.group_len, hints)?;
        let reversed = p_s.reversed(self.group_len + 1);
        Ok([p_s, inverse_series(fhe, &reversed, Some(&hint), self.precision())?])
    }

    /// The sum over all turns of `result(stretches)`, each times its weight by `mul`.
    pub(super) fn weighted_sum<E: Evaluator>(
        &self,
        fhe: &E,
        prepared: &E::Clear,
        weights: &[E::Poly],
        mul: impl Fn(&E::Poly, &E::Poly) -> Result<E::Poly, E::Error>,
        result: impl Fn(&SlotPoly<E::Clear>) -> Result<E::Poly, E::Error>,
    ) -> Result<E::Poly, E::Error> {
        let term = |turn: usize, weight: &E::Poly| {
            let rows = prepared.slice(turn * self.turn_len()..(turn + 1) * self.turn_len());
            mul(weight, &result(&SlotPoly::from_rows(&rows, self.side_by_side))?)
        };
        // A turn's weight is an earlier one times a stride: that of the turn without its lowest bit.
        // So only a weight for each bit is kept, and none is more than `log turns` products deep.
        let (mut kept, strides) = (vec![weights[0].clone()], &weights[1..]);
        let mut sum = term(0, &kept[0])?;
        for turn in 1..self.turns {
            let bits = turn.count_ones() as usize;
            kept.truncate(bits);
            kept.push(mul(&kept[bits - 1], &strides[turn.trailing_zeros() as usize])?);
            sum = fhe.add_polys(&sum, &term(turn, &kept[bits])?)?;
        }
        Ok(sum)
    }
}
