//! `upsu check`: what a set file would be sent as.

use std::path::PathBuf;

use upsu_sets::output::Output;

use crate::files;
use crate::reading::Reading;

/// Show how a set file is read and what would be sent, without sending anything
#[derive(clap::Args)]
#[command(after_help = "Examples:
  upsu check blocklist.txt
  upsu check export.csv --column address --items ip --all

The exit status is 1 if `upsu send` would refuse the file.")]
pub(crate) struct Args {
    /// The set file; - is standard input
    file: PathBuf,

    /// Print all items, as a set file, in place of the overview
    #[arg(long)]
    all: bool,

    #[command(flatten)]
    reading: Reading,
}

/// Runs the subcommand.
pub(crate) fn run(args: &Args) -> anyhow::Result<()> {
    let set = files::load_to_send(&args.file, &args.reading.options())?;
    let verdict = set.approve();
    if !args.all {
        Output::STDOUT.write(|out| writeln!(out, "{}", set.overview().join("\n")))?;
    } else if verdict.is_ok() {
        Output::STDOUT.write(|out| upsu_sets::write(out, set.items()))?;
    }
    Ok(verdict?)
}
