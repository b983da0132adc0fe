//! Times: read as a moment or as an age, and printed in UTC.

use std::time::{Duration, SystemTime, UNIX_EPOCH};

use jiff::Timestamp;
use jiff::civil::Date;
use jiff::tz::TimeZone;

const EXPECTED: &str = "expected a date such as 2026-03-02, a time such as 2026-03-02T09:15:00Z, or an age \
                        such as 36h or 90d";
/// The units of an age, with their seconds.
const UNITS: [(char, u64); 3] = [('s', 1), ('h', 60 * 60), ('d', 24 * 60 * 60)];

/// Parses a date, which stands for its start in UTC; a time with its offset; or an age, which counts back from
/// now.
pub(crate) fn parse(text: &str) -> Result<SystemTime, &'static str> {
    parse_at(text, SystemTime::now()).ok_or(EXPECTED)
}

fn parse_at(text: &str, now: SystemTime) -> Option<SystemTime> {
    if let Some((count, seconds)) =
        UNITS.iter().find_map(|&(unit, seconds)| Some((text.strip_suffix(unit)?, seconds)))
    {
        let age = Duration::from_secs(count.parse::<u64>().ok()?.saturating_mul(seconds));
        return Some(now.checked_sub(age).unwrap_or(UNIX_EPOCH).max(UNIX_EPOCH));
    }
    // A time without an offset would also parse as a date, and lose its hours.
    let date =
        || Date::strptime("%Y-%m-%d", text)?.to_zoned(TimeZone::UTC).map(|start| start.timestamp());
    text.parse::<Timestamp>().or_else(|_| date()).ok().map(SystemTime::from)
}

/// The time in UTC, to the second, as in `2026-12-31T23:59:59Z`.
pub(crate) fn print(time: SystemTime) -> String {
    format!("{:.0}", Timestamp::try_from(time).unwrap_or(Timestamp::MAX))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn dates_times_and_ages_are_read() {
        let now = parse("2026-03-02T09:15:00Z").unwrap();
        for (text, meant) in [
            ("2026-03-01", "2026-03-01T00:00:00Z"),
            ("2026-03-01T12:00:00+02:00", "2026-03-01T10:00:00Z"),
            ("36h", "2026-02-28T21:15:00Z"),
            ("2d", "2026-02-28T09:15:00Z"),
            ("0s", "2026-03-02T09:15:00Z"),
            ("18446744073709551615d", "1970-01-01T00:00:00Z"),
        ] {
            assert_eq!(print(parse_at(text, now).unwrap()), meant);
        }
        for text in
            ["", "d", "-1d", "1.5h", "3m", "90", "yesterday", "2026-02-30", "2026-03-01T12:00:00"]
        {
            assert!(parse(text).is_err(), "{text}");
        }
    }
}
