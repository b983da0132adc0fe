//! `upsu check`: what a set file would be sent as.

use std::path::PathBuf;

use upsu_sets::output::Output;

use crate::files;
use crate::labels::{self, LabelColumns, write_csv};
use crate::reading::Reading;

/// Show how a set file is read and what would be sent, without sending anything
#[derive(clap::Args)]
#[command(after_help = "Examples:
  upsu check blocklist.txt
  upsu check export.csv --column address --items ip --all
  upsu check export.csv --column address --label threat --label seen

The exit status is 1 if `upsu send` would refuse the file.")]
pub(crate) struct Args {
    /// The set file; - is standard input
    file: PathBuf,

    /// Print all items in place of the overview: as a set file, or with --label as CSV
    #[arg(long)]
    all: bool,

    #[command(flatten)]
    reading: Reading,

    #[command(flatten)]
    labels: LabelColumns,
}

/// Runs the subcommand.
pub(crate) fn run(args: &Args) -> anyhow::Result<()> {
    let mut options = args.reading.options();
    options.labels = args.labels.columns.clone();
    let set = files::load_to_send(&args.file, &options)?;
    let verdict = set.approve();
    if !args.all {
        Output::STDOUT.write(|out| writeln!(out, "{}", set.overview().join("\n")))?;
    } else if verdict.is_ok() && options.labels.is_empty() {
        Output::STDOUT.write(|out| upsu_sets::write(out, set.packed()))?;
    } else if verdict.is_ok() {
        Output::STDOUT.write(|out| write_csv(out, set.label_names(), labels::all_of(&set)))?;
    }
    Ok(verdict?)
}
