//! The sender: Setup, Encode and Map.

use upsu_polyalg::{Field, Poly};

use super::Session;
use crate::circuit::Batch;
use crate::ending::{Columns, Ending, Entries, Split, union, whole};
use crate::items::{in_order, indicator};
use crate::scheme::{Fhe, Lhe};
use crate::wire::messages::{self, MappedBatch, ReceiverSetup};
use crate::{Error, SecretRng, protocol};

/// The party with the small set, after Setup.
pub struct Sender<F: Fhe, L: Lhe> {
    pub(super) session: Session<F, L>,
    pub(super) key: F::SecretKey,
    pub(super) rng: SecretRng,
}

/// The sender after Encode.
pub struct EncodedSender<F: Fhe, L: Lhe> {
    pub(super) sender: Sender<F, L>,
    pub(super) receiver_key: L::PublicKey,
    /// The same as it arrived, for saving.
    pub(super) receiver_key_bytes: Vec<u8>,
    pub(super) batches: Vec<KeptBatch>,
}

/// What the sender keeps of one batch of its entries.
pub(super) struct KeptBatch {
    /// One vector for each fingerprint.
    pub(super) points: Vec<Poly>,
    /// What Map multiplies by: in a union, 1 and the payload for an item. Padding has zeros.
    pub(super) columns: Vec<Poly>,
    /// What goes along in the clear: in a union, the sealed items.
    pub(super) attached: Vec<u8>,
}

/// [`Ending::columns`], or its like for the union.
pub(crate) type ColumnsOf<'a> = &'a mut dyn FnMut(&Field, Entries<'_>, &mut SecretRng) -> Columns;

impl<F: Fhe, L: Lhe> Sender<F, L> {
    /// Setup: makes fresh FHE keys. The message holds the public one.
    pub fn setup(session: &Session<F, L>, mut rng: SecretRng) -> Result<(Self, Vec<u8>), Error> {
        let (key, public_key) = session.setting().sender_setup(&mut rng)?;
        let message = messages::write_sender_setup(session.plan(), &public_key);
        Ok((Self { session: session.clone(), key, rng }, message))
    }

    /// Encode: encrypts the set, given the receiver's Setup message. Repeated items count once.
    ///
    /// The set is padded to its bound and shuffled first, so a position tells nothing later on.
    pub fn encode(
        self,
        receiver_setup: &[u8],
        set: &[impl AsRef<[u8]>],
    ) -> Result<(EncodedSender<F, L>, Vec<u8>), Error> {
        let items: Vec<_> = set.iter().map(AsRef::as_ref).collect();
        self.check_unguarded(&items)?;
        self.encode_for_union(receiver_setup, &items, &items)
    }

    /// Encode for *entries*. Each has a key, which is matched against the receiver's items, and a
    /// payload, which the receiver gets just if the key is new. Of several with one key, the first counts.
    ///
    /// The plan must have [`max_payload_bytes`](crate::Config::max_payload_bytes). Union returns the
    /// payloads alone, so put the key in them if it should arrive too. Leaving it out does not hide it: the
    /// receiver can test any guess at a new key.
    pub fn encode_entries(
        self,
        receiver_setup: &[u8],
        entries: &[(impl AsRef<[u8]>, impl AsRef<[u8]>)],
    ) -> Result<(EncodedSender<F, L>, Vec<u8>), Error> {
        if self.session.plan().config().max_payload_bytes.is_none() {
            return Err(Error::Unsupported("entries need a plan with a bound on their payloads"));
        }
        let (keys, payloads): (Vec<_>, Vec<_>) =
            entries.iter().map(|(key, payload)| (key.as_ref(), payload.as_ref())).unzip();
        self.check_unguarded(&keys)?;
        self.encode_for_union(receiver_setup, &keys, &payloads)
    }

    /// Encode for a plan with an [ending](crate::ending) of your own. Of repeated items the first counts.
    pub fn encode_with<E: Ending>(
        mut self,
        ending: &mut E,
        receiver_setup: &[u8],
        set: &[impl AsRef<[u8]>],
    ) -> Result<(EncodedSender<F, L>, Vec<u8>), Error> {
        self.session.plan().check_ending(Some(E::name()))?;
        let items: Vec<_> = set.iter().map(AsRef::as_ref).collect();
        self.check_unguarded(&items)?;
        let order = self.shuffled(&items)?;
        let columns: ColumnsOf<'_> = &mut |field, entries, rng| ending.columns(field, entries, rng);
        self.encode_in_order(receiver_setup, &items, &order, columns)
    }

    /// Fails unless the plan matches entries by these very keys, and they are within its bound.
    fn check_unguarded(&self, keys: &[&[u8]]) -> Result<(), Error> {
        self.session.plan().check_guard(false)?;
        self.check_item_lens(keys.iter().copied())
    }

    pub(super) fn check_item_lens<'a>(
        &self,
        mut items: impl Iterator<Item = &'a [u8]>,
    ) -> Result<(), Error> {
        let bound = self.session.plan().config().max_item_bytes;
        let too_long = items.position(|item| item.len() > bound);
        too_long.map_or(Ok(()), |index| Err(Error::ItemTooLong { index, bound }))
    }

    pub(crate) fn encode_for_union(
        mut self,
        receiver_setup: &[u8],
        keys: &[&[u8]],
        payloads: &[&[u8]],
    ) -> Result<(EncodedSender<F, L>, Vec<u8>), Error> {
        self.session.plan().check_ending(None)?;
        let (order, codec) = (self.shuffled(keys)?, self.session.plan().items());
        if let Some(index) = payloads.iter().position(|payload| payload.len() > codec.max_bytes) {
            return Err(Error::PayloadTooLong { index, bound: codec.max_bytes });
        }
        let columns: ColumnsOf<'_> =
            &mut |field, entries, rng| union::columns(field, codec, payloads, entries, rng);
        self.encode_in_order(receiver_setup, keys, &order, columns)
    }

    /// For each position of all batches, the index of the key that goes there. `None` is padding.
    fn shuffled(&mut self, keys: &[&[u8]]) -> Result<Vec<Option<usize>>, Error> {
        let (plan, config) = (self.session.plan(), self.session.plan().config());
        // Power sums could not tell two entries with one point apart. The sort is stable, so the first
        // of them stays.
        let mut indices = Vec::from_iter(0..keys.len());
        indices.sort_by_key(|&index| keys[index]);
        indices.dedup_by_key(|&mut index| keys[index]);
        if indices.len() > config.sender_bound {
            return Err(Error::SetTooLarge { party: "sender", bound: config.sender_bound });
        }
        Ok(protocol::pad_and_shuffle(indices, plan.batches() * plan.batch_len(), &mut self.rng))
    }

    /// Encodes the keys in the order given.
    pub(crate) fn encode_in_order(
        mut self,
        receiver_setup: &[u8],
        keys: &[&[u8]],
        order: &[Option<usize>],
        columns_of: ColumnsOf<'_>,
    ) -> Result<(EncodedSender<F, L>, Vec<u8>), Error> {
        let session = self.session.clone();
        let (setting, plan, field) = (session.setting(), session.plan(), &session.setting().field);
        let ReceiverSetup { salt, public_key: key_bytes, .. } =
            messages::read_receiver_setup(plan, receiver_setup)?;
        let receiver_key = setting.lhe.read_public_key(key_bytes)?;

        let mut batches = Vec::new();
        for (batch, indices) in order.chunks(plan.batch_len()).enumerate() {
            // Padding is treated as the empty item, with the same work, and then multiplied by zero: the
            // receiver cannot tell it from a shared item.
            let points = plan.items().all_points(field, &in_order(keys, indices), &salt);
            let entries = Entries { batch, indices, points: &points, salt: &salt };
            let chosen = columns_of(field, entries, &mut self.rng);
            plan.shape().check_columns(&chosen, indices.len())?;
            let is_item = indicator(field, indices.iter().map(Option::is_some));
            let columns =
                chosen.columns.iter().map(|column| field.mul_each(column, &is_item)).collect();
            batches.push(KeptBatch { points, columns, attached: chosen.attached });
        }
        let mut instances = Vec::new();
        for points in batches.iter().flat_map(|batch| &batch.points) {
            instances.push(setting.encode(&self.key, points, &mut self.rng)?);
        }
        let receiver_key_bytes = key_bytes.to_vec();
        let sender = EncodedSender { sender: self, receiver_key, receiver_key_bytes, batches };
        Ok((sender, messages::write_encode(plan, instances)))
    }
}

impl<F: Fhe, L: Lhe> EncodedSender<F, L> {
    /// Map: turns the receiver's reply into the last message.
    pub fn map(self, reply: &[u8]) -> Result<Vec<u8>, Error> {
        self.sender.session.plan().check_ending(None)?;
        self.map_split(reply, &mut whole)
    }

    /// Map for a plan with an [ending](crate::ending) of your own.
    pub fn map_with<E: Ending>(self, ending: &mut E, reply: &[u8]) -> Result<Vec<u8>, Error> {
        self.sender.session.plan().check_ending(Some(E::name()))?;
        self.map_split(reply, &mut |field, h, rng| ending.masked(field, h, rng))
    }

    fn map_split(self, reply: &[u8], split: Split<'_>) -> Result<Vec<u8>, Error> {
        let Self { sender: Sender { session, key, mut rng }, receiver_key, batches, .. } = self;
        let (setting, plan) = (session.setting(), session.plan());
        let replies = messages::read_reduce(plan, reply)?;

        let mut mapped = Vec::new();
        for (kept, replies) in batches.iter().zip(replies.chunks(plan.items().points_each())) {
            let mut instances = Vec::new();
            for (points, reply) in kept.points.iter().zip(replies) {
                let batch = Batch { points, columns: &kept.columns };
                instances.push(setting.map(&key, &receiver_key, batch, reply, split, &mut rng)?);
            }
            mapped.push(MappedBatch { instances, attached: &kept.attached });
        }
        Ok(messages::write_map(plan, mapped))
    }
}
