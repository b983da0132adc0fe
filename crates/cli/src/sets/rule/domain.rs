//! `--items domain`: UTS 46 without its transitional mappings, so `straße` is not `strasse`.

use idna::uts46::{AsciiDenyList, DnsLength, Hyphens, Uts46};

use super::defang::refang;

/// The one spelling of a domain: lower case and punycode, without a final dot.
///
/// Underscores, and hyphens anywhere, are accepted because real lists have them. A single label
/// is not, since any word would pass.
pub(crate) fn spell(text: &str) -> Option<String> {
    let text = refang(text);
    let (denied, length) = (AsciiDenyList::EMPTY, DnsLength::VerifyAllowRootDot);
    let ascii = Uts46::new().to_ascii(text.as_bytes(), denied, Hyphens::Allow, length).ok()?;
    let name = ascii.strip_suffix('.').unwrap_or(&ascii);
    is_dotted_name(name).then(|| name.to_owned())
}

/// Whether `text` looks like a domain in any spelling. For ASCII this is cheaper than [`spell`].
pub(crate) fn has_shape(text: &str) -> bool {
    is_dotted_name(text.strip_suffix('.').unwrap_or(text))
        || ((!text.is_ascii() || text.contains(['[', '(', '{'])) && spell(text).is_some())
}

/// Whether `name` is two or more ASCII labels. The last starts with a letter, unlike an address's.
fn is_dotted_name(name: &str) -> bool {
    let (mut label_start, bytes) = (0, name.as_bytes());
    for (at, &byte) in bytes.iter().enumerate() {
        if byte == b'.' && at > label_start {
            label_start = at + 1;
        } else if !(byte.is_ascii_alphanumeric() | (byte == b'-') | (byte == b'_')) {
            return false;
        }
    }
    label_start > 0 && bytes.get(label_start).is_some_and(u8::is_ascii_alphabetic)
}
