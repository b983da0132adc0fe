//! `upsu serve`: the receiver, for one sender after another.

use std::io::{self, IsTerminal};
use std::net::TcpListener;
use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Context, ensure};
use upsu::scheme::{Bgv, Lhe};
use upsu::{Config, LheKind, Plan, PreparedReceiver, Receiver, ReducedReceiver, Salvage};
use upsu::{SecretRng, Session};

use crate::network::acknowledgement::{self, ACKNOWLEDGEMENT};
use crate::network::announcement::Announcement;
use crate::network::keyring::Keyring;
use crate::network::lobby::{Identity, Lobby, Visitor};
use crate::network::reports::Reports;
use crate::network::stop::Stop;
use crate::network::store::Store;
use crate::network::{DEFAULT_SENDER_BOUND, Patience, limit, log};
use crate::output::{self, Access, Output};
use crate::planning::{Delivery, Planner, Planning};
use crate::sets::report::counted;
use crate::sets::{self, ReadOptions};
use crate::{Usage, progress, size};

/// The default bound on the server's set leaves room for so many senders with only new items.
const DEFAULT_SENDERS: usize = 16;

/// Be the receiver: take senders over TCP, one after another, and keep the union in a file
#[derive(clap::Args)]
#[command(after_help = "Examples:
  upsu secret team.secret
  upsu serve --set large.txt --listen 0.0.0.0:7878 --secret team.secret --out union.txt \\
      --protocol auto
  upsu serve --set large.txt --listen 0.0.0.0:7878 --secret senders/ --out union.txt \\
      --report reports/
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

    /// The secret from `upsu secret`, or a folder with one for each sender, named after it
    #[arg(long, value_name = "FILE|FOLDER")]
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

    /// After each sender, write its name, its number of new items and the parameters as JSON; a
    /// folder gets a new file each time
    #[arg(long, value_name = "FILE|FOLDER")]
    report: Option<PathBuf>,

    #[command(flatten)]
    patience: Patience,

    /// The longest that one sender may keep the server waiting in all [default: from the parameters]
    #[arg(long, value_name = "SECONDS", value_parser = size::up_to(1 << 24))]
    deadline: Option<usize>,

    #[command(flatten)]
    planning: Planning,

    #[command(flatten)]
    reading: ReadOptions,
}

struct Server<'a> {
    args: &'a Args,
    announcement: Announcement,
    store: Store,
    lobby: Lobby,
    reports: Option<Reports>,
}

/// What became of a sender's last message.
enum Ending {
    /// It has the wrong form, whatever it may decrypt to.
    Malformed(upsu::Error),
    /// The union is on disk.
    Stored { is_reported: bool },
}

/// Runs the subcommand.
pub(crate) fn run(args: &Args) -> anyhow::Result<()> {
    let keyring = Keyring::open(&args.secret).context("--secret")?;
    let planner = args.planning.open()?;
    let (out, reports) = outputs(args, &keyring, &planner)?;
    if out.file().is_none() {
        return Err(Usage("--out must be a file, which the server can read back".into()).into());
    }
    let latest_report = reports.as_ref().and_then(Reports::latest).cloned();
    let is_stdout_taken = latest_report.as_ref().is_some_and(Output::is_stdout);
    let stop =
        Stop::on_signals([out.clone()].into_iter().chain(latest_report).collect(), args.once)?;

    let set = if out.replaces(&args.set) {
        sets::load_in_place(&args.set, &args.reading)?
    } else {
        sets::load(&args.set, &args.reading, None)?.0
    };
    let plan = plan(&planner, set.len())?;
    let store = Store::open(set, args.reading.items, out, args.new_only)?;
    check_room(&store, plan.config(), args)?;
    args.planning.pace.announce(&plan, Delivery::ToServer);
    let announcement = Announcement::new(&plan, args.reading.items);
    if !announcement.is_of_first_release() {
        output::tell("Senders of the first release cannot take part with these parameters");
    }

    let listener = TcpListener::bind(&args.listen)
        .with_context(|| format!("--listen: cannot listen on {}", args.listen))?;
    let address = listener.local_addr()?;
    let (version, items) = (env!("CARGO_PKG_VERSION"), counted(store.items().len() as u64, "item"));
    log::event(format_args!("started: upsu {version} at {address}, with {items} and {keyring}"));
    // Scripts wait for this line, so it has no time in front.
    output::tell(format_args!("Listening on {address}"));
    // For a script that asked for port 0.
    if !io::stdout().is_terminal() && !is_stdout_taken {
        Output::STDOUT.write(|out| writeln!(out, "{address}"))?;
    }
    let lobby = Lobby::open(listener, keyring, args.patience.timeouts());
    let server = Server { args, announcement, store, lobby, reports };
    let served = match plan.config().lhe {
        LheKind::Paillier => server.serve(&Session::paillier(&plan)?, &stop),
        _ => server.serve(&Session::bgv(&plan)?, &stop),
    };
    served.inspect_err(|error| log::event(format_args!("stopped: {error:#}")))
}

fn outputs(
    args: &Args,
    keyring: &Keyring,
    planner: &Planner<'_>,
) -> anyhow::Result<(Output, Option<Reports>)> {
    let mut files = vec![("--secret", &*args.secret)];
    files.extend(
        args.planning.file().into_iter().chain([("--set", &*args.set), ("--out", &*args.out)]),
    );
    let would_lose = args.new_only || args.reading.column.is_some();
    let kept = &files[..files.len() - if would_lose { 1 } else { 2 }];
    let out = Output::with_access("--out", Some(&args.out), kept, Access::Update)?;
    if out.replaces(&args.set) && planner.receiver_bound().is_none() {
        let cause = "if --out is the file of --set, give --receiver-bound: the default would grow \
                     with the file, and show senders that their items were new";
        return Err(Usage(cause.into()).into());
    }
    let reports = args.report.as_deref().map(|path| Reports::open(path, &files)).transpose()?;
    let folders =
        [("--out", out.folder()), ("--report", reports.as_ref().and_then(Reports::folder))];
    for (option, folder) in folders {
        if folder.is_some_and(|folder| keyring.is_in(folder)) {
            return Err(Usage(format!("{option} would write in the folder of --secret")).into());
        }
    }
    Ok((out, reports))
}

/// The bounds depend on the options and the size of `--set`, and never on what senders brought.
fn plan(planner: &Planner<'_>, set_len: usize) -> anyhow::Result<Plan> {
    let sender = planner.sender_bound().unwrap_or(DEFAULT_SENDER_BOUND);
    let room = if planner.receiver_bound().is_none() { DEFAULT_SENDERS * sender } else { 0 };
    planner.plan(set_len + room, sender)
}

fn check_room(store: &Store, config: &Config, args: &Args) -> anyhow::Result<()> {
    let (len, n, m) = (store.items().len(), config.receiver_bound, config.sender_bound);
    let needed = (len + m).next_power_of_two();
    let remedy = match args.planning.file() {
        Some(_) => format!("a new --plan, saved for a receiver of {needed} items"),
        None => format!("--receiver-bound {needed}"),
    };
    ensure!(
        len + m <= n,
        "taking no more senders: the set has {len} items, and one more sender with {m} might not fit \
         the bound of {n}. Start again with {remedy} or more; --out keeps what it holds"
    );
    Ok(())
}

impl Server<'_> {
    fn serve<L: Lhe>(mut self, session: &Session<Bgv, L>, stop: &Stop) -> anyhow::Result<()> {
        let plan = session.plan();
        let failed = |identity: &Identity, error: anyhow::Error| {
            log::event(format_args!("{identity}: failed, and nothing changed: {error:#}"));
        };
        loop {
            // Fresh keys and a fresh salt, even after a sender that failed: it has seen the last.
            let (receiver, setup) = Receiver::setup(session, SecretRng::from_os()?)?;
            let receiver = progress::watch(session, |bar| {
                bar.set_message("Prepare");
                receiver.prepare(self.store.items())
            })?;
            let mut visitor = self.lobby.next();
            let exchanged = self.exchange(session, receiver, &setup, &mut visitor);
            let Visitor { mut channel, identity } = visitor;
            let (receiver, mapped) = match exchanged {
                Ok(exchanged) => exchanged,
                Err(error) => {
                    failed(&identity, error);
                    continue;
                }
            };

            let mut deferred = stop.defer();
            let conclude = || match receiver.salvage(&mapped) {
                Ok(salvage) => self.keep(salvage, plan, &identity),
                Err(error) => Ok(Ending::Malformed(error)),
            };
            let is_reported = match acknowledgement::hold(&mut channel, plan, conclude)? {
                Ending::Stored { is_reported } => is_reported,
                Ending::Malformed(error) => {
                    failed(&identity, error.into());
                    continue;
                }
            };
            // The items are stored, so a spent deadline must not keep that from the sender.
            channel.set_deadline(None);
            match channel.send(ACKNOWLEDGEMENT) {
                Ok(()) => channel.close(),
                Err(error) => log::event(format_args!("{identity}: not acknowledged: {error}")),
            }
            if self.args.once {
                ensure!(is_reported, "the union is stored, but --report could not be written");
                deferred.mark_done();
                log::event("stopped: --once");
                return Ok(());
            }
            check_room(&self.store, plan.config(), self.args)?;
        }
    }

    /// All from the announcement to the arrival of Map.
    fn exchange<L: Lhe>(
        &self,
        session: &Session<Bgv, L>,
        receiver: PreparedReceiver<Bgv, L>,
        setup: &[u8],
        Visitor { channel, identity }: &mut Visitor,
    ) -> anyhow::Result<(ReducedReceiver<Bgv, L>, Vec<u8>)> {
        let plan = session.plan();
        let bytes = plan.report().bytes;
        let seconds =
            self.args.deadline.map_or_else(|| default_deadline(plan), |given| given as u64);
        channel.set_deadline(Some(Duration::from_secs(seconds)));

        let mut greet = || {
            self.announcement.to_messages().iter().try_for_each(|message| channel.send(message))?;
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
        self.lobby.confirm(identity)?;
        channel.send(&reply)?;
        let mapped = channel.receive(limit(bytes.map))?;
        self.lobby.confirm(identity)?;
        Ok((receiver, mapped))
    }

    /// Stores what Map held, and tells the operator. Only a failure to store is an error.
    fn keep(&mut self, salvage: Salvage, plan: &Plan, sender: &Identity) -> anyhow::Result<Ending> {
        if let Some(warning) = acknowledgement::describe_faults(&salvage) {
            log::event(format_args!("{sender}: warning: {warning}"));
        }
        let new = self.store.save(salvage.new_items)?;
        let (counted, all) = (counted(new as u64, "new item"), self.store.items().len());
        log::event(format_args!("{sender}: {counted}; the union has {all}"));

        let reported = self.reports.as_ref().map_or(Ok(()), |to| to.write(plan, sender, new));
        if let Err(error) = &reported {
            log::event(format_args!("{sender}: warning: --report: {error:#}"));
        }
        Ok(Ending::Stored { is_reported: reported.is_ok() })
    }
}

/// In seconds: a minute, the traffic at 100 kB/s, and the sender's work on a machine that is many
/// times slower than this one.
fn default_deadline(plan: &Plan) -> u64 {
    const SLOWER: f64 = 20.0;
    // Under Paillier it is never less than a tenth of a second for each item.
    let config = plan.config();
    let least = if config.lhe == LheKind::Paillier { config.sender_bound as u64 / 10 } else { 0 };
    let work = (SLOWER * plan.expected_seconds().sender()) as u64;
    60 + plan.report().bytes.total() / 100_000 + work.max(least)
}
