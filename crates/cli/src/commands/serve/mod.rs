//! `upsu serve`: the receiver, for one sender after another.

mod log;
mod reports;
mod stop;
mod with_file;
mod with_store;

use std::io::{self, IsTerminal};
use std::net::{SocketAddr, TcpListener};
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, ensure};
use reports::Reports;
use stop::Stop;
use upsu_net::{Keyring, ServerOptions, Stored};
use upsu_sets::output::Output;
use upsu_sets::wording::counted;

use crate::network::{self, Patience};
use crate::planning::Planning;
use crate::reading::Reading;
use crate::store::Keeping;
use crate::terminal::tell;
use crate::{Usage, given, size};

/// Be the receiver: take senders over TCP, one after another, and keep the union
#[derive(clap::Args)]
#[command(after_help = "Examples:
  upsu secret senders/alice
  upsu serve --store upsu.db --set large.txt --listen 0.0.0.0:7878 --secret senders/
  upsu serve --store upsu.db --set hosts.csv --column address --items ip \\
      --listen 0.0.0.0:7878 --secret senders/ --report reports/
  upsu serve --out union.txt --set large.txt --listen 127.0.0.1:0 --secret team.secret --once

With --store, SIGHUP reads --set again, and `upsu export` prints the union.
Without it, a sender that cheats can learn about the set.")]
#[command(mut_args(Planning::help_for_two_parties))]
#[command(mut_arg("receiver_bound", |arg| arg.help(
    "The public bound on the growing set [default: the store's, or else --set and 16 senders, rounded up to a \
     power of two]"
)))]
pub(crate) struct Args {
    /// The receiver's set, one item a line; - is standard input. A store takes it in place of its list
    #[arg(long, value_name = "FILE", required_unless_present = "store")]
    set: Option<PathBuf>,

    /// The address to listen on, as HOST:PORT; port 0 takes any free one
    #[arg(long, value_name = "ADDR")]
    listen: String,

    /// The secret from `upsu secret`, or a folder with one for each sender, named after it
    #[arg(long, value_name = "FILE|FOLDER")]
    secret: PathBuf,

    /// Where the union is kept if there is no --store; what it already holds is taken up
    #[arg(long, value_name = "FILE", required_unless_present = "store")]
    out: Option<PathBuf>,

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
    keeping: Keeping,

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
    match &args.keeping.store {
        Some(store) => with_store::run(args, store, keyring, options),
        None => with_file::run(
            args,
            given("--set", &args.set)?,
            given("--out", &args.out)?,
            keyring,
            options,
        ),
    }
}

/// Fails if the union or the reports would be written among the secrets. `union` is an option and its folder.
fn check_apart_from_secrets(
    keyring: &Keyring,
    union: (&str, Option<&Path>),
    reports: Option<&Reports>,
) -> Result<(), Usage> {
    for (option, folder) in [union, ("--report", reports.and_then(Reports::folder))] {
        if folder.is_some_and(|folder| keyring.is_in(folder)) {
            return Err(Usage(format!("{option} would write in the folder of --secret")));
        }
    }
    Ok(())
}

fn listen(args: &Args) -> anyhow::Result<TcpListener> {
    TcpListener::bind(&args.listen)
        .with_context(|| format!("--listen: cannot listen on {}", args.listen))
}

/// What either kind of server does around its unions.
struct Service {
    stop: Stop,
    reports: Option<Reports>,
    once: bool,
}

/// Logs a union and writes its report. It returns whether that has succeeded.
type Record<'a> = &'a dyn Fn(Stored<'_>) -> bool;

impl Service {
    /// `secrets` is what the keyring says of itself.
    fn tell_started(&self, address: SocketAddr, items: usize, secrets: &str) -> anyhow::Result<()> {
        let (version, items) = (env!("CARGO_PKG_VERSION"), counted(items as u64, "item"));
        log::event(format_args!(
            "started: upsu {version} at {address}, with {items} and {secrets}"
        ));
        // Scripts wait for this line, so it has no time in front.
        tell(format_args!("Listening on {address}"));
        // For a script that asked for port 0.
        let is_stdout_taken =
            self.reports.as_ref().and_then(Reports::latest).is_some_and(Output::is_stdout);
        if !io::stdout().is_terminal() && !is_stdout_taken {
            Output::STDOUT.write(|out| writeln!(out, "{address}"))?;
        }
        Ok(())
    }

    /// Takes one union after another by `serve_next`, which passes on what the record returns.
    fn run(
        &self,
        mut serve_next: impl FnMut(Record<'_>) -> anyhow::Result<bool>,
    ) -> anyhow::Result<()> {
        let mut serve = || loop {
            let is_reported = serve_next(&|stored| self.record(stored))?;
            if self.once {
                ensure!(is_reported, "the union is stored, but --report could not be written");
                log::event("stopped: --once");
                return Ok(());
            }
        };
        serve().inspect_err(|error| log::event(format_args!("stopped: {error:#}")))
    }

    fn record(&self, stored: Stored<'_>) -> bool {
        let Stored { sender, new_items, all_items, .. } = stored;
        let new = counted(new_items as u64, "new item");
        log::event(format_args!("{sender}: {new}; the union has {all_items}"));
        let reported = self.reports.as_ref().map_or(Ok(()), |reports| reports.write(stored));
        reported
            .inspect(|()| self.stop.mark_done())
            .inspect_err(|error| log::event(format_args!("{sender}: warning: --report: {error:#}")))
            .is_ok()
    }
}
