//! The sender's steps: Encode, with its Setup, and Map.

use std::path::PathBuf;

use anyhow::Context;
use upsu::{EncodedSender, SecretRng, Sender};

use super::format::{State, Step, fields};
use super::turn::{Done, Files, Turn};
use super::{check_memory, plan_of, with_session};
use crate::network::terms::{self, Limits, Offer};
use crate::planning::{Delivery, Pace};
use crate::sets::{self, ReadOptions};
use crate::{memory, planning, progress};

/// Step 2, for the sender: check the parameters and encrypt the set
#[derive(clap::Args)]
pub(super) struct EncodeArgs {
    /// The sender's set, one item a line; - is standard input
    #[arg(long, value_name = "FILE")]
    set: PathBuf,

    /// Message 1, from the receiver
    #[arg(long = "in", value_name = "FILE")]
    input: PathBuf,

    #[command(flatten)]
    files: Files,

    #[command(flatten)]
    limits: Limits,

    #[command(flatten)]
    pace: Pace,

    #[command(flatten)]
    reading: ReadOptions,
}

/// Step 4, for the sender: hand over the items that the receiver lacks
#[derive(clap::Args)]
pub(super) struct MapArgs {
    /// Message 3, from the receiver
    #[arg(long = "in", value_name = "FILE")]
    input: PathBuf,

    #[command(flatten)]
    files: Files,
}

pub(super) fn encode(args: &EncodeArgs) -> anyhow::Result<()> {
    let inputs = [("--set", &*args.set), ("--in", &*args.input)];
    let turn = Turn::open(Step::Encode, &args.files, &inputs)?;
    let input = turn.read(&args.input)?;
    let [announced, setup] = input.parts()?;
    let (set, longest) = sets::load_to_send(&args.set, &args.reading)?;
    let offer = Offer { path: &args.set, rule: args.reading.items, len: set.len(), longest };
    let plan = terms::accept("receiver", announced, &offer, &args.limits)
        .context("nothing was written")?;
    planning::warn_if_toy(plan.config());
    args.pace.announce(&plan, Delivery::Direct);
    let digest = fields::digest(&set);
    let is_same = |state: &State| state.answered == input.name && state.set == digest;
    if let Some(state) = turn.earlier_run(is_same)? {
        return turn.publish(&state);
    }

    let (party, parts) = with_session!(plan, |session| progress::watch(session, |bar| {
        bar.set_message("Setup");
        let (sender, keys) = Sender::setup(session, SecretRng::from_os()?)?;
        bar.set_message("Encode");
        let (sender, encoded) = sender.encode(setup, &set)?;
        anyhow::Ok((sender.save()?, vec![keys, encoded]))
    }))?;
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
}

pub(super) fn map(args: &MapArgs) -> anyhow::Result<()> {
    let turn = Turn::open(Step::Map, &args.files, &[("--in", &args.input)])?;
    // The estimate covers the state and the message, so the room is taken before they are read.
    let room = memory::limit();
    let input = turn.read(&args.input)?;
    let state = turn.resume(&input)?;
    let plan = plan_of(&state)?;
    check_memory(plan.sender_memory_bytes(), room)?;
    let state = turn.answer(state, &input, |state, saved| {
        let [reply] = input.parts()?;
        let mapped = with_session!(plan, |session| progress::watch(session, |bar| {
            bar.set_message("Map");
            let sender = EncodedSender::restore(session, &saved, SecretRng::from_os()?)?;
            drop(saved);
            sender.map(reply)
        }))?;
        let result = turn.seal(input.name, vec![mapped])?;
        Ok(Done { party: Vec::new().into(), result, set: state.set })
    })?;
    turn.publish(&state)
}
