//! Where every form puts what it finds: each item is spelt by the rule, checked and collected.

use super::collect::{Capacity, Collector};
use super::doubt::Doubt;
use super::escape;
use super::hints::{self, CommonKind};
use super::limits::{MAX_ITEM_BYTES, MAX_SET_BYTES, MAX_SET_ITEMS};
use super::options::ReadOptions;
use super::packed::PackedSet;
use super::problem::{Problem, ReadError};
use super::report::{Longest, Report, Skip};
use super::rule::block::Fault;
use super::rule::{ItemRule, domain, ip};
use super::text::{compose, excerpt, fold, is_control, may_hide, unseen_name};

/// How many items [`Report::first`] holds.
const FIRST_ITEMS: usize = 5;

/// A set that is being read.
pub(super) struct Sink {
    pub(super) rule: ItemRule,
    pub(super) report: Report,
    /// The labels for the items of the current row.
    pub(super) row_labels: Vec<String>,
    max_item_bytes: Option<usize>,
    max_label_bytes: Option<usize>,
    items: Collector,
    kind: CommonKind,
}

impl Sink {
    pub(super) fn new(options: &ReadOptions, report: Report) -> Self {
        let items = Collector::new(Capacity { items: MAX_SET_ITEMS, bytes: MAX_SET_BYTES });
        let ReadOptions { items: rule, max_item_bytes, max_label_bytes, .. } = *options;
        Self {
            rule,
            report,
            row_labels: Vec::new(),
            max_item_bytes,
            max_label_bytes,
            items,
            kind: CommonKind::Open,
        }
    }

    /// Takes an item as the file spells it, trimmed and not empty.
    pub(super) fn item(&mut self, line: u64, text: &str) -> Result<(), ReadError> {
        match self.rule {
            ItemRule::Text => {
                self.kind.add(text);
                self.inspect(line, text);
                self.push(line, compose(text).as_bytes())
            }
            ItemRule::Caseless => {
                self.inspect(line, text);
                self.push(line, fold(text).as_bytes())
            }
            ItemRule::Ip => self.addresses(line, text),
            ItemRule::Domain => match domain::spell(text) {
                Some(domain) => self.push(line, domain.as_bytes()),
                None => Err(Problem::NotADomain(excerpt(text)).at(line)),
            },
        }
    }

    /// The same for a [plain line](crate::input::lines::Lines::next_plain), which has nothing to point
    /// out or to compose.
    #[inline]
    pub(super) fn plain_item(&mut self, line: u64, text: &str) -> Result<(), ReadError> {
        if self.rule != ItemRule::Text {
            return self.item(line, text);
        }
        self.kind.add(text);
        self.push(line, text.as_bytes())
    }

    /// Takes a line that starts with `#`. An escaped item keeps its bytes, apart from letter case
    /// under `--items caseless`.
    pub(super) fn comment(&mut self, line: u64, text: &str) -> Result<(), ReadError> {
        let Some(item) = escape::unescape(text).map_err(|problem| problem.at(line))? else {
            self.report.skip(Skip::CommentLine, line, text);
            return Ok(());
        };
        self.kind = CommonKind::None;
        self.row_labels.clear();
        match (self.rule, str::from_utf8(&item)) {
            (ItemRule::Caseless, Ok(text)) => self.push(line, fold(text).as_bytes()),
            _ => self.push(line, &item),
        }
    }

    /// The distinct items, sorted by bytes.
    pub(super) fn finish(mut self) -> Result<(PackedSet, Report), ReadError> {
        let (items, duplicates) = self.items.finish()?;
        self.report.skipped.sort_by_key(|skip| skip.reason);
        let hint = self.report.hint.or(self.kind.hint());
        Ok((items, Report { duplicates, hint, ..self.report }))
    }

    /// Points out what a rule for text keeps, and the user may not see or mean.
    fn inspect(&mut self, line: u64, text: &str) {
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

    fn addresses(&mut self, line: u64, text: &str) -> Result<(), ReadError> {
        if ip::is_standard_ipv4(text) {
            return self.push(line, text.as_bytes());
        }
        let span = ip::parse(text).map_err(|fault| match fault {
            Fault::Syntax => Problem::NotAnAddress(excerpt(text)).at(line),
            Fault::Octal => Problem::Octal(excerpt(text)).at(line),
            Fault::Range => Problem::NotARange(excerpt(text)).at(line),
        })?;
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
        if length > report.longest.bytes {
            report.longest = Longest { bytes: length, line };
            item.clone_into(&mut report.longest_item);
        }
        if report.first.len() < FIRST_ITEMS && report.first.iter().all(|(_, known)| known != item) {
            report.first.push((line, item.to_vec()));
        }
        if !self.row_labels.is_empty() {
            let added = report.labels.add(line, item, &self.row_labels, self.max_label_bytes);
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
