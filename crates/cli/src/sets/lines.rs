//! Numbered lines of bounded length, ended by LF, CRLF or CR.

use std::io::Read;

use encoding_rs::Encoding;

use super::MAX_LINE_BYTES;
use super::decode::{Progress, Text};
use super::report::{Problem, ReadError};

/// How much of a file is examined to find its layout.
const SAMPLE_BYTES: usize = 1 << 20;

/// A stream of lines that holds one line and one chunk at a time.
pub(super) struct Lines<R> {
    pub(super) source: Text<R>,
    progress: Progress,
    text: String,
    /// Where the next line starts in `text`.
    start: usize,
    number: u64,
}

impl<R: Read> Lines<R> {
    pub(super) fn new(input: R, encoding: Option<&'static Encoding>) -> Self {
        Self {
            source: Text::new(input, encoding),
            progress: Progress::More,
            text: String::new(),
            start: 0,
            number: 0,
        }
    }

    /// The first lines of the file, which [`next`](Self::next) will still return.
    pub(super) fn sample(&mut self) -> Result<&str, ReadError> {
        self.find_end()?;
        while self.progress == Progress::More && self.text.len() < SAMPLE_BYTES {
            self.progress = self.source.append_to(&mut self.text)?;
        }
        Ok(match self.progress {
            Progress::End => &self.text,
            _ => &self.text[..self.text.rfind(['\n', '\r']).unwrap_or(0)],
        })
    }

    /// The next line's number, counted from 1, and its text.
    pub(super) fn next(&mut self) -> Result<Option<(u64, &str)>, ReadError> {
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
        Ok(Some((self.number, line)))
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
