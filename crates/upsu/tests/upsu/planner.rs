//! What the planner promises and what it refuses.

use super::*;

fn report(variant: Variant, log_n: u32) -> Report {
    let mut config = secure(variant, 1 << log_n, 1024);
    config.max_item_bytes = 16;
    Plan::new(&config).unwrap().report()
}

#[test]
fn messages_stay_small_for_millions_of_items() {
    let [million, sixteen] = [20, 24].map(|log_n| report(ONE_FAST, log_n).bytes);
    assert!(million.online() <= 4_000_000 && million.setup <= 8_000_000);
    assert!(2 * sixteen.online() <= 3 * million.online());
    assert!(report(TWO_FAST, 20).bytes.online() <= 16_000_000);
    let [million, sixteen] = [20, 24].map(|log_n| report(LINEAR, log_n).bytes.total());
    assert!(million <= 5_500_000 && sixteen <= 21_000_000, "{million}, {sixteen}");
}

#[test]
fn default_plans_are_secure_and_fail_rarely() {
    for variant in variants() {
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
    let (mut config, memory) = (secure(THREE_PAPER, 1 << 14, 16), 4_000_000_000);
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
    assert!(refusal(TWO_FAST, &|c| c.lhe = LheKind::Paillier).contains("one field for both"));
    assert!(refusal(ONE_FAST, &|c| c.sender_bound = 0).contains("sender's bound"));
    assert!(refusal(ONE_FAST, &|c| c.receiver_bound = usize::MAX).contains("receiver's bound"));
    for (variant, field, reason) in [
        (ONE_FAST, "6144^4", "odd prime"),
        (ONE_FAST, "2^64", "odd prime"),
        (ONE_FAST, "6143^0", "degree"),
        (ONE_FAST, "6143^3", "does not divide"),
        (ONE_FAST, "6143^2", "collisions"),
        (ONE_FAST_PAILLIER, "6143^128", "Paillier"),
    ] {
        let message = refusal(variant, &|c| c.field = Some(field.parse().unwrap()));
        assert!(message.contains(reason), "{message}");
    }
}

#[test]
fn comparisons_count_what_does_not_fit() {
    let rows = compare(&Config::for_sizes(1 << 12, 1 << 6), 1 << 32).unwrap();
    assert!(rows.iter().map(|row| (row.protocol, row.schedule, row.lhe)).eq(variants()));
    assert!(rows[0].plan.is_some() && rows[4].plan.is_none());
    assert_eq!((rows[4].reduce.depth, rows[4].claimed_depth), (24, Some(24)));
}

#[test]
fn higher_security_keeps_to_its_own_table() {
    for (security, table) in
        [(Security::Bits192, [147, 297, 597]), (Security::Bits256, [114, 230, 462])]
    {
        let mut config = secure(ONE_FAST, 64, 4);
        config.security = security;
        assert_eq!(Config::from_bytes(&config.to_bytes()).unwrap(), config);
        let plan = Plan::new(&config).unwrap();
        for ring in [plan.report().fhe, plan.report().lhe_ring.unwrap()] {
            assert!(ring.modulus_bits <= table[ring.ring_dimension.ilog2() as usize - 13]);
        }
        assert!(!compat::follows_from_config(&plan));
        check(&plan, &numbers(0..64), &numbers(62..66));

        config.lhe = LheKind::Paillier;
        let plan = Plan::new(&config).unwrap();
        let key = plan.report().bytes.setup as usize - plan.fhe().public_key_len(0, &[]);
        let modulus = if security == Security::Bits192 { 7680 } else { 15360 } / 8;
        assert!((modulus..modulus + 128).contains(&key));
    }
}

#[test]
fn other_distributions_are_unrated_and_the_primes_follow_them() {
    let mut config = secure(ONE_FAST, 256, 4);
    let usual = Plan::new(&config).unwrap().report();
    config.distributions.secret = "sparse:64".parse().unwrap();
    assert!(Plan::new(&config).unwrap_err().to_string().contains("unrated"));

    config.security = Security::Unrated;
    let plan = Plan::from_json(&Plan::new(&config).unwrap().to_json()).unwrap();
    let report = plan.report();
    assert_eq!((report.security, report.distributions), (Security::Unrated, config.distributions));
    assert_eq!(plan.lhe().unwrap().ring().secret(), config.distributions.secret);
    assert!(report.bytes.total() < usual.bytes.total(), "a sparse secret has less noise");
    check(&plan, &numbers(0..256), &numbers(254..258));

    let rated = plan.to_json().replace("unrated", "128");
    assert!(Plan::from_json(&rated).unwrap_err().to_string().contains("unrated"));
}

#[test]
fn auto_weighs_work_against_the_link_and_keeps_the_other_options() {
    let pick = |log_n: u32, link: &str, change: &dyn Fn(&mut Config)| {
        let mut config = secure(THREE_PAPER, 1 << log_n, 1024);
        config.max_item_bytes = 16;
        change(&mut config);
        Plan::auto(&config, link.parse().unwrap(), u64::MAX).unwrap().report()
    };
    let variant = |report: Report| (report.protocol, report.schedule, report.lhe);
    assert_eq!(variant(pick(20, "100Mbit", &|_| {})), RECIPROCAL);
    // There Protocol 1 has the fewest bytes.
    assert_eq!(variant(pick(28, "1kbit", &|_| {})), ONE_FAST);
    assert_eq!(variant(pick(12, "100Mbit", &|c| c.lhe = LheKind::Paillier)), ONE_FAST_PAILLIER);
    assert_eq!(pick(8, "100Mbit", &|c| c.security = Security::Bits256).security, Security::Bits256);
    let field = "6143^32".parse().unwrap();
    assert_eq!(pick(8, "100Mbit", &|c| c.field = Some(field)).field, field);

    let refusal = Plan::auto(&Config::for_sizes(4, 4), Link::default(), 1000).unwrap_err();
    assert!(refusal.to_string().contains("memory"), "{refusal}");
}

#[test]
fn auto_for_earlier_senders_keeps_to_their_schedules() {
    let plan = compat::auto(&Config::for_sizes(1 << 20, 1024), Link::default(), u64::MAX).unwrap();
    assert_eq!(plan.config().schedule, Schedule::Linear);
}

fn with_bounds(config: &Config, bounds: (usize, usize)) -> Config {
    let mut config = config.clone();
    (config.receiver_bound, config.sender_bound) = bounds;
    config
}

#[test]
fn auto_refuses_with_the_leanest_schedule_and_sizes_that_cannot_be_doubled() {
    let (mut config, memory) = (Config::for_sizes(1 << 20, 64), 110_000_000);
    // In a field that is given there is little to search.
    config.field = Some("274876858367^2".parse().unwrap());
    let auto = |config: &Config| Plan::auto(config, Link::default(), memory);
    let Err(Error::TooLarge { reason, largest: Some((n, m)), .. }) = auto(&config) else {
        panic!("it should not fit");
    };
    let plans = compare(&config, u64::MAX).unwrap().into_iter().filter_map(|row| row.plan);
    let leanest = plans.filter(|p| p.lhe == LheKind::Bgv).min_by_key(|p| p.memory_bytes).unwrap();
    let shortage = MemoryShortage::check(leanest.memory_bytes, memory).unwrap_err();
    assert!(
        reason.contains(&leanest.schedule.to_string()) && reason.ends_with(&shortage.to_string()),
        "{reason}"
    );
    assert!(auto(&with_bounds(&config, (n, m))).is_ok());
    assert!(auto(&with_bounds(&config, (2 * n, m))).is_err(), "{n} is not the largest");
}

#[test]
fn long_items_cost_the_sender_its_bound_and_leave_the_receivers() {
    let mut config = secure(LINEAR, 1 << 18, 4096);
    config.max_item_bytes = 1 << 16;
    let error = Plan::within_memory(&config, 400_000_000).unwrap_err();
    assert!(matches!(error, Error::TooLarge { largest: Some((262_144, 1024)), .. }), "{error}");
}

#[test]
fn counts_claims_and_chances_of_failure_are_those_of_the_second_release() {
    let mut lines = Vec::new();
    for (n, m) in [(1024, 8), (37, 5)] {
        let mut config = toy(ONE_FAST, n, m);
        (config.receiver_bound, config.sender_bound, config.max_item_bytes) = (n, m, 2);
        for row in compare(&config, u64::MAX).unwrap() {
            let variant = format!("{}-{}-{}", row.protocol, row.schedule, row.lhe);
            let depths = [
                Some(row.reduce.depth),
                row.claimed_depth,
                row.depth_without_hint,
                row.claimed_depth_without_hint,
            ];
            let depths =
                depths.map(|depth| depth.map_or("-".into(), |depth| depth.to_string())).join(" ");
            let counts = [row.encode, row.reduce, row.map].map(|step| {
                let counts = [
                    step.ciphertext_products,
                    step.scalar_products,
                    step.key_switches,
                    step.field_elements_sent,
                ];
                counts.map(|count| count.to_string()).join(" ")
            });
            let (counts, failure) = (counts.join(", "), row.plan.unwrap().failure_log2);
            lines.push(format!("{n} {m} {variant} : {depths} : {counts} : {failure:.3}"));
        }
    }
    let stored = include_str!("../fixtures/comparisons.v2.txt").lines();
    for line in stored.filter(|line| !line.starts_with('#')) {
        assert!(lines.iter().any(|own| own == line), "no longer {line}");
    }
}
