//! The packed set, against a B-tree of vectors.

use super::*;
use crate::packed::item::MAX_SHORT_BYTES;

/// Items that tie for long, with lengths around the ends of a short item's head and tail. A zero
/// looks like padding.
fn close_items(len: std::ops::Range<usize>) -> impl Strategy<Value = Vec<Vec<u8>>> {
    let start = (prop::sample::select(&[0, 5, 7, 20, 21, 31][..]), 0..2u8);
    let end = prop::collection::vec(prop::sample::select(&[0, 1, 0xff][..]), 0..4);
    let item = (start, end).prop_map(|((len, byte), end)| [vec![byte; len], end].concat());
    prop::collection::vec(item, len)
}

fn distinct(items: &[Vec<u8>]) -> Vec<Vec<u8>> {
    Vec::from_iter(BTreeSet::from_iter(items.iter().cloned()))
}

fn collected(items: &[Vec<u8>], capacity: Capacity) -> Result<(PackedSet, u64), ReadError> {
    let mut collector = Collector::new(capacity);
    items.iter().try_for_each(|item| collector.push(item))?;
    collector.finish()
}

#[test]
fn an_item_takes_24_bytes_and_is_never_shown() {
    assert_eq!(size_of::<PackedItem>(), 24);
    assert!(PackedItem::new(vec![1; MAX_SHORT_BYTES]).as_short().is_some());
    let set = Set::read("set", &b"plum\n"[..], &ReadOptions::default()).unwrap().into_packed();
    assert_eq!(format!("{set:?} {:?}", set[0]), "PackedSet { .. } PackedItem { .. }");
}

#[test]
fn many_short_items_are_sorted_as_a_few_are() {
    // Half of them share their head, so that one tie is large too.
    let item = |i: u32| format!("{}{}", ["", "customer"][i as usize % 2], i * 7919 % 50_003);
    let items: Vec<_> = (0..70_000).map(|i| item(i).into_bytes()).collect();
    let (set, _) = collected(&items, Capacity { items: 1 << 20, bytes: 1 << 30 }).unwrap();
    assert!(set.into_vecs() == distinct(&items));
}

proptest! {
    #![proptest_config(upsu_proptest::seeded(256))]

    #[test]
    fn packed_items_compare_as_their_bytes_do(items in close_items(0..24)) {
        for (a, b) in items.iter().flat_map(|a| items.iter().map(move |b| (a, b))) {
            let (packed_a, packed_b) = (PackedItem::new(&a[..]), PackedItem::new(b.clone()));
            prop_assert_eq!(packed_a.as_ref(), &a[..]);
            prop_assert_eq!(packed_a.cmp(&packed_b), a.cmp(b));
            prop_assert_eq!(packed_a == packed_b, a == b);
        }
    }

    #[test]
    fn collected_items_fit_their_exact_capacity_and_no_less(items in close_items(1..200)) {
        let expected = distinct(&items);
        let exact = Capacity { items: expected.len() as u64, bytes: expected.concat().len() as u64 };
        let (set, repeats) = collected(&items, exact).unwrap();
        prop_assert_eq!(set.into_vecs(), &expected[..]);
        prop_assert_eq!(repeats, (items.len() - expected.len()) as u64);

        let fewer_items = Capacity { items: exact.items - 1, ..exact };
        prop_assert!(collected(&items, fewer_items).is_err());
        if let Some(bytes) = exact.bytes.checked_sub(1) {
            let fewer_bytes = Capacity { bytes, ..exact };
            prop_assert!(collected(&items, fewer_bytes).is_err());
        }
    }

    #[test]
    fn a_packed_set_merges_as_vectors_do(old in close_items(0..120), new in close_items(0..40)) {
        let (mut set, mut vectors) = (PackedSet::default(), Vec::new());
        set.merge(old.clone());
        merge(&mut vectors, old);
        for item in &new {
            prop_assert_eq!(set.has(item), vectors.contains(item));
        }
        set.merge(new.clone());
        merge(&mut vectors, new);
        prop_assert_eq!(set.to_vecs(), vectors);
    }
}
