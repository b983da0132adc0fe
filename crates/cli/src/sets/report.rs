//! What reading a set file has to tell the user: counts, warnings and hints.

use std::fmt;

use super::doubt::Doubt;
use super::options::Format;
use super::text::excerpt;

/// Why a line, or a part of one, gave no item. Summaries keep this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Skip {
    BlankLine,
    CommentLine,
    /// The header, and any title above it.
    HeaderLine,
    EmptyCell,
    EmptyString,
    TrailingComment,
    LocalName,
    OtherWord,
    OtherLine,
    Exception,
    OtherRule,
}

impl Skip {
    pub(crate) fn noun(self) -> &'static str {
        match self {
            Self::BlankLine => "blank line",
            Self::CommentLine => "comment line",
            Self::HeaderLine => "header line",
            Self::EmptyCell => "empty cell",
            Self::EmptyString => "empty string",
            Self::TrailingComment => "trailing comment",
            Self::LocalName => "local name",
            Self::OtherWord => "malformed name",
            Self::OtherLine => "non-blocking line",
            Self::Exception => "exception rule",
            Self::OtherRule => "non-domain rule",
        }
    }
}

/// The first place at which something happened, and how often it did.
#[derive(Debug)]
pub(crate) struct Tally<T> {
    pub(crate) reason: T,
    pub(crate) line: u64,
    /// Already quoted for a terminal.
    pub(crate) text: String,
    pub(crate) count: u64,
}

fn tally<T: PartialEq>(tallies: &mut Vec<Tally<T>>, reason: T, line: u64, text: &str) {
    match tallies.iter_mut().find(|known| known.reason == reason) {
        Some(known) => known.count += 1,
        None => tallies.push(Tally { reason, line, text: excerpt(text), count: 1 }),
    }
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
    /// The form that was given or found.
    pub(crate) format: Format,
    pub(crate) is_gzip: bool,
    pub(crate) skipped: Vec<Tally<Skip>>,
    pub(crate) duplicates: u64,
    /// The first few distinct items, with their lines.
    pub(crate) first: Vec<(u64, Vec<u8>)>,
    pub(crate) longest: Longest,
    pub(crate) longest_item: Vec<u8>,
    pub(crate) doubts: Vec<Tally<Doubt>>,
    /// Set if the encoding was not obvious.
    pub(crate) encoding: Option<String>,
    pub(crate) hint: Option<&'static str>,
}

impl Report {
    pub(super) fn skip(&mut self, reason: Skip, line: u64, text: &str) {
        tally(&mut self.skipped, reason, line, text);
    }

    pub(super) fn doubt(&mut self, doubt: Doubt, line: u64, text: &str) {
        tally(&mut self.doubts, doubt, line, text);
    }

    /// Removes and returns the doubts that stop a sender.
    pub(super) fn take_stops(&mut self) -> Vec<Tally<Doubt>> {
        self.doubts.extract_if(.., |doubt| doubt.reason.stops_sender()).collect()
    }

    /// The form, as in `hosts, in gzip`.
    pub(crate) fn form(&self) -> String {
        format!("{}{}", self.format.name(), if self.is_gzip { ", in gzip" } else { "" })
    }

    /// Whether the file is like one that upsu writes: unpacked, with one item a line.
    pub(super) fn is_plain(&self) -> bool {
        self.format == Format::Lines && !self.is_gzip
    }

    /// The lines for standard error about the file `name`, which held `items` items.
    pub(crate) fn describe(&self, name: &str, items: usize) -> Vec<String> {
        let skipped = self.skipped.iter().map(|skip| counted(skip.count, skip.reason.noun()));
        let duplicates = (self.duplicates > 0).then(|| counted(self.duplicates, "duplicate"));
        let skipped: Vec<_> = skipped.chain(duplicates).collect();
        let mut summary = format!("{name}: {}", counted(items as u64, "item"));
        if !skipped.is_empty() {
            summary += &format!("; skipped {}", skipped.join(", "));
        }
        if !self.is_plain() {
            summary += &format!("; format {}", self.form());
        }
        let empty = (items == 0).then(|| "the set is empty".to_owned());
        let warnings = self.doubts.iter().map(Tally::to_string);
        let warnings = self.encoding.iter().cloned().chain(warnings).chain(empty);
        let warnings = warnings.map(|warning| format!("warning: {name}: {warning}"));
        let hint = self.hint.map(|hint| format!("hint: {name}: {hint}"));
        std::iter::once(summary).chain(warnings).chain(hint).collect()
    }
}

impl fmt::Display for Tally<Doubt> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "line {}", self.line)?;
        if self.count > 1 {
            write!(f, " and {} more", self.count - 1)?;
        }
        write!(f, ": {} {}", self.text, self.reason)
    }
}

/// A number with its noun, in the plural if need be.
pub(crate) fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
