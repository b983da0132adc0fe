//! The comments that a strict rule drops.

use super::rule::ItemRule;
use super::rule::defang::refang_all;
use super::text::trim;

/// What starts a comment in some kind of list.
pub(crate) const MARKS: [&str; 4] = ["#", ";", "//", "!"];

/// Whether a line of a list is all comment. `!192.0.2.1` is none, as it may be an exception.
pub(crate) fn fills(line: &str) -> bool {
    let after_mark = MARKS.iter().find_map(|mark| line.strip_prefix(mark));
    after_mark.is_some_and(|rest| {
        line.starts_with(['#', ';']) || rest.is_empty() || rest.contains([' ', '\t'])
    })
}

/// What stands before the comment, if a cell or a string has one. Its mark must follow a space, as
/// `a.example;b.example` may be two items.
pub(crate) fn before_in_value(text: &str) -> Option<&str> {
    let mut spaces = memchr::memchr2_iter(b' ', b'\t', text.as_bytes());
    let space = spaces.find(|&at| MARKS.iter().any(|mark| text[at + 1..].starts_with(mark)))?;
    Some(trim(&text[..space]))
}

/// The same for a line of a list, where `#` and `;` need no space before them. A URL may hold both, so
/// there they need one before or after them.
pub(crate) fn before_in_line(line: &str, rule: ItemRule) -> Option<&str> {
    let spaced = before_in_value(line);
    let text = spaced.unwrap_or(line);
    let mut marks = memchr::memchr2_iter(b'#', b';', text.as_bytes()).peekable();
    let Some(&first) = marks.peek() else { return spaced };
    let is_in_url = rule == ItemRule::Indicator && refang_all(&text[..first]).contains("://");
    let mark = marks.find(|&at| !is_in_url || text[at + 1..].starts_with([' ', '\t']));
    mark.map(|at| trim(&text[..at])).or(spaced)
}
