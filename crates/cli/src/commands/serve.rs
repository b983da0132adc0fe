//! `upsu serve`: the receiver, for one sender after another.

use std::io::{self, IsTerminal};
use std::net::TcpListener;
use std::path::PathBuf;
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Context, ensure};
use upsu::scheme::{Bgv, Lhe};
use upsu::{Config, LheKind, Plan, PreparedReceiver, Receiver, SecretRng, Session};

use crate::channel::Channel;
use crate::network::announcement::Announcement;
use crate::network::lobby::{Lobby, Visitor};
use crate::network::store::Store;
use crate::network::{ACKNOWLEDGEMENT, Patience, limit};
use crate::output::{self, Output};
use crate::planning::{self, Choices, Parameters};
use crate::secret::Secret;
use crate::sets::report::counted;
use crate::sets::{self, ReadOptions};
use crate::{Usage, progress, size};

const DEFAULT_SENDER_BOUND: usize = 4096;
/// The default bound on the server's set leaves room for so many senders with only new items.
const DEFAULT_SENDERS: usize = 16;

/// Be the receiver: take senders over TCP, one after another, and keep the union in a file
#[derive(clap::Args)]
#[command(after_help = "Examples:
  upsu secret team.secret
  upsu serve --set large.txt --listen 0.0.0.0:7878 --secret team.secret --out union.txt
  upsu serve --set hosts.csv --column address --items ip --listen 127.0.0.1:0 \\
      --secret team.secret --out union.txt --once")]
#[command(mut_arg("receiver_bound", |arg| arg.help(
    "The public bound on the growing set [default: --set and 16 senders, rounded up to a power of two]"
)))]
#[command(mut_arg("sender_bound", |arg| arg.help(
    "The public bound on each sender's set [default: 4096]"
)))]
pub(crate) struct Args {
    /// The receiver's set, one item a line; - is standard input
    #[arg(long, value_name = "FILE")]
    set: PathBuf,

    /// The address to listen on, as HOST:PORT; port 0 takes any free one
    #[arg(long, value_name = "ADDR")]
    listen: String,

    /// The shared secret, from `upsu secret`
    #[arg(long, value_name = "FILE")]
    secret: PathBuf,

    /// Where the union is kept; what it already holds is taken up
    #[arg(long, value_name = "FILE")]
    out: PathBuf,

    /// Keep only the senders' new items in --out
    #[arg(long)]
    new_only: bool,

    /// Exit after the first sender that succeeds
    #[arg(long)]
    once: bool,

    /// After each sender, write the parameters and the number of new items as JSON
    #[arg(long, value_name = "FILE")]
    report: Option<PathBuf>,

    #[command(flatten)]
    patience: Patience,

    /// The longest that one sender may keep the server waiting in all [default: from the parameters]
    #[arg(long, value_name = "SECONDS", value_parser = size::up_to(1 << 24))]
    deadline: Option<usize>,

    #[command(flatten)]
    choices: Choices,

    #[command(flatten)]
    parameters: Parameters,

    #[command(flatten)]
    reading: ReadOptions,
}

struct Server<'a> {
    args: &'a Args,
    store: Store,
    lobby: Lobby,
    report: Option<Output>,
}

/// Runs the subcommand.
pub(crate) fn run(args: &Args) -> anyhow::Result<()> {
    let secret = Secret::load(&args.secret).context("--secret")?;
    let (out, report) = outputs(args)?;
    let (set, _) = sets::load(&args.set, &args.reading, None)?;
    let config = config(args, set.len())?;
    let store = Store::open(set, args.reading.items, out, args.new_only)?;
    check_room(&store, &config)?;
    let plan = planning::plan(&config)?;
    output::tell(planning::describe(&plan));

    let listener = TcpListener::bind(&args.listen)
        .with_context(|| format!("--listen: cannot listen on {}", args.listen))?;
    let address = listener.local_addr()?;
    output::tell(format_args!("Listening on {address}"));
    // For a script that asked for port 0.
    if !io::stdout().is_terminal() && report != Some(Output::Stdout) {
        Output::Stdout.write(|out| writeln!(out, "{address}"))?;
    }
    let lobby = Lobby::open(listener, secret, args.patience.timeouts());
    let server = Server { args, store, lobby, report };
    match config.lhe {
        LheKind::Paillier => server.serve(&Session::paillier(&plan)?),
        _ => server.serve(&Session::bgv(&plan)?),
    }
}

fn outputs(args: &Args) -> anyhow::Result<(Output, Option<Output>)> {
    let files = [("--secret", &*args.secret), ("--set", &*args.set), ("--out", &*args.out)];
    let would_lose = args.new_only || args.reading.column.is_some();
    let kept = if would_lose { &files[..2] } else { &files[..1] };
    let out = Output::for_option("--out", Some(&args.out), kept)?;
    if out.replaces(&args.set) && args.parameters.receiver_bound.is_none() {
        let cause = "if --out is the file of --set, give --receiver-bound: the default would grow \
                     with the file, and show senders that their items were new";
        return Err(Usage(cause.into()).into());
    }
    let report =
        args.report.as_deref().map(|path| Output::for_option("--report", Some(path), &files));
    Ok((out, report.transpose()?))
}

/// The bounds depend on the options and the size of `--set`, and never on what senders brought.
fn config(args: &Args, set_len: usize) -> anyhow::Result<Config> {
    let Parameters { receiver_bound, sender_bound, .. } = args.parameters;
    let sender = sender_bound.unwrap_or(DEFAULT_SENDER_BOUND);
    let room = if receiver_bound.is_none() { DEFAULT_SENDERS * sender } else { 0 };
    Ok(args.choices.apply(args.parameters.config(set_len + room, sender)?))
}

fn check_room(store: &Store, config: &Config) -> anyhow::Result<()> {
    let (len, n, m) = (store.items().len(), config.receiver_bound, config.sender_bound);
    ensure!(
        len + m <= n,
        "taking no more senders: the set has {len} items, and one more sender with {m} might not fit \
         the bound of {n}. Start again with --receiver-bound {} or more; --out keeps what it holds",
        (len + m).next_power_of_two()
    );
    Ok(())
}

impl Server<'_> {
    fn serve<L: Lhe>(mut self, session: &Session<Bgv, L>) -> anyhow::Result<()> {
        let plan = session.plan();
        loop {
            // Fresh keys and a fresh salt, even after a sender that failed: it has seen the last.
            let (receiver, setup) = Receiver::setup(session, SecretRng::from_os()?)?;
            let receiver = progress::watch(session, |bar| {
                bar.set_message("Prepare");
                receiver.prepare(self.store.items())
            })?;
            let Visitor { mut channel, address } = self.lobby.next()?;
            let (items, mapped_at) = match self.exchange(session, receiver, &setup, &mut channel) {
                Ok(outcome) => outcome,
                Err(error) => {
                    output::tell(format_args!("{address}: failed, and nothing changed: {error:#}"));
                    continue;
                }
            };
            let new = channel.while_working(|| {
                let saved = self.store.save(items);
                thread::sleep(pause(plan.config(), mapped_at.elapsed()));
                saved
            })?;
            // The items are stored, so a spent deadline must not keep that from the sender.
            channel.set_deadline(None);
            let acknowledged = channel.send(ACKNOWLEDGEMENT);

            let (counted, all) = (counted(new as u64, "new item"), self.store.items().len());
            output::tell(format_args!("{address}: {counted}; the union has {all}"));
            match acknowledged {
                Ok(()) => channel.close(),
                Err(error) => output::tell(format_args!("{address}: not acknowledged: {error}")),
            }
            if let Some(output) = &self.report {
                let mut report = plan.report();
                report.new_items = Some(new);
                output.write_json(&report)?;
            }
            if self.args.once {
                return Ok(());
            }
            check_room(&self.store, plan.config())?;
        }
    }

    /// The sender's new items, and when its last message arrived.
    fn exchange<L: Lhe>(
        &self,
        session: &Session<Bgv, L>,
        receiver: PreparedReceiver<Bgv, L>,
        setup: &[u8],
        channel: &mut Channel,
    ) -> anyhow::Result<(Vec<Vec<u8>>, Instant)> {
        let (plan, items) = (session.plan(), self.args.reading.items);
        let bytes = plan.report().bytes;
        let seconds =
            self.args.deadline.map_or_else(|| default_deadline(plan), |given| given as u64);
        channel.set_deadline(Some(Duration::from_secs(seconds)));

        let mut greet = || {
            channel.send(&Announcement { config: plan.config().clone(), items }.to_bytes())?;
            channel.send(setup)?;
            channel.receive(limit(bytes.setup).saturating_sub(setup.len()))
        };
        let keys = greet().context("the sender did not take up the announcement")?;
        let encoded = channel.receive(limit(bytes.encode))?;
        let (receiver, reply) = channel.while_working(|| {
            progress::watch(session, |bar| {
                bar.set_message("Reduce");
                receiver.reduce(&keys, &encoded)
            })
        })?;
        channel.send(&reply)?;
        let mapped = channel.receive(limit(bytes.map))?;
        let mapped_at = Instant::now();
        Ok((channel.while_working(|| receiver.union(&mapped))?, mapped_at))
    }
}

/// In seconds: a minute, the traffic at 100 kB/s, and under Paillier a tenth for each item.
fn default_deadline(plan: &Plan) -> u64 {
    let (config, bytes) = (plan.config(), plan.report().bytes);
    let powers = if config.lhe == LheKind::Paillier { config.sender_bound as u64 / 10 } else { 0 };
    60 + (bytes.setup + bytes.online()) / 100_000 + powers
}

/// How long to hold back the acknowledgement, if Union and saving have taken `spent`.
///
/// That time grows with the number of new items. So it is stretched to one that depends on the
/// bounds alone or, if it has passed that, to the next double of it.
fn pause(config: &Config, spent: Duration) -> Duration {
    let micros = 100_000 + config.receiver_bound as u64 + 100 * config.sender_bound as u64;
    let mut due = Duration::from_micros(micros);
    while due < spent {
        due *= 2;
    }
    due - spent
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_acknowledgement_is_due_at_fixed_times() {
        let config = Config::for_sizes(1 << 18, 4096);
        let due = |millis| {
            let spent = Duration::from_millis(millis);
            spent + pause(&config, spent)
        };
        assert_eq!(due(0), Duration::from_micros(771_744));
        assert_eq!([due(1), due(771)], [due(0); 2]);
        assert_eq!([due(772), due(1543), due(1544)], [2, 2, 4].map(|times| due(0) * times));
    }
}
