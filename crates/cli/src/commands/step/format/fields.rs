//! A list of byte strings, each after its length as a little-endian 64-bit word.

use zeroize::Zeroizing;

use super::Digest;

/// The encoding. It is allocated once, so that it leaves no copy of a secret behind.
pub(crate) fn join(fields: &[impl AsRef<[u8]>]) -> Zeroizing<Vec<u8>> {
    let length = fields.iter().map(|field| size_of::<u64>() + field.as_ref().len()).sum();
    let mut bytes = Zeroizing::new(Vec::with_capacity(length));
    for field in fields.iter().map(AsRef::as_ref) {
        bytes.extend_from_slice(&(field.len() as u64).to_le_bytes());
        bytes.extend_from_slice(field);
    }
    bytes
}

/// The inverse of [`join`]. The fields are borrowed: no length allocates.
pub(crate) fn split(mut bytes: &[u8]) -> Option<Vec<&[u8]>> {
    let mut fields = Vec::new();
    while !bytes.is_empty() {
        let (length, rest) = bytes.split_first_chunk()?;
        let (field, rest) = rest.split_at_checked(u64::from_le_bytes(*length).try_into().ok()?)?;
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
