//! The options for a receiver's store, and how the commands open it.

use std::path::{Path, PathBuf};
use std::sync::Mutex;

use anyhow::{Context, bail};
use upsu::Plan;
use upsu_net::store::{GuardedStore, ListChange, StoreOptions};
use upsu_net::{Event, Observer};
use upsu_sets::output::is_same_file;
use upsu_sets::wording::counted;
use upsu_sets::{ItemRule, ReadOptions};

use crate::planning::{Delivery, Planning};
use crate::terminal::tell;
use crate::{Usage, circuits, files, network, size};

pub(crate) const HEADING: &str = "The store";

/// The options of the two commands that can make a store: `serve` and `step setup`.
#[derive(clap::Args)]
#[command(about = None, long_about = None)]
pub(crate) struct Keeping {
    /// Keep the set in this SQLite file, and guard it against senders that cheat; it is made if it is missing
    #[arg(help_heading = HEADING, long, value_name = "FILE", conflicts_with = "plan")]
    pub(crate) store: Option<PathBuf>,

    /// Add the items of a union that was kept in a file, such as an earlier --out
    #[arg(help_heading = HEADING, long, value_name = "FILE", requires_all = ["store", "set"])]
    take_up: Option<PathBuf>,

    /// The items that each secret may have evaluated in 24 hours; the store remembers it [default: 16 times
    /// --sender-bound]
    #[arg(help_heading = HEADING, long, value_name = "N", requires = "store")]
    #[arg(value_parser = size::parse::<u64>)]
    budget: Option<u64>,

    /// Take --set even if it has lost most of the list's items, as a file that is cut short or misread would
    #[arg(help_heading = HEADING, long, requires = "store")]
    trust_list: bool,
}

/// What to say to whoever gives the options of a receiver without a store.
pub(crate) const NO_OUT: &str = "with --store there is no --out and no --new-only: `upsu export` writes the union \
or the new items, and --take-up FILE in `upsu serve` or `upsu step setup` adds the items of an earlier --out";

impl Keeping {
    /// Those of the store, which tells the `observer` what happens.
    pub(crate) fn options(&self, observer: &Observer) -> StoreOptions {
        let mut options = options(observer);
        options.trusts_list = self.trust_list;
        options
    }

    /// The files that no output may replace, each with its option.
    pub(crate) fn files(&self) -> impl Iterator<Item = (&'static str, &Path)> {
        let files = [("--store", &self.store), ("--take-up", &self.take_up)];
        files.into_iter().filter_map(|(option, file)| Some((option, file.as_deref()?)))
    }

    /// Opens or makes the store at `path`, and brings it in line with the options and with the list in `set`.
    /// It returns the plan for the largest sender too.
    pub(crate) fn ready(
        &self,
        path: &Path,
        set: Option<&Path>,
        reading: &ReadOptions,
        planning: &Planning,
        observer: &Observer,
    ) -> anyhow::Result<(GuardedStore, Plan)> {
        if set.is_some_and(|set| is_same_file(set, path)) {
            bail!(Usage("--set is the list, and --store another file".into()));
        }
        let mut planner = planning.open_for(Delivery::ToStore)?;
        // Without a list there is nothing to make a store from, and `open` says so.
        let existing = (path.exists() || set.is_none())
            .then(|| GuardedStore::open(path, self.options(observer)))
            .transpose()?;
        if let Some(store) = &existing {
            if set.is_some() || reading.items != ItemRule::default() {
                store.check_rule(reading.items)?;
            }
            planner.keep_bounds(&store.bounds()?);
        }
        let list = set.map(|set| files::load(set, reading)).transpose()?;
        let earlier = self.take_up.as_deref().map(read_union).transpose().context("--take-up")?;

        // The bounds are stored only once they are known to have a plan.
        let largest =
            planner.plan_for_store(list.as_ref().map_or(0, |list| list.packed().len()))?;
        let mut store = match existing {
            Some(mut store) => store.raise_bounds(&largest).map(|()| store),
            None => GuardedStore::create(path, reading.items, &largest, self.options(observer)),
        }?;
        self.budget.map_or(Ok(()), |budget| store.set_budget(budget))?;
        match (list, earlier) {
            (Some(list), Some(earlier)) => {
                tell(describe(store.set_list_and_take_up(&list, earlier)?))
            }
            (Some(list), None) => tell(describe(store.set_list(&list)?)),
            (None, _) => {}
        }
        Ok((store, largest))
    }
}

/// `load_saved` would take a missing file for an empty union.
fn read_union(path: &Path) -> anyhow::Result<Vec<Vec<u8>>> {
    path.metadata().with_context(|| format!("cannot read {}", path.display()))?;
    Ok(upsu_sets::load_saved(path)?)
}

fn options(observer: &Observer) -> StoreOptions {
    let mut options = StoreOptions::default();
    (options.circuits, options.observer) = (circuits::added().to_vec(), observer.clone());
    options
}

/// Opens a store that exists.
pub(crate) fn open(path: &Path, observer: &Observer) -> Result<GuardedStore, upsu_net::Error> {
    GuardedStore::open(path, options(observer))
}

/// The option of the commands that only use a store.
#[derive(clap::Args)]
#[command(about = None, long_about = None)]
pub(crate) struct Existing {
    /// The store, from `upsu serve` or `upsu step setup`; a server may be running on it
    #[arg(long, value_name = "FILE")]
    pub(crate) store: PathBuf,
}

impl Existing {
    pub(crate) fn open(&self) -> Result<GuardedStore, upsu_net::Error> {
        open(&self.store, &Observer::new(network::show))
    }
}

/// One sentence on what the reading of a list has changed.
pub(crate) fn describe(change: ListChange) -> String {
    let ListChange { added, removed, taken_up, evaluated, all_items, .. } = change;
    let [added, tokens] = [counted(added as u64, "item"), counted(evaluated as u64, "token")];
    let taken_up = if taken_up > 0 { format!(", {taken_up} taken up") } else { String::new() };
    format!(
        "The list has {added} added, {removed} removed{taken_up}; {tokens} computed; the union has {all_items}"
    )
}

/// A line for each tenth of the tokens that a store computes, unless it has them all at once.
pub(crate) fn progress_line(event: &Event<'_>) -> Option<String> {
    /// The latest tenth that has had its line.
    static SHOWN: Mutex<Option<usize>> = Mutex::new(None);
    let &Event::Evaluated { done, total, .. } = event else { return None };
    let (mut shown, is_done) = (SHOWN.lock().ok()?, done == total);
    let tenth = (!is_done).then_some(10 * done / total);
    let is_due = std::mem::replace(&mut *shown, tenth) != tenth;
    is_due.then(|| format!("Computing tokens: {done} of {total} ({} %)", 100 * done / total))
}
