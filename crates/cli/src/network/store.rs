//! A server's set, and the file that keeps it across restarts.

use anyhow::Context;

use super::log;
use crate::Usage;
use crate::output::{self, Output};
use crate::sets::report::counted;
use crate::sets::{self, ItemRule};

/// The items of `--set`, of `--out`, and of the senders so far.
pub(crate) struct Store {
    items: Vec<Vec<u8>>,
    /// What the file holds, if that is not all the items.
    received: Option<Vec<Vec<u8>>>,
    rule: ItemRule,
    out: Output,
}

impl Store {
    /// Takes up what `out` holds. With `new_only` the items of `set` are not written to it.
    pub(crate) fn open(
        set: Vec<Vec<u8>>,
        rule: ItemRule,
        out: Output,
        new_only: bool,
    ) -> anyhow::Result<Self> {
        let not_a_file = || Usage("--out must be a file, which the server can read back".into());
        let saved = sets::load_saved(out.file().ok_or_else(not_a_file)?).context("--out")?;
        if !saved.is_empty() {
            output::tell(format_args!("--out holds {}", counted(saved.len() as u64, "item")));
        }
        let mut store = Self { items: set, received: new_only.then(Vec::new), rule, out };
        store.add(saved);
        Ok(store)
    }

    /// All items, sorted.
    pub(crate) fn items(&self) -> &[Vec<u8>] {
        &self.items
    }

    /// Adds a sender's items, and returns how many were new once they are on disk.
    ///
    /// The sender must not learn which items arrived here. So none is refused, and the file is
    /// written even if nothing changed.
    pub(crate) fn save(&mut self, items: Vec<Vec<u8>>) -> anyhow::Result<usize> {
        let before = self.items.len();
        self.add(items);
        self.out.write(|out| sets::write(out, self.received.as_ref().unwrap_or(&self.items)))?;
        Ok(self.items.len() - before)
    }

    fn add(&mut self, mut items: Vec<Vec<u8>>) {
        let unspelt = self.rule.respell(&mut items);
        if unspelt > 0 {
            let (count, rule) = (counted(unspelt as u64, "item"), self.rule.name());
            log::event(format_args!("warning: kept {count} that --items {rule} cannot read"));
        }
        if let Some(received) = &mut self.received {
            // What the file held at the start stays there, even if `--set` has it too.
            sets::merge(received, items.iter().cloned());
        }
        sets::merge(&mut self.items, items);
    }
}
