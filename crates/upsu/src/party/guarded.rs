//! The steps that differ under the [guard](crate::guard). The sender's Setup and Map are as always.

use tracing::info_span;

use super::{EncodedSender, Receiver, ReducedReceiver, Sender, Session};
use crate::ending::whole;
use crate::guard::{self, GuardKey, Harvest, PreparedSet, Request};
use crate::scheme::{Fhe, Lhe};
use crate::wire::messages;
use crate::{Error, Labelled, SecretRng};

impl<F: Fhe, L: Lhe> Receiver<F, L> {
    /// Setup under the [guard](crate::guard). It evaluates the message of a [`Request`], which must have
    /// exactly as many elements as the plan's sender's bound. Its own message holds the results too.
    pub fn setup_guarded(
        session: &Session<F, L>,
        guard_key: &GuardKey,
        request: &[u8],
        mut rng: SecretRng,
    ) -> Result<(Self, Vec<u8>), Error> {
        let plan = session.plan();
        plan.check_guard(true)?;
        let blinded = messages::read_request(plan, request)?;
        let evaluated = info_span!("evaluate request").in_scope(|| guard_key.evaluate(blinded))?;

        let salt = guard_key.fresh_salt(&mut rng);
        let (key, public_key) = session.setting().receiver_setup(&mut rng)?;
        let message = messages::write_receiver_setup(plan, &salt, &public_key, Some(&evaluated));
        Ok((Self { session: session.clone(), key, salt, rng }, message))
    }

    /// Reduce under the guard, with the set as it now stands. That must have the key of Setup.
    pub fn reduce_guarded(
        self,
        set: &PreparedSet,
        sender_setup: &[u8],
        encoded: &[u8],
    ) -> Result<(ReducedReceiver<F, L>, Vec<u8>), Error> {
        self.session.plan().check_guard(true)?;
        set.key().check_salt(&self.salt)?;
        let polynomials = set.prepared_for(self.session.setting())?;
        self.reduce_against(&polynomials, sender_setup, encoded, &mut whole)
    }
}

impl<F: Fhe, L: Lhe> Sender<F, L> {
    /// Encode under the [guard](crate::guard), for the entries of the request that the receiver's Setup
    /// answers.
    pub fn encode_guarded(
        self,
        receiver_setup: &[u8],
        request: Request,
    ) -> Result<(EncodedSender<F, L>, Vec<u8>), Error> {
        let plan = self.session.plan();
        plan.check_guard(true)?;
        self.check_item_lens(request.entries().map(|entry| &entry.item[..]))?;
        let evaluated = messages::read_receiver_setup(plan, receiver_setup)?.evaluated;
        let tokens = info_span!("unblind").in_scope(|| request.tokens(evaluated))?;

        let payloads: Vec<_> = request.entries().map(Labelled::to_payload).collect();
        let keys: Vec<_> = tokens.iter().map(AsRef::as_ref).collect();
        let payloads: Vec<_> = payloads.iter().map(Vec::as_slice).collect();
        self.encode_for_union(receiver_setup, &keys, &payloads)
    }
}

impl<F: Fhe, L: Lhe> ReducedReceiver<F, L> {
    /// Fails unless `mapped` has the header and the sections of this plan's Map. It decrypts nothing, so the
    /// sender may be told the result.
    pub fn check_map(&self, mapped: &[u8]) -> Result<(), Error> {
        messages::read_map(self.0.session.plan(), mapped).map(drop)
    }

    /// Union under the [guard](crate::guard), with the key of Setup. Like [`salvage`](Self::salvage), it
    /// fails only on the form of the message.
    ///
    /// Where the circuit [shows the new points](crate::circuit::Found::points), an item is dropped unless its
    /// token gives its point.
    pub fn union_guarded(self, guard_key: &GuardKey, mapped: &[u8]) -> Result<Harvest, Error> {
        let session = self.0.session.clone();
        let (plan, field) = (session.plan(), &session.setting().field);
        plan.check_guard(true)?;
        guard_key.check_salt(&self.0.salt)?;
        self.decrypt(mapped, |received, _| {
            guard::harvest(plan.config(), field, guard_key, &received)
        })
    }
}
