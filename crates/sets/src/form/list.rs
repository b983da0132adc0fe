//! One item a line, under a rule for text.
//!
//! Such a rule takes any line, so under `--format auto` a table, a header, a comment or a document raises
//! a doubt. The [census](crate::census) looks out for notes beside indicators.

use std::io::Read;

use super::sample::Sample;
use super::{blocker, json, signs, table};
use crate::doubt::Doubt;
use crate::input::lines::Lines;
use crate::problem::ReadError;
use crate::report::Skip;
use crate::rule::kind::{Kind, is_indicator, is_label, is_word};
use crate::sink::Sink;
use crate::text::{ByteSet, trim};

/// What may end the first word of a line.
const SEPARATORS: [char; 5] = [' ', '\t', ',', ';', '|'];

/// A line raises no doubt without one of these bytes, which start a comment or a quoted cell.
const MARKS: ByteSet = ByteSet::of(b"!\"#/;");

/// `is_guess` says that the form was not given.
pub(super) fn read(
    lines: &mut Lines<impl Read>,
    is_guess: bool,
    sink: &mut Sink,
) -> Result<(), ReadError> {
    let watch = if is_guess { Some(Watch::new(lines.sample()?, sink)) } else { None };
    loop {
        // Most lines are plain, and need none of the checks below.
        while let Some((line, text)) = lines.next_plain() {
            debug_assert!(watch.as_ref().is_none_or(|watch| watch.doubt(text).is_none()));
            sink.plain_item(line, text)?;
        }
        let Some((line, source)) = lines.next()? else { return Ok(()) };
        match trim(source) {
            "" => sink.report.skip(Skip::BlankLine, line, ""),
            text if text.starts_with('#') => sink.comment(line, text)?,
            text => {
                if let Some(doubt) = watch.as_ref().and_then(|watch| watch.doubt(text)) {
                    sink.report.doubt(doubt, line, source);
                }
                sink.item(line, text)?;
            }
        }
    }
}

/// Looks out for lines that are not just items.
struct Watch {
    /// Whether the whole file is in doubt, so that its lines need not be.
    is_table: bool,
}

impl Watch {
    /// Reports the doubts about the file as a whole, which starts with `text`.
    fn new(text: &str, sink: &mut Sink) -> Self {
        let (sample, report) = (Sample::new(text), &mut sink.report);
        if blocker::detect(&sample).is_some() {
            sink.census.expect_indicators();
        }
        let row = table::typical_row(text);
        if let Some((line, first)) = sample.first() {
            let is_markup = first.starts_with('<') && first.contains('>') && text.contains("</");
            if let Some((doubt, paths)) = json::doubt_as_lines(text) {
                report.doubt_first(doubt, line, first, paths);
                // Its commas make no table of it.
                return Self { is_table: true };
            } else if is_markup || json::has_opening(text) {
                report.doubt(Doubt::LooksLikeDocument, line, first);
            } else if row.is_none() && is_header(first, &sample) {
                // Its advice reads the first column, which in a table may hold notes.
                report.doubt(Doubt::LooksLikeHeader, line, first);
            }
        }
        if let Some((line, source)) = &row {
            report.doubt(Doubt::LooksLikeTable, *line, source);
        }
        Self { is_table: row.is_some() }
    }

    fn doubt(&self, text: &str) -> Option<Doubt> {
        if !MARKS.is_in(text) {
            None
        } else if signs::is_comment(text) {
            Some(Doubt::LooksLikeComment)
        } else if self.is_table && !text.contains('#') {
            None
        } else if signs::has_comment(text) {
            Some(Doubt::TrailingComment)
        } else {
            let is_cell = |inside: &str| inside.contains([',', ';', '"']) || is_indicator(inside);
            signs::inside_quotes(text).is_some_and(is_cell).then_some(Doubt::Quoted)
        }
    }
}

/// Whether `first` is a word above values of one kind. If it is no well-known label, it takes
/// several values to tell.
fn is_header(first: &str, sample: &Sample) -> bool {
    let Some(kind) = Kind::of_most(sample.texts().skip(1)) else {
        return false;
    };
    let is_title = is_word(first)
        && kind != Kind::Number
        && sample.len() > 2
        && first != "localhost"
        && !first.split(SEPARATORS).any(is_indicator)
        && !first.contains(['.', '#'])
        && !signs::is_comment(first);
    is_label(first) || is_title
}
