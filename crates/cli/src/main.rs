//! The upsu command: private set union of two files, on one machine or two.

mod channel;
mod commands;
mod output;
mod secret;
mod sets;
mod size;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

/// Unbalanced private set union.
///
/// A receiver with a large set learns the union with a sender's small set, but not which items
/// they share. The sender learns nothing about the receiver's items.
#[derive(Parser)]
#[command(name = "upsu", version)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Secret(commands::secret::Args),
}

fn main() -> ExitCode {
    let outcome = match Cli::parse().command {
        Command::Secret(args) => commands::secret::run(&args),
    };
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            output::tell(format_args!("error: {error:#}"));
            ExitCode::FAILURE
        }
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
