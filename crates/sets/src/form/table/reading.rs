//! The first rows of a file, as each delimiter would split them.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::header;
use super::rows::Row;
use crate::input::lines;
use crate::options::Delimiter;
use crate::problem::{Problem, ReadError};
use crate::rule::kind::Kind;

/// How many rows are examined.
const SAMPLE_ROWS: usize = 1000;
/// How many cells of a row are examined to tell data from a header.
const MAX_EXAMINED_COLUMNS: usize = 100;

/// The start of a file, as one delimiter splits it.
pub(super) struct Reading {
    pub(super) delimiter: Delimiter,
    /// The comments above the first row.
    comments: Vec<Row>,
    pub(super) rows: Vec<Row>,
    /// The commonest number of fields, among the rows that have several.
    pub(super) width: usize,
    /// How many rows have several fields, and how many have `width`.
    pub(super) score: (usize, usize),
}

impl Reading {
    pub(super) fn new(sample: &str, delimiter: Delimiter, after_line: u64) -> Self {
        let mut lines = lines::of(sample);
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

    /// The readings by each delimiter but spaces, the best first. Pipes are common within cells,
    /// so they lead only if they split most rows, and better than the others do.
    pub(super) fn ranked(sample: &str, after_line: u64) -> Vec<Self> {
        let read = |delimiter| Self::new(sample, delimiter, after_line);
        let mut readings = Vec::from(Delimiter::USUAL.map(read));
        readings.extend(Some(read(Delimiter::Pipe)).filter(Self::splits_most_rows));
        readings.sort_by_key(|reading| Reverse(reading.score));
        readings
    }

    /// Whether two rows in three have the same several columns.
    pub(super) fn is_even(&self) -> bool {
        self.width > 1 && 3 * self.score.1 >= 2 * self.rows.len()
    }

    /// Whether a column holds addresses, domains or the like, which the words of a name do not.
    pub(super) fn has_indicators(&self) -> bool {
        let below_header = self.rows.get(usize::from(self.rows.len() > 1)..).unwrap_or_default();
        let mut kinds = (0..self.width).filter_map(|at| header::column_kind(below_header, at));
        self.splits_most_rows() && kinds.any(|kind| kind != Kind::Number)
    }

    pub(super) fn splits_most_rows(&self) -> bool {
        2 * self.score.0 > self.rows.len()
    }

    pub(super) fn column(&self, index: usize) -> impl Iterator<Item = Option<&str>> {
        self.rows.iter().map(move |row| row.field(index))
    }

    /// The row that names a column `name`.
    ///
    /// A title or an export's details may hold the name too, so a row as wide as the table is
    /// preferred. A comment just above the table serves if no row does, even if it names only the
    /// first few columns. It also beats a row of data, such as `192.0.2.1,ip` under `#ip,type`.
    pub(super) fn header_with(&self, name: &str) -> Option<Row> {
        let is_split = |row: &Row| row.width() > 1 || self.delimiter == Delimiter::None;
        let has_name = |row: &Row| !row.columns_named(name).is_empty();
        let top = self.rows.iter().take(header::MAX_PREAMBLE_ROWS);
        let mut named = top.filter(|row| is_split(row) && has_name(row));
        let first = named.next();
        let is_full = |row: &&Row| row.width() >= self.width && row.filled() > 1;
        let row = first.filter(is_full).or_else(|| named.find(is_full)).or(first);
        let comments = self.comments.iter().rev().filter_map(|row| row.uncommented(self.delimiter));
        let fits = |row: &Row| (self.width.min(2)..=self.width).contains(&row.width());
        let comment =
            || comments.filter(fits).filter(has_name).min_by_key(|row| Reverse(row.width()));
        match row {
            Some(row) if self.is_data(row) => comment().or_else(|| Some(row.clone())),
            Some(row) => Some(row.clone()),
            None => comment(),
        }
    }

    /// Whether `row` has an indicator, and that is not a name such as `source.ip` above other values.
    fn is_data(&self, row: &Row) -> bool {
        // Each column that is examined costs a pass over the rows.
        row.fields().take(MAX_EXAMINED_COLUMNS).enumerate().any(|(at, cell)| match Kind::of(cell) {
            None | Some(Kind::Number) => false,
            Some(Kind::Domain) => header::column_kind(&self.rows, at) == Some(Kind::Domain),
            Some(_) => true,
        })
    }
}
