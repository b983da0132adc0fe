//! Finds a table's delimiter, header and column from its first rows.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use encoding_rs::UTF_8;

use super::header;
use super::lines::Lines;
use super::options::{Column, Delimiter, Header, ReadOptions};
use super::report::{Doubt, Problem, ReadError, Report, excerpt};
use super::rows::Row;
use super::rule::{fold, trim};

/// How many rows are examined.
const SAMPLE_ROWS: usize = 1000;

/// Where a table's items are.
pub(super) struct Layout {
    pub(super) delimiter: Delimiter,
    /// Whether a single column was inferred from nothing but the lack of delimiters.
    pub(super) assumes_one_column: bool,
    /// The column, counted from 0.
    pub(super) index: usize,
    /// The number of fields that a row should have.
    pub(super) width: usize,
    pub(super) header: Option<Row>,
    /// The last line of the title and header, or 0.
    pub(super) preamble_end: u64,
}

/// The start of a file, as one delimiter splits it.
struct Reading {
    delimiter: Delimiter,
    /// The comments above the first row.
    comments: Vec<Row>,
    rows: Vec<Row>,
    /// The commonest number of fields, among the rows that have several.
    width: usize,
    /// How many rows have several fields, and how many have `width`.
    score: (usize, usize),
}

impl Reading {
    fn new(sample: &str, delimiter: Delimiter, after_line: u64) -> Self {
        // The mark keeps text that is decoded already from being taken for another encoding.
        let marked = std::io::Read::chain("\u{feff}".as_bytes(), sample.as_bytes());
        let mut lines = Lines::new(marked, Some(UTF_8));
        let (mut comments, mut rows, mut row) = (Vec::new(), Vec::new(), Row::default());
        while rows.len() < SAMPLE_ROWS {
            match row.read(&mut lines, delimiter) {
                Ok(true) if row.is_blank() || row.line <= after_line => {}
                Ok(true) if !row.is_comment => rows.push(row.clone()),
                Ok(true) if rows.is_empty() => comments.push(row.clone()),
                // Bad quotes are reported when the file is read with the right delimiter.
                Ok(true) | Err(ReadError::Line { problem: Problem::Quote, .. }) => {}
                Ok(false) | Err(_) => break,
            }
        }
        let mut widths = BTreeMap::new();
        for row in rows.iter().filter(|row| row.width() > 1) {
            *widths.entry(row.width()).or_insert(0) += 1;
        }
        let split = widths.values().sum();
        let (width, even) = widths.into_iter().max_by_key(|&(_, count)| count).unwrap_or((1, 0));
        Self { delimiter, comments, rows, width, score: (split, even) }
    }

    fn splits_most_rows(&self) -> bool {
        2 * self.score.0 > self.rows.len()
    }

    fn column(&self, index: usize) -> impl Iterator<Item = Option<&str>> {
        self.rows.iter().map(move |row| row.field(index))
    }

    /// The row that names a column `name`, which is folded.
    ///
    /// A title or an export's details may hold the name too, so a row as wide as the table is
    /// preferred. A comment just above the table serves if no row does.
    fn header_with(&self, name: &str) -> Option<Row> {
        let is_split = |row: &Row| row.width() > 1 || self.delimiter == Delimiter::None;
        let has_name = |row: &Row| row.fields().any(|field| fold(field) == name);
        let top = self.rows.iter().take(header::MAX_PREAMBLE_ROWS);
        let mut named = top.filter(|row| is_split(row) && has_name(row));
        let first = named.next();
        let is_full = |row: &&Row| row.width() >= self.width && row.filled() > 1;
        let row = first.filter(is_full).or_else(|| named.find(is_full)).or(first);
        let comments = self.comments.iter().rev().filter_map(|row| row.uncommented(self.delimiter));
        let comment = || comments.filter(|row| row.width() == self.width).find(has_name);
        row.cloned().or_else(comment)
    }

    fn layout(&self, index: usize, header: Option<Row>, after_line: u64) -> Layout {
        Layout {
            delimiter: self.delimiter,
            assumes_one_column: false,
            index,
            width: header.as_ref().map_or(self.width, Row::width),
            preamble_end: header.as_ref().map_or(after_line, |row| row.line),
            header,
        }
    }
}

impl Layout {
    /// Examines `sample`, the start of the file.
    pub(super) fn detect(
        sample: &str,
        column: &Column,
        options: &ReadOptions,
        report: &mut Report,
    ) -> Result<Self, ReadError> {
        let declared = declared_delimiter(sample);
        let after_line = u64::from(declared.is_some());
        let given = options.delimiter.or(declared);
        let read = |delimiter| Reading::new(sample, delimiter, after_line);
        let mut readings = match given {
            Some(delimiter) => vec![read(delimiter)],
            None => Delimiter::DETECTED.map(read).into(),
        };
        readings.sort_by_key(|reading| Reverse(reading.score));
        let one_column = read(Delimiter::None);

        let index = match column {
            Column::Name(name) => return by_name(name, &readings, &one_column, after_line),
            Column::Number(number) => number.get() - 1,
        };
        let assumes_one_column = given.is_none() && index == 0 && !readings[0].splits_most_rows();
        let reading = if assumes_one_column { &one_column } else { &readings[0] };
        if let [best, second, ..] = readings.as_slice()
            && best.splits_most_rows()
            && best.score == second.score
            && best.delimiter != Delimiter::Tab
            && !best.column(index).eq(second.column(index))
        {
            return Err(ReadError::TwoDelimiters(best.delimiter.name(), second.delimiter.name()));
        }
        let header = match options.header {
            Header::No => None,
            Header::Yes => header::find(&reading.rows, index, reading.width)
                .or_else(|| reading.rows.iter().find(|row| row.width() >= reading.width)),
            Header::Auto => header::decide(&reading.rows, index, reading.width, report),
        };
        Ok(Self { assumes_one_column, ..reading.layout(index, header.cloned(), after_line) })
    }
}

fn by_name(
    name: &str,
    readings: &[Reading],
    one_column: &Reading,
    after_line: u64,
) -> Result<Layout, ReadError> {
    let folded = fold(name);
    for reading in readings.iter().chain([one_column]) {
        let Some(header) = reading.header_with(&folded) else {
            continue;
        };
        let matches = header.fields().enumerate().filter(|(_, field)| fold(field) == folded);
        return match matches.map(|(index, _)| index).collect::<Vec<_>>()[..] {
            [index] => Ok(reading.layout(index, Some(header), after_line)),
            _ => Err(Problem::TwoColumns(excerpt(name)).at(header.line)),
        };
    }
    let best = &readings[0];
    let first = best.rows.iter().find(|row| row.width() == best.width);
    let fields = first.ok_or(ReadError::NoRows)?.fields().take(12);
    let found = fields.map(excerpt).collect::<Vec<_>>().join(", ");
    Err(ReadError::NoSuchName { name: excerpt(name), found })
}

/// The delimiter that a first line such as `sep=;` declares to Excel.
fn declared_delimiter(sample: &str) -> Option<Delimiter> {
    let declared = sample.split(['\n', '\r']).next()?.strip_prefix("sep=")?.parse().ok();
    Delimiter::DETECTED.into_iter().find(|delimiter| delimiter.character() == declared)
}

/// Warns if a file that is read without `--column` has the same columns in nearly all its rows.
pub(super) fn warn_if_table(sample: &str, report: &mut Report) {
    for delimiter in Delimiter::DETECTED {
        let reading = Reading::new(sample, delimiter, 0);
        let (_, even) = reading.score;
        if 3 * even >= 2 * reading.rows.len()
            && let Some(row) = reading.rows.iter().find(|row| row.width() > 1)
        {
            let separator = delimiter.character().map(String::from).unwrap_or_default();
            let text = row.fields().collect::<Vec<_>>().join(&separator);
            return report.doubt(Doubt::LooksLikeTable, row.line, trim(&text));
        }
    }
}
