//! The reciprocal schedule at sizes that the planner would not pick, and its saved plans.

use std::sync::LazyLock;

use serde_json::{Value, json};

use super::*;

/// The planner's choice at 128 bits for 2^20 and 1024 items of 16 bytes.
const FIXTURE: &str = include_str!("../fixtures/plan-reciprocal.v1.json");

/// A toy plan with several groups, and floods that are wide enough for all smaller sizes.
static ROOMY: LazyLock<Value> = LazyLock::new(|| {
    let mut config = toy(RECIPROCAL, 1 << 17, 32);
    config.max_item_bytes = 2;
    serde_json::from_str(&Plan::new(&config).unwrap().to_json()).unwrap()
});

proptest! {
    #![proptest_config(seeded(48))]

    /// The receiver's set ends anywhere in the last piece.
    #[test]
    fn any_blocks_groups_and_pieces_give_the_union(
        batch in 1..=8usize,
        (blocks_per_group, groups, pieces) in (1..=3usize, 2..=4usize, 1..=4usize),
        batches in 1..=2usize,
        spare in prop_oneof![Just(0), 0..80usize],
    ) {
        let mut plan = ROOMY.clone();
        let plaintext_len = plan["circuit"]["sizes"]["plaintext_len"].as_u64().unwrap() as usize;
        let stride = groups * blocks_per_group * (plaintext_len + 2 - 2 * batch) - batch;
        let (n, m) = (pieces * stride - 1 - spare, batches * batch);
        plan["circuit"]["sizes"] = json!({
            "batch": batch, "plaintext_len": plaintext_len,
            "blocks_per_group": blocks_per_group, "groups": groups, "pieces": pieces,
        });
        (plan["config"]["receiver_bound"], plan["config"]["sender_bound"]) = (n.into(), m.into());
        let y = numbers([0, n - 1, n].into_iter().chain(n + 1..).take(m));
        check(&Plan::from_json(&plan.to_string())?, &numbers(0..n), &y);

        plan["config"]["receiver_bound"] = (pieces * stride).into();
        prop_assert!(Plan::from_json(&plan.to_string()).is_err(), "P_R has one coefficient more than roots");
    }
}

#[test]
fn its_traffic_keeps_to_the_cube_root() {
    let most_megabytes =
        [(12, 10, 0.6), (16, 10, 1.3), (20, 10, 3.8), (24, 10, 9.5), (16, 14, 12.0)];
    for (log_n, log_m, most) in most_megabytes {
        let mut config = secure(RECIPROCAL, 1 << log_n, 1 << log_m);
        config.max_item_bytes = 16;
        let bytes = Plan::new(&config).unwrap().report().bytes.total();
        assert!(bytes as f64 <= most * 1e6, "{bytes} bytes for 2^{log_n} and 2^{log_m}");
    }
}

fn edited(edit: impl FnOnce(&mut Value)) -> Result<Plan, Error> {
    let mut plan = serde_json::from_str(FIXTURE).unwrap();
    edit(&mut plan);
    Plan::from_json(&plan.to_string())
}

#[test]
fn the_stored_plan_opens_whole_and_runs_with_fewer_pieces() {
    let plan = Plan::from_json(FIXTURE).unwrap();
    assert_eq!((plan.to_json().as_str(), plan.fhe().key_level()), (FIXTURE, 0));
    assert!(compat::who_is_left_out(&plan).unwrap().contains("first two releases"));
    let smaller = edited(|plan| {
        (plan["config"]["receiver_bound"], plan["circuit"]["sizes"]["pieces"]) =
            (65536.into(), 1.into());
    });
    check(&smaller.unwrap(), &numbers(0..65000), &numbers(64500..65500));
}

#[test]
fn edits_that_break_a_rule_are_refused_with_that_cause() {
    let refused = |cause: &str, edit: fn(&mut Value)| {
        let message = edited(edit).expect_err(cause).to_string();
        assert!(message.contains(cause), "{message}");
    };
    refused("FHE's flood is too narrow", |plan| plan["fhe"]["special_primes"] = json!([]));
    refused("FHE's flood is too narrow", |plan| plan["fhe"]["flood_security"] = 45.into());
    refused("LHE's flood is too narrow", |plan| plan["lhe"]["flood_security"] = 43.into());
    refused("FHE's level 2", |plan| plan["circuit"]["sizes"]["blocks_per_group"] = 6.into());
    refused("FHE's flood is too narrow", |plan| plan["circuit"]["sizes"]["groups"] = 10.into());
    refused("far beyond", |plan| plan["circuit"]["sizes"]["pieces"] = 1000.into());
    refused("floods need", |plan| plan["circuit"]["sizes"]["pieces"] = 17.into());
    refused("special primes are too small", |plan| {
        (plan["fhe"]["special_primes"], plan["fhe"]["key_level"]) = (json!([]), 2.into());
    });
    refused("is insecure at ring dimension", |plan| {
        plan["fhe"]["special_primes"] = json!([upsu::ntt::primes_above(1 << 40, 1 << 14).next()]);
    });
}

/// Its key switches could otherwise be asked for above the keys.
#[test]
fn only_a_frugal_plan_may_have_keys_for_the_lower_levels() {
    let mut plan: Value = serde_json::from_str(include_str!("../fixtures/plan.v1.json")).unwrap();
    plan["fhe"]["key_level"] = 0.into();
    let refusal = Plan::from_json(&plan.to_string()).unwrap_err();
    assert!(refusal.to_string().contains("keys must serve all levels"), "{refusal}");
}

/// The window starts 30 bytes into the ciphertext, after its header and the number of ranges.
#[test]
fn a_reply_with_another_window_is_refused() {
    let plan = Plan::new(&toy(RECIPROCAL, 8, 2)).unwrap();
    let moved = tampered(&plan, &numbers(0..8), &numbers(7..9), |step, mut message| {
        if step == 3 {
            let start = message.windows(4).position(|magic| magic == b"UBGV").unwrap() + 30;
            [start, start + 8].into_iter().for_each(|end| message[end] -= 1);
        }
        message
    });
    assert!(moved.unwrap_err().to_string().contains("another window"));
}
