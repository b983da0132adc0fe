//! Tells a header from data when the column is given by number.
//!
//! No rule can be sure, so none acts in silence:
//!
//! | the top of the table | outcome |
//! |---|---|
//! | an address, domain, number or the like, as are those below it | an item |
//! | labels above such values, or a well-known label beside others | skipped, with a warning |
//! | anything else | an item, with a warning that stops a sender |
//!
//! `--header yes` and `--header no` settle the matter, and so does naming the column.

use super::rows::Row;
use crate::doubt::Doubt;
use crate::report::Report;
use crate::rule::ItemRule;
use crate::rule::kind::{Kind, is_label, is_word};

/// A header is looked for among this many rows.
pub(super) const MAX_PREAMBLE_ROWS: usize = 30;

/// The kind of a column's values.
pub(super) fn column_kind(rows: &[Row], index: usize) -> Option<Kind> {
    Kind::of_most(rows.iter().filter_map(|row| row.field(index)))
}

fn is_header(row: &Row, below: &[Row], index: usize, width: usize) -> bool {
    if row.width() < width || row.fields().filter_map(Kind::of).any(Kind::is_never_label) {
        return false;
    }
    let is_known = row.field(index).is_some_and(is_label);
    let mut cells = row.fields().enumerate();
    let tops_values = cells.any(|(at, cell)| {
        is_word(cell) && column_kind(below, at).is_some_and(|kind| !kind.fits(cell))
    });
    let is_among_values = column_kind(below, index)
        .is_some_and(|kind| row.field(index).is_some_and(|cell| kind.fits(cell)));
    match width {
        // `localhost` may well lead a list of addresses, and `name` a list of words.
        1 => is_known && tops_values,
        _ => row.filled() > 1 && !is_among_values && (is_known || tops_values),
    }
}

/// The row that is evidently the header. Only titles and the like may stand above it.
pub(super) fn find(rows: &[Row], index: usize, width: usize) -> Option<&Row> {
    let values = column_kind(rows.get(1..)?, index);
    for (at, row) in rows.iter().enumerate().take(MAX_PREAMBLE_ROWS) {
        if is_header(row, &rows[at + 1..], index, width) {
            let is_title = |above: &Row| width == 1 || above.filled() < row.filled();
            return rows[..at].iter().all(is_title).then_some(row);
        }
        let is_value = values.is_some() && row.field(index).and_then(Kind::of) == values;
        if is_value || (width == 1 && at > 0) {
            break;
        }
    }
    None
}

/// The row to skip as the header, if any. Reports the decision unless there is no doubt.
pub(super) fn decide<'a>(
    rows: &'a [Row],
    index: usize,
    width: usize,
    rule: ItemRule,
    report: &mut Report,
) -> Option<&'a Row> {
    if let Some(header) = find(rows, index, width) {
        report.doubt(Doubt::TakenAsHeader, header.line, header.field(index).unwrap_or(""));
        return Some(header);
    }
    let mut cells = rows.iter().filter_map(|row| Some((row, row.field(index)?)));
    let (first, cell) = cells.find(|(_, cell)| !cell.is_empty())?;
    let is_value = match Kind::of(cell) {
        // A strict rule takes no such header for an item.
        None | Some(Kind::Number) if rule.is_strict() => true,
        None => false,
        // A year can head a column, as in `country,2024`, and a date can follow `Exported`.
        Some(Kind::Number) => !first.fields().any(is_word),
        Some(Kind::Address | Kind::Url | Kind::Email | Kind::Digest) => true,
        // A label may have a dot, as in `user.name`.
        Some(Kind::Domain) => column_kind(rows, index) == Some(Kind::Domain),
    };
    if !is_value {
        report.doubt(Doubt::TakenAsItem, first.line, &first.source);
    }
    None
}
