//! Numbered lines of bounded length, ended by LF, CRLF or CR.

use std::io::Read;

use encoding_rs::{Encoding, UTF_8};

use super::decode::{Progress, Text};
use super::plain;
use crate::limits::MAX_LINE_BYTES;
use crate::problem::{Problem, ReadError};

/// How much of a file is examined to find its layout.
const SAMPLE_BYTES: usize = 1 << 20;

/// What DOS puts at the end of a file. It stays at the end of a line when files are joined.
const END_MARK: char = '\x1a';

/// The lines of text that is decoded already.
pub(crate) fn of(text: &str) -> Lines<impl Read> {
    // The mark keeps it from being taken for another encoding.
    Lines::new("\u{feff}".as_bytes().chain(text.as_bytes()), Some(UTF_8))
}

/// A stream of lines that holds one line and one chunk at a time.
pub(crate) struct Lines<R> {
    source: Text<R>,
    progress: Progress,
    text: String,
    /// Where the next line starts in `text`.
    start: usize,
    number: u64,
}

impl<R: Read> Lines<R> {
    pub(crate) fn new(input: R, encoding: Option<&'static Encoding>) -> Self {
        Self {
            source: Text::new(input, encoding),
            progress: Progress::More,
            text: String::new(),
            start: 0,
            number: 0,
        }
    }

    /// What there is to say about the encoding, if it was not obvious.
    pub(crate) fn into_warning(self) -> Option<String> {
        self.source.warning
    }

    /// The start of the file, which may end within a line. It is still to be read.
    pub(crate) fn head(&mut self) -> Result<&str, ReadError> {
        while self.progress == Progress::More && self.text.len() < SAMPLE_BYTES {
            self.progress = self.source.append_to(&mut self.text)?;
        }
        Ok(&self.text)
    }

    /// The next piece of text, for a form that has no lines. The caller is at `line`.
    pub(crate) fn next_chunk(&mut self, line: u64) -> Result<Option<String>, ReadError> {
        while self.text.is_empty() {
            match self.progress {
                Progress::More => self.progress = self.source.append_to(&mut self.text)?,
                Progress::End => return Ok(None),
                Progress::Malformed(name) => return Err(Problem::Encoding(name).at(line)),
            }
        }
        Ok(Some(std::mem::take(&mut self.text)))
    }

    /// The first lines of the file, which [`next`](Self::next) will still return.
    pub(crate) fn sample(&mut self) -> Result<&str, ReadError> {
        self.find_end()?;
        self.head()?;
        Ok(match self.progress {
            Progress::End => &self.text,
            _ => &self.text[..self.text.rfind(['\n', '\r']).unwrap_or(0)],
        })
    }

    /// The next line's number, counted from 1, and its text.
    pub(crate) fn next(&mut self) -> Result<Option<(u64, &str)>, ReadError> {
        let end = self.find_end()?;
        if self.start == self.text.len() {
            return Ok(None);
        }
        let line = &self.text[self.start..end];
        self.start = match self.text.as_bytes()[end..] {
            [] => end,
            [b'\r', b'\n', ..] => end + 2,
            _ => end + 1,
        };
        self.number += 1;
        Ok(Some((self.number, line.strip_suffix(END_MARK).unwrap_or(line))))
    }

    /// The same as [`next`](Self::next) if that line is [`plain`], and has been read up to its line
    /// feed. Any other line is left for `next`.
    #[inline]
    pub(crate) fn next_plain(&mut self) -> Option<(u64, &str)> {
        let rest = &self.text[self.start..];
        let length = plain::count_leading(rest.as_bytes());
        if !(1..=MAX_LINE_BYTES).contains(&length) {
            return None;
        }
        self.start += match rest.as_bytes()[length..] {
            [b'\n', ..] => length + 1,
            [b'\r', b'\n', ..] => length + 2,
            _ => return None,
        };
        self.number += 1;
        Some((self.number, &rest[..length]))
    }

    /// Reads on until the next line and its ending are in `text`, and returns where it ends.
    fn find_end(&mut self) -> Result<usize, ReadError> {
        let mut length = 0;
        loop {
            let rest = &self.text.as_bytes()[self.start + length..];
            let found = memchr::memchr2(b'\n', b'\r', rest);
            length += found.unwrap_or(rest.len());
            if length > MAX_LINE_BYTES {
                return Err(Problem::LongLine(MAX_LINE_BYTES).at(self.number + 1));
            }
            let may_be_crlf = found.is_some_and(|at| rest[at..] == *b"\r");
            match self.progress {
                Progress::More if found.is_none() || may_be_crlf => {
                    self.text.drain(..std::mem::take(&mut self.start));
                    self.progress = self.source.append_to(&mut self.text)?;
                }
                Progress::Malformed(name) if found.is_none() => {
                    return Err(Problem::Encoding(name).at(self.number + 1));
                }
                _ => return Ok(self.start + length),
            }
        }
    }
}
