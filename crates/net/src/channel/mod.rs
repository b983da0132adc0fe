//! Encrypted, authenticated messages over TCP between two holders of a [`Secret`].
//!
//! An eavesdropper sees the lengths of the messages and when they are sent. Three clocks bound
//! every wait: one on the handshake, one on silence, and an optional deadline for a peer that is
//! never silent but never done.

mod error;
pub(crate) mod frame;
mod handshake;
mod socket;
#[cfg(test)]
mod tests;

use std::io::{self, Read, Write};
use std::net::{Shutdown, TcpStream, ToSocketAddrs};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use snow::TransportState;

use crate::secret::Secret;
pub(crate) use error::ChannelError;
use frame::{Assembler, Frame, TAG_BYTES};
use socket::{Arrived, Socket};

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
            silence: crate::DEFAULT_TIMEOUT,
            keep_alive: Duration::from_secs(3),
        }
    }
}

impl Timeouts {
    /// The clocks for a party that bears so much `silence`, of at least a second and at most a day.
    pub(crate) fn with_silence(silence: Duration) -> Self {
        let (usual, silence) =
            (Self::default(), silence.clamp(Duration::from_secs(1), Duration::from_hours(24)));
        Self { silence, keep_alive: usual.keep_alive.min(silence / 10), ..usual }
    }
}

/// A planned length as a limit for receiving.
pub(crate) fn limit(bytes: u64) -> usize {
    bytes.try_into().unwrap_or(usize::MAX)
}

/// An open connection to a peer that has proved that it holds the secret. Any error ends it.
pub(crate) struct Channel {
    socket: Socket,
    noise: TransportState,
    keep_alive: Duration,
    /// Keep-alives fall due at whole intervals from the handshake. Counted from the start of some
    /// work, they would tell the peer when the work before it ended.
    next_keep_alive: Instant,
    /// The most that sending and receiving may take, and what they have taken of it.
    allowed: Option<Duration>,
    waited: Duration,
    /// What the next call must report.
    failure: Option<ChannelError>,
    plaintext: Vec<u8>,
    ciphertext: Vec<u8>,
}

/// Reads from a channel's socket, and sends keep-alives as long as bytes arrive.
///
/// A peer that has handed its message to the network waits for an answer, while a slow link may
/// take minutes to deliver it.
struct Answering<'a>(&'a mut Channel);

impl Read for Answering<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.0.socket.read(buffer)?;
        // What has already arrived can still be read, so a failure waits for the next call.
        if self.0.failure.is_none() {
            self.0.failure = self.0.keep_alive_if_due().err();
        }
        Ok(count)
    }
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
        let initiate = |socket: &mut _| Ok((handshake::initiate(socket, secret)?, ()));
        Ok(Self::open(stream, timeouts, initiate)?.0)
    }

    /// Answers a connection that a listener has accepted, and tells which of the `secrets` the
    /// peer holds.
    ///
    /// A stranger can keep this waiting for [`Timeouts::handshake`], so a server calls it off the
    /// thread that accepts.
    pub(crate) fn accept(
        stream: TcpStream,
        secrets: &[&Secret],
        timeouts: Timeouts,
    ) -> Result<(Self, usize), ChannelError> {
        Self::open(stream, timeouts, |socket| handshake::respond(socket, secrets))
    }

    fn open<T>(
        stream: TcpStream,
        timeouts: Timeouts,
        handshake: impl FnOnce(&mut Socket) -> Result<(TransportState, T), ChannelError>,
    ) -> Result<(Self, T), ChannelError> {
        let mut socket = Socket::new(stream, timeouts.handshake)?;
        socket.allow(Some(timeouts.handshake));
        let (noise, learnt) = match handshake(&mut socket) {
            Err(error) if error.is_timeout() => {
                return Err(ChannelError::HandshakeTimeout(timeouts.handshake));
            }
            outcome => outcome?,
        };
        socket.silence = timeouts.silence;
        let channel = Self {
            socket,
            noise,
            keep_alive: timeouts.keep_alive,
            next_keep_alive: Instant::now() + timeouts.keep_alive,
            allowed: None,
            waited: Duration::ZERO,
            failure: None,
            plaintext: Vec::new(),
            ciphertext: Vec::new(),
        };
        Ok((channel, learnt))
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
            let (mut assembler, mut ciphertext) = (Assembler::new(max_length), Vec::new());
            loop {
                // Keep-alives get no answer, or two parties that both wait would never time out.
                if assembler.is_midway() {
                    frame::read_ciphertext(&mut Answering(channel), &mut ciphertext)?;
                } else {
                    frame::read_ciphertext(&mut channel.socket, &mut ciphertext)?;
                }
                if let Some(message) = assembler.push(channel.decrypt(&ciphertext)?)? {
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
            // If no thread can be had, work that is shorter than the peer's patience still succeeds.
            let _ = thread::Builder::new().spawn_scoped(scope, move || {
                while done.recv_timeout(self.until_keep_alive()) == Err(RecvTimeoutError::Timeout) {
                    if let Err(error) = self.guarded(None, Self::keep_alive_if_due) {
                        self.failure = Some(error);
                        break;
                    }
                }
            });
            work()
        })
    }

    /// For a party that has nothing to send or receive yet: sends a keep-alive if one is due, and
    /// fails if the peer has left. It does not wait for the peer.
    pub(crate) fn stay(&mut self) -> Result<(), ChannelError> {
        self.guarded(None, |channel| {
            if channel.socket.take_in()? == Arrived::End {
                return Err(ChannelError::Closed);
            }
            channel.keep_alive_if_due()
        })
    }

    /// Ends the connection after a last [`send`](Self::send), waiting at most
    /// [`Timeouts::silence`] for the peer to end it too.
    ///
    /// Dropping a channel with keep-alives unread resets the connection, which can discard the
    /// message that is still on its way.
    pub(crate) fn close(self) {
        let silence = self.socket.silence;
        self.close_within(silence);
    }

    /// The same with another limit on the wait.
    pub(crate) fn close_within(mut self, patience: Duration) {
        self.socket.shut_down(Shutdown::Write);
        self.socket.allow(Some(patience));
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

    fn until_keep_alive(&self) -> Duration {
        self.next_keep_alive.saturating_duration_since(Instant::now())
    }

    fn keep_alive_if_due(&mut self) -> Result<(), ChannelError> {
        if !self.until_keep_alive().is_zero() {
            return Ok(());
        }
        while self.until_keep_alive().is_zero() {
            self.next_keep_alive += self.keep_alive;
        }
        self.write(Frame::KeepAlive)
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

    fn decrypt(&mut self, ciphertext: &[u8]) -> Result<Frame<'_>, ChannelError> {
        self.plaintext.resize(ciphertext.len(), 0);
        let length = self.noise.read_message(ciphertext, &mut self.plaintext);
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
