//! Whether a sender may start a union: the room in the set, and its budget.
//!
//! Each evaluation lets a cheat test one item, and it can hang up once it has the answer. So a sender's whole
//! bound is charged before anything is evaluated, and is never given back.

use rusqlite::{Connection, params};
use upsu::Config;
use upsu::guard::GuardKey;
use upsu_sets::wording::counted;

use super::settings::Settings;
use super::{GuardedStore, now, unions};
use crate::Error;
use crate::error::public;

/// The default budget is so many times the largest sender's bound.
const DEFAULT_UNIONS: u64 = 16;
/// A charge counts for so many seconds.
const DAY: i64 = 24 * 60 * 60;

/// A sender, as the store knows it.
#[derive(Clone, Debug)]
pub(crate) struct Partner {
    /// A hash of its secret. The budget goes by this, so a secret's file may be renamed.
    pub(crate) secret_id: [u8; 32],
    /// The name of that file.
    pub(crate) name: String,
}

/// Why a union does not go on. The operator is told this, and the sender [less](Self::for_sender).
#[derive(Debug, thiserror::Error)]
pub(crate) enum Denial {
    #[error(
        "its secret has {left} of its {budget} evaluations left for these 24 hours, and its bound is \
         {bound}. {}he receiver can raise --budget",
        if *bound as u64 <= *budget { "It can send again later, or t" } else { "T" }
    )]
    Budget { left: u64, budget: u64, bound: usize },
    #[error(
        "there is no room: the set has {}, and one more sender with {sender_bound} might not fit the bound of \
         {receiver_bound}. Give --receiver-bound {} or more{}",
        counted(*members as u64, "item"),
        self.bound_needed().unwrap_or_default(),
        advice_on_open_unions(*open)
    )]
    NoRoom { members: usize, open: usize, receiver_bound: usize, sender_bound: usize },
    #[error("the receiver's key was renewed during this union, so it must start again")]
    Renewed,
}

fn advice_on_open_unions(open: usize) -> String {
    match open {
        0 => String::new(),
        _ => format!(
            ". Room is held for {} under way, which `upsu forget --unions` gives up",
            counted(open as u64, "union")
        ),
    }
}

impl Denial {
    /// The words for the sender, which tell nothing of the set's size.
    pub(crate) fn for_sender(&self) -> String {
        match self {
            Self::NoRoom { .. } => "its set has no room for another sender".into(),
            Self::Budget { .. } | Self::Renewed => self.to_string(),
        }
    }

    /// The least power of two that would do as the receiver's bound, if room is lacking.
    pub(crate) fn bound_needed(&self) -> Option<usize> {
        let Self::NoRoom { members, open, sender_bound, .. } = *self else { return None };
        Some((members + (open + 1) * sender_bound).next_power_of_two())
    }
}

impl GuardedStore {
    /// Sets the evaluations that each secret may have in any 24 hours. A union costs its sender's bound.
    /// Until this is called, the budget is sixteen times the largest bound.
    pub fn set_budget(&mut self, evaluations: u64) -> Result<(), Error> {
        let evaluations = i64::try_from(evaluations).unwrap_or(i64::MAX);
        let update =
            |db: &Connection| Ok(db.execute("UPDATE settings SET budget = ?", [evaluations])?);
        public(|| self.database.write(update).map(drop))
    }

    /// Charges a sender's `bound`, and returns the key with which to answer it. `largest` has the bounds that
    /// were announced.
    pub(crate) fn admit(
        &self,
        partner: &Partner,
        bound: usize,
        largest: &Config,
    ) -> anyhow::Result<GuardKey> {
        self.database.write(|db| admit(db, partner, bound, largest, now()))
    }
}

/// The same, within a transaction and at a given time.
pub(super) fn admit(
    db: &Connection,
    partner: &Partner,
    bound: usize,
    largest: &Config,
    now: i64,
) -> anyhow::Result<GuardKey> {
    let settings = Settings::read(db)?;
    unions::expire(db, now)?;
    check_room(settings.members()?, unions::under_way(db)?, largest)?;

    db.execute("DELETE FROM charges WHERE time <= ?", [now - DAY])?;
    let sum = "SELECT coalesce(sum(evaluations), 0) FROM charges WHERE secret_id = ?";
    let spent: u64 = db.query_row(sum, [partner.secret_id], |row| row.get(0))?;
    let budget = settings.budget.unwrap_or(DEFAULT_UNIONS * settings.bounds.sender_bound as u64);
    let left = budget.saturating_sub(spent);
    anyhow::ensure!(bound as u64 <= left, Denial::Budget { left, budget, bound });
    let charge = "INSERT INTO charges (secret_id, time, evaluations) VALUES (?, ?, ?)";
    db.execute(charge, params![partner.secret_id, now, bound])?;
    Ok(settings.key)
}

/// Fails unless the set has room for the unions that are `open` and for one more.
///
/// Each counts with the *largest* bound. If a sender's own counted, it could try one after another, and so
/// find the exact size of a nearly full set.
pub(super) fn check_room(members: usize, open: usize, largest: &Config) -> Result<(), Denial> {
    let Config { receiver_bound, sender_bound, .. } = *largest;
    let fits = members + (open + 1) * sender_bound <= receiver_bound;
    fits.then_some(()).ok_or(Denial::NoRoom { members, open, receiver_bound, sender_bound })
}
