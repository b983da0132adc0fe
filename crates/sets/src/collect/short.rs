//! Sorts short items, which are compared as numbers.

use rayon::prelude::*;

use super::MIN_PARALLEL;
use crate::packed::item::{PackedItem, Short};

/// Sorts `items`, all of which are short, and drops repeats. Returns the bytes of those.
pub(super) fn sort_distinct(items: &mut Vec<PackedItem>) -> u64 {
    sort(items);
    let mut dropped = 0;
    items.dedup_by(|next, kept| {
        let is_repeat = short(next) == short(kept);
        if is_repeat {
            dropped += next.as_ref().len() as u64;
        }
        is_repeat
    });
    dropped
}

fn short(item: &PackedItem) -> &Short {
    item.as_short().expect("long items are collected apart")
}

/// Sorts by the heads, and then each tie by the tails.
fn sort(items: &mut [PackedItem]) {
    let is_tie = |a: &PackedItem, b: &PackedItem| short(a).head() == short(b).head();
    let sort_tie = |tie: &mut [PackedItem]| sort_by_key(tie, |item| short(item).tail());
    sort_by_key(items, |item| short(item).head());
    if items.len() >= MIN_PARALLEL {
        items.par_chunk_by_mut(is_tie).for_each(sort_tie);
    } else {
        items.chunk_by_mut(is_tie).for_each(sort_tie);
    }
}

fn sort_by_key<K: Ord>(items: &mut [PackedItem], key: impl Fn(&PackedItem) -> K + Sync) {
    if items.len() >= MIN_PARALLEL {
        items.par_sort_unstable_by_key(key)
    } else {
        items.sort_unstable_by_key(key)
    }
}
