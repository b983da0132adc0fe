//! What reading a set file has to tell the user: errors, warnings and counts.

use std::{fmt, io};

use super::MAX_ITEM_BYTES;
use super::escape::quote;

/// Why a set file was refused. Text from the file is already quoted for a terminal.
#[derive(Debug, thiserror::Error)]
pub(crate) enum ReadError {
    #[error(transparent)]
    Io(#[from] io::Error),
    #[error("it is {0}; save or unpack it as UTF-8 text")]
    NotText(&'static str),
    #[error("the set is over the limit of {limit} {unit}")]
    TooLarge { limit: u64, unit: &'static str },
    #[error(
        "no column is named {name}; the table starts with {found}. If it has no header, give \
         --column a number"
    )]
    NoSuchName { name: String, found: String },
    #[error("no header row was found to look for --column in; is the file empty?")]
    NoRows,
    #[error(
        "both {0}s and {1}s could separate its columns; choose with --delimiter {0} or \
         --delimiter {1}"
    )]
    TwoDelimiters(&'static str, &'static str),
    #[error("line {line}: {problem}")]
    Line { line: u64, problem: Problem },
}

/// What is wrong with one line.
#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Problem {
    #[error(
        "the text is not valid {0}; name the file's encoding with --encoding (for example \
         windows-1252, gbk or utf-16le), or save it as UTF-8"
    )]
    Encoding(&'static str),
    #[error("the line is longer than the limit of {0} bytes")]
    LongLine(usize),
    #[error("the item is longer than the limit of {MAX_ITEM_BYTES} bytes")]
    LongItem,
    #[error(
        "the item has {length} bytes, but --max-item-bytes is {bound}; raise it or shorten the item"
    )]
    OverBound { length: usize, bound: usize },
    #[error("{0} is not an IP address or CIDR block, which --items ip requires")]
    NotAnAddress(String),
    #[error("{0} has a leading zero, which some programs read as octal; write it without")]
    Octal(String),
    #[error("a quoted field starts here and is not closed properly")]
    Quote,
    #[error("--column asks for column {column}, but the row has only {fields}")]
    ShortRow { column: usize, fields: usize },
    #[error(
        "this row has a {0} and most have none; give --delimiter {0} if it separates columns, or \
         --delimiter none if it is part of the item"
    )]
    StrayDelimiter(&'static str),
    #[error("the escaped item is damaged, or was written by a newer upsu")]
    Escape,
    #[error("two columns are named {0}; give --column a number")]
    TwoColumns(String),
}

impl Problem {
    pub(super) fn at(self, line: u64) -> ReadError {
        ReadError::Line { line, problem: self }
    }
}

/// Something that was read one way, and that the user may have meant another way.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Doubt {
    LooksLikeTable,
    TakenAsHeader,
    TakenAsItem,
    AboveHeader,
    RepeatedHeader,
    UnevenRow,
    NotData,
    ControlCharacter,
    HostBits,
}

impl Doubt {
    fn explanation(self) -> &'static str {
        match self {
            Self::LooksLikeTable => {
                "looks like a row of a table, but each whole line is read as one item; --column \
                 reads one column"
            }
            Self::TakenAsHeader => "is skipped as a header; if it is an item, give --header no",
            Self::TakenAsItem => {
                "is read as an item; if the table has a header, give --header yes or name the column"
            }
            Self::AboveHeader => "is skipped as a title, because it stands above the header",
            Self::RepeatedHeader => "repeats the header and is skipped",
            Self::UnevenRow => {
                "is read from a row with more or fewer fields than the others; check its quotes"
            }
            Self::NotData => {
                "is read as an item, but may be a total, a unit or a code fence; if so, put # \
                 before the line"
            }
            Self::ControlCharacter => "has a control character, which is kept as part of the item",
            Self::HostBits => "has bits set beyond its prefix, and is read as the whole block",
        }
    }
}

/// The first place at which a [`Doubt`] arose, and how often it did.
#[derive(Debug)]
pub(crate) struct Warning {
    pub(crate) doubt: Doubt,
    line: u64,
    text: String,
    count: u64,
}

/// The first of the longest items in a file.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Longest {
    pub(crate) bytes: usize,
    pub(crate) line: u64,
}

/// All that became of a file, beside its items.
#[derive(Debug, Default)]
pub(crate) struct Report {
    pub(crate) blank_lines: u64,
    pub(crate) comment_lines: u64,
    /// The header, and any title above it.
    pub(crate) header_lines: u64,
    pub(crate) empty_cells: u64,
    pub(crate) duplicates: u64,
    pub(crate) longest: Longest,
    pub(crate) doubts: Vec<Warning>,
    /// Set if the encoding was not obvious.
    pub(crate) encoding: Option<String>,
}

impl Report {
    pub(super) fn doubt(&mut self, doubt: Doubt, line: u64, text: &str) {
        match self.doubts.iter_mut().find(|known| known.doubt == doubt) {
            Some(known) => known.count += 1,
            None => self.doubts.push(Warning { doubt, line, text: excerpt(text), count: 1 }),
        }
    }

    /// The lines for standard error about the file `name`, which held `items` items.
    pub(crate) fn describe(&self, name: &str, items: usize) -> Vec<String> {
        let skipped: Vec<String> = [
            (self.blank_lines, "blank line"),
            (self.comment_lines, "comment line"),
            (self.header_lines, "header line"),
            (self.empty_cells, "empty cell"),
            (self.duplicates, "duplicate"),
        ]
        .into_iter()
        .filter(|&(count, _)| count > 0)
        .map(|(count, noun)| counted(count, noun))
        .collect();
        let mut summary = format!("{name}: {}", counted(items as u64, "item"));
        if !skipped.is_empty() {
            summary += &format!("; skipped {}", skipped.join(", "));
        }
        let warnings = self.doubts.iter().map(Warning::to_string);
        let warnings = self.encoding.iter().cloned().chain(warnings);
        let warnings = warnings.map(|warning| format!("warning: {name}: {warning}"));
        std::iter::once(summary).chain(warnings).collect()
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "line {}", self.line)?;
        if self.count > 1 {
            write!(f, " and {} more", self.count - 1)?;
        }
        write!(f, ": {} {}", self.text, self.doubt.explanation())
    }
}

/// A number with its noun, in the plural if need be.
pub(crate) fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// The start of `text`, quoted so that it is safe to show.
pub(super) fn excerpt(text: &str) -> String {
    match text.char_indices().nth(60) {
        Some((end, _)) => quote(&text.as_bytes()[..end]) + "...",
        None => quote(text.as_bytes()),
    }
}
