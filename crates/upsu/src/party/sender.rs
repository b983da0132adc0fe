//! The sender: Setup, Encode and Map.

use std::sync::Arc;

use upsu_polyalg::{Poly, Sequence};

use super::{Session, Shared, distinct};
use crate::items::Salt;
use crate::message::Kind;
use crate::parallel::each_with_rng;
use crate::scheme::{Fhe, Lhe};
use crate::{Error, SecretRng};

/// The party with the small set, after Setup.
pub struct Sender<F: Fhe, L: Lhe> {
    shared: Arc<Shared<F, L>>,
    key: F::SecretKey,
    rng: SecretRng,
}

/// The sender after Encode.
pub struct EncodedSender<F: Fhe, L: Lhe> {
    sender: Sender<F, L>,
    receiver_key: L::PublicKey,
    batches: Vec<Batch>,
}

/// What the sender keeps of one batch of its entries.
struct Batch {
    /// One vector for each fingerprint.
    points: Vec<Poly>,
    /// What Map multiplies by: 1 and the payload for an item, and zeros for padding.
    columns: Vec<Poly>,
    sealed: Vec<u8>,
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
        let (circuit, mut parts) = (plan.circuit(), Vec::new());
        for points in batches.iter().flat_map(|batch| &batch.points) {
            let inputs = circuit.inputs(field, points).into_iter().zip(circuit.input_stages());
            parts.extend(each_with_rng(inputs, &mut self.rng, |(values, stage), rng| {
                fhe.encrypt(&self.key, &values, circuit.packing(), stage, rng)
            })?);
        }
        Ok((
            EncodedSender { sender: self, receiver_key, batches },
            shared.write(Kind::Encode, parts),
        ))
    }

    /// Padding is treated as the empty item, with the same work, and then multiplied by zero: the
    /// receiver cannot tell it from a shared item.
    fn batch(&mut self, entries: &[Option<&[u8]>], salt: &Salt, number: usize) -> Batch {
        let (field, codec) = (&self.shared.field, self.shared.plan.items());
        let items: Vec<_> = entries.iter().map(|entry| entry.unwrap_or_default()).collect();
        let points: Vec<_> = (0..codec.points_each())
            .map(|which| codec.points(field, &items, salt, which))
            .collect();
        let (payloads, sealed) =
            codec.seal(field, &items, &points[0], (salt, number), &mut self.rng);
        let real = field.ones(1).gather(entries.len(), |i| entries[i].map(|_| 0));
        let payloads = payloads.iter().map(|payload| field.mul_each(payload, &real));
        Batch { points, columns: [real.clone()].into_iter().chain(payloads).collect(), sealed }
    }
}

impl<F: Fhe, L: Lhe> EncodedSender<F, L> {
    /// Map: turns the receiver's reply into the last message.
    pub fn map(self, reply: &[u8]) -> Result<Vec<u8>, Error> {
        let Self { sender: Sender { shared, key, mut rng }, receiver_key, batches } = self;
        let Shared { plan, field, fhe, lhe, .. } = &*shared;
        let (circuit, replies) = (plan.circuit(), plan.replies());
        let received = shared.read(reply, Kind::Reduce, plan.instances() * (replies + 1))?;
        let (mut received, mut parts) = (received.chunks(replies + 1), Vec::new());
        for batch in batches {
            for (points, received) in batch.points.iter().zip(&mut received) {
                let decrypted = received[..replies]
                    .iter()
                    .map(|bytes| fhe.decrypt(&key, bytes, circuit.packing()));
                let mut masked = circuit.fold(field, &decrypted.collect::<Result<Vec<_>, _>>()?);
                let mut masks = lhe.read(&receiver_key, received[replies])?;
                if circuit.sender_evaluates() {
                    masked = field.evaluate(&masked, points);
                    masks = lhe.evaluate(&receiver_key, masks, points)?;
                }
                debug_assert_eq!(masked.len(), points.len());
                let e = lhe.subtract_from(&receiver_key, &masked, masks)?;
                let products = lhe.multiply(&receiver_key, &e, &batch.columns)?;
                parts.push(lhe.rerandomise(&receiver_key, products, &mut rng)?);
            }
            parts.push(batch.sealed);
        }
        Ok(shared.write(Kind::Map, parts))
    }
}
