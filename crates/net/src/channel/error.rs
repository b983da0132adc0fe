//! What can go wrong with a channel.

use std::io::{self, ErrorKind};
use std::time::Duration;

use super::frame::FrameError;

/// Why a channel could not be opened, or can no longer be used.
#[derive(Debug, thiserror::Error)]
pub(crate) enum ChannelError {
    #[error("cannot connect to {address}: {cause}")]
    Connect { address: String, cause: io::Error },
    #[error(
        "the server refused the handshake: it has another secret, or is not an upsu server of \
         this version"
    )]
    Refused,
    #[error("the peer is not an upsu sender")]
    Stranger,
    #[error("the peer speaks version {theirs} of the channel, and this upsu version {ours}")]
    Version { theirs: u8, ours: u8 },
    #[error("the peer does not have the same secret")]
    WrongSecret,
    #[error("the peer did not complete the handshake within {0:?}")]
    HandshakeTimeout(Duration),
    #[error("timed out: the peer has been silent for {0:?}")]
    Silent(Duration),
    #[error("timed out: the peer did not finish within the {0:?} allowed")]
    Deadline(Duration),
    #[error("the peer closed the connection before the exchange was complete")]
    Closed,
    #[error("the server has stopped taking senders, or its queue is full")]
    TurnedAway,
    #[error("a message failed authentication: it was damaged or altered on the way")]
    Altered,
    #[error(transparent)]
    Frame(#[from] FrameError),
    #[error("the connection has already failed")]
    Failed,
    #[error("the connection failed: {0}")]
    Io(io::Error),
    #[error("the encryption of the connection failed: {0}")]
    Noise(snow::Error),
}

impl From<io::Error> for ChannelError {
    fn from(error: io::Error) -> Self {
        use ErrorKind::{BrokenPipe, ConnectionAborted, ConnectionReset, UnexpectedEof};
        match error.kind() {
            BrokenPipe | ConnectionAborted | ConnectionReset | UnexpectedEof => Self::Closed,
            _ => Self::Io(error),
        }
    }
}

impl From<snow::Error> for ChannelError {
    fn from(error: snow::Error) -> Self {
        Self::Noise(error)
    }
}

impl ChannelError {
    pub(super) fn is_timeout(&self) -> bool {
        matches!(self, Self::Io(error) if error.kind() == ErrorKind::TimedOut)
    }
}
