//! Adblock lists, of which only the rules that block a whole domain or an address give an item.

use std::io::Read;

use super::sample::Sample;
use crate::doubt::Doubt;
use crate::input::lines::Lines;
use crate::problem::ReadError;
use crate::report::{Skip, Tally};
use crate::rule::block::Block;
use crate::rule::{ItemRule, domain};
use crate::sink::Sink;
use crate::text::{starts_like, trim};

/// What stands between the sites and the body of a rule that changes a page.
const COSMETIC_MARKS: [&str; 5] = ["##", "#@#", "#?#", "#$#", "#%#"];
/// The options that leave a rule about the whole domain. Any other narrows, undoes or rewrites.
const WHOLE_OPTIONS: [&str; 6] = ["3p", "all", "doc", "document", "important", "third-party"];

/// Whether `text` could be in no other kind of list.
pub(super) fn is_line(text: &str) -> bool {
    let anchored = text.strip_prefix("@@").unwrap_or(text).strip_prefix("||");
    anchored.is_some_and(|rest| rest.contains('.')) || is_header(text) || is_cosmetic(text)
}

/// Whether rules are most of the file, or it announces them and is not mostly bare domains.
pub(super) fn is_file(sample: &Sample) -> bool {
    let is_announced =
        sample.first().is_some_and(|(_, text)| is_header(text) || starts_like(text, "! Title:"));
    let (rules, comments) = (sample.count(is_line), sample.count(|text| text.starts_with('!')));
    let bare = || sample.count(domain::has_shape);
    2 * rules > sample.len() - comments || (is_announced && rules >= bare().max(1))
}

/// `is_guess` says that the form was not given.
///
/// Only `ip` and `indicator` read addresses, as servers of earlier releases skip them under the others.
pub(super) fn read(
    lines: &mut Lines<impl Read>,
    is_guess: bool,
    sink: &mut Sink,
) -> Result<(), ReadError> {
    let reads_addresses = matches!(sink.rule, ItemRule::Ip | ItemRule::Indicator);
    let (mut domains, mut skipped_addresses) = (0, None);
    while let Some((line, text)) = lines.next()? {
        let text = trim(text);
        let skip = match blocked(text) {
            Some(Blocked::Domain(domain)) => {
                domains += 1;
                sink.item(line, domain)?;
                continue;
            }
            Some(Blocked::Address(address)) if reads_addresses => {
                sink.item(line, address)?;
                continue;
            }
            Some(Blocked::Address(_)) => {
                let none = || Tally { count: 0, ..Tally::new(Doubt::SkippedAddress, line, text) };
                skipped_addresses.get_or_insert_with(none).count += 1;
                Skip::OtherRule
            }
            None if text.is_empty() => Skip::BlankLine,
            None if text.starts_with('!') || text.starts_with("# ") => Skip::CommentLine,
            None if is_header(text) => Skip::HeaderLine,
            None if text.starts_with("@@") => Skip::Exception,
            None => Skip::OtherRule,
        };
        sink.report.skip(skip, line, text);
    }
    // Most lists of domains have a few addresses too.
    let is_wary = is_guess && !sink.rule.is_strict();
    sink.report
        .doubts
        .extend(skipped_addresses.filter(|skipped| is_wary && skipped.count >= domains));
    Ok(())
}

/// Whether `text` starts with sites, and goes on to say what to change in their pages.
pub(super) fn is_cosmetic(text: &str) -> bool {
    text.find('#').is_some_and(|at| {
        let (sites, rest) = text.split_at(at);
        let mut bodies = COSMETIC_MARKS.iter().filter_map(|mark| rest.strip_prefix(mark));
        bodies.any(|body| body.starts_with(|c: char| !c.is_whitespace()))
            && sites.split(',').all(|site| domain::has_shape(site.trim_start_matches('~')))
    })
}

fn is_header(text: &str) -> bool {
    text.ends_with(']') && ["[adblock", "[adguard", "[ublock"].iter().any(|h| starts_like(text, h))
}

/// What a rule blocks whole.
enum Blocked<'a> {
    Domain(&'a str),
    Address(&'a str),
}

/// The host in a rule such as `||example.com^$third-party` or `||192.0.2.1^`.
fn blocked(text: &str) -> Option<Blocked<'_>> {
    let rule = text.split_whitespace().next()?.strip_prefix("||")?;
    let (pattern, options) = rule.split_once('$').unwrap_or((rule, "all"));
    let is_whole = |option| WHOLE_OPTIONS.contains(&option);
    // Blocking pop-ups too takes nothing away.
    let blocks_all = options.split(',').any(is_whole)
        && options.split(',').all(|option| is_whole(option) || option == "popup");
    let ended = pattern.strip_suffix('^').or_else(|| pattern.strip_suffix("^|"));
    // Without an end, `||ads.example.` is about all that starts so.
    let name = ended.or(Some(pattern).filter(|pattern| !pattern.ends_with('.')))?;
    // A slash starts a path, and `||192.0.2.1` is also about 192.0.2.10.
    let is_address = || ended.is_some() && !name.contains('/') && Block::parse(name).is_ok();
    if blocks_all && domain::has_shape(name) {
        Some(Blocked::Domain(name))
    } else {
        (blocks_all && is_address()).then_some(Blocked::Address(name))
    }
}
