//! A list of byte strings as one: each *section* stands after its length, a little-endian 64-bit word.
//!
//! Messages, saved parties and the files of `upsu step` are all such lists.
//!
//! ```
//! let bytes = upsu::wire::join(&["ab", ""]);
//! assert_eq!(bytes, b"\x02\0\0\0\0\0\0\0ab\0\0\0\0\0\0\0\0");
//! assert_eq!(upsu::wire::split(&bytes).unwrap(), [&b"ab"[..], b""]);
//! ```

pub(crate) mod envelope;
pub(crate) mod messages;

/// The length of the encoding of sections that have these lengths.
pub fn encoded_len(lens: impl IntoIterator<Item = usize>) -> u64 {
    lens.into_iter().map(|len| (size_of::<u64>() + len) as u64).sum()
}

/// Hands the encoding to `out` piece by piece, so that it can be hashed or encrypted without a copy.
pub fn write(sections: impl IntoIterator<Item = impl AsRef<[u8]>>, mut out: impl FnMut(&[u8])) {
    for section in sections {
        out(&(section.as_ref().len() as u64).to_le_bytes());
        out(section.as_ref());
    }
}

/// The encoding.
pub fn join(sections: &[impl AsRef<[u8]>]) -> Vec<u8> {
    let mut bytes = Vec::new();
    write(sections, |piece| bytes.extend_from_slice(piece));
    bytes
}

/// The first section and all that follows it, or `None` if it is cut short. They are borrowed, so no
/// length that is read here is ever allocated.
pub fn split_first(bytes: &[u8]) -> Option<(&[u8], &[u8])> {
    let (len, rest) = bytes.split_first_chunk()?;
    rest.split_at_checked(u64::from_le_bytes(*len).try_into().ok()?)
}

/// The inverse of [`join`], or `None` if the last section is cut short.
pub fn split(mut bytes: &[u8]) -> Option<Vec<&[u8]>> {
    let mut sections = Vec::new();
    while !bytes.is_empty() {
        let (section, rest) = split_first(bytes)?;
        sections.push(section);
        bytes = rest;
    }
    Some(sections)
}
