//! A union between two processes, over a [`Channel`](crate::channel::Channel).
//!
//! ```text
//! server -> sender   the announcement; the receiver's Setup, with the salt
//! sender -> server   the sender's Setup; Encode
//! server -> sender   Reduce
//! sender -> server   Map
//! server -> sender   the acknowledgement, once the union is on disk
//! ```
//!
//! Every length follows from the announcement, and no longer message is taken.

pub(crate) mod acknowledgement;
pub(crate) mod announcement;
pub(crate) mod keyring;
pub(crate) mod lobby;
pub(crate) mod log;
pub(crate) mod reports;
pub(crate) mod stop;
pub(crate) mod store;
pub(crate) mod terms;

use std::time::Duration;

use crate::channel::Timeouts;
use crate::size;

/// The bound on a sender's set, for a receiver that cannot know its size.
pub(crate) const DEFAULT_SENDER_BOUND: usize = 4096;

/// The options of both ends of a connection.
#[derive(clap::Args)]
#[command(about = None, long_about = None)]
pub(crate) struct Patience {
    /// Give up on a peer that is silent for so long; one that computes sends keep-alives
    #[arg(long, value_name = "SECONDS", value_parser = size::up_to(86_400))]
    #[arg(default_value_t = Timeouts::default().silence.as_secs() as usize)]
    timeout: usize,
}

impl Patience {
    /// The clocks of a channel.
    pub(crate) fn timeouts(&self) -> Timeouts {
        let (usual, silence) = (Timeouts::default(), Duration::from_secs(self.timeout as u64));
        Timeouts { silence, keep_alive: usual.keep_alive.min(silence / 10), ..usual }
    }
}

/// A planned length as a limit for receiving.
pub(crate) fn limit(bytes: u64) -> usize {
    bytes.try_into().unwrap_or(usize::MAX)
}
