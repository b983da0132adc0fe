//! `upsu secret`: write a new shared secret.

use std::path::PathBuf;

use upsu_net::Secret;

use crate::terminal::tell;

/// Write a new secret for a server and its senders to share
#[derive(clap::Args)]
#[command(after_help = "Example:\n  upsu secret team.secret")]
pub(crate) struct Args {
    /// The file to create, readable by you alone; an existing file is never replaced
    file: PathBuf,
}

/// Runs the subcommand.
pub(crate) fn run(args: &Args) -> anyhow::Result<()> {
    Secret::generate()?.create(&args.file)?;
    tell(format_args!(
        "Wrote a new secret to {}. Give the other party a copy, by a way that you both trust.",
        args.file.display()
    ));
    Ok(())
}
