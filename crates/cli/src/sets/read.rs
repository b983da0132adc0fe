//! The pass over a file that turns its lines or cells into items.

use std::borrow::Cow;
use std::io::Read;

use super::collect::{Capacity, Collector};
use super::layout::{self, Layout};
use super::lines::Lines;
use super::options::{Column, Delimiter, ReadOptions};
use super::report::{Doubt, Longest, Problem, ReadError, Report};
use super::rows::Row;
use super::rule::{self, Block, ItemRule};
use super::{MAX_ITEM_BYTES, MAX_SET_BYTES, MAX_SET_ITEMS, escape};

/// Reads a set from `input`, and returns its distinct items sorted by bytes.
///
/// `max_item_bytes` is the sender's public bound, which applies to items as the rule spells them.
pub(crate) fn read(
    input: impl Read,
    options: &ReadOptions,
    max_item_bytes: Option<usize>,
) -> Result<(Vec<Vec<u8>>, Report), ReadError> {
    let mut lines = Lines::new(input, options.encoding);
    let mut reader = Reader {
        rule: options.items,
        max_item_bytes,
        items: Collector::new(Capacity { items: MAX_SET_ITEMS, bytes: MAX_SET_BYTES }),
        report: Report::default(),
    };
    match &options.column {
        None => reader.list(&mut lines)?,
        Some(column) => reader.table(&mut lines, column, options)?,
    }
    let (items, duplicates) = reader.items.finish()?;
    Ok((items, Report { duplicates, encoding: lines.source.warning, ..reader.report }))
}

struct Reader {
    rule: ItemRule,
    max_item_bytes: Option<usize>,
    items: Collector,
    report: Report,
}

impl Reader {
    fn list(&mut self, lines: &mut Lines<impl Read>) -> Result<(), ReadError> {
        layout::warn_if_table(lines.sample()?, &mut self.report);
        while let Some((line, text)) = lines.next()? {
            match rule::trim(text) {
                "" => self.report.blank_lines += 1,
                text if text.starts_with('#') => self.comment(line, text)?,
                text => self.item(line, text)?,
            }
        }
        Ok(())
    }

    fn table(
        &mut self,
        lines: &mut Lines<impl Read>,
        column: &Column,
        options: &ReadOptions,
    ) -> Result<(), ReadError> {
        let layout = Layout::detect(lines.sample()?, column, options, &mut self.report)?;
        let mut row = Row::default();
        while row.read(lines, layout.delimiter)? {
            if row.is_blank() {
                self.report.blank_lines += 1;
            } else if row.is_comment {
                self.comment(row.line, row.field(0).unwrap_or_default())?;
            } else if row.line <= layout.preamble_end {
                self.preamble(&row, &layout);
            } else {
                self.row(&row, &layout)?;
            }
        }
        Ok(())
    }

    /// Skips the header or a row above it, with a warning if that row could pass for data.
    fn preamble(&mut self, row: &Row, layout: &Layout) {
        self.report.header_lines += 1;
        if let Some(header) = &layout.header
            && row.line < header.line
            && row.filled() >= header.filled()
        {
            let cell = row.field(layout.index).unwrap_or_default();
            self.report.doubt(Doubt::AboveHeader, row.line, cell);
        }
    }

    fn row(&mut self, row: &Row, layout: &Layout) -> Result<(), ReadError> {
        let Some(cell) = row.field(layout.index) else {
            return Err(
                Problem::ShortRow { column: layout.index + 1, fields: row.width() }.at(row.line)
            );
        };
        if layout.assumes_one_column && !row.is_quoted {
            let is_in_cell =
                |found: &Delimiter| found.character().is_some_and(|c| cell.contains(c));
            if let Some(stray) = Delimiter::DETECTED.into_iter().find(is_in_cell) {
                return Err(Problem::StrayDelimiter(stray.name()).at(row.line));
            }
        }
        if cell.is_empty() {
            self.report.empty_cells += 1;
            return Ok(());
        }
        if let Some(header) = &layout.header
            && header.filled() > 1
            && header.fields().eq(row.fields())
        {
            self.report.header_lines += 1;
            self.report.doubt(Doubt::RepeatedHeader, row.line, cell);
            return Ok(());
        }
        let has_extra = (layout.width..row.width()).any(|index| row.field(index) != Some(""));
        if has_extra || row.width() < layout.width {
            self.report.doubt(Doubt::UnevenRow, row.line, cell);
        }
        let is_total = row.field(0).is_some_and(|first| first.eq_ignore_ascii_case("total"));
        let is_unit = cell.starts_with('(') && cell.ends_with(')');
        if is_total || is_unit {
            self.report.doubt(Doubt::NotData, row.line, cell);
        }
        self.item(row.line, cell)
    }

    /// Takes a line that starts with `#`. An escaped item keeps its bytes, apart from letter case
    /// under `--items caseless`.
    fn comment(&mut self, line: u64, text: &str) -> Result<(), ReadError> {
        let Some(item) = escape::unescape(text).map_err(|problem| problem.at(line))? else {
            self.report.comment_lines += 1;
            return Ok(());
        };
        match (self.rule, str::from_utf8(&item)) {
            (ItemRule::Caseless, Ok(text)) => self.push(line, rule::fold(text).as_bytes()),
            _ => self.push(line, &item),
        }
    }

    fn item(&mut self, line: u64, text: &str) -> Result<(), ReadError> {
        if text.contains(escape::is_control) {
            self.report.doubt(Doubt::ControlCharacter, line, text);
        }
        if text.starts_with("```") {
            self.report.doubt(Doubt::NotData, line, text);
        }
        let item: Cow<'_, str> = match self.rule {
            ItemRule::Text => rule::compose(text),
            ItemRule::Caseless => rule::fold(text).into(),
            ItemRule::Ip => {
                let block = Block::parse(text).map_err(|problem| problem.at(line))?;
                if block.was_masked {
                    self.report.doubt(Doubt::HostBits, line, text);
                }
                block.to_string().into()
            }
        };
        self.push(line, item.as_bytes())
    }

    fn push(&mut self, line: u64, item: &[u8]) -> Result<(), ReadError> {
        let length = item.len();
        if length > self.report.longest.bytes {
            self.report.longest = Longest { bytes: length, line };
        }
        match self.max_item_bytes {
            Some(bound) if length > bound => Err(Problem::OverBound { length, bound }.at(line)),
            _ if length > MAX_ITEM_BYTES => Err(Problem::LongItem.at(line)),
            _ => self.items.push(item),
        }
    }
}
