//! What can go wrong with a set file or an output.

use std::io;
use std::path::PathBuf;

use crate::problem::{Problem, ReadError};

/// Why a file was not read or written. Its message names the file, the line and a remedy.
#[derive(Debug, thiserror::Error)]
#[error(transparent)]
pub struct Error(pub(crate) Cause);

/// What an [`Error`] is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// Options that are wrong, or do not go together.
    Usage,
    /// A file that cannot be read as a set.
    Unreadable,
    /// An item over [`ReadOptions::max_item_bytes`](crate::ReadOptions::max_item_bytes), or labels over
    /// their bound.
    ItemTooLong,
    /// A file that may be misread, and so must not be sent.
    InDoubt,
    /// An output that cannot be written, or only at a loss.
    Unwritable,
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum Cause {
    #[error("expected {0}")]
    Expected(&'static str),
    #[error("cannot read {name}: {cause}")]
    Read { name: String, cause: ReadError },
    #[error("{name} may be misread, so nothing is sent: {}", doubts.join("\n  "))]
    InDoubt { name: String, doubts: Vec<String> },
    #[error("{output} would replace the file of {input}")]
    ReplacesInput { output: String, input: String },
    #[error(
        "--out would replace {}, whose format is {form}, with a plain list; name another file, or \
         give --format lines if each line is an item",
        path.display()
    )]
    ReplacesOtherForm { path: PathBuf, form: String },
    #[error(
        "--out would replace {}, and so lose what --skip-invalid leaves out; name another file",
        path.display()
    )]
    ReplacesSkipped { path: PathBuf },
    #[error("{option}: cannot write {}: {cause}", path.display())]
    Prepare { option: String, path: PathBuf, cause: io::Error },
    #[error("cannot write {}: {cause}", path.display())]
    Write { path: PathBuf, cause: io::Error },
    #[error("cannot copy {} to {}: {cause}", from.display(), to.display())]
    Copy { from: PathBuf, to: PathBuf, cause: io::Error },
}

impl Error {
    /// What it is about.
    pub fn kind(&self) -> ErrorKind {
        match &self.0 {
            Cause::Expected(_) | Cause::ReplacesInput { .. } => ErrorKind::Usage,
            Cause::Read {
                cause:
                    ReadError::Line {
                        problem: Problem::OverBound { .. } | Problem::LabelsOverBound { .. },
                        ..
                    },
                ..
            } => ErrorKind::ItemTooLong,
            Cause::Read { .. } => ErrorKind::Unreadable,
            Cause::InDoubt { .. } => ErrorKind::InDoubt,
            Cause::ReplacesOtherForm { .. }
            | Cause::ReplacesSkipped { .. }
            | Cause::Prepare { .. }
            | Cause::Write { .. }
            | Cause::Copy { .. } => ErrorKind::Unwritable,
        }
    }

    pub(crate) fn reading(name: impl ToString, cause: ReadError) -> Self {
        Self(Cause::Read { name: name.to_string(), cause })
    }
}
