//! A server's log: one line on standard error for each event, after its time.
//!
//! Standard error may be a pipe that nobody reads. That must stop neither a union nor a shutdown, so
//! a thread of its own does the writing, and nobody waits for it for long.

use std::fmt::Display;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{LazyLock, mpsc};
use std::thread;
use std::time::{Duration, SystemTime};

use upsu_net::Event;
use upsu_sets::wording::printable;

use crate::terminal::tell;
use crate::{network, store, time};

/// How long an event waits for its line to be written.
const PATIENCE: Duration = Duration::from_secs(1);
/// So many lines are kept while standard error is full. Further ones are only counted.
const MAX_WAITING_LINES: usize = 4096;

static LOG: LazyLock<Log> = LazyLock::new(Log::start);

struct Log {
    /// Each line comes with a sender that is dropped once it is written.
    lines: mpsc::SyncSender<(String, mpsc::Sender<()>)>,
    /// Whether the line that is being written has already outlasted an event's patience.
    is_stalled: AtomicBool,
    dropped: AtomicU64,
}

/// Logs what the server tells.
pub(crate) fn hear(heard: Event<'_>) {
    match heard {
        Event::Warning(warning) => event(format_args!("warning: {warning}")),
        Event::Connected(sender) => event(format_args!("{sender}: connected")),
        Event::Stranger(address, cause) => event(format_args!("{address}: refused: {cause}")),
        Event::Refused(sender, cause) => event(format_args!("{sender}: refused: {cause}")),
        Event::Failed(sender, cause) => {
            event(format_args!("{sender}: failed, and nothing changed: {cause}"))
        }
        Event::Dropped(sender, what) => event(format_args!("{sender}: warning: {what}")),
        Event::NotAcknowledged(sender, cause) => {
            event(format_args!("{sender}: not acknowledged: {cause}"))
        }
        Event::CaughtUp { sender, new_items, .. } => event(network::caught_up(sender, new_items)),
        Event::Evaluated { .. } => store::progress_line(&heard).into_iter().for_each(event),
        other => network::show(other),
    }
}

/// Logs an event. It is escaped, so that no name can forge or reorder a line.
pub(crate) fn event(message: impl Display) {
    let (written, wait) = mpsc::channel();
    let line = format!("{} {}", now(), printable(&message.to_string()));
    if LOG.lines.try_send((line, written)).is_err() {
        LOG.dropped.fetch_add(1, Relaxed);
    } else if !LOG.is_stalled.load(Relaxed)
        && wait.recv_timeout(PATIENCE) == Err(mpsc::RecvTimeoutError::Timeout)
    {
        LOG.is_stalled.store(true, Relaxed);
    }
}

impl Log {
    fn start() -> Self {
        let (lines, waiting) = mpsc::sync_channel(MAX_WAITING_LINES);
        thread::spawn(move || {
            for (line, _written) in waiting {
                tell(line);
                LOG.is_stalled.store(false, Relaxed);
                if let dropped @ 1.. = LOG.dropped.swap(0, Relaxed) {
                    let time = now();
                    tell(format_args!(
                        "{time} warning: the log was full, and lost {dropped} lines"
                    ));
                }
            }
        });
        Self { lines, is_stalled: AtomicBool::new(false), dropped: AtomicU64::new(0) }
    }
}

/// The time, as a line of the log starts with it.
pub(crate) fn now() -> String {
    time::print(SystemTime::now())
}
