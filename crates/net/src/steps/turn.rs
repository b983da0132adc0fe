//! The order of writes that lets a state answer one message only, and a killed step run again.
//!
//! 1. **Claim.** The state notes the message. From now on any other is refused.
//! 2. **Work,** with fresh randomness from the operating system. No state holds a seed.
//! 3. **Commit.** The next state replaces the last, with the result inside it.
//! 4. **Publish.** The result is copied from there to `--out`.
//! 5. **Wipe,** after the party's last step.
//!
//! After a kill before the commit nothing has left the process, and the work is done afresh. After
//! a later kill the stored result is published again. So a state never gives two results.

use std::path::{Path, PathBuf};

use anyhow::{Context, bail, ensure};
use upsu::Plan;
use upsu_sets::output::{Access, Output};
use zeroize::Zeroizing;

use super::files::{self, StateFile};
use super::format::{Digest, FormatError, Message, State, Step, seal};
use super::{Party, Written};
use crate::announcement::Announcement;
use crate::error::Misuse;
use crate::{Event, Secret};

/// Why a message or a state is not the one for this step.
#[derive(Debug, thiserror::Error)]
pub(crate) enum OutOfTurn {
    #[error(
        "--in: {} is out of order: it is message {}, for the {}'s {taker}, and this step takes \
         message {}",
        path.display(), *taker as u8 - 1, taker.party(), *step as u8 - 1
    )]
    OtherMessage { path: PathBuf, taker: Step, step: Step },
    #[error(
        "--state: {} holds a union under way, after {after} with {}. A state answers one message \
         only: choose another file, or remove this one to give that union up",
        path.display(),
        if after == step { "another set, message or parameters" } else { "its inputs" }
    )]
    UnderWay { path: PathBuf, after: Step, step: Step },
    #[error(
        "--state: there is no {}. The {}'s first step makes it, and its last wipes it once --out is \
         written",
        path.display(), step.party()
    )]
    NoState { path: PathBuf, step: Step },
    #[error(
        "--in: the message belongs to another union: it does not answer the one that {after} made \
         with {}",
        path.display()
    )]
    OtherUnion { path: PathBuf, after: Step },
    #[error(
        "this step is out of order: {} has been through {after}, and awaits {}",
        path.display(), after.next_own().unwrap_or(*after)
    )]
    OtherStep { path: PathBuf, after: Step },
    #[error(
        "--state: {} is a {}'s state, and this step is the {}'s",
        path.display(), after.party(), step.party()
    )]
    OtherParty { path: PathBuf, after: Step, step: Step },
    #[error(
        "--in: {} has already taken another message for this step. A state answers one message only: \
         give it the same again, or start a new union",
        path.display()
    )]
    Claimed { path: PathBuf },
}

impl OutOfTurn {
    /// Fails unless it is `step` that takes the message in the file at `path`.
    pub(super) fn check_taker(step: Step, message: &Message, path: &Path) -> Result<(), Self> {
        let taker = message.step.next().unwrap_or(Step::Union);
        (taker == step).then_some(()).ok_or(Self::OtherMessage {
            path: path.to_owned(),
            taker,
            step,
        })
    }
}

/// A message that is meant for this step.
pub(super) struct Input {
    pub(super) message: Message,
    pub(super) name: Digest,
}

impl Input {
    /// The parts, of which each step's message has a fixed number.
    pub(super) fn parts<const COUNT: usize>(&self) -> Result<&[Vec<u8>; COUNT], FormatError> {
        self.message.parts[..].try_into().map_err(|_| FormatError::Malformed)
    }
}

/// One step of one party, with its state and its output locked.
pub(super) struct Turn<'a> {
    step: Step,
    party: &'a Party,
    secret: Secret,
    state: StateFile,
    pub(super) out: Output,
}

impl<'a> Turn<'a> {
    /// Checks the outputs, which must not replace the `inputs`.
    pub(super) fn open(
        step: Step,
        party: &'a Party,
        out: &Path,
        inputs: &[(&str, &Path)],
    ) -> anyhow::Result<Self> {
        let Party { state, secret: secret_file, plan_file, observer, .. } = party;
        let secret = Secret::load(secret_file, observer).context("--secret")?;
        let mut kept = inputs.to_vec();
        kept.extend(plan_file.as_deref().map(|file| ("--plan", file)));
        kept.push(("--secret", secret_file));
        let out = observer.open(
            "--out",
            out,
            &[&kept[..], &[("--state", state)]].concat(),
            Access::Update,
        )?;
        ensure!(out.file().is_some(), Misuse::ResultIsNoFile);
        let state = StateFile::new(observer.open("--state", state, &kept, Access::Update)?)?;
        Ok(Self { step, party, secret, state, out })
    }

    /// The plan that the state's party agreed to in its first step.
    pub(super) fn plan_of(&self, state: &State) -> anyhow::Result<Plan> {
        terms_of(state)?.plan(&self.party.circuits).context("--state: its parameters cannot work")
    }

    /// Reads the other party's message.
    pub(super) fn read(&self, path: &Path) -> anyhow::Result<Input> {
        let plan = |_, _| match self.state.load(&self.secret)? {
            Some(state) => self.plan_of(&state).map(Some),
            None => bail!("it is not message 1, and --state holds no union that it could be for"),
        };
        let (message, name, _) =
            files::read_message(path, &[&self.secret], &self.party.circuits, plan)?;
        OutOfTurn::check_taker(self.step, &message, path)?;
        Ok(Input { message, name })
    }

    /// For a party's first step: the state, if this step has already been taken. `is_same` tells
    /// whether that was with the same inputs.
    pub(super) fn earlier_run(
        &self,
        is_same: impl FnOnce(&State) -> bool,
    ) -> anyhow::Result<Option<State>> {
        let Some(state) = self.state.load(&self.secret)? else { return Ok(None) };
        let (path, after, step) = (self.party.state.clone(), state.step, self.step);
        ensure!(after == step && is_same(&state), OutOfTurn::UnderWay { path, after, step });
        self.party.observer.tell(Event::Repeated);
        Ok(Some(state))
    }

    /// For a later step: the state before it, or after it if it has already answered `input`.
    pub(super) fn resume(&self, input: &Input) -> anyhow::Result<State> {
        let (path, step) = (self.party.state.clone(), self.step);
        let Some(state) = self.state.load(&self.secret)? else {
            bail!(OutOfTurn::NoState { path, step })
        };
        let after = state.step;
        let bound_to = if after == step {
            Some(state.answered)
        } else if after.next_own() == Some(step) {
            let is_answer = seal::name(&state.result) == Some(input.message.answers);
            ensure!(is_answer, OutOfTurn::OtherUnion { path, after });
            state.claimed
        } else if after.party() == step.party() {
            bail!(OutOfTurn::OtherStep { path, after })
        } else {
            bail!(OutOfTurn::OtherParty { path, after, step })
        };
        ensure!(bound_to.is_none_or(|name| name == input.name), OutOfTurn::Claimed { path });
        if after == step {
            self.party.observer.tell(Event::Repeated);
        }
        Ok(state)
    }

    /// Claims `input`, does the `work` and commits, unless the `state` is already past that. The work
    /// gets the saved party, so that it can free those bytes once it has restored it.
    ///
    /// If the work fails, nothing has left the process, and the claim is given up.
    pub(super) fn answer(
        &self,
        mut state: State,
        input: &Input,
        work: impl FnOnce(&State, Zeroizing<Vec<u8>>) -> anyhow::Result<Done>,
    ) -> anyhow::Result<State> {
        if state.step == self.step {
            return Ok(state);
        }
        state.claimed = Some(input.name);
        self.commit(&state)?;
        let party = std::mem::take(&mut state.party);
        state.result = Vec::new();
        match work(&state, party) {
            Ok(Done { party, result, set, terms }) => {
                let (step, answered, terms) = (self.step, input.name, terms.unwrap_or(state.terms));
                state = State { step, answered, claimed: None, party, result, set, terms, ..state };
                self.commit(&state).map(|()| state)
            }
            Err(error) => self.give_up_claim().and(Err(error)),
        }
    }

    fn give_up_claim(&self) -> anyhow::Result<()> {
        let state = self.state.load(&self.secret)?.context("--state: its file has gone")?;
        self.commit(&State { claimed: None, ..state })
    }

    /// The file of this step's message.
    pub(super) fn seal(&self, answers: Digest, parts: Vec<Vec<u8>>) -> anyhow::Result<Vec<u8>> {
        Message { step: self.step, answers, parts }.seal(&self.secret)
    }

    /// Makes `state` the one on disk.
    pub(super) fn commit(&self, state: &State) -> anyhow::Result<()> {
        self.state.save(state, &self.secret)
    }

    /// Writes the message of a committed `state`. If it is the party's last, the state is wiped.
    pub(super) fn publish(&self, state: &State) -> anyhow::Result<Written> {
        self.out.write(|out| out.write_all(&state.result))?;
        if self.step.next_own().is_none() {
            self.wipe()?;
        }
        Ok(Written { step: self.step, bytes: state.result.len() as u64 })
    }

    /// Ends the party's last step.
    pub(super) fn wipe(&self) -> anyhow::Result<()> {
        self.state.wipe()
    }
}

/// The terms that a state's party agreed to in its first step.
pub(super) fn terms_of(state: &State) -> anyhow::Result<Announcement> {
    Announcement::from_bytes(&state.terms).context("--state: cannot read its parameters")
}

/// What a step changes in the [`State`].
pub(super) struct Done {
    pub(super) party: Zeroizing<Vec<u8>>,
    pub(super) result: Vec<u8>,
    pub(super) set: Digest,
    /// `None` if they stay.
    pub(super) terms: Option<Vec<u8>>,
}

#[cfg(test)]
mod tests {
    use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

    use anyhow::anyhow;

    use super::super::format::NOTHING;
    use super::*;

    #[test]
    fn a_kill_during_the_work_keeps_the_claim_and_a_refusal_gives_it_up() {
        let folder = tempfile::tempdir().unwrap();
        let [state, secret, out] = ["state", "secret", "out"].map(|name| folder.path().join(name));
        Secret::generate().unwrap().create(&secret).unwrap();
        let party = Party::new(state, secret);
        let turn = Turn::open(Step::Reduce, &party, &out, &[]).unwrap();
        let sent = [7; 32];
        let after_setup = State {
            step: Step::Setup,
            answered: NOTHING,
            claimed: None,
            terms: Vec::new(),
            reading: Vec::new(),
            set: NOTHING,
            party: Vec::new().into(),
            result: sent.to_vec(),
        };
        turn.commit(&after_setup).unwrap();
        let [first, second] = [1, 2].map(|name| Input {
            message: Message { step: Step::Encode, answers: sent, parts: Vec::new() },
            name: [name; 32],
        });

        let refuse = |_: &State, _| Err(anyhow!("malformed"));
        assert!(turn.answer(turn.resume(&first).unwrap(), &first, refuse).is_err());
        let (state, kill) =
            (turn.resume(&second).unwrap(), |_: &State, _| resume_unwind(Box::new(())));
        assert!(catch_unwind(AssertUnwindSafe(|| turn.answer(state, &second, kill))).is_err());
        assert!(turn.resume(&first).err().unwrap().to_string().contains("one message only"));
        assert_eq!(turn.resume(&second).unwrap().step, Step::Setup);
    }
}
