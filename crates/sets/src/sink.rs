//! Where every form puts what it finds: each item is spelt by the rule, checked and collected.

use super::census::Census;
use super::collect::{Capacity, Collector};
use super::comment;
use super::doubt::Doubt;
use super::escape;
use super::hints;
use super::labels;
use super::limits::{MAX_ITEM_BYTES, MAX_SET_BYTES, MAX_SET_ITEMS};
use super::options::{Format, ReadOptions};
use super::packed::PackedSet;
use super::problem::{Problem, ReadError};
use super::report::{Longest, Report, Skip};
use super::rule::block::Fault;
use super::rule::indicator::Indicator;
use super::rule::ip::{self, Span};
use super::rule::{ItemRule, domain};
use super::text::{compose, excerpt, fold, is_control, may_hide, unseen_name};

/// How many items [`Report::first`] holds.
const FIRST_ITEMS: usize = 5;

/// A set that is being read.
pub(super) struct Sink {
    pub(super) rule: ItemRule,
    pub(super) report: Report,
    pub(super) census: Census,
    pub(super) skips_invalid: bool,
    /// The labels for the items of the current row or record.
    row_labels: Option<labels::Shared>,
    max_item_bytes: Option<usize>,
    max_label_bytes: Option<usize>,
    items: Collector,
    /// Whether the census may raise its doubt. A given format says that the items are meant as they are,
    /// and a key of several columns is more than an indicator on purpose.
    is_wary: bool,
}

impl Sink {
    pub(super) fn new(options: &ReadOptions, report: Report) -> Self {
        let items = Collector::new(Capacity { items: MAX_SET_ITEMS, bytes: MAX_SET_BYTES });
        let ReadOptions { items: rule, max_item_bytes, max_label_bytes, .. } = *options;
        Self {
            rule,
            report,
            row_labels: None,
            skips_invalid: options.skip_invalid,
            max_item_bytes,
            max_label_bytes,
            items,
            census: Census::default(),
            is_wary: options.format == Format::Auto
                && options.column.as_ref().is_none_or(|columns| columns.len() == 1),
        }
    }

    /// Gives `labels` to the items that follow.
    pub(super) fn set_labels(&mut self, labels: Vec<String>) {
        self.row_labels = Some(self.report.labels.share(labels));
    }

    /// Takes an item as the file spells it, trimmed and not empty.
    pub(super) fn item(&mut self, line: u64, text: &str) -> Result<(), ReadError> {
        match self.rule {
            ItemRule::Text => {
                self.inspect(line, text);
                self.push(line, compose(text).as_bytes())
            }
            ItemRule::Caseless => {
                self.inspect(line, text);
                self.push(line, fold(text).as_bytes())
            }
            ItemRule::Ip | ItemRule::Indicator if ip::is_standard_ipv4(text) => {
                self.push(line, text.as_bytes())
            }
            ItemRule::Ip | ItemRule::Domain | ItemRule::Indicator => {
                match read_strictly(self.rule, text) {
                    Ok(Indicator::Addresses(span)) => self.addresses(line, text, span),
                    Ok(Indicator::Spelt(item)) => self.push(line, item.as_bytes()),
                    Err(cause) => self.invalid(line, text, cause).map_err(|error| {
                        let advice = "--items indicator on both sides reads it";
                        error.advised(|| Indicator::parse(text).is_ok().then_some(advice))
                    }),
                }
            }
        }
    }

    /// The same for a cell or a JSON string, from which a strict rule drops a comment.
    pub(super) fn value(&mut self, line: u64, text: &str) -> Result<(), ReadError> {
        match self.rule.is_strict().then(|| comment::before_in_value(text)).flatten() {
            Some(item) => {
                self.report.skip(Skip::TrailingComment, line, text);
                self.item(line, item)
            }
            None => self.item(line, text),
        }
    }

    /// Takes a [plain line](crate::input::lines::Lines::next_plain), which has nothing to point out or
    /// to compose.
    #[inline]
    pub(super) fn plain_item(&mut self, line: u64, text: &str) -> Result<(), ReadError> {
        if self.rule != ItemRule::Text {
            return self.item(line, text);
        }
        self.census.add(line, text);
        self.push(line, text.as_bytes())
    }

    /// Takes a `text` that is no item. That is an error, unless `--skip-invalid` leaves it out.
    pub(super) fn invalid(
        &mut self,
        line: u64,
        text: &str,
        cause: Problem,
    ) -> Result<(), ReadError> {
        if self.skips_invalid {
            self.report.leave_out(Skip::Invalid, line, text);
            Ok(())
        } else if self.rule.is_strict() {
            Err(Problem::Invalid { cause: cause.into(), advice: None }.at(line))
        } else {
            Err(cause.at(line))
        }
    }

    /// Takes a line that starts with `#`. An escaped item keeps its bytes, apart from letter case
    /// under `--items caseless`. No indicator needs an escape, so that rule makes no exception for one.
    pub(super) fn comment(&mut self, line: u64, text: &str) -> Result<(), ReadError> {
        let Some(item) = escape::unescape(text).map_err(|problem| problem.at(line))? else {
            self.report.skip(Skip::CommentLine, line, text);
            return Ok(());
        };
        self.census.add_escaped();
        self.row_labels = None;
        match (self.rule, str::from_utf8(&item)) {
            (ItemRule::Caseless, Ok(text)) => self.push(line, fold(text).as_bytes()),
            (rule, _) if rule == ItemRule::Indicator || self.skips_invalid => {
                self.item(line, &String::from_utf8_lossy(&item))
            }
            _ => self.push(line, &item),
        }
    }

    /// The distinct items, sorted by bytes.
    pub(super) fn finish(mut self) -> Result<(PackedSet, Report), ReadError> {
        let (items, duplicates) = self.items.finish()?;
        self.report.skipped.sort_by_key(|skip| skip.reason);
        if let Some(doubt) = self.census.doubt(self.report.format).filter(|_| self.is_wary) {
            // Its advice is the one to follow, so it comes first.
            self.report.doubts.retain(|other| !other.reason.is_about_comment());
            self.report.doubts.insert(0, doubt);
        }
        let hint = self.report.hint.or(self.census.hint().filter(|_| self.rule == ItemRule::Text));
        Ok((items, Report { duplicates, hint, ..self.report }))
    }

    /// Counts an item of a rule for text. Points out what that keeps, and the user may not see or mean.
    fn inspect(&mut self, line: u64, text: &str) {
        self.census.add(line, text);
        if may_hide(text) {
            if text.contains(is_control) {
                self.report.doubt(Doubt::ControlCharacter, line, text);
            }
            if let Some(unseen) = text.chars().find(|&c| unseen_name(c).is_some()) {
                self.report.doubt(Doubt::Unseen(unseen), line, text);
            }
        }
        if text.starts_with("```") {
            self.report.doubt(Doubt::NotData, line, text);
        }
    }

    fn addresses(&mut self, line: u64, text: &str, span: Span) -> Result<(), ReadError> {
        for block in span.blocks() {
            if block.was_masked {
                self.report.doubt(Doubt::HostBits, line, text);
            }
            if block.host_bits > 0 {
                self.report.hint = Some(hints::BLOCKS);
            }
            self.push(line, block.to_string().as_bytes())?;
        }
        Ok(())
    }

    fn push(&mut self, line: u64, item: &[u8]) -> Result<(), ReadError> {
        let (length, report) = (item.len(), &mut self.report);
        if self.skips_invalid {
            let bound = self.max_item_bytes.map_or(MAX_ITEM_BYTES, |b| b.min(MAX_ITEM_BYTES));
            if length > bound {
                let item = String::from_utf8_lossy(item);
                report.leave_out(Skip::LongItem, line, &item);
                report.doubt(Doubt::LeftOutAsLong(bound), line, &item);
                return Ok(());
            }
        }
        if length > report.longest.bytes {
            report.longest = Longest { bytes: length, line };
            item.clone_into(&mut report.longest_item);
        }
        if report.first.len() < FIRST_ITEMS && report.first.iter().all(|(_, known)| known != item) {
            report.first.push((line, item.to_vec()));
        }
        if let Some(labels) = &self.row_labels {
            let added = report.labels.add(line, item, labels, self.max_label_bytes);
            if !added.map_err(|problem| problem.at(line))? {
                report.doubt(Doubt::OtherLabels, line, &String::from_utf8_lossy(item));
            }
        }
        match self.max_item_bytes {
            Some(bound) if length > bound => Err(Problem::OverBound { length, bound }.at(line)),
            _ if length > MAX_ITEM_BYTES => Err(Problem::LongItem.at(line)),
            _ => self.items.push(item),
        }
    }
}

/// What a strict `rule` makes of `text`.
fn read_strictly(rule: ItemRule, text: &str) -> Result<Indicator, Problem> {
    let (read, wrong_kind): (_, fn(String) -> Problem) = match rule {
        ItemRule::Ip => (ip::parse(text).map(Indicator::Addresses), Problem::NotAnAddress),
        ItemRule::Domain => {
            (domain::spell(text).map(Indicator::Spelt).ok_or(Fault::Syntax), Problem::NotADomain)
        }
        _ => (Indicator::parse(text), Problem::NotAnIndicator),
    };
    read.map_err(|fault| match fault {
        Fault::Syntax => wrong_kind(excerpt(text)),
        Fault::Octal => Problem::Octal(excerpt(text)),
        Fault::Range => Problem::NotARange(excerpt(text)),
    })
}
