//! Plans as JSON: stored, edited and damaged.

use std::sync::LazyLock;

use serde_json::{Value, json};
use upsu::ntt::primes_above;

use super::*;

/// Protocol 1's fast schedule at 128 bits, for 1024 and 16 items.
const FIXTURE: &str = include_str!("../fixtures/plan.v1.json");

fn edited(json: &str, edit: impl FnOnce(&mut Value)) -> Result<Plan, Error> {
    let mut plan = serde_json::from_str(json).unwrap();
    edit(&mut plan);
    Plan::from_json(&plan.to_string())
}

#[track_caller]
fn assert_refused(cause: &str, edit: impl FnOnce(&mut Value)) {
    let message = edited(FIXTURE, edit).expect_err(cause).to_string();
    assert!(message.contains(cause), "{message}");
}

/// An unused prime of a little over so many bits.
fn prime(bits: u32) -> Value {
    primes_above(5 << (bits - 2), 1 << 18).next().into()
}

fn list(value: &mut Value) -> &mut Vec<Value> {
    value.as_array_mut().unwrap()
}

/// Puts each prime of a chain in a digit of its own, after their number has changed.
fn recount(chain: &mut Value) {
    let primes = list(&mut chain["levels"]).iter_mut().map(|level| list(level).len()).sum();
    chain["digits"] = vec![1; primes].into();
}

#[test]
fn the_stored_plan_opens_whole_and_runs() {
    let plan = Plan::from_json(&format!("\u{feff}{}", FIXTURE.replace('\n', "\r\n"))).unwrap();
    assert_eq!(plan.to_json(), FIXTURE);
    assert!(compat::follows_from_config(&plan));
    check(&plan, &numbers(0..1024), &numbers(1016..1032));
}

#[test]
fn a_sound_edit_runs_and_is_not_of_the_first_release() {
    let plan = edited(FIXTURE, |plan| plan["config"]["receiver_bound"] = 20.into()).unwrap();
    assert!(!compat::follows_from_config(&plan));
    check(&plan, &numbers(0..20), &numbers(16..32));
}

#[test]
fn edits_that_break_a_rule_are_refused_with_that_cause() {
    for (scheme, name) in [("fhe", "FHE"), ("lhe", "LHE")] {
        assert_refused("is insecure at ring dimension", |plan| {
            list(&mut plan[scheme]["special_primes"]).extend((40..49).map(prime));
        });
        assert_refused(&format!("{name}'s flood is too narrow"), |plan| {
            list(&mut plan[scheme]["levels"][0]).pop();
            recount(&mut plan[scheme]);
        });
    }
    assert_refused("flood is too narrow: its security", |plan| {
        plan["fhe"]["flood_security"] = 40.into()
    });
    assert_refused("is insecure", |plan| plan["config"]["security"] = "256".into());
    assert_refused("chain is too short", |plan| {
        list(&mut plan["fhe"]["levels"]).pop();
        recount(&mut plan["fhe"]);
    });
    assert_refused("and its noise needs", |plan| {
        *list(&mut plan["fhe"]["levels"]).last_mut().unwrap() = json!([prime(22)]);
        recount(&mut plan["fhe"]);
    });
    assert_refused("flood is too narrow", |plan| {
        plan["fhe"]["levels"][1] = json!([prime(22)]);
        recount(&mut plan["fhe"]);
    });
    assert_refused("special primes are too small", |plan| {
        plan["fhe"]["special_primes"] = json!([])
    });
    assert_refused("special primes are too small", |plan| {
        plan["fhe"]["digits"] =
            json!([list(&mut plan["fhe"]["digits"]).iter().filter_map(Value::as_u64).sum::<u64>()]);
    });
    assert_refused("collisions", |plan| plan["field"]["degree"] = 2.into());
    assert_refused("not the one in its configuration", |plan| {
        plan["config"]["field"] = json!({"characteristic": 6143, "degree": 32});
    });
    assert_refused("not prime", |plan| plan["fhe"]["levels"][1] = json!([(1u64 << 45) + 1]));
    assert_refused("and not \"blocks\"", |plan| plan["config"]["schedule"] = "paper".into());
    assert_refused("just if that is BGV", |plan| plan["config"]["lhe"] = "paillier".into());
    assert_refused("unknown field `flood`", |plan| plan["fhe"]["flood"] = 1.into());
    assert_refused("version 2", |plan| plan["version"] = 2.into());
    assert_refused("upsu-report", |plan| plan["format"] = "upsu-report".into());
}

#[test]
fn primes_must_serve_the_transforms() {
    let json = Plan::new(&toy(TWO_PAPER, 256, 2)).unwrap().to_json();
    let poor = primes_above(1 << 49, 256).find(|q| q % 512 != 1).unwrap();
    let refusal = edited(&json, |plan| plan["fhe"]["levels"][2][0] = poor.into()).unwrap_err();
    assert!(refusal.to_string().contains("transforms need"), "{refusal}");
}

/// The paths of all numbers.
fn numbers_in(value: &Value, path: String) -> Vec<String> {
    match value {
        Value::Number(_) => vec![path],
        Value::Array(all) => {
            (0..all.len()).flat_map(|i| numbers_in(&all[i], format!("{path}/{i}"))).collect()
        }
        Value::Object(all) => {
            all.iter().flat_map(|(key, value)| numbers_in(value, format!("{path}/{key}"))).collect()
        }
        _ => Vec::new(),
    }
}

static PLANS: LazyLock<Vec<String>> = LazyLock::new(|| {
    let size = |variant: Variant| {
        if matches!(variant.1, Schedule::Paper | Schedule::Slots) { 8 } else { 300 }
    };
    variants()
        .map(|variant| Plan::new(&toy(variant, size(variant), 4)).unwrap().to_json())
        .collect()
});

/// Whatever passes the checks gives the right union.
#[test]
fn any_number_may_be_edited() {
    for json in PLANS.iter() {
        let stored: Value = serde_json::from_str(json).unwrap();
        for path in numbers_in(&stored, String::new()) {
            let own = stored.pointer(&path).unwrap().as_u64().unwrap();
            for number in
                [0, 1, own.saturating_sub(1), own + 1, own / 2, 2 * own, 1 << 40, u64::MAX]
            {
                let plan = edited(json, |plan| *plan.pointer_mut(&path).unwrap() = number.into());
                let Some(plan) = plan.ok().filter(|_| number != own) else { continue };
                let Config { receiver_bound: n, sender_bound: m, max_item_bytes, .. } =
                    *plan.config();
                if max_item_bytes >= 2 {
                    check(&plan, &numbers(0..n), &numbers(n - 1..n - 1 + m));
                }
            }
        }
    }
}
