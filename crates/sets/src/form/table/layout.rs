//! Finds a table's delimiter, header and columns from its first rows.

use super::header;
use super::reading::Reading;
use super::rows::Row;
use crate::doubt::Doubt;
use crate::options::{Column, Delimiter, Header, ReadOptions};
use crate::problem::{Problem, ReadError};
use crate::report::Report;
use crate::text::excerpt;

/// The options that name columns.
const COLUMN: &str = "--column";
const LABEL: &str = "--label";

/// Where a table's items are.
pub(super) struct Layout {
    pub(super) delimiter: Delimiter,
    /// Whether a single column was inferred from nothing but the lack of delimiters.
    pub(super) assumes_one_column: bool,
    /// The columns of the key, counted from 0. There is at least one.
    pub(super) indices: Vec<usize>,
    /// Those of the labels.
    pub(super) labels: Vec<usize>,
    /// The number of fields that a row should have.
    pub(super) width: usize,
    /// The number that most rows have, whatever the header says.
    pub(super) usual_width: usize,
    pub(super) header: Option<Row>,
    /// The columns to which it gives a name, in order.
    pub(super) named: Vec<usize>,
    /// The last line of the title and header, or 0.
    pub(super) preamble_end: u64,
}

/// The ways in which the start of a file can be split.
struct Candidates {
    /// The best first, or the one that is given.
    ranked: Vec<Reading>,
    is_given: bool,
    one_column: Reading,
    /// The reading by spaces, if nothing else splits most rows and they do so like a table's.
    spaces: Option<Reading>,
    /// The line that declares the delimiter, or 0.
    after_line: u64,
}

impl Layout {
    /// Examines `sample`, the start of the file.
    pub(super) fn detect(
        sample: &str,
        options: &ReadOptions,
        report: &mut Report,
    ) -> Result<Self, ReadError> {
        let candidates = Candidates::new(sample, options.delimiter);
        let [mut indices, mut labels] = [Vec::new(), Vec::new()];
        for (option, columns, numbers) in [
            (COLUMN, options.column.as_deref().unwrap_or_default(), &mut indices),
            (LABEL, &options.labels, &mut labels),
        ] {
            for column in columns {
                match column {
                    Column::Name(name) => return candidates.by_name(option, name, options),
                    Column::Number(number) => numbers.push(number.get() - 1),
                }
            }
        }
        if indices.is_empty() {
            return candidates.only_column(report);
        }
        let reading = candidates.choose(&[&indices[..], &labels].concat(), report)?;
        let (rows, index, width) = (&reading.rows, indices[0], reading.width);
        let header = match options.header {
            Header::No => None,
            Header::Yes => header::find(rows, index, width)
                .or_else(|| rows.iter().find(|row| row.width() >= width)),
            Header::Auto => header::decide(rows, index, width, options.items, report),
        };
        Ok(Self { labels, ..candidates.layout(reading, indices, header.cloned()) })
    }

    /// What the header calls each column of labels, or else its number.
    pub(super) fn label_names(&self) -> Result<Vec<String>, ReadError> {
        let name = |&index: &usize| {
            if index >= self.width {
                return Err(ReadError::NoLabelColumn { column: index + 1, fields: self.width });
            }
            let name = self.header.as_ref().and_then(|header| header.field(index));
            Ok(name
                .filter(|name| !name.is_empty())
                .map_or_else(|| format!("column {}", index + 1), String::from))
        };
        self.labels.iter().map(name).collect()
    }
}

impl Candidates {
    fn new(sample: &str, given: Option<Delimiter>) -> Self {
        let declared = declared_delimiter(sample);
        let (given, after_line) = (given.or(declared), u64::from(declared.is_some()));
        let read = |delimiter| Reading::new(sample, delimiter, after_line);
        let ranked =
            given.map_or_else(|| Reading::ranked(sample, after_line), |given| vec![read(given)]);
        let spaces = (given.is_none() && !ranked[0].splits_most_rows())
            .then(|| read(Delimiter::Space))
            .filter(|spaces| spaces.is_even() || spaces.has_indicators());
        let one_column = read(Delimiter::None);
        Self { ranked, is_given: given.is_some(), one_column, spaces, after_line }
    }

    /// The reading for columns that are given by number.
    fn choose(&self, indices: &[usize], report: &mut Report) -> Result<&Reading, ReadError> {
        let (best, is_first) = (&self.ranked[0], indices == [0]);
        if !self.is_given && !best.splits_most_rows() {
            // The first column of `Acme Trading` is all of it, but a second one needs a delimiter.
            let spaces = self.spaces.as_ref().filter(|spaces| !is_first || spaces.has_indicators());
            return Ok(spaces.unwrap_or(if is_first { &self.one_column } else { best }));
        }
        if let Some(second) = self.ranked.get(1)
            && best.score == second.score
            && best.delimiter != Delimiter::Tab
            && indices.iter().any(|&index| !best.column(index).eq(second.column(index)))
        {
            if second.delimiter != Delimiter::Pipe {
                let names = (best.delimiter.name(), second.delimiter.name());
                return Err(ReadError::TwoDelimiters(names.0, names.1));
            }
            report.doubt(Doubt::MayBePipes, best.rows[0].line, &best.rows[0].source);
        }
        Ok(best)
    }

    /// The layout under the header that has `name`, which was given to `option`.
    fn by_name(
        &self,
        option: &'static str,
        name: &str,
        options: &ReadOptions,
    ) -> Result<Layout, ReadError> {
        for reading in self.ranked.iter().chain([&self.one_column]).chain(&self.spaces) {
            if let Some(header) = reading.header_with(name) {
                let indices =
                    indices_in(&header, COLUMN, options.column.as_deref().unwrap_or_default())?;
                let labels = indices_in(&header, LABEL, &options.labels)?;
                let layout = self.layout(reading, indices, Some(header));
                return Ok(Layout { assumes_one_column: false, labels, ..layout });
            }
        }
        let best = &self.ranked[0];
        let first = best.rows.iter().find(|row| row.width() == best.width);
        Err(no_such_name(option, name, first.ok_or(ReadError::NoRows)?))
    }

    /// The layout without `--column`. As in a list, the first row is data unless it is evidently not.
    fn only_column(&self, report: &mut Report) -> Result<Layout, ReadError> {
        if self.choose(&[0], report)?.delimiter != Delimiter::None {
            return Err(ReadError::NoColumn);
        }
        let header = header::find(&self.one_column.rows, 0, 1);
        if let Some(header) = header {
            report.doubt(Doubt::TakenAsHeader, header.line, header.field(0).unwrap_or_default());
        }
        Ok(self.layout(&self.one_column, vec![0], header.cloned()))
    }

    fn layout(&self, reading: &Reading, indices: Vec<usize>, header: Option<Row>) -> Layout {
        Layout {
            delimiter: reading.delimiter,
            assumes_one_column: !self.is_given && reading.delimiter == Delimiter::None,
            indices,
            labels: Vec::new(),
            width: header.as_ref().filter(|row| !row.is_comment).map_or(reading.width, Row::width),
            usual_width: reading.width,
            named: header.as_ref().map_or(Vec::new(), Row::filled_columns),
            preamble_end: header.as_ref().map_or(self.after_line, |row| row.line),
            header,
        }
    }
}

fn indices_in(
    header: &Row,
    option: &'static str,
    columns: &[Column],
) -> Result<Vec<usize>, ReadError> {
    columns.iter().map(|column| index_in(header, option, column)).collect()
}

fn index_in(header: &Row, option: &'static str, column: &Column) -> Result<usize, ReadError> {
    let name = match column {
        Column::Number(number) => return Ok(number.get() - 1),
        Column::Name(name) => name,
    };
    match header.columns_named(name)[..] {
        [index] => Ok(index),
        [] => Err(no_such_name(option, name, header)),
        _ => Err(Problem::TwoColumns { option, name: excerpt(name) }.at(header.line)),
    }
}

fn no_such_name(option: &'static str, name: &str, first: &Row) -> ReadError {
    let found = first.fields().take(12).map(excerpt).collect::<Vec<_>>().join(", ");
    ReadError::NoSuchName { option, name: excerpt(name), found }
}

/// The delimiter that a first line such as `sep=;` declares to Excel.
fn declared_delimiter(sample: &str) -> Option<Delimiter> {
    let declared = sample.split(['\n', '\r']).next()?.strip_prefix("sep=")?.parse().ok();
    let mut known = Delimiter::USUAL.into_iter().chain([Delimiter::Pipe]);
    known.find(|delimiter| delimiter.character() == declared)
}
