//! Awkward sets, through every protocol, schedule and LHE, with exact and with fingerprinted items.

use super::*;

/// The plans for bounds of 8 and 4. Items of 2 bytes are exact, and items of 256 are not.
fn plans() -> impl Iterator<Item = Plan> {
    variants().flat_map(|variant| {
        [2, 256].map(|max_item_bytes| {
            let mut config = toy(variant, 8, 4);
            config.max_item_bytes = max_item_bytes;
            let plan = Plan::new(&config).unwrap();
            assert_eq!(plan.report().fingerprints == 0, max_item_bytes == 2);
            plan
        })
    })
}

fn set(items: &[&[u8]]) -> Set {
    items.iter().map(|item| item.to_vec()).collect()
}

#[test]
fn empty_identical_disjoint_and_nested() {
    for plan in plans() {
        for (x, y) in [
            (0..0, 0..0),
            (0..0, 0..3),
            (0..8, 0..0),
            (0..4, 0..4),
            (0..8, 8..12),
            (0..8, 2..5),
            (1..3, 0..4),
        ] {
            check(&plan, &numbers(x), &numbers(y));
        }
    }
}

#[test]
fn duplicates_count_once() {
    for plan in plans() {
        check(&plan, &set(&[b"a", b"a", b"b"]), &set(&[b"b", b"b", b"c"]));
        check(&plan, &numbers((0..40).map(|i| i % 8)), &numbers((0..40).map(|i| 6 + i % 4)));
    }
}

/// Padding is encoded as the empty item, and missing roots are put at the field's zero.
#[test]
fn zeros_trailing_bytes_and_lengths_are_never_confused() {
    let (some, others) = (set(&[b"", b"\0\0", b"a"]), set(&[b"\0", b"a\0", b"a\x01"]));
    for plan in plans() {
        check(&plan, &some, &others);
        check(&plan, &others, &some);
        check(&plan, &some, &some);
    }
}

#[test]
fn an_item_at_the_bound_passes_and_one_byte_more_is_refused() {
    for plan in plans() {
        let bound = plan.config().max_item_bytes;
        let [longest, too_long] = [bound, bound + 1].map(|len| vec![0xff; len]);
        check(&plan, &vec![too_long.clone()], &vec![longest.clone()]);
        let error = run(&plan, &[b"x"], &[longest, too_long]).unwrap_err();
        assert!(matches!(error, Error::ItemTooLong { index: 1, bound: named } if named == bound));
    }
}

#[test]
fn sets_over_their_bounds_are_refused() {
    let plan = Plan::new(&toy(ONE_FAST, 8, 4)).unwrap();
    let party = |x, y| match run(&plan, &numbers(0..x), &numbers(0..y)) {
        Err(Error::SetTooLarge { party, .. }) => party,
        other => panic!("{other:?}"),
    };
    assert_eq!((party(9, 4), party(8, 5)), ("receiver", "sender"));
}

#[test]
fn one_item_and_more_than_the_receiver_has() {
    for variant in variants() {
        for (n, m) in [(1, 1), (13, 1), (3, 9)] {
            check(&Plan::new(&toy(variant, n, m)).unwrap(), &numbers(1..n + 1), &numbers(0..m));
        }
    }
}

#[test]
fn one_more_than_a_batch() {
    for variant in variants().filter(|&v| v.0 == Protocol::One || v.1 == Schedule::Fast) {
        let plan = Plan::new(&toy(variant, 20, 128)).unwrap();
        assert!(plan.report().batches > 1);
        check(&plan, &numbers(0..20), &numbers(10..11 + plan.batch_len()));
    }
}
