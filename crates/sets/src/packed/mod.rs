//! A sorted set in one buffer.

pub(crate) mod item;

use std::fmt;
use std::ops::Deref;

use crate::hints;
use item::PackedItem;

/// Distinct items, sorted by bytes, in one buffer: each takes 24 bytes, and only one of more than 22
/// has an allocation of its own. It serves wherever a `&[impl AsRef<[u8]>]` is asked for.
///
/// ```
/// use upsu_sets::{ReadOptions, Set};
///
/// let mut items = Set::read("fruit", &b"plum\nfig\n"[..], &ReadOptions::default())?.into_packed();
/// items.merge([b"pear".to_vec(), b"fig".to_vec()]);
/// let mut file = Vec::new();
/// upsu_sets::write(&mut file, &items)?;
/// assert_eq!(file, b"fig\npear\nplum\n");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Default, PartialEq, Eq)]
pub struct PackedSet(Vec<PackedItem>);

impl PackedSet {
    /// `items` are sorted and distinct.
    pub(crate) fn from_sorted(items: Vec<PackedItem>) -> Self {
        debug_assert!(items.is_sorted_by(|a, b| a < b));
        Self(items)
    }

    /// Whether it has an item of these bytes.
    pub fn has(&self, item: &[u8]) -> bool {
        self.0.binary_search_by(|own| own.as_ref().cmp(item)).is_ok()
    }

    /// Adds `new` items, which may come in any order and with repeats.
    pub fn merge(&mut self, new: impl IntoIterator<Item = Vec<u8>>) {
        let mut new: Vec<_> = new.into_iter().map(PackedItem::new).collect();
        new.sort_unstable();
        new.dedup();
        self.merge_set(Self(new));
    }

    /// [`covered`](crate::covered), with this as the receiver's set.
    pub fn covered(&self, new: &[Vec<u8>]) -> Option<String> {
        hints::covered_by(self, new)
    }

    /// Each item as a vector of its own.
    pub fn to_vecs(&self) -> Vec<Vec<u8>> {
        self.0.iter().map(|item| item.as_ref().to_vec()).collect()
    }

    pub(crate) fn into_vecs(self) -> Vec<Vec<u8>> {
        self.0.into_iter().map(PackedItem::into_vec).collect()
    }

    /// Merges the smaller set into the buffer of the larger. A few new items cost a few comparisons,
    /// and one move of each item that comes after them.
    pub(crate) fn merge_set(&mut self, Self(mut new): Self) {
        let items = &mut self.0;
        if new.len() > items.len() {
            std::mem::swap(items, &mut new);
        }
        // For each new item that the set lacks, how many of the set's come before it.
        let (mut positions, mut position) = (Vec::with_capacity(new.len()), 0);
        new.retain(|item| {
            position += count_below(&items[position..], item);
            let is_lacking = items.get(position) != Some(item);
            positions.extend(is_lacking.then_some(position));
            is_lacking
        });
        // Open a gap at the end, and move it to the front. Each new item fills one of its places:
        // `a c e _ _` becomes `a c _ d e` with `d`, and then `a b c d e` with `b`.
        let mut gap_start = items.len();
        items.resize(gap_start + new.len(), PackedItem::EMPTY);
        for (earlier_new, (item, position)) in new.into_iter().zip(positions).enumerate().rev() {
            let gap_len = earlier_new + 1;
            (position..gap_start).rev().for_each(|at| items.swap(at, at + gap_len));
            items[position + earlier_new] = item;
            gap_start = position;
        }
    }
}

/// How many of the sorted `items` are less than `bound`, by exponential search: the steps are few if
/// the answer is small.
fn count_below(items: &[PackedItem], bound: &PackedItem) -> usize {
    let (mut start, mut step) = (0, 1);
    while items.get(start + step - 1).is_some_and(|item| item < bound) {
        start += step;
        step *= 2;
    }
    let end = items.len().min(start + step - 1);
    start + items[start..end].partition_point(|item| item < bound)
}

impl Deref for PackedSet {
    type Target = [PackedItem];

    fn deref(&self) -> &[PackedItem] {
        &self.0
    }
}

/// Shows nothing of the set, which may be private.
impl fmt::Debug for PackedSet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("PackedSet").finish_non_exhaustive()
    }
}
