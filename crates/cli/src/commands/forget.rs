//! `upsu forget`: removing received items from a store.

use std::time::SystemTime;

use upsu_net::store::{Forgotten, Selection};
use upsu_sets::wording::{counted, printable};

use crate::store::Existing;
use crate::terminal::{tell, warn};
use crate::time;

const WHAT_IT_REVEALS: &str = "A forgotten item comes back as new from any sender that has it. Whoever kept a \
copy, such as an earlier export, then learns that this sender had an item of yours, which a union otherwise hides.";

/// Remove received items from a store, by age or by sender
#[derive(clap::Args)]
#[command(after_help = format!("Examples:
  upsu forget --store upsu.db --older-than 90d
  upsu forget --store upsu.db --sender alice
  upsu forget --store upsu.db --unions

With --older-than and --sender, only the items that meet both are forgotten.
{WHAT_IT_REVEALS}"))]
#[command(group = clap::ArgGroup::new("which").required(true).multiple(true))]
pub(crate) struct Args {
    #[command(flatten)]
    store: Existing,

    /// The items received before this: an age such as 90d or 36h, a date such as 2026-03-02, or a time
    #[arg(long, value_name = "TIME", value_parser = time::parse, group = "which")]
    older_than: Option<SystemTime>,

    /// The items received from this sender, which is named after its secret's file
    #[arg(long, value_name = "NAME", group = "which")]
    sender: Option<String>,

    /// Keep all items, and give up the unions by files that are under way: all, or those of --sender
    #[arg(long, group = "which", conflicts_with = "older_than")]
    unions: bool,
}

/// Runs the subcommand.
pub(crate) fn run(args: &Args) -> anyhow::Result<()> {
    if args.unions {
        let senders = args.store.open()?.give_up_unions(args.sender.as_deref())?;
        tell(format_args!("Gave up {} under way", counted(senders.len() as u64, "union")));
        senders.iter().for_each(|sender| tell(format_args!("  from {}", printable(sender))));
        return Ok(());
    }
    let mut selection = Selection::default();
    (selection.before, selection.sender) = (args.older_than, args.sender.clone());
    let Forgotten { removed, still_listed, unions_given_up, .. } =
        args.store.open()?.forget(&selection)?;

    tell(format_args!("Forgot {}", counted(removed as u64, "item")));
    if still_listed > 0 {
        let items = counted(still_listed as u64, "more item");
        tell(format_args!(
            "Kept {items} without sender, time and labels, as your own list has them"
        ));
    }
    if unions_given_up > 0 {
        tell(format_args!("Gave up {} under way", counted(unions_given_up as u64, "union")));
    }
    if removed > 0 {
        warn(WHAT_IT_REVEALS);
    } else if let (Some(sender), 0) = (&args.sender, still_listed + unions_given_up) {
        warn(format_args!(
            "nothing from {sender:?} was found; `upsu export --received --csv` shows the senders"
        ));
    }
    Ok(())
}
