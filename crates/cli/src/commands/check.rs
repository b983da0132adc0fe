//! `upsu check`: what a set file would be sent as.

use std::io::{self, Write};
use std::path::PathBuf;

use crate::output::Output;
use crate::sets::report::counted;
use crate::sets::{self, Loaded, ReadOptions, excerpt};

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
    reading: ReadOptions,
}

/// Runs the subcommand.
pub(crate) fn run(args: &Args) -> anyhow::Result<()> {
    let mut set = Loaded::new(&args.file, &args.reading, None)?;
    let verdict = set.approve();
    if !args.all {
        Output::STDOUT.write(|out| overview(out, &set, &args.reading))?;
    } else if verdict.is_ok() {
        Output::STDOUT.write(|out| sets::write(out, &set.items))?;
    }
    verdict
}

fn overview(out: &mut dyn Write, set: &Loaded, reading: &ReadOptions) -> io::Result<()> {
    let report = &set.report;
    writeln!(out, "Format   {}", report.form())?;
    writeln!(out, "Items    {}, under --items {}", set.items.len(), reading.items.name())?;
    for skip in &report.skipped {
        let count = counted(skip.count, skip.reason.noun());
        writeln!(out, "Skipped  {count}, first at line {}: {}", skip.line, skip.text)?;
    }
    if report.duplicates > 0 {
        writeln!(out, "Skipped  {}", counted(report.duplicates, "duplicate"))?;
    }
    for (index, (line, item)) in report.first.iter().enumerate() {
        let title = if index == 0 { "First" } else { "" };
        writeln!(out, "{title:8} line {line}: {}", excerpt(item))?;
    }
    if report.longest.bytes > 0 {
        let (line, bytes) = (report.longest.line, counted(report.longest.bytes as u64, "byte"));
        writeln!(out, "Longest  line {line}: {}, {bytes}", excerpt(&report.longest_item))?;
    }
    Ok(())
}
