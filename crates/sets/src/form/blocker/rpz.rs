//! Response policy zones: a zone file in which each name is a trigger, and its record the action.
//!
//! | Record | Meaning |
//! |---|---|
//! | `a.example CNAME .`, also with `*.` or `rpz-drop.`, or `a.example A 0.0.0.0` | it is blocked |
//! | `24.0.2.0.192.rpz-ip CNAME .` | 192.0.2.0/24 is blocked |
//! | `a.example CNAME rpz-passthru.` | it is let through |
//!
//! A trigger is what stands before the zone's own name, the *apex*. Triggers on clients and on name
//! servers are no items.

use std::io::Read;

use super::record::Record;
use super::{Line, for_each_line};
use crate::input::lines::Lines;
use crate::problem::{Problem, ReadError};
use crate::report::Skip;
use crate::sink::Sink;

/// The longest name in the DNS, with its final dot.
const MAX_NAME_BYTES: usize = 254;
/// The targets of a CNAME that block: no such domain, no data, and no answer at all.
const BLOCKING: [&str; 3] = [".", "*.", "rpz-drop."];

pub(super) fn is_rule(text: &str) -> bool {
    let Some(record) = Record::parse(words(text).skip(1)) else { return false };
    let is_action = BLOCKING.contains(&record.data) || record.data.starts_with("rpz-");
    (record.is("CNAME") && is_action) || record.is("SOA") || record.leads_nowhere()
}

pub(in crate::form) fn read(
    lines: &mut Lines<impl Read>,
    sink: &mut Sink,
) -> Result<(), ReadError> {
    let mut zone = Zone::default();
    for_each_line(lines, sink, |mut line| zone.read(&mut line))?;
    match zone.open_since {
        Some(line) => Err(Problem::OpenParenthesis.at(line)),
        None => Ok(()),
    }
}

/// The words before any comment or quoted text.
fn words(text: &str) -> impl Iterator<Item = &str> {
    let end = text.find([';', '"']).unwrap_or(text.len());
    // A quote is kept, to stand for the data.
    let end = end + usize::from(text[end..].starts_with('"'));
    text[..end].split_whitespace()
}

/// Whether a record goes on after `text`, given whether it did before.
fn continues(text: &str, mut is_open: bool) -> bool {
    let (mut is_quoted, mut bytes) = (false, text.bytes());
    while let Some(byte) = bytes.next() {
        match byte {
            b'\\' => _ = bytes.next(),
            b'"' => is_quoted = !is_quoted,
            b';' if !is_quoted => break,
            b'(' | b')' if !is_quoted => is_open = byte == b'(',
            _ => {}
        }
    }
    is_open
}

/// What the lines so far have set. A name is in lower case. It ends in a dot if it is absolute, and
/// otherwise is relative to an apex that the file does not name.
#[derive(Default)]
struct Zone {
    /// What `$ORIGIN` has set, to which other names are relative.
    origin: String,
    /// The name of the SOA record, or else the first origin.
    apex: String,
    /// The name of the last record, which an indented one has too.
    owner: String,
    /// The line of a parenthesis that is still open.
    open_since: Option<u64>,
}

impl Zone {
    fn read(&mut self, line: &mut Line<'_>) -> Result<(), ReadError> {
        let was_open = self.open_since.is_some();
        self.open_since =
            continues(line.text, was_open).then(|| self.open_since.unwrap_or(line.number));
        if was_open {
            return line.skip(Skip::Setting);
        }
        let mut words = words(line.text).peekable();
        let first = words.peek().copied().unwrap_or_default();
        if first.eq_ignore_ascii_case("$TTL") {
            return line.skip(Skip::Setting);
        } else if first.eq_ignore_ascii_case("$ORIGIN") {
            let Some(origin) = words.nth(1).and_then(|name| self.resolve(name)) else {
                return line.is_unknown();
            };
            if self.apex.is_empty() && origin.ends_with('.') {
                self.apex.clone_from(&origin);
            }
            self.origin = origin;
            return line.skip(Skip::Setting);
        }
        // No time, class or type has a dot or is `@`.
        if let Some(name) = words.next_if(|word| !line.is_indented || word.contains(['.', '@'])) {
            let Some(owner) = self.resolve(name) else { return line.is_unknown() };
            self.owner = owner;
        }
        let Some(record) = Record::parse(words) else { return line.is_unknown() };
        if record.is("SOA") {
            self.apex.clone_from(&self.owner);
        }
        match self.trigger() {
            None => line.is_unknown(),
            Some("") => line.skip(Skip::Setting),
            Some(trigger) => apply(trigger, &record, line),
        }
    }

    /// `name` with the origin, unless that is too long to be a name.
    fn resolve(&self, name: &str) -> Option<String> {
        let resolved = match (name, &*self.origin) {
            ("@", origin) => origin.to_owned(),
            (_, origin) if name.ends_with('.') || origin.is_empty() => name.to_owned(),
            (_, ".") => format!("{name}."),
            (_, origin) => format!("{name}.{origin}"),
        };
        (resolved.len() <= MAX_NAME_BYTES).then(|| resolved.to_ascii_lowercase())
    }

    /// The owner without the apex, unless it is outside the zone.
    fn trigger(&self) -> Option<&str> {
        if !self.owner.ends_with('.') {
            return Some(&self.owner);
        }
        let before = self.owner.strip_suffix(&self.apex).filter(|_| !self.apex.is_empty())?;
        if before.is_empty() || self.apex == "." { Some(before) } else { before.strip_suffix('.') }
    }
}

fn apply(trigger: &str, record: &Record<'_>, line: &mut Line<'_>) -> Result<(), ReadError> {
    let target = record.data.to_ascii_lowercase();
    let is_alias = record.is("CNAME");
    // The first version of the format lets a name through by making it an alias of itself.
    let passes = target.starts_with("rpz-") || target.strip_suffix('.') == Some(trigger);
    if record.leads_nowhere() || (is_alias && BLOCKING.contains(&&*target)) {
        match trigger.rsplit_once('.') {
            Some((reversed, "rpz-ip")) => line.blocks_addresses(&block(reversed)),
            Some((_, last)) if last.starts_with("rpz-") => line.skip(Skip::OtherRule),
            _ => line.blocks_name(trigger),
        }
    } else if is_alias && passes {
        line.skip(Skip::Exception)
    } else if is_alias || record.is_address() {
        line.redirects()
    } else if ["NS", "TXT", "MX", "NSEC", "RRSIG"].iter().any(|kind| record.is(kind)) {
        line.skip(Skip::Setting)
    } else {
        line.is_unknown()
    }
}

/// The block that is written backwards after its prefix: `24.0.2.0.192` is 192.0.2.0/24, and
/// `48.zz.1.db8.2001` is 2001:db8:1::/48.
fn block(reversed: &str) -> String {
    let (prefix, reversed) = reversed.split_once('.').unwrap_or((reversed, ""));
    let parts = Vec::from_iter(reversed.rsplit('.'));
    let address = match parts.iter().position(|&part| part == "zz") {
        Some(zeros) => format!("{}::{}", parts[..zeros].join(":"), parts[zeros + 1..].join(":")),
        None => parts.join(if parts.len() == 4 { "." } else { ":" }),
    };
    format!("{address}/{prefix}")
}
