//! One item a line, under a strict rule: comments and a header are dropped, and the rest must be items.

use std::io::Read;

use super::{adblock, blocker, hosts, json};
use crate::comment;
use crate::doubt::Doubt;
use crate::input::lines::Lines;
use crate::problem::ReadError;
use crate::report::{Report, Skip, Tally};
use crate::rule::ItemRule;
use crate::rule::kind::{Kind, is_label};
use crate::sink::Sink;
use crate::text::trim;

/// `is_wary` is false under `--format lines`, where no line is a header and no URL in doubt. `find_item`
/// takes away what the form puts around an item.
pub(super) fn read(
    lines: &mut Lines<impl Read>,
    is_wary: bool,
    find_item: fn(&str) -> &str,
    sink: &mut Sink,
) -> Result<(), ReadError> {
    let mut may_be_header = is_wary;
    let mut marks = (is_wary && sink.rule == ItemRule::Indicator).then(Marks::default);
    while let Some((line, text)) = lines.next()? {
        match trim(text) {
            "" => sink.report.skip(Skip::BlankLine, line, ""),
            text if text.starts_with('#') => sink.comment(line, text)?,
            text if comment::fills(text) => sink.report.skip(Skip::CommentLine, line, text),
            text if std::mem::take(&mut may_be_header) && is_label(text) => {
                sink.report.skip(Skip::HeaderLine, line, text);
            }
            text => {
                let before = comment::before_in_line(text, sink.rule);
                let before = before.filter(|_| !adblock::is_cosmetic(text));
                if before.is_some() {
                    sink.report.skip(Skip::TrailingComment, line, text);
                }
                let item = find_item(before.unwrap_or(text));
                if let Some(marks) = &mut marks {
                    marks.add(line, text, item);
                }
                sink.item(line, item).map_err(|error| error.advised(|| advice(item)))?;
            }
        }
    }
    if let Some(marks) = marks {
        marks.report(&mut sink.report);
    }
    Ok(())
}

/// The option that may read a line which the rule refuses.
fn advice(text: &str) -> Option<&'static str> {
    if hosts::is_line(text) {
        Some("--format hosts reads the names in a hosts file")
    } else if adblock::is_line(text) {
        Some("--format adblock reads the domains in an Adblock list")
    } else if let Some(advice) = blocker::advice(text) {
        Some(advice)
    } else if json::has_opening(text) || matches!(text, "[" | "{") {
        Some("if the file is JSON, --format json names its fault")
    } else {
        let is_row = text.contains([' ', '\t', ',', ';', '|']);
        is_row.then_some("if the file is a table, --column reads one column")
    }
}

/// What a URL may hold, and what may also part an item from a cell or a comment.
const MARKS: [char; 4] = [',', ';', '|', '#'];

/// Tells `http://a.example/x,phishing` from a URL with a comma, which only the other lines can do.
#[derive(Default)]
struct Marks {
    lines: u64,
    /// One for each of [`MARKS`].
    uses: [MarkUse; MARKS.len()],
}

/// How the lines so far have used one mark.
#[derive(Default)]
struct MarkUse {
    /// The first URL that holds it, with its line.
    first_url: Option<(u64, String)>,
    urls: u64,
    /// Whether it has directly followed a value that is no URL, as in `192.0.2.1,scanner` or `url,kind`.
    ends_values: bool,
}

impl Marks {
    /// Takes a line, and the `item` that remains of it without its comment.
    fn add(&mut self, line: u64, text: &str, item: &str) {
        self.lines += 1;
        if !text.contains(MARKS) {
            return;
        }
        let is_url = Kind::Url.fits(item);
        for (mark, used) in MARKS.into_iter().zip(&mut self.uses) {
            if is_url && item.contains(mark) {
                used.first_url.get_or_insert_with(|| (line, item.to_owned()));
                used.urls += 1;
            } else if let Some((before, after)) = text.split_once(mark) {
                // `192.0.2.1; scanner` says nothing of marks without a space beside them.
                let is_joined = !before.ends_with([' ', '\t']) && !after.starts_with([' ', '\t']);
                used.ends_values |= is_joined && (Kind::of(before).is_some() || is_label(before));
            }
        }
    }

    /// Stops a sender if URLs hold a mark that ends other values, or a delimiter that most lines have.
    /// Any other delimiter is pointed out.
    fn report(self, report: &mut Report) {
        let doubts = MARKS.into_iter().zip(self.uses).filter_map(|(mark, used)| {
            let is_delimiter = mark != '#';
            let doubt = if used.ends_values || (is_delimiter && 2 * used.urls > self.lines) {
                Doubt::UrlWithNote
            } else {
                is_delimiter.then_some(Doubt::DelimiterInUrl)?
            };
            let (line, url) = used.first_url?;
            Some(Tally { count: used.urls, ..Tally::new(doubt, line, &url) })
        });
        report.doubts.extend(doubts.min_by_key(|doubt| (!doubt.reason.stops_sender(), doubt.line)));
    }
}
