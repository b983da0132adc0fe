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
use upsu_bgv::Ring;
use upsu_polyalg::{Field, Poly, PolyRing, Sequence, inverse_series, remainder};

use super::outline::{Needs, Outline};
use super::step::{ceil_log2, expand};
use super::unpacked;
use crate::Config;
use crate::evaluator::Evaluator;
use crate::evaluator::in_slots::{ClearInSlots, SlotPoly};

/// The least group in which both the division and the trees have several levels.
const DEFAULT_GROUP_LEN: usize = 8;
/// The longest quotient, unless a group is longer. It bounds the ciphertexts in memory.
const MAX_QUOTIENT_LEN: usize = 128;
/// With more turns than this, their time outweighs the traffic of a longer hint.
const FEW_TURNS: usize = 2;
/// That hint is so many times the paper's. Each doubling saves two levels.
const LONGER_HINT: usize = 4;
/// The planner counts every turn, so their number times `b` is bounded. Beyond that a batch has
/// fewer groups, which leaves more slots for stretches.
const MAX_TURNS_TIMES_GROUP: usize = 8192;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Stretches {
    /// `b`, which is [`Config::batch`].
    pub(super) group_len: usize,
    /// `G`, a power of two.
    pub(super) groups: usize,
    /// The precision of `U`, a power of two. The paper's is the least that reaches `b`.
    hint_len: usize,
    /// `L`, which exceeds `b`.
    stretch_len: usize,
    /// `C`, a power of two.
    side_by_side: usize,
    turns: usize,
}

/// The sizes.
impl Stretches {
    /// Slots are useful until the quotients are no longer than the hint.
    pub(super) fn needs(config: &Config) -> Needs {
        let slots = all_groups(config).saturating_mul(useful_stretches(config));
        Needs::slots(slots..=slots)
    }

    /// A longer quotient saves turns and costs levels, which a longer hint buys back with traffic.
    /// Few turns get the paper's hint and any quotient; many get a longer hint and the longest.
    pub(super) fn candidates(config: &Config, ring: Ring) -> Vec<Self> {
        let (papers, longest) = (group_len(config).next_power_of_two(), longest_quotient(config));
        let fit = |hint_len, quotient_len| Self::fit(config, ring, hint_len, quotient_len);
        let doublings = (0..=(longest / papers).ilog2()).map(|times| papers << times);
        let mut all: Vec<_> = if fit(papers, longest).is_some_and(|one| one.turns <= FEW_TURNS) {
            doublings.filter_map(|quotient_len| fit(papers, quotient_len)).collect()
        } else {
            Vec::from_iter(fit(longest.min(LONGER_HINT * papers), longest))
        };
        all.dedup();
        // A level takes more bits than a rounding has, so these need not be counted to be refused.
        let levels =
            config.security.max_modulus_bits(ring.dimension()) / ring.noise().rounding().log2();
        all.retain(|sizes| (sizes.remainder_stage() as f64) < levels);
        all
    }

    /// With as many groups as may be, and stretches no longer than they have to be.
    fn fit(config: &Config, ring: Ring, hint_len: usize, quotient_len: usize) -> Option<Self> {
        let (group_len, coefficients) = (group_len(config), config.receiver_bound + 1);
        let with_groups = |groups: usize| {
            let side_by_side = useful_stretches(config).min(ring.slots() / groups);
            let in_each_slot = coefficients.div_ceil(side_by_side);
            let turns = in_each_slot.div_ceil(group_len + quotient_len);
            let stretch_len = in_each_slot.div_ceil(turns).max(group_len + 1);
            Self { group_len, groups, hint_len, stretch_len, side_by_side, turns }
        };
        let halvings = (0..=all_groups(config).min(ring.slots()).ilog2()).rev();
        halvings.map(|log| with_groups(1 << log)).find(|sizes| sizes.check(config, ring).is_ok())
    }

    pub(super) fn check(&self, config: &Config, ring: Ring) -> Result<(), &'static str> {
        let Self { group_len: b, groups, hint_len, stretch_len, side_by_side, turns } = *self;
        let is_power_up_to = |count: usize, most| count.is_power_of_two() && count <= most;
        if b != group_len(config) || b > unpacked::MAX_BATCH {
            Err("its groups are too large, or not as the configuration says")
        } else if !is_power_up_to(groups, all_groups(config))
            || !is_power_up_to(side_by_side, ring.slots() / groups)
        {
            Err("its groups or stretches are too many, or no power of two")
        } else if hint_len < b || !is_power_up_to(hint_len, longest_quotient(config)) {
            Err("its hint is too short, too long, or no power of two")
        } else if !(b + 1..=b + longest_quotient(config)).contains(&stretch_len) {
            Err("its stretches are too short or too long")
        } else if turns != (config.receiver_bound + 1).div_ceil(side_by_side * stretch_len) {
            Err("its turns are not those that reach the receiver's bound")
        } else if turns > MAX_TURNS_TIMES_GROUP.div_ceil(b) {
            Err("it has too many turns")
        } else {
            Ok(())
        }
    }

    /// For a circuit whose Encode sends the hints, `own_stages`, and weights that are needed at
    /// `weighing_stage`.
    pub(super) fn outline(
        &self,
        config: &Config,
        own_stages: Vec<usize>,
        weighing_stage: usize,
    ) -> Outline {
        // The first weight may meet all the steps, of which the longest comes first.
        let before = |products: usize| weighing_stage.saturating_sub(products);
        let weights = [self.steps()].into_iter().chain(1..=self.steps()).map(before);
        let weights = weights.flat_map(|stage| vec![stage; self.group_len]).collect();
        let stages = [vec![0; self.group_len + self.hint_len], own_stages, weights].concat();
        Outline {
            prepared_len: self.turns * self.turn_len(),
            elements_per_input: self.slots(),
            elements_per_reply: self.slots(),
            ..Outline::new(config, self.groups * self.group_len, stages)
        }
    }

    /// The stage of a stretch's remainder: two for each step of Newton's iteration, and one more.
    pub(super) fn remainder_stage(&self) -> usize {
        2 * (ceil_log2(self.precision()) - ceil_log2(self.hint_len)) + 1
    }

    /// That of the inverse by which the stretches are divided.
    fn precision(&self) -> usize {
        (self.stretch_len - self.group_len).max(self.hint_len)
    }

    /// The number of *steps*: the weights that lead 1, 2, 4, ... turns on.
    fn steps(&self) -> usize {
        ceil_log2(self.turns)
    }

    fn slots(&self) -> usize {
        self.groups * self.side_by_side
    }

    fn turn_len(&self) -> usize {
        self.stretch_len * self.side_by_side
    }
}

/// More points than the sender has would only be padding.
fn group_len(config: &Config) -> usize {
    config.batch.map_or(DEFAULT_GROUP_LEN, |batch| batch.min(config.sender_bound))
}

fn all_groups(config: &Config) -> usize {
    config.sender_bound.div_ceil(group_len(config)).next_power_of_two()
}

fn useful_stretches(config: &Config) -> usize {
    (config.receiver_bound + 1).div_ceil(2 * group_len(config)).next_power_of_two()
}

fn longest_quotient(config: &Config) -> usize {
    MAX_QUOTIENT_LEN.max(group_len(config).next_power_of_two())
}

/// The sender's part.
impl Stretches {
    /// The `Z - y` for point `i` of each group, for each `i`.
    pub(super) fn factors(&self, field: &Field, points: &Poly) -> Vec<SlotPoly<Poly>> {
        let rows = SlotPoly::from_rows(points, self.groups);
        rows.coefficients().iter().map(|row| ClearInSlots(field).factor(row)).collect()
    }

    /// Each group's `P_S`.
    pub(super) fn product(&self, field: &Field, points: &Poly) -> SlotPoly<Poly> {
        let factors = self.factors(field, points).into_iter();
        factors.reduce(|a, b| ClearInSlots(field).mul(&a, &b)).expect("a group has a point")
    }

    /// `P_S` without its leading 1, and `U`.
    pub(super) fn hints(&self, field: &Field, product: &SlotPoly<Poly>) -> Vec<Poly> {
        let (ring, b) = (ClearInSlots(field), self.group_len);
        let Ok(inverse) = inverse_series(&ring, &product.reversed(b + 1), None, self.hint_len);
        [self.spread(&product.slice(0..b)), self.spread(&inverse)].concat()
    }

    /// Modulo each group's divisor: the weights `Z^(cL)` of turn 0, then the steps `Z^(CL)`,
    /// `Z^(2CL)`, `Z^(4CL)` and so on. Each as the slots of its coefficients.
    pub(super) fn weights(&self, field: &Field, divisor: &SlotPoly<Poly>) -> Vec<Vec<Poly>> {
        let (ring, len) = (ClearInSlots(field), divisor.len());
        let Ok(inverse) = inverse_series(&ring, &divisor.reversed(len), None, len);
        let mul = |a: &SlotPoly<Poly>, b: &SlotPoly<Poly>| {
            let Ok(product) = remainder(&ring, &ring.mul(a, b), divisor, Some(&inverse));
            product
        };
        let (Ok(one), exponent) = (ring.one(), self.stretch_len);
        let mut step = (0..=exponent.ilog2())
            .rev()
            .fold(one.clone(), |power, bit| mul(&power, &power.shifted(exponent >> bit & 1)));

        let mut first = SlotPoly::new(vec![field.ones(self.groups)]).slice(0..len - 1);
        for _ in 0..self.side_by_side.ilog2() {
            (first, step) = (ring.side_by_side(&first, &mul(&first, &step)), mul(&step, &step));
        }
        let steps = std::iter::successors(Some(step), |step| Some(mul(step, step)));
        [first].into_iter().chain(steps.take(self.steps())).map(|w| self.spread(&w)).collect()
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
    pub(super) fn fold(&self, field: &Field, replies: &[Poly]) -> Poly {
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
        e: &E,
        inputs: &mut Vec<E::Ciphertext>,
    ) -> Vec<E::Poly> {
        let weights = inputs.split_off(inputs.len() - (1 + self.steps()) * self.group_len);
        weights.chunks(self.group_len).map(|weight| e.polynomial(weight.to_vec())).collect()
    }

    /// `P_S`, and `U` to the precision of a whole quotient, so that all turns share Newton's iteration.
    pub(super) fn read_hints<E: Evaluator>(
        &self,
        e: &E,
        hints: Vec<E::Ciphertext>,
    ) -> Result<[E::Poly; 2], E::Error> {
        let [product, hint] = unpacked::read_hints(e, self.group_len, hints)?;
        let reversed = product.reversed(self.group_len + 1);
        Ok([product, inverse_series(e, &reversed, Some(&hint), self.precision())?])
    }

    /// The sum over all turns of `result(stretches)`, each times its weight by `mul`.
    pub(super) fn weighted_sum<E: Evaluator>(
        &self,
        e: &E,
        prepared: &E::Clear,
        weights: &[E::Poly],
        mul: impl Fn(&E::Poly, &E::Poly) -> Result<E::Poly, E::Error>,
        result: impl Fn(&SlotPoly<E::Clear>) -> Result<E::Poly, E::Error>,
    ) -> Result<E::Poly, E::Error> {
        let term = |turn: usize, weight: &E::Poly| {
            let rows = prepared.slice(turn * self.turn_len()..(turn + 1) * self.turn_len());
            mul(weight, &result(&SlotPoly::from_rows(&rows, self.side_by_side))?)
        };
        // A turn's weight is an earlier one times a step: that of the turn without its lowest bit.
        // So only a weight for each bit is kept, and none is more than `log turns` products deep.
        let (mut kept, steps) = (vec![weights[0].clone()], &weights[1..]);
        let mut sum = term(0, &kept[0])?;
        for turn in 1..self.turns {
            let bits = turn.count_ones() as usize;
            kept.truncate(bits);
            kept.push(mul(&kept[bits - 1], &steps[turn.trailing_zeros() as usize])?);
            sum = e.add_polys(&sum, &term(turn, &kept[bits])?)?;
        }
        Ok(sum)
    }
}
