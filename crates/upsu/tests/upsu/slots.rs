//! The slots schedule: groups, stretches and turns of every shape.

use serde_json::Value;

use super::*;

const IN_SLOTS: [Variant; 3] = [
    (Protocol::Two, Schedule::Slots, LheKind::Bgv),
    (Protocol::Three, Schedule::Slots, LheKind::Bgv),
    (Protocol::Three, Schedule::Slots, LheKind::Paillier),
];

/// Fields with 2, 4, 32 and 128 slots in a toy ring, of several parts and of one.
const FIELDS: [&str; 4] = ["5^16", "7^8", "383^2", "786433"];

fn saved(plan: &Plan) -> Value {
    serde_json::from_str(&plan.to_json()).unwrap()
}

fn size(plan: &Plan, name: &str) -> u64 {
    saved(plan)["circuit"]["sizes"][name].as_u64().unwrap()
}

fn plan(variant: Variant, (n, m): (usize, usize), batch: usize, field: &str) -> Plan {
    let mut config = toy(variant, n, m);
    (config.receiver_bound, config.sender_bound, config.max_item_bytes) = (n, m, 2);
    (config.batch, config.field) = (Some(batch), Some(field.parse().unwrap()));
    Plan::new(&config).unwrap()
}

/// The sets are full, so that the top coefficient of `P_R` counts.
fn check_full(plan: &Plan) {
    let Config { receiver_bound: n, sender_bound: m, .. } = *plan.config();
    let start = n.saturating_sub(m.div_ceil(2));
    check(plan, &numbers(0..n), &numbers(start..start + m));
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn any_batch_in_few_slots_and_in_many(
        variant in prop::sample::select(&IN_SLOTS[..]),
        bounds in (1..120usize, 1..20usize),
        batch in 1..10usize,
        field in prop::sample::select(&FIELDS[..]),
    ) {
        check_full(&plan(variant, bounds, batch, field));
    }
}

/// Two stretches of 130 coefficients fill a turn, so one more item takes another.
#[test]
fn full_turns_and_one_item_more() {
    for variant in &IN_SLOTS[..2] {
        for (n, turns) in [(3 * 260 - 1, 3), (3 * 260, 4)] {
            let plan = plan(*variant, (n, 4), 2, "7^8");
            assert_eq!(size(&plan, "turns"), turns);
            check_full(&plan);
        }
    }
}

#[test]
fn the_papers_sender_size_fits_and_a_longer_set_only_adds_turns() {
    for variant in &IN_SLOTS[..2] {
        let [short, long] = [12, 18].map(|log| {
            let mut config = secure(*variant, 1 << log, 1024);
            config.batch = None;
            Plan::new(&config).unwrap()
        });
        assert_eq!((size(&short, "group_len"), size(&short, "groups")), (8, 128));
        assert!(size(&long, "turns") > 16 && long.report().batches == 1);
        for report in [short.report(), long.report()] {
            assert!(report.memory_bytes < 8_000_000_000 && report.bytes.total() < 200_000_000);
        }
    }
}

#[test]
#[allow(deprecated)]
fn a_refusal_says_whether_the_slots_would_do() {
    let refusal =
        |variant, memory| Plan::within_memory(&secure(variant, 1024, 256), memory).unwrap_err();
    for paper in [TWO_PAPER, (Protocol::Three, Schedule::Fast, LheKind::Paillier)] {
        let error = refusal(paper, 4_000_000_000);
        assert!(error.fits_in_slots() && error.to_string().contains("slots schedule"), "{error}");
    }
    assert!(!refusal(THREE_PAPER, 1_000_000).fits_in_slots());
    assert!(!refusal(ONE_PAPER, 1_000_000).fits_in_slots());

    // A batch is no reason to keep quiet about the fast schedule, which takes none.
    let mut config = secure(IN_SLOTS[1], 64, 16);
    config.batch = Some(16);
    let error = Plan::within_memory(&config, 300_000_000).unwrap_err();
    assert!(matches!(error, Error::TooLarge { instead: Some(Protocol::One), .. }), "{error}");
}

#[test]
fn saved_sizes_that_break_a_rule_are_refused_with_that_cause() {
    for variant in &IN_SLOTS[..2] {
        let stored = saved(&plan(*variant, (40, 4), 2, "7^8"));
        let refusal = |edits: &[(&str, u64)]| {
            let mut plan = stored.clone();
            for &(name, value) in edits {
                let is_bound = name.ends_with("bound");
                let part = if is_bound { "/config" } else { "/circuit/sizes" };
                plan.pointer_mut(part).unwrap()[name] = value.into();
            }
            Plan::from_json(&plan.to_string()).unwrap_err().to_string()
        };
        let endless =
            [("receiver_bound", 29_999), ("side_by_side", 2), ("stretch_len", 3), ("turns", 5000)];
        for (edits, cause) in [
            (&[("group_len", 3)][..], "not as the configuration says"),
            (&[("groups", 0)], "no power of two"),
            (&[("groups", 4), ("side_by_side", 1)], "too many"),
            (&[("side_by_side", 4)], "too many"),
            (&[("hint_len", 1)], "hint is too short"),
            (&[("hint_len", 256)], "hint is too short, too long"),
            (&[("stretch_len", 2), ("turns", 11)], "too short"),
            (&[("stretch_len", 131), ("turns", 1)], "too long"),
            (&[("receiver_bound", 4000)], "reach the receiver's bound"),
            (&endless, "too many turns"),
        ] {
            assert!(refusal(edits).contains(cause), "{edits:?}: {}", refusal(edits));
        }
    }
}
