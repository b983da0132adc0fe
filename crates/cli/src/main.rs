//! The upsu command: private set union of two files, on one machine or two.

mod cell;
mod channel;
mod commands;
mod memory;
mod network;
mod output;
mod planning;
mod progress;
mod secret;
mod sets;
mod size;
mod terminal;

use std::process::ExitCode;

use anyhow::Context;
use clap::{Parser, Subcommand};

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
    Check(commands::check::Args),
    Secret(commands::secret::Args),
    Params(commands::params::Args),
    Compare(commands::compare::Args),
    Leak(commands::leak::Args),
    Bench(commands::bench::Args),
}

/// Options that are each valid and do not go together. The exit status is 2, as for a bad option.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
struct Usage(String);

fn main() -> ExitCode {
    let Err(error) = run(&Cli::parse()) else { return ExitCode::SUCCESS };
    output::tell(format_args!("error: {error:#}"));
    ExitCode::from(if error.is::<Usage>() { 2 } else { 1 })
}

fn run(cli: &Cli) -> anyhow::Result<()> {
    memory::adapt_to_ulimit();
    upsu::ntt::Backend::selected()?;
    let pool = rayon::ThreadPoolBuilder::new().num_threads(cli.threads.unwrap_or(0));
    pool.build_global().context("cannot start the threads; lower --threads")?;
    match &cli.command {
        Command::Run(args) => commands::run::run(args),
        Command::Serve(args) => commands::serve::run(args),
        Command::Send(args) => commands::send::run(args),
        Command::Step(args) => commands::step::run(args),
        Command::Check(args) => commands::check::run(args),
        Command::Secret(args) => commands::secret::run(args),
        Command::Params(args) => commands::params::run(args),
        Command::Compare(args) => commands::compare::run(args),
        Command::Leak(args) => commands::leak::run(args),
        Command::Bench(args) => commands::bench::run(args),
    }
}

/// Settings under which a property test draws the same cases on every run.
#[cfg(test)]
fn seeded(cases: u32) -> proptest::test_runner::Config {
    proptest::test_runner::Config {
        cases,
        rng_seed: proptest::test_runner::RngSeed::Fixed(2402),
        failure_persistence: None,
        ..Default::default()
    }
}
