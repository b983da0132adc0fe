//! A server's log: one line on standard error for each event, after its time.

use std::fmt::{self, Display};
use std::time::SystemTime;

use crate::output;

/// Logs an event. Control characters are escaped, so that no name can forge a line.
pub(crate) fn event(message: impl Display) {
    let mut line = format!("{} ", Timestamp::now());
    for character in message.to_string().chars() {
        if character.is_control() {
            line.extend(character.escape_default());
        } else {
            line.push(character);
        }
    }
    output::tell(line);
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
