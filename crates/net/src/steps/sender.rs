//! The sender's steps: Encode, with its Setup, and Map. Under the guard a request comes first.

use std::path::Path;

use anyhow::{Context, ensure};
use upsu::guard::Request;
use upsu::scheme::{AnyLhe, Bgv};
use upsu::{EncodedSender, Labelled, Plan, SecretRng, Sender, Session};
use upsu_sets::ReadOptions;
use zeroize::Zeroizing;

use super::format::{Digest, NOTHING, State, Step, digest};
use super::turn::{Done, Input, Turn};
use super::{Party, Written, check_memory};
use crate::error::{Misuse, public};
use crate::offer::Offer;
use crate::request::TokenRequest;
use crate::terms::Terms;
use crate::{Error, Limits, memory_limit};

type Encoded = Result<(EncodedSender<Bgv, AnyLhe>, Vec<u8>), upsu::Error>;

impl Party {
    /// Step 0, for the sender, if the receiver has a [store](crate::store): blinds the items. The state keeps
    /// them with their labels, for [`encode_requested`](Self::encode_requested).
    ///
    /// The receiver learns the `bound`. By default that is the size of the set rounded up to a power of two,
    /// and at least 256. A set that [may be misread](upsu_sets::Set::approve) is refused.
    pub fn request(
        &self,
        set: &Path,
        reading: &ReadOptions,
        bound: Option<usize>,
        out: &Path,
    ) -> Result<Written, Error> {
        public(|| {
            let turn = Turn::open(Step::Request, self, out, &[("--set", set)])?;
            let set = self.observer.load(set, reading)?;
            let offer = Offer::of(&set, bound)?;
            let (request, sent) = offer.request(None)?;
            let (set, message) = (digest_of(offer.entries()), sent.to_bytes());
            let terms = TokenRequest { blinded: Vec::new(), ..sent }.to_bytes();
            if let Some(state) =
                turn.earlier_run(|state| state.set == set && state.terms == terms)?
            {
                return turn.publish(&state);
            }
            let state = State {
                step: Step::Request,
                answered: NOTHING,
                claimed: None,
                terms,
                reading: reading.to_words(),
                set,
                party: request.save(),
                result: turn.seal(NOTHING, vec![message])?,
            };
            turn.commit(&state)?;
            turn.publish(&state)
        })
    }

    /// Step 2, for the sender: checks the terms of the message `input`, and encrypts the set. After a
    /// [`request`](Self::request) that must still be the same.
    ///
    /// A set that [may be misread](upsu_sets::Set::approve) is refused.
    pub fn encode(
        &self,
        set: &Path,
        reading: &ReadOptions,
        limits: &Limits,
        input: &Path,
        out: &Path,
    ) -> Result<Written, Error> {
        public(|| {
            let turn = Turn::open(Step::Encode, self, out, &[("--set", set), ("--in", input)])?;
            let input = turn.read(input)?;
            if input.message.answers != NOTHING {
                let state = turn.resume(&input)?;
                self.check_unchanged(set, reading, &state)?;
                return self.answer_after_request(&turn, state, &input, limits);
            }
            let [announced, setup] = input.parts()?;
            let set = &self.observer.load(set, reading)?;
            let offer = Offer::of(set, None)?;
            let plan = self
                .terms(&offer, limits)
                .accept(announced, None)
                .context("nothing was written")?;
            let items = offer.items(plan.config());
            let digest = digest(&items);
            let is_same = |state: &State| state.answered == input.name && state.set == digest;
            if let Some(state) = turn.earlier_run(is_same)? {
                return turn.publish(&state);
            }

            let (party, result) =
                self.encrypt(&turn, &input, &plan, |sender| sender.encode(setup, &items))?;
            let state = State {
                step: Step::Encode,
                answered: input.name,
                claimed: None,
                terms: announced.clone(),
                reading: Vec::new(),
                set: digest,
                party,
                result,
            };
            turn.commit(&state)?;
            turn.publish(&state)
        })
    }

    /// Step 2 after a [`request`](Self::request): checks the terms of the message `input`, and encrypts the
    /// request's items.
    pub fn encode_requested(
        &self,
        limits: &Limits,
        input: &Path,
        out: &Path,
    ) -> Result<Written, Error> {
        public(|| {
            let turn = Turn::open(Step::Encode, self, out, &[("--in", input)])?;
            let input = turn.read(input)?;
            ensure!(input.message.answers != NOTHING, Misuse::NoSet);
            self.answer_after_request(&turn, turn.resume(&input)?, &input, limits)
        })
    }

    fn answer_after_request(
        &self,
        turn: &Turn<'_>,
        state: State,
        input: &Input,
        limits: &Limits,
    ) -> anyhow::Result<Written> {
        let state = turn.answer(state, input, |state, saved| {
            let ([announced, setup], mut request) = (input.parts()?, Request::restore(&saved)?);
            let (sent, reading) =
                (TokenRequest::from_bytes(&state.terms)?, ReadOptions::from_words(&state.reading)?);
            let offer = Offer::of_request(&request, sent, &reading);
            let plan = self.terms(&offer, limits).accept(announced, Some(request.bound()));
            let plan = plan.context("nothing was written")?;
            request.retain(|entry| offer.is_sent(entry, plan.config()));
            let encode = |sender: Sender<_, _>| sender.encode_guarded(setup, request);
            let (party, result) = self.encrypt(turn, input, &plan, encode)?;
            Ok(Done { party, result, set: state.set, terms: Some(announced.clone()) })
        })?;
        turn.publish(&state)
    }

    /// Fails unless `set` still has the items of the request, as somebody may have taken one out on purpose.
    fn check_unchanged(
        &self,
        set: &Path,
        reading: &ReadOptions,
        state: &State,
    ) -> anyhow::Result<()> {
        let (remembered, request) = (&state.reading, Step::Request);
        let is_read_alike = reading.to_words().iter().all(|word| remembered.contains(word));
        ensure!(
            is_read_alike,
            "the options for the set are not those of {request}, {remembered:?}"
        );
        let set = self.observer.load(set, &ReadOptions::from_words(remembered)?)?;
        ensure!(
            digest_of(Offer::of(&set, None)?.entries()) == state.set,
            "--set: the set has changed since {request}; leave out --set to send it as it was then, or start \
             a new union"
        );
        Ok(())
    }

    fn terms<'a>(&'a self, offer: &'a Offer<'_>, limits: &'a Limits) -> Terms<'a> {
        Terms {
            peer: "receiver",
            offer,
            limits,
            circuits: &self.circuits,
            observer: &self.observer,
        }
    }

    /// The sender's Setup, and then `encode`. It returns the saved sender, and the file of message 2.
    fn encrypt(
        &self,
        turn: &Turn<'_>,
        input: &Input,
        plan: &Plan,
        encode: impl FnOnce(Sender<Bgv, AnyLhe>) -> Encoded,
    ) -> anyhow::Result<(Zeroizing<Vec<u8>>, Vec<u8>)> {
        let session = Session::for_plan(plan)?;
        let (party, parts) = self.observer.during(&session, |begin| {
            begin(upsu::Step::Setup);
            let (sender, keys) = Sender::setup(&session, SecretRng::from_os()?)?;
            begin(upsu::Step::Encode);
            let (sender, encoded) = encode(sender)?;
            anyhow::Ok((sender.save()?, vec![keys, encoded]))
        })?;
        Ok((party, turn.seal(input.name, parts)?))
    }

    /// Step 4, for the sender: hands over the items that the receiver lacks, and wipes the state.
    pub fn map(&self, input: &Path, out: &Path) -> Result<Written, Error> {
        public(|| {
            let turn = Turn::open(Step::Map, self, out, &[("--in", input)])?;
            // The estimate covers the state and the message, so the room is taken before they are read.
            let room = memory_limit();
            let input = turn.read(input)?;
            let state = turn.resume(&input)?;
            let plan = turn.plan_of(&state)?;
            check_memory(plan.sender_memory_bytes(), room)?;
            let state = turn.answer(state, &input, |state, saved| {
                let ([reply], session) = (input.parts()?, Session::for_plan(&plan)?);
                let mapped = self.observer.during(&session, |begin| {
                    begin(upsu::Step::Map);
                    let sender = EncodedSender::restore(&session, &saved, SecretRng::from_os()?)?;
                    drop(saved);
                    sender.map(reply)
                })?;
                let result = turn.seal(input.name, vec![mapped])?;
                Ok(Done { party: Vec::new().into(), result, set: state.set, terms: None })
            })?;
            turn.publish(&state)
        })
    }
}

/// The hash of the items with their labels.
fn digest_of(entries: &[Labelled]) -> Digest {
    digest(&Vec::from_iter(entries.iter().map(Labelled::to_payload)))
}
