//! What a party tells its user while it works.

use std::fmt::{self, Display};
use std::net::SocketAddr;
use std::path::Path;
use std::sync::Arc;

use upsu::scheme::{AnyLhe, Bgv};
use upsu::{Plan, Session, Step};
use upsu_sets::output::{Access, Output};
use upsu_sets::{ReadOptions, Set};

use crate::{Error, Identity};

/// Something that has happened. None of it may be passed on to the other party.
#[non_exhaustive]
pub enum Event<'a> {
    /// A step begins, which ends the one before.
    #[non_exhaustive]
    Began {
        /// The step.
        step: Step,
        /// It knows [how far](Session::reduce_progress) Reduce has come.
        session: &'a Session<Bgv, AnyLhe>,
    },
    /// The steps have ended, for now.
    Ended,
    /// Something that the user should know, in a sentence.
    Warning(&'a str),
    /// A step has read this set from its file. Its [notes](Set::notes) are for the user.
    Read(&'a Set),
    /// A step has been taken before, and gives the same result again.
    Repeated,
    /// The sender has reached the server, and waits for its turn.
    Waiting,
    /// The sender accepts this plan, or a receiver with a store has made it for a request.
    Agreed(&'a Plan),
    /// The server has taken up so many items from its file.
    TookUp(usize),
    /// A sender has joined the server's queue.
    Connected(&'a Identity),
    /// The server has turned away whoever is at this address, before knowing who it is.
    Stranger(SocketAddr, &'a Error),
    /// The server has turned a sender away.
    Refused(&'a Identity, &'a Error),
    /// A sender has failed or left, and the server's set is as it was.
    Failed(&'a Identity, &'a Error),
    /// Some of a sender's last message did not open, and was dropped. The sender may be probing.
    Dropped(&'a Identity, &'a str),
    /// A sender's items are stored, but it could not be told so.
    NotAcknowledged(&'a Identity, &'a Error),
    /// A [store](crate::store) has computed more of the tokens that it needs.
    #[non_exhaustive]
    Evaluated {
        /// How many it has now.
        done: usize,
        /// How many it needs.
        total: usize,
    },
    /// A store has taken Union for a Map that another process had left in it.
    #[non_exhaustive]
    CaughtUp {
        /// The name of its sender.
        sender: &'a str,
        /// How many items it added.
        new_items: usize,
    },
}

/// Who hears of the events, from any thread. The default drops them.
///
/// It should not block: a server's time to answer is fixed, and doubles whenever it is overrun.
#[derive(Clone)]
pub struct Observer(Arc<dyn Fn(Event<'_>) + Send + Sync>);

impl Observer {
    /// Calls `hear` with each event.
    pub fn new(hear: impl Fn(Event<'_>) + Send + Sync + 'static) -> Self {
        Self(Arc::new(hear))
    }

    pub(crate) fn tell(&self, event: Event<'_>) {
        (self.0)(event);
    }

    pub(crate) fn warn(&self, warning: impl Display) {
        self.tell(Event::Warning(&warning.to_string()));
    }

    /// Runs `work`, which calls its argument as each step begins.
    pub(crate) fn during<T>(
        &self,
        session: &Session<Bgv, AnyLhe>,
        work: impl FnOnce(&dyn Fn(Step)) -> T,
    ) -> T {
        let outcome = work(&|step| self.tell(Event::Began { step, session }));
        self.tell(Event::Ended);
        outcome
    }

    /// [`Set::load`], with the set passed on.
    pub(crate) fn load(&self, path: &Path, options: &ReadOptions) -> Result<Set, upsu_sets::Error> {
        Set::load(path, options).inspect(|set| self.tell(Event::Read(set)))
    }

    /// [`Output::open`], with its warnings passed on.
    pub(crate) fn open(
        &self,
        option: &str,
        path: &Path,
        kept: &[(&str, &Path)],
        access: Access,
    ) -> Result<Output, upsu_sets::Error> {
        let output = Output::open(option, path, kept, access)?;
        output.warnings().iter().for_each(|warning| self.warn(warning));
        Ok(output)
    }
}

impl Default for Observer {
    fn default() -> Self {
        Self::new(|_| {})
    }
}

impl fmt::Debug for Observer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Observer(..)")
    }
}
