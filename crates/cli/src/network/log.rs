//! A server's log: one line on standard error for each event, after its time.
//!
//! Standard error may be a pipe that nobody reads. That must stop neither a union nor a shutdown, so
//! a thread of its own does the writing, and nobody waits for it for long.

use std::fmt::{self, Display};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{LazyLock, mpsc};
use std::thread;
use std::time::{Duration, SystemTime};

use crate::terminal::{printable, tell};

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

/// Logs an event. It is escaped, so that no name can forge or reorder a line.
pub(crate) fn event(message: impl Display) {
    let (written, wait) = mpsc::channel();
    let line = format!("{} {}", Timestamp::now(), printable(&message.to_string()));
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
                    let time = Timestamp::now();
                    tell(format_args!(
                        "{time} warning: the log was full, and lost {dropped} lines"
                    ));
                }
            }
        });
        Self { lines, is_stalled: AtomicBool::new(false), dropped: AtomicU64::new(0) }
    }
}

/// Seconds since 1970. It is displayed as in RFC 3339, in UTC.
#[derive(Clone, Copy)]
pub(crate) struct Timestamp(u64);

impl Timestamp {
    /// The time of the system's clock.
    pub(crate) fn now() -> Self {
        Self(SystemTime::UNIX_EPOCH.elapsed().map_or(0, |time| time.as_secs()))
    }

    /// The year, and the month and day counted from 1.
    fn date(self) -> (u64, u64, u64) {
        let (mut year, mut month, mut days) = (1970, 1, self.0 / (24 * 3600));
        while let Some(rest) = days.checked_sub(days_in(year, month)) {
            days = rest;
            (year, month) = if month == 12 { (year + 1, 1) } else { (year, month + 1) };
        }
        (year, month, days + 1)
    }
}

fn days_in(year: u64, month: u64) -> u64 {
    let is_leap = year.is_multiple_of(if year.is_multiple_of(100) { 400 } else { 4 });
    match month {
        2 => 28 + u64::from(is_leap),
        4 | 6 | 9 | 11 => 30,
        _ => 31,
    }
}

impl Display for Timestamp {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (year, month, day) = self.date();
        let (hour, minute, second) = (self.0 / 3600 % 24, self.0 / 60 % 60, self.0 % 60);
        write!(f, "{year}-{month:02}-{day:02}T{hour:02}:{minute:02}:{second:02}Z")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn times_are_written_as_the_date_command_writes_them() {
        for (seconds, text) in [
            (0, "1970-01-01T00:00:00Z"),
            (951_868_799, "2000-02-29T23:59:59Z"),
            (1_798_761_599, "2026-12-31T23:59:59Z"),
            (4_107_546_123, "2100-03-01T01:02:03Z"),
        ] {
            assert_eq!(Timestamp(seconds).to_string(), text);
        }
    }
}
