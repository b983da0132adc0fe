//! The sender's steps: Encode, with its Setup, and Map.

use std::path::Path;

use anyhow::Context;
use upsu::{EncodedSender, SecretRng, Sender, Session};
use upsu_sets::ReadOptions;

use super::format::{State, Step, digest};
use super::turn::{Done, Turn};
use super::{Party, Written, check_memory};
use crate::error::public;
use crate::{Error, Event, Limits, memory_limit, terms};

impl Party {
    /// Step 2, for the sender: checks the terms of the message `input`, and encrypts the set.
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
            let [announced, setup] = input.parts()?;
            let set = &self.observer.load(set, reading)?;
            set.approve()?;
            let plan = terms::accept("receiver", announced, set, limits, &self.circuits)
                .context("nothing was written")?;
            terms::security_warning(plan.config())
                .into_iter()
                .for_each(|warning| self.observer.warn(warning));
            self.observer.tell(Event::Agreed(&plan));
            let digest = digest(set.items());
            let is_same = |state: &State| state.answered == input.name && state.set == digest;
            if let Some(state) = turn.earlier_run(is_same)? {
                return turn.publish(&state);
            }

            let session = Session::for_plan(&plan)?;
            let (party, parts) = self.observer.during(&session, |begin| {
                begin(upsu::Step::Setup);
                let (sender, keys) = Sender::setup(&session, SecretRng::from_os()?)?;
                begin(upsu::Step::Encode);
                let (sender, encoded) = sender.encode(setup, set.items())?;
                anyhow::Ok((sender.save()?, vec![keys, encoded]))
            })?;
            let state = State {
                step: Step::Encode,
                answered: input.name,
                claimed: None,
                terms: announced.clone(),
                reading: Vec::new(),
                set: digest,
                party,
                result: turn.seal(input.name, parts)?,
            };
            turn.commit(&state)?;
            turn.publish(&state)
        })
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
                Ok(Done { party: Vec::new().into(), result, set: state.set })
            })?;
            turn.publish(&state)
        })
    }
}
