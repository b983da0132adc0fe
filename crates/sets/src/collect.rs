//! Gathers items, then sorts them and drops repeats.

use rayon::prelude::*;

use super::problem::ReadError;

/// What an item costs in memory beside its bytes, with the allocator's share.
const ITEM_OVERHEAD: u64 = 48;

/// The size of the largest set.
#[derive(Clone, Copy)]
pub(super) struct Capacity {
    pub(super) items: u64,
    pub(super) bytes: u64,
}

/// How many bytes of an item are compared at once. They hold a whole IPv4 address.
const KEY_BYTES: usize = 16;

/// Aligned like a `Vec<u8>`, so the result takes over the entries' memory.
struct Entry {
    /// Some bytes of the item, kept here so that most comparisons follow no pointer.
    key: [u64; 2],
    item: Box<[u8]>,
}

/// A growing set, whose memory follows the number of distinct items and not the file's length.
pub(super) struct Collector {
    entries: Vec<Entry>,
    capacity: Capacity,
    bytes: u64,
    duplicates: u64,
    /// The memory in use at which repeats are next dropped.
    compact_at: u64,
}

impl Collector {
    pub(super) fn new(capacity: Capacity) -> Self {
        Self { entries: Vec::new(), capacity, bytes: 0, duplicates: 0, compact_at: 1 << 26 }
    }

    pub(super) fn push(&mut self, item: &[u8]) -> Result<(), ReadError> {
        self.bytes += item.len() as u64;
        self.entries.push(Entry { key: [0; 2], item: item.into() });
        // The slack keeps a full set from being sorted again for each repeat.
        let is_far_over = |size: u64, limit: u64| size > limit + limit / 8;
        if self.memory() >= self.compact_at
            || is_far_over(self.entries.len() as u64, self.capacity.items)
            || is_far_over(self.bytes, self.capacity.bytes)
        {
            self.compact()?;
        }
        Ok(())
    }

    /// The distinct items in order, and the number of repeats.
    pub(super) fn finish(mut self) -> Result<(Vec<Vec<u8>>, u64), ReadError> {
        self.compact()?;
        let items = self.entries.into_iter().map(|entry| entry.item.into_vec());
        Ok((items.collect(), self.duplicates))
    }

    fn memory(&self) -> u64 {
        self.bytes + ITEM_OVERHEAD * self.entries.len() as u64
    }

    fn compact(&mut self) -> Result<(), ReadError> {
        sort(&mut self.entries, 0);
        // Equal items end with equal keys.
        self.entries.dedup_by(|next, kept| {
            let is_repeat = next.key == kept.key && next.item == kept.item;
            if is_repeat {
                self.duplicates += 1;
                self.bytes -= next.item.len() as u64;
            }
            is_repeat
        });
        self.compact_at = self.compact_at.max(4 * self.memory());
        let Capacity { items, bytes } = self.capacity;
        if self.entries.len() as u64 > items {
            return Err(ReadError::TooLarge { limit: items, unit: "items" });
        }
        if self.bytes > bytes {
            return Err(ReadError::TooLarge { limit: bytes, unit: "bytes" });
        }
        Ok(())
    }
}

impl Entry {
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

/// Sorts items that agree on their first `depth` bytes: by the next few, then each tie in turn.
fn sort(entries: &mut [Entry], depth: usize) {
    const MAX_DEPTH: usize = 128;
    const MAX_DIRECT: usize = 4;
    const MIN_PARALLEL: usize = 1 << 14;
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
