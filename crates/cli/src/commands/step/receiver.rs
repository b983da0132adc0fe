//! The receiver's steps: Setup, Reduce and Union. Here are their options, and their work without a store.

use std::path::{Path, PathBuf};

use upsu_net::DEFAULT_SENDER_BOUND;
use upsu_net::steps::{SetFile, Step, UnionOptions};
use upsu_sets::Set;
use upsu_sets::wording::counted;

use super::{Files, with_store};
use crate::planning::{Delivery, Planning};
use crate::reading::{GivenReading, Reading};
use crate::store::{HEADING, Keeping};
use crate::terminal::tell;
use crate::{Usage, given};

const REMEMBERED: &str = "The options for set files default to those of `upsu step setup`.";
const STATE: &str =
    "What the receiver keeps between its steps, if it has no --store; never send it";
const SECRET: &str = "The secret that both parties share, from `upsu secret`; with --store also a folder with one \
                      for each sender";

/// Step 1, for the receiver: choose the parameters and make keys
#[derive(clap::Args)]
#[command(mut_args(Planning::help_for_two_parties))]
#[command(mut_arg("store", |arg| arg.requires("input")))]
#[command(mut_arg("receiver_bound", |arg| arg.help(
    "The public bound on the receiver's set [default: the store's, or else its size, with --store that and 16 \
     senders, rounded up to a power of two]"
)))]
pub(super) struct SetupArgs {
    /// The receiver's set, one item a line; - is standard input. A store takes it in place of its list
    #[arg(long, value_name = "FILE", required_unless_present = "store")]
    pub(super) set: Option<PathBuf>,

    /// With --store: the sender's request, from `upsu step request`
    #[arg(long = "in", value_name = "FILE", requires = "store")]
    input: Option<PathBuf>,

    #[arg(help = STATE, long, value_name = "FILE", required_unless_present = "store", conflicts_with = "store")]
    state: Option<PathBuf>,

    #[arg(help = SECRET, long, value_name = "FILE")]
    pub(super) secret: PathBuf,

    /// Where the message for the sender goes
    #[arg(long, value_name = "FILE")]
    pub(super) out: PathBuf,

    #[command(flatten)]
    pub(super) keeping: Keeping,

    #[command(flatten)]
    pub(super) planning: Planning,

    #[command(flatten)]
    pub(super) reading: Reading,
}

/// The options of both later steps.
#[derive(clap::Args)]
#[command(about = None, long_about = None)]
pub(super) struct Later {
    /// The receiver's set, with the same items as in step 1, if it has no --store
    #[arg(long, value_name = "FILE", required_unless_present = "store", conflicts_with = "store")]
    set: Option<PathBuf>,

    /// The sender's message: 2 for Reduce, and 4 for Union
    #[arg(long = "in", value_name = "FILE")]
    pub(super) input: PathBuf,

    #[arg(help = STATE, long, value_name = "FILE", required_unless_present = "store", conflicts_with = "store")]
    state: Option<PathBuf>,

    #[arg(help = SECRET, long, value_name = "FILE")]
    pub(super) secret: PathBuf,

    /// The store of step 1, which has the set and the state
    #[arg(help_heading = HEADING, long, value_name = "FILE")]
    store: Option<PathBuf>,

    #[command(flatten)]
    reading: GivenReading,
}

/// Step 3, for the receiver: answer the sender's encrypted set
#[derive(clap::Args)]
#[command(after_help = REMEMBERED)]
pub(super) struct ReduceArgs {
    /// Where the message for the sender goes
    #[arg(long, value_name = "FILE")]
    pub(super) out: PathBuf,

    #[command(flatten)]
    pub(super) later: Later,
}

/// Step 5, for the receiver: write the union, or add it to the store
#[derive(clap::Args)]
#[command(after_help = REMEMBERED)]
pub(super) struct UnionArgs {
    /// Where the union goes, if there is no --store
    #[arg(long, value_name = "FILE", required_unless_present = "store")]
    pub(super) out: Option<PathBuf>,

    /// Write only the items that the receiver lacked
    #[arg(long)]
    pub(super) new_only: bool,

    /// Write the parameters and the number of new items as JSON
    #[arg(long, value_name = "FILE")]
    pub(super) report: Option<PathBuf>,

    #[command(flatten)]
    pub(super) later: Later,
}

pub(super) fn setup(args: &SetupArgs) -> anyhow::Result<()> {
    if let Some(store) = &args.keeping.store {
        return with_store::setup(args, store, given("--in", &args.input)?);
    }
    let planner = args.planning.open_apart(Delivery::ByFile)?;
    let choose_plan = |set: &Set| {
        let sender = planner.sender_bound().unwrap_or(DEFAULT_SENDER_BOUND);
        planner
            .plan(set.packed().len(), sender)
            .inspect(|plan| args.planning.pace.announce(plan, Delivery::ByFile))
    };
    let files = Files::new(given("--state", &args.state)?, &args.secret, &args.out);
    let mut party = files.party();
    party.plan_file = args.planning.file().map(|(_, file)| file.to_owned());
    let (set, reading) = (given("--set", &args.set)?, args.reading.options());
    files.tell_written(party.setup(set, &reading, choose_plan, &args.out)?);
    Ok(())
}

pub(super) fn reduce(args: &ReduceArgs) -> anyhow::Result<()> {
    if let Some(store) = args.later.store()? {
        return with_store::reduce(args, store);
    }
    let (set, files) = args.later.without_store(&args.out)?;
    files.tell_written(files.party().reduce(&set, &args.later.input, &args.out)?);
    Ok(())
}

pub(super) fn union(args: &UnionArgs) -> anyhow::Result<()> {
    if let Some(store) = args.later.store()? {
        return with_store::union(args, store);
    }
    let ((set, files), mut options) =
        (args.later.without_store(given("--out", &args.out)?)?, UnionOptions::default());
    (options.new_only, options.report) = (args.new_only, args.report.clone());
    let union = files.party().union(&set, &options, &args.later.input, &files.out)?;
    let (all, new) = (counted(union.all_items as u64, "item"), union.new_items.len());
    tell(format_args!("The union has {all}, {new} of them new. Nothing more is to be sent."));
    files.tell_wiped(Step::Union);
    Ok(())
}

impl Later {
    /// The store, if there is one.
    fn store(&self) -> Result<Option<&Path>, Usage> {
        match (&self.store, self.reading.0.first()) {
            (Some(_), Some(option)) => {
                Err(Usage(format!("with --store this step reads no set, so leave out {option}")))
            }
            (store, _) => Ok(store.as_deref()),
        }
    }

    /// The files that no output of a step with this `store` may replace.
    pub(super) fn files<'a>(&'a self, store: &'a Path) -> [(&'static str, &'a Path); 3] {
        [("--store", store), ("--secret", &self.secret), ("--in", &self.input)]
    }

    fn without_store(&self, out: &Path) -> Result<(SetFile, Files), Usage> {
        let mut set = SetFile::new(given("--set", &self.set)?);
        set.changed_options.clone_from(&self.reading.0);
        Ok((set, Files::new(given("--state", &self.state)?, &self.secret, out)))
    }
}
