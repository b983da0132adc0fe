//! Signs that a line holds more than an item.

use crate::comment;
use crate::rule::kind::is_indicator;

/// Whether `text` seems to be all comment, though it does not start with `#`.
pub(super) fn is_comment(text: &str) -> bool {
    let after_mark = comment::MARKS.iter().find_map(|mark| text.strip_prefix(mark));
    after_mark.is_some_and(|rest| rest.starts_with([' ', '\t']))
        || after_mark.is_some_and(|rest| text.starts_with(';') && rest.contains(' '))
}

/// Whether `text` seems to end in a comment. `C#`, `Flat #4` and a link's fragment do not.
pub(super) fn has_comment(text: &str) -> bool {
    let is_space = |c: char| c.is_whitespace();
    let mut marks = text.bytes().enumerate().filter(|(_, byte)| b"#;/!".contains(byte));
    marks.any(|(at, byte)| {
        let (before, rest) = text.split_at(at);
        let Some(after) = comment::MARKS.iter().find_map(|mark| rest.strip_prefix(mark)) else {
            return false;
        };
        // Only a short start is examined, so that many marks do not cost a pass each.
        let follows_indicator =
            || at <= 300 && !before.contains("://") && is_indicator(before.trim_end());
        match (byte, before.ends_with(is_space)) {
            (b'#', true) => !after.starts_with(|c: char| c.is_ascii_digit()) || follows_indicator(),
            (b';' | b'/', true) => after.starts_with(is_space) || follows_indicator(),
            (b'#' | b';', false) | (b'!', true) => follows_indicator(),
            _ => false,
        }
    })
}

/// What stands between the quotes, if `text` is one quoted field of a table.
pub(super) fn inside_quotes(text: &str) -> Option<&str> {
    let inside = text.strip_prefix('"')?.strip_suffix('"')?;
    inside.split("\"\"").all(|part| !part.contains('"')).then_some(inside)
}
