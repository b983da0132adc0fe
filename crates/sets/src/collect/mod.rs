//! Gathers items, then sorts them and drops repeats.

mod long;
mod short;

use super::packed::PackedSet;
use super::packed::item::{MAX_SHORT_BYTES, PackedItem};
use super::problem::ReadError;

/// What a long item costs in memory beside its bytes, with the allocator's share. A short one costs less.
const ITEM_OVERHEAD: u64 = 48;
/// Fewer items than this are sorted on one thread.
const MIN_PARALLEL: usize = 1 << 14;

/// The size of the largest set.
#[derive(Clone, Copy)]
pub(super) struct Capacity {
    pub(super) items: u64,
    pub(super) bytes: u64,
}

/// A growing set, whose memory follows the number of distinct items and not the file's length.
pub(super) struct Collector {
    /// The items of up to [`MAX_SHORT_BYTES`]. They are sorted apart from the others.
    short: Vec<PackedItem>,
    long: Vec<long::Entry>,
    capacity: Capacity,
    bytes: u64,
    duplicates: u64,
    /// Whether no item has come since repeats were last dropped.
    is_compact: bool,
    /// The memory in use at which repeats are next dropped.
    compact_at: u64,
}

impl Collector {
    pub(super) fn new(capacity: Capacity) -> Self {
        Self {
            short: Vec::new(),
            long: Vec::new(),
            capacity,
            bytes: 0,
            duplicates: 0,
            is_compact: true,
            compact_at: 1 << 26,
        }
    }

    #[inline]
    pub(super) fn push(&mut self, item: &[u8]) -> Result<(), ReadError> {
        self.is_compact = false;
        self.bytes += item.len() as u64;
        if item.len() <= MAX_SHORT_BYTES {
            self.short.push_mut(PackedItem::EMPTY).fill_short(item);
        } else {
            self.long.push(long::Entry::new(item));
        }
        // The slack keeps a full set from being sorted again for each repeat.
        let is_far_over = |size: u64, limit: u64| size > limit + limit / 8;
        if self.memory() >= self.compact_at
            || is_far_over(self.len(), self.capacity.items)
            || is_far_over(self.bytes, self.capacity.bytes)
        {
            self.compact()?;
        }
        Ok(())
    }

    /// The distinct items in order, and the number of repeats.
    pub(super) fn finish(mut self) -> Result<(PackedSet, u64), ReadError> {
        if !self.is_compact {
            self.compact()?;
        }
        let long = self.long.into_iter().map(long::Entry::into_item).collect();
        let mut set = PackedSet::from_sorted(self.short);
        set.merge_set(PackedSet::from_sorted(long));
        Ok((set, self.duplicates))
    }

    fn len(&self) -> u64 {
        (self.short.len() + self.long.len()) as u64
    }

    fn memory(&self) -> u64 {
        self.bytes + ITEM_OVERHEAD * self.len()
    }

    #[cold]
    fn compact(&mut self) -> Result<(), ReadError> {
        let len_with_repeats = self.len();
        self.bytes -= short::sort_distinct(&mut self.short) + long::sort_distinct(&mut self.long);
        self.duplicates += len_with_repeats - self.len();
        self.is_compact = true;
        self.compact_at = self.compact_at.max(4 * self.memory());
        let Capacity { items, bytes } = self.capacity;
        if self.len() > items {
            return Err(ReadError::TooLarge { limit: items, unit: "items" });
        }
        if self.bytes > bytes {
            return Err(ReadError::TooLarge { limit: bytes, unit: "bytes" });
        }
        Ok(())
    }
}
