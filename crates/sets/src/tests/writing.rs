//! Writing in blocks, against writing an item at a time.

use super::*;

#[track_caller]
fn check_against_each(items: &[Vec<u8>]) {
    let (mut in_blocks, mut each) = (Vec::new(), Vec::new());
    let is_written = write(&mut in_blocks, items).is_ok();
    assert_eq!(is_written, saved::write_each(&mut each, items).is_ok());
    assert!(in_blocks == each);
}

#[test]
fn no_byte_is_written_otherwise_in_a_block() {
    for byte in 0..=u8::MAX {
        for item in [&[byte][..], &[b'a', byte], &[byte, b'h', b't', b'm', b'l']] {
            check_against_each(&[b"first".to_vec(), item.to_vec(), b"last".to_vec()]);
        }
    }
}

#[test]
fn a_block_takes_the_longest_item_and_no_longer_one() {
    for len in [MAX_ITEM_BYTES, MAX_ITEM_BYTES + 1] {
        check_against_each(&[vec![b'x'; len], b"a".to_vec()]);
        check_against_each(&[b"a".to_vec(), vec![b'x'; len]]);
    }
}

proptest! {
    #![proptest_config(upsu_proptest::seeded(256))]

    #[test]
    fn an_awkward_item_is_found_in_any_block(item in awkward(3), before in 0..600, after in 0..300) {
        let numbers = |count: i32| (0..count).map(|number| number.to_string().into_bytes());
        check_against_each(&Vec::from_iter(numbers(before).chain([item]).chain(numbers(after))));
    }
}
