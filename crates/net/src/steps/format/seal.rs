//! A file that is encrypted and authenticated with a [`Secret`].
//!
//! ```text
//! magic, version, salt | ciphertext, tag | checksum
//! ```
//!
//! The salt is random and gives each file a key of its own, so the cipher's nonce is zero. The
//! checksum needs no key: it tells a file that was damaged from one made with another secret.

use anyhow::anyhow;
use chacha20poly1305::aead::AeadInOut;
use chacha20poly1305::{ChaCha20Poly1305, KeyInit, Nonce};
use upsu::wire;
use zeroize::Zeroizing;

use super::{Digest, FormatError};
use crate::secret::{self, Secret};

pub(super) const VERSION: u8 = 1;
/// The magic and the version.
const START_BYTES: usize = 5;
const SALT_BYTES: usize = 32;
const HEADER_BYTES: usize = START_BYTES + SALT_BYTES;
const TAG_BYTES: usize = 16;

/// What a file holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Message,
    State,
}

impl Kind {
    fn magic(self) -> &'static [u8; 4] {
        match self {
            Self::Message => b"UMSG",
            Self::State => b"USTA",
        }
    }
}

fn cipher(secret: &Secret, header: &[u8]) -> ChaCha20Poly1305 {
    let mut hasher = Zeroizing::new(blake3::Hasher::new_derive_key("upsu 1 step file"));
    let key = Zeroizing::new(hasher.update(secret.key()).update(header).finalize());
    ChaCha20Poly1305::new(key.as_bytes().into())
}

/// The length of the file whose contents have so many bytes.
pub(crate) fn file_len(contents: u64) -> u64 {
    contents + (HEADER_BYTES + TAG_BYTES + size_of::<Digest>()) as u64
}

/// The file that holds this list. It goes straight into the file, so that no second copy is made.
pub(crate) fn seal_list(kind: Kind, list: &[&[u8]], secret: &Secret) -> anyhow::Result<Vec<u8>> {
    let length = wire::encoded_len(list.iter().map(|section| section.len()));
    seal(kind, length, |file| wire::write(list, |piece| file.extend_from_slice(piece)), secret)
}

/// The file whose contents, of `length` bytes, are what `append` adds.
pub(crate) fn seal(
    kind: Kind,
    length: u64,
    append: impl FnOnce(&mut Vec<u8>),
    secret: &Secret,
) -> anyhow::Result<Vec<u8>> {
    let mut salt = [0; SALT_BYTES];
    secret::fill_randomly(&mut salt)?;
    let mut file = Vec::with_capacity(file_len(length) as usize);
    file.extend([kind.magic(), &[VERSION][..], &salt].concat());
    append(&mut file);
    let (header, body) = file.split_at_mut(HEADER_BYTES);
    let tag = cipher(secret, header)
        .encrypt_inout_detached(&Nonce::default(), &[], body.into())
        .map_err(|_| anyhow!("{length} bytes are too many for one file"))?;
    file.extend_from_slice(&tag);
    let checksum = blake3::hash(&file);
    file.extend_from_slice(checksum.as_bytes());
    Ok(file)
}

/// Checks the magic and the version.
pub(crate) fn check_start(kind: Kind, file: &[u8]) -> Result<(), FormatError> {
    match file.strip_prefix(kind.magic()) {
        Some([VERSION, ..]) => Ok(()),
        Some(&[version, ..]) => Err(FormatError::Version(version)),
        _ if kind.magic().starts_with(file) => Err(FormatError::Damaged),
        _ if file.starts_with(Kind::State.magic()) => Err(FormatError::IsState),
        _ if file.starts_with(Kind::Message.magic()) => Err(FormatError::IsMessage),
        _ => Err(FormatError::Magic),
    }
}

/// The inverse of [`seal`].
pub(crate) fn open(
    kind: Kind,
    file: Vec<u8>,
    secret: &Secret,
) -> Result<Zeroizing<Vec<u8>>, FormatError> {
    check_start(kind, &file)?;
    let mut file = Zeroizing::new(file);
    let (checked, checksum): (_, &mut Digest) =
        file.split_last_chunk_mut().ok_or(FormatError::Damaged)?;
    if blake3::hash(checked) != *checksum {
        return Err(FormatError::Damaged);
    }
    let (header, rest) = checked.split_at_mut_checked(HEADER_BYTES).ok_or(FormatError::Damaged)?;
    let (body, tag) = rest.split_last_chunk_mut::<TAG_BYTES>().ok_or(FormatError::Damaged)?;
    let end = HEADER_BYTES + body.len();
    cipher(secret, header)
        .decrypt_inout_detached(&Nonce::default(), &[], body.into(), (&*tag).into())
        .map_err(|_| FormatError::Secret)?;
    file.truncate(end);
    file.drain(..HEADER_BYTES);
    Ok(file)
}

/// What the `start` of a file would hold. **Nothing authenticates this,** so it may only decide
/// whether the rest is worth reading.
pub(crate) fn glimpse(start: &[u8], secret: &Secret) -> Option<Zeroizing<Vec<u8>>> {
    let (header, body) = start.split_at_checked(HEADER_BYTES)?;
    let mut contents = Zeroizing::new(body.to_vec());
    // ChaCha20 adds a key stream, so encrypting once more decrypts. The tag is of no use.
    let cipher = cipher(secret, header);
    cipher.encrypt_inout_detached(&Nonce::default(), &[], contents.as_mut_slice().into()).ok()?;
    Some(contents)
}

/// The name of a message: the checksum that ends its file.
pub(crate) fn name(file: &[u8]) -> Option<Digest> {
    file.last_chunk().copied()
}
