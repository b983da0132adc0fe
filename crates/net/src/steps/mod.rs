//! A union whose messages travel as files: five steps, each of which may be a process of its own.
//!
//! ```
//! use upsu::{Config, Plan};
//! use upsu_net::steps::{Party, SetFile, UnionOptions};
//! use upsu_net::{Limits, Secret};
//! use upsu_sets::{ReadOptions, Set};
//!
//! # let folder = tempfile::tempdir()?;
//! let file = |name: &str| folder.path().join(name);
//! # std::fs::write(file("large"), "apple\nfig\n")?;
//! # std::fs::write(file("small"), "fig\nplum\n")?;
//! Secret::generate()?.create(&file("secret"))?;
//! let receiver = Party::new(file("receiver.state"), file("secret"));
//! let sender = Party::new(file("sender.state"), file("secret"));
//! let (large, reading) = (SetFile::new(file("large")), ReadOptions::default());
//! let plan = |set: &Set| anyhow::Ok(Plan::new(&Config::for_sizes(set.items().len(), 2))?);
//!
//! receiver.setup(&large.path, &reading, plan, &file("1.msg"))?;
//! sender.encode(&file("small"), &reading, &Limits::default(), &file("1.msg"), &file("2.msg"))?;
//! receiver.reduce(&large, &file("2.msg"), &file("3.msg"))?;
//! sender.map(&file("3.msg"), &file("4.msg"))?;
//! let union = receiver.union(&large, &UnionOptions::default(), &file("4.msg"), &file("union"))?;
//! assert_eq!(union.new_items, [b"plum"]);
//! # anyhow::Ok(())
//! ```
//!
//! If the receiver has a [store](crate::store), the sender starts, with [`Party::request`]. The receiver is
//! then a [`GuardedReceiver`].
//!
//! A step that was killed can be taken again, and a state answers one message only. In the source,
//! `turn.rs` sees to both, and `format` has the files.

mod files;
pub(crate) mod format;
mod guarded;
mod receiver;
mod sender;
mod set_file;
pub(crate) mod turn;

use std::path::{Path, PathBuf};

use anyhow::anyhow;
use format::Message;
pub use format::Step;
pub use guarded::{GuardedReceiver, Joined, Requested};
pub use receiver::{Union, UnionOptions};
pub use set_file::SetFile;
use upsu::MemoryShortage;
use upsu::circuit::CircuitKind;

use crate::error::public;
use crate::{Error, Observer, Secret};

/// One of the two parties. The receiver takes [`setup`](Self::setup), [`reduce`](Self::reduce) and
/// [`union`](Self::union), and the sender [`encode`](Self::encode) and [`map`](Self::map).
///
/// No step's output may replace a file that the step reads.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Party {
    /// The file in which it keeps its keys between its steps. It must never be sent.
    pub state: PathBuf,
    /// The file of the [`Secret`] that both parties share.
    pub secret: PathBuf,
    /// The file that the plan came from, if any, so that no output replaces it.
    pub plan_file: Option<PathBuf>,
    /// The circuits that the plan may have, beside ours.
    pub circuits: Vec<CircuitKind>,
    /// Who hears of the progress.
    pub observer: Observer,
}

impl Party {
    /// A party with these two files.
    pub fn new(state: impl Into<PathBuf>, secret: impl Into<PathBuf>) -> Self {
        let (plan_file, circuits, observer) = Default::default();
        Self { state: state.into(), secret: secret.into(), plan_file, circuits, observer }
    }
}

/// A message that a step has written for the other party.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Written {
    /// The step.
    pub step: Step,
    /// The length of the file.
    pub bytes: u64,
}

/// What a message's file holds.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Unpacked {
    /// The step that wrote it.
    pub step: Step,
    /// Each part with its name. But for `announcement` and `request`, they are what the parties of [`upsu`] take.
    pub parts: Vec<(&'static str, Vec<u8>)>,
}

/// Opens a message for study. Its plan may have one of the `circuits`.
pub fn unpack(
    message: &Path,
    secret: &Secret,
    circuits: &[CircuitKind],
) -> Result<Unpacked, Error> {
    let (Message { step, parts, .. }, ..) =
        public(|| files::read_message(message, &[secret], circuits, |_, _| Ok(None)))?;
    Ok(Unpacked { step, parts: Message::part_names(step).iter().copied().zip(parts).collect() })
}

/// A later step may run on another machine than the first, or on a smaller share of it.
fn check_memory(needed: u64, allowed: u64) -> anyhow::Result<()> {
    MemoryShortage::check(needed, allowed).map_err(|shortage| {
        anyhow!("this step cannot run here: {shortage}; run it where there is more")
    })
}
