//! Signs that a line holds more than an item.

use crate::comment;

/// Whether `text` seems to be all comment, though it does not start with `#`.
pub(super) fn is_comment(text: &str) -> bool {
    let after_mark = comment::MARKS.iter().find_map(|mark| text.strip_prefix(mark));
    after_mark.is_some_and(|rest| rest.starts_with([' ', '\t']))
        || after_mark.is_some_and(|rest| text.starts_with(';') && rest.contains(' '))
}

/// Whether `text` seems to end in a comment. `C#`, `Flat #4` and a link's fragment do not.
pub(super) fn has_comment(text: &str) -> bool {
    let mut after_spaces = text.match_indices(char::is_whitespace);
    after_spaces.any(|(at, space)| {
        let rest = &text[at + space.len()..];
        let after_hash = rest.strip_prefix('#');
        let after_other = rest.strip_prefix(';').or(rest.strip_prefix("//"));
        after_hash.is_some_and(|after| !after.starts_with(|c: char| c.is_ascii_digit()))
            || after_other.is_some_and(|after| after.starts_with(char::is_whitespace))
    })
}

/// What stands between the quotes, if `text` is one quoted field of a table.
pub(super) fn inside_quotes(text: &str) -> Option<&str> {
    let inside = text.strip_prefix('"')?.strip_suffix('"')?;
    inside.split("\"\"").all(|part| !part.contains('"')).then_some(inside)
}
