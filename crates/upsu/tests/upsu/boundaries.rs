//! Each check of a saved plan, at the last value that passes and the first that does not.

use serde_json::{Value, json};
use upsu::ntt::primes_above;

use super::*;

/// A saved plan that is being edited.
#[derive(Clone)]
struct Edited(Value);

impl Edited {
    /// The plan for `config`, with exact items.
    fn new(mut config: Config) -> Self {
        config.max_item_bytes = 2;
        Self(serde_json::from_str(&Plan::new(&config).unwrap().to_json()).unwrap())
    }

    fn get(&self, path: &str) -> usize {
        self.0.pointer(path).unwrap().as_u64().unwrap() as usize
    }

    fn with(&self, path: &str, value: usize) -> Self {
        let mut edited = self.clone();
        *edited.0.pointer_mut(path).unwrap() = value.into();
        edited
    }

    /// With room at level 0 for far more floods and noise, so that other checks are met first.
    fn with_wide_floods(mut self) -> Self {
        for scheme in ["fhe", "lhe"] {
            let chain = &mut self.0[scheme];
            let spare = primes_above(3 << 46, 1 << 18).take(2).map(Value::from);
            chain["levels"][0].as_array_mut().unwrap().extend(spare);
            let levels = chain["levels"].as_array().unwrap();
            let primes = levels.iter().map(|level| level.as_array().unwrap().len()).sum();
            (chain["digits"], chain["flood_security"]) = (json!(vec![1; primes]), json!(80));
        }
        self
    }

    fn load(&self) -> Result<Plan, String> {
        Plan::from_json(&self.0.to_string()).map_err(|error| error.to_string())
    }

    /// The largest value at `path` that passes, up to `most`. Returns its plan, and the refusal of
    /// the next value.
    fn raised(&self, path: &str, most: usize) -> (Plan, String) {
        let (mut passes, mut fails) = (self.get(path), most);
        while passes + 1 < fails {
            let middle = passes.midpoint(fails);
            *if self.with(path, middle).load().is_ok() { &mut passes } else { &mut fails } = middle;
        }
        (self.with(path, passes).load().unwrap(), self.with(path, fails).load().unwrap_err())
    }

    #[track_caller]
    fn assert_refused(&self, cause: &str) {
        let refusal = self.load().expect_err(cause);
        assert!(refusal.contains(cause), "{refusal}");
    }
}

const RECEIVER_BOUND: &str = "/config/receiver_bound";
const SENDER_BOUND: &str = "/config/sender_bound";

/// `P_R` has one more coefficient than roots. Without its top one it is no longer zero at the
/// receiver's items, and every shared item comes out as new.
#[test]
fn the_largest_receivers_bound_that_passes_keeps_shared_items_hidden() {
    // The paper's Protocols 2 and 3 have no sizes but the bounds themselves.
    let has_sizes = |variant: &Variant| variant.0 == Protocol::One || variant.1 != Schedule::Paper;
    for variant in variants().filter(|v| v.2 == LheKind::Bgv).filter(has_sizes) {
        for n in [20, 300] {
            let mut config = toy(variant, n, 2);
            config.receiver_bound = n;
            let (plan, refusal) = Edited::new(config).raised(RECEIVER_BOUND, 60_000);
            assert!(refusal.contains("its circuit is wrong"), "{variant:?}: {refusal}");
            let n = plan.config().receiver_bound;
            let new_items = run(&plan, &numbers(0..n), &numbers(n - 1..n + 1)).map(|o| o.new_items);
            assert!(
                new_items.is_ok_and(|new_items| new_items == numbers([n])),
                "the check of the receiver's bound lets {variant:?} reveal a shared item at {n}"
            );
        }
    }
}

#[test]
fn each_size_of_the_linear_schedule_is_checked_at_its_boundary() {
    const SIZES: [&str; 4] = ["batch", "block_len", "inputs", "replies"];
    let plan = Edited::new(toy(LINEAR, 8, 4)).with_wide_floods();
    let sized = |sizes: [usize; 4]| {
        let edit = |plan: Edited, (name, size)| plan.with(&format!("/circuit/sizes/{name}"), size);
        SIZES.into_iter().zip(sizes).fold(plan.clone(), edit)
    };
    // A toy's plaintext has 64 coefficients, and the sender's bound is 4.
    assert!(sized([4, 60, 1, 1]).load().is_ok() && sized([1, 63, 1, 1]).load().is_ok());
    sized([5, 59, 1, 1]).assert_refused("its batch is empty or too large");
    sized([0, 64, 1, 1]).assert_refused("its batch is empty or too large");
    sized([4, 59, 1, 1]).assert_refused("must fill a plaintext");
    sized([4, 61, 1, 1]).assert_refused("must fill a plaintext");
    sized([4, 60, 1025, 1024]).assert_refused("too many inputs and replies");
    sized([4, 60, 0, 1]).assert_refused("do not reach the receiver's bound");
    assert!(sized([4, 60, 2, 3]).with(RECEIVER_BOUND, 359).load().is_ok());
    sized([4, 60, 2, 3])
        .with(RECEIVER_BOUND, 360)
        .assert_refused("do not reach the receiver's bound");
}

#[test]
fn each_size_of_the_lazy_remainder_is_checked_at_its_boundary() {
    let plan = Edited::new(toy(TWO_FAST, 4096, 4));
    let sized = |name: &str, size| plan.with(&format!("/circuit/sizes/{name}"), size);
    let is_past_the_circuit =
        |plan: Edited| !plan.load().is_err_and(|refusal| refusal.contains("its circuit is wrong"));
    let in_both_tables =
        |stage| sized("babies/stage", stage).with("/circuit/sizes/giants/stage", stage);

    sized("babies/radices/0", 1).assert_refused("a radix is below 2");
    assert!(is_past_the_circuit(in_both_tables(8)));
    in_both_tables(9).assert_refused("too large or too deep");
    in_both_tables(2).assert_refused("too early for its radices");
    sized("giants/stage", 4).assert_refused("stages differ");
    // Both tables together may have 2^20 entries, and there are 5 babies.
    sized("giants/radices/0", (1 << 20) / 5).assert_refused("too early for its radices");
    sized("giants/radices/0", (1 << 20) / 5 + 1).assert_refused("too large or too deep");

    // A toy has 128 slots, and the LHE holds a batch twice.
    sized("batch", 64).assert_refused("do not reach");
    sized("batch", 128).assert_refused("its batch is too large");
    sized("batch", 3).assert_refused("no power of two");
    sized("dimension", 256).assert_refused("its dimension is not the ring's");
}

/// A peer's plan could otherwise keep the counting back end busy for hours.
#[test]
fn a_group_of_the_slots_schedule_has_at_most_65536_points() {
    let plan = Edited::new(toy((Protocol::Two, Schedule::Slots, LheKind::Bgv), 8, 4));
    let with_groups_of = |len| {
        let paths = [SENDER_BOUND, "/config/batch", "/circuit/sizes/group_len"];
        paths
            .into_iter()
            .fold(plan.with("/circuit/sizes/groups", 1), |plan, path| plan.with(path, len))
    };
    with_groups_of(65536).assert_refused("its hint is too short");
    with_groups_of(65537).assert_refused("its groups are too large");
}

#[test]
fn a_linear_plan_with_blocks_of_one_coefficient_is_exact() {
    let mut config = toy(LINEAR, 8, 64);
    config.sender_bound = 63;
    let plan = Edited::new(config).with_wide_floods().with("/lhe/ring_dimension", 512);
    let plan = plan.with("/circuit/sizes/batch", 63).with("/circuit/sizes/block_len", 1);
    let mut plan = plan.with("/circuit/sizes/inputs", 3).with("/circuit/sizes/replies", 3);
    plan.0["lhe"]["levels"] = json!([Vec::from_iter(primes_above(1 << 48, 1 << 18).take(4))]);
    (plan.0["lhe"]["digits"], plan.0["lhe"]["output_primes"]) = (json!([1, 1, 1, 1]), json!(1));
    check(&plan.load().unwrap(), &numbers(0..8), &numbers(4..67));
}

#[test]
fn the_floods_of_all_batches_share_one_statistical_distance() {
    let plan = Edited::new(toy(LINEAR, 8, 4)).with_wide_floods();
    assert_eq!((plan.get("/circuit/sizes/batch"), plan.get("/circuit/sizes/replies")), (4, 1));
    for scheme in ["fhe", "lhe"] {
        // Each party floods one ciphertext for each batch, so 43 bits serve eight batches.
        let plan = plan.with(&format!("/{scheme}/flood_security"), 43);
        let (last, refusal) = plan.raised(SENDER_BOUND, 1000);
        assert_eq!(last.report().batches, 8, "the {scheme}'s floods must count every batch");
        assert!(refusal.contains("its security is 43 bits, and 9 floods need 44"), "{refusal}");
    }
}

/// With exact items all of the chance comes from the noise, and grows with the number of batches.
#[test]
fn the_chance_of_failure_is_held_below_2_to_the_minus_40() {
    let plan = Edited::new(toy(LINEAR, 8, 1)).with_wide_floods();
    let plan = plan.with("/circuit/sizes/inputs", 4096);
    let most = Config::MAX_SENDER_BOUND;
    assert!(plan.with(SENDER_BOUND, most).load().is_err(), "the chance of failure is not bounded");
    let (last, refusal) = plan.raised(SENDER_BOUND, most);
    let chance = last.report().failure_log2;
    assert!((-40.001..-40.0).contains(&chance), "the chance of failure may reach 2^{chance}");
    assert!(refusal.contains("its chance of failure is 2^-40.00"), "{refusal}");
}

#[test]
fn fingerprints_are_held_to_their_share_of_that_chance() {
    let mut config = toy(LINEAR, 8, 4);
    config.field = primes_above(1 << 24, 2)
        .find(|t| t % 4 == 3)
        .map(|characteristic| FieldSize { characteristic, degree: 2 });
    let plan = Edited::new(config).with_wide_floods().with("/config/max_item_bytes", 64);
    // 4 (n + 4 + 1) / 2^48 stays below 2^-40.01 up to n = 58.
    let (last, refusal) = plan.raised(RECEIVER_BOUND, 1000);
    assert_eq!(last.config().receiver_bound, 58);
    assert!(refusal.contains("keep collisions below 2^-40"), "{refusal}");
}
