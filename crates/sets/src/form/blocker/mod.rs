//! The files of DNS and IP blockers. Only what a rule blocks is an item.
//!
//! They are read under the strict rules alone. Under a rule for text, servers of earlier releases take
//! their lines as they are, so a sender that took them apart would spell every item differently.
//!
//! Each form has `is_rule`, which tells a line that could be in no other kind of file, and `read`.

pub(super) mod dnsmasq;
pub(super) mod ipset;
mod local_zones;
pub(super) mod p2p;
mod record;
pub(super) mod rpz;
pub(super) mod unbound;
pub(super) mod wildcard;

use std::io::Read;

use super::hosts::is_local;
use super::sample::Sample;
use crate::comment;
use crate::doubt::Doubt;
use crate::input::lines::Lines;
use crate::options::Format;
use crate::problem::{Problem, ReadError};
use crate::report::Skip;
use crate::rule::indicator::{Indicator, with_port};
use crate::rule::{ItemRule, domain, ip};
use crate::sink::Sink;
use crate::text::{excerpt, trim};

/// How one form is recognised.
struct Blocker {
    format: Format,
    is_rule: fn(&str) -> bool,
    /// For one of its rules in a file that was not taken for this form.
    advice: &'static str,
}

const BLOCKERS: [Blocker; 6] = [
    Blocker {
        format: Format::Dnsmasq,
        is_rule: dnsmasq::is_rule,
        advice: "--format dnsmasq reads the domains that dnsmasq blocks",
    },
    Blocker {
        format: Format::Unbound,
        is_rule: unbound::is_rule,
        advice: "--format unbound reads the domains that Unbound blocks",
    },
    Blocker {
        format: Format::Rpz,
        is_rule: rpz::is_rule,
        advice: "--format rpz reads what a response policy zone blocks",
    },
    Blocker {
        format: Format::Wildcard,
        is_rule: wildcard::is_rule,
        advice: "--format wildcard reads it as the domain itself",
    },
    Blocker {
        format: Format::P2p,
        is_rule: p2p::is_rule,
        advice: "--format p2p reads the ranges without their labels",
    },
    Blocker {
        format: Format::Ipset,
        is_rule: ipset::is_rule,
        advice: "--format ipset reads the addresses that are added",
    },
];

/// Whether `format` is a blocker's.
pub(super) fn has_format(format: Format) -> bool {
    BLOCKERS.iter().any(|blocker| blocker.format == format)
}

/// The form that has the most rules, if they are no fewer than the lines of a plain list.
pub(super) fn detect(sample: &Sample) -> Option<Format> {
    let is_plain = |text: &&str| {
        let item = comment::before_in_line(text, ItemRule::Indicator).unwrap_or(text);
        Indicator::parse(item).is_ok()
    };
    let (plain, others): (Vec<_>, Vec<_>) =
        sample.texts().filter(|text| !comment::fills(text)).partition(is_plain);
    let rules = |blocker: &Blocker| others.iter().filter(|text| (blocker.is_rule)(text)).count();
    let counts = BLOCKERS.iter().map(|blocker| (rules(blocker), blocker.format));
    let (most, format) = counts.max_by_key(|&(rules, _)| rules)?;
    (most >= plain.len().max(1)).then_some(format)
}

/// The option that reads `text`, if it is a blocker's rule.
pub(super) fn advice(text: &str) -> Option<&'static str> {
    BLOCKERS.iter().find(|blocker| (blocker.is_rule)(text)).map(|blocker| blocker.advice)
}

/// Shows `read` each line that is neither blank nor a comment.
fn for_each_line(
    lines: &mut Lines<impl Read>,
    sink: &mut Sink,
    mut read: impl FnMut(Line<'_>) -> Result<(), ReadError>,
) -> Result<(), ReadError> {
    while let Some((number, source)) = lines.next()? {
        match trim(source) {
            "" => sink.report.skip(Skip::BlankLine, number, ""),
            text if comment::fills(text) => sink.report.skip(Skip::CommentLine, number, text),
            text => {
                let is_indented = source.starts_with([' ', '\t']);
                read(Line { number, text, is_indented, sink })?;
            }
        }
    }
    Ok(())
}

/// A trimmed line, with the things that it may say.
struct Line<'a> {
    number: u64,
    text: &'a str,
    is_indented: bool,
    sink: &'a mut Sink,
}

impl Line<'_> {
    /// It blocks a domain, with or without those below it.
    fn blocks_name(&mut self, name: &str) -> Result<(), ReadError> {
        let name = wildcard::without_wildcard(name);
        if name.contains('*') {
            self.skip(Skip::OtherRule)
        } else if is_local(name) || is_of_own_network(name) {
            self.skip(Skip::LocalName)
        } else if domain::has_shape(name) {
            self.sink.item(self.number, name)
        } else {
            self.sink.invalid(self.number, self.text, Problem::NotAName(excerpt(name)))
        }
    }

    /// It blocks an address, a block, a range, or an address with a port.
    fn blocks_addresses(&mut self, addresses: &str) -> Result<(), ReadError> {
        if ip::parse(addresses).is_ok() || with_port(addresses).is_some() {
            self.sink.item(self.number, addresses)
        } else {
            self.is_unknown()
        }
    }

    /// It gives a name another answer. That may be a sinkhole, but also one of the owner's machines.
    fn redirects(&mut self) -> Result<(), ReadError> {
        self.sink.report.doubt(Doubt::Redirected, self.number, self.text);
        self.skip(Skip::OtherLine)
    }

    /// It is understood, and gives no item.
    fn skip(&mut self, reason: Skip) -> Result<(), ReadError> {
        self.sink.report.skip(reason, self.number, self.text);
        Ok(())
    }

    /// It is not understood.
    fn is_unknown(&mut self) -> Result<(), ReadError> {
        let cause = Problem::NotARule(excerpt(self.text), self.sink.report.format);
        self.sink.invalid(self.number, self.text, cause)
    }
}

/// Whether `name` is in a zone that a resolver answers for its own network, such as
/// `168.192.in-addr.arpa`.
fn is_of_own_network(name: &str) -> bool {
    let zone = name.trim_end_matches('.').rsplit('.').next().unwrap_or_default();
    ["arpa", "internal", "lan"].iter().any(|own| zone.eq_ignore_ascii_case(own))
}

/// `text` without a comment after a space.
fn without_comment(text: &str) -> &str {
    comment::before_in_value(text).unwrap_or(text)
}

/// Whether `word` could name a setting, as `cache-size` does.
fn is_keyword(word: &str) -> bool {
    word.starts_with(|c: char| c.is_ascii_lowercase())
        && word.bytes().all(|byte| matches!(byte, b'a'..=b'z' | b'0'..=b'9' | b'-'))
}
