//! `upsu serve`: the receiver, for one sender after another.

mod log;
mod reports;
mod stop;

use std::io::{self, IsTerminal};
use std::net::{SocketAddr, TcpListener};
use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Context, anyhow, ensure};
use reports::Reports;
use stop::Stop;
use upsu::Plan;
use upsu_net::{DEFAULT_SENDER_BOUND, ErrorKind, Keyring, Server, ServerOptions, Store, Stored};
use upsu_sets::Set;
use upsu_sets::output::{Access, Output};
use upsu_sets::wording::counted;

use crate::network::{self, Patience};
use crate::planning::{Delivery, Planner, Planning};
use crate::reading::Reading;
use crate::terminal::tell;
use crate::{Usage, files, size};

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
#[command(mut_arg("max_label_bytes", |arg| arg.hide(true)))]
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

    /// After each sender, write its name, its number of new items, the parameters and the times of the
    /// receiver's steps as JSON; a folder gets a new file each time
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
    reading: Reading,
}

/// Runs the subcommand.
pub(crate) fn run(args: &Args) -> anyhow::Result<()> {
    let mut options = ServerOptions::default();
    options.timeout = args.patience.timeout();
    options.deadline = args.deadline.map(|seconds| Duration::from_secs(seconds as u64));
    options.observer = network::with_progress(log::hear);

    let keyring = Keyring::open(&args.secret, &options.observer).context("--secret")?;
    let planner = args.planning.open_apart(Delivery::ToServer)?;
    let (out, reports) = outputs(args, &keyring)?;
    let latest_report = reports.as_ref().and_then(Reports::latest).cloned();
    let is_stdout_taken = latest_report.as_ref().is_some_and(Output::is_stdout);
    let locked = [out.clone()].into_iter().chain(latest_report).collect();
    let stop = Stop::on_signals(options.gate.clone(), locked, args.once)?;

    let load = if out.replaces(&args.set) { Set::load_in_place } else { Set::load };
    let set = load(&args.set, &args.reading.options())?;
    set.notes().into_iter().for_each(tell);
    let (set_len, open) =
        (set.packed().len(), if args.new_only { Store::open_for_new_items } else { Store::open });
    let store = open(set, out, &options.observer)?;
    let plan = plan(&planner, &store, set_len)?;
    store.check_room(plan.config()).map_err(|error| advise(error, args))?;
    args.planning.pace.announce(&plan, Delivery::ToServer);
    upsu::compat::who_is_left_out(&plan).into_iter().for_each(tell);

    let listener = TcpListener::bind(&args.listen)
        .with_context(|| format!("--listen: cannot listen on {}", args.listen))?;
    tell_started(listener.local_addr()?, &store, &keyring, is_stdout_taken)?;
    let mut server = Server::new(listener, &plan, store, keyring, options)?;
    let mut serve = || loop {
        let on_stored = |stored: Stored<'_>| {
            let is_reported = record(stored, &plan, reports.as_ref());
            if is_reported {
                stop.mark_done();
            }
            is_reported
        };
        let is_reported = server.serve_next(on_stored).map_err(|error| advise(error, args))?;
        if args.once {
            ensure!(is_reported, "the union is stored, but --report could not be written");
            log::event("stopped: --once");
            return Ok(());
        }
    };
    serve().inspect_err(|error| log::event(format_args!("stopped: {error:#}")))
}

fn outputs(args: &Args, keyring: &Keyring) -> anyhow::Result<(Output, Option<Reports>)> {
    let mut kept = vec![("--secret", &*args.secret)];
    kept.extend(args.planning.file());
    let would_lose_set = args.new_only || args.reading.options().column.is_some();
    kept.extend(would_lose_set.then_some(("--set", &*args.set)));
    let out = files::output("--out", &args.out, &kept, Access::Update)?;

    kept.extend([("--set", &*args.set), ("--out", &*args.out)]);
    let reports = args.report.as_deref().map(|path| Reports::open(path, &kept)).transpose()?;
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
fn plan(planner: &Planner<'_>, store: &Store, set_len: usize) -> anyhow::Result<Plan> {
    let sender = planner.sender_bound().unwrap_or(DEFAULT_SENDER_BOUND);
    let receiver =
        if planner.receiver_bound().is_some() { set_len } else { store.room_for(sender)? };
    planner.plan(receiver, sender)
}

/// The server's error, with the remedy if its set is full.
fn advise(error: upsu_net::Error, args: &Args) -> anyhow::Error {
    let ErrorKind::Full { bound_needed, .. } = error.kind() else { return error.into() };
    let remedy = match args.planning.file() {
        Some(_) => format!("a new --plan, saved for a receiver of {bound_needed} items"),
        None => format!("--receiver-bound {bound_needed}"),
    };
    anyhow!("{error}. Start again with {remedy} or more; --out keeps what it holds")
}

fn tell_started(
    address: SocketAddr,
    store: &Store,
    keyring: &Keyring,
    is_stdout_taken: bool,
) -> anyhow::Result<()> {
    let (version, items) =
        (env!("CARGO_PKG_VERSION"), counted(store.packed().len() as u64, "item"));
    log::event(format_args!("started: upsu {version} at {address}, with {items} and {keyring}"));
    // Scripts wait for this line, so it has no time in front.
    tell(format_args!("Listening on {address}"));
    // For a script that asked for port 0.
    if !io::stdout().is_terminal() && !is_stdout_taken {
        Output::STDOUT.write(|out| writeln!(out, "{address}"))?;
    }
    Ok(())
}

/// Logs a union and writes its report. It returns whether that has succeeded.
fn record(stored: Stored<'_>, plan: &Plan, reports: Option<&Reports>) -> bool {
    let Stored { sender, new_items, all_items, .. } = stored;
    let new = counted(new_items as u64, "new item");
    log::event(format_args!("{sender}: {new}; the union has {all_items}"));
    let reported = reports.map_or(Ok(()), |reports| reports.write(plan, stored));
    reported
        .inspect_err(|error| log::event(format_args!("{sender}: warning: --report: {error:#}")))
        .is_ok()
}
