//! Set files: reading them as people publish them, and writing them so that they read back.
//!
//! ```
//! use upsu_sets::{ItemRule, ReadOptions, Set};
//!
//! let mut options = ReadOptions::default();
//! options.items = ItemRule::Domain;
//! let hosts = "0.0.0.0 Ads.Example.\n0.0.0.0 café.example  # since May\n";
//! let set = Set::read("hosts", hosts.as_bytes(), &options)?;
//! assert_eq!(set.items(), [&b"ads.example"[..], b"xn--caf-dma.example"]);
//!
//! // Sent as they are, these lines would reveal their notes.
//! let table = Set::read("export", &b"a.example,ours\nb.example,theirs\n"[..], &ReadOptions::default())?;
//! assert!(table.approve().is_err());
//! # Ok::<(), upsu_sets::Error>(())
//! ```
//!
//! Nothing here prints. Errors and [notes](Set::notes) are for the user, and name each option as the
//! `upsu` command does: `--column` is [`ReadOptions::column`].
//!
//! In the source, `input` turns a file into lines, and its `form` finds the items in them. The `sink`
//! has the `rule` give each its one spelling, and `collect` sorts them into a `packed` set. Whatever is
//! skipped is counted in the `report`, and whatever is guessed raises a `doubt`. Under a rule for text,
//! the `census` tells whether the items are indicators with notes.

mod census;
mod collect;
mod comment;
mod doubt;
mod error;
mod escape;
mod form;
mod hints;
mod input;
mod labels;
mod limits;
mod options;
pub mod output;
mod packed;
mod problem;
mod read;
mod report;
mod rule;
mod saved;
mod set;
mod sink;
#[cfg(test)]
mod tests;
mod text;
mod web;
pub mod wording;

pub use error::{Error, ErrorKind};
pub use hints::covered;
pub use limits::MAX_ITEM_BYTES;
pub use options::{Column, Delimiter, Encoding, Format, Header, ReadOptions};
pub use packed::PackedSet;
pub use packed::item::PackedItem;
pub use report::Longest;
pub use rule::ItemRule;
pub use saved::{load_saved, read_saved, write};
pub use set::{Set, check_replaceable, is_stdin, merge};
