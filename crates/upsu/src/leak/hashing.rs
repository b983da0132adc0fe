//! The sender's cuckoo table and the receiver's simple table.

use std::collections::VecDeque;

use super::Error;

/// Three public hash functions h₁, h₂, h₃ from items to k bins.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Hashes {
    key: [u8; 32],
    bins: usize,
}

impl Hashes {
    /// The most bins that a table can have.
    pub const MAX_BINS: u64 = 1 << 24;

    /// The functions that `seed` names. Different seeds give independent functions.
    ///
    /// # Errors
    ///
    /// If `bins` is below 3 or above [`MAX_BINS`](Self::MAX_BINS).
    pub fn new(bins: u64, seed: u64) -> Result<Self, Error> {
        match bins {
            0..3 => Err(Error::TooFewBins { bins }),
            3..=Self::MAX_BINS => Ok(Self {
                key: blake3::derive_key("upsu leak hash functions v1", &seed.to_le_bytes()),
                bins: bins as usize,
            }),
            _ => Err(Error::TooManyBins { bins }),
        }
    }

    /// The number of bins, k.
    pub fn bins(&self) -> usize {
        self.bins
    }

    /// h₁, h₂ and h₃ of `item`, which need not differ.
    pub fn bins_of(&self, item: &[u8]) -> [usize; 3] {
        let digest = blake3::keyed_hash(&self.key, item);
        let (words, _) = digest.as_bytes().as_chunks();
        // Reducing 64 bits leaves a bias below 2⁻⁴⁰.
        std::array::from_fn(|i| (u64::from_le_bytes(words[i]) % self.bins as u64) as usize)
    }

    /// Simple hashing: for each bin, the positions in `items` of all that hash to it.
    pub fn simple_table(&self, items: &[impl AsRef<[u8]>]) -> Vec<Vec<usize>> {
        let mut table = vec![Vec::new(); self.bins];
        for (position, item) in items.iter().enumerate() {
            for bin in self.bins_of(item.as_ref()) {
                if table[bin].last() != Some(&position) {
                    table[bin].push(position);
                }
            }
        }
        table
    }

    /// Cuckoo hashing without a stash: for each bin, the position in `items` of its one item.
    ///
    /// Evictions follow a breadth-first search for a free bin, not a random walk. That is an
    /// augmenting path of a bipartite matching, so a failure proves that there is no placement.
    ///
    /// # Errors
    ///
    /// [`Error::DoesNotFit`] if the items, which should be distinct, cannot each have a bin.
    pub fn cuckoo_table(&self, items: &[impl AsRef<[u8]>]) -> Result<Vec<Option<usize>>, Error> {
        let choices: Vec<_> = items.iter().map(|item| self.bins_of(item.as_ref())).collect();
        let mut table: Vec<Option<usize>> = vec![None; self.bins];
        // For each bin, the last item whose search reached it, and the bin that it came from.
        let mut reached_by = vec![None; self.bins];
        let mut came_from = vec![None; self.bins];
        for (position, own) in choices.iter().enumerate() {
            let mut queue = VecDeque::from(own.map(|bin| (bin, None)));
            let mut free = loop {
                let Some((bin, from)) = queue.pop_front() else {
                    return Err(Error::DoesNotFit { items: items.len(), bins: self.bins });
                };
                if reached_by[bin].replace(position) == Some(position) {
                    continue;
                }
                came_from[bin] = from;
                match table[bin] {
                    None => break bin,
                    Some(tenant) => queue.extend(choices[tenant].map(|next| (next, Some(bin)))),
                }
            };
            while let Some(from) = came_from[free] {
                table[free] = table[from];
                free = from;
            }
            table[free] = Some(position);
        }
        Ok(table)
    }
}
