//! `upsu run`: both parties in one process.

use std::path::PathBuf;
use std::time::Instant;

use upsu::scheme::{Bgv, Lhe};
use upsu::{LheKind, Outcome, Session};

use crate::output::{self, Access, Output};
use crate::planning::{Delivery, Planning};
use crate::sets::options::{Column, HEADING};
use crate::sets::report::counted;
use crate::sets::{self, ItemRule, ReadOptions};
use crate::{Usage, progress};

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
    reading: ReadOptions,

    /// --column for the receiver's file alone
    #[arg(help_heading = HEADING)]
    #[arg(long, value_name = "NAME|NUMBER", value_parser = Column::parse, group = "table")]
    receiver_column: Option<Vec<Column>>,

    /// --column for the sender's file alone
    #[arg(help_heading = HEADING)]
    #[arg(long, value_name = "NAME|NUMBER", value_parser = Column::parse, group = "table")]
    sender_column: Option<Vec<Column>>,
}

/// Runs the subcommand.
pub(crate) fn run(args: &Args) -> anyhow::Result<()> {
    let start = Instant::now();
    if sets::is_stdin(&args.receiver) && sets::is_stdin(&args.sender) {
        return Err(Usage("--receiver and --sender cannot both be standard input".into()).into());
    }
    let reading = [&args.receiver_column, &args.sender_column]
        .map(|column| args.reading.or_column(column.as_ref()));
    let (out, report) = outputs(args, &reading)?;
    let planner = args.planning.open()?;
    let (y, _) = sets::load(&args.sender, &reading[1], Some(planner.max_item_bytes()))
        .map_err(|error| planner.explain_item_bound(error))?;
    let (mut x, _) = sets::load(&args.receiver, &reading[0], None)?;

    let plan = planner.plan(x.len(), y.len())?;
    args.planning.pace.announce(&plan, Delivery::Direct);
    let outcome = match plan.config().lhe {
        LheKind::Paillier => unite(&Session::paillier(&plan)?, &x, &y),
        _ => unite(&Session::bgv(&plan)?, &x, &y),
    }?;

    if args.reading.items == ItemRule::Ip
        && let Some(warning) = sets::covered(&x, &outcome.new_items)
    {
        output::tell(warning);
    }
    let (new, all) = (outcome.new_items.len(), x.len() + outcome.new_items.len());
    if args.new_only {
        x.clear();
    }
    sets::merge(&mut x, outcome.new_items);
    out.write(|out| sets::write(out, &x))?;
    if let Some(report) = report {
        report.write_json(&outcome.report)?;
    }
    let (all, seconds) = (counted(all as u64, "item"), start.elapsed().as_secs_f64());
    output::tell(format_args!("The union has {all}, {new} of them new; {seconds:.2} s"));
    Ok(())
}

/// `--out` may replace an input only if the union holds all of it.
fn outputs(args: &Args, reading: &[ReadOptions; 2]) -> anyhow::Result<(Output, Option<Output>)> {
    let mut files = vec![("--receiver", &*args.receiver), ("--sender", &*args.sender)];
    let would_lose = |&i: &usize| args.new_only || reading[i].column.is_some();
    let mut kept: Vec<_> = (0..files.len()).filter(would_lose).map(|i| files[i]).collect();
    kept.extend(args.planning.file());
    files.extend(args.planning.file());
    let is_input = |out: &PathBuf| files.iter().any(|(_, file)| output::is_same_file(out, file));
    let access = if args.out.iter().any(is_input) { Access::Update } else { Access::Replace };
    let out = Output::with_access("--out", args.out.as_deref(), &kept, access)?;
    for ((_, file), reading) in files.iter().zip(reading).filter(|((_, f), _)| out.replaces(f)) {
        sets::check_replaceable(file, reading)?;
    }
    files.extend(out.file().map(|file| ("--out", file)));
    let report =
        args.report.as_deref().map(|path| Output::for_option("--report", Some(path), &files));
    let report = report.transpose()?;
    if out.is_stdout() && report.as_ref().is_some_and(Output::is_stdout) {
        return Err(Usage("--report can be standard output only if --out is not".into()).into());
    }
    Ok((out, report))
}

fn unite<L: Lhe>(
    session: &Session<Bgv, L>,
    x: &[Vec<u8>],
    y: &[Vec<u8>],
) -> Result<Outcome, upsu::Error> {
    progress::watch(session, |bar| session.run(x, y, |step| bar.set_message(format!("{step:?}"))))
}
