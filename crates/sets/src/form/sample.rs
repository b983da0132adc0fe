//! The lines from which a file's form is told.

use crate::input::lines;
use crate::text::trim;

/// How many lines are examined.
const SAMPLE_LINES: usize = 1000;

/// The first lines that are neither blank nor start with `#`, trimmed.
pub(super) struct Sample(Vec<(u64, String)>);

impl Sample {
    /// `text` is the start of the file, in whole lines.
    pub(super) fn new(text: &str) -> Self {
        let (mut lines, mut kept) = (lines::of(text), Vec::new());
        while kept.len() < SAMPLE_LINES
            && let Ok(Some((line, text))) = lines.next()
        {
            let text = trim(text);
            if !text.is_empty() && !text.starts_with('#') {
                kept.push((line, text.to_owned()));
            }
        }
        Self(kept)
    }

    pub(super) fn len(&self) -> usize {
        self.0.len()
    }

    /// The first line, with its number.
    pub(super) fn first(&self) -> Option<(u64, &str)> {
        self.0.first().map(|(line, text)| (*line, text.as_str()))
    }

    pub(super) fn texts(&self) -> impl Iterator<Item = &str> {
        self.0.iter().map(|(_, text)| text.as_str())
    }

    pub(super) fn count(&self, test: impl Fn(&str) -> bool) -> usize {
        self.texts().filter(|text| test(text)).count()
    }

    /// Whether more than half of the lines pass `test`.
    pub(super) fn is_mostly(&self, test: impl Fn(&str) -> bool) -> bool {
        2 * self.count(test) > self.len()
    }
}
