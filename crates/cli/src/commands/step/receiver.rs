//! The receiver's steps: Setup, Reduce and Union.

use std::path::{Path, PathBuf};

use upsu_net::DEFAULT_SENDER_BOUND;
use upsu_net::steps::{SetFile, Step, UnionOptions};
use upsu_sets::Set;
use upsu_sets::wording::counted;

use super::Files;
use crate::planning::{Delivery, Planning};
use crate::reading::{GivenReading, Reading};
use crate::terminal::tell;

const REMEMBERED: &str = "The options for set files default to those of `upsu step setup`.";

/// Step 1, for the receiver: choose the parameters and make keys
#[derive(clap::Args)]
#[command(mut_arg("sender_bound", |arg| arg.help(
    "The public bound on the sender's set [default: 4096]"
)))]
#[command(mut_arg("max_label_bytes", |arg| arg.hide(true)))]
pub(super) struct SetupArgs {
    /// The receiver's set, one item a line; - is standard input
    #[arg(long, value_name = "FILE")]
    set: PathBuf,

    #[command(flatten)]
    files: Files,

    #[command(flatten)]
    planning: Planning,

    #[command(flatten)]
    reading: Reading,
}

/// Step 3, for the receiver: answer the sender's encrypted set
#[derive(clap::Args)]
#[command(after_help = REMEMBERED)]
pub(super) struct ReduceArgs {
    /// The receiver's set, with the same items as in step 1
    #[arg(long, value_name = "FILE")]
    set: PathBuf,

    /// Message 2, from the sender
    #[arg(long = "in", value_name = "FILE")]
    input: PathBuf,

    #[command(flatten)]
    files: Files,

    #[command(flatten)]
    reading: GivenReading,
}

/// Step 5, for the receiver: write the union
#[derive(clap::Args)]
#[command(after_help = REMEMBERED)]
#[command(mut_arg("out", |arg| arg.help("Where the union goes")))]
pub(super) struct UnionArgs {
    /// The receiver's set, with the same items as in step 1
    #[arg(long, value_name = "FILE")]
    set: PathBuf,

    /// Message 4, from the sender
    #[arg(long = "in", value_name = "FILE")]
    input: PathBuf,

    #[command(flatten)]
    files: Files,

    /// Write only the items that the receiver lacked
    #[arg(long)]
    new_only: bool,

    /// Write the parameters and the number of new items as JSON
    #[arg(long, value_name = "FILE")]
    report: Option<PathBuf>,

    #[command(flatten)]
    reading: GivenReading,
}

pub(super) fn setup(args: &SetupArgs) -> anyhow::Result<()> {
    let planner = args.planning.open_apart(Delivery::ByFile)?;
    let choose_plan = |set: &Set| {
        let sender = planner.sender_bound().unwrap_or(DEFAULT_SENDER_BOUND);
        planner
            .plan(set.packed().len(), sender)
            .inspect(|plan| args.planning.pace.announce(plan, Delivery::ByFile))
    };
    let mut party = args.files.party();
    party.plan_file = args.planning.file().map(|(_, file)| file.to_owned());
    args.files.tell_written(party.setup(
        &args.set,
        &args.reading.options(),
        choose_plan,
        &args.files.out,
    )?);
    Ok(())
}

pub(super) fn reduce(args: &ReduceArgs) -> anyhow::Result<()> {
    let set = set_file(&args.set, &args.reading);
    args.files.tell_written(args.files.party().reduce(&set, &args.input, &args.files.out)?);
    Ok(())
}

pub(super) fn union(args: &UnionArgs) -> anyhow::Result<()> {
    let (set, mut options) = (set_file(&args.set, &args.reading), UnionOptions::default());
    (options.new_only, options.report) = (args.new_only, args.report.clone());
    let union = args.files.party().union(&set, &options, &args.input, &args.files.out)?;
    let (all, new) = (counted(union.all_items as u64, "item"), union.new_items.len());
    tell(format_args!("The union has {all}, {new} of them new. Nothing more is to be sent."));
    args.files.tell_wiped(Step::Union);
    Ok(())
}

fn set_file(path: &Path, reading: &GivenReading) -> SetFile {
    let mut set = SetFile::new(path);
    set.changed_options.clone_from(&reading.0);
    set
}
