//! What reading a set file has to tell the user: counts, warnings and hints.

use std::fmt;

use super::doubt::Doubt;
use super::labels::Labels;
use super::options::Format;
use super::rule::ItemRule;
use super::text::excerpt;
use super::wording::counted;

/// How many of the values that `--skip-invalid` leaves out are kept to be listed.
const MAX_LISTED: usize = 1000;

/// Why a line, or a part of one, gave no item. Summaries keep this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Skip {
    BlankLine,
    CommentLine,
    /// The header, and any title above it.
    HeaderLine,
    EmptyCell,
    EmptyString,
    /// A JSON record without the path of `--column`.
    IncompleteRecord,
    TrailingComment,
    LocalName,
    OtherWord,
    OtherLine,
    Exception,
    OtherRule,
    /// A line of a blocker's file that is no rule.
    Setting,
    /// What `--skip-invalid` leaves out as no item.
    Invalid,
    /// What it leaves out as too long.
    LongItem,
}

impl Skip {
    pub(crate) fn noun(self) -> &'static str {
        match self {
            Self::BlankLine => "blank line",
            Self::CommentLine => "comment line",
            Self::HeaderLine => "header line",
            Self::EmptyCell => "empty cell",
            Self::EmptyString => "empty string",
            Self::IncompleteRecord => "incomplete record",
            Self::TrailingComment => "trailing comment",
            Self::LocalName => "local name",
            Self::OtherWord => "malformed name",
            Self::OtherLine => "non-blocking line",
            Self::Exception => "exception rule",
            Self::OtherRule => "non-domain rule",
            Self::Setting => "setting",
            Self::Invalid => "invalid value",
            Self::LongItem => "overlong item",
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
    /// A last clause for the message, such as the paths to choose from.
    pub(crate) detail: Option<String>,
}

impl<T> Tally<T> {
    pub(crate) fn new(reason: T, line: u64, text: &str) -> Self {
        Self { reason, line, text: excerpt(text), count: 1, detail: None }
    }
}

fn tally<T: PartialEq>(tallies: &mut Vec<Tally<T>>, reason: T, line: u64, text: &str) {
    match tallies.iter_mut().find(|known| known.reason == reason) {
        Some(known) => known.count += 1,
        None => tallies.push(Tally::new(reason, line, text)),
    }
}

/// The first of the longest items in a file.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Longest {
    /// Its length, as the rule spells it.
    pub bytes: usize,
    /// Its line, counted from 1.
    pub line: u64,
}

/// All that became of a file, beside its items.
#[derive(Debug, Default)]
pub(crate) struct Report {
    /// The form that was given or found.
    pub(crate) format: Format,
    pub(crate) is_gzip: bool,
    pub(crate) skipped: Vec<Tally<Skip>>,
    /// The first values that `--skip-invalid` left out, each with its line and quoted for a terminal.
    pub(crate) left_out: Vec<(Skip, u64, String)>,
    pub(crate) duplicates: u64,
    /// The first few distinct items, with their lines.
    pub(crate) first: Vec<(u64, Vec<u8>)>,
    pub(crate) longest: Longest,
    pub(crate) longest_item: Vec<u8>,
    pub(crate) labels: Labels,
    pub(crate) doubts: Vec<Tally<Doubt>>,
    /// Set if the encoding was not obvious, or the file was read as a stored union.
    pub(crate) warning: Option<String>,
    pub(crate) hint: Option<&'static str>,
}

impl Report {
    pub(super) fn of_stored_union() -> Self {
        let warning = Some("read as a stored union, each line as it is".to_owned());
        Self { format: Format::Lines, warning, ..Self::default() }
    }

    pub(super) fn skip(&mut self, reason: Skip, line: u64, text: &str) {
        tally(&mut self.skipped, reason, line, text);
    }

    /// The same for what `--skip-invalid` leaves out, which the overview lists.
    pub(super) fn leave_out(&mut self, reason: Skip, line: u64, text: &str) {
        self.skip(reason, line, text);
        if self.left_out.len() < MAX_LISTED {
            self.left_out.push((reason, line, excerpt(text)));
        }
    }

    pub(super) fn doubt(&mut self, doubt: Doubt, line: u64, text: &str) {
        let known = self.doubts.iter().map(|known| known.reason).find(|known| known.covers(doubt));
        tally(&mut self.doubts, known.unwrap_or(doubt), line, text);
    }

    /// A doubt about the whole file, which goes before those about its lines.
    pub(super) fn doubt_first(&mut self, doubt: Doubt, line: u64, text: &str, detail: String) {
        self.doubts.insert(0, Tally { detail: Some(detail), ..Tally::new(doubt, line, text) });
    }

    /// The doubts that stop a sender.
    pub(super) fn stops(&self) -> impl Iterator<Item = &Tally<Doubt>> {
        self.doubts.iter().filter(|doubt| doubt.reason.stops_sender())
    }

    /// The form, as in `hosts, in gzip`.
    pub(crate) fn form(&self) -> String {
        format!("{}{}", self.format.name(), if self.is_gzip { ", in gzip" } else { "" })
    }

    /// Whether the file is like one that upsu writes: unpacked, with one item a line.
    pub(super) fn is_plain(&self) -> bool {
        self.format == Format::Lines && !self.is_gzip
    }

    /// The lines for the user about the file `name`, which held `items` items, with the doubts that are
    /// `shown`.
    pub(crate) fn describe(
        &self,
        name: &str,
        items: usize,
        shown: fn(Doubt) -> bool,
    ) -> Vec<String> {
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
        let warnings = self.doubts.iter().filter(|doubt| shown(doubt.reason)).map(Tally::to_string);
        let warnings = self.warning.iter().cloned().chain(warnings).chain(empty);
        let warnings = warnings.map(|warning| format!("warning: {name}: {warning}"));
        let hint = self.hint.map(|hint| format!("hint: {name}: {hint}"));
        std::iter::once(summary).chain(warnings).chain(hint).collect()
    }

    /// The table of `upsu check`.
    pub(super) fn overview(&self, items: usize, rule: ItemRule) -> Vec<String> {
        let mut rows =
            vec![("Format", self.form()), ("Items", format!("{items}, under --items {rule}"))];
        for Tally { reason, line, text, count, .. } in &self.skipped {
            let all = counted(*count, reason.noun());
            rows.push(("Skipped", format!("{all}, first at line {line}: {text}")));
            let kept = Vec::from_iter(self.left_out.iter().filter(|(why, ..)| why == reason));
            let further = kept.iter().skip(1);
            rows.extend(further.map(|(_, line, text)| ("", format!("line {line}: {text}"))));
            if !kept.is_empty() && *count > kept.len() as u64 {
                rows.push(("", format!("and {} more", count - kept.len() as u64)));
            }
        }
        if self.duplicates > 0 {
            rows.push(("Skipped", counted(self.duplicates, "duplicate")));
        }
        if !self.labels.names.is_empty() {
            let (names, Longest { bytes, line }) =
                (listed(&self.labels.names), self.labels.longest);
            let longest = match bytes {
                0 => "all are empty".to_owned(),
                _ => format!("at most {}, at line {line}", counted(bytes as u64, "byte")),
            };
            rows.push(("Labels", format!("{names}; {longest}")));
        }
        for (index, (line, item)) in self.first.iter().enumerate() {
            let labels = match self.labels.of(item) {
                [] => String::new(),
                labels => format!(", with {}", listed(labels)),
            };
            rows.push((
                if index == 0 { "First" } else { "" },
                format!("line {line}: {}{labels}", excerpt(item)),
            ));
        }
        if let Longest { bytes: bytes @ 1.., line } = self.longest {
            let (item, bytes) = (excerpt(&self.longest_item), counted(bytes as u64, "byte"));
            rows.push(("Longest", format!("line {line}: {item}, {bytes}")));
        }
        rows.into_iter().map(|(title, text)| format!("{title:8} {text}")).collect()
    }
}

/// Each quoted for a terminal, with commas between them.
fn listed(texts: &[String]) -> String {
    texts.iter().map(excerpt).collect::<Vec<_>>().join(", ")
}

impl fmt::Display for Tally<Doubt> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "line {}", self.line)?;
        if self.count > 1 {
            write!(f, " and {} more", self.count - 1)?;
        }
        write!(f, ": {} {}", self.text, self.reason)?;
        self.detail.iter().try_for_each(|detail| write!(f, "; {detail}"))
    }
}
