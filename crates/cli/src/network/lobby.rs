//! Where senders prove that they hold a secret, and wait for their turn.
//!
//! Each connection has a thread until the server takes it, so a stranger holds up nobody, and a
//! waiting sender gets keep-alives.

use std::collections::BTreeMap;
use std::fmt;
use std::net::{Shutdown, SocketAddr, TcpListener, TcpStream};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, mpsc};
use std::thread;
use std::time::Duration;

use anyhow::bail;

use super::keyring::{Holder, Keyring};
use super::log;
use crate::channel::{Channel, Timeouts};

/// One more handshake ends the oldest, so idle connections cannot lock a sender out.
const MAX_HANDSHAKES: usize = 64;
/// One more sender is turned away.
const MAX_WAITING: usize = 64;
/// The pause after a failure to accept, such as for want of file descriptors.
const RETRY: Duration = Duration::from_millis(100);

/// A sender that holds a secret.
pub(crate) struct Visitor {
    pub(crate) channel: Channel,
    pub(crate) identity: Identity,
}

/// Who a sender is. It is displayed as in the log.
pub(crate) struct Identity {
    pub(crate) holder: Arc<Holder>,
    pub(crate) address: SocketAddr,
}

impl fmt::Display for Identity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.holder.name {
            Some(name) => write!(f, "{name} at {}", self.address),
            None => write!(f, "{}", self.address),
        }
    }
}

/// A place in the queue. The server uses it to tell the waiting thread where to hand its sender.
type Ticket = mpsc::Sender<mpsc::Sender<Visitor>>;

/// The queue of senders. Its threads end with the process.
pub(crate) struct Lobby {
    tickets: mpsc::Receiver<Ticket>,
    door: Arc<Door>,
}

struct Door {
    keyring: Keyring,
    timeouts: Timeouts,
    queue: mpsc::SyncSender<Ticket>,
    /// The connections that have not finished their handshake, by order of arrival.
    handshakes: Mutex<BTreeMap<u64, TcpStream>>,
}

impl Lobby {
    /// Starts to accept connections.
    pub(crate) fn open(listener: TcpListener, keyring: Keyring, timeouts: Timeouts) -> Self {
        let (queue, tickets) = mpsc::sync_channel(MAX_WAITING);
        let door = Arc::new(Door { keyring, timeouts, queue, handshakes: Mutex::default() });
        let lobby = Self { tickets, door: door.clone() };
        thread::spawn(move || {
            for number in 0.. {
                if let Err(error) = door.clone().accept(&listener, number) {
                    log::event(format_args!("warning: cannot accept a connection: {error}"));
                    thread::sleep(RETRY);
                }
            }
        });
        lobby
    }

    /// Waits for the sender whose turn it is.
    pub(crate) fn next(&self) -> anyhow::Result<Visitor> {
        let call = |ticket: Ticket| {
            let (desk, arrival) = mpsc::channel();
            ticket.send(desk).ok()?;
            arrival.recv().ok()
        };
        for visitor in self.tickets.iter().filter_map(call) {
            match self.confirm(&visitor.identity) {
                Ok(()) => return Ok(visitor),
                Err(error) => log::event(format_args!("{}: refused: {error:#}", visitor.identity)),
            }
        }
        bail!("the listener has stopped")
    }

    /// Fails if the sender has been shut out since its handshake.
    pub(crate) fn confirm(&self, identity: &Identity) -> anyhow::Result<()> {
        self.door.keyring.confirm(&identity.holder)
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
            let visitor = self.identify(stream, address);
            self.handshakes().remove(&number);
            match visitor {
                Ok(visitor) => self.queue_up(visitor),
                Err(error) => log::event(format_args!("{address}: refused: {error:#}")),
            }
        };
        thread::Builder::new().spawn(attend).map(drop)
    }

    fn identify(&self, stream: TcpStream, address: SocketAddr) -> anyhow::Result<Visitor> {
        let holders = self.keyring.holders()?;
        let secrets: Vec<_> = holders.iter().map(|holder| &holder.secret).collect();
        let (channel, position) = Channel::accept(stream, &secrets, self.timeouts)?;
        Ok(Visitor { channel, identity: Identity { holder: holders[position].clone(), address } })
    }

    fn queue_up(&self, mut visitor: Visitor) {
        let (ticket, call) = mpsc::channel();
        let identity = &visitor.identity;
        if self.queue.try_send(ticket).is_err() {
            return log::event(format_args!("{identity}: refused: there is no place in the queue"));
        }
        log::event(format_args!("{identity}: connected"));
        if let Ok(desk) = visitor.channel.while_working(|| call.recv()) {
            let _ = desk.send(visitor);
        }
    }
}
