//! Advice about the blocks of addresses in a set.

use std::collections::{BTreeMap, HashSet};

use super::rule::block::Block;
use super::wording::counted;

/// For a set that has blocks.
pub(super) const BLOCKS: &str = "it has blocks; an address or block inside one is another item, \
                                 and is revealed if only the sender has it";

/// A warning if any of the `new` addresses and blocks lies inside a block of the `receiver`.
pub fn covered(receiver: &[Vec<u8>], new: &[Vec<u8>]) -> Option<String> {
    covered_by(receiver, new)
}

/// The same for a receiver's set of any type.
pub(super) fn covered_by(receiver: &[impl AsRef<[u8]>], new: &[Vec<u8>]) -> Option<String> {
    let parse = |item: &[u8]| Block::parse(str::from_utf8(item).ok()?).ok();
    let mut by_size = BTreeMap::<u32, HashSet<u128>>::new();
    for block in
        receiver.iter().map(AsRef::as_ref).filter(|item| item.contains(&b'/')).filter_map(parse)
    {
        by_size.entry(block.host_bits).or_default().insert(block.first);
    }
    let mut covered = new.iter().filter_map(|item| parse(item)).filter_map(|inner| {
        let mut larger = by_size.range(inner.host_bits + 1..);
        larger.find_map(|(&host_bits, firsts)| {
            let outer = Block::around(inner.first, host_bits);
            firsts.contains(&outer.first).then_some((inner, outer))
        })
    });
    let (inner, outer) = covered.next()?;
    let count = counted(1 + covered.count() as u64, "new item");
    Some(format!(
        "the receiver's blocks contain {count}, such as {inner} in {outer}; an address \
         inside a block is another item"
    ))
}
