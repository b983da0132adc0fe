//! Hosts files: an address, then the names that are sent to it.
//!
//! Only names that are sent to a sink are blocked. The others are the owner's own machines.

use std::io::Read;
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};

use super::sample::Sample;
use crate::doubt::Doubt;
use crate::input::lines::Lines;
use crate::problem::{Problem, ReadError};
use crate::report::Skip;
use crate::rule::ItemRule::{Domain, Indicator, Ip};
use crate::rule::domain;
use crate::sink::Sink;
use crate::text::{excerpt, trim};

/// The last labels of names that never leave a machine or its link.
const LOCAL_ZONES: [&str; 5] =
    ["local", "localdomain", "localdomain4", "localdomain6", "localhost"];

/// A line that starts with an address.
struct Entry<'a> {
    address: IpAddr,
    names: &'a str,
}

impl<'a> Entry<'a> {
    fn parse(text: &'a str) -> Option<Self> {
        let (address, names) = without_comment(text).split_once(char::is_whitespace)?;
        // `0` is short for 0.0.0.0, and `%lo0` names an interface.
        let address = if address == "0" { "0.0.0.0" } else { address.split('%').next()? };
        Some(Self { address: address.parse().ok()?, names })
    }

    fn has_domain(&self) -> bool {
        self.names.split_whitespace().any(domain::has_shape)
    }

    /// Whether it is like the lines that every system starts its file with.
    fn is_standard(&self) -> bool {
        self.names.split_whitespace().all(is_standard_name)
    }
}

/// Whether a name that resolves to `address` is blocked.
pub(super) fn is_nowhere(address: IpAddr) -> bool {
    address.is_unspecified() || address == Ipv4Addr::LOCALHOST || address == Ipv6Addr::LOCALHOST
}

/// Whether `text` sends a domain nowhere, or is one of a system's standard lines.
pub(super) fn is_line(text: &str) -> bool {
    Entry::parse(text).is_some_and(|entry| {
        (is_nowhere(entry.address) && entry.has_domain()) || entry.is_standard()
    })
}

/// Whether most lines are entries, and some could be in no other kind of file.
pub(super) fn is_file(sample: &Sample) -> bool {
    sample.texts().any(is_line) && sample.is_mostly(|text| Entry::parse(text).is_some())
}

pub(super) fn read(lines: &mut Lines<impl Read>, sink: &mut Sink) -> Result<(), ReadError> {
    let own_sink = common_address(&Sample::new(lines.sample()?));
    while let Some((line, text)) = lines.next()? {
        let text = trim(text);
        if text.is_empty() {
            sink.report.skip(Skip::BlankLine, line, text);
        } else if text.starts_with('#') {
            sink.comment(line, text)?;
        } else if let Some(names) = blocked_names(text, own_sink) {
            if without_comment(text) != text {
                sink.report.skip(Skip::TrailingComment, line, text);
            }
            for name in names.split_whitespace() {
                if is_local(name) {
                    sink.report.skip(Skip::LocalName, line, name);
                } else if domain::has_shape(name) || matches!(sink.rule, Ip | Domain) {
                    sink.item(line, name)?;
                } else if sink.rule == Indicator {
                    // A URL or an e-mail address here is part of a note.
                    sink.invalid(line, name, Problem::NotAName(excerpt(name)))?;
                } else {
                    sink.report.skip(Skip::OtherWord, line, name);
                }
            }
        } else {
            sink.report.skip(Skip::OtherLine, line, text);
            sink.report.doubt(Doubt::NotBlocked, line, text);
        }
    }
    Ok(())
}

/// The names in an entry for a sink or in a standard one, or a domain that stands alone.
fn blocked_names(text: &str, own_sink: Option<IpAddr>) -> Option<&str> {
    let Some(entry) = Entry::parse(text) else {
        return Some(without_comment(text)).filter(|name| domain::has_shape(name));
    };
    let is_sink = is_nowhere(entry.address) || Some(entry.address) == own_sink;
    (is_sink || entry.is_standard()).then_some(entry.names)
}

/// The address of most entries with a domain, if they are several: a server that stands in for all.
fn common_address(sample: &Sample) -> Option<IpAddr> {
    let entries = sample.texts().filter_map(Entry::parse).filter(Entry::has_domain);
    let mut addresses: Vec<_> = entries.map(|entry| entry.address).collect();
    addresses.sort_unstable();
    let longest = addresses.chunk_by(|a, b| a == b).max_by_key(|run| run.len())?;
    (longest.len() > 1 && 2 * longest.len() > addresses.len()).then_some(longest[0])
}

fn without_comment(text: &str) -> &str {
    let starts_comment =
        |&(at, mark): &(usize, &str)| mark == "#" || text[..at].ends_with(char::is_whitespace);
    let comment = text.match_indices(['#', ';', '!', '/']).find(starts_comment);
    comment.map_or(text, |(at, _)| text[..at].trim_end())
}

fn is_standard_name(name: &str) -> bool {
    let zone = name.trim_end_matches('.').rsplit('.').next().unwrap_or_default();
    LOCAL_ZONES.iter().any(|local| zone.eq_ignore_ascii_case(local))
        || name == "broadcasthost"
        || (name.starts_with("ip6-") && !name.contains('.'))
}

/// Whether `name` is none that the public DNS could have.
pub(super) fn is_local(name: &str) -> bool {
    is_standard_name(name)
        || !name.trim_end_matches('.').contains('.')
        || name.parse::<IpAddr>().is_ok()
}
