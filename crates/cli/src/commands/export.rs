//! `upsu export`: what a store holds.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use upsu::Labelled;
use upsu_net::store::{Selection, StoredItem};
use upsu_sets::output::Access;
use upsu_sets::wording::{counted, printable};

use crate::labels::write_csv;
use crate::store::Existing;
use crate::terminal::tell;
use crate::{files, time};

/// The columns of the CSV that are ours.
const OWN_COLUMNS: [&str; 3] = ["item", "sender", "time"];

/// Print the union that a store holds, or what it has received
#[derive(clap::Args)]
#[command(after_help = "Examples:
  upsu export --store upsu.db --out union.txt
  upsu export --store upsu.db --since 24h --csv
  upsu export --store upsu.db --sender alice

A TIME is a date such as 2026-03-02, a time such as 2026-03-02T09:15:00Z, or an age such as 36h or 90d.")]
pub(crate) struct Args {
    #[command(flatten)]
    store: Existing,

    /// Only the items that senders have brought
    #[arg(long, visible_alias = "new-only")]
    received: bool,

    /// Only the items received at this time or later
    #[arg(long, value_name = "TIME", value_parser = time::parse)]
    since: Option<SystemTime>,

    /// Only the items received from this sender, which is named after its secret's file
    #[arg(long, value_name = "NAME")]
    sender: Option<String>,

    /// Print CSV, with each item's sender, time and labels
    #[arg(long)]
    csv: bool,

    /// Where it goes [default: standard output]
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
}

/// Runs the subcommand.
pub(crate) fn run(args: &Args) -> anyhow::Result<()> {
    let path = args.out.as_deref().unwrap_or(Path::new("-"));
    let out = files::output("--out", path, &[("--store", &args.store.store)], Access::Replace)?;
    let store = args.store.open()?;
    let items = if args.received || args.since.is_some() || args.sender.is_some() {
        let mut selection = Selection::default();
        (selection.since, selection.sender) = (args.since, args.sender.clone());
        store.received(&selection)?
    } else {
        store.items()?
    };
    out.write(|out| match args.csv {
        true => write_table(out, &items),
        false => upsu_sets::write(out, &Vec::from_iter(items.iter().map(|stored| &stored.item))),
    })?;
    tell(format_args!("Exported {}", counted(items.len() as u64, "item")));
    Ok(())
}

/// After our own columns comes one for each name that a sender has given to a label, in the order of the names.
fn write_table(out: &mut dyn Write, items: &[StoredItem]) -> io::Result<()> {
    let mut headers: Vec<_> =
        items.iter().flat_map(labels_by_header).map(|(header, _)| header).collect();
    headers.sort_unstable();
    headers.dedup();
    let row = |stored: &StoredItem| {
        let (sender, time) = (stored.sender.as_deref().map(as_text), stored.time.map(time::print));
        let mut labels = labels_by_header(stored);
        let labels = headers.iter().map(|header| labels.remove(header));
        let cells = [sender, time].into_iter().chain(labels).map(Option::unwrap_or_default);
        Labelled::new(&stored.item[..], cells.collect())
    };
    let own = OWN_COLUMNS[1..].iter().map(|&name| name.to_owned());
    write_csv(out, &Vec::from_iter(own.chain(headers.clone())), items.iter().map(row))
}

/// An item's labels under their headers. A name that is taken gets a number, as in `time (2)`, so that no sender
/// can fill one of our columns.
fn labels_by_header(stored: &StoredItem) -> BTreeMap<String, String> {
    let mut labels = BTreeMap::new();
    for (name, label) in &stored.labels {
        let name = printable(name);
        let is_free = |header: &String| {
            !labels.contains_key(header)
                && !OWN_COLUMNS.iter().any(|own| own.eq_ignore_ascii_case(header.trim()))
        };
        let numbered = (2..).map(|number| format!("{name} ({number})"));
        let header = [name.clone()].into_iter().chain(numbered).find(is_free);
        labels.extend(header.map(|header| (header, as_text(label))));
    }
    labels
}

/// `text` with an escape for all that could act on a terminal. Its line feeds stay, as CSV quotes them.
fn as_text(text: &str) -> String {
    text.split('\n').map(printable).collect::<Vec<_>>().join("\n")
}
