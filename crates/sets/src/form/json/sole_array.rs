//! JSON without `--column`: an array of strings, or an object with one.
//!
//! The array is the list only if nothing else in the file could be. A report's `tags` are an array of
//! strings too, while its indicators stand in records.

use std::io::Read;

use super::paths::Paths;
use super::take_string;
use super::walk::{Event, Place, walk};
use crate::census::holds_indicator;
use crate::doubt::Doubt;
use crate::input::lines::Lines;
use crate::problem::{Problem, ReadError};
use crate::sink::Sink;
use crate::text::excerpt;

/// The array in which a MISP warning list says what its `list` applies to.
const MISP_ATTRIBUTES: &str = "matching_attributes";

pub(super) fn read(lines: &mut Lines<impl Read>, sink: &mut Sink) -> Result<(), ReadError> {
    let (mut search, mut paths) = (Search::default(), Paths::default());
    walk(lines, &mut |place, event| {
        paths.see(place, event);
        search.see(place, event, sink);
        Ok(())
    })?;
    search.conclude(paths.to_string(), sink)
}

/// An array that is the whole file or a member of it, while it is being read.
struct Candidate {
    /// How many objects it stands in: 0 or 1.
    objects: usize,
    /// Whether it is the list, as the first with a string.
    is_list: bool,
    /// The lines of its elements that are no strings.
    other_values: Vec<u64>,
}

/// The array whose strings are read.
struct List {
    name: String,
    line: u64,
    starts_with_indicator: bool,
}

#[derive(Default)]
struct Search {
    candidate: Option<Candidate>,
    list: Option<List>,
    /// The first fault in the list. It waits for the end, which may show that this is not the list.
    fault: Option<ReadError>,
    /// The name of a second candidate with strings.
    second_list: Option<String>,
    /// The line and the name of the first candidate that was empty.
    empty: Option<(u64, String)>,
    has_filled_candidate: bool,
    has_later_documents: bool,
    /// Whether another array holds strings at any depth, or a key is an indicator.
    has_rival: bool,
    /// Whether an array holds numbers or the like.
    has_other_values: bool,
    /// Whether a string outside all arrays holds an indicator. Often that is only the list's source.
    has_lone_indicator: bool,
}

impl Search {
    fn see(&mut self, place: &Place, event: Event<'_>, sink: &mut Sink) {
        self.has_later_documents |= place.is_in_later_document;
        if self.has_later_documents || (place.objects == 1 && place.path == MISP_ATTRIBUTES) {
            return;
        }
        let is_top = place.arrays == 0 && place.objects <= 1;
        let is_in_candidate = place.arrays == 1
            && self.candidate.as_ref().is_some_and(|candidate| candidate.objects == place.objects);
        match event {
            Event::OpenArray if is_top => {
                let objects = place.objects;
                self.candidate =
                    Some(Candidate { objects, is_list: false, other_values: Vec::new() });
            }
            Event::CloseArray { is_empty } if is_top => {
                if is_empty {
                    self.empty.get_or_insert_with(|| (place.line, place.path.clone()));
                }
                self.has_filled_candidate |= !is_empty;
                if let Some(Candidate { is_list: true, other_values, .. }) = self.candidate.take() {
                    let refuse = |line| sink.invalid(line, &place.path, Problem::MixedArray);
                    let refused = other_values.into_iter().try_for_each(refuse);
                    self.fault = self.fault.take().or(refused.err());
                }
            }
            Event::Text(text) if is_in_candidate => self.take(place, text, sink),
            Event::Text(_) if place.arrays > 0 => self.has_rival = true,
            Event::Text(text) => self.has_lone_indicator |= holds_indicator(text),
            Event::Key(key) => self.has_rival = self.has_rival || holds_indicator(key),
            Event::OpenArray | Event::OpenObject | Event::Scalar(_) | Event::Null
                if place.is_element =>
            {
                self.has_other_values = true;
                if let Some(candidate) = self.candidate.as_mut().filter(|_| is_in_candidate) {
                    candidate.other_values.push(place.line);
                }
            }
            _ => {}
        }
    }

    /// Takes a string that stands directly in the candidate.
    fn take(&mut self, place: &Place, text: &str, sink: &mut Sink) {
        let Some(candidate) = &mut self.candidate else { return };
        if self.list.is_none() {
            let (name, starts_with_indicator) = (place.path.clone(), holds_indicator(text));
            self.list = Some(List { name, line: place.line, starts_with_indicator });
            candidate.is_list = true;
        }
        if !candidate.is_list {
            self.second_list.get_or_insert_with(|| excerpt(&place.path));
        } else if self.fault.is_none() {
            self.fault = take_string(place.line, text, sink).err();
        }
    }

    /// `paths` says where the file's strings are.
    fn conclude(self, paths: String, sink: &mut Sink) -> Result<(), ReadError> {
        if self.has_later_documents {
            return Err(ReadError::JsonLines { paths });
        }
        let Some(list) = self.list else {
            let Some((line, name)) = self.empty.filter(|_| !self.has_filled_candidate) else {
                return Err(ReadError::NoArray { paths });
            };
            if self.has_rival && sink.rule.is_strict() {
                return Err(ReadError::OtherList { name: excerpt(&name), paths });
            } else if self.has_rival {
                sink.report.doubt_first(Doubt::MayNotBeList, line, &name, paths);
            }
            return Ok(());
        };
        if let Some(second) = self.second_list {
            return Err(ReadError::TwoArrays { first: excerpt(&list.name), second, paths });
        }
        let may_be_tags = !list.starts_with_indicator;
        let is_in_doubt = !list.name.is_empty()
            && (self.has_rival
                || may_be_tags && (self.has_other_values || self.has_lone_indicator));
        match self.fault {
            Some(_) if is_in_doubt => {
                Err(ReadError::OtherList { name: excerpt(&list.name), paths })
            }
            Some(fault) => Err(fault),
            None if is_in_doubt => {
                sink.report.doubt_first(Doubt::MayNotBeList, list.line, &list.name, paths);
                Ok(())
            }
            None => Ok(()),
        }
    }
}
