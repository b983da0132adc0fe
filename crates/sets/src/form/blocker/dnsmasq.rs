//! The configuration of dnsmasq.
//!
//! | Line | Meaning |
//! |---|---|
//! | `address=/a.example/b.example/`, also with `#` or an address such as 0.0.0.0 after it | both are blocked |
//! | `local=/a.example/` or `server=/a.example/` | a [local zone](super::local_zones) |
//! | `server=/a.example/#` or `server=/a.example/192.0.2.53` | it is let through |

use std::io::Read;

use super::local_zones::LocalZones;
use super::{for_each_line, is_keyword, without_comment};
use crate::form::hosts::is_nowhere;
use crate::input::lines::Lines;
use crate::problem::ReadError;
use crate::report::Skip;
use crate::sink::Sink;

/// A line of the form `KEY=/DOMAIN/DOMAIN/TARGET`.
struct Rule<'a> {
    is_address: bool,
    /// With slashes between them.
    domains: &'a str,
    target: &'a str,
}

impl<'a> Rule<'a> {
    fn parse(text: &'a str) -> Option<Self> {
        let (key, value) = without_comment(text).split_once('=')?;
        let (domains, target) = value.trim_start().strip_prefix('/')?.rsplit_once('/')?;
        let is_rule = matches!(key.trim_end(), "address" | "local" | "server")
            && !domains.contains(char::is_whitespace)
            && !target.contains(char::is_whitespace);
        is_rule.then_some(Self { is_address: key.starts_with("address"), domains, target })
    }
}

pub(super) fn is_rule(text: &str) -> bool {
    Rule::parse(text).is_some()
}

pub(in crate::form) fn read(
    lines: &mut Lines<impl Read>,
    sink: &mut Sink,
) -> Result<(), ReadError> {
    let mut zones = LocalZones::default();
    for_each_line(lines, sink, |mut line| {
        let Some(Rule { is_address, domains, target }) = Rule::parse(line.text) else {
            let setting = without_comment(line.text);
            let (key, value) = setting.split_once('=').unwrap_or((setting, ""));
            return match key.trim_end() {
                "address" | "local" => line.is_unknown(),
                "server" if value.contains('/') => line.is_unknown(),
                key if is_keyword(key) => {
                    if matches!(key, "domain" | "host-record" | "cname") {
                        value.split(',').for_each(|name| zones.add_record(name.trim()));
                    }
                    line.skip(Skip::Setting)
                }
                _ => line.is_unknown(),
            };
        };
        let mut domains = domains.split('/');
        if !is_address && target.is_empty() {
            domains.for_each(|zone| zones.declare(line.number, zone));
            Ok(())
        } else if !is_address {
            line.skip(Skip::Exception)
        } else if matches!(target, "" | "#") || target.parse().is_ok_and(is_nowhere) {
            domains.try_for_each(|name| line.blocks_name(name))
        } else {
            domains.for_each(|name| zones.add_record(name));
            line.redirects()
        }
    })?;
    zones.finish(sink)
}
