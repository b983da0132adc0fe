//! Messages of any length, carried in frames that Noise can encrypt.
//!
//! On the wire a frame is a big-endian 16-bit length and that many bytes of ciphertext. Its
//! plaintext is one of:
//!
//! | first byte | rest | meaning |
//! |---|---|---|
//! | 0 | nothing | keep-alive |
//! | 1 | big-endian 64-bit length | a message starts |
//! | 2 | at least one byte | the next part of the message |
//!
//! Nothing here touches a key or a socket.

use std::io::{self, Read};

/// The longest ciphertext that Noise allows.
pub(crate) const MAX_CIPHERTEXT: usize = u16::MAX as usize;
/// What encryption adds to a plaintext.
pub(crate) const TAG_BYTES: usize = 16;
/// The most bytes of a message that one frame holds.
pub(crate) const MAX_PART: usize = MAX_CIPHERTEXT - TAG_BYTES - 1;

/// Why frames do not make a message.
#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum FrameError {
    #[error("the peer announced a message of {length} bytes, where at most {limit} are expected")]
    TooLong { length: u64, limit: usize },
    #[error("there is not enough memory for the peer's message of {0} bytes")]
    Memory(usize),
    #[error("the peer sent a frame that is malformed or out of order")]
    Malformed,
}

/// The plaintext of a frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Frame<'a> {
    KeepAlive,
    Start { length: u64 },
    Part(&'a [u8]),
}

impl<'a> Frame<'a> {
    /// The frames that carry `message`. Their lengths depend on its length alone.
    pub(crate) fn split(message: &'a [u8]) -> impl Iterator<Item = Self> {
        let length = message.len() as u64;
        std::iter::once(Self::Start { length }).chain(message.chunks(MAX_PART).map(Self::Part))
    }

    /// Replaces the contents of `plaintext` with this frame.
    pub(crate) fn encode(self, plaintext: &mut Vec<u8>) {
        let (kind, rest): (u8, &[u8]) = match self {
            Self::KeepAlive => (0, &[]),
            Self::Start { length } => (1, &length.to_be_bytes()),
            Self::Part(part) => (2, part),
        };
        plaintext.clear();
        plaintext.push(kind);
        plaintext.extend_from_slice(rest);
    }

    /// The inverse of [`encode`](Self::encode).
    pub(crate) fn decode(plaintext: &'a [u8]) -> Result<Self, FrameError> {
        match plaintext {
            [0] => Ok(Self::KeepAlive),
            [1, length @ ..] => {
                let length = length.try_into().map_err(|_| FrameError::Malformed)?;
                Ok(Self::Start { length: u64::from_be_bytes(length) })
            }
            [2, part @ ..] if !part.is_empty() => Ok(Self::Part(part)),
            _ => Err(FrameError::Malformed),
        }
    }
}

/// Reads the ciphertext of one frame into `ciphertext`.
pub(crate) fn read_ciphertext(wire: &mut impl Read, ciphertext: &mut Vec<u8>) -> io::Result<()> {
    let mut length = [0; 2];
    wire.read_exact(&mut length)?;
    ciphertext.resize(u16::from_be_bytes(length).into(), 0);
    wire.read_exact(ciphertext)
}

/// Puts one message together from its frames.
pub(crate) struct Assembler {
    limit: usize,
    length: Option<usize>,
    message: Vec<u8>,
}

impl Assembler {
    /// Expects a message of at most `limit` bytes.
    pub(crate) fn new(limit: usize) -> Self {
        Self { limit, length: None, message: Vec::new() }
    }

    /// Whether a message has started and is not complete.
    pub(crate) fn is_midway(&self) -> bool {
        self.length.is_some()
    }

    /// Takes the next frame, and returns the message if that completes it.
    pub(crate) fn push(&mut self, frame: Frame<'_>) -> Result<Option<Vec<u8>>, FrameError> {
        match (frame, self.length) {
            (Frame::KeepAlive, None) => {}
            (Frame::Start { length }, None) => {
                let limit = self.limit;
                if length > limit as u64 {
                    return Err(FrameError::TooLong { length, limit });
                }
                let length = length as usize;
                let reserved = self.message.try_reserve_exact(length);
                reserved.map_err(|_| FrameError::Memory(length))?;
                self.length = Some(length);
            }
            (Frame::Part(part), Some(length)) if part.len() <= length - self.message.len() => {
                self.message.extend_from_slice(part);
            }
            _ => return Err(FrameError::Malformed),
        }
        let complete = self.length.take_if(|length| *length == self.message.len());
        Ok(complete.map(|_| std::mem::take(&mut self.message)))
    }
}
