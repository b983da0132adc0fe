//! Lines for the items that cannot be written as they are.
//!
//! An item from the other party is any string of bytes. If it would not read back as itself, or
//! would act on a terminal, it is written as
//!
//! ```text
//! #upsu1 "two\x0alines"
//! ```
//!
//! where `upsu` is the magic, 1 the version, and `\xNN` the only escape. Lines that start with `#`
//! are never ordinary items, so backslashes and quotes stay literal everywhere else. Each such line
//! stands alone: the file may be sorted, cut or joined to another. Programs that do not know the
//! form see a comment.

use super::problem::Problem;
use super::text::{compose, is_control, quote, trim};
use super::web;

const MAGIC: &str = "#upsu";
const VERSION: &str = "1";

/// The escaped line for `item`, unless it can be written as it is.
pub(super) fn escape(item: &[u8]) -> Option<String> {
    // Most items are printable ASCII, which needs no decoding.
    if item.first().is_some_and(|&first| first != b'#')
        && item.iter().all(|&byte| byte.is_ascii_graphic() && byte != b'<')
    {
        return None;
    }
    let is_plain = str::from_utf8(item).is_ok_and(|text| {
        !text.is_empty()
            && !text.starts_with('#')
            && trim(text).len() == text.len()
            && !text.contains(is_control)
            && compose(text) == text
            && !web::may_open_page(item)
    });
    (!is_plain).then(|| format!("{MAGIC}{VERSION} {}", quote(item, &['\t', '\\', '"'])))
}

/// Whether `lines` is `count` items, each with a line feed after it, of which surely none needs an
/// escape. No item may be empty. This looks at many bytes at once, and leaves the rest to [`escape`].
pub(super) fn are_harmless(lines: &[u8], count: usize) -> bool {
    let is_harmless =
        |byte: u8| (byte.is_ascii_graphic() & (byte != b'#') & (byte != b'<')) | (byte == b'\n');
    lines.iter().fold(true, |all, &byte| all & is_harmless(byte))
        && memchr::memchr_iter(b'\n', lines).count() == count
}

/// The item in a trimmed line that starts with `#`, or `None` if the line is just a comment.
pub(super) fn unescape(line: &str) -> Result<Option<Vec<u8>>, Problem> {
    let parts = line.strip_prefix(MAGIC).and_then(|rest| rest.split_once(" \""));
    let Some((version, body)) = parts.filter(|(version, _)| version.parse::<u32>().is_ok()) else {
        return Ok(None);
    };
    let body = body.strip_suffix('"').filter(|_| version == VERSION);
    body.and_then(unquote).map(Some).ok_or(Problem::Escape)
}

fn unquote(body: &str) -> Option<Vec<u8>> {
    let digit = |byte: u8| char::from(byte).to_digit(16);
    let mut item = Vec::new();
    let mut rest = body.as_bytes();
    loop {
        let byte;
        (byte, rest) = match rest {
            [] => return Some(item),
            [b'\\', b'x', high, low, rest @ ..] => {
                ((digit(*high)? << 4 | digit(*low)?) as u8, rest)
            }
            [b'\\' | b'"', ..] => return None,
            [byte, rest @ ..] => (*byte, rest),
        };
        item.push(byte);
    }
}
