//! Encrypted, authenticated messages over TCP between two holders of a [`Secret`].
//!
//! An eavesdropper sees the lengths of the messages and when they are sent. Three clocks bound
//! every wait: one on the handshake, one on silence, and an optional deadline for a peer that is
//! never silent but never done.

pub(crate) mod frame;
mod handshake;
mod socket;
#[cfg(test)]
mod tests;

use std::io::{self, ErrorKind, Write};
use std::net::{Shutdown, TcpStream, ToSocketAddrs};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use snow::TransportState;

use crate::secret::Secret;
use frame::{Assembler, Frame, FrameError, TAG_BYTES};
use socket::Socket;

/// How long a party waits for the other.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Timeouts {
    /// For the TCP connection, and then for the whole handshake.
    pub(crate) handshake: Duration,
    /// For the next sign of life.
    pub(crate) silence: Duration,
    /// Between this party's keep-alives. It must be well below the peer's `silence`.
    pub(crate) keep_alive: Duration,
}

impl Default for Timeouts {
    fn default() -> Self {
        Self {
            handshake: Duration::from_secs(10),
            silence: Duration::from_secs(30),
            keep_alive: Duration::from_secs(3),
        }
    }
}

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
    fn is_timeout(&self) -> bool {
        matches!(self, Self::Io(error) if error.kind() == ErrorKind::TimedOut)
    }
}

/// An open connection to a peer that has proved that it holds the secret. Any error ends it.
pub(crate) struct Channel {
    socket: Socket,
    noise: TransportState,
    keep_alive: Duration,
    /// The most that sending and receiving may take, and what they have taken of it.
    allowed: Option<Duration>,
    waited: Duration,
    /// What the next call must report.
    failure: Option<ChannelError>,
    plaintext: Vec<u8>,
    ciphertext: Vec<u8>,
}

impl Channel {
    /// Connects to the server at `address`, written `host:port`.
    pub(crate) fn connect(
        address: &str,
        secret: &Secret,
        timeouts: Timeouts,
    ) -> Result<Self, ChannelError> {
        let stream = dial(address, timeouts.handshake)
            .map_err(|cause| ChannelError::Connect { address: address.to_owned(), cause })?;
        Self::open(stream, timeouts, |socket| handshake::initiate(socket, secret))
    }

    /// Answers a connection that a listener has accepted.
    ///
    /// A stranger can keep this waiting for [`Timeouts::handshake`], so a server calls it off the
    /// thread that accepts.
    pub(crate) fn accept(
        stream: TcpStream,
        secret: &Secret,
        timeouts: Timeouts,
    ) -> Result<Self, ChannelError> {
        Self::open(stream, timeouts, |socket| handshake::respond(socket, secret))
    }

    fn open(
        stream: TcpStream,
        timeouts: Timeouts,
        handshake: impl FnOnce(&mut Socket) -> Result<TransportState, ChannelError>,
    ) -> Result<Self, ChannelError> {
        let mut socket = Socket::new(stream, timeouts.handshake)?;
        socket.allow(Some(timeouts.handshake));
        let noise = match handshake(&mut socket) {
            Err(error) if error.is_timeout() => {
                return Err(ChannelError::HandshakeTimeout(timeouts.handshake));
            }
            noise => noise?,
        };
        socket.silence = timeouts.silence;
        Ok(Self {
            socket,
            noise,
            keep_alive: timeouts.keep_alive,
            allowed: None,
            waited: Duration::ZERO,
            failure: None,
            plaintext: Vec::new(),
            ciphertext: Vec::new(),
        })
    }

    /// Gives the peer `allowed` in all for the sends and receives that follow, however busy it
    /// keeps the line. This party's own work in between does not count. `None` lifts the deadline.
    pub(crate) fn set_deadline(&mut self, allowed: Option<Duration>) {
        self.allowed = allowed;
        self.waited = Duration::ZERO;
    }

    /// Sends a message of any length.
    pub(crate) fn send(&mut self, message: &[u8]) -> Result<(), ChannelError> {
        self.timed(|channel| Frame::split(message).try_for_each(|frame| channel.write(frame)))
    }

    /// Waits for the next message. One longer than `max_length` is refused before it is allocated.
    pub(crate) fn receive(&mut self, max_length: usize) -> Result<Vec<u8>, ChannelError> {
        self.timed(|channel| {
            let mut assembler = Assembler::new(max_length);
            loop {
                if let Some(message) = assembler.push(channel.read()?)? {
                    return Ok(message);
                }
            }
        })
    }

    /// Runs `work` on this thread while another sends keep-alives.
    ///
    /// If the connection fails meanwhile, the result of `work` is still returned, and the next
    /// send or receive reports the failure.
    pub(crate) fn while_working<T>(&mut self, work: impl FnOnce() -> T) -> T {
        thread::scope(|scope| {
            // Dropped when `work` returns or unwinds, which wakes the other thread.
            let (_working, done) = mpsc::channel::<()>();
            scope.spawn(move || {
                while done.recv_timeout(self.keep_alive) == Err(RecvTimeoutError::Timeout) {
                    if let Err(error) = self.guarded(None, |this| this.write(Frame::KeepAlive)) {
                        self.failure = Some(error);
                        break;
                    }
                }
            });
            work()
        })
    }

    /// Ends the connection after a last [`send`](Self::send), waiting at most
    /// [`Timeouts::silence`] for the peer to end it too.
    ///
    /// Dropping a channel with keep-alives unread resets the connection, which can discard the
    /// message that is still on its way.
    pub(crate) fn close(mut self) {
        self.socket.shut_down(Shutdown::Write);
        self.socket.allow(Some(self.socket.silence));
        let _ = io::copy(&mut self.socket, &mut io::sink());
    }

    /// Runs `step`, and charges its time to the deadline.
    fn timed<T>(
        &mut self,
        step: impl FnOnce(&mut Self) -> Result<T, ChannelError>,
    ) -> Result<T, ChannelError> {
        let start = Instant::now();
        let left = self.allowed.map(|allowed| allowed.saturating_sub(self.waited));
        let outcome = self.guarded(left, step);
        self.waited += start.elapsed();
        outcome
    }

    /// Runs `step` for at most `left`. A failure may leave half a frame behind, so it is final.
    fn guarded<T>(
        &mut self,
        left: Option<Duration>,
        step: impl FnOnce(&mut Self) -> Result<T, ChannelError>,
    ) -> Result<T, ChannelError> {
        self.socket.allow(left);
        let outcome = self.failure.take().map_or_else(|| step(self), Err);
        outcome.map_err(|error| {
            self.failure = Some(ChannelError::Failed);
            self.socket.shut_down(Shutdown::Both);
            match self.allowed {
                _ if !error.is_timeout() => error,
                Some(allowed) if self.socket.is_past_deadline() => ChannelError::Deadline(allowed),
                _ => ChannelError::Silent(self.socket.silence),
            }
        })
    }

    fn write(&mut self, frame: Frame<'_>) -> Result<(), ChannelError> {
        frame.encode(&mut self.plaintext);
        let length = self.plaintext.len() + TAG_BYTES;
        self.ciphertext.resize(2 + length, 0);
        let (prefix, body) = self.ciphertext.split_at_mut(2);
        prefix.copy_from_slice(&(length as u16).to_be_bytes());
        self.noise.write_message(&self.plaintext, body)?;
        Ok(self.socket.write_all(&self.ciphertext)?)
    }

    fn read(&mut self) -> Result<Frame<'_>, ChannelError> {
        frame::read_ciphertext(&mut self.socket, &mut self.ciphertext)?;
        self.plaintext.resize(self.ciphertext.len(), 0);
        let length = self.noise.read_message(&self.ciphertext, &mut self.plaintext);
        let length = length.map_err(|_| ChannelError::Altered)?;
        Ok(Frame::decode(&self.plaintext[..length])?)
    }
}

/// Tries each address that `address` stands for.
fn dial(address: &str, timeout: Duration) -> io::Result<TcpStream> {
    let mut failure = io::Error::other("the name has no address");
    for address in address.to_socket_addrs()? {
        match TcpStream::connect_timeout(&address, timeout) {
            Ok(stream) => return Ok(stream),
            Err(error) => failure = error,
        }
    }
    Err(failure)
}
