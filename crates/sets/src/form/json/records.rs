//! JSON with `--column`: the strings at a dotted path, which passes through arrays.
//!
//! An item's *record* is the innermost object around it that is an array's element or a whole document.
//! Its labels come from there. With `--column hits.source.ip`, the record in
//!
//! ```text
//! {"hits": [{"source": {"ip": "192.0.2.1"}, "threat": "spam"}]}
//! ```
//!
//! is the element of `hits`, and `--label threat` means the same as `--label hits.threat`.

use std::io::Read;

use super::paths::Paths;
use super::take_string;
use super::walk::{Event, Place, walk};
use crate::input::lines::Lines;
use crate::problem::{Problem, ReadError};
use crate::report::Skip;
use crate::sink::Sink;
use crate::text::{excerpt, fold, trim};

/// What stands between the values of a label that has several in one record.
const LABEL_SEPARATOR: &str = ", ";

pub(super) fn read(
    lines: &mut Lines<impl Read>,
    column: &str,
    labels: &[&str],
    sink: &mut Sink,
) -> Result<(), ReadError> {
    sink.report.labels.names = labels.iter().map(|&name| name.to_owned()).collect();
    let (mut records, mut paths) = (Records::new(column, labels), Paths::default());
    walk(lines, &mut |place, event| {
        if !records.has_strings || !labels.is_empty() {
            paths.see(place, event);
        }
        records.see(place, event, sink)
    })?;
    let paths = paths.to_string();
    if !records.has_strings {
        let is_empty = records.has_empty_array && !records.has_other_records;
        let name = excerpt(column);
        return if is_empty { Ok(()) } else { Err(ReadError::NoSuchArray { name, paths }) };
    }
    match labels.iter().zip(records.has_label).find(|(_, is_found)| !is_found) {
        Some((name, _)) => Err(ReadError::NoSuchLabel { name: excerpt(name), paths }),
        None => Ok(()),
    }
}

/// A record that is being read.
struct Record {
    line: u64,
    /// How many objects it stands in.
    objects: usize,
    /// Where its own keys start in a folded path.
    keys_start: usize,
    /// Whether it has the column, or an array on the way there.
    has_column: bool,
    /// Its strings with their lines, if they wait for labels.
    items: Vec<(u64, String)>,
    /// For each label, the values so far, if it has the member.
    labels: Vec<Option<Vec<String>>>,
}

#[derive(Default)]
struct Records {
    /// The folded paths of the items and of the labels.
    column: String,
    labels: Vec<String>,
    /// The records around the current place, the innermost last.
    open: Vec<Record>,
    /// If the current place is in a row such as `["a.example", "note"]`, how many arrays that stands in.
    row: Option<usize>,
    /// The first value at the path that is no string. Without any string there, the path is the fault.
    fault: Option<ReadError>,
    has_strings: bool,
    /// Whether an array at the path, or on the way, was empty.
    has_empty_array: bool,
    /// Whether a record lacked the path, or had no string there.
    has_other_records: bool,
    /// For each label, whether the record of some item had it.
    has_label: Vec<bool>,
}

impl Records {
    fn new(column: &str, labels: &[&str]) -> Self {
        Self {
            column: fold(column),
            labels: labels.iter().map(|label| fold(label)).collect(),
            has_label: vec![false; labels.len()],
            ..Self::default()
        }
    }

    fn see(&mut self, place: &Place, event: Event<'_>, sink: &mut Sink) -> Result<(), ReadError> {
        if let Some(arrays) = self.row {
            self.row = Some(arrays).filter(|_| place.arrays > arrays);
            return Ok(());
        }
        self.add_to_labels(place, event);
        let rest = self.column.strip_prefix(&place.folded);
        let is_at_column = rest == Some("");
        let is_on_the_way = place.objects == 0 || rest.is_some_and(|rest| rest.starts_with('.'));
        match event {
            Event::Text(text) if is_at_column => self.string(place.line, text, sink)?,
            Event::OpenArray if is_at_column && place.is_element => {
                self.row = Some(place.arrays);
                self.other_value(place, sink);
            }
            Event::OpenObject | Event::Scalar(_) if is_at_column => self.other_value(place, sink),
            Event::Null if is_at_column && place.is_element => self.other_value(place, sink),
            Event::CloseArray { is_empty } if is_at_column || is_on_the_way => {
                self.has_empty_array |= is_empty;
                self.note_column();
            }
            Event::OpenObject if is_on_the_way && (place.is_element || place.objects == 0) => {
                self.open.push(Record {
                    line: place.line,
                    objects: place.objects,
                    keys_start: if place.objects == 0 { 0 } else { place.folded.len() + 1 },
                    has_column: false,
                    items: Vec::new(),
                    labels: vec![None; self.labels.len()],
                });
            }
            Event::CloseObject => {
                if let Some(record) = self.open.pop_if(|record| record.objects == place.objects) {
                    self.close(record, sink)?;
                }
            }
            _ => {}
        }
        self.fault.take_if(|_| self.has_strings).map_or(Ok(()), Err)
    }

    fn note_column(&mut self) {
        if let Some(record) = self.open.last_mut() {
            record.has_column = true;
        }
    }

    fn string(&mut self, line: u64, text: &str, sink: &mut Sink) -> Result<(), ReadError> {
        self.has_strings = true;
        self.note_column();
        match self.open.last_mut().filter(|_| !self.labels.is_empty()) {
            Some(record) => record.items.push((line, text.to_owned())),
            None => take_string(line, text, sink)?,
        }
        Ok(())
    }

    fn other_value(&mut self, place: &Place, sink: &mut Sink) {
        self.has_other_records = true;
        self.note_column();
        if self.fault.is_none() {
            let cause = if place.is_element { Problem::MixedArray } else { Problem::NotAString };
            self.fault = sink.invalid(place.line, &place.path, cause).err();
        }
    }

    fn add_to_labels(&mut self, place: &Place, event: Event<'_>) {
        let Some(record) = self.open.last_mut() else { return };
        let own_keys = place.folded.get(record.keys_start..);
        for (label, values) in self.labels.iter().zip(&mut record.labels) {
            if *label == place.folded || Some(label.as_str()) == own_keys {
                let value = match event {
                    Event::Text(text) => Some(trim(text).to_owned()),
                    Event::Scalar(value) => Some(value.to_string()),
                    Event::Null | Event::CloseArray { is_empty: true } => None,
                    _ => continue,
                };
                values.get_or_insert_default().extend(value);
            }
        }
    }

    fn close(&mut self, record: Record, sink: &mut Sink) -> Result<(), ReadError> {
        if !record.has_column {
            self.has_other_records = true;
            sink.report.skip(Skip::IncompleteRecord, record.line, &self.column);
        }
        if record.items.is_empty() {
            return Ok(());
        }
        for (is_found, values) in self.has_label.iter_mut().zip(&record.labels) {
            *is_found |= values.is_some();
        }
        let joined = |values: Option<Vec<_>>| values.unwrap_or_default().join(LABEL_SEPARATOR);
        sink.set_labels(record.labels.into_iter().map(joined).collect());
        record.items.iter().try_for_each(|(line, text)| take_string(*line, text, sink))
    }
}
