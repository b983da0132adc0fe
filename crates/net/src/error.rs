//! What can go wrong. Each module has a type for its causes, and `anyhow` adds where they arose.

use std::fmt;

use crate::channel::ChannelError;
use crate::notice::Declined;
use crate::sender::Unacknowledged;
use crate::server::store::Full;
use crate::steps::turn::OutOfTurn;
use crate::store::admission::Denial;
use crate::store::by_files::Stray;
use crate::store::database::StoreFault;
use crate::terms::Refusal;

/// Why a union, or a step of one, failed. Its message is whole: it names the cause and a remedy.
pub struct Error(anyhow::Error);

/// What an [`Error`] is about, for a program that acts on it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// Options that do not go together.
    Usage,
    /// A set file or an output is at fault. A sender's file in doubt is one such case.
    File(upsu_sets::ErrorKind),
    /// The sender does not accept the receiver's terms, and has sent nothing.
    Terms,
    /// The connection failed before the server had any items.
    Connection,
    /// The server may or may not have stored the items. Sending them again does no harm.
    Unacknowledged,
    /// One more sender might not fit the server's bound.
    Full {
        /// The least power of two that would do as the receiver's bound.
        bound_needed: usize,
    },
    /// The message or the state is not the one for this step.
    OutOfTurn,
    /// Anything else.
    Other,
    /// The receiver does not take this union now, as when the sender's budget is spent. It has none of the
    /// items.
    Denied,
    /// The file of a [store](crate::store) is missing or damaged, or cannot be written.
    Store,
}

/// Options that are each valid, and do not go together.
#[derive(Debug, thiserror::Error)]
pub(crate) enum Misuse {
    #[error("--out must be a file, which the server can read back")]
    StoreIsNoFile,
    #[error("--out must be opened with Access::Update, so that nobody else writes it")]
    StoreIsNotLocked,
    #[error("--out would replace the file of --set")]
    ReplacesSet,
    #[error(
        "if --out is the file of --set, give --receiver-bound: the default would grow with the file, \
         and show senders that their items were new"
    )]
    GrowingBound,
    #[error("--out would write in the folder of --secret")]
    StoreAmongSecrets,
    #[error("--out must be a file: a step is over only once its result is on disk")]
    ResultIsNoFile,
    #[error("--state must be a file")]
    StateIsNoFile,
    #[error("--store would be in the folder of --secret")]
    GuardedStoreAmongSecrets,
    #[error("--out would replace the file of --store")]
    ReplacesGuardedStore,
    #[error("a store needs a plan that is guarded, and has room for labels")]
    UnguardedPlan,
    #[error("the plan must have the bounds of the store")]
    OtherBounds,
    #[error("a guarded plan needs a store")]
    GuardedPlan,
    #[error("give --set: this message answers no `upsu step request`")]
    NoSet,
}

impl Error {
    /// What it is about.
    pub fn kind(&self) -> ErrorKind {
        let causes = &self.0;
        if let Some(error) = causes.downcast_ref::<upsu_sets::Error>() {
            match error.kind() {
                upsu_sets::ErrorKind::Usage => ErrorKind::Usage,
                kind => ErrorKind::File(kind),
            }
        } else if let Some(full) = causes.downcast_ref::<Full>() {
            ErrorKind::Full { bound_needed: full.bound_needed() }
        } else if let Some(denial) = causes.downcast_ref::<Denial>() {
            let full = |bound_needed| ErrorKind::Full { bound_needed };
            denial.bound_needed().map_or(ErrorKind::Denied, full)
        } else if causes.is::<Declined>() {
            ErrorKind::Denied
        } else if causes.is::<StoreFault>() {
            ErrorKind::Store
        } else if causes.is::<Misuse>() {
            ErrorKind::Usage
        } else if causes.is::<Refusal>() {
            ErrorKind::Terms
        } else if causes.is::<Unacknowledged>() {
            ErrorKind::Unacknowledged
        } else if causes.is::<ChannelError>() {
            ErrorKind::Connection
        } else if causes.is::<OutOfTurn>() || causes.is::<Stray>() {
            ErrorKind::OutOfTurn
        } else {
            ErrorKind::Other
        }
    }

    pub(crate) fn new(cause: impl Into<anyhow::Error>) -> Self {
        Self(cause.into())
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:#}", self.0)
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}: {self}", self.kind())
    }
}

impl std::error::Error for Error {}

/// Runs the body of a public function.
pub(crate) fn public<T>(body: impl FnOnce() -> anyhow::Result<T>) -> Result<T, Error> {
    body().map_err(Error::new)
}
