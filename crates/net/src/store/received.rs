//! Reading the set out, and forgetting what was received.

use std::time::{Duration, SystemTime, UNIX_EPOCH};

use anyhow::Context;
use rusqlite::{Connection, Row};

use super::settings::{self, Settings};
use super::{GuardedStore, IS_MEMBER};
use crate::Error;
use crate::error::public;
use crate::steps::Step;

/// Holds for the rows of a [`Selection`], whose values are the three parameters.
const IS_SELECTED: &str = "time >= ?1 AND time < ?2 AND (?3 IS NULL OR sender = ?3)";

/// Some of the received items. The default is all of them.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Selection {
    /// Only those received in this second or later.
    pub since: Option<SystemTime>,
    /// Only those received before this second.
    pub before: Option<SystemTime>,
    /// Only those from the sender of this name.
    pub sender: Option<String>,
}

impl Selection {
    fn values(&self) -> (i64, i64, Option<&str>) {
        let [since, before] = [self.since, self.before].map(|time| time.map(super::seconds));
        (since.unwrap_or(i64::MIN), before.unwrap_or(i64::MAX), self.sender.as_deref())
    }
}

/// An item of the set, and where it came from.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct StoredItem {
    /// The item.
    pub item: Vec<u8>,
    /// When it was received. `None` if it is only in the receiver's own list.
    pub time: Option<SystemTime>,
    /// The name of the secret's file of the first sender that had it. An item that was taken up has none.
    pub sender: Option<String>,
    /// Each label after its name. Both are the sender's words, and may be any text.
    pub labels: Vec<(String, String)>,
}

impl StoredItem {
    fn read(row: &Row<'_>) -> anyhow::Result<Self> {
        let (item, time, sender, labels): (_, Option<u64>, _, Option<String>) = row.try_into()?;
        let labels = labels.map_or(Ok(Vec::new()), |json| serde_json::from_str(&json))?;
        let time = time.and_then(|seconds| UNIX_EPOCH.checked_add(Duration::from_secs(seconds)));
        Ok(Self { item, time, sender, labels })
    }
}

/// What [`GuardedStore::forget`] has done.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Forgotten {
    /// The items that have left the set.
    pub removed: usize,
    /// Those that stay, without sender, time and labels, as the receiver's own list has them too.
    pub still_listed: usize,
    /// The sender's unions that were under way, and are given up.
    pub unions_given_up: usize,
}

impl GuardedStore {
    /// The whole set, sorted by bytes: the list, and all that was received.
    pub fn items(&self) -> Result<Vec<StoredItem>, Error> {
        self.select(IS_MEMBER, ())
    }

    /// The selected items, sorted by bytes.
    pub fn received(&self, selection: &Selection) -> Result<Vec<StoredItem>, Error> {
        self.select(IS_SELECTED, selection.values())
    }

    fn select(
        &self,
        condition: &str,
        values: impl rusqlite::Params,
    ) -> Result<Vec<StoredItem>, Error> {
        let query =
            format!("SELECT item, time, sender, labels FROM items WHERE {condition} ORDER BY item");
        public(|| {
            self.catch_up().context("cannot add the items of an acknowledged union")?;
            self.database.read(|db| {
                Settings::read(db)?.members()?;
                db.prepare(&query)?.query_and_then(values, StoredItem::read)?.collect()
            })
        })
    }

    /// Removes the selected items, and overwrites them in the file. If the selection is all of one sender,
    /// its unions go too.
    ///
    /// **This can reveal to the receiver what senders share with it.** A forgotten item comes out as new when
    /// any sender has it, and whoever remembers the item then knows that it was shared.
    pub fn forget(&mut self, selection: &Selection) -> Result<Forgotten, Error> {
        public(|| {
            self.database.write(|db| {
                // Its unions go first, so that even one whose Union keeps failing can be removed.
                let unions_given_up = match selection {
                    Selection { sender: Some(sender), since: None, before: None } => {
                        forget_unions(db, sender)?
                    }
                    _ => 0,
                };
                self.catch_up_in(db)?;
                let members = Settings::read(db)?.members()?;
                let delete = format!("DELETE FROM items WHERE NOT listed AND {IS_SELECTED}");
                let removed = db.execute(&delete, selection.values())?;
                let clear = format!(
                    "UPDATE items SET time = NULL, sender = NULL, labels = NULL WHERE {IS_SELECTED}"
                );
                let still_listed = db.execute(&clear, selection.values())?;
                if removed > 0 {
                    settings::revise(db, members - removed)?;
                }
                Ok(Forgotten { removed, still_listed, unions_given_up })
            })
        })
    }

    /// Gives up the unions by files whose last message has not arrived: one sender's, or those of all. That
    /// frees the room that they hold in the set. It returns the sender of each.
    pub fn give_up_unions(&mut self, sender: Option<&str>) -> Result<Vec<String>, Error> {
        let delete =
            "DELETE FROM unions WHERE step < ?1 AND (?2 IS NULL OR sender = ?2) RETURNING sender";
        public(|| {
            self.database.write(|db| {
                let mut delete = db.prepare(delete)?;
                let senders = delete.query_map((Step::Map as u8, sender), |row| row.get(0))?;
                Ok(senders.collect::<Result<_, _>>()?)
            })
        })
    }
}

/// Removes a sender's unions, and returns how many were under way.
fn forget_unions(db: &Connection, sender: &str) -> rusqlite::Result<usize> {
    let given_up = db.execute(
        "DELETE FROM unions WHERE sender = ? AND step != ?",
        (sender, Step::Union as u8),
    )?;
    db.execute("DELETE FROM unions WHERE sender = ?", [sender]).map(|_| given_up)
}
