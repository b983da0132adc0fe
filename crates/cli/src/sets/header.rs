//! Tells a header from data when the column is given by number.
//!
//! No rule can be sure, so none acts in silence:
//!
//! | the top of the table | outcome |
//! |---|---|
//! | an address, e-mail address or number like those below it | an item |
//! | labels above such values, or a well-known label beside others | skipped, with a warning |
//! | anything else | an item, with a warning |
//!
//! `--header yes` and `--header no` settle the matter, and so does naming the column.

use super::report::{Doubt, Report};
use super::rows::Row;
use super::rule::Block;

/// A header is looked for among this many rows.
pub(super) const MAX_PREAMBLE_ROWS: usize = 30;

/// Words that name a column far more often than they are an item.
const LABELS: &[&str] = &[
    "account",
    "addr",
    "address",
    "cidr",
    "domain",
    "e-mail",
    "email",
    "hash",
    "host",
    "hostname",
    "id",
    "indicator",
    "ip",
    "ipv4",
    "ipv6",
    "item",
    "key",
    "name",
    "network",
    "number",
    "phone",
    "url",
    "user",
    "username",
    "value",
];
/// Words that stand in for a missing value, and so do not make a row a header.
const PLACEHOLDERS: &[&str] = &["#n/a", "inf", "n/a", "na", "nan", "none", "null", "unknown"];

/// A kind of value that no label is.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Address,
    Email,
    /// Also dates, times and telephone numbers.
    Number,
}

fn kind(cell: &str) -> Option<Kind> {
    let has_digit = cell.contains(|c: char| c.is_ascii_digit());
    if Block::parse(cell).is_ok() {
        Some(Kind::Address)
    } else if cell.split_once('@').is_some_and(|(_, domain)| domain.contains('.')) {
        Some(Kind::Email)
    } else {
        (has_digit && !cell.contains(char::is_alphabetic)).then_some(Kind::Number)
    }
}

/// The kind of at least nine in ten of a column's values.
fn column_kind(rows: &[Row], index: usize) -> Option<Kind> {
    let cells = rows.iter().filter_map(|row| row.field(index)).filter(|cell| !cell.is_empty());
    let kinds: Vec<_> = cells.take(100).map(kind).collect();
    let share = |of: Kind| kinds.iter().filter(|&&kind| kind == Some(of)).count();
    [Kind::Address, Kind::Email, Kind::Number]
        .into_iter()
        .find(|&kind| !kinds.is_empty() && 10 * share(kind) >= 9 * kinds.len())
}

fn is_word(cell: &str) -> bool {
    kind(cell).is_none()
        && cell.contains(char::is_alphabetic)
        && !PLACEHOLDERS.contains(&cell.to_ascii_lowercase().as_str())
}

/// Whether `cell` is a well-known label, or several such as `IP address` or `user_id`.
fn is_label(cell: &str) -> bool {
    cell.to_ascii_lowercase().split([' ', '_']).all(|word| LABELS.contains(&word))
}

fn is_header(row: &Row, below: &[Row], index: usize, width: usize) -> bool {
    if row.width() < width || row.fields().any(|cell| kind(cell).is_some()) {
        return false;
    }
    let is_known = row.field(index).is_some_and(is_label);
    let mut cells = row.fields().enumerate();
    let tops_values = cells.any(|(at, cell)| is_word(cell) && column_kind(below, at).is_some());
    match width {
        // `localhost` may well lead a list of addresses, and `name` a list of words.
        1 => is_known && tops_values,
        _ => row.filled() > 1 && (is_known || tops_values),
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
        let is_value = values.is_some() && row.field(index).and_then(kind) == values;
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
    report: &mut Report,
) -> Option<&'a Row> {
    if let Some(header) = find(rows, index, width) {
        report.doubt(Doubt::TakenAsHeader, header.line, header.field(index).unwrap_or(""));
        return Some(header);
    }
    let mut cells = rows.iter().filter_map(|row| Some((row, row.field(index)?)));
    let (first, cell) = cells.find(|(_, cell)| !cell.is_empty())?;
    let is_value = match kind(cell) {
        None => false,
        // A year can head a column, as in `country,2024`, and a date can follow `Exported`.
        Some(Kind::Number) => !first.fields().any(is_word),
        Some(Kind::Address | Kind::Email) => true,
    };
    if !is_value {
        report.doubt(Doubt::TakenAsItem, first.line, cell);
    }
    None
}
