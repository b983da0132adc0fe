//! `upsu run`: both parties in one process.

use std::path::{Path, PathBuf};
use std::time::Instant;

use upsu::Session;
use upsu_sets::output::{Access, Output, is_same_file};
use upsu_sets::wording::counted;
use upsu_sets::{Column, ItemRule, ReadOptions};

use crate::planning::{Delivery, Planning};
use crate::progress::Progress;
use crate::reading::{HEADING, Reading};
use crate::terminal::{tell, warn};
use crate::{Usage, files};

/// Compute the union of two files, playing both parties through their encoded messages
#[derive(clap::Args)]
#[command(after_help = "Examples:
  upsu run --receiver large.txt --sender small.txt --protocol auto > union.txt
  upsu run --receiver hosts.csv --receiver-column address --sender small.txt --items ip --new-only
  upsu run --receiver large.txt --sender small.txt --protocol 2 --report report.json")]
pub(crate) struct Args {
    /// The receiver's set, one item a line; - is standard input
    #[arg(long, value_name = "FILE")]
    receiver: PathBuf,

    /// The sender's set
    #[arg(long, value_name = "FILE")]
    sender: PathBuf,

    /// Where the union goes [default: standard output]
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,

    /// Write only the items that the receiver lacked
    #[arg(long)]
    new_only: bool,

    /// Write the parameters, times and message lengths as JSON
    #[arg(long, value_name = "FILE")]
    report: Option<PathBuf>,

    #[command(flatten)]
    planning: Planning,

    #[command(flatten)]
    reading: Reading,

    /// --column for the receiver's file alone
    #[arg(help_heading = HEADING)]
    #[arg(long, value_name = "NAME|NUMBER", group = "table")]
    receiver_column: Option<Vec<Column>>,

    /// --column for the sender's file alone
    #[arg(help_heading = HEADING)]
    #[arg(long, value_name = "NAME|NUMBER", group = "table")]
    sender_column: Option<Vec<Column>>,
}

/// Runs the subcommand.
pub(crate) fn run(args: &Args) -> anyhow::Result<()> {
    let start = Instant::now();
    if upsu_sets::is_stdin(&args.receiver) && upsu_sets::is_stdin(&args.sender) {
        return Err(Usage("--receiver and --sender cannot both be standard input".into()).into());
    }
    let mut reading = [&args.receiver_column, &args.sender_column]
        .map(|column| args.reading.or_column(column.as_ref()));
    let (out, report) = outputs(args, &reading)?;
    let planner = args.planning.open()?;
    reading[1].max_item_bytes = Some(planner.max_item_bytes());
    let y = files::load(&args.sender, &reading[1])
        .map_err(|error| planner.explain_item_bound(error))?;
    let mut x = files::load(&args.receiver, &reading[0])?.into_items();

    let plan = planner.plan(x.len(), y.items().len())?;
    args.planning.pace.announce(&plan, Delivery::Direct);
    let (session, progress) = (Session::for_plan(&plan)?, Progress::default());
    let outcome = session.run(&x, y.items(), |step| progress.begin(step, &session));
    progress.end();
    let outcome = outcome?;

    if reading[0].items == ItemRule::Ip {
        upsu_sets::covered(&x, &outcome.new_items).into_iter().for_each(warn);
    }
    let (new, all) = (outcome.new_items.len(), x.len() + outcome.new_items.len());
    if args.new_only {
        x.clear();
    }
    upsu_sets::merge(&mut x, outcome.new_items);
    out.write(|out| upsu_sets::write(out, &x))?;
    if let Some(report) = report {
        report.write_json(&outcome.report)?;
    }
    let (all, seconds) = (counted(all as u64, "item"), start.elapsed().as_secs_f64());
    tell(format_args!("The union has {all}, {new} of them new; {seconds:.2} s"));
    Ok(())
}

/// `--out` may replace an input only if the union holds all of it.
fn outputs(args: &Args, reading: &[ReadOptions; 2]) -> anyhow::Result<(Output, Option<Output>)> {
    let sets = [("--receiver", &*args.receiver), ("--sender", &*args.sender)];
    let would_lose = |&i: &usize| args.new_only || reading[i].column.is_some();
    let kept: Vec<_> =
        (0..sets.len()).filter(would_lose).map(|i| sets[i]).chain(args.planning.file()).collect();
    let path = args.out.as_deref().unwrap_or(Path::new("-"));
    let is_a_set = sets.iter().any(|(_, set)| is_same_file(path, set));
    let out = files::output(
        "--out",
        path,
        &kept,
        if is_a_set { Access::Update } else { Access::Replace },
    )?;
    for ((_, set), reading) in sets.iter().zip(reading).filter(|((_, set), _)| out.replaces(set)) {
        upsu_sets::check_replaceable(set, reading)?;
    }
    let all: Vec<_> =
        sets.into_iter().chain(args.planning.file()).chain([("--out", path)]).collect();
    let report = files::optional_output("--report", args.report.as_deref(), &all)?;
    if out.is_stdout() && report.as_ref().is_some_and(Output::is_stdout) {
        return Err(Usage("--report can be standard output only if --out is not".into()).into());
    }
    Ok((out, report))
}
