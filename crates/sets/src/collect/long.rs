//! Sorts long items, each of which is behind a pointer.

use rayon::prelude::*;

use super::MIN_PARALLEL;
use crate::packed::item::PackedItem;

/// How many bytes of an item are compared at once.
const KEY_BYTES: usize = 16;

/// A long item. It is aligned like a [`PackedItem`], so the set takes over the entries' memory.
pub(super) struct Entry {
    /// Some bytes of the item, kept here so that most comparisons follow no pointer.
    key: [u64; 2],
    item: Box<[u8]>,
}

impl Entry {
    pub(super) fn new(item: &[u8]) -> Self {
        Self { key: [0; 2], item: item.into() }
    }

    pub(super) fn into_item(self) -> PackedItem {
        PackedItem::new(self.item)
    }

    /// Keeps the bytes from `depth` on, with zeros for those that are missing.
    fn set_key(&mut self, depth: usize) {
        let bytes = self.item.get(depth..).unwrap_or_default();
        let padded = || {
            let mut key = [0; KEY_BYTES];
            key[..bytes.len()].copy_from_slice(bytes);
            key
        };
        // A copy of a fixed length needs no call.
        let key = u128::from_be_bytes(bytes.first_chunk().copied().unwrap_or_else(padded));
        self.key = [(key >> 64) as u64, key as u64];
    }

    fn rank(&self) -> u128 {
        u128::from(self.key[0]) << 64 | u128::from(self.key[1])
    }
}

/// Sorts `entries` and drops repeats. Returns the bytes of those.
pub(super) fn sort_distinct(entries: &mut Vec<Entry>) -> u64 {
    sort(entries, 0);
    let mut dropped = 0;
    entries.dedup_by(|next, kept| {
        // Equal items end with equal keys.
        let is_repeat = next.key == kept.key && next.item == kept.item;
        if is_repeat {
            dropped += next.item.len() as u64;
        }
        is_repeat
    });
    dropped
}

/// Sorts items that agree on their first `depth` bytes: by the next few, then each tie in turn.
fn sort(entries: &mut [Entry], depth: usize) {
    const MAX_DEPTH: usize = 128;
    const MAX_DIRECT: usize = 4;
    let mut is_exhausted = true;
    for entry in entries.iter_mut() {
        entry.set_key(depth);
        is_exhausted &= entry.item.len() <= depth;
    }
    if is_exhausted || depth >= MAX_DEPTH || entries.len() <= MAX_DIRECT {
        return entries.sort_unstable_by(|a, b| a.item.cmp(&b.item));
    }
    let is_tie = |a: &Entry, b: &Entry| a.key == b.key;
    let sort_tie = |tie: &mut [Entry]| {
        if tie.len() > 1 {
            sort(tie, depth + KEY_BYTES);
        }
    };
    if entries.len() >= MIN_PARALLEL {
        entries.par_sort_unstable_by_key(Entry::rank);
        entries.par_chunk_by_mut(is_tie).for_each(sort_tie);
    } else {
        entries.sort_unstable_by_key(Entry::rank);
        entries.chunk_by_mut(is_tie).for_each(sort_tie);
    }
}
