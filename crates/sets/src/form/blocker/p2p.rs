//! PeerGuardian's P2P lists: `Some hoster:192.0.2.16-192.0.2.31`. The label is any text, and no item.

use std::io::Read;

use super::{for_each_line, without_comment};
use crate::input::lines::Lines;
use crate::problem::ReadError;
use crate::sink::Sink;

/// The first range of IPv4 addresses that follows a colon and ends the line, but for a comment. A label
/// may hold colons, and the marks of comments too.
fn range(text: &str) -> Option<&str> {
    let is_dotted = |end: &str| {
        end.split('.').count() == 4 && end.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.')
    };
    let mut fields = text.split(':').skip(1).peekable();
    while let Some(field) = fields.next() {
        let range = without_comment(field.trim());
        let is_last = fields.peek().is_none() || range.len() < field.trim().len();
        let ends = range.split_once('-').filter(|_| is_last);
        if ends.is_some_and(|(first, last)| is_dotted(first.trim()) && is_dotted(last.trim())) {
            return Some(range);
        }
    }
    None
}

pub(super) fn is_rule(text: &str) -> bool {
    range(text).is_some()
}

pub(in crate::form) fn read(
    lines: &mut Lines<impl Read>,
    sink: &mut Sink,
) -> Result<(), ReadError> {
    for_each_line(lines, sink, |mut line| match range(line.text) {
        Some(range) => line.sink.item(line.number, range),
        None => line.is_unknown(),
    })
}
