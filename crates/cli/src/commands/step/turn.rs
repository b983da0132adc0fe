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
use zeroize::Zeroizing;

use super::files::{self, StateFile};
use super::format::{Digest, FormatError, Message, State, Step, seal};
use super::plan_of;
use crate::output::{self, Access, Output};
use crate::secret::Secret;
use crate::{Usage, size};

/// The files of every step.
#[derive(clap::Args)]
#[command(about = None, long_about = None)]
pub(super) struct Files {
    /// What this party keeps between its steps; never send it
    #[arg(long, value_name = "FILE")]
    pub(super) state: PathBuf,

    /// The secret that both parties share, from `upsu secret`
    #[arg(long, value_name = "FILE")]
    pub(super) secret: PathBuf,

    /// Where the message for the other party goes
    #[arg(long, value_name = "FILE")]
    pub(super) out: PathBuf,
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
    files: &'a Files,
    secret: Secret,
    state: StateFile,
    pub(super) out: Output,
}

impl<'a> Turn<'a> {
    /// Checks the outputs, which must not replace the `inputs`.
    pub(super) fn open(
        step: Step,
        files: &'a Files,
        inputs: &[(&str, &Path)],
    ) -> anyhow::Result<Self> {
        let secret = Secret::load(&files.secret).context("--secret")?;
        let kept = [inputs, &[("--secret", &files.secret)]].concat();
        let others = [&kept[..], &[("--state", &files.state)]].concat();
        let out = Output::with_access("--out", Some(&files.out), &others, Access::Update)?;
        if out.file().is_none() {
            let cause = "--out must be a file: a step is over only once its result is on disk";
            return Err(Usage(cause.into()).into());
        }
        Ok(Self { step, files, secret, state: StateFile::lock(&files.state, &kept)?, out })
    }

    /// Reads the message of `--in`.
    pub(super) fn read(&self, path: &Path) -> anyhow::Result<Input> {
        let plan = || match self.state.load(&self.secret)? {
            Some(state) => plan_of(&state).map(Some),
            None => bail!("it is not message 1, and --state holds no union that it could be for"),
        };
        let (message, name) = files::read_message(path, &self.secret, plan)?;
        let (number, taker) = (message.step as u8, message.step.next().unwrap_or(Step::Union));
        ensure!(
            taker == self.step,
            "--in: {} is out of order: it is message {number}, for the {}'s {taker}, and this step \
             takes message {}",
            path.display(),
            taker.party(),
            self.step as u8 - 1
        );
        Ok(Input { message, name })
    }

    /// For a party's first step: the state, if this step has already been taken. `is_same` tells
    /// whether that was with the same inputs.
    pub(super) fn earlier_run(
        &self,
        is_same: impl FnOnce(&State) -> bool,
    ) -> anyhow::Result<Option<State>> {
        let Some(state) = self.state.load(&self.secret)? else { return Ok(None) };
        ensure!(
            state.step == self.step && is_same(&state),
            "--state: {} holds a union under way, after {} with {}. A state answers one message \
             only: choose another file, or remove this one to give that union up",
            self.files.state.display(),
            state.step,
            if state.step == self.step {
                "another set, message or parameters"
            } else {
                "its inputs"
            }
        );
        self.tell_repeat();
        Ok(Some(state))
    }

    /// For a later step: the state before it, or after it if it has already answered `input`.
    pub(super) fn resume(&self, input: &Input) -> anyhow::Result<State> {
        let (path, party) = (self.files.state.display(), self.step.party());
        let state = self.state.load(&self.secret)?.with_context(|| {
            format!(
                "--state: there is no {path}. The {party}'s first step makes it, and its last wipes \
                 it once --out is written"
            )
        })?;
        let bound_to = if state.step == self.step {
            Some(state.answered)
        } else if state.step.next_own() == Some(self.step) {
            ensure!(
                seal::name(&state.result) == Some(input.message.answers),
                "--in: the message belongs to another union: it does not answer the one that {} \
                 made with {path}",
                state.step
            );
            state.claimed
        } else if state.step.party() == party {
            let due = state.step.next_own().unwrap_or(state.step);
            bail!(
                "this step is out of order: {path} has been through {}, and awaits {due}",
                state.step
            )
        } else {
            bail!(
                "--state: {path} is a {}'s state, and this step is the {party}'s",
                state.step.party()
            )
        };
        ensure!(
            bound_to.is_none_or(|name| name == input.name),
            "--in: {path} has already taken another message for this step. A state answers one \
             message only: give it the same again, or start a new union"
        );
        if state.step == self.step {
            self.tell_repeat();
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
            Ok(Done { party, result, set }) => {
                let (step, answered) = (self.step, input.name);
                state = State { step, answered, claimed: None, party, result, set, ..state };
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

    /// Writes the message of a committed `state`, and says what to do with it.
    pub(super) fn publish(&self, state: &State) -> anyhow::Result<()> {
        self.out.write(|out| out.write_all(&state.result))?;
        let (out, next) = (self.files.out.display(), self.step.next().unwrap_or(Step::Union));
        let (size, other) = (size::bytes(state.result.len() as u64), next.party());
        output::tell(format_args!("Send {out} ({size}) to the {other}, who gives it to {next}."));
        let Some(own) = self.step.next_own() else { return self.wipe() };
        let state = self.files.state.display();
        output::tell(format_args!("Keep {state} to yourself. Give the answer to {own}."));
        Ok(())
    }

    /// Ends the party's last step.
    pub(super) fn wipe(&self) -> anyhow::Result<()> {
        self.state.wipe()?;
        let (state, party) = (self.files.state.display(), self.step.party());
        output::tell(format_args!("That was the {party}'s last step, and {state} is wiped."));
        Ok(())
    }

    fn tell_repeat(&self) {
        output::tell("This step has been taken before, so its result is the same as then.");
    }
}

/// What a step changes in the [`State`].
pub(super) struct Done {
    pub(super) party: Zeroizing<Vec<u8>>,
    pub(super) result: Vec<u8>,
    pub(super) set: Digest,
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
        let files = Files { state, secret, out };
        let turn = Turn::open(Step::Reduce, &files, &[]).unwrap();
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
