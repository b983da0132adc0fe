//! Gathers items, then sorts them and drops repeats.

use super::report::ReadError;

/// What an item costs in memory beside its bytes, with the allocator's share.
const ITEM_OVERHEAD: u64 = 48;

/// The size of the largest set.
#[derive(Clone, Copy)]
pub(super) struct Capacity {
    pub(super) items: u64,
    pub(super) bytes: u64,
}

/// As large as a `Vec<u8>`, so the result takes over the entries' memory.
struct Entry {
    /// Eight bytes of the item, kept here so that most comparisons follow no pointer.
    key: u64,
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
        self.entries.push(Entry { key: 0, item: item.into() });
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

/// Sorts items that agree on their first `depth` bytes: by the next eight, then each tie in turn.
fn sort(entries: &mut [Entry], depth: usize) {
    const MAX_DEPTH: usize = 128;
    const MAX_DIRECT: usize = 4;
    let mut is_exhausted = true;
    for entry in entries.iter_mut() {
        let rest = entry.item.get(depth..).unwrap_or_default();
        let mut key = [0; 8];
        let length = rest.len().min(key.len());
        key[..length].copy_from_slice(&rest[..length]);
        entry.key = u64::from_be_bytes(key);
        is_exhausted &= rest.is_empty();
    }
    if is_exhausted || depth >= MAX_DEPTH || entries.len() <= MAX_DIRECT {
        return entries.sort_unstable_by(|a, b| a.item.cmp(&b.item));
    }
    entries.sort_unstable_by_key(|entry| entry.key);
    for tie in entries.chunk_by_mut(|a, b| a.key == b.key).filter(|tie| tie.len() > 1) {
        sort(tie, depth + 8);
    }
}
