//! The receiver: Setup, its work on its own set, Reduce and Union.

use std::sync::Arc;

use rand_chacha::rand_core::Rng;
use upsu_polyalg::{Poly, Sequence};

use super::{NOT_AS_OUTLINED, Session, Shared, distinct};
use crate::items::Salt;
use crate::message::Kind;
use crate::parallel::{each_with_rng, in_parallel};
use crate::scheme::{Fhe, Lhe};
use crate::{Error, SecretRng};

/// The party with the large set, after Setup. It serves one sender, as its salt must be fresh.
pub struct Receiver<F: Fhe, L: Lhe> {
    pub(super) shared: Arc<Shared<F, L>>,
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
        let (shared, mut salt) = (session.0.clone(), Salt::default());
        rng.fill_bytes(&mut salt);
        let (key, public_key) = shared.lhe.generate_keys(&mut rng)?;
        let message = shared.write(Kind::ReceiverSetup, vec![salt.to_vec(), public_key]);
        Ok((Self { shared, key, salt, rng }, message))
    }

    /// Builds the polynomial whose roots are the set. No sender is needed yet.
    pub fn prepare(self, set: &[impl AsRef<[u8]>]) -> Result<PreparedReceiver<F, L>, Error> {
        let Shared { plan, field, .. } = &*self.shared;
        let (codec, bound) = (plan.items(), plan.config().receiver_bound);
        let mut items: Vec<_> = set.iter().map(AsRef::as_ref).collect();
        // A repeated root does no harm, as long as there is room for it.
        if items.len() > bound {
            items = distinct(items, "receiver", bound)?;
        }
        // An item that is too long to encode cannot be the sender's.
        items.retain(|item| !codec.is_exact() || item.len() <= codec.max_bytes);
        // Hash as many items as the bound allows, so that the time does not tell the size.
        let len = items.len();
        items.resize(bound, &[]);
        let polynomial = |which| {
            let points = codec.points(field, &items, &self.salt, which).slice(0..len);
            let prepared = plan.circuit().prepare(field, points, bound);
            let as_outlined = prepared.len() == plan.outline().prepared_len;
            as_outlined.then_some(prepared).ok_or(NOT_AS_OUTLINED)
        };
        let polynomials = in_parallel(0..codec.points_each(), polynomial)?;
        Ok(PreparedReceiver { receiver: self, polynomials })
    }
}

impl<F: Fhe, L: Lhe> PreparedReceiver<F, L> {
    /// Reduce: answers the sender's Setup and Encode messages.
    pub fn reduce(
        self,
        sender_setup: &[u8],
        encoded: &[u8],
    ) -> Result<(ReducedReceiver<F, L>, Vec<u8>), Error> {
        let Self { mut receiver, polynomials } = self;
        let shared = receiver.shared.clone();
        let Shared { plan, fhe, progress, .. } = &*shared;
        let inputs = plan.outline().input_stages.len();
        let encoded = shared.read(encoded, Kind::Encode, plan.instances() * inputs)?;
        let public_key = shared.read(sender_setup, Kind::SenderSetup, 1)?[0];
        let evaluator = progress.watch(fhe.read_public_key(public_key)?);

        let mut sections = Vec::new();
        for (inputs, polynomial) in encoded.chunks(inputs).zip(polynomials.iter().cycle()) {
            sections.extend(receiver.answer(&evaluator, polynomial, inputs)?);
        }
        Ok((ReducedReceiver(receiver), shared.write(Kind::Reduce, sections)))
    }
}

impl<F: Fhe, L: Lhe> Receiver<F, L> {
    /// Reduce for one batch and fingerprint: the masked replies, and the masks under the LHE.
    fn answer(
        &mut self,
        evaluator: &F::Evaluator,
        polynomial: &Poly,
        inputs: &[&[u8]],
    ) -> Result<Vec<Vec<u8>>, Error> {
        let (Shared { plan, field, fhe, lhe, reduce, .. }, rng) = (&*self.shared, &mut self.rng);
        let (circuit, outline) = (plan.circuit(), plan.outline());
        let inputs = inputs.iter().zip(&outline.input_stages);
        let inputs = in_parallel(inputs, |(bytes, &stage)| fhe.read(bytes, stage))?;

        let blind = field.random(outline.blind_len, rng);
        let replies = reduce(circuit, evaluator, polynomial, inputs, blind).map_err(Into::into)?;

        let (masks, folded) = circuit.masks(field, replies.len(), plan.capacity(), rng);
        if [replies.len(), masks.len()] != [plan.replies(); 2] || folded.len() != plan.batch_len() {
            return Err(NOT_AS_OUTLINED);
        }
        let mut sections =
            each_with_rng(replies.into_iter().zip(masks), rng, |(reply, mask), rng| {
                fhe.mask_and_flood(evaluator, &reply, &mask, plan.packing(), rng)
            })?;
        sections.push(lhe.encrypt(&self.key, &folded, rng)?);
        Ok(sections)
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
    /// Union: the sender's items that are not in the receiver's set, sorted.
    ///
    /// Its time, and whether it fails, depend on which items are new. If the sender can see what you
    /// do next, call [`salvage`](Self::salvage) instead, and answer at a fixed time.
    pub fn union(self, mapped: &[u8]) -> Result<Vec<Vec<u8>>, Error> {
        let Salvage { new_items, faults } = self.salvage(mapped)?;
        faults.into_iter().next().map_or(Ok(new_items), Err)
    }

    /// Union that fails only on the form of the message, and never on what it decrypts to. What does
    /// not open is dropped.
    pub fn salvage(mut self, mapped: &[u8]) -> Result<Salvage, Error> {
        let Receiver { shared, key, salt, rng } = &mut self.0;
        let Shared { plan, field, lhe, .. } = &**shared;
        let (codec, len) = (plan.items(), plan.batch_len());
        let Salvage { mut new_items, mut faults } = Salvage::default();
        let received = shared.read(mapped, Kind::Map, plan.instances() + plan.batches())?;
        for (number, batch) in received.chunks(codec.points_each() + 1).enumerate() {
            let sealed = batch[codec.points_each()];
            if sealed.len() != len * codec.sealed_len() {
                return Err(Error::Message("the sealed items have the wrong length"));
            }
            // An item is new if any of its fingerprints says so.
            for products in &batch[..codec.points_each()] {
                let columns = lhe.decrypt(key, products)?;
                if !columns.iter().map(Poly::len).eq(plan.layout().column_lens())
                    || columns.iter().any(|column| column.field_degree() != field.degree())
                {
                    return Err(Error::Unsupported("the LHE returned vectors of the wrong size"));
                }
                let found = plan.circuit().union(field, &columns, rng);
                if !found.is_whole {
                    faults.push(Error::Message("it is not made from any set of items"));
                }
                for i in found.indices {
                    match codec.open(&found.payloads, sealed, (salt, number), i) {
                        Ok(item) => new_items.push(item),
                        Err(fault) => faults.push(fault),
                    }
                }
            }
        }
        new_items.sort_unstable();
        new_items.dedup();
        if new_items.len() > plan.config().sender_bound {
            new_items.truncate(plan.config().sender_bound);
            faults.push(Error::Message("it holds more items than the sender's bound"));
        }
        Ok(Salvage { new_items, faults })
    }
}
