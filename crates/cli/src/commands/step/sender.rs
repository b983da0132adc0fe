//! The sender's steps: Encode, with its Setup, and Map.

use std::path::PathBuf;

use upsu_net::Event;

use super::Files;
use crate::network::{self, Limits};
use crate::planning::{Delivery, Pace};
use crate::reading::Reading;
use crate::terminal::tell;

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

pub(super) fn encode(args: &EncodeArgs) -> anyhow::Result<()> {
    let (mut party, pace) = (args.files.party(), args.pace);
    party.observer = network::with_progress(move |event| match event {
        Event::Read(set) => set.notes_beside_approval().into_iter().for_each(tell),
        Event::Agreed(plan) => pace.announce(plan, Delivery::ByFile),
        other => network::show(other),
    });
    let (reading, limits) = (args.reading.options(), args.limits.get());
    args.files.tell_written(party.encode(
        &args.set,
        &reading,
        &limits,
        &args.input,
        &args.files.out,
    )?);
    Ok(())
}

pub(super) fn map(args: &MapArgs) -> anyhow::Result<()> {
    args.files.tell_written(args.files.party().map(&args.input, &args.files.out)?);
    Ok(())
}
