//! *Plain* lines, which most lists consist of: one word of printable ASCII, such as `a.example`.
//!
//! A plain line has nothing to trim or to compose, is no comment, and raises no doubt. So one scan of
//! its bytes finds its end and stands in for all those checks.

use crate::text::ByteSet;

/// What no plain line has: all but printable ASCII, and whatever ends a word or starts a comment, a
/// quoted cell or a code fence.
const NOT_PLAIN: ByteSet = ByteSet::of(b",;|#\"`").with(0..=b' ').with(0x7f..=0xff);

/// How many plain bytes `bytes` starts with.
#[inline]
pub(super) fn count_leading(bytes: &[u8]) -> usize {
    bytes.iter().position(|&byte| NOT_PLAIN.contains(byte)).unwrap_or(bytes.len())
}
