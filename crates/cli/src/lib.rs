//! The `upsu` command as a library, so that your own program can be that command with your circuits
//! added.
//!
//! ```no_run
//! fn main() -> std::process::ExitCode {
//!     // For example `[upsu::circuit::CircuitKind::new::<Mine>()]`.
//!     let mine = [];
//!     upsu_cli::main_with(&mine)
//! }
//! ```
//!
//! `--schedule NAME` then picks a circuit by its [name](upsu::circuit::Sizing::name) in `run`, `params`,
//! `serve` and `step setup`. `compare` has a row for it, `bench` takes it among its `--cases`, and `send`
//! accepts it from a server. `examples/own_circuit.rs` is such a program.
//!
//! To do what the command does without a command line, use [`upsu_sets`] and [`upsu_net`].

mod cell;
mod circuits;
mod commands;
mod files;
mod labels;
mod network;
mod planning;
mod progress;
mod reading;
mod size;
mod store;
mod svg;
mod terminal;
mod time;
#[cfg(unix)]
mod ulimit;

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, bail};
use clap::{Parser, Subcommand};
use upsu::circuit::CircuitKind;
use upsu::measure::Case;

/// Unbalanced private set union.
///
/// A receiver with a large set learns the union with a sender's small set, but not which items
/// they share. The sender learns nothing about the receiver's items.
#[derive(Parser)]
#[command(
    name = "upsu",
    version,
    after_help = "Examples:
  upsu run --receiver large.txt --sender small.txt > union.txt
  upsu check small.txt
  upsu compare --receiver-size 2^20 --sender-size 2^10
  upsu serve --help

Exit status: 0 done, 1 failed, 2 wrong usage.
UPSU_BACKEND=portable|avx2|avx512 forces an instruction set."
)]
struct Cli {
    #[command(subcommand)]
    command: Command,

    /// How many threads compute [default: one for each core]
    #[arg(long, global = true, value_name = "T", display_order = 100)]
    #[arg(value_parser = size::up_to(1024))]
    threads: Option<usize>,
}

#[derive(Subcommand)]
enum Command {
    Run(commands::run::Args),
    Serve(commands::serve::Args),
    Send(commands::send::Args),
    Step(commands::step::Args),
    Export(commands::export::Args),
    Forget(commands::forget::Args),
    RenewKey(commands::renew_key::Args),
    Check(commands::check::Args),
    Secret(commands::secret::Args),
    Params(commands::params::Args),
    Compare(commands::compare::Args),
    Noise(commands::noise::Args),
    Leak(commands::leak::Args),
    Bench(commands::bench::Args),
}

/// Options that are each valid and do not go together. The exit status is 2, as for a bad option.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
struct Usage(String);

/// The file of an option that only some uses of a command need, in one of those uses.
fn given<'a>(option: &str, file: &'a Option<PathBuf>) -> Result<&'a Path, Usage> {
    file.as_deref().ok_or_else(|| Usage(format!("{option} is needed")))
}

/// Runs the command on this process's arguments, with these circuits beside ours.
///
/// Call it once, at the end of `main`. It sets up the global thread pool, may watch for signals or end the
/// process, and under `ulimit -v` starts the program anew.
pub fn main_with(circuits: &[CircuitKind]) -> ExitCode {
    main_with_cases(circuits, &[])
}

/// The same as [`main_with`], where `bench --cases` also takes these protocols by their names. They come
/// from [`Case::of`], and need be no circuits.
pub fn main_with_cases(circuits: &[CircuitKind], cases: &[Case]) -> ExitCode {
    let Err(error) = circuits::add(circuits, cases).and_then(|()| run(&Cli::parse())) else {
        return ExitCode::SUCCESS;
    };
    terminal::tell(format_args!("error: {error:#}"));
    ExitCode::from(if is_usage(&error) { 2 } else { 1 })
}

fn is_usage(error: &anyhow::Error) -> bool {
    error.is::<Usage>()
        || error.downcast_ref().map(upsu_sets::Error::kind) == Some(upsu_sets::ErrorKind::Usage)
        || error.downcast_ref().map(upsu_net::Error::kind) == Some(upsu_net::ErrorKind::Usage)
}

fn start_threads(count: Option<usize>) -> anyhow::Result<()> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(count.unwrap_or(0));
    let Err(error) = pool.build_global() else { return Ok(()) };
    // With no cause from the operating system, the program has computed something before it came here.
    match (std::error::Error::source(&error), count) {
        (None, None) => Ok(()),
        (None, Some(_)) => {
            bail!("--threads comes too late, as this program has started its threads")
        }
        (Some(_), _) => Err(error).context("cannot start the threads; lower --threads"),
    }
}

fn run(cli: &Cli) -> anyhow::Result<()> {
    #[cfg(unix)]
    ulimit::adapt();
    upsu::ntt::Backend::selected()?;
    start_threads(cli.threads)?;
    match &cli.command {
        Command::Run(args) => commands::run::run(args),
        Command::Serve(args) => commands::serve::run(args),
        Command::Send(args) => commands::send::run(args),
        Command::Step(args) => commands::step::run(args),
        Command::Export(args) => commands::export::run(args),
        Command::Forget(args) => commands::forget::run(args),
        Command::RenewKey(args) => commands::renew_key::run(args),
        Command::Check(args) => commands::check::run(args),
        Command::Secret(args) => commands::secret::run(args),
        Command::Params(args) => commands::params::run(args),
        Command::Compare(args) => commands::compare::run(args),
        Command::Noise(args) => commands::noise::run(args),
        Command::Leak(args) => commands::leak::run(args),
        Command::Bench(args) => commands::bench::run(args),
    }
}
