//! `--items domain`: UTS 46 without its transitional mappings, so `straße` is not `strasse`.

use idna::uts46::{AsciiDenyList, DnsLength, Hyphens, Uts46};

use super::defang::refang;
use crate::text::ByteSet;

const LABEL_BYTES: ByteSet =
    ByteSet::of(b"-0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ_abcdefghijklmnopqrstuvwxyz");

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
    has_plain_shape(text)
        || ((!text.is_ascii() || text.contains(['[', '(', '{'])) && spell(text).is_some())
}

/// The same for ASCII that is not defanged.
pub(crate) fn has_plain_shape(text: &str) -> bool {
    is_dotted_name(text.strip_suffix('.').unwrap_or(text))
}

/// Whether `name` is two or more ASCII labels. The last starts with a letter, unlike an address's.
fn is_dotted_name(name: &str) -> bool {
    // The hint asks this of every line, and a branch on each byte would be mispredicted.
    let (mut is_valid, mut starts_label) = (true, true);
    for byte in name.bytes() {
        is_valid &= LABEL_BYTES.contains(byte) | ((byte == b'.') & !starts_label);
        starts_label = byte == b'.';
    }
    let last_dot = name.bytes().rposition(|byte| byte == b'.');
    let last_initial = last_dot.and_then(|at| name.as_bytes().get(at + 1));
    is_valid && last_initial.is_some_and(u8::is_ascii_alphabetic)
}
