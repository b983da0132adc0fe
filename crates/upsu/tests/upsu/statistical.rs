//! Other levels of statistical security than 40 bits.

use serde_json::{Value, json};

use super::*;

fn at(bits: u32, mut config: Config) -> Config {
    config.statistical_security = bits;
    config
}

/// Also that the floods share the distance, and that the plan is the same after it is saved.
#[test]
fn the_floods_the_fingerprints_and_the_tails_follow_the_level() {
    for (variant, bits) in variants().flat_map(|variant| [(variant, 20), (variant, 80)]) {
        let plan = Plan::new(&at(bits, toy(variant, 8, 2))).unwrap();
        let report = plan.report();
        let field_bits = report.field.degree as f64 * (report.field.characteristic as f64).log2();
        let collisions = 1.0 + report.fingerprints as f64 * (3.0 - field_bits);
        assert!(collisions <= report.failure_log2 && report.failure_log2 < -f64::from(bits));
        for parameters in [plan.fhe()].into_iter().chain(plan.lhe()) {
            assert_eq!(parameters.ring().statistical_security(), bits, "{variant:?}");
            let flood = parameters.to_primes().flood_security;
            assert!((bits..bits + 8).contains(&flood), "{variant:?}: {flood} for {bits}");
        }
        let saved = Plan::from_json(&plan.to_json()).unwrap();
        assert_eq!(saved.report(), report);
        check(&saved, &numbers(0..8), &numbers(7..9));
    }
}

#[test]
fn the_linear_schedule_takes_a_million_items_at_64_bits() {
    let plan = Plan::new(&at(64, secure(LINEAR, 1 << 20, 1024))).unwrap();
    assert!(plan.field().characteristic > 1 << 47 && plan.report().failure_log2 < -64.0);
    // A server holds its answer by the estimate of Union, which is slower in so wide a field.
    let usual = Plan::new(&secure(LINEAR, 1 << 20, 1024)).unwrap();
    assert!(plan.expected_seconds().union > 2.0 * usual.expected_seconds().union);
    assert!(plan.report().memory_bytes > usual.report().memory_bytes + 10_000_000);
    // The field is what needs the wide rounding, and a small set runs in it as well.
    let mut small = at(64, secure(LINEAR, 4096, 16));
    small.field = Some(plan.field());
    check(&Plan::new(&small).unwrap(), &numbers(0..4096), &numbers(4090..4106));
}

#[test]
fn a_level_out_of_reach_is_refused_with_the_most_that_works() {
    let plan = |bits| Plan::new(&at(bits, secure(LINEAR, 1 << 20, 1024)));
    let Err(Error::StatisticalSecurity { circuit: "linear", wanted: 80, most, .. }) = plan(80)
    else {
        panic!("the level should be named as the cause");
    };
    assert!(most >= 64 && plan(most).is_ok() && plan(most + 1).is_err(), "{most}");
    // These sizes need a larger field than the default level has.
    let refusal = Plan::new(&at(64, secure(LINEAR, 1 << 28, 1 << 19))).unwrap_err();
    assert!(matches!(refusal, Error::StatisticalSecurity { most: 41..64, .. }), "{refusal}");
}

#[test]
fn less_than_40_bits_must_be_asked_for_as_unrated() {
    let mut config = at(39, secure(ONE_FAST, 8, 2));
    assert!(Plan::new(&config).unwrap_err().to_string().contains("as unrated"));
    config.security = Security::Unrated;
    let json = Plan::new(&config).unwrap().to_json().replace("unrated", "128");
    assert!(Plan::from_json(&json).unwrap_err().to_string().contains("as unrated"));
    for bits in [19, 81] {
        assert!(Plan::new(&at(bits, config.clone())).unwrap_err().to_string().contains("20 to 80"));
    }
}

#[test]
fn a_plan_cannot_claim_more_bits_than_it_has() {
    let json = Plan::new(&at(64, toy(ONE_FAST, 8, 2))).unwrap().to_json();
    let refusal = |pointer: &str, value: Value| {
        let mut plan: Value = serde_json::from_str(&json).unwrap();
        *plan.pointer_mut(pointer).unwrap() = value;
        Plan::from_json(&plan.to_string()).unwrap_err().to_string()
    };
    assert!(refusal("/config/statistical_security", json!(80)).contains("collisions below 2^-80"));
    for pointer in ["/fhe/flood_security", "/lhe/flood_security"] {
        assert!(refusal(pointer, json!(63)).contains("flood"));
    }
}

/// It has 64 bits, and payloads of up to 271 bytes.
#[test]
fn the_stored_plan_with_both_options_opens_whole_and_runs() {
    let json = include_str!("../fixtures/plan-with-options.v1.json");
    let plan = Plan::from_json(json).unwrap();
    assert_eq!(
        (plan.config().statistical_security, plan.config().max_payload_bytes),
        (64, Some(271))
    );
    assert_eq!(plan.to_json(), json);
    check(&plan, &numbers(0..8), &numbers(7..9));
}

#[test]
fn the_level_survives_in_a_configuration_and_shuts_out_the_first_release() {
    let config = at(64, secure(ONE_FAST, 8, 2));
    assert_eq!(Config::from_bytes(&config.to_bytes()).unwrap(), config);
    assert!(!compat::follows_from_config(&Plan::new(&config).unwrap()));
}
