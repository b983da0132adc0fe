//! A list of byte strings, each after its length as a little-endian 64-bit word.

use std::borrow::Cow;

use super::Digest;

/// The encoding in pieces, of which the fields themselves are borrowed.
pub(crate) fn pieces(fields: &[impl AsRef<[u8]>]) -> Vec<Cow<'_, [u8]>> {
    let length = |field: &[u8]| (field.len() as u64).to_le_bytes().to_vec();
    fields
        .iter()
        .map(AsRef::as_ref)
        .flat_map(|field| [length(field).into(), field.into()])
        .collect()
}

/// The encoding.
pub(crate) fn join(fields: &[impl AsRef<[u8]>]) -> Vec<u8> {
    pieces(fields).concat()
}

/// The first field, and what follows it.
pub(crate) fn split_first(bytes: &[u8]) -> Option<(&[u8], &[u8])> {
    let (length, rest) = bytes.split_first_chunk()?;
    rest.split_at_checked(u64::from_le_bytes(*length).try_into().ok()?)
}

/// The inverse of [`join`]. The fields are borrowed: no length allocates.
pub(crate) fn split(mut bytes: &[u8]) -> Option<Vec<&[u8]>> {
    let mut fields = Vec::new();
    while !bytes.is_empty() {
        let (field, rest) = split_first(bytes)?;
        fields.push(field);
        bytes = rest;
    }
    Some(fields)
}

/// The hash of the encoding, which is not built: the fields may be a large set.
pub(crate) fn digest(fields: &[impl AsRef<[u8]>]) -> Digest {
    let mut hasher = blake3::Hasher::new();
    for field in fields.iter().map(AsRef::as_ref) {
        hasher.update(&(field.len() as u64).to_le_bytes()).update(field);
    }
    hasher.finalize().into()
}
