//! The receiver: Setup, its work on its own set, Reduce and Union.

use std::sync::{Arc, PoisonError};

use rand_chacha::rand_core::Rng;
use upsu_polyalg::{Poly, Sequence};

use super::{Session, Shared, distinct};
use crate::items::Salt;
use crate::message::Kind;
use crate::parallel::{each_with_rng, in_parallel};
use crate::scheme::{Fhe, Lhe};
use crate::{Error, SecretRng};

/// The party with the large set, after Setup. It serves one sender, as its salt must be fresh.
pub struct Receiver<F: Fhe, L: Lhe> {
    shared: Arc<Shared<F, L>>,
    key: L::SecretKey,
    salt: Salt,
    rng: SecretRng,
}

/// The receiver once it has its polynomial `P_R`.
pub struct PreparedReceiver<F: Fhe, L: Lhe> {
    receiver: Receiver<F, L>,
    /// One for each fingerprint.
    polynomials: Vec<Poly>,
}

/// The receiver after Reduce.
pub struct ReducedReceiver<F: Fhe, L: Lhe>(Receiver<F, L>);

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
            Ok::<_, Error>(plan.circuit().prepare(field, &points, bound))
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
        let (shared, rng) = (&receiver.shared, &mut receiver.rng);
        let Shared { plan, field, fhe, lhe, reducing } = &**shared;
        let (circuit, stages) = (plan.circuit(), plan.circuit().input_stages());
        let received = shared.read(encoded, Kind::Encode, plan.instances() * stages.len())?;
        let evaluator =
            Arc::new(fhe.read_public_key(shared.read(sender_setup, Kind::SenderSetup, 1)?[0])?);
        *reducing.lock().unwrap_or_else(PoisonError::into_inner) = Arc::downgrade(&evaluator);

        let (blind_len, mask_len) = circuit.randomness_lens(plan.fhe().ring().slots());
        let mut parts = Vec::new();
        for (received, polynomial) in received.chunks(stages.len()).zip(polynomials.iter().cycle())
        {
            let inputs = in_parallel(received.iter().zip(&stages), |(bytes, &stage)| {
                fhe.read(bytes, stage)
            })?;
            let blind = field.random(blind_len, rng);
            let replies =
                circuit.reduce(&*evaluator, polynomial, inputs, blind).map_err(Into::into)?;

            // Every slot gets a mask: an unused one would hold P_R(0).
            let masks: Vec<_> = replies.iter().map(|_| field.random(mask_len, rng)).collect();
            parts.extend(each_with_rng(replies.iter().zip(&masks), rng, |(reply, mask), rng| {
                fhe.mask_and_flood(&evaluator, reply, mask, circuit.packing(), rng)
            })?);
            parts.push(lhe.encrypt(&receiver.key, &circuit.fold(field, &masks), rng)?);
        }
        let message = shared.write(Kind::Reduce, parts);
        Ok((ReducedReceiver(receiver), message))
    }
}

impl<F: Fhe, L: Lhe> ReducedReceiver<F, L> {
    /// Union: the sender's items that are not in the receiver's set, sorted.
    ///
    /// Its time grows with their number, so do not let the sender see when it ends.
    pub fn union(self, mapped: &[u8]) -> Result<Vec<Vec<u8>>, Error> {
        let Receiver { shared, key, salt, .. } = &self.0;
        let Shared { plan, field, lhe, .. } = &**shared;
        let (codec, len) = (plan.items(), plan.batch_len());
        let mut new_items = Vec::new();
        let received = shared.read(mapped, Kind::Map, plan.instances() + plan.batches())?;
        for (number, batch) in received.chunks(codec.points_each() + 1).enumerate() {
            let sealed = batch[codec.points_each()];
            if sealed.len() != len * codec.sealed_len() {
                return Err(Error::Message("the sealed items have the wrong length"));
            }
            // An item is new if any of its fingerprints says so.
            for products in &batch[..codec.points_each()] {
                let columns = lhe.decrypt(key, products)?;
                if columns.len() != plan.columns()
                    || columns.iter().any(|c| (c.len(), c.field_degree()) != (len, field.degree()))
                {
                    return Err(Error::Unsupported("the LHE returned vectors of the wrong size"));
                }
                let inverses = field.invert_each(&columns[0]);
                let payloads: Vec<_> =
                    columns[1..].iter().map(|column| field.mul_each(column, &inverses)).collect();
                for i in (0..len).filter(|&i| inverses.get(i).iter().any(|&c| c != 0)) {
                    new_items.push(codec.open(&payloads, sealed, (salt, number), i)?);
                }
            }
        }
        new_items.sort_unstable();
        new_items.dedup();
        if new_items.len() > plan.config().sender_bound {
            return Err(Error::Message("it holds more items than the sender's bound"));
        }
        Ok(new_items)
    }
}
