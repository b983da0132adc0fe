//! The configuration of Unbound.
//!
//! | Line | Meaning |
//! |---|---|
//! | `local-zone: "a.example." always_nxdomain`, or another type that gives no answer | it is blocked |
//! | `local-zone: "a.example." static`, `deny` or `refuse` | a [local zone](super::local_zones) |
//! | `local-data: "a.example. A 0.0.0.0"` | it is blocked; a zone of type `redirect` has this line too |
//! | `local-zone: "a.example." transparent`, and the like | it is let through |

use std::io::Read;

use super::local_zones::LocalZones;
use super::record::Record;
use super::{for_each_line, is_keyword, without_comment};
use crate::input::lines::Lines;
use crate::problem::ReadError;
use crate::report::Skip;
use crate::sink::Sink;

/// The types of zone in which nothing resolves.
const BLOCKING: [&str; 5] =
    ["always_deny", "always_nodata", "always_null", "always_nxdomain", "always_refuse"];
/// Those in which only the zone's own records do.
const LOCAL: [&str; 4] = ["deny", "inform_deny", "refuse", "static"];
/// Those that answer all names with one record.
const REDIRECTING: [&str; 2] = ["inform_redirect", "redirect"];
/// Those that let names resolve.
const PASSING: [&str; 7] = [
    "always_transparent",
    "block_a",
    "inform",
    "nodefault",
    "noview",
    "transparent",
    "typetransparent",
];

/// The key of a line, and its words without quotes. `server:` may stand before the key.
fn parse(text: &str) -> Option<(&str, impl Iterator<Item = &str>)> {
    let text = without_comment(text);
    let text = text.strip_prefix("server:").filter(|rest| !rest.is_empty()).unwrap_or(text);
    let (key, value) = text.trim_start().split_once(':')?;
    let words = value.split([' ', '\t', '"', '\'']).filter(|word| !word.is_empty());
    is_keyword(key).then_some((key, words))
}

pub(super) fn is_rule(text: &str) -> bool {
    parse(text).is_some_and(|(key, _)| matches!(key, "local-zone" | "local-data"))
}

pub(in crate::form) fn read(
    lines: &mut Lines<impl Read>,
    sink: &mut Sink,
) -> Result<(), ReadError> {
    let mut zones = LocalZones::default();
    for_each_line(lines, sink, |mut line| {
        let Some((key, mut words)) = parse(line.text) else { return line.is_unknown() };
        match (key, words.next()) {
            ("local-zone", Some(zone)) => match (words.next().unwrap_or_default(), words.next()) {
                (kind, None) if BLOCKING.contains(&kind) => line.blocks_name(zone),
                (kind, None) if LOCAL.contains(&kind) => {
                    zones.declare(line.number, zone);
                    Ok(())
                }
                (kind, None) if REDIRECTING.contains(&kind) => line.skip(Skip::Setting),
                (kind, None) if PASSING.contains(&kind) => line.skip(Skip::Exception),
                _ => line.is_unknown(),
            },
            ("local-data", Some(name)) => match Record::parse(words) {
                Some(record) if record.leads_nowhere() => line.blocks_name(name),
                Some(_) => {
                    zones.add_record(name);
                    line.redirects()
                }
                None => line.is_unknown(),
            },
            _ => line.skip(Skip::Setting),
        }
    })?;
    zones.finish(sink)
}
