//! What `ipset save` writes: `create NAME TYPE OPTIONS`, and then `add NAME ENTRY OPTIONS` for each entry.
//!
//! An entry is an address, a block or a range, or an address with a port as in `192.0.2.1,tcp:443`. With
//! the option `nomatch` it is let through. The file does not say which sets block, so all are read.

use std::collections::HashMap;
use std::io::Read;

use super::{for_each_line, without_comment};
use crate::doubt::Doubt;
use crate::input::lines::Lines;
use crate::problem::ReadError;
use crate::report::Skip;
use crate::rule::ip;
use crate::sink::Sink;

/// The words of a command, without flags and without the text of its option `comment`.
fn words(text: &str) -> Vec<&str> {
    let before_text = text.split_once('"').map_or(text, |(before, _)| before);
    let words = without_comment(before_text).split_whitespace();
    let words = words.filter(|word| !matches!(*word, "-exist" | "-!"));
    // The options that matter may follow the comment.
    let after_text = text.rsplit_once('"').map_or("", |(_, after)| after);
    let words = words.chain(without_comment(after_text).split_whitespace());
    words.skip_while(|&word| word == "ipset").collect()
}

pub(super) fn is_rule(text: &str) -> bool {
    match words(text)[..] {
        ["create" | "-N", _, kind, ..] => kind.starts_with("hash:") || kind.starts_with("bitmap:"),
        ["add" | "-A", _, entry, ..] => {
            entry.split(',').next().is_some_and(|a| ip::parse(a).is_ok())
        }
        _ => false,
    }
}

pub(in crate::form) fn read(
    lines: &mut Lines<impl Read>,
    sink: &mut Sink,
) -> Result<(), ReadError> {
    // A set that was created with `netmask 24` holds blocks, and writes only their first addresses.
    let mut prefixes = HashMap::<String, u8>::new();
    let mut first_set = None;
    for_each_line(lines, sink, |mut line| match words(line.text)[..] {
        ["create" | "-N", set, ref options @ ..] => {
            if let Some(pair) = options.windows(2).find(|pair| pair[0] == "netmask") {
                let Ok(prefix) = pair[1].parse() else { return line.is_unknown() };
                prefixes.insert(set.to_owned(), prefix);
            }
            line.skip(Skip::Setting)
        }
        ["flush" | "swap" | "destroy" | "COMMIT", ..] => line.skip(Skip::Setting),
        ["add" | "-A", _, _, ref options @ ..] if options.contains(&"nomatch") => {
            line.skip(Skip::Exception)
        }
        ["add" | "-A", set, entry, ..] => {
            if first_set.get_or_insert_with(|| set.to_owned()) != set {
                line.sink.report.doubt(Doubt::OtherSet, line.number, line.text);
            }
            match (entry.split_once(','), prefixes.get(set)) {
                (None, None) => line.blocks_addresses(entry),
                (None, Some(prefix)) => line.blocks_addresses(&format!("{entry}/{prefix}")),
                (Some((address, port)), None) => {
                    let port =
                        port.strip_prefix("tcp:").or(port.strip_prefix("udp:")).unwrap_or(port);
                    line.blocks_addresses(&format!("[{address}]:{port}"))
                }
                (Some(_), Some(_)) => line.is_unknown(),
            }
        }
        _ => line.is_unknown(),
    })
}
