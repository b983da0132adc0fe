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

use std::fmt::Write;

use super::report::Problem;
use super::rule::trim;

const MAGIC: &str = "#upsu";
const VERSION: &str = "1";

/// Whether `c` can break a line, drive a terminal, or reorder or hide the text around it.
pub(super) fn is_control(c: char) -> bool {
    (c.is_control() && c != '\t')
        || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{feff}')
}

/// The escaped line for `item`, unless it can be written as it is.
pub(super) fn escape(item: &[u8]) -> Option<String> {
    // Most items are printable ASCII, which needs no decoding.
    if item.first().is_some_and(|&first| first != b'#') && item.iter().all(u8::is_ascii_graphic) {
        return None;
    }
    let is_plain = str::from_utf8(item).is_ok_and(|text| {
        !text.is_empty()
            && !text.starts_with('#')
            && trim(text).len() == text.len()
            && !text.contains(is_control)
            && (text.is_ascii() || unicode_normalization::is_nfc(text))
    });
    (!is_plain).then(|| format!("{MAGIC}{VERSION} {}", quote(item)))
}

/// `bytes` between double quotes, with nothing in it that a terminal acts on.
pub(super) fn quote(bytes: &[u8]) -> String {
    fn push_escaped(quoted: &mut String, bytes: &[u8]) {
        for byte in bytes {
            let _ = write!(quoted, "\\x{byte:02x}");
        }
    }
    let mut quoted = String::from('"');
    for chunk in bytes.utf8_chunks() {
        for c in chunk.valid().chars() {
            if is_control(c) || matches!(c, '\t' | '\\' | '"') {
                push_escaped(&mut quoted, c.encode_utf8(&mut [0; 4]).as_bytes());
            } else {
                quoted.push(c);
            }
        }
        push_escaped(&mut quoted, chunk.invalid());
    }
    quoted + "\""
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
