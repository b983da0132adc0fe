//! JSON and JSON Lines.
//!
//! [`walk`] turns the file into events. With `--column`, [`records`] takes the strings at that path, and
//! without it [`sole_array`] looks for the one list. Where either fails, the [`paths`] are shown.

mod paths;
mod records;
mod sole_array;
mod walk;

use std::io::Read;

use serde::de::IgnoredAny;

use crate::doubt::Doubt;
use crate::input::lines::Lines;
use crate::options::{Column, ReadOptions};
use crate::problem::ReadError;
use crate::report::Skip;
use crate::sink::Sink;
use crate::text::trim;
use paths::Paths;

/// Whether `head` starts as an array of strings or an object does, whatever follows.
pub(super) fn has_opening(head: &str) -> bool {
    let mut marks = trim(head).chars().filter(|c| !c.is_whitespace());
    matches!((marks.next(), marks.next()), (Some('[' | '{'), Some('"')) | (Some('['), Some('{')))
}

/// Whether the file that starts with `head` is read as JSON.
///
/// A rule for text reads JSON Lines and fenced JSON line by line unless a path is given, as the servers
/// of earlier releases do. [`doubt_as_lines`] then stops a sender.
pub(super) fn is_file(head: &str, options: &ReadOptions) -> bool {
    let is_nearly_json = || is_json_lines(head) || inside_fence(head).is_some();
    is_one_value(head)
        || match options.column.as_deref() {
            None => options.items.is_strict() && is_nearly_json(),
            Some([Column::Name(_), ..]) => has_opening(after_slashes(head)) || is_nearly_json(),
            Some(_) => false,
        }
}

/// The doubt about JSON that is read line by line, and where its strings are.
pub(super) fn doubt_as_lines(head: &str) -> Option<(Doubt, String)> {
    match inside_fence(head) {
        Some(inside) => Some((Doubt::FencedJson, Paths::of(inside).to_string())),
        None => is_json_lines(head).then(|| (Doubt::JsonLines, Paths::of(head).to_string())),
    }
}

/// Whether `head` is an array or an object, or the start of one.
fn is_one_value(head: &str) -> bool {
    trim(head).starts_with(['[', '{'])
        && serde_json::from_str::<IgnoredAny>(head)
            .map_or_else(|error| error.is_eof() && has_opening(head), |_| true)
}

/// Whether `head` starts with a whole object, and another follows.
fn is_json_lines(head: &str) -> bool {
    let mut values = serde_json::Deserializer::from_str(head).into_iter::<IgnoredAny>();
    trim(head).starts_with('{')
        && values.next().is_some_and(|first| first.is_ok())
        && trim(&head[values.byte_offset()..]).starts_with('{')
}

/// `head` without the comments of JavaScript above it. JSON has none, and its parser will say so.
fn after_slashes(head: &str) -> &str {
    let mut rest = trim(head);
    while let Some((_, below)) = rest.strip_prefix("//").and_then(|rest| rest.split_once('\n')) {
        rest = below.trim_start();
    }
    rest
}

/// What follows the first line, if that opens a code fence of Markdown around JSON.
fn inside_fence(head: &str) -> Option<&str> {
    let (_, inside) = trim(head).strip_prefix("```")?.split_once(['\n', '\r'])?;
    has_opening(inside).then_some(inside)
}

pub(super) fn read(
    lines: &mut Lines<impl Read>,
    options: &ReadOptions,
    sink: &mut Sink,
) -> Result<(), ReadError> {
    if let Some(inside) = inside_fence(lines.head()?) {
        return Err(ReadError::FencedJson { paths: Paths::of(inside).to_string() });
    }
    let labels = options.labels.iter().map(|label| match label {
        Column::Name(path) => Ok(path.as_str()),
        Column::Number(_) => Err(ReadError::Options("it is JSON, where --label names a path")),
    });
    let labels = labels.collect::<Result<Vec<_>, _>>()?;
    match options.column.as_deref() {
        None => sole_array::read(lines, sink),
        Some([Column::Name(path)]) => records::read(lines, path, &labels, sink),
        Some(_) => Err(ReadError::Options("it is JSON, where --column names one array or path")),
    }
}

fn take_string(line: u64, text: &str, sink: &mut Sink) -> Result<(), ReadError> {
    match trim(text) {
        "" => sink.report.skip(Skip::EmptyString, line, ""),
        text => sink.value(line, text)?,
    }
    Ok(())
}
