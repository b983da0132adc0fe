//! Where senders prove that they hold a secret, and wait for their turn.
//!
//! Each connection has a thread until the server takes it, so a stranger holds up nobody, and a
//! waiting sender gets keep-alives.

use std::collections::{BTreeMap, VecDeque};
use std::fmt;
use std::io;
use std::net::{Ipv4Addr, Ipv6Addr, Shutdown, SocketAddr, TcpListener, TcpStream};
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError, mpsc};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use super::keyring::{Holder, Keyring};
use crate::channel::{Channel, Timeouts};
use crate::error::public;
use crate::store::admission::Partner;
use crate::{Error, Event, Observer};
use anyhow::anyhow;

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

/// Who a sender is. It is displayed as `NAME at ADDRESS`, or as the address alone.
#[derive(Clone, Debug)]
pub struct Identity {
    holder: Arc<Holder>,
    address: SocketAddr,
}

impl Identity {
    /// The name of its secret's file, if each sender has its own.
    pub fn name(&self) -> Option<&str> {
        (!self.holder.is_shared).then_some(&self.holder.name)
    }

    /// Where it connected from.
    pub fn address(&self) -> SocketAddr {
        self.address
    }

    pub(crate) fn partner(&self) -> Partner {
        self.holder.partner()
    }
}

impl fmt::Display for Identity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.name() {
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

/// The queue of senders. Its threads end when it is dropped.
pub(crate) struct Lobby {
    door: Arc<Door>,
    address: SocketAddr,
    /// The thread that accepts connections.
    porter: Option<JoinHandle<()>>,
}

struct Door {
    keyring: Keyring,
    timeouts: Timeouts,
    observer: Observer,
    is_closed: AtomicBool,
    queue: Mutex<VecDeque<Ticket>>,
    /// Tells the server that the queue has grown.
    arrival: Condvar,
    /// The connections that have not finished their handshake, by order of arrival.
    handshakes: Mutex<BTreeMap<u64, TcpStream>>,
}

impl Lobby {
    /// Starts to accept connections.
    pub(crate) fn open(
        listener: TcpListener,
        keyring: Keyring,
        timeouts: Timeouts,
        observer: Observer,
    ) -> io::Result<Self> {
        listener.set_nonblocking(false)?;
        let (is_closed, queue, arrival, handshakes) = Default::default();
        let door =
            Arc::new(Door { keyring, timeouts, observer, is_closed, queue, arrival, handshakes });
        let (address, own_door) = (listener.local_addr()?, door.clone());
        let porter = thread::Builder::new().spawn(move || {
            for number in (0..).take_while(|_| !door.is_closed.load(SeqCst)) {
                if let Err(error) = door.clone().accept(&listener, number) {
                    door.observer.warn(format_args!("cannot accept a connection: {error}"));
                    thread::sleep(RETRY);
                }
            }
        })?;
        Ok(Self { door: own_door, address, porter: Some(porter) })
    }

    /// Waits for the sender whose turn it is.
    pub(crate) fn next(&self) -> Visitor {
        loop {
            if let Some(visitor) = self.next_within(Duration::from_hours(1)) {
                return visitor;
            }
        }
    }

    /// The same, or `None` if none comes in time, or the first has just left or been shut out.
    pub(crate) fn next_within(&self, patience: Duration) -> Option<Visitor> {
        let (desk, arrival) = mpsc::channel();
        // If the sender has just left, its thread drops the desk and nothing arrives.
        let _ = self.door.first_ticket(patience)?.call.send(desk);
        let visitor: Visitor = arrival.recv().ok()?;
        match public(|| self.confirm(&visitor.identity)) {
            Ok(()) => Some(visitor),
            Err(error) => {
                self.door.observer.tell(Event::Refused(&visitor.identity, &error));
                None
            }
        }
    }

    /// Fails if the sender has been shut out since its handshake.
    pub(crate) fn confirm(&self, identity: &Identity) -> anyhow::Result<()> {
        self.door.keyring.confirm(&identity.holder)
    }
}

impl Drop for Lobby {
    fn drop(&mut self) {
        self.door.is_closed.store(true, SeqCst);
        // Only a connection wakes the porter.
        let mut own = self.address;
        if own.ip().is_unspecified() {
            own.set_ip(if own.is_ipv4() {
                Ipv4Addr::LOCALHOST.into()
            } else {
                Ipv6Addr::LOCALHOST.into()
            });
        }
        if TcpStream::connect_timeout(&own, RETRY).is_ok() {
            self.porter.take().map(JoinHandle::join);
        }
    }
}

impl Door {
    fn handshakes(&self) -> MutexGuard<'_, BTreeMap<u64, TcpStream>> {
        self.handshakes.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn queue(&self) -> MutexGuard<'_, VecDeque<Ticket>> {
        self.queue.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Waits for the queue to have a ticket, and takes it out.
    fn first_ticket(&self, patience: Duration) -> Option<Ticket> {
        let waited =
            self.arrival.wait_timeout_while(self.queue(), patience, |queue| queue.is_empty());
        waited.unwrap_or_else(PoisonError::into_inner).0.pop_front()
    }

    fn accept(self: Arc<Self>, listener: &TcpListener, number: u64) -> io::Result<()> {
        let (stream, address) = listener.accept()?;
        if self.is_closed.load(SeqCst) {
            return Ok(());
        }
        let mut handshakes = self.handshakes();
        if handshakes.len() == MAX_HANDSHAKES
            && let Some((_, oldest)) = handshakes.pop_first()
        {
            let _ = oldest.shutdown(Shutdown::Both);
        }
        handshakes.insert(number, stream.try_clone()?);
        drop(handshakes);
        let attend = move || {
            let visitor = public(|| self.identify(stream, address));
            self.handshakes().remove(&number);
            match visitor {
                Ok(visitor) => self.queue_up(visitor, number),
                Err(error) => self.observer.tell(Event::Stranger(address, &error)),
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
            let cause = Error::new(anyhow!("there is no place in the queue"));
            return self.observer.tell(Event::Refused(identity, &cause));
        }
        queue.push_back(Ticket { number, call });
        drop(queue);
        self.arrival.notify_one();
        self.observer.tell(Event::Connected(identity));
        while !self.is_closed.load(SeqCst) {
            if let Ok(desk) = called.recv_timeout(WATCH) {
                return drop(desk.send(visitor));
            }
            if let Err(error) = visitor.channel.stay() {
                self.queue().retain(|ticket| ticket.number != number);
                let cause = Error::new(anyhow::Error::new(error).context("it left the queue"));
                return self.observer.tell(Event::Failed(identity, &cause));
            }
        }
    }
}
