//! The receiver's steps: Setup, Reduce and Union.

use std::path::{Path, PathBuf};

use anyhow::{Context, ensure};
use upsu::{Receiver, ReducedReceiver, SecretRng};

use super::format::{NOTHING, State, Step, fields};
use super::reading::Reading;
use super::turn::{Done, Files, Turn};
use super::{check_memory, plan_of, terms_of, with_session};
use crate::network::announcement::Announcement;
use crate::network::{DEFAULT_SENDER_BOUND, acknowledgement};
use crate::output::{self, Output};
use crate::planning::{Delivery, Planning};
use crate::sets::report::counted;
use crate::{Usage, memory, progress, sets};

const REMEMBERED: &str = "The options for set files default to those of `upsu step setup`.";

/// Step 1, for the receiver: choose the parameters and make keys
#[derive(clap::Args)]
#[command(mut_arg("sender_bound", |arg| arg.help(
    "The public bound on the sender's set [default: 4096]"
)))]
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
    reading: Reading,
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
    reading: Reading,
}

pub(super) fn setup(args: &SetupArgs) -> anyhow::Result<()> {
    let planner = args.planning.open()?;
    let inputs: Vec<_> = [("--set", &*args.set)].into_iter().chain(args.planning.file()).collect();
    let turn = Turn::open(Step::Setup, &args.files, &inputs)?;
    let (set, _) = sets::load(&args.set, &args.reading.options, None)?;
    let plan = planner.plan(set.len(), planner.sender_bound().unwrap_or(DEFAULT_SENDER_BOUND))?;
    args.planning.pace.announce(&plan, Delivery::Direct);
    let terms = Announcement::new(&plan, args.reading.options.items).to_bytes();
    let set = fields::digest(&set);
    if let Some(state) = turn.earlier_run(|state| state.terms == terms && state.set == set)? {
        return turn.publish(&state);
    }

    let (party, setup) = with_session!(plan, |session| {
        let (receiver, setup) = Receiver::setup(session, SecretRng::from_os()?)?;
        (receiver.save()?, setup)
    });
    let state = State {
        step: Step::Setup,
        answered: NOTHING,
        claimed: None,
        result: turn.seal(NOTHING, vec![terms.clone(), setup])?,
        reading: args.reading.words.clone(),
        terms,
        set,
        party,
    };
    turn.commit(&state)?;
    turn.publish(&state)
}

pub(super) fn reduce(args: &ReduceArgs) -> anyhow::Result<()> {
    let inputs = [("--set", &*args.set), ("--in", &*args.input)];
    let turn = Turn::open(Step::Reduce, &args.files, &inputs)?;
    let input = turn.read(&args.input)?;
    let state = turn.resume(&input)?;
    let set = load_again(&args.set, &options(&args.reading, &state)?, &state)?;

    let state = turn.answer(state, &input, |state, saved| {
        let plan = plan_of(state)?;
        check_memory(plan.report().memory_bytes, memory::limit())?;
        let [keys, encoded] = input.parts()?;
        let (party, reply) = with_session!(plan, |session| progress::watch(session, |bar| {
            bar.set_message("Prepare");
            let receiver = Receiver::restore(session, &saved, SecretRng::from_os()?)?;
            let receiver = receiver.prepare(&set)?;
            bar.set_message("Reduce");
            let (receiver, reply) = receiver.reduce(keys, encoded)?;
            anyhow::Ok((receiver.save()?, reply))
        }))?;
        Ok(Done { party, result: turn.seal(input.name, vec![reply])?, set: state.set })
    })?;
    turn.publish(&state)
}

pub(super) fn union(args: &UnionArgs) -> anyhow::Result<()> {
    let turn = Turn::open(Step::Union, &args.files, &[("--in", &args.input)])?;
    let report = args.report.as_deref().map(|path| report_output(args, path)).transpose()?;
    let input = turn.read(&args.input)?;
    let state = turn.resume(&input)?;
    let options = options(&args.reading, &state)?;
    let mut all = if !turn.out.replaces(&args.set) {
        load_again(&args.set, &options, &state)?
    } else if args.new_only || options.column.is_some() {
        return Err(Usage("--out would replace the file of --set".into()).into());
    } else if let Some(union) = written_union(&args.set, &state) {
        union
    } else {
        sets::check_replaceable(&args.set, &options)?;
        load_again(&args.set, &options, &state)?
    };
    let plan = plan_of(&state)?;

    let state = turn.answer(state, &input, |_, saved| {
        let [mapped] = input.parts()?;
        let salvage = with_session!(plan, |session| {
            ReducedReceiver::restore(session, &saved, SecretRng::from_os()?)?.salvage(mapped)?
        });
        if let Some(warning) = acknowledgement::describe_faults(&salvage) {
            output::tell(format_args!("warning: {warning}"));
        }
        let mut new = salvage.new_items;
        let unspelt = options.items.respell(&mut new);
        if unspelt > 0 {
            let (count, rule) = (counted(unspelt as u64, "item"), options.items.name());
            output::tell(format_args!("warning: kept {count} that --items {rule} cannot read"));
        }
        new.retain(|item| all.binary_search(item).is_err());
        new.sort_unstable();
        new.dedup();
        let result = fields::join(&new);
        sets::merge(&mut all, new);
        Ok(Done { party: Vec::new().into(), result, set: fields::digest(&all) })
    })?;

    let new = new_items(&state)?;
    if !turn.out.replaces(&args.set) {
        keep_other_items(&turn.out, &all)?;
    }
    turn.out.write(|out| sets::write(out, if args.new_only { &new } else { &all }))?;
    if let Some(output) = report {
        let mut report = plan.report();
        report.new_items = Some(new.len());
        output.write_json(&report)?;
    }
    let (all, new) = (counted(all.len() as u64, "item"), new.len());
    output::tell(format_args!(
        "The union has {all}, {new} of them new. Nothing more is to be sent."
    ));
    turn.wipe()
}

/// Keeps a copy of what `out` holds, unless `union` has all of it. It may be another sender's union,
/// whose items are nowhere else.
fn keep_other_items(out: &Output, union: &[Vec<u8>]) -> anyhow::Result<()> {
    let Some(file) = out.file().filter(|file| file.is_file()) else { return Ok(()) };
    let lacking =
        |old: Vec<Vec<u8>>| old.iter().filter(|i| union.binary_search(i).is_err()).count();
    let held = match sets::load_saved(file).map(lacking) {
        Ok(0) => return Ok(()),
        Ok(count) => format!("{} that this union lacks", counted(count as u64, "item")),
        Err(_) => "something other than a union".to_owned(),
    };
    let kept = out.keep_copy().context("--out")?;
    output::tell(format_args!(
        "warning: --out held {held}; the old file is kept as {}",
        kept.display()
    ));
    Ok(())
}

fn report_output(args: &UnionArgs, path: &Path) -> anyhow::Result<Output> {
    let Files { state, secret, out } = &args.files;
    let others = [
        ("--set", &*args.set),
        ("--in", &*args.input),
        ("--state", state),
        ("--secret", secret),
        ("--out", out),
    ];
    Output::for_option("--report", Some(path), &others)
}

/// The options for the set in a later step. The rule for items was announced, and cannot change.
fn options(reading: &Reading, state: &State) -> anyhow::Result<sets::ReadOptions> {
    let (options, rule) = (reading.over(&state.reading)?, terms_of(state)?.items);
    ensure!(options.items == rule, "this union was set up with --items {}", rule.name());
    Ok(options)
}

/// The union, if a run that was killed has left it in `path`. With the sender's items the file may
/// look like another form, so it is not read as a set is.
fn written_union(path: &Path, state: &State) -> Option<Vec<Vec<u8>>> {
    let items = (state.step == Step::Union).then(|| sets::load_saved(path).ok())??;
    (fields::digest(&items) == state.set).then_some(items)
}

/// The set with what Union has found, if that is the one that the state knows.
fn load_again(
    path: &Path,
    options: &sets::ReadOptions,
    state: &State,
) -> anyhow::Result<Vec<Vec<u8>>> {
    let (mut set, _) = sets::load(path, options, None)?;
    sets::merge(&mut set, new_items(state)?);
    ensure!(
        fields::digest(&set) == state.set,
        "--set: the set has changed since {}; give the items that {} had then, or start a new union",
        Step::Setup,
        path.display()
    );
    Ok(set)
}

/// What Union has found, if the state is past it.
fn new_items(state: &State) -> anyhow::Result<Vec<Vec<u8>>> {
    let encoded = if state.step == Step::Union { &state.result[..] } else { &[] };
    let items = fields::split(encoded).context("--state: its items are malformed")?;
    Ok(items.into_iter().map(<[u8]>::to_vec).collect())
}
