//! Whole unions at random sizes, in chosen fields, and at full security.

use super::*;

/// Both kinds of prime, prime fields and extensions, few slots and many.
const FIELDS: [&str; 6] =
    ["1152921504606584833", "562949953421231", "1073741953^2", "65537", "5^32", "8191^2"];

proptest! {
    #![proptest_config(seeded(96))]

    /// Also tests the planner: a chain that is too short for the real circuit ends in an error.
    #[test]
    fn any_bounds_items_and_options((config, sets) in upsu_proptest::unions::toy_union()) {
        check(&Plan::new(&config).unwrap(), &sets.receiver, &sets.sender);
    }
}

/// The tables must reach degree `n`, which is one coefficient more than there are items.
#[test]
fn full_sets_at_every_small_bound() {
    for (variant, bounds) in [
        (ONE_FAST, 1..50),
        (TWO_FAST, 125..131),
        (TWO_FAST, 250..258),
        (LINEAR, 60..66),
        (LINEAR, 246..250),
    ] {
        for n in bounds {
            let mut config = toy(variant, n, 2);
            config.receiver_bound = n;
            check(&Plan::new(&config).unwrap(), &numbers(0..n), &numbers(n - 1..n + 1));
        }
    }
}

#[test]
fn fields_of_the_users_choice() {
    for (variant, field) in variants().flat_map(|variant| FIELDS.map(|field| (variant, field))) {
        let mut config = toy(variant, 8, 4);
        config.field = Some(field.parse().unwrap());
        config.max_item_bytes = if field == "65537" { 1 } else { 2 };
        let [x, y] = [0..8u8, 6..10].map(|range| range.map(|i| vec![i]).collect());
        match Plan::new(&config) {
            Ok(plan) => check(&plan, &x, &y),
            Err(error) => {
                let lazy = (variant.0, variant.1) == (Protocol::Two, Schedule::Fast);
                let reason = if lazy { "prime field" } else { "P = 3 mod 4" };
                assert!(
                    lazy || WITH_POWER_SUMS.contains(&variant) && field != "8191^2",
                    "{config:?}: {error}"
                );
                assert!(error.to_string().contains(reason), "{config:?}: {error}");
            }
        }
    }
}

#[test]
fn every_variant_at_128_bits() {
    for variant in variants() {
        let plan = Plan::new(&secure(variant, 4, 2)).unwrap();
        check(&plan, &numbers(0..4), &numbers(3..5));
    }
}

#[test]
fn the_fast_schedules_with_all_their_tables_at_128_bits() {
    for variant in [ONE_FAST, TWO_FAST, LINEAR] {
        let plan = Plan::new(&secure(variant, 60_000, 200)).unwrap();
        check(&plan, &numbers(0..60_000), &numbers(59_900..60_100));
    }
}

#[test]
fn the_papers_experiment() {
    let mut config = secure(ONE_PAPER, 16, 1024);
    (config.field, config.max_item_bytes) = (Some("6143^32".parse().unwrap()), 48);
    let plan = Plan::new(&config).unwrap();
    assert_eq!((plan.report().fingerprints, plan.report().batches), (0, 1));
    let long = |range| numbers(range).into_iter().map(|item| item.repeat(24)).collect();
    check(&plan, &long(0..16), &long(8..1032));
}
