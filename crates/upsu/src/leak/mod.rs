//! The paper's attack on union protocols that partition the sets by hashing.
//!
//! In those protocols the sender publishes three [`Hashes`] under which its set Y fits a cuckoo
//! table, one item to a bin. Four items whose hashes all fall in the same three bins cannot fit
//! together, so a receiver that finds such a [`Witness`] in its set X learns that they are not all
//! in Y, before any message about Y is sent. [`Bound`] says how likely X is to hold one. If it
//! holds none, [`attack`] adds items of the receiver's choice until it does.
//!
//! This is why the protocols of this crate never split X by a hash of its items.
//!
//! ```
//! use upsu::leak::{Bound, Hashes, attack, default_bins};
//!
//! let bins = default_bins(10);
//! assert!(Bound::new(1024, bins)?.log2_probability.exp2() > 0.99);
//!
//! let hashes = Hashes::new(bins, 1)?;
//! let receiver: Vec<String> = (0..1024).map(|i| format!("item {i}")).collect();
//! let witness = attack(&hashes, &receiver, []).expect("the set holds a witness");
//! let four = witness.positions.map(|position| &receiver[position]);
//! assert!(hashes.cuckoo_table(&four).is_err());
//! # Ok::<(), upsu::leak::Error>(())
//! ```

mod bound;
mod hashing;
mod search;
#[cfg(test)]
mod tests;

pub use bound::{Bound, default_bins};
pub use hashing::Hashes;
pub use search::{Witness, attack};

/// Why a table cannot be built or analysed.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The attack is about three distinct bins.
    #[error("a table needs at least 3 bins, not {bins}")]
    #[non_exhaustive]
    TooFewBins {
        /// The number of bins asked for.
        bins: u64,
    },
    /// The table is too large to build. [`Bound`] has no such limit.
    #[error("a table can have at most {} bins, not {bins}", Hashes::MAX_BINS)]
    #[non_exhaustive]
    TooManyBins {
        /// The number of bins asked for.
        bins: u64,
    },
    /// No placement gives each item a bin of its own.
    #[error("{items} items do not fit a cuckoo table of {bins} bins under these hash functions")]
    #[non_exhaustive]
    DoesNotFit {
        /// The number of items.
        items: usize,
        /// The number of bins.
        bins: usize,
    },
}
