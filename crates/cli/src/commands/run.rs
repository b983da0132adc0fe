//! `upsu run`: both parties in one process.

use std::path::{Path, PathBuf};
use std::time::Instant;

use upsu::{Labelled, Outcome, Plan, Report, Session};
use upsu_sets::output::{Access, Output, is_same_file};
use upsu_sets::wording::counted;
use upsu_sets::{Column, ItemRule, PackedSet, ReadOptions, Set};

use crate::labels::{self, LabelColumns, write_csv};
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
  upsu run --receiver large.txt --sender feed.csv --sender-column ip --label threat --csv new.csv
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

    /// Also write the new items with their labels, as CSV
    #[arg(long, value_name = "FILE")]
    csv: Option<PathBuf>,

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

    #[command(flatten)]
    labels: LabelColumns,
}

/// Where the results go.
struct Outputs {
    out: Output,
    csv: Option<Output>,
    report: Option<Output>,
}

/// Runs the subcommand.
pub(crate) fn run(args: &Args) -> anyhow::Result<()> {
    let start = Instant::now();
    if upsu_sets::is_stdin(&args.receiver) && upsu_sets::is_stdin(&args.sender) {
        return Err(Usage("--receiver and --sender cannot both be standard input".into()).into());
    }
    let mut reading = [&args.receiver_column, &args.sender_column]
        .map(|column| args.reading.or_column(column.as_ref()));
    let Outputs { out, csv, report } = outputs(args, &reading)?;
    let mut planner = args.planning.open()?;
    reading[1].max_item_bytes = Some(planner.max_item_bytes());
    if !args.labels.columns.is_empty() {
        reading[1].labels = args.labels.columns.clone();
        reading[1].max_label_bytes = Some(planner.expect_labels()?);
        if csv.is_none() {
            warn("the labels are written only with --csv FILE");
        }
    }
    let y = files::load(&args.sender, &reading[1])
        .map_err(|error| planner.explain_item_bound(error))?;
    let mut x = files::load(&args.receiver, &reading[0])?.into_packed();

    let plan = planner.plan(x.len(), y.packed().len())?;
    args.planning.pace.announce(&plan, Delivery::Direct);
    let (new_rows, measured) = unite(&plan, &x, &y)?;
    if let Some(csv) = csv {
        csv.write(|out| write_csv(out, y.label_names(), &new_rows))?;
    }

    let new_items: Vec<_> = new_rows.into_iter().map(|row| row.item).collect();
    if matches!(reading[0].items, ItemRule::Ip | ItemRule::Indicator) {
        x.covered(&new_items).into_iter().for_each(warn);
    }
    let (new, all) = (new_items.len(), x.len() + new_items.len());
    if args.new_only {
        x = PackedSet::default();
    }
    x.merge(new_items);
    out.write(|out| upsu_sets::write(out, &x))?;
    if let Some(report) = report {
        report.write_json(&measured)?;
    }
    let (all, seconds) = (counted(all as u64, "item"), start.elapsed().as_secs_f64());
    tell(format_args!("The union has {all}, {new} of them new; {seconds:.2} s"));
    Ok(())
}

/// Runs both parties. Returns the new items with any labels, sorted, and the report.
fn unite(plan: &Plan, x: &PackedSet, y: &Set) -> anyhow::Result<(Vec<Labelled>, Report)> {
    let (session, progress) = (Session::for_plan(plan)?, Progress::default());
    let begin = |step| progress.begin(step, &session);
    let has_labels = plan.config().max_label_bytes().is_some();
    let outcome = if has_labels {
        let rows = labels::all_of(y);
        let entries: Vec<_> = rows.iter().map(|row| (&row.item, row.to_payload())).collect();
        session.run_entries(x, &entries, begin)
    } else {
        session.run(x, y.packed(), begin)
    };
    progress.end();
    let Outcome { new_items, report, .. } = outcome?;
    let row = |new: Vec<u8>| {
        if has_labels { Labelled::from_payload(&new) } else { Ok(Labelled::new(new, Vec::new())) }
    };
    let mut rows = new_items.into_iter().map(row).collect::<Result<Vec<_>, _>>()?;
    rows.sort_unstable();
    Ok((rows, report))
}

/// `--out` may replace an input only if the union holds all of it.
fn outputs(args: &Args, reading: &[ReadOptions; 2]) -> anyhow::Result<Outputs> {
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
    let mut kept: Vec<_> =
        sets.into_iter().chain(args.planning.file()).chain([("--out", path)]).collect();
    let csv = files::optional_output("--csv", args.csv.as_deref(), &kept)?;
    kept.extend(args.csv.as_deref().map(|path| ("--csv", path)));
    let report = files::optional_output("--report", args.report.as_deref(), &kept)?;
    let all = [("--out", Some(&out)), ("--csv", csv.as_ref()), ("--report", report.as_ref())];
    let printed =
        Vec::from_iter(all.into_iter().filter(|(_, output)| output.is_some_and(Output::is_stdout)));
    if let [(first, _), (second, _), ..] = printed[..] {
        return Err(Usage(format!("{second} can be standard output only if {first} is not")).into());
    }
    Ok(Outputs { out, csv, report })
}
