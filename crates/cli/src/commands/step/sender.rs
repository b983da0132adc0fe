//! The sender's steps: the request to a store; Encode, with its Setup; and Map.

use std::path::PathBuf;

use anyhow::bail;
use upsu_net::Event;
use upsu_sets::ReadOptions;

use super::Files;
use crate::Usage;
use crate::network::{self, Limits, Requesting};
use crate::planning::{Delivery, Pace};
use crate::reading::Reading;
use crate::terminal::tell;

/// Step 0, for the sender, if the receiver has a store: blind the set, and ask for its tokens
#[derive(clap::Args)]
pub(super) struct RequestArgs {
    /// The sender's set, one item a line; - is standard input
    #[arg(long, value_name = "FILE")]
    set: PathBuf,

    #[command(flatten)]
    files: Files,

    #[command(flatten)]
    requesting: Requesting,
}

/// Step 2, for the sender: check the parameters and encrypt the set
#[derive(clap::Args)]
pub(super) struct EncodeArgs {
    /// The sender's set, one item a line; - is standard input. After `upsu step request` the state has it
    #[arg(long, value_name = "FILE")]
    set: Option<PathBuf>,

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
    reading: Reading,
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

pub(super) fn request(args: &RequestArgs) -> anyhow::Result<()> {
    let mut party = args.files.party();
    party.observer = network::with_progress(show);
    let (reading, bound) = (args.requesting.reading(), args.requesting.sender_bound);
    args.files.tell_written(party.request(&args.set, &reading, bound, &args.files.out)?);
    Ok(())
}

pub(super) fn encode(args: &EncodeArgs) -> anyhow::Result<()> {
    let (mut party, pace) = (args.files.party(), args.pace);
    party.observer = network::with_progress(move |event| match event {
        Event::Agreed(plan) => pace.announce(plan, Delivery::ByFile),
        other => show(other),
    });
    let (limits, input, out) = (args.limits.get(), &args.input, &args.files.out);
    args.files.tell_written(match &args.set {
        Some(set) => party.encode(set, &args.reading.options(), &limits, input, out)?,
        None if args.reading.options() != ReadOptions::default() => {
            bail!(Usage("the options for set files need --set".into()))
        }
        None => party.encode_requested(&limits, input, out)?,
    });
    Ok(())
}

/// A doubt that stops the sender is left for its error to name.
fn show(event: Event<'_>) {
    match event {
        Event::Read(set) => set.notes_beside_approval().into_iter().for_each(tell),
        other => network::show(other),
    }
}

pub(super) fn map(args: &MapArgs) -> anyhow::Result<()> {
    args.files.tell_written(args.files.party().map(&args.input, &args.files.out)?);
    Ok(())
}
