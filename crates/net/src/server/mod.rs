//! The receiver's side of unions over TCP, for one sender after another.

pub(crate) mod acknowledgement;
mod gate;
mod guarded;
pub(crate) mod keyring;
mod lobby;
pub(crate) mod store;

use std::net::TcpListener;
use std::time::Duration;

use acknowledgement::ACKNOWLEDGEMENT;
pub use acknowledgement::hold_time;
use anyhow::{Context, ensure};
pub use gate::Gate;
pub use guarded::GuardedServer;
pub use keyring::Keyring;
pub use lobby::Identity;
use lobby::{Lobby, Visitor};
pub use store::Store;
use upsu::measure::{Meter, PartyStep};
use upsu::scheme::{AnyLhe, Bgv};
use upsu::{LheKind, Plan, Receiver, ReducedReceiver, Salvage, Seconds, SecretRng, Session, Step};

use crate::announcement::Announcement;
use crate::channel::{Channel, Timeouts, limit};
use crate::error::{Misuse, public};
use crate::{DEFAULT_TIMEOUT, Error, Event, Observer, notice};

/// How a [`Server`] behaves. The defaults are those of `upsu serve`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ServerOptions {
    /// How long a sender may be silent, from a second to a day.
    pub timeout: Duration,
    /// The longest that one sender may keep the server waiting in all. `None` takes it from the plan.
    pub deadline: Option<Duration>,
    /// Keep a clone, to end the process from another thread at a safe moment.
    pub gate: Gate,
    /// Who hears of the senders.
    pub observer: Observer,
}

impl Default for ServerOptions {
    fn default() -> Self {
        let (deadline, gate, observer) = Default::default();
        Self { timeout: DEFAULT_TIMEOUT, deadline, gate, observer }
    }
}

/// A receiver that takes senders from a queue. Dropping it closes the port, and sends away those who
/// wait.
///
/// It trusts its senders to follow the protocol. A [`GuardedServer`] need not.
pub struct Server {
    session: Session<Bgv, AnyLhe>,
    announcement: Announcement,
    store: Store,
    lobby: Lobby,
    options: ServerOptions,
}

/// A union that is on disk.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Stored<'a> {
    /// Whose it was.
    pub sender: &'a Identity,
    /// The plan that it ran under.
    pub plan: &'a Plan,
    /// How many items it added. The sender must not learn this.
    pub new_items: usize,
    /// How many there are now.
    pub all_items: usize,
    /// The times of the receiver's own steps. Those of the sender's are 0. The sender must not learn them.
    pub seconds: Seconds,
}

/// A sender whose Map has arrived.
struct Arrived {
    visitor: Visitor,
    receiver: ReducedReceiver<Bgv, AnyLhe>,
    mapped: Vec<u8>,
    meter: Meter,
}

impl Server {
    /// Starts to let senders queue. Every sender sees the plan, so its bounds must not depend on what
    /// earlier ones brought: [`Store::room_for`] gives a size that does not.
    pub fn new(
        listener: TcpListener,
        plan: &Plan,
        store: Store,
        keyring: Keyring,
        options: ServerOptions,
    ) -> Result<Self, Error> {
        store.check_room(plan.config())?;
        public(|| {
            ensure!(!plan.config().guarded, Misuse::GuardedPlan);
            ensure!(
                !store.folder().is_some_and(|folder| keyring.is_in(folder)),
                Misuse::StoreAmongSecrets
            );
            let (session, announcement) =
                (Session::for_plan(plan)?, Announcement::new(plan, store.rule()));
            let timeouts = Timeouts::with_silence(options.timeout);
            let lobby = Lobby::open(listener, keyring, timeouts, options.observer.clone())?;
            Ok(Self { session, announcement, store, lobby, options })
        })
    }

    /// The set so far.
    pub fn store(&self) -> &Store {
        &self.store
    }

    /// Serves senders until the union with one is stored. A sender that fails is only an [`Event`].
    ///
    /// Put all that depends on the new items into `on_stored`, such as a log line or a report. It runs
    /// while the acknowledgement is held back, so its time tells the sender nothing.
    pub fn serve_next<T>(
        &mut self,
        mut on_stored: impl FnMut(Stored<'_>) -> T,
    ) -> Result<T, Error> {
        self.store.check_room(self.session.plan().config())?;
        public(|| {
            loop {
                if let Some(arrived) = self.until_map()?
                    && let Some(result) = self.conclude(arrived, &mut on_stored)?
                {
                    return Ok(result);
                }
            }
        })
    }

    /// Takes the next sender as far as its Map. `None` if it fails.
    fn until_map(&self) -> anyhow::Result<Option<Arrived>> {
        let (session, observer) = (&self.session, &self.options.observer);
        // Fresh keys and a fresh salt, even after a sender that failed: it has seen the last.
        let (rng, mut meter) = (SecretRng::from_os()?, Meter::default());
        let (receiver, setup) =
            meter.time(PartyStep::ReceiverSetup, || Receiver::setup(session, rng))?;
        let receiver = observer.during(session, |begin| {
            begin(Step::Prepare);
            meter.time(PartyStep::Prepare, || receiver.prepare(self.store.packed()))
        })?;

        let mut visitor = self.lobby.next();
        let Visitor { channel, identity } = &mut visitor;
        let bytes = session.plan().report().bytes;
        channel
            .set_deadline(Some(self.options.deadline.unwrap_or(default_deadline(session.plan()))));
        let exchanged = public(|| {
            let mut greet = || {
                self.announcement.send(channel)?;
                channel.send(&setup)?;
                notice::receive(channel, limit(bytes.setup).saturating_sub(setup.len()))
            };
            let keys = greet().context("the sender did not take up the announcement")?;
            let encoded = channel.receive(limit(bytes.encode))?;
            let (receiver, reply) = channel.while_working(|| {
                observer.during(session, |begin| {
                    begin(Step::Reduce);
                    meter.time(PartyStep::Reduce, || receiver.reduce(&keys, &encoded))
                })
            })?;
            self.lobby.confirm(identity)?;
            channel.send(&reply)?;
            let mapped = channel.receive(limit(bytes.map))?;
            self.lobby.confirm(identity)?;
            Ok((receiver, mapped))
        });
        let exchanged =
            exchanged.inspect_err(|error| observer.tell(Event::Failed(identity, error)));
        Ok(exchanged.ok().map(|(receiver, mapped)| Arrived { visitor, receiver, mapped, meter }))
    }

    /// Union, the store, and the acknowledgement. `None` if Map has the wrong form, whatever it may
    /// decrypt to.
    fn conclude<T>(
        &mut self,
        arrived: Arrived,
        on_stored: impl FnOnce(Stored<'_>) -> T,
    ) -> anyhow::Result<Option<T>> {
        let Arrived { visitor: Visitor { mut channel, identity }, receiver, mapped, mut meter } =
            arrived;
        let Self { session, store, options: ServerOptions { gate, observer, .. }, .. } = self;
        let _no_stop_meanwhile = gate.close();
        let keep = |salvage: Salvage, seconds: Seconds| -> anyhow::Result<T> {
            if let Some(faults) = acknowledgement::describe_faults(&salvage.faults) {
                observer.tell(Event::Dropped(&identity, &faults));
            }
            let new_items = store.save(salvage.new_items)?;
            let all_items = store.packed().len();
            Ok(on_stored(Stored {
                sender: &identity,
                plan: session.plan(),
                new_items,
                all_items,
                seconds,
            }))
        };
        let union = || {
            let salvage = meter.time(PartyStep::Union, || receiver.salvage(&mapped));
            salvage.map(|salvage| keep(salvage, meter.seconds()))
        };
        let result = match acknowledgement::hold(&mut channel, session.plan(), union) {
            Ok(kept) => kept?,
            Err(malformed) => {
                observer.tell(Event::Failed(&identity, &Error::new(malformed)));
                return Ok(None);
            }
        };
        acknowledge(channel, &identity, observer);
        Ok(Some(result))
    }
}

/// Tells the sender that its items are safe, and ends the connection.
fn acknowledge(mut channel: Channel, sender: &Identity, observer: &Observer) {
    // A spent deadline must not keep that from the sender.
    channel.set_deadline(None);
    match channel.send(ACKNOWLEDGEMENT) {
        Ok(()) => channel.close(),
        Err(error) => observer.tell(Event::NotAcknowledged(sender, &Error::new(error))),
    }
}

/// A minute, the traffic at 100 kB/s, and the sender's work on a machine that is many times slower
/// than this one.
fn default_deadline(plan: &Plan) -> Duration {
    const SLOWER: f64 = 20.0;
    // Under Paillier it is never less than a tenth of a second for each item.
    let config = plan.config();
    let least = if config.lhe == LheKind::Paillier { config.sender_bound as u64 / 10 } else { 0 };
    let work = (SLOWER * plan.expected_seconds().sender()) as u64;
    Duration::from_secs(60 + plan.report().bytes.total() / 100_000 + work.max(least))
}
