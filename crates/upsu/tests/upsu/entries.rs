//! Entries whose payloads are not their keys.

#[path = "../../examples/labels.rs"]
mod example;

use std::collections::BTreeMap;

use super::*;

type Entry = (Vec<u8>, Vec<u8>);

fn session(mut config: Config, max_payload_bytes: usize) -> Session<scheme::Bgv, scheme::AnyLhe> {
    config.max_payload_bytes = Some(max_payload_bytes);
    Session::for_plan(&Plan::new(&config).unwrap()).unwrap()
}

/// Holds the result to the first payload of each new key, and the messages to their predicted lengths.
fn check_entries(session: &Session<scheme::Bgv, scheme::AnyLhe>, x: &Set, entries: &[Entry]) {
    let mut first = BTreeMap::from_iter(entries.iter().rev().cloned());
    first.retain(|key, _| !x.contains(key));
    let mut expected = Vec::from_iter(first.into_values());
    expected.sort();
    let outcome = session.run_entries(x, entries, |_| {}).unwrap();
    assert_eq!(outcome.new_items, expected, "{:?}", session.plan().config());
    assert_eq!(outcome.report.bytes, session.plan().report().bytes);
}

proptest! {
    #![proptest_config(seeded(6))]

    /// Keys and payloads come from few strings, so that both repeat.
    #[test]
    fn just_the_payloads_of_new_keys_arrive_in_every_schedule(
        x in prop::collection::vec(prop::collection::vec(0..3u8, 0..3), 0..=8),
        entries in prop::collection::vec(
            (prop::collection::vec(0..3u8, 0..3), prop_oneof![Just(vec![7]), prop::collection::vec(any::<u8>(), 0..40)]),
            0..=6,
        ),
        max_item_bytes in prop::sample::select(vec![2, 256]),
    ) {
        let longest = entries.iter().map(|(_, payload)| payload.len()).fold(1, usize::max);
        for variant in variants() {
            let mut config = toy(variant, 8, 1);
            (config.sender_bound, config.max_item_bytes) = (entries.len().max(1), max_item_bytes);
            check_entries(&session(config, longest), &x, &entries);
        }
    }
}

#[test]
fn equal_payloads_count_once_for_each_key_across_batches_and_fingerprints() {
    let entries: Vec<_> = numbers(0..150).into_iter().map(|key| (key, b"spam".to_vec())).collect();
    for variant in [TWO_FAST, LINEAR] {
        let session = session(toy(variant, 100, 150), 4);
        let report = session.plan().report();
        assert!(report.batches > 1 && (variant == LINEAR || report.fingerprints > 1), "{report:?}");
        check_entries(&session, &numbers(0..100), &entries);
    }
}

/// In power sums the two would add up to one entry that opens nothing.
#[test]
fn of_two_entries_with_one_key_the_first_counts() {
    let entries = [("b", "first"), ("a", "other"), ("b", "a second")];
    let outcome = session(toy(LINEAR, 2, 2), 8).run_entries(&["x"], &entries, |_| {});
    assert_eq!(outcome.unwrap().new_items, [b"first", b"other"]);
}

#[test]
fn entries_that_do_not_suit_the_plan_are_refused() {
    let config = toy(ONE_FAST, 2, 2);
    let refusal = |session: &Session<_, _>, entries: &[(&str, &str)]| {
        session.run_entries(&["x"], entries, |_| {}).unwrap_err().to_string()
    };
    let for_items = Session::for_plan(&Plan::new(&config).unwrap()).unwrap();
    assert!(refusal(&for_items, &[("a", "a")]).contains("a bound on their payloads"));
    let session = session(config, 3);
    assert!(refusal(&session, &[("a", "abc"), ("b", "abcd")]).contains("payload at index 1"));
    assert!(refusal(&session, &[(&"k".repeat(257), "")]).contains("item at index 0"));
    assert!(refusal(&session, &[("a", ""), ("b", ""), ("c", "")]).contains("bound of 2"));
    // An item is its own payload.
    assert_eq!(session.run(&["x"], &["x", "abc"], |_| {}).unwrap().new_items, [b"abc"]);
    assert!(!compat::follows_from_config(session.plan()));
}

#[test]
fn the_example_is_exact_at_128_bits() {
    example::main().unwrap();
}
