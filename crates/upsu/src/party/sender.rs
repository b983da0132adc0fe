//! The sender: Setup, Encode and Map.

use upsu_polyalg::Poly;

use super::Session;
use crate::circuit::Batch;
use crate::items::{Salt, in_order, indicator};
use crate::scheme::{Fhe, Lhe};
use crate::wire::messages::{self, MappedBatch};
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
    /// What Map multiplies by: 1 and the payload for an item, and zeros for padding.
    pub(super) columns: Vec<Poly>,
    pub(super) sealed: Vec<u8>,
}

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
        self.encode_for_union(receiver_setup, &keys, &payloads)
    }

    fn encode_for_union(
        mut self,
        receiver_setup: &[u8],
        keys: &[&[u8]],
        payloads: &[&[u8]],
    ) -> Result<(EncodedSender<F, L>, Vec<u8>), Error> {
        let order = self.shuffled(keys)?;
        let bound = self.session.plan().items().max_bytes;
        if let Some(index) = payloads.iter().position(|payload| payload.len() > bound) {
            return Err(Error::PayloadTooLong { index, bound });
        }
        self.encode_in_order(receiver_setup, &order, keys, payloads)
    }

    /// For each position of all batches, the index of the key that goes there. `None` is padding.
    fn shuffled(&mut self, keys: &[&[u8]]) -> Result<Vec<Option<usize>>, Error> {
        let (plan, config) = (self.session.plan(), self.session.plan().config());
        if let Some(index) = keys.iter().position(|key| key.len() > config.max_item_bytes) {
            return Err(Error::ItemTooLong { index, bound: config.max_item_bytes });
        }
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
        order: &[Option<usize>],
        keys: &[&[u8]],
        payloads: &[&[u8]],
    ) -> Result<(EncodedSender<F, L>, Vec<u8>), Error> {
        let session = self.session.clone();
        let (setting, plan) = (session.setting(), session.plan());
        let (salt, key_bytes) = messages::read_receiver_setup(plan, receiver_setup)?;
        let receiver_key = setting.lhe.read_public_key(key_bytes)?;

        let batches = order.chunks(plan.batch_len()).enumerate();
        let batches: Vec<_> = batches
            .map(|(number, indices)| self.batch(indices, keys, payloads, &salt, number))
            .collect();
        let mut instances = Vec::new();
        for points in batches.iter().flat_map(|batch| &batch.points) {
            instances.push(setting.encode(&self.key, points, &mut self.rng)?);
        }
        let receiver_key_bytes = key_bytes.to_vec();
        let sender = EncodedSender { sender: self, receiver_key, receiver_key_bytes, batches };
        Ok((sender, messages::write_encode(plan, instances)))
    }

    /// Padding is treated as the empty item, with the same work, and then multiplied by zero: the
    /// receiver cannot tell it from a shared item.
    fn batch(
        &mut self,
        indices: &[Option<usize>],
        keys: &[&[u8]],
        payloads: &[&[u8]],
        salt: &Salt,
        number: usize,
    ) -> KeptBatch {
        let (field, codec) = (&self.session.setting().field, self.session.plan().items());
        let [keys, payloads] = [keys, payloads].map(|all| in_order(all, indices));
        let points = (0..codec.points_each()).map(|which| codec.points(field, &keys, salt, which));
        let (payloads, sealed) = codec.seal(field, &payloads, (salt, number), &mut self.rng);

        let is_item = indicator(field, indices.iter().map(Option::is_some));
        let payloads = payloads.iter().map(|payload| field.mul_each(payload, &is_item));
        let columns = [is_item.clone()].into_iter().chain(payloads).collect();
        KeptBatch { points: points.collect(), columns, sealed }
    }
}

impl<F: Fhe, L: Lhe> EncodedSender<F, L> {
    /// Map: turns the receiver's reply into the last message.
    pub fn map(self, reply: &[u8]) -> Result<Vec<u8>, Error> {
        let Self { sender: Sender { session, key, mut rng }, receiver_key, batches, .. } = self;
        let (setting, plan) = (session.setting(), session.plan());
        let replies = messages::read_reduce(plan, reply)?;

        let mut mapped = Vec::new();
        for (kept, replies) in batches.into_iter().zip(replies.chunks(plan.items().points_each())) {
            let mut instances = Vec::new();
            for (points, reply) in kept.points.iter().zip(replies) {
                let batch = Batch { points, columns: &kept.columns };
                instances.push(setting.map(&key, &receiver_key, batch, reply, &mut rng)?);
            }
            mapped.push(MappedBatch { instances, sealed_items: kept.sealed.into() });
        }
        Ok(messages::write_map(plan, mapped))
    }
}
