//! The receiver's steps with a [store](crate::store), which takes the place of its state and its set's file.

use std::path::Path;
use std::sync::Arc;

use anyhow::{Context, anyhow};
use upsu::{Plan, Receiver, ReducedReceiver, SecretRng, Session};
use upsu_sets::output::Output;

use super::format::{Digest, Message, Step};
use super::turn::{Input, OutOfTurn};
use super::{Written, check_memory, files};
use crate::announcement::Announcement;
use crate::error::{Misuse, public};
use crate::request::TokenRequest;
use crate::server::keyring::Holder;
use crate::store::GuardedStore;
use crate::store::admission::{Denial, Partner};
use crate::store::by_files::{Letter, Progress, Stray};
use crate::store::unions::{Agreement, Concluded};
use crate::{Error, Event, Keyring, memory_limit};

/// A receiver that answers [requests](super::Party::request). Any number of unions may be under way, beside a
/// server and while the list changes.
///
/// A step that was killed can be taken again, and gives the same result.
pub struct GuardedReceiver {
    store: GuardedStore,
    keyring: Keyring,
}

/// A union by files whose items are in the store.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Joined {
    /// The name of the sender's secret's file.
    pub sender: String,
    /// The sender's plan.
    pub plan: Plan,
    /// How many items it added. The sender must not learn this.
    pub new_items: usize,
    /// How many there are now.
    pub all_items: usize,
}

/// The request of a sender that holds a secret.
pub struct Requested {
    signed: Signed,
    request: TokenRequest,
}

impl Requested {
    /// Reads message 0. It needs no store, so a wrong file can be refused before that is changed.
    pub fn read(input: &Path, keyring: &Keyring) -> Result<Self, Error> {
        public(|| {
            let signed = Signed::read(Step::Setup, input, keyring, None)?;
            let [request] = signed.input.parts()?;
            Ok(Self { request: TokenRequest::from_bytes(request)?, signed })
        })
    }
}

/// A message, and the holder of the secret that it was made with.
struct Signed {
    input: Input,
    holder: Arc<Holder>,
    partner: Partner,
}

impl Signed {
    /// Reads the message that `step` takes, with whichever secret it was made with. The `store` has the plan that
    /// bounds its length.
    fn read(
        step: Step,
        path: &Path,
        keyring: &Keyring,
        store: Option<&GuardedStore>,
    ) -> anyhow::Result<Self> {
        let holders = keyring.holders()?;
        let secrets: Vec<_> = holders.iter().map(|holder| &holder.secret).collect();
        let plan = |which: usize, answers: Digest| {
            store.map(|store| store.plan_awaiting(&holders[which].partner(), answers)).transpose()
        };
        let circuits = store.map_or(&[][..], |store| &store.options().circuits);
        let (message, name, which) = files::read_message(path, &secrets, circuits, plan)?;
        OutOfTurn::check_taker(step, &message, path)?;
        let (holder, partner) = (holders[which].clone(), holders[which].partner());
        Ok(Self { input: Input { message, name }, holder, partner })
    }

    fn letter(&self) -> Letter<'_> {
        Letter {
            partner: &self.partner,
            name: self.input.name,
            answers: self.input.message.answers,
        }
    }

    /// The file of the message that answers it.
    fn answer(&self, step: Step, parts: Vec<Vec<u8>>) -> anyhow::Result<Vec<u8>> {
        Message { step, answers: self.input.name, parts }.seal(&self.holder.secret)
    }
}

impl GuardedReceiver {
    /// A receiver for the senders whose secrets are in the `keyring`.
    pub fn new(store: GuardedStore, keyring: Keyring) -> Result<Self, Error> {
        match keyring.holds_file(store.path()) {
            true => Err(Error::new(Misuse::GuardedStoreAmongSecrets)),
            false => Ok(Self { store, keyring }),
        }
    }

    /// Step 1: charges the request to its sender's budget, evaluates it, and writes that to `out`
    /// with the sender's plan. `largest` is a plan for [the store's bounds](GuardedStore::bounds).
    pub fn setup(
        &self,
        largest: &Plan,
        requested: &Requested,
        out: &Output,
    ) -> Result<Written, Error> {
        public(|| {
            self.check_output(out)?;
            self.store.check_largest(largest)?;
            let Requested { signed, request } = requested;
            request.check(self.store.rule(), largest.config())?;

            let TokenRequest { bound, label_names, blinded, rule } = request;
            let plan = &largest.for_sender(*bound, !label_names.is_empty())?;
            self.tell(Event::Agreed(plan));
            let agreement = Agreement { partner: &signed.partner, plan, label_names };
            let (session, rng) = (Session::for_plan(plan)?, SecretRng::from_os()?);
            let opened =
                self.store.open_union(&signed.letter(), &agreement, largest.config(), |key| {
                    let (receiver, setup) = Receiver::setup_guarded(&session, key, blinded, rng)?;
                    let parts = vec![Announcement::new(plan, *rule).to_bytes(), setup];
                    Ok(Progress {
                        party: receiver.save()?,
                        message: signed.answer(Step::Setup, parts)?,
                    })
                });
            let (message, is_repeat) = opened.with_context(|| signed.partner.name.clone())?;
            self.publish(Step::Setup, &message, is_repeat, out)
        })
    }

    /// Step 3: answers the sender's encrypted set, with the store's set as it now stands.
    pub fn reduce(&self, input: &Path, out: &Output) -> Result<Written, Error> {
        public(|| {
            self.check_output(out)?;
            let signed = Signed::read(Step::Reduce, input, &self.keyring, Some(&self.store))?;
            let mut union = self.store.find_union(&signed.letter())?;
            if !union.is_repeat {
                check_memory(union.plan.report().memory_bytes, memory_limit())?;
                let ([keys, encoded], session) =
                    (signed.input.parts()?, Session::for_plan(&union.plan)?);
                let receiver =
                    Receiver::restore(&session, &union.progress.party, SecretRng::from_os()?)?;
                let progress = self.store.options().observer.during(&session, |begin| {
                    begin(upsu::Step::Prepare);
                    let (set, _) = self.store.prepare(&union.plan).map_err(explain_outgrown)?;
                    begin(upsu::Step::Reduce);
                    let (receiver, reply) = receiver.reduce_guarded(&set, keys, encoded)?;
                    let message = signed.answer(Step::Reduce, vec![reply])?;
                    anyhow::Ok(Progress { party: receiver.save()?, message })
                })?;
                union = self.store.advance_union(&signed.letter(), Step::Reduce, progress)?;
            }
            self.publish(Step::Reduce, &union.progress.message, union.is_repeat, out)
        })
    }

    /// Step 5: adds the new items to the store.
    pub fn union(&self, input: &Path) -> Result<Joined, Error> {
        public(|| {
            let signed = Signed::read(Step::Union, input, &self.keyring, Some(&self.store))?;
            let mut union = self.store.find_union(&signed.letter())?;
            if union.is_repeat {
                self.tell(Event::Repeated);
            } else {
                let ([mapped], session) = (signed.input.parts()?, Session::for_plan(&union.plan)?);
                let Progress { party, .. } = union.progress;
                ReducedReceiver::restore(&session, &party, SecretRng::from_os()?)?
                    .check_map(mapped)?;
                let progress = Progress { party, message: mapped.clone() };
                union = self.store.advance_union(&signed.letter(), Step::Map, progress)?;
            }
            let Concluded { sender, new_items, all_items, faults, .. } =
                self.store.conclude(union.id)?.ok_or(Stray::Unknown)?;
            faults.into_iter().for_each(|faults| self.store.options().observer.warn(faults));
            Ok(Joined { sender, plan: union.plan, new_items, all_items })
        })
    }

    fn check_output(&self, out: &Output) -> Result<(), Misuse> {
        match out.file() {
            None => Err(Misuse::ResultIsNoFile),
            Some(_) if out.replaces(self.store.path()) => Err(Misuse::ReplacesGuardedStore),
            Some(file) if self.keyring.holds_file(file) => Err(Misuse::StoreAmongSecrets),
            Some(_) => Ok(()),
        }
    }

    fn publish(
        &self,
        step: Step,
        message: &[u8],
        is_repeat: bool,
        out: &Output,
    ) -> anyhow::Result<Written> {
        if is_repeat {
            self.tell(Event::Repeated);
        }
        out.write(|out| out.write_all(message))?;
        Ok(Written { step, bytes: message.len() as u64 })
    }

    fn tell(&self, event: Event<'_>) {
        self.store.options().observer.tell(event);
    }
}

/// A union keeps the bound of its Setup, so a larger one is no remedy for it.
fn explain_outgrown(error: anyhow::Error) -> anyhow::Error {
    let Some(Denial::NoRoom { members, receiver_bound, .. }) = error.downcast_ref() else {
        return error;
    };
    anyhow!(
        "the set now has {members} items, and this union was set up for a bound of {receiver_bound}. The sender \
         must start again with {}",
        Step::Request
    )
}
