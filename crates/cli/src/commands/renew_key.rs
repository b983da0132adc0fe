//! `upsu renew-key`: a new key for a store's guard.

use upsu_sets::wording::counted;

use crate::store::Existing;
use crate::terminal::tell;

/// Give a store a new key, which makes all tokens that senders have had worthless
#[derive(clap::Args)]
#[command(after_help = "Example:
  upsu renew-key --store upsu.db

It takes as long as the first start. A running server goes on meanwhile, and then takes the new key.
A union whose last message has not arrived must start again.")]
pub(crate) struct Args {
    #[command(flatten)]
    store: Existing,
}

/// Runs the subcommand.
pub(crate) fn run(args: &Args) -> anyhow::Result<()> {
    let given_up = args.store.open()?.renew_key()?;
    tell("The store has a new key");
    if given_up > 0 {
        let unions = counted(given_up as u64, "union");
        tell(format_args!(
            "Gave up {unions} under way by files; each sender must start with `upsu step request`"
        ));
    }
    Ok(())
}
