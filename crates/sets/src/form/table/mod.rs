//! Tables: one column, or a key of several, from each row.

mod header;
mod layout;
mod reading;
mod rows;
mod width;

use std::borrow::Cow;
use std::io::Read;

use super::sample::Sample;
use super::signs;
use crate::doubt::Doubt;
use crate::input::lines::Lines;
use crate::options::{Delimiter, Format, ReadOptions};
use crate::problem::{Problem, ReadError};
use crate::report::Skip;
use crate::rule::kind::is_label;
use crate::sink::Sink;
use crate::text::excerpt;
use layout::Layout;
use reading::Reading;
use rows::Row;

/// What stands between the cells of a key.
const KEY_SEPARATOR: &str = "\t";

/// Whether the file is a single column with every value in quotes.
pub(super) fn is_quoted_column(sample: &Sample) -> bool {
    let labels = sample.texts().take(1).filter(|text| is_label(text)).count();
    let is_quoted = |text| signs::inside_quotes(text).is_some();
    sample.len() > labels && sample.texts().skip(labels).all(is_quoted)
}

/// A line of `text` that has the same columns as most others, with its number.
pub(super) fn typical_row(text: &str) -> Option<(u64, String)> {
    let has = |delimiter: &u8| memchr::memchr(*delimiter, text.as_bytes()).is_some();
    if b"\t;,| ".iter().any(has) { find_typical_row(text) } else { None }
}

/// The same, by splitting the first rows at each delimiter in turn.
fn find_typical_row(text: &str) -> Option<(u64, String)> {
    let first_split = |reading: Reading| reading.rows.into_iter().find(|row| row.width() > 1);
    let by_spaces = || {
        let spaces = Some(Reading::new(text, Delimiter::Space, 0)).filter(Reading::has_indicators);
        spaces.and_then(first_split).filter(|row| !signs::has_comment(&row.source))
    };
    let even = Reading::ranked(text, 0).into_iter().find(Reading::is_even);
    even.and_then(first_split).or_else(by_spaces).map(|row| (row.line, row.source))
}

pub(super) fn read(
    lines: &mut Lines<impl Read>,
    options: &ReadOptions,
    sink: &mut Sink,
) -> Result<(), ReadError> {
    let layout = Layout::detect(lines.sample()?, options, &mut sink.report)?;
    if layout.indices.len() > 1 && sink.rule.is_strict() {
        return Err(ReadError::Options("a key of several columns needs --items text or caseless"));
    }
    // An empty file has no columns to look for.
    if !lines.sample()?.trim().is_empty() {
        sink.report.labels.names = layout.label_names()?;
    }
    let is_guess = options.format == Format::Auto;
    let mut row = Row::default();
    while row.read(lines, layout.delimiter)? {
        if row.is_blank() {
            sink.report.skip(Skip::BlankLine, row.line, "");
        } else if row.is_comment {
            sink.comment(row.line, row.field(0).unwrap_or_default())?;
        } else if row.line <= layout.preamble_end {
            skip_preamble(&row, &layout, sink);
        } else if layout.delimiter == Delimiter::Pipe && row.is_ruling() {
            sink.report.skip(Skip::HeaderLine, row.line, &row.source);
        } else {
            read_row(&row, &layout, is_guess, sink)?;
        }
    }
    Ok(())
}

/// Skips the header or a row above it, with a warning if that row could pass for data.
fn skip_preamble(row: &Row, layout: &Layout, sink: &mut Sink) {
    sink.report.skip(Skip::HeaderLine, row.line, &row.source);
    if let Some(header) = &layout.header
        && row.line < header.line
        && row.filled() >= header.filled()
    {
        let cell = row.field(layout.indices[0]).unwrap_or_default();
        sink.report.doubt(Doubt::AboveHeader, row.line, cell);
    }
}

/// No rule checks a label. So under any of them, one from an uneven row could be a private note, and one
/// with a stray quote could hold the rows below.
fn read_labels(row: &Row, layout: &Layout, is_guess: bool, sink: &mut Sink) {
    if layout.labels.is_empty() {
        return;
    }
    let label = |&index: &usize| row.field(index).unwrap_or_default().to_owned();
    let labels: Vec<_> = layout.labels.iter().map(label).collect();
    if is_guess && (row.has_more_than(layout.width) || row.width() < layout.width) {
        sink.report.doubt(Doubt::ShiftedLabel, row.line, &row.source);
    }
    if is_guess && labels.iter().any(|label| label.contains('\n')) {
        sink.report.doubt(Doubt::LabelOverLines, row.line, &row.source);
    }
    sink.set_labels(labels);
}

/// `is_guess` says that the form was not given. Then a cell that may hold more than an item, or another
/// column's value, raises a doubt that stops a sender.
fn read_row(row: &Row, layout: &Layout, is_guess: bool, sink: &mut Sink) -> Result<(), ReadError> {
    let item = match key(row, &layout.indices) {
        Ok(item) => item,
        Err(cause) => return sink.invalid(row.line, &row.source, cause),
    };
    let item = &*item;
    let report = &mut sink.report;
    if layout.assumes_one_column && !row.is_quoted {
        let is_in_cell = |found: &Delimiter| found.character().is_some_and(|c| item.contains(c));
        if let Some(stray) = Delimiter::USUAL.into_iter().find(is_in_cell) {
            return sink.invalid(row.line, item, Problem::StrayDelimiter(stray.name()));
        }
    }
    if item.trim_start_matches(KEY_SEPARATOR).is_empty() {
        report.skip(Skip::EmptyCell, row.line, &row.source);
        return Ok(());
    }
    if let Some(header) = &layout.header
        && layout.named.len() > 1
        && header.fields().eq(row.fields())
    {
        report.skip(Skip::HeaderLine, row.line, &row.source);
        report.doubt(Doubt::RepeatedHeader, row.line, item);
        return Ok(());
    }
    let is_wary = is_guess && !sink.rule.is_strict();
    if is_wary && layout.delimiter == Delimiter::None && !row.is_quoted && signs::has_comment(item)
    {
        report.doubt(Doubt::CommentInCell, row.line, &row.source);
    }
    let uneven = width::doubt(row, item, layout, sink.rule);
    let stop = uneven.filter(|doubt| is_guess && doubt.stops_sender());
    match stop {
        Some(Doubt::UnlikeHeader { .. } | Doubt::ShiftedRow) if sink.skips_invalid => {
            report.leave_out(Skip::Invalid, row.line, &row.source);
            return Ok(());
        }
        Some(doubt) => report.doubt(doubt, row.line, &row.source),
        None if uneven.is_some() => report.doubt(Doubt::UnevenRow, row.line, item),
        None => {}
    }
    let is_total = row.field(0).is_some_and(|first| first.eq_ignore_ascii_case("total"));
    let is_unit = item.starts_with('(') && item.ends_with(')');
    if is_total || is_unit {
        report.doubt(Doubt::NotData, row.line, item);
    }
    read_labels(row, layout, is_guess, sink);
    // If the rule refuses the cell of such a row, the row is the likely cause.
    sink.value(row.line, item).map_err(|error| match (stop, error) {
        (Some(doubt), ReadError::Line { line, problem: Problem::Invalid { .. } }) => {
            Problem::Uneven(excerpt(&row.source), doubt).at(line)
        }
        (_, error) => error,
    })
}

/// The cells in the order of `indices`. No two rows with different cells have the same key.
fn key<'a>(row: &'a Row, indices: &[usize]) -> Result<Cow<'a, str>, Problem> {
    let cell = |&index: &usize| {
        row.field(index).ok_or(Problem::ShortRow { column: index + 1, fields: row.width() })
    };
    if let [index] = indices {
        return cell(index).map(Cow::from);
    }
    let cells = indices.iter().map(cell).collect::<Result<Vec<_>, _>>()?;
    match cells.iter().find(|cell| cell.contains(KEY_SEPARATOR)) {
        Some(cell) => Err(Problem::TabInKey(excerpt(cell))),
        None => Ok(cells.join(KEY_SEPARATOR).into()),
    }
}

#[cfg(test)]
proptest::proptest! {
    #![proptest_config(upsu_proptest::seeded(256))]

    #[test]
    fn no_table_is_missed_for_lack_of_a_delimiter(between in "[\t -/:-@|\u{a0}]", cell in "[a\"]{0,3}") {
        let text = format!("a.example{between}x{cell}\n").repeat(3);
        proptest::prop_assert_eq!(typical_row(&text), find_typical_row(&text));
    }
}
