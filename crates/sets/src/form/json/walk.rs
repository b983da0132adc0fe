//! One pass over JSON, as a stream of events. The document is never held whole.

use std::cell::Cell;
use std::fmt;
use std::io::{self, Cursor, Read};

use serde::de::{self, DeserializeSeed, Deserializer, MapAccess, SeqAccess, Visitor};

use crate::input::lines::Lines;
use crate::limits::MAX_LINE_BYTES;
use crate::problem::{Problem, ReadError};
use crate::text::fold;

/// What the parser has come to.
#[derive(Clone, Copy)]
pub(super) enum Event<'a> {
    OpenArray,
    CloseArray {
        is_empty: bool,
    },
    OpenObject,
    /// At the place of the member's value.
    Key(&'a str),
    CloseObject,
    Text(&'a str),
    /// A number, `true` or `false`.
    Scalar(&'a dyn fmt::Display),
    Null,
}

/// Where a value stands. An array or an object does not count as standing in itself.
#[derive(Default)]
pub(super) struct Place {
    pub(super) line: u64,
    /// The keys that lead to it, with dots between them. An array adds nothing: in `{"a": [{"b": 1}]}`,
    /// the path of 1 is `a.b`.
    pub(super) path: String,
    /// The same, case-folded.
    pub(super) folded: String,
    /// How many arrays and how many objects it stands in.
    pub(super) arrays: usize,
    pub(super) objects: usize,
    /// Whether it stands directly in an array.
    pub(super) is_element: bool,
    /// Whether it is past the first value of the file, as in JSON Lines.
    pub(super) is_in_later_document: bool,
}

/// Whoever takes the events. An error ends the pass.
type Observer<'a> = dyn FnMut(&Place, Event<'_>) -> Result<(), ReadError> + 'a;

/// Shows `observe` all of one or more JSON values.
pub(super) fn walk(
    lines: &mut Lines<impl Read>,
    observe: &mut Observer<'_>,
) -> Result<(), ReadError> {
    let progress = Progress { line: Cell::new(1), ..Progress::default() };
    let bytes = Bytes { lines, chunk: Cursor::default(), progress: &progress };
    let mut parser = serde_json::Deserializer::from_reader(bytes);
    let mut walker = Walker { place: Place::default(), progress: &progress, observe };
    let cause = |error| progress.error.take().unwrap_or(ReadError::Json(error));
    loop {
        Value { walker: &mut walker, is_element: false }.deserialize(&mut parser).map_err(cause)?;
        match parser.end() {
            Ok(()) => return Ok(()),
            Err(error) if error.is_io() => return Err(cause(error)),
            Err(_) => walker.place.is_in_later_document = true,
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

struct Walker<'a, 'b> {
    place: Place,
    progress: &'a Progress,
    observe: &'a mut Observer<'b>,
}

/// Visits one value. The parser bounds how deep these nest.
struct Value<'w, 'a, 'b> {
    walker: &'w mut Walker<'a, 'b>,
    is_element: bool,
}

impl Value<'_, '_, '_> {
    fn show<E: de::Error>(&mut self, event: Event<'_>) -> Result<(), E> {
        let Walker { place, progress, observe } = self.walker;
        (place.line, place.is_element) = (progress.line.get(), self.is_element);
        observe(place, event).map_err(|error| {
            progress.error.set(Some(error));
            E::custom("refused")
        })
    }
}

impl<'de> DeserializeSeed<'de> for Value<'_, '_, '_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, parser: D) -> Result<(), D::Error> {
        self.walker.progress.pending.set(0);
        parser.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for Value<'_, '_, '_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("any value")
    }

    fn visit_seq<A: SeqAccess<'de>>(mut self, mut array: A) -> Result<(), A::Error> {
        self.show(Event::OpenArray)?;
        self.walker.place.arrays += 1;
        let mut is_empty = true;
        while array.next_element_seed(Value { walker: self.walker, is_element: true })?.is_some() {
            is_empty = false;
        }
        self.walker.place.arrays -= 1;
        self.show(Event::CloseArray { is_empty })
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut object: A) -> Result<(), A::Error> {
        self.show(Event::OpenObject)?;
        let place = &mut self.walker.place;
        let dot = if place.objects == 0 { "" } else { "." };
        let (path_len, folded_len) = (place.path.len(), place.folded.len());
        place.objects += 1;
        while let Some(key) = object.next_key::<String>()? {
            let place = &mut self.walker.place;
            place.path.extend([dot, &key]);
            place.folded.extend([dot, &fold(&key)]);
            let mut member = Value { walker: self.walker, is_element: false };
            member.show(Event::Key(&key))?;
            object.next_value_seed(member)?;
            self.walker.place.path.truncate(path_len);
            self.walker.place.folded.truncate(folded_len);
        }
        self.walker.place.objects -= 1;
        self.show(Event::CloseObject)
    }

    fn visit_str<E: de::Error>(mut self, text: &str) -> Result<(), E> {
        self.show(Event::Text(text))
    }

    fn visit_unit<E: de::Error>(mut self) -> Result<(), E> {
        self.show(Event::Null)
    }

    fn visit_bool<E: de::Error>(mut self, value: bool) -> Result<(), E> {
        self.show(Event::Scalar(&value))
    }

    fn visit_i64<E: de::Error>(mut self, value: i64) -> Result<(), E> {
        self.show(Event::Scalar(&value))
    }

    fn visit_u64<E: de::Error>(mut self, value: u64) -> Result<(), E> {
        self.show(Event::Scalar(&value))
    }

    fn visit_f64<E: de::Error>(mut self, value: f64) -> Result<(), E> {
        self.show(Event::Scalar(&value))
    }
}
