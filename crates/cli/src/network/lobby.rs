//! Where senders prove that they hold a secret, and wait for their turn.
//!
//! Each connection has a thread until the server takes it, so a stranger holds up nobody, and a
//! waiting sender gets keep-alives.

use std::collections::{BTreeMap, VecDeque};
use std::fmt;
use std::net::{Shutdown, SocketAddr, TcpListener, TcpStream};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError, mpsc};
use std::thread;
use std::time::Duration;

use super::keyring::{Holder, Keyring};
use super::log;
use crate::channel::{Channel, Timeouts};

/// One more handshake ends the oldest, so idle connections cannot lock a sender out.
const MAX_HANDSHAKES: usize = 64;
/// One more sender is turned away.
const MAX_WAITING: usize = 64;
/// How often a waiting sender's connection is looked at.
const WATCH: Duration = Duration::from_millis(100);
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

/// A place in the queue.
struct Ticket {
    /// The number of its connection.
    number: u64,
    /// The server uses this to tell the waiting thread where to hand its sender.
    call: mpsc::Sender<mpsc::Sender<Visitor>>,
}

/// The queue of senders. Its threads end with the process.
pub(crate) struct Lobby {
    door: Arc<Door>,
}

struct Door {
    keyring: Keyring,
    timeouts: Timeouts,
    queue: Mutex<VecDeque<Ticket>>,
    /// Tells the server that the queue has grown.
    arrival: Condvar,
    /// The connections that have not finished their handshake, by order of arrival.
    handshakes: Mutex<BTreeMap<u64, TcpStream>>,
}

impl Lobby {
    /// Starts to accept connections.
    pub(crate) fn open(listener: TcpListener, keyring: Keyring, timeouts: Timeouts) -> Self {
        let (queue, arrival, handshakes) = Default::default();
        let door = Arc::new(Door { keyring, timeouts, queue, arrival, handshakes });
        let lobby = Self { door: door.clone() };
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
    pub(crate) fn next(&self) -> Visitor {
        loop {
            let (desk, arrival) = mpsc::channel();
            // If the sender has just left, its thread drops the desk and nothing arrives.
            let _ = self.door.first_ticket().call.send(desk);
            let Ok(visitor) = arrival.recv() else { continue };
            match self.confirm(&visitor.identity) {
                Ok(()) => return visitor,
                Err(error) => log::event(format_args!("{}: refused: {error:#}", visitor.identity)),
            }
        }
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

    fn queue(&self) -> MutexGuard<'_, VecDeque<Ticket>> {
        self.queue.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Waits until the queue has a ticket, and takes it out.
    fn first_ticket(&self) -> Ticket {
        let mut queue = self.queue();
        loop {
            match queue.pop_front() {
                Some(ticket) => return ticket,
                None => queue = self.arrival.wait(queue).unwrap_or_else(PoisonError::into_inner),
            }
        }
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
                Ok(visitor) => self.queue_up(visitor, number),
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

    /// Keeps the sender's place until the server calls it, or until it leaves.
    fn queue_up(&self, mut visitor: Visitor, number: u64) {
        let (call, called) = mpsc::channel();
        let (identity, mut queue) = (&visitor.identity, self.queue());
        if queue.len() == MAX_WAITING {
            drop(queue);
            return log::event(format_args!("{identity}: refused: there is no place in the queue"));
        }
        queue.push_back(Ticket { number, call });
        drop(queue);
        self.arrival.notify_one();
        log::event(format_args!("{identity}: connected"));
        loop {
            if let Ok(desk) = called.recv_timeout(WATCH) {
                return drop(desk.send(visitor));
            }
            if let Err(error) = visitor.channel.stay() {
                self.queue().retain(|ticket| ticket.number != number);
                let cause = format_args!("it left the queue: {error}");
                return log::event(format_args!(
                    "{identity}: failed, and nothing changed: {cause}"
                ));
            }
        }
    }
}
