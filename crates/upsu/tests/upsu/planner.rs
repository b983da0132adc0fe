//! What the planner promises and what it refuses.

use super::*;

fn report(variant: Variant, log_n: u32) -> Report {
    let mut config = secure(variant, 1 << log_n, 1024);
    config.max_item_bytes = 16;
    Plan::new(&config).unwrap().report()
}

#[test]
fn messages_stay_small_for_millions_of_items() {
    let [million, sixteen] = [20, 24].map(|log_n| report(VARIANTS[0], log_n).bytes);
    assert!(million.online() <= 4_000_000 && million.setup <= 8_000_000);
    assert!(2 * sixteen.online() <= 3 * million.online());
    assert!(report(VARIANTS[2], 20).bytes.online() <= 16_000_000);
}

#[test]
fn default_plans_are_secure_and_fail_rarely() {
    for variant in VARIANTS {
        let report = Plan::new(&secure(variant, 256, 16)).unwrap().report();
        for ring in [report.fhe].into_iter().chain(report.lhe_ring) {
            assert!(ring.modulus_bits <= bgv::max_modulus_bits(ring.ring_dimension));
        }
        let field_bits = report.field.degree as f64 * (report.field.characteristic as f64).log2();
        let collisions = 4.0 + report.fingerprints as f64 * (8.0 - field_bits);
        assert!(collisions <= report.failure_log2 && report.failure_log2 < -40.0);
    }
}

#[test]
fn protocol_3_has_only_the_papers_schedule() {
    let plan = Plan::new(&toy((Protocol::Three, Schedule::Fast, LheKind::Bgv), 8, 4)).unwrap();
    assert_eq!(plan.report().schedule, Schedule::Paper);
}

#[test]
fn sizes_beyond_the_memory_are_refused_with_sizes_that_work() {
    let (mut config, memory) = (secure(VARIANTS[4], 1 << 14, 16), 4_000_000_000);
    let Err(Error::TooLarge { largest: Some((n, m)), instead, .. }) =
        Plan::within_memory(&config, memory)
    else {
        panic!("it should not fit");
    };
    assert_eq!(instead, Some(Protocol::One));
    (config.receiver_bound, config.sender_bound) = (n, m);
    assert!(Plan::within_memory(&config, memory).is_ok());
    config.receiver_bound *= 2;
    assert!(Plan::within_memory(&config, memory).is_err());
}

#[test]
fn impossible_choices_are_refused_with_their_reason() {
    let refusal = |variant, change: &dyn Fn(&mut Config)| {
        let mut config = secure(variant, 1024, 16);
        change(&mut config);
        Plan::new(&config).unwrap_err().to_string()
    };
    assert!(refusal(VARIANTS[2], &|c| c.lhe = LheKind::Paillier).contains("one field for both"));
    assert!(refusal(VARIANTS[0], &|c| c.sender_bound = 0).contains("sender's bound"));
    assert!(refusal(VARIANTS[0], &|c| c.receiver_bound = usize::MAX).contains("receiver's bound"));
    for (variant, field, reason) in [
        (0, "6144^4", "odd prime"),
        (0, "2^64", "odd prime"),
        (0, "6143^0", "degree"),
        (0, "6143^3", "does not divide"),
        (0, "6143^2", "collisions"),
        (5, "6143^128", "Paillier"),
    ] {
        let message = refusal(VARIANTS[variant], &|c| c.field = Some(field.parse().unwrap()));
        assert!(message.contains(reason), "{message}");
    }
}

#[test]
fn comparisons_count_what_does_not_fit() {
    let rows = compare(&Config::for_sizes(1 << 12, 1 << 6), 1 << 32).unwrap();
    assert!(rows.iter().map(|row| (row.protocol, row.schedule, row.lhe)).eq(VARIANTS));
    assert!(rows[0].plan.is_some() && rows[4].plan.is_none());
    assert_eq!((rows[4].reduce.depth, rows[4].claimed_depth), (24, Some(24)));
}
