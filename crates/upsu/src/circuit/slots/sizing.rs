//! The search for the groups, stretches and turns of the slots schedule, and their check.

use upsu::Config;
use upsu::bgv::Ring;
use upsu::circuit::parts::{ceil_log2, unpacked};
use upsu::circuit::{Needs, Outline, Sizing, VectorLayout};

use super::stretches::Stretches;
use super::{ThreeInSlots, TwoInSlots};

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

impl Sizing for TwoInSlots {
    fn name() -> &'static str {
        "remainder-in-slots"
    }

    fn needs(config: &Config) -> Needs {
        Stretches::needs(config)
    }

    fn candidates(config: &Config, ring: Ring) -> Vec<Self> {
        Stretches::candidates(config, ring).into_iter().map(Self).collect()
    }

    fn check(&self, config: &Config, ring: Ring) -> Result<(), &'static str> {
        self.0.check(config, ring)
    }

    fn outline(&self, config: &Config) -> Outline {
        let mut outline = self.0.outline(config, Vec::new(), self.0.remainder_stage());
        outline.vector_layout = VectorLayout::Grouped { groups: self.0.groups };
        outline
    }
}

impl Sizing for ThreeInSlots {
    fn name() -> &'static str {
        "remainder-tree-in-slots"
    }

    fn needs(config: &Config) -> Needs {
        Stretches::needs(config)
    }

    fn candidates(config: &Config, ring: Ring) -> Vec<Self> {
        Stretches::candidates(config, ring).into_iter().map(Self).collect()
    }

    fn check(&self, config: &Config, ring: Ring) -> Result<(), &'static str> {
        self.0.check(config, ring)
    }

    /// The points come just early enough for their trees to be ready with the first remainder.
    fn outline(&self, config: &Config) -> Outline {
        // F.MEv builds its trees upwards from the points, and then takes remainders down them.
        let height = ceil_log2(self.0.group_len);
        let trees_depth = (2 * height).saturating_sub(3);
        let descent_depth = (2 * height).saturating_sub(1);
        let root_stage = self.0.remainder_stage().max(trees_depth);
        let point_stages = vec![root_stage - trees_depth; self.0.group_len];
        self.0.outline(config, point_stages, root_stage + descent_depth)
    }
}

impl Stretches {
    /// Slots are useful until the quotients are no longer than the hint.
    fn needs(config: &Config) -> Needs {
        let slots = all_groups(config).saturating_mul(useful_stretches(config));
        Needs::slots(slots..=slots)
    }

    /// A longer quotient saves turns and costs levels, which a longer hint buys back with traffic.
    /// Few turns get the paper's hint and any quotient; many get a longer hint and the longest.
    fn candidates(config: &Config, ring: Ring) -> Vec<Self> {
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

    fn check(&self, config: &Config, ring: Ring) -> Result<(), &'static str> {
        let Self { group_len: b, groups, hint_len, stretch_len, side_by_side, turns } = *self;
        let is_power_up_to = |count: usize, most| count.is_power_of_two() && count <= most;
        if b != group_len(config) || b > unpacked::MAX_POINTS {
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
    fn outline(&self, config: &Config, own_stages: Vec<usize>, weighing_stage: usize) -> Outline {
        // Each weight is sent as late as the products that it goes through allow. The weight of turn 0
        // may meet every stride; the stride of one turn comes last, that of two turns before it.
        let before = |products: usize| weighing_stage.saturating_sub(products);
        let weights = [self.strides()].into_iter().chain(1..=self.strides()).map(before);
        let weights = weights.flat_map(|stage| vec![stage; self.group_len]).collect();
        let stages = [vec![0; self.group_len + self.hint_len], own_stages, weights].concat();
        let mut outline = Outline::new(config, self.groups * self.group_len, stages);
        outline.prepared_len = self.turns * self.turn_len();
        outline.elements_per_input = self.slots();
        outline.elements_per_reply = self.slots();
        outline
    }

    /// The stage of a stretch's remainder: two for each step of Newton's iteration, and one more.
    fn remainder_stage(&self) -> usize {
        2 * (ceil_log2(self.precision()) - ceil_log2(self.hint_len)) + 1
    }
}

/// More points than the sender has would only be padding.
fn group_len(config: &Config) -> usize {
    config.group_len().map_or(DEFAULT_GROUP_LEN, |given| given.min(config.sender_bound))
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
