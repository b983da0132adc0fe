//! JSON: an array of strings, or an object with one. The document is never held whole.

use std::cell::Cell;
use std::fmt;
use std::io::{self, Cursor, Read};

use serde::de::{self, DeserializeSeed, Deserializer, IgnoredAny, MapAccess, SeqAccess, Visitor};

use crate::input::lines::Lines;
use crate::limits::MAX_LINE_BYTES;
use crate::options::Column;
use crate::problem::{Problem, ReadError};
use crate::report::Skip;
use crate::sink::Sink;
use crate::text::{excerpt, fold, trim};

/// The array in which a MISP warning list says what its `list` applies to.
const MISP_ATTRIBUTES: &str = "matching_attributes";

/// Whether `head` starts as an array of strings or an object does, whatever follows.
pub(super) fn has_opening(head: &str) -> bool {
    let mut marks = trim(head).chars().filter(|c| !c.is_whitespace());
    matches!((marks.next(), marks.next()), (Some('[' | '{'), Some('"')) | (Some('['), Some('{')))
}

/// Whether `head` is an array or an object, or the start of one.
pub(super) fn is_file(head: &str) -> bool {
    trim(head).starts_with(['[', '{'])
        && serde_json::from_str::<IgnoredAny>(head)
            .map_or_else(|error| error.is_eof() && has_opening(head), |_| true)
}

/// `columns` may name the object's array.
pub(super) fn read(
    lines: &mut Lines<impl Read>,
    columns: Option<&[Column]>,
    sink: &mut Sink,
) -> Result<(), ReadError> {
    let wanted = match columns {
        None => None,
        Some([Column::Name(name)]) => Some(name.as_str()),
        Some(_) => return Err(ReadError::Options("it is JSON, where --column names one array")),
    };
    let progress = Progress { line: Cell::new(1), ..Progress::default() };
    let bytes = Bytes { lines, chunk: Cursor::default(), progress: &progress };
    let mut parser = serde_json::Deserializer::from_reader(bytes);
    let mut document = Document { sink, progress: &progress, wanted, found: Found::Nothing };
    let root = Value { document: &mut document, place: Place::Root };
    if let Err(error) = root.deserialize(&mut parser).and_then(|_| parser.end()) {
        return Err(progress.error.take().unwrap_or(ReadError::Json(error)));
    }
    match document.found {
        Found::EmptyArray | Found::Strings(_) => Ok(()),
        Found::Nothing | Found::OtherArray => {
            Err(wanted.map_or(ReadError::NoArray, |name| ReadError::NoSuchArray(excerpt(name))))
        }
    }
}

/// What the reader below the parser and the visitor above it share.
#[derive(Default)]
struct Progress {
    line: Cell<u64>,
    /// The bytes since the last value began, which the parser may be holding.
    pending: Cell<usize>,
    /// The cause of an error that has to pass through the parser.
    error: Cell<Option<ReadError>>,
}

/// The decoded text. The parser asks for one byte at a time, so the line is always its own.
struct Bytes<'a, R> {
    lines: &'a mut Lines<R>,
    chunk: Cursor<String>,
    progress: &'a Progress,
}

impl<R: Read> Bytes<'_, R> {
    fn fill(&mut self, buffer: &mut [u8]) -> Result<usize, ReadError> {
        let Progress { line, pending, .. } = self.progress;
        if pending.get() > MAX_LINE_BYTES {
            return Err(Problem::LongValue.at(line.get()));
        }
        if self.chunk.position() == self.chunk.get_ref().len() as u64 {
            self.chunk = Cursor::new(self.lines.next_chunk(line.get())?.unwrap_or_default());
        }
        let count = self.chunk.read(buffer)?;
        pending.set(pending.get() + count);
        line.set(line.get() + buffer[..count].iter().filter(|&&byte| byte == b'\n').count() as u64);
        Ok(count)
    }
}

impl<R: Read> Read for Bytes<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.fill(buffer).map_err(|error| {
            self.progress.error.set(Some(error));
            io::ErrorKind::Other.into()
        })
    }
}

/// The most telling array so far.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Found {
    Nothing,
    EmptyArray,
    OtherArray,
    /// With its name, quoted.
    Strings(String),
}

struct Document<'a> {
    sink: &'a mut Sink,
    progress: &'a Progress,
    wanted: Option<&'a str>,
    found: Found,
}

impl Document<'_> {
    fn may_be_list(&self, key: &str) -> bool {
        self.wanted.map_or(key != MISP_ATTRIBUTES, |wanted| fold(wanted) == fold(key))
    }

    /// Takes an element of the array `key`, which is `None` unless it is a string. `has_strings`
    /// says whether those before it were.
    fn element(
        &mut self,
        key: &str,
        element: Option<String>,
        has_strings: &mut Option<bool>,
    ) -> Result<(), ReadError> {
        let line = self.progress.line.get();
        match (has_strings.replace(element.is_some()), &element, &self.found) {
            (Some(had), _, _) if had != element.is_some() => {
                return Err(Problem::MixedArray.at(line));
            }
            (None, Some(_), Found::Strings(first)) => {
                return Err(ReadError::TwoArrays(first.clone(), excerpt(key)));
            }
            (None, Some(_), _) => self.found = Found::Strings(excerpt(key)),
            (None, None, _) => self.note(Found::OtherArray),
            _ => {}
        }
        match element.as_deref().map(trim) {
            Some("") => self.sink.report.skip(Skip::EmptyString, line, ""),
            Some(text) => self.sink.value(line, text)?,
            None => {}
        }
        Ok(())
    }

    fn note(&mut self, found: Found) {
        if found > self.found {
            self.found = found;
        }
    }
}

#[derive(Clone, Copy)]
enum Place<'a> {
    Root,
    /// In the root, under this key.
    Member(&'a str),
    /// Where no list is looked for.
    Elsewhere,
}

/// Visits one value, and returns it if it is a string.
struct Value<'a, 'b> {
    document: &'a mut Document<'b>,
    place: Place<'a>,
}

impl<'de> DeserializeSeed<'de> for Value<'_, '_> {
    type Value = Option<String>;

    fn deserialize<D: Deserializer<'de>>(self, parser: D) -> Result<Self::Value, D::Error> {
        self.document.progress.pending.set(0);
        parser.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for Value<'_, '_> {
    type Value = Option<String>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("any value")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut array: A) -> Result<Self::Value, A::Error> {
        let Self { document, place } = self;
        let key = match place {
            Place::Root if document.wanted.is_none() => Some(""),
            Place::Member(key) if document.may_be_list(key) => Some(key),
            _ => None,
        };
        let mut has_strings = None;
        while let Some(element) =
            array.next_element_seed(Value { document, place: Place::Elsewhere })?
        {
            if let Some(key) = key
                && let Err(error) = document.element(key, element, &mut has_strings)
            {
                document.progress.error.set(Some(error));
                return Err(de::Error::custom("refused"));
            }
        }
        if key.is_some() {
            document.note(Found::EmptyArray);
        }
        Ok(None)
    }

    fn visit_map<A: MapAccess<'de>>(self, mut object: A) -> Result<Self::Value, A::Error> {
        while let Some(key) = object.next_key::<String>()? {
            let is_root = matches!(self.place, Place::Root);
            let place = if is_root { Place::Member(&key) } else { Place::Elsewhere };
            object.next_value_seed(Value { document: self.document, place })?;
        }
        Ok(None)
    }

    fn visit_str<E>(self, text: &str) -> Result<Self::Value, E> {
        Ok(Some(text.to_owned()))
    }

    fn visit_unit<E>(self) -> Result<Self::Value, E> {
        Ok(None)
    }

    fn visit_bool<E>(self, _: bool) -> Result<Self::Value, E> {
        Ok(None)
    }

    fn visit_i64<E>(self, _: i64) -> Result<Self::Value, E> {
        Ok(None)
    }

    fn visit_u64<E>(self, _: u64) -> Result<Self::Value, E> {
        Ok(None)
    }

    fn visit_f64<E>(self, _: f64) -> Result<Self::Value, E> {
        Ok(None)
    }
}
