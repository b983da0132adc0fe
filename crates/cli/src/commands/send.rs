//! `upsu send`: the sender, for a server on another machine.

use std::path::PathBuf;

use anyhow::{Context, ensure};
use upsu::scheme::{Bgv, Lhe};
use upsu::{LheKind, Plan, SecretRng, Security, Sender, Session};

use crate::channel::{Channel, ChannelError};
use crate::network::announcement::{self, Announcement};
use crate::network::{ACKNOWLEDGEMENT, Patience, limit};
use crate::output::{self, Output};
use crate::secret::Secret;
use crate::sets::report::{Longest, counted};
use crate::sets::{self, ReadOptions};
use crate::{memory, planning, progress, size};

const HEADING: &str = "What the server may ask for";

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

    /// The shared secret, from `upsu secret`
    #[arg(long, value_name = "FILE")]
    secret: PathBuf,

    /// Write the parameters and message lengths as JSON
    #[arg(long, value_name = "FILE")]
    report: Option<PathBuf>,

    #[command(flatten)]
    patience: Patience,

    /// The lowest level of security
    #[arg(help_heading = HEADING, long, value_name = "128|toy", default_value = "128")]
    security: Security,

    /// The most memory, as estimated for both parties together [default: this machine's]
    #[arg(help_heading = HEADING, long, value_name = "BYTES", value_parser = size::parse::<u64>)]
    max_memory: Option<u64>,

    /// The most traffic, in both directions together
    #[arg(help_heading = HEADING, long, value_name = "BYTES", value_parser = size::parse::<u64>)]
    #[arg(default_value = "2^32")]
    max_traffic: u64,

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
    let (set, longest) = sets::load(&args.set, &args.reading, None)?;

    let mut channel = Channel::connect(&args.to, &secret, args.patience.timeouts())?;
    output::tell(format_args!("Connected to {}; waiting for a turn", args.to));
    let announced = channel.receive(announcement::MAX_BYTES).map_err(|error| match error {
        ChannelError::Closed => {
            anyhow::anyhow!("the server has stopped taking senders, or its queue is full")
        }
        other => other.into(),
    });
    let plan = announced
        .and_then(|bytes| channel.while_working(|| agree(args, &bytes, set.len(), longest)))
        .context("nothing was sent")?;
    planning::warn_if_toy(plan.config().security);
    output::tell(planning::describe(&plan));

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

/// The plan for the announced terms, if this sender can accept them.
fn agree(args: &Args, announced: &[u8], set_len: usize, longest: Longest) -> anyhow::Result<Plan> {
    let Announcement { config, items } =
        Announcement::from_bytes(announced).context("cannot read the server's announcement")?;
    ensure!(
        config.security == Security::Bits128 || args.security == Security::Toy,
        "the server uses --security {0}, which protects nothing; give --security {0} to accept that",
        config.security
    );
    ensure!(
        items == args.reading.items,
        "the server uses --items {} and this sender --items {}; with different rules a shared item \
         can be revealed as new",
        items.name(),
        args.reading.items.name()
    );
    ensure!(
        set_len <= config.sender_bound,
        "the set has {set_len} items, but the server's --sender-bound is {}; send it in parts, or have \
         the bound raised",
        config.sender_bound
    );
    ensure!(
        longest.bytes <= config.max_item_bytes,
        "{}: line {}: the item has {} bytes, but the server's --max-item-bytes is {}",
        args.set.display(),
        longest.line,
        longest.bytes,
        config.max_item_bytes
    );
    let plan = Plan::new(&config).context("the server's parameters cannot work")?;
    let report = plan.report();
    for (what, needed, most) in [
        ("memory", report.memory_bytes, args.max_memory.unwrap_or_else(memory::limit)),
        ("traffic", report.bytes.setup + report.bytes.online(), args.max_traffic),
    ] {
        ensure!(
            needed <= most,
            "the server's parameters need {needed} bytes of {what}, but --max-{what} is {most}"
        );
    }
    Ok(plan)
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
