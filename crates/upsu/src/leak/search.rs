//! The search for four items in three bins.

use std::collections::HashMap;

use super::Hashes;

/// Four items that cannot all be the sender's, because all their hashes fall in three bins.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Witness {
    /// Where the items are in the receiver's set followed by its chosen items, in increasing order.
    pub positions: [usize; 4],
    /// The three bins, in increasing order.
    pub bins: [usize; 3],
    /// How many chosen items were added; 0 if the receiver's own set held the witness.
    pub chosen_items: usize,
}

/// Looks for a witness among the receiver's `own` items, then adds `chosen` items one at a time.
///
/// All items must be distinct. They are taken only as needed, so `chosen` may be endless: a witness
/// is certain after 3 · (k choose 3) + 1 items, and likely after some k^(9/4). The search stops at
/// the first item that completes a witness, and `None` proves that there is none. Expected time and
/// memory are linear in the number of items taken.
pub fn attack<T: AsRef<[u8]>>(
    hashes: &Hashes,
    own: impl IntoIterator<Item = T>,
    chosen: impl IntoIterator<Item = T>,
) -> Option<Witness> {
    let mut search = Search::new(hashes.bins());
    let mut insert = |item: T| search.insert(hashes.bins_of(item.as_ref()));
    own.into_iter().find_map(&mut insert).or_else(|| {
        let mut chosen = chosen.into_iter().zip(1..);
        chosen.find_map(|(item, chosen_items)| Some(Witness { chosen_items, ..insert(item)? }))
    })
}

/// A set of one, two or three bins, in increasing order and padded with [`NO_BIN`].
type BinSet = [u32; 3];
const NO_BIN: u32 = u32::MAX;

/// The set of `bins`, if there are at most three.
fn bin_set<const N: usize>(mut bins: [u32; N]) -> Option<BinSet> {
    bins.sort_unstable();
    let mut distinct = bins.chunk_by(|a, b| a == b).map(|run| run[0]).filter(|&bin| bin != NO_BIN);
    let set = std::array::from_fn(|_| distinct.next().unwrap_or(NO_BIN));
    distinct.next().is_none().then_some(set)
}

/// The items so far, indexed by their sets of bins. No three bins hold four of them.
pub(super) struct Search {
    bins: u32,
    /// For each item, its set of bins and the previous item with the same set.
    items: Vec<(BinSet, Option<usize>)>,
    latest: HashMap<BinSet, usize>,
}

impl Search {
    pub(super) fn new(bins: usize) -> Self {
        Self { bins: bins as u32, items: Vec::new(), latest: HashMap::new() }
    }

    /// Adds an item, and returns a witness that it completes.
    ///
    /// Only triplets that contain the item's bins can have gained. Most items have three bins, and
    /// so one triplet. About 3 in k have two bins and k triplets. One in k² has a single bin.
    pub(super) fn insert(&mut self, bins: [usize; 3]) -> Option<Witness> {
        let set = bin_set(bins.map(|bin| bin as u32))?;
        let previous = self.latest.insert(set, self.items.len());
        self.items.push((set, previous));
        let [bin, NO_BIN, NO_BIN] = set else {
            return self.around(set);
        };
        // Some other item of the witness brings a second bin, or else any second bin will do.
        let others = self.items.iter().map(|&(other, _)| other).filter(|&other| other != set);
        others
            .chain([[(bin + 1) % self.bins; 3]])
            .find_map(|[a, b, c]| self.around(bin_set([bin, a, b, c])?))
    }

    /// A witness in any triplet that contains `set`, which has two or three bins.
    fn around(&self, set: BinSet) -> Option<Witness> {
        let [a, b, NO_BIN] = set else {
            return self.within(set);
        };
        let mut thirds = (0..self.bins).filter(|&c| c != a && c != b);
        thirds.find_map(|c| self.within(bin_set([a, b, c])?))
    }

    /// A witness in one triplet, whose items are filed under its seven subsets.
    fn within(&self, [a, b, c]: BinSet) -> Option<Witness> {
        const X: u32 = NO_BIN;
        let subsets = [[a, b, c], [a, b, X], [a, c, X], [b, c, X], [a, X, X], [b, X, X], [c, X, X]];
        let mut found = subsets.iter().flat_map(|subset| {
            std::iter::successors(self.latest.get(subset).copied(), |&item| self.items[item].1)
        });
        let mut positions = [found.next()?, found.next()?, found.next()?, found.next()?];
        positions.sort_unstable();
        Some(Witness { positions, bins: [a, b, c].map(|bin| bin as usize), chosen_items: 0 })
    }
}
