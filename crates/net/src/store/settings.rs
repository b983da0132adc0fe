//! The one row of `settings`.

use rusqlite::{Connection, params};
use upsu::Config;
use upsu::guard::GuardKey;
use upsu_sets::ItemRule;

use super::database::Cause;

/// The settings at one moment. Another process may change all but the rule.
pub(super) struct Settings {
    pub(super) key: GuardKey,
    pub(super) rule: ItemRule,
    /// The four bounds, under the guard. The other options are the defaults.
    pub(super) bounds: Config,
    /// `None` for the default.
    pub(super) budget: Option<u64>,
    members: Option<usize>,
    pub(super) revision: Revision,
}

/// While it stays the same, so do the set and the key.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Revision(i64);

#[derive(Debug, thiserror::Error)]
#[error("--store: its list has not been read to the end; give --set to go on with that")]
pub(super) struct NoList;

impl Settings {
    /// The row of a new store.
    pub(super) fn insert(
        db: &Connection,
        key: &GuardKey,
        rule: ItemRule,
        bounds: &Config,
    ) -> rusqlite::Result<()> {
        let insert = "INSERT INTO settings VALUES (?, ?, 0, 0, 0, 0, NULL, NULL, 0, NULL)";
        db.execute(insert, params![*key.to_bytes(), rule.to_string()])?;
        raise_bounds(db, bounds)
    }

    pub(super) fn read(db: &Connection) -> anyhow::Result<Self> {
        db.query_row_and_then("SELECT * FROM settings", [], |row| {
            let key = GuardKey::from_bytes(row.get_ref("guard_key")?.as_bytes()?);
            let rule: String = row.get("rule")?;
            let mut bounds = Config::for_sizes(1, 1);
            bounds.receiver_bound = row.get("receiver_bound")?;
            bounds.sender_bound = row.get("sender_bound")?;
            bounds.max_item_bytes = row.get("max_item_bytes")?;
            Ok(Self {
                key: key.map_err(|error| Cause::Damaged(error.to_string()))?,
                rule: rule.parse().map_err(|_| {
                    anyhow::anyhow!(
                        "--store: it was made under --items {rule}, which this upsu lacks"
                    )
                })?,
                bounds: bounds.with_labels(row.get("max_label_bytes")?).with_guard(),
                budget: row.get("budget")?,
                members: row.get("members")?,
                revision: Revision(row.get("revision")?),
            })
        })
    }

    /// The size of the set. It fails during the first start: with only a part of the list in the set, the
    /// rest would come out as new.
    pub(super) fn members(&self) -> Result<usize, NoList> {
        self.members.ok_or(NoList)
    }
}

/// The four bounds, in the order of their columns.
pub(super) fn bounds_of(config: &Config) -> [usize; 4] {
    let Config { receiver_bound, sender_bound, max_item_bytes, .. } = *config;
    [receiver_bound, sender_bound, max_item_bytes, config.max_label_bytes().unwrap_or(0)]
}

/// Raises each bound that is below that of `config`.
pub(super) fn raise_bounds(db: &Connection, config: &Config) -> rusqlite::Result<()> {
    let update = "UPDATE settings SET receiver_bound = max(receiver_bound, ?),
        sender_bound = max(sender_bound, ?), max_item_bytes = max(max_item_bytes, ?),
        max_label_bytes = max(max_label_bytes, ?)";
    db.execute(update, bounds_of(config)).map(drop)
}

/// Records that the set or the key may have changed, and the set's size now.
pub(super) fn revise(db: &Connection, members: usize) -> rusqlite::Result<Revision> {
    let update = "UPDATE settings SET members = ?, revision = revision + 1 RETURNING revision";
    db.query_row(update, [members], |row| row.get(0).map(Revision))
}

impl Revision {
    /// Whether just one change lies between `earlier` and this.
    pub(crate) fn follows(self, earlier: Self) -> bool {
        self.0 == earlier.0 + 1
    }
}
