//! A server whose set is in a [store](crate::store), and guarded.

use std::net::TcpListener;
use std::time::Duration;

use anyhow::{Context, ensure};
use upsu::guard::PreparedSet;
use upsu::measure::{Meter, PartyStep};
use upsu::{Plan, Receiver, SecretRng, Session, Step};

use super::acknowledgement::{at_fixed_time, quiet_time};
use super::lobby::{Lobby, Visitor};
use super::{Identity, Keyring, ServerOptions, Stored, default_deadline};
use crate::announcement::Announcement;
use crate::channel::{Channel, ChannelError, Timeouts, limit};
use crate::error::{Misuse, public};
use crate::request::{RequestError, TokenRequest};
use crate::store::GuardedStore;
use crate::store::admission::Denial;
use crate::store::database::StoreFault;
use crate::store::settings::Revision;
use crate::store::unions::{Agreement, Concluded, UnionId};
use crate::{Error, Event, notice};

/// How often an idle server looks for what other processes have changed in the store.
const WATCH: Duration = Duration::from_millis(250);

/// A receiver that is prepared once, and takes senders of any bound up to its own. Dropping it closes the
/// port. [The store's page](crate::store) has an example.
///
/// It acknowledges Map as soon as that is on disk, and before it decrypts it. Union follows, and the next
/// sender gets no answer until a fixed time after that began.
pub struct GuardedServer {
    /// The plan for the largest sender.
    largest: Plan,
    store: GuardedStore,
    /// The set as it stood at some revision of the store. `None` while it is over the bound.
    prepared: Option<(PreparedSet, Revision)>,
    lobby: Lobby,
    options: ServerOptions,
}

/// A union as far as Map, which has the right form.
struct Arrived {
    plan: Plan,
    label_names: Vec<String>,
    key: upsu::guard::GuardKey,
    /// The saved receiver.
    receiver: zeroize::Zeroizing<Vec<u8>>,
    mapped: Vec<u8>,
    meter: Meter,
}

impl GuardedServer {
    /// Prepares the store's set, and starts to let senders queue. `largest` is a plan for
    /// [the store's bounds](GuardedStore::bounds), from which each sender's follows.
    pub fn new(
        listener: TcpListener,
        largest: &Plan,
        store: GuardedStore,
        keyring: Keyring,
        options: ServerOptions,
    ) -> Result<Self, Error> {
        public(|| {
            store.check_largest(largest)?;
            ensure!(!keyring.holds_file(store.path()), Misuse::GuardedStoreAmongSecrets);
            let prepared = Some(store.prepare(largest)?);
            let timeouts = Timeouts::with_silence(options.timeout);
            let lobby = Lobby::open(listener, keyring, timeouts, options.observer.clone())?;
            Ok(Self { largest: largest.clone(), store, prepared, lobby, options })
        })
    }

    /// The size of the set, as the server last prepared it.
    pub fn all_items(&self) -> usize {
        self.prepared.as_ref().map_or(0, |(set, _)| set.len())
    }

    /// Serves senders until the union with one is stored. A sender that fails or is denied is only an
    /// [`Event`]. An error means that the store cannot be used, as on a full disk.
    ///
    /// Put all that depends on the new items into `on_stored`, such as a log line or a report. It runs
    /// within the fixed time, so the next sender cannot time it.
    pub fn serve_next<T>(
        &mut self,
        mut on_stored: impl FnMut(Stored<'_>) -> T,
    ) -> Result<T, Error> {
        public(|| {
            loop {
                // An idle server keeps up with the store. If the set has passed the bound, it goes on all the same,
                // and turns senders away.
                if let Err(error) = self.current_set()
                    && !error.is::<Denial>()
                {
                    return Err(error);
                }
                if let Some(visitor) = self.lobby.next_within(WATCH)
                    && let Some(result) = self.serve(visitor, &mut on_stored)?
                {
                    return Ok(result);
                }
            }
        })
    }

    /// The set as it now stands. It is prepared anew if another process has changed it.
    fn current_set(&mut self) -> anyhow::Result<&PreparedSet> {
        let revision = self.store.revision()?;
        // A stale set is freed before the next is built.
        let prepared = match self.prepared.take().filter(|&(_, own)| own == revision) {
            Some(prepared) => prepared,
            None => self.store.prepare(&self.largest)?,
        };
        Ok(&self.prepared.insert(prepared).0)
    }

    /// One union. `None` if it does not come about.
    fn serve<T>(
        &mut self,
        Visitor { mut channel, identity }: Visitor,
        on_stored: impl FnOnce(Stored<'_>) -> T,
    ) -> anyhow::Result<Option<T>> {
        let arrived = match self.until_map(&mut channel, &identity) {
            Ok(arrived) => arrived,
            Err(error) => return self.turn_away(channel, &identity, error).map(|()| None),
        };
        let Arrived { plan, label_names, key, receiver, mapped, meter } = arrived;
        let gate = self.options.gate.clone();
        let _no_stop_meanwhile = gate.close();
        let agreement =
            Agreement { partner: &identity.partner(), plan: &plan, label_names: &label_names };
        let id = match channel
            .while_working(|| self.store.keep_map(&agreement, &key, &receiver, &mapped))
        {
            Ok(id) => id,
            Err(error) => return self.turn_away(channel, &identity, error).map(|()| None),
        };
        drop((receiver, mapped));
        super::acknowledge(channel, &identity, &self.options.observer);

        // The clock starts only now. A sender that drags out its leave could otherwise push the work up to the
        // end of the fixed time, and see whether that was overrun.
        at_fixed_time(quiet_time(&plan), || self.conclude(id, &identity, &plan, meter, on_stored))
    }

    /// All from the announcement to Map.
    fn until_map(&mut self, channel: &mut Channel, sender: &Identity) -> anyhow::Result<Arrived> {
        let (deadline, observer) = (self.options.deadline, self.options.observer.clone());
        channel.set_deadline(Some(deadline.unwrap_or(default_deadline(&self.largest))));
        let TokenRequest { bound, label_names, blinded, .. } = self.greet(channel)?;

        let mut meter = Meter::default();
        let (session, key, receiver, setup) = channel.while_working(|| {
            let plan = self.largest.for_sender(bound, !label_names.is_empty())?;
            let key = self.store.admit(&sender.partner(), bound, self.largest.config())?;
            let (session, rng) = (Session::for_plan(&plan)?, SecretRng::from_os()?);
            let setup = || Receiver::setup_guarded(&session, &key, &blinded, rng);
            let (receiver, setup) = meter.time(PartyStep::ReceiverSetup, setup)?;
            anyhow::Ok((session, key, receiver, setup))
        })?;
        let (plan, bytes) = (session.plan().clone(), session.plan().report().bytes);
        if deadline.is_none() {
            channel.set_deadline(Some(default_deadline(&plan)));
        }
        Announcement::new(&plan, self.store.rule()).send(channel)?;
        channel.send(&setup)?;

        let keys = notice::receive(channel, limit(bytes.setup))
            .context("the sender did not take up its plan")?;
        let encoded = channel.receive(limit(bytes.encode))?;
        let (receiver, reply) =
            channel.while_working(|| {
                let set = meter.time(PartyStep::Prepare, || self.current_set())?;
                ensure!(*set.key() == key, Denial::Renewed);
                observer.during(&session, |begin| {
                    begin(Step::Reduce);
                    anyhow::Ok(meter.time(PartyStep::Reduce, || {
                        receiver.reduce_guarded(set, &keys, &encoded)
                    })?)
                })
            })?;
        self.lobby.confirm(sender)?;
        channel.send(&reply)?;

        let mapped = channel.receive(limit(bytes.map))?;
        self.lobby.confirm(sender)?;
        receiver.check_map(&mapped)?;
        Ok(Arrived { plan, label_names, key, receiver: receiver.save()?, mapped, meter })
    }

    /// Announces the largest bounds, and waits for a request within them.
    fn greet(&self, channel: &mut Channel) -> anyhow::Result<TokenRequest> {
        let (rule, largest) = (self.store.rule(), self.largest.config());
        let request =
            Announcement::of_bounds(largest, rule).send(channel).map_err(anyhow::Error::new);
        let request = request
            .and_then(|()| notice::receive(channel, TokenRequest::longest(largest.sender_bound)));
        let request = request.map_err(|error| {
            let context = match error.downcast_ref() {
                Some(ChannelError::Closed) => {
                    "the sender left at the announcement, so its upsu may be too old for a server with --store"
                }
                _ => "the sender did not take up the announcement",
            };
            error.context(context)
        })?;
        let request = TokenRequest::from_bytes(&request)?;
        request.check(rule, largest)?;
        Ok(request)
    }

    /// Ends a union before its acknowledgement. It passes on only an error of the store.
    fn turn_away(
        &self,
        channel: Channel,
        sender: &Identity,
        error: anyhow::Error,
    ) -> anyhow::Result<()> {
        if error.is::<StoreFault>() {
            notice::decline(channel, "it cannot use its store");
            return Err(error);
        }
        let of_request = error.downcast_ref().map(RequestError::to_string);
        let reason = error.downcast_ref().map(Denial::for_sender).or(of_request);
        let (observer, error) = (&self.options.observer, Error::new(error));
        match reason {
            Some(reason) => {
                observer.tell(Event::Refused(sender, &error));
                notice::decline(channel, &reason);
            }
            None => observer.tell(Event::Failed(sender, &error)),
        }
        Ok(())
    }

    /// All that depends on what Map decrypts to. Its work is padded to the sender's bound.
    fn conclude<T>(
        &mut self,
        id: UnionId,
        sender: &Identity,
        plan: &Plan,
        mut meter: Meter,
        on_stored: impl FnOnce(Stored<'_>) -> T,
    ) -> anyhow::Result<Option<T>> {
        let concluded = meter.time(PartyStep::Union, || self.store.conclude(id))?;
        let Some(Concluded { new_items, all_items, growth, faults, .. }) = concluded else {
            return Ok(None);
        };
        if let Some(faults) = faults {
            self.options.observer.tell(Event::Dropped(sender, &faults));
        }
        // Unless this union is all that has changed, the set keeps its old revision and is prepared anew.
        if let (Some((tokens, revision)), Some((set, own))) = (growth, &mut self.prepared)
            && revision.follows(*own)
        {
            let bound = plan.config().sender_bound;
            let added = meter.time(PartyStep::Prepare, || set.add(&tokens, bound));
            *own = added.map_or(*own, |()| revision);
        }
        Ok(Some(on_stored(Stored { sender, plan, new_items, all_items, seconds: meter.seconds() })))
    }
}
