//! `upsu send`: the sender, for a server on another machine.

use std::path::PathBuf;

use anyhow::{Context, ensure};
use upsu::scheme::{Bgv, Lhe};
use upsu::{LheKind, Plan, SecretRng, Sender, Session};

use crate::channel::{Channel, ChannelError};
use crate::network::acknowledgement::ACKNOWLEDGEMENT;
use crate::network::terms::{self, Limits, Offer};
use crate::network::{Patience, announcement, limit};
use crate::output::{self, Output};
use crate::planning::{Delivery, Pace};
use crate::secret::Secret;
use crate::sets::report::counted;
use crate::sets::{self, ReadOptions};
use crate::{planning, progress};

/// Be the sender: add a set to a server's, which learns only the items that it lacks
#[derive(clap::Args)]
#[command(after_help = "Examples:
  upsu send --set small.txt --to server.example:7878 --secret team.secret
  upsu send --set hosts.csv --column address --items ip --to 192.0.2.1:7878 --secret team.secret

The server chooses the protocol and the bounds.")]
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

    /// Write the parameters and message lengths as JSON
    #[arg(long, value_name = "FILE")]
    report: Option<PathBuf>,

    #[command(flatten)]
    patience: Patience,

    #[command(flatten)]
    limits: Limits,

    #[command(flatten)]
    pace: Pace,

    #[command(flatten)]
    reading: ReadOptions,
}

/// Runs the subcommand.
pub(crate) fn run(args: &Args) -> anyhow::Result<()> {
    let secret = Secret::load(&args.secret).context("--secret")?;
    let files = [("--secret", &*args.secret), ("--set", &*args.set)];
    let report =
        args.report.as_deref().map(|path| Output::for_option("--report", Some(path), &files));
    let report = report.transpose()?;
    let (set, longest) = sets::load_to_send(&args.set, &args.reading)?;

    let mut channel = Channel::connect(&args.to, &secret, args.patience.timeouts())?;
    output::tell(format_args!("Connected to {}; waiting for a turn", args.to));
    let announced =
        announcement::receive(|most| channel.receive(most)).map_err(|error| match error {
            ChannelError::Closed => {
                anyhow::anyhow!("the server has stopped taking senders, or its queue is full")
            }
            other => other.into(),
        });
    let offer = Offer { path: &args.set, rule: args.reading.items, len: set.len(), longest };
    let accept = |bytes: Vec<u8>| terms::accept("server", &bytes, &offer, &args.limits);
    let plan = announced
        .and_then(|bytes| channel.while_working(|| accept(bytes)))
        .context("nothing was sent")?;
    planning::warn_if_toy(plan.config());
    channel.while_working(|| args.pace.announce(&plan, Delivery::ToServer));

    match plan.config().lhe {
        LheKind::Paillier => exchange(&plan, Session::paillier, &set, &mut channel),
        _ => exchange(&plan, Session::bgv, &set, &mut channel),
    }
    .context("the server has not received the items")?;
    let unsure = "the server may or may not have stored the items; sending them again does no harm";
    let answer = channel.receive(ACKNOWLEDGEMENT.len()).context(unsure)?;
    ensure!(answer == ACKNOWLEDGEMENT, "{unsure}: its answer is not an acknowledgement");
    drop(channel);

    let items = counted(set.len() as u64, "item");
    output::tell(format_args!("The server has stored the union with the {items}"));
    report.map_or(Ok(()), |report| report.write_json(&plan.report()))
}

/// All from the receiver's Setup to Map.
fn exchange<L: Lhe>(
    plan: &Plan,
    session: fn(&Plan) -> Result<Session<Bgv, L>, upsu::Error>,
    set: &[Vec<u8>],
    channel: &mut Channel,
) -> anyhow::Result<()> {
    let bytes = plan.report().bytes;
    let setup = channel.receive(limit(bytes.setup))?;
    let session = channel.while_working(|| session(plan))?;
    progress::watch(&session, |bar| {
        bar.set_message("Setup");
        let (sender, keys) =
            channel.while_working(|| Sender::setup(&session, SecretRng::from_os()?))?;
        channel.send(&keys)?;
        bar.set_message("Encode");
        let (sender, encoded) = channel.while_working(|| sender.encode(&setup, set))?;
        channel.send(&encoded)?;
        bar.set_message("Reduce, on the server");
        let reply = channel.receive(limit(bytes.reduce))?;
        bar.set_message("Map");
        let mapped = channel.while_working(|| sender.map(&reply))?;
        Ok(channel.send(&mapped)?)
    })
}
