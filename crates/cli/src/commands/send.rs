//! `upsu send`: the sender, for a server on another machine.

use std::path::PathBuf;

use anyhow::Context;
use upsu_net::{Event, Secret, SenderOptions};
use upsu_sets::wording::counted;

use crate::network::{self, Limits, Patience, Requesting};
use crate::planning::{Delivery, Pace};
use crate::terminal::tell;
use crate::{circuits, files};

/// Be the sender: add a set to a server's, which learns only the items that it lacks
#[derive(clap::Args)]
#[command(after_help = "Examples:
  upsu send --set small.txt --to server.example:7878 --secret team.secret
  upsu send --set hosts.csv --column address --items ip --to 192.0.2.1:7878 --secret team.secret
  upsu send --set feed.csv --column address --label threat --to 192.0.2.1:7878 --secret team.secret

The server chooses the protocol and the largest bounds. Only one with --store takes labels.")]
pub(crate) struct Args {
    /// The sender's set, one item a line; - is standard input
    #[arg(long, value_name = "FILE")]
    set: PathBuf,

    /// The server's address, as HOST:PORT
    #[arg(long, value_name = "ADDR")]
    to: String,

    /// The secret shared with the server, from `upsu secret`
    #[arg(long, value_name = "FILE")]
    secret: PathBuf,

    /// Write the parameters, the message lengths and the times of the sender's steps as JSON
    #[arg(long, value_name = "FILE")]
    report: Option<PathBuf>,

    #[command(flatten)]
    patience: Patience,

    #[command(flatten)]
    limits: Limits,

    #[command(flatten)]
    pace: Pace,

    #[command(flatten)]
    requesting: Requesting,
}

/// Runs the subcommand.
pub(crate) fn run(args: &Args) -> anyhow::Result<()> {
    let (mut options, address, pace) = (SenderOptions::default(), args.to.clone(), args.pace);
    (options.timeout, options.limits) = (args.patience.timeout(), args.limits.get());
    options.sender_bound = args.requesting.sender_bound;
    options.circuits = circuits::added().to_vec();
    options.observer = network::with_progress(move |event| match event {
        Event::Waiting => tell(format_args!("Connected to {address}; waiting for a turn")),
        Event::Agreed(plan) if plan.config().guarded => pace.announce(plan, Delivery::ToStore),
        Event::Agreed(plan) => pace.announce(plan, Delivery::ToServer),
        other => network::show(other),
    });

    let secret = Secret::load(&args.secret, &options.observer).context("--secret")?;
    let inputs = [("--secret", &*args.secret), ("--set", &*args.set)];
    let report = files::optional_output("--report", args.report.as_deref(), &inputs)?;
    let set = files::load_to_send(&args.set, &args.requesting.reading())?;
    let measured = upsu_net::send_with_report(&set, &args.to, &secret, &options)?;

    let items = counted(set.items().len() as u64, "item");
    tell(format_args!("The server has stored the union with the {items}"));
    Ok(report.map_or(Ok(()), |report| report.write_json(&measured))?)
}
