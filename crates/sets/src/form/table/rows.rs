//! Lines as rows of fields.
//!
//! The syntax is RFC 4180's, plus comments and spaces around quotes. A quote that is never closed
//! is an error here; the `csv` crate would take the rest of the file for one field, and lose its
//! items without a word.

use std::io::Read;

use crate::input::lines::Lines;
use crate::limits::MAX_LINE_BYTES;
use crate::options::Delimiter;
use crate::problem::{Problem, ReadError};
use crate::text::{fold, trim};

/// A row of a table, a blank line or a comment.
#[derive(Clone, Default)]
pub(super) struct Row {
    /// The line on which it starts.
    pub(super) line: u64,
    /// That line as it stands in the file.
    pub(super) source: String,
    /// Whether it starts with `#`, in which case the whole line is its one field until it is
    /// [uncommented](Self::uncommented).
    pub(super) is_comment: bool,
    /// Whether a field was in quotes.
    pub(super) is_quoted: bool,
    /// All fields end to end, and where each ends.
    text: String,
    ends: Vec<usize>,
}

impl Row {
    /// Replaces this row with the next one, and tells whether there was one.
    pub(super) fn read(
        &mut self,
        lines: &mut Lines<impl Read>,
        delimiter: Delimiter,
    ) -> Result<bool, ReadError> {
        let Some((number, line)) = lines.next()? else {
            return Ok(false);
        };
        let delimiter = delimiter.character();
        self.start(number, line);
        self.is_comment = skip_spaces(line, delimiter).starts_with('#');
        if self.is_comment {
            self.end_field(line);
            return Ok(true);
        }
        let mut is_open = self.split(line, delimiter, false)?;
        while is_open {
            let line = lines.next()?.filter(|_| self.text.len() <= MAX_LINE_BYTES);
            let (_, line) = line.ok_or(Problem::Quote.at(number))?;
            self.text.push('\n');
            is_open = self.split(line, delimiter, true)?;
        }
        Ok(true)
    }

    /// A comment's text as a row, for headers that are written as comments.
    pub(super) fn uncommented(&self, delimiter: Delimiter) -> Option<Self> {
        let mut row = Self::default();
        row.start(self.line, &self.source);
        row.is_comment = true;
        let text = self.field(0)?.strip_prefix('#')?;
        matches!(row.split(text, delimiter.character(), false), Ok(false)).then_some(row)
    }

    /// The number of fields.
    pub(super) fn width(&self) -> usize {
        self.ends.len()
    }

    /// The number of fields that are not empty.
    pub(super) fn filled(&self) -> usize {
        self.fields().filter(|field| !field.is_empty()).count()
    }

    /// Where those are.
    pub(super) fn filled_columns(&self) -> Vec<usize> {
        (0..self.width()).filter(|&index| self.field(index) != Some("")).collect()
    }

    /// Whether a field beyond the first `width` is not empty.
    pub(super) fn has_more_than(&self, width: usize) -> bool {
        (width..self.width()).any(|index| self.field(index) != Some(""))
    }

    pub(super) fn is_blank(&self) -> bool {
        trim(&self.text).is_empty()
    }

    /// Whether it is a line drawn across a table of pipes, as in Markdown.
    pub(super) fn is_ruling(&self) -> bool {
        self.source.contains("--") && self.source.chars().all(|c| "-+|: ".contains(c))
    }

    /// A field, trimmed.
    pub(super) fn field(&self, index: usize) -> Option<&str> {
        let end = *self.ends.get(index)?;
        let start = index.checked_sub(1).map_or(0, |previous| self.ends[previous]);
        Some(trim(&self.text[start..end]))
    }

    pub(super) fn fields(&self) -> impl Iterator<Item = &str> {
        (0..self.width()).filter_map(|index| self.field(index))
    }

    /// The columns that this row, as a header, calls `name` in any letter case. Failing that, a `#` before
    /// either name makes no difference, as some headers have one before the first name or before each.
    pub(super) fn columns_named(&self, name: &str) -> Vec<usize> {
        let columns = |spell: fn(&str) -> String| {
            let name = spell(name);
            let fields = self.fields().enumerate();
            Vec::from_iter(fields.filter(|(_, field)| spell(field) == name).map(|(at, _)| at))
        };
        let exact = columns(fold);
        let without_hash = |name: &str| match name.strip_prefix('#').map(trim) {
            None | Some("") => fold(name),
            Some(bare) => fold(bare),
        };
        if exact.is_empty() { columns(without_hash) } else { exact }
    }

    fn start(&mut self, line: u64, source: &str) {
        self.line = line;
        source.clone_into(&mut self.source);
        self.is_quoted = false;
        self.text.clear();
        self.ends.clear();
    }

    fn end_field(&mut self, text: &str) {
        self.text.push_str(text);
        self.ends.push(self.text.len());
    }

    /// Adds the fields of one line, and tells whether it ends inside quotes.
    fn split(
        &mut self,
        mut rest: &str,
        delimiter: Option<char>,
        mut continues: bool,
    ) -> Result<bool, ReadError> {
        if !continues {
            rest = skip_spaces(rest, delimiter);
        }
        loop {
            let (bare, mut next) = cut(rest, delimiter);
            let opened = skip_spaces(rest, delimiter).strip_prefix('"');
            match if continues { Some(rest) } else { opened } {
                None => self.end_field(bare),
                Some(quoted) => {
                    let Some(close) = closing_quote(quoted) else {
                        self.text.push_str(&quoted.replace("\"\"", "\""));
                        return Ok(true);
                    };
                    let inside = &quoted[..close];
                    let (trailing, after) = cut(&quoted[close + 1..], delimiter);
                    if trim(trailing).is_empty() {
                        self.end_field(&inside.replace("\"\"", "\""));
                        self.is_quoted = true;
                        next = after;
                    } else if continues || cut(inside, delimiter).1.is_some() {
                        return Err(Problem::Quote.at(self.line));
                    } else {
                        // As in `"Ace" Jones`: the quotes protect nothing, so they are text.
                        self.end_field(bare);
                    }
                }
            }
            let Some(next) = next else {
                return Ok(false);
            };
            (rest, continues) = (next, false);
        }
    }
}

fn skip_spaces(text: &str, delimiter: Option<char>) -> &str {
    text.trim_start_matches(|c: char| {
        (c == ' ' || Some(c) != delimiter) && (c.is_whitespace() || c == '\u{feff}')
    })
}

/// The text before the first delimiter, and after it if there is one.
fn cut(text: &str, delimiter: Option<char>) -> (&str, Option<&str>) {
    if delimiter == Some(' ') {
        let (before, after) = text.split_once([' ', '\t']).unwrap_or((text, ""));
        return (before, Some(after.trim_start()).filter(|after| !after.is_empty()));
    }
    let parts = delimiter.and_then(|delimiter| text.split_once(delimiter));
    parts.map_or((text, None), |(before, after)| (before, Some(after)))
}

/// The position of the first quote that is not doubled.
fn closing_quote(text: &str) -> Option<usize> {
    let mut from = 0;
    loop {
        let at = from + text[from..].find('"')?;
        if !text[at + 1..].starts_with('"') {
            return Some(at);
        }
        from = at + 2;
    }
}
