//! Characters: which are spaces, which are unsafe to show, and their normal forms.

use std::borrow::Cow;
use std::fmt::Write;
use std::ops::RangeInclusive;

use icu_casemap::CaseMapper;
use icu_normalizer::{ComposingNormalizer, DecomposingNormalizer};

/// Bytes to look for in every line, which a table does faster than comparisons.
pub(super) struct ByteSet([bool; 256]);

impl ByteSet {
    pub(super) const fn of(mut bytes: &[u8]) -> Self {
        let mut table = [false; 256];
        while let [byte, rest @ ..] = bytes {
            table[*byte as usize] = true;
            bytes = rest;
        }
        Self(table)
    }

    /// These bytes, and all of `range`.
    pub(super) const fn with(mut self, range: RangeInclusive<u8>) -> Self {
        let mut byte = *range.start() as usize;
        while byte <= *range.end() as usize {
            self.0[byte] = true;
            byte += 1;
        }
        self
    }

    #[inline]
    pub(super) fn contains(&self, byte: u8) -> bool {
        self.0[usize::from(byte)]
    }

    /// Whether `text` has any of them.
    pub(super) fn is_in(&self, text: &str) -> bool {
        text.bytes().any(|byte| self.contains(byte))
    }
}

/// Removes white space, and the byte-order marks that joining files leaves behind.
pub(super) fn trim(text: &str) -> &str {
    match text.as_bytes() {
        [first, .., last] if first.is_ascii_graphic() && last.is_ascii_graphic() => text,
        _ => text.trim_matches(|c: char| c.is_whitespace() || c == '\u{feff}'),
    }
}

/// Whether `text` starts with `prefix`, in any ASCII letter case.
pub(super) fn starts_like(text: &str, prefix: &str) -> bool {
    text.get(..prefix.len()).is_some_and(|start| start.eq_ignore_ascii_case(prefix))
}

/// Unicode's normalisation form C.
pub(super) fn compose(text: &str) -> Cow<'_, str> {
    // Nothing below U+0300 combines, and all from there on starts with a byte of 0xcc or more.
    let is_composed = text.is_ascii() || text.bytes().all(|byte| byte < 0xcc);
    if is_composed { text.into() } else { ComposingNormalizer::new_nfc().normalize(text) }
}

/// Unicode's canonical caseless form, composed.
pub(super) fn fold(text: &str) -> String {
    if text.is_ascii() {
        return text.to_ascii_lowercase();
    }
    let decomposed = DecomposingNormalizer::new_nfd().normalize(text);
    compose(&CaseMapper::new().fold_string(&decomposed)).into_owned()
}

/// Whether `c` can break a line, drive a terminal, or reorder or hide the text around it.
pub(super) fn is_control(c: char) -> bool {
    (c.is_control() && c != '\t')
        || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{feff}')
}

/// Whether `text` has such a character.
pub(super) fn has_control(text: &str) -> bool {
    may_hide(text) && text.contains(is_control)
}

/// The name of `c`, if it is invisible or passes for a plain space.
pub(super) fn unseen_name(c: char) -> Option<&'static str> {
    Some(match c {
        '\u{a0}' | '\u{202f}' => "a no-break space",
        '\u{ad}' => "a soft hyphen",
        '\u{1680}' | '\u{2000}'..='\u{200a}' | '\u{205f}' => "a typographic space",
        '\u{180e}' | '\u{200b}' => "a zero-width space",
        '\u{200c}' | '\u{200d}' | '\u{2060}' => "an invisible joiner",
        '\u{61c}' | '\u{200e}' | '\u{200f}' => "an invisible mark of direction",
        '\u{2800}' | '\u{3164}' | '\u{ffa0}' => "a blank filler",
        '\u{3000}' => "an ideographic space",
        _ => return None,
    })
}

/// Whether `text` may have a [control](is_control) or [unseen](unseen_name) character, judged by
/// their first bytes alone.
pub(super) fn may_hide(text: &str) -> bool {
    const FIRST_BYTES: ByteSet = ByteSet::of(b"\x7f\xc2\xd8\xe1\xe2\xe3\xef").with(0..=0x1f);
    FIRST_BYTES.is_in(text)
}

/// `bytes` between double quotes, with `\xNN` for what is not UTF-8, for what a terminal acts on,
/// and for the characters in `also`.
pub(super) fn quote(bytes: &[u8], also: &[char]) -> String {
    fn push_escaped(quoted: &mut String, bytes: &[u8]) {
        for byte in bytes {
            let _ = write!(quoted, "\\x{byte:02x}");
        }
    }
    let mut quoted = String::from('"');
    for chunk in bytes.utf8_chunks() {
        for c in chunk.valid().chars() {
            if is_control(c) || also.contains(&c) {
                push_escaped(&mut quoted, c.encode_utf8(&mut [0; 4]).as_bytes());
            } else {
                quoted.push(c);
            }
        }
        push_escaped(&mut quoted, chunk.invalid());
    }
    quoted + "\""
}

/// The start of `text` as it stands, in quotes and safe to show.
pub(crate) fn excerpt(text: &(impl AsRef<[u8]> + ?Sized)) -> String {
    const MAX_CHARACTERS: usize = 120;
    let bytes = text.as_ref();
    let mut starts = (0..bytes.len()).filter(|&at| !matches!(bytes[at], 0x80..0xc0));
    let end = starts.nth(MAX_CHARACTERS).unwrap_or(bytes.len()).min(4 * MAX_CHARACTERS);
    quote(&bytes[..end], &[]) + if end < bytes.len() { "..." } else { "" }
}
