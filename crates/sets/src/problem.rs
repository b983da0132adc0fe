//! Why a set file is refused.

use std::io;

use super::doubt::Doubt;
use super::limits::{MAX_EXPANSION, MAX_ITEM_BYTES, MAX_LINE_BYTES};
use super::options::Format;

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
         {option} a number"
    )]
    NoSuchName { option: &'static str, name: String, found: String },
    #[error("--label asks for column {column}, but the table has only {fields}")]
    NoLabelColumn { column: usize, fields: usize },
    #[error("no header row was found to look for --column in; is the file empty?")]
    NoRows,
    #[error(
        "both {0}s and {1}s could separate its columns; choose with --delimiter {0} or \
         --delimiter {1}"
    )]
    TwoDelimiters(&'static str, &'static str),
    #[error("it is a web page, not a list; the download may have failed, or needs the raw file")]
    WebPage,
    #[error("its gzip data is damaged or cut short ({0})")]
    Gzip(io::Error),
    #[error(
        "it unpacks to over {MAX_EXPANSION} times its size, which is the limit for gzip; if you \
         trust it, unpack it first"
    )]
    Expansion,
    #[error("it is not valid JSON: {0}")]
    Json(serde_json::Error),
    #[error(
        "it is JSON, but neither an array of strings nor an object with one; --column reads one \
         path, and {paths}"
    )]
    NoArray { paths: String },
    #[error("it is JSON, and has no array of strings named {name}, nor a string there; {paths}")]
    NoSuchArray { name: String, paths: String },
    #[error("both {first} and {second} are arrays of strings; name one with --column; {paths}")]
    TwoArrays { first: String, second: String, paths: String },
    #[error("the array {name} may not be the list; --column reads one path, and {paths}")]
    OtherList { name: String, paths: String },
    #[error("it is JSON Lines; --column reads one path, and {paths}")]
    JsonLines { paths: String },
    #[error(
        "it is JSON in a code fence; remove the lines with ```. Then --column reads one path, and \
         {paths}"
    )]
    FencedJson { paths: String },
    #[error("--label asks for {name}, but the record of no item has a value there; {paths}")]
    NoSuchLabel { name: String, paths: String },
    #[error("it has several columns; choose with --column")]
    NoColumn,
    #[error(
        "it is neither a union as upsu writes it nor a plain list: {sign}. Name another file; or, \
         if each line is an item, rewrite it with `upsu check --format lines --all`"
    )]
    NotSaved { sign: String },
    #[error("{0}")]
    Options(&'static str),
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
    #[error(
        "the labels have {length} bytes, but --max-label-bytes is {bound}; raise it or shorten them"
    )]
    LabelsOverBound { length: usize, bound: usize },
    #[error("{0} is not an IP address or CIDR block, which --items ip requires")]
    NotAnAddress(String),
    #[error("{0} is not a range: its ends must be addresses of one kind, the lower first")]
    NotARange(String),
    #[error("{0} is not a domain, which --items domain requires")]
    NotADomain(String),
    #[error(
        "{0} is not just one address, block, range, address with a port, domain, URL, e-mail \
         address or hex digest, which --items indicator requires"
    )]
    NotAnIndicator(String),
    #[error("{0} stands where this format has a domain, but is none")]
    NotAName(String),
    #[error("{0} is no line that --format {1} can read")]
    NotARule(String, Format),
    #[error("a parenthesis opens here and is never closed")]
    OpenParenthesis,
    /// A problem that `--skip-invalid` would pass over, and an option that may read the text instead.
    #[error(
        "{cause}; {}--skip-invalid leaves out whatever is no item",
        advice.map_or(String::new(), |advice| format!("{advice}, and "))
    )]
    Invalid { cause: Box<Problem>, advice: Option<&'static str> },
    #[error("{0} has a leading zero, which some programs read as octal; write it without")]
    Octal(String),
    /// A row whose cell is no item, and what is wrong with its number of cells.
    #[error("{0} {1}")]
    Uneven(String, Doubt),
    #[error("a quoted field starts here and is not closed properly")]
    Quote,
    #[error("--column asks for column {column}, but the row has only {fields}")]
    ShortRow { column: usize, fields: usize },
    #[error(
        "this row has a {0} and most have none; give --delimiter {0} if it separates columns, or \
         --delimiter none if it is part of the item, which then sends all of the row"
    )]
    StrayDelimiter(&'static str),
    #[error("the escaped item is damaged, or was written by a newer upsu")]
    Escape,
    #[error("two columns are named {name}; give {option} a number")]
    TwoColumns { option: &'static str, name: String },
    #[error("{0} has a tab, which separates the columns in a key of several")]
    TabInKey(String),
    #[error("the array has both strings and other values")]
    MixedArray,
    #[error("the value at the path of --column is not a string")]
    NotAString,
    #[error("the JSON value is longer than the limit of {MAX_LINE_BYTES} bytes")]
    LongValue,
}

impl Problem {
    pub(super) fn at(self, line: u64) -> ReadError {
        ReadError::Line { line, problem: self }
    }
}

impl ReadError {
    /// Adds the option that `advise` names, if the error is about something that is no item.
    pub(super) fn advised(mut self, advise: impl FnOnce() -> Option<&'static str>) -> Self {
        if let Self::Line { problem: Problem::Invalid { advice, .. }, .. } = &mut self {
            *advice = advice.or_else(advise);
        }
        self
    }
}
