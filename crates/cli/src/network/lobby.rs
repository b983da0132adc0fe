//! Where senders prove that they hold the secret, and wait for their turn.
//!
//! Each connection has a thread until the server takes it, so a stranger holds up nobody, and a
//! waiting sender gets keep-alives.

use std::collections::BTreeMap;
use std::net::{Shutdown, SocketAddr, TcpListener, TcpStream};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, mpsc};
use std::thread;
use std::time::Duration;

use anyhow::{Context, anyhow};

use crate::channel::{Channel, Timeouts};
use crate::output;
use crate::secret::Secret;

/// One more handshake ends the oldest, so idle connections cannot lock a sender out.
const MAX_HANDSHAKES: usize = 64;
/// One more sender is turned away.
const MAX_WAITING: usize = 64;
/// The pause after a failure to accept, such as for want of file descriptors.
const RETRY: Duration = Duration::from_millis(100);

/// A sender that holds the secret.
pub(crate) struct Visitor {
    pub(crate) channel: Channel,
    pub(crate) address: SocketAddr,
}

/// A place in the queue. The server uses it to tell the waiting thread where to hand its sender.
type Ticket = mpsc::Sender<mpsc::Sender<Visitor>>;

/// The queue of senders. Its threads end with the process.
pub(crate) struct Lobby(mpsc::Receiver<Ticket>);

struct Door {
    secret: Secret,
    timeouts: Timeouts,
    queue: mpsc::SyncSender<Ticket>,
    /// The connections that have not finished their handshake, by order of arrival.
    handshakes: Mutex<BTreeMap<u64, TcpStream>>,
}

impl Lobby {
    /// Starts to accept connections.
    pub(crate) fn open(listener: TcpListener, secret: Secret, timeouts: Timeouts) -> Self {
        let (queue, tickets) = mpsc::sync_channel(MAX_WAITING);
        let door = Arc::new(Door { secret, timeouts, queue, handshakes: Mutex::default() });
        thread::spawn(move || {
            for number in 0.. {
                if let Err(error) = door.clone().accept(&listener, number) {
                    output::tell(format_args!("warning: cannot accept a connection: {error}"));
                    thread::sleep(RETRY);
                }
            }
        });
        Self(tickets)
    }

    /// Waits for the sender whose turn it is.
    pub(crate) fn next(&self) -> anyhow::Result<Visitor> {
        let call = |ticket: Ticket| {
            let (desk, arrival) = mpsc::channel();
            ticket.send(desk).ok()?;
            arrival.recv().ok()
        };
        self.0.iter().find_map(call).context("the listener has stopped")
    }
}

impl Door {
    fn handshakes(&self) -> MutexGuard<'_, BTreeMap<u64, TcpStream>> {
        self.handshakes.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn accept(self: Arc<Self>, listener: &TcpListener, number: u64) -> std::io::Result<()> {
        let (stream, address) = listener.accept()?;
        let mut handshakes = self.handshakes();
        if handshakes.len() == MAX_HANDSHAKES
            && let Some((_, oldest)) = handshakes.pop_first()
        {
            let _ = oldest.shutdown(Shutdown::Both);
        }
        handshakes.insert(number, stream.try_clone()?);
        drop(handshakes);
        let attend = move || {
            if let Err(error) = self.attend(stream, address, number) {
                output::tell(format_args!("{address}: refused: {error}"));
            }
        };
        thread::Builder::new().spawn(attend).map(drop)
    }

    fn attend(&self, stream: TcpStream, address: SocketAddr, number: u64) -> anyhow::Result<()> {
        let channel = Channel::accept(stream, &self.secret, self.timeouts);
        self.handshakes().remove(&number);
        let mut channel = channel?;
        let (ticket, call) = mpsc::channel();
        self.queue.try_send(ticket).map_err(|_| anyhow!("there is no place in the queue"))?;
        if let Ok(desk) = channel.while_working(|| call.recv()) {
            let _ = desk.send(Visitor { channel, address });
        }
        Ok(())
    }
}
