//! What the commands for two parties share: their options, and how they show events.

use std::time::Duration;

use upsu::{Config, Security};
use upsu_net::{DEFAULT_TIMEOUT, Event, Observer};
use upsu_sets::ReadOptions;
use upsu_sets::wording::counted;

use crate::labels::LabelColumns;
use crate::planning::statistical_security;
use crate::progress::Progress;
use crate::reading::Reading;
use crate::terminal::{tell, warn};
use crate::{size, store};

const HEADING: &str = "What the receiver may ask for";

/// The options of both ends of a connection.
#[derive(clap::Args)]
#[command(about = None, long_about = None)]
pub(crate) struct Patience {
    /// Give up on a peer that is silent for so long; one that computes sends keep-alives
    #[arg(long, value_name = "SECONDS", value_parser = size::up_to(86_400))]
    #[arg(default_value_t = DEFAULT_TIMEOUT.as_secs() as usize)]
    timeout: usize,
}

impl Patience {
    pub(crate) fn timeout(&self) -> Duration {
        Duration::from_secs(self.timeout as u64)
    }
}

/// The sender's options that bound the terms.
#[derive(clap::Args)]
#[command(about = None, long_about = None)]
pub(crate) struct Limits {
    /// The lowest level of security; unrated and toy are taken only if named here
    #[arg(help_heading = HEADING, long, value_name = "128|192|256|unrated|toy")]
    #[arg(default_value = "128")]
    security: Security,

    /// The fewest bits of statistical security
    #[arg(help_heading = HEADING, long, value_name = "BITS", value_parser = statistical_security())]
    #[arg(default_value_t = Config::DEFAULT_STATISTICAL_SECURITY)]
    statistical_security: u32,

    /// The most memory for this sender, its set aside [default: this machine's]
    #[arg(help_heading = HEADING, long, value_name = "BYTES", value_parser = size::parse::<u64>)]
    max_memory: Option<u64>,

    /// The most traffic, in both directions together
    #[arg(help_heading = HEADING, long, value_name = "BYTES", value_parser = size::parse::<u64>)]
    #[arg(default_value = "2^32")]
    max_traffic: u64,
}

impl Limits {
    pub(crate) fn get(&self) -> upsu_net::Limits {
        let mut limits = upsu_net::Limits::default();
        (limits.security, limits.max_memory) = (self.security, self.max_memory);
        limits.statistical_security = self.statistical_security;
        limits.max_traffic = self.max_traffic;
        limits
    }
}

/// The options with which a sender starts a union with a store.
#[derive(clap::Args)]
#[command(about = None, long_about = None)]
pub(crate) struct Requesting {
    /// The bound on the set that a receiver with a store learns; a larger one hides the size better, and costs
    /// more [default: the size, rounded up to a power of two, and at least 256]
    #[arg(long, value_name = "M", value_parser = size::up_to(Config::MAX_SENDER_BOUND))]
    pub(crate) sender_bound: Option<usize>,

    #[command(flatten)]
    reading: Reading,

    #[command(flatten)]
    labels: LabelColumns,
}

impl Requesting {
    /// How the set is read, with its labels.
    pub(crate) fn reading(&self) -> ReadOptions {
        let mut options = self.reading.options();
        options.labels.clone_from(&self.labels.columns);
        options
    }
}

/// Draws the progress of the steps, and leaves all other events to `hear`.
pub(crate) fn with_progress(hear: impl Fn(Event<'_>) + Send + Sync + 'static) -> Observer {
    let progress = Progress::default();
    Observer::new(move |event| match event {
        Event::Began { step, session, .. } => progress.begin(step, session),
        Event::Ended => progress.end(),
        other => hear(other),
    })
}

/// Tells standard error of an event that any command may meet.
pub(crate) fn show(event: Event<'_>) {
    match event {
        Event::Warning(warning) => warn(warning),
        Event::Read(set) => set.notes().into_iter().for_each(tell),
        Event::TookUp(count) => {
            tell(format_args!("--out holds {}", counted(count as u64, "item")));
        }
        Event::Repeated => {
            tell("This step has been taken before, so its result is the same as then.")
        }
        Event::CaughtUp { sender, new_items, .. } => tell(caught_up(sender, new_items)),
        other => store::progress_line(&other).into_iter().for_each(tell),
    }
}

/// What to say of [`Event::CaughtUp`].
pub(crate) fn caught_up(sender: &str, new_items: usize) -> String {
    format!(
        "{sender}: {}, from a union that was left unfinished",
        counted(new_items as u64, "new item")
    )
}
