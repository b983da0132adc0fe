//! The receiver: Setup, its work on its own set, Reduce and Union.

use std::borrow::Borrow;

use rand_chacha::rand_core::Rng;
use tracing::debug_span;
use upsu_polyalg::Poly;

use super::Session;
use crate::ending::{Ending, Received, ReceivedBatch, Split, union, whole};
use crate::items::Salt;
use crate::parallel::in_parallel;
use crate::scheme::{Fhe, Lhe};
use crate::wire::messages::{self, MappedBatch};
use crate::{Error, SecretRng};

/// The party with the large set, after Setup. It serves one sender, as its salt must be fresh.
pub struct Receiver<F: Fhe, L: Lhe> {
    pub(super) session: Session<F, L>,
    pub(super) key: L::SecretKey,
    pub(super) salt: Salt,
    pub(super) rng: SecretRng,
}

/// The receiver once it has its polynomial `P_R`.
pub struct PreparedReceiver<F: Fhe, L: Lhe> {
    receiver: Receiver<F, L>,
    /// One for each fingerprint.
    polynomials: Vec<Poly>,
}

/// The receiver after Reduce.
pub struct ReducedReceiver<F: Fhe, L: Lhe>(pub(super) Receiver<F, L>);

impl<F: Fhe, L: Lhe> Receiver<F, L> {
    /// Setup: makes fresh LHE keys and a salt. The message holds the salt and the public key.
    pub fn setup(session: &Session<F, L>, mut rng: SecretRng) -> Result<(Self, Vec<u8>), Error> {
        session.plan().check_guard(false)?;
        let mut salt = Salt::default();
        rng.fill_bytes(&mut salt);
        let (key, public_key) = session.setting().receiver_setup(&mut rng)?;
        let message = messages::write_receiver_setup(session.plan(), &salt, &public_key, None);
        Ok((Self { session: session.clone(), key, salt, rng }, message))
    }

    /// Builds the polynomial whose roots are the set. No sender is needed yet.
    pub fn prepare(self, set: &[impl AsRef<[u8]>]) -> Result<PreparedReceiver<F, L>, Error> {
        let setting = self.session.setting();
        setting.plan.check_guard(false)?;
        let (codec, bound) = (setting.plan.items(), setting.plan.config().receiver_bound);
        let mut items: Vec<_> = set.iter().map(AsRef::as_ref).collect();
        // A repeated root does no harm, as long as there is room for it.
        if items.len() > bound {
            items.sort_unstable();
            items.dedup();
        }
        if items.len() > bound {
            return Err(Error::SetTooLarge { party: "receiver", bound });
        }
        // An item that is too long to encode cannot be the sender's.
        items.retain(|item| codec.has_points(item));
        // Hash as many items as the bound allows, so that the time does not tell the size.
        let len = items.len();
        items.resize(bound, &[]);
        let all_points = || codec.all_points(&setting.field, &items, &self.salt);
        let mut points = debug_span!("points").in_scope(all_points);
        drop(items);
        points.iter_mut().for_each(|points| points.resize(len));
        let polynomials = in_parallel(points, |points| setting.prepare(points))?;
        Ok(PreparedReceiver { receiver: self, polynomials })
    }

    /// Reduce, with a `P_R` for each fingerprint.
    pub(super) fn reduce_against(
        mut self,
        polynomials: &[impl Borrow<Poly>],
        sender_setup: &[u8],
        encoded: &[u8],
        split: Split<'_>,
    ) -> Result<(ReducedReceiver<F, L>, Vec<u8>), Error> {
        let Self { session, key, rng, .. } = &mut self;
        let (setting, plan) = (session.setting(), session.plan());
        let instances = messages::read_encode(plan, encoded)?;
        let sender_key = messages::read_sender_setup(plan, sender_setup)?;
        let sender_key = session.0.progress.watch(setting.fhe.read_public_key(sender_key)?);

        // Within each batch, the fingerprints follow one another.
        let mut replies = Vec::new();
        for (encoded, p_r) in instances.iter().zip(polynomials.iter().cycle()) {
            replies.push(setting.reduce(key, &sender_key, p_r.borrow(), encoded, split, rng)?);
        }
        let message = messages::write_reduce(plan, replies);
        Ok((ReducedReceiver(self), message))
    }
}

impl<F: Fhe, L: Lhe> PreparedReceiver<F, L> {
    /// Reduce: answers the sender's Setup and Encode messages.
    pub fn reduce(
        self,
        sender_setup: &[u8],
        encoded: &[u8],
    ) -> Result<(ReducedReceiver<F, L>, Vec<u8>), Error> {
        self.receiver.session.plan().check_ending(None)?;
        self.receiver.reduce_against(&self.polynomials, sender_setup, encoded, &mut whole)
    }

    /// Reduce for a plan with an [ending](crate::ending) of your own.
    pub fn reduce_with<E: Ending>(
        self,
        ending: &mut E,
        sender_setup: &[u8],
        encoded: &[u8],
    ) -> Result<(ReducedReceiver<F, L>, Vec<u8>), Error> {
        self.receiver.session.plan().check_ending(Some(E::name()))?;
        let split: Split<'_> = &mut |field, k, rng| ending.masks(field, k, rng);
        self.receiver.reduce_against(&self.polynomials, sender_setup, encoded, split)
    }
}

/// What could be made of a Map, which may come from a sender that cheats.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Salvage {
    /// The new items that opened, sorted, and no more than the sender's bound.
    pub new_items: Vec<Vec<u8>>,
    /// Why others were dropped. Only a new item can be at fault, so never let the sender know.
    pub faults: Vec<Error>,
}

impl<F: Fhe, L: Lhe> ReducedReceiver<F, L> {
    /// Union: the sender's items that are not in the receiver's set, sorted. If it sent
    /// [entries](crate::Sender::encode_entries), these are the payloads of the new keys, one for each.
    ///
    /// Its time, and whether it fails, depend on which items are new. If the sender can see what you
    /// do next, call [`salvage`](Self::salvage) instead, and answer at a fixed time.
    pub fn union(self, mapped: &[u8]) -> Result<Vec<Vec<u8>>, Error> {
        let Salvage { new_items, faults } = self.salvage(mapped)?;
        faults.into_iter().next().map_or(Ok(new_items), Err)
    }

    /// Union that fails only on the form of the message, and never on what it decrypts to. What does
    /// not open is dropped.
    pub fn salvage(self, mapped: &[u8]) -> Result<Salvage, Error> {
        let session = self.0.session.clone();
        session.plan().check_ending(None)?;
        session.plan().check_guard(false)?;
        self.decrypt(mapped, |received, _| union::output(session.plan().config(), &received))
    }

    /// In place of Union, for a plan with an [ending](crate::ending) of your own. It too fails only on the
    /// form of the message.
    pub fn end_with<E: Ending>(self, ending: &mut E, mapped: &[u8]) -> Result<E::Output, Error> {
        let session = self.0.session.clone();
        session.plan().check_ending(Some(E::name()))?;
        self.decrypt(mapped, |received, rng| ending.output(&session.setting().field, received, rng))
    }

    /// Decrypts all of Map's message, and hands it to `output`.
    pub(super) fn decrypt<T>(
        mut self,
        mapped: &[u8],
        output: impl FnOnce(Received<'_>, &mut SecretRng) -> T,
    ) -> Result<T, Error> {
        let Receiver { session, key, salt, rng } = &mut self.0;
        let mut batches = Vec::new();
        for MappedBatch { instances, attached } in messages::read_map(session.plan(), mapped)? {
            let mut vectors = Vec::new();
            for mapped in &instances {
                vectors.extend(session.setting().union(key, mapped, rng)?);
            }
            batches.push(ReceivedBatch { vectors, attached });
        }
        Ok(output(Received { batches, codec: session.plan().items(), salt }, rng))
    }
}
