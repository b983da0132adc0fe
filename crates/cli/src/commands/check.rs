//! `upsu check`: what a set file would be sent as.

use std::path::PathBuf;

use upsu::Config;
use upsu_sets::output::Output;
use upsu_sets::wording::counted;
use upsu_sets::{MAX_ITEM_BYTES, Set};

use crate::labels::{self, LabelColumns, write_csv};
use crate::reading::Reading;
use crate::terminal::warn;
use crate::{files, size};

/// Show how a set file is read and what would be sent, without sending anything
#[derive(clap::Args)]
#[command(after_help = "Examples:
  upsu check blocklist.txt
  upsu check export.csv --column address --items ip --all
  upsu check export.csv --column address --label threat --label seen
  upsu check report.json --column indicators.value --items indicator --skip-invalid

The exit status is 1 if `upsu send` would refuse the file.")]
pub(crate) struct Args {
    /// The set file; - is standard input
    file: PathBuf,

    /// Print all items in place of the overview: as a set file, or with --label as CSV
    #[arg(long)]
    all: bool,

    /// The receiver's bound on the length of an item [default: 256, and longer items are only
    /// pointed out, or left out under --skip-invalid]
    #[arg(long, value_name = "B", value_parser = size::up_to(MAX_ITEM_BYTES))]
    max_item_bytes: Option<usize>,

    #[command(flatten)]
    reading: Reading,

    #[command(flatten)]
    labels: LabelColumns,
}

/// Runs the subcommand.
pub(crate) fn run(args: &Args) -> anyhow::Result<()> {
    let mut options = args.reading.options();
    options.labels = args.labels.columns.clone();
    let default_bound = Config::for_sizes(1, 1).max_item_bytes;
    options.max_item_bytes = args.max_item_bytes.or(options.skip_invalid.then_some(default_bound));
    let set = files::load_to_send(&args.file, &options)?;
    if options.max_item_bytes.is_none() {
        warn_of_items_over(default_bound, &set);
    }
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

/// Points out the items that a receiver with this `bound` could not take.
fn warn_of_items_over(bound: usize, set: &Set) {
    let longest = set.longest();
    if longest.bytes > bound {
        let count = set.packed().iter().filter(|item| item.as_ref().len() > bound).count();
        warn(format_args!(
            "{}: it has {} over {bound} bytes, the default of the receiver's --max-item-bytes; the \
             longest has {}, at line {}. Ask for a larger bound, or give --skip-invalid under a \
             strict rule",
            set.name(),
            counted(count as u64, "item"),
            longest.bytes,
            longest.line
        ));
    }
}
