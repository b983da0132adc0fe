//! A TCP stream on which no read or write waits for ever.

use std::collections::VecDeque;
use std::io::{self, ErrorKind, Read, Write};
use std::net::{Shutdown, TcpStream};
use std::time::{Duration, Instant};

/// How often a blocked write looks for signs of life.
const WRITE_POLL: Duration = Duration::from_millis(50);
/// The most that a blocked write takes in: days of keep-alives.
const MAX_INBOX: usize = 1 << 20;

/// Fails with [`ErrorKind::TimedOut`] after `silence` without progress, or at the deadline.
pub(super) struct Socket {
    stream: TcpStream,
    /// What has been taken in, and not read yet.
    inbox: VecDeque<u8>,
    pub(super) silence: Duration,
    deadline: Option<Instant>,
}

/// What a look at the stream has found.
#[derive(PartialEq, Eq)]
pub(super) enum Arrived {
    Nothing,
    Bytes,
    /// The peer has closed its side.
    End,
}

impl Socket {
    pub(super) fn new(stream: TcpStream, silence: Duration) -> io::Result<Self> {
        stream.set_nonblocking(false)?;
        stream.set_nodelay(true)?;
        stream.set_write_timeout(Some(WRITE_POLL))?;
        Ok(Self { stream, inbox: VecDeque::new(), silence, deadline: None })
    }

    #[cfg(test)]
    pub(super) fn stream(&self) -> &TcpStream {
        &self.stream
    }

    /// Sets the deadline to `allowed` from now, or lifts it.
    pub(super) fn allow(&mut self, allowed: Option<Duration>) {
        self.deadline = allowed.and_then(|allowed| Instant::now().checked_add(allowed));
    }

    pub(super) fn is_past_deadline(&self) -> bool {
        self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }

    pub(super) fn shut_down(&self, how: Shutdown) {
        let _ = self.stream.shutdown(how);
    }

    /// How much longer to wait for a peer that was last heard at `heard`.
    fn patience(&self, heard: Instant) -> io::Result<Duration> {
        let mut left = self.silence.saturating_sub(heard.elapsed());
        if let Some(deadline) = self.deadline {
            left = left.min(deadline.saturating_duration_since(Instant::now()));
        }
        if left.is_zero() { Err(ErrorKind::TimedOut.into()) } else { Ok(left) }
    }

    /// Moves what has arrived to the inbox, without waiting.
    pub(super) fn take_in(&mut self) -> io::Result<Arrived> {
        if self.inbox.len() >= MAX_INBOX {
            return Ok(Arrived::Nothing);
        }
        let mut buffer = [0; 4096];
        self.stream.set_nonblocking(true)?;
        let read = self.stream.read(&mut buffer);
        self.stream.set_nonblocking(false)?;
        match read {
            Ok(0) => Ok(Arrived::End),
            Ok(count) => {
                self.inbox.extend(&buffer[..count]);
                Ok(Arrived::Bytes)
            }
            Err(error) if is_transient(&error) => Ok(Arrived::Nothing),
            Err(error) => Err(error),
        }
    }
}

fn is_transient(error: &io::Error) -> bool {
    use ErrorKind::{Interrupted, TimedOut, WouldBlock};
    matches!(error.kind(), Interrupted | TimedOut | WouldBlock)
}

impl Read for Socket {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if !self.inbox.is_empty() {
            return self.inbox.read(buffer);
        }
        let heard = Instant::now();
        loop {
            self.stream.set_read_timeout(Some(self.patience(heard)?))?;
            match self.stream.read(buffer) {
                Err(error) if is_transient(&error) => {}
                read => return read,
            }
        }
    }
}

impl Write for Socket {
    /// A peer that computes reads nothing, so a long message blocks. Its keep-alives count as
    /// progress here just as they do in a read.
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let mut heard = Instant::now();
        loop {
            self.patience(heard)?;
            match self.stream.write(bytes) {
                Err(error) if is_transient(&error) => {}
                written => return written,
            }
            if self.take_in()? == Arrived::Bytes {
                heard = Instant::now();
            }
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
