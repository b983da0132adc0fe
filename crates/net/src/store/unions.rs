//! The unions that the store keeps between their steps, and the last step, Union.
//!
//! Map is stored with the saved receiver before it is acknowledged. Union then adds the new items and
//! removes both in one transaction. So an acknowledged item is always in the store, in one form or the other,
//! and whichever process comes next can finish the work.

use anyhow::{Context, ensure};
use rusqlite::{Connection, OptionalExtension, params};
use upsu::guard::{GuardKey, Harvest, Token};
use upsu::{Labelled, Plan, ReducedReceiver, SecretRng, Session};
use zeroize::Zeroizing;

use super::admission::{Denial, Partner};
use super::settings::{self, Revision, Settings};
use super::{GuardedStore, now};
use crate::Event;
use crate::server::acknowledgement::describe_faults;
use crate::server::store::respell;
use crate::steps::Step;

/// A union by files is given up so many days after its latest step, as it holds room in the set.
pub(super) const EXPIRY_DAYS: i64 = 14;

/// The number of a union's row. None is used twice.
#[derive(Clone, Copy, Debug)]
pub(crate) struct UnionId(pub(super) i64);

/// What stays the same throughout a union.
pub(crate) struct Agreement<'a> {
    pub(crate) partner: &'a Partner,
    pub(crate) plan: &'a Plan,
    /// What the sender calls its labels.
    pub(crate) label_names: &'a [String],
}

/// A union whose items are in the set.
pub(crate) struct Concluded {
    pub(crate) sender: String,
    pub(crate) new_items: usize,
    pub(crate) all_items: usize,
    /// The tokens that the set has gained, and its revision with them. `None` if Union had been taken before.
    pub(crate) growth: Option<(Vec<Token>, Revision)>,
    /// What to tell the operator of items that were dropped.
    pub(crate) faults: Option<String>,
}

impl GuardedStore {
    /// Stores the Map of a union over the network, unless the `key` of its Setup has been renewed. Once this
    /// returns, Map may be acknowledged.
    pub(crate) fn keep_map(
        &self,
        agreement: &Agreement<'_>,
        key: &GuardKey,
        receiver: &[u8],
        mapped: &[u8],
    ) -> anyhow::Result<UnionId> {
        self.database.write(|db| {
            ensure!(Settings::read(db)?.key == *key, Denial::Renewed);
            Ok(insert(db, agreement, Step::Map, receiver, mapped)?)
        })
    }

    /// Union, for a Map that has been stored. It fails on nothing that Map holds.
    ///
    /// It returns `None` if the union has been forgotten since.
    pub(crate) fn conclude(&self, id: UnionId) -> anyhow::Result<Option<Concluded>> {
        self.database.write(|db| self.conclude_in(db, id))
    }

    /// Takes Union for each Map that a process has left behind.
    pub(crate) fn catch_up(&self) -> anyhow::Result<()> {
        if self.database.read(|db| Ok(left_behind(db)?.is_empty()))? {
            return Ok(());
        }
        self.database.write(|db| self.catch_up_in(db))
    }

    /// The same within a transaction.
    pub(super) fn catch_up_in(&self, db: &Connection) -> anyhow::Result<()> {
        for id in left_behind(db)? {
            if let Some(Concluded { sender, new_items, faults, .. }) = self.conclude_in(db, id)? {
                let observer = &self.options.observer;
                faults.into_iter().for_each(|faults| observer.warn(format!("{sender}: {faults}")));
                observer.tell(Event::CaughtUp { sender: &sender, new_items });
            }
        }
        Ok(())
    }

    fn conclude_in(&self, db: &Connection, id: UnionId) -> anyhow::Result<Option<Concluded>> {
        let (Some(union), settings) = (StoredUnion::read(db, id)?, Settings::read(db)?) else {
            return Ok(None);
        };
        let (sender, before) = (union.sender.clone(), settings.members()?);
        if union.step == Step::Union {
            let (new_items, growth, faults) = (union.new_items, None, None);
            return Ok(Some(Concluded { sender, new_items, all_items: before, growth, faults }));
        }

        let Harvest { new_entries, faults, .. } = self.decrypt(&union, &settings.key)?;
        let mut insert = db.prepare(
            "INSERT INTO items VALUES (?1, ?2, 0, ?3, ?4, ?5) ON CONFLICT DO
             UPDATE SET time = ?3, sender = ?4, labels = ?5 WHERE NOT listed AND time IS NULL",
        )?;
        let (mut tokens, time) = (Vec::new(), now());
        for (entry, token) in self.respelt(new_entries, &settings.key) {
            let labels: Vec<_> = union.label_names.iter().zip(&entry.labels).collect();
            let labels = (!labels.is_empty()).then(|| serde_json::json!(labels).to_string());
            // The set may have gained the item since Reduce.
            if insert.execute(params![entry.item, token.to_bytes(), time, sender, labels])? > 0 {
                tokens.push(token);
            }
        }
        let (new_items, all_items) = (tokens.len(), before + tokens.len());
        let update =
            "UPDATE unions SET step = ?, new_items = ?, party = x'', message = x'' WHERE id = ?";
        db.execute(update, params![Step::Union as u8, new_items, id.0])?;
        // Even with nothing new, so that other processes do the same work in either case.
        let growth = Some((tokens, settings::revise(db, all_items)?));
        Ok(Some(Concluded {
            sender,
            new_items,
            all_items,
            growth,
            faults: describe_faults(&faults),
        }))
    }

    /// A ciphertext that is malformed inside is one more fault, as Map has been acknowledged.
    fn decrypt(&self, union: &StoredUnion, key: &GuardKey) -> anyhow::Result<Harvest> {
        let session = Session::for_plan(&self.plan_of(union)?)?;
        let receiver = ReducedReceiver::restore(&session, &union.party, SecretRng::from_os()?)?;
        Ok(receiver.union_guarded(key, &union.message).unwrap_or_else(|malformed| {
            let mut nothing = Harvest::default();
            nothing.faults.push(malformed);
            nothing
        }))
    }

    /// Gives each item its one spelling, and the token of that. Our own senders' items have it already.
    fn respelt(
        &self,
        mut entries: Vec<(Labelled, Token)>,
        key: &GuardKey,
    ) -> Vec<(Labelled, Token)> {
        let mut items: Vec<_> = entries.iter().map(|(entry, _)| entry.item.clone()).collect();
        respell(self.rule, &mut items, &self.options.observer);
        for ((entry, token), item) in entries.iter_mut().zip(items) {
            if entry.item != item {
                *token = key.tokens(&[&item])[0];
                entry.item = item;
            }
        }
        entries
    }

    pub(super) fn plan_of(&self, union: &StoredUnion) -> anyhow::Result<Plan> {
        Plan::from_json_among(&union.plan, &self.options.circuits)
            .with_context(|| format!("--store: cannot go on with the union of {}", union.sender))
    }
}

/// The columns of a union that its steps need.
pub(super) struct StoredUnion {
    pub(super) step: Step,
    sender: String,
    new_items: usize,
    label_names: Vec<String>,
    plan: String,
    pub(super) party: Zeroizing<Vec<u8>>,
    pub(super) message: Vec<u8>,
}

impl StoredUnion {
    pub(super) fn read(db: &Connection, id: UnionId) -> anyhow::Result<Option<Self>> {
        let select = "SELECT step, sender, new_items, label_names, plan, party, message FROM unions WHERE id = ?";
        let columns = db.query_row(select, [id.0], |row| row.try_into()).optional()?;
        let Some((step, sender, new_items, names, plan, party, message)) = columns else {
            return Ok(None);
        };
        let (names, party): (String, Vec<u8>) = (names, party);
        Ok(Some(Self {
            step: Step::numbered(step).context("--store: a union is at no known step")?,
            label_names: serde_json::from_str(&names)?,
            party: party.into(),
            sender,
            new_items,
            plan,
            message,
        }))
    }
}

/// Adds a union that has come as far as `step`.
pub(super) fn insert(
    db: &Connection,
    agreement: &Agreement<'_>,
    step: Step,
    party: &[u8],
    message: &[u8],
) -> rusqlite::Result<UnionId> {
    let Agreement { partner: Partner { secret_id, name }, plan, label_names } = agreement;
    let (label_names, plan) = (serde_json::json!(label_names).to_string(), plan.to_json());
    db.execute(
        "INSERT INTO unions (secret_id, sender, time, step, new_items, label_names, plan, party, message)
         VALUES (?, ?, ?, ?, 0, ?, ?, ?, ?)",
        params![secret_id, name, now(), step as u8, label_names, plan, party, message],
    )?;
    Ok(UnionId(db.last_insert_rowid()))
}

/// The unions whose Map is stored, and has not been through Union.
fn left_behind(db: &Connection) -> rusqlite::Result<Vec<UnionId>> {
    let mut select = db.prepare("SELECT id FROM unions WHERE step = ? ORDER BY id")?;
    select.query_map([Step::Map as u8], |row| row.get(0).map(UnionId))?.collect()
}

/// How many unions may still add to the set.
pub(super) fn under_way(db: &Connection) -> rusqlite::Result<usize> {
    db.query_row("SELECT count(*) FROM unions WHERE step != ?", [Step::Union as u8], |row| {
        row.get(0)
    })
}

/// Removes the unions that have been idle for [`EXPIRY_DAYS`], but none whose Map awaits Union.
pub(super) fn expire(db: &Connection, now: i64) -> rusqlite::Result<()> {
    let oldest = now - EXPIRY_DAYS * 24 * 60 * 60;
    db.execute("DELETE FROM unions WHERE time < ? AND step != ?", (oldest, Step::Map as u8))
        .map(drop)
}
