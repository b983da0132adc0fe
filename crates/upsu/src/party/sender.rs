//! The sender: Setup, Encode and Map.

use std::sync::Arc;

use upsu_polyalg::Poly;

use super::vector::LheVector;
use super::{NOT_AS_OUTLINED, Session, Shared, distinct};
use crate::circuit::{Batch, EncryptedVector};
use crate::items::Salt;
use crate::message::Kind;
use crate::parallel::{each_with_rng, in_parallel};
use crate::scheme::{Fhe, Lhe};
use crate::{Error, SecretRng};

/// The party with the small set, after Setup.
pub struct Sender<F: Fhe, L: Lhe> {
    pub(super) shared: Arc<Shared<F, L>>,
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
        let shared = session.0.clone();
        let (key, public_key) = shared.fhe.generate_keys(&mut rng)?;
        let message = shared.write(Kind::SenderSetup, vec![public_key]);
        Ok((Self { shared, key, rng }, message))
    }

    /// Encode: encrypts the set, given the receiver's Setup message. Repeated items count once.
    ///
    /// The set is padded to its bound and shuffled first, so a position tells nothing later on.
    pub fn encode(
        mut self,
        receiver_setup: &[u8],
        set: &[impl AsRef<[u8]>],
    ) -> Result<(EncodedSender<F, L>, Vec<u8>), Error> {
        let (plan, config) = (&self.shared.plan, self.shared.plan.config());
        if let Some(index) = set.iter().position(|item| item.as_ref().len() > config.max_item_bytes)
        {
            return Err(Error::ItemTooLong { index, bound: config.max_item_bytes });
        }
        let items =
            distinct(set.iter().map(AsRef::as_ref).collect(), "sender", config.sender_bound)?;
        let mut entries: Vec<_> = items.into_iter().map(Some).collect();
        entries.resize(plan.batches() * plan.batch_len(), None);
        self.rng.shuffle(&mut entries);
        self.encode_entries(receiver_setup, &entries)
    }

    /// Encodes the entries in the order given. `None` is padding.
    pub(crate) fn encode_entries(
        mut self,
        receiver_setup: &[u8],
        entries: &[Option<&[u8]>],
    ) -> Result<(EncodedSender<F, L>, Vec<u8>), Error> {
        let shared = self.shared.clone();
        let Shared { plan, field, fhe, lhe, .. } = &*shared;
        let setup = shared.read(receiver_setup, Kind::ReceiverSetup, 2)?;
        let salt = Salt::try_from(setup[0])
            .map_err(|_| Error::Message("the salt has the wrong length"))?;
        let receiver_key = lhe.read_public_key(setup[1])?;

        let batches: Vec<_> = entries
            .chunks(plan.batch_len())
            .enumerate()
            .map(|(i, entries)| self.batch(entries, &salt, i))
            .collect();
        let (stages, mut sections) = (&plan.outline().input_stages, Vec::new());
        for points in batches.iter().flat_map(|batch| &batch.points) {
            let inputs = plan.circuit().encode(field, points);
            if inputs.len() != stages.len() {
                return Err(NOT_AS_OUTLINED);
            }
            let inputs = inputs.iter().zip(stages);
            sections.extend(each_with_rng(inputs, &mut self.rng, |(values, &stage), rng| {
                fhe.encrypt(&self.key, values, plan.packing(), stage, rng)
            })?);
        }
        Ok((
            EncodedSender {
                sender: self,
                receiver_key,
                receiver_key_bytes: setup[1].to_vec(),
                batches,
            },
            shared.write(Kind::Encode, sections),
        ))
    }

    /// Padding is treated as the empty item, with the same work, and then multiplied by zero: the
    /// receiver cannot tell it from a shared item.
    fn batch(&mut self, entries: &[Option<&[u8]>], salt: &Salt, number: usize) -> KeptBatch {
        let (field, codec) = (&self.shared.field, self.shared.plan.items());
        let items: Vec<_> = entries.iter().map(|entry| entry.unwrap_or_default()).collect();
        let points: Vec<_> = (0..codec.points_each())
            .map(|which| codec.points(field, &items, salt, which))
            .collect();
        let (payloads, sealed) = codec.seal(field, &items, (salt, number), &mut self.rng);
        let real = field.ones(1).gather(entries.len(), |i| entries[i].map(|_| 0));
        let payloads = payloads.iter().map(|payload| field.mul_each(payload, &real));
        KeptBatch { points, columns: [real.clone()].into_iter().chain(payloads).collect(), sealed }
    }
}

impl<F: Fhe, L: Lhe> EncodedSender<F, L> {
    /// Map: turns the receiver's reply into the last message.
    pub fn map(self, reply: &[u8]) -> Result<Vec<u8>, Error> {
        let Self { mut sender, receiver_key, batches, .. } = self;
        let shared = sender.shared.clone();
        let each = shared.plan.replies() + 1;
        let reply = shared.read(reply, Kind::Reduce, shared.plan.instances() * each)?;
        let (mut instances, mut sections) = (reply.chunks(each), Vec::new());
        for KeptBatch { points, columns, sealed } in batches {
            for (points, reply) in points.iter().zip(&mut instances) {
                let batch = Batch { points, columns: &columns };
                sections.push(sender.unmask(&receiver_key, reply, batch)?);
            }
            sections.push(sealed);
        }
        Ok(shared.write(Kind::Map, sections))
    }
}

impl<F: Fhe, L: Lhe> Sender<F, L> {
    /// Map for one batch and fingerprint.
    fn unmask(
        &mut self,
        receiver_key: &L::PublicKey,
        reply: &[&[u8]],
        batch: Batch<'_>,
    ) -> Result<Vec<u8>, Error> {
        let Shared { plan, field, fhe, lhe, .. } = &*self.shared;
        let (replies, masks) = reply.split_at(plan.replies());
        let replies = in_parallel(replies, |bytes| fhe.decrypt(&self.key, bytes, plan.packing()))?;
        let masked = plan.circuit().fold(field, &replies);
        let mut masks = LheVector::read(lhe, receiver_key, masks[0])?;
        plan.circuit().map(field, &masked, EncryptedVector(&mut masks), batch)?;
        masks.send(&mut self.rng)
    }
}
