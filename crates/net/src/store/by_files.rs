//! The store as the receiver's state in unions by files.
//!
//! A message has a *name*, and names the one that it answers. That finds its union. The receiver's answer is
//! stored in the transaction that moves the union on, and leaves the process only after that. So a step that is
//! taken again gives the same answer, and no state gives two.

use anyhow::ensure;
use rusqlite::{Connection, OptionalExtension, params};
use upsu::guard::GuardKey;
use upsu::{Config, Plan};
use zeroize::Zeroizing;

use super::admission::{self, Partner};
use super::unions::{self, Agreement, EXPIRY_DAYS, StoredUnion, UnionId};
use super::{GuardedStore, now};
use crate::steps::Step;
use crate::steps::format::{Digest, seal};

/// Why a message does not fit the store.
#[derive(Debug, thiserror::Error)]
pub(crate) enum Stray {
    #[error(
        "--in: the message belongs to no union that awaits it in this store. Its union may have got further, or \
         have been given up: after {EXPIRY_DAYS} idle days, by `upsu forget` or by `upsu renew-key`. The sender \
         must then start again with {}",
        Step::Request
    )]
    Unknown,
    #[error(
        "--in: the union has already taken another message for this step. It answers one message only: give \
         it the same again, or have the sender start a new union"
    )]
    Answered,
    #[error("--in: this request has been answered, and its union has since been through {0}")]
    Spent(Step),
}

/// A message of the sender's, as far as the store cares.
pub(crate) struct Letter<'a> {
    pub(crate) partner: &'a Partner,
    pub(crate) name: Digest,
    /// The name of the message that it answers.
    pub(crate) answers: Digest,
}

/// What a step leaves in the store.
pub(crate) struct Progress {
    /// The saved receiver.
    pub(crate) party: Zeroizing<Vec<u8>>,
    /// The file of its answer. For Map, which has none, it is Map itself.
    pub(crate) message: Vec<u8>,
}

/// The union that a message belongs to.
pub(crate) struct Found {
    pub(crate) id: UnionId,
    pub(crate) plan: Plan,
    /// Whether it has already taken this very message. If not, it awaits it.
    pub(crate) is_repeat: bool,
    pub(crate) progress: Progress,
}

impl GuardedStore {
    /// Setup: admits the sender of a request, and stores the answer that `setup` makes with the key. It
    /// returns that answer's file, and whether it was there before, in which case nothing is charged.
    pub(crate) fn open_union(
        &self,
        request: &Letter<'_>,
        agreement: &Agreement<'_>,
        largest: &Config,
        setup: impl FnOnce(&GuardKey) -> anyhow::Result<Progress>,
    ) -> anyhow::Result<(Vec<u8>, bool)> {
        self.database.write(|db| {
            let select = "SELECT id FROM unions WHERE request = ?";
            let id =
                db.query_row(select, [request.name], |row| row.get(0).map(UnionId)).optional()?;
            if let Some(union) = id.map(|id| StoredUnion::read(db, id)).transpose()?.flatten() {
                ensure!(union.step == Step::Setup, Stray::Spent(union.step));
                return Ok((union.message, true));
            }
            let bound = agreement.plan.config().sender_bound;
            let key = admission::admit(db, request.partner, bound, largest, now())?;
            let Progress { party, message } = setup(&key)?;
            let id = unions::insert(db, agreement, Step::Setup, &party, &message)?;
            let update = "UPDATE unions SET request = ?, sent = ? WHERE id = ?";
            db.execute(update, params![request.name, seal::name(&message), id.0])?;
            Ok((message, false))
        })
    }

    /// The union for a message 2 or 4.
    pub(crate) fn find_union(&self, letter: &Letter<'_>) -> anyhow::Result<Found> {
        self.database.read(|db| self.find_in(db, letter))
    }

    /// The plan of the union for a message of which only the start has been read.
    pub(crate) fn plan_awaiting(&self, partner: &Partner, answers: Digest) -> anyhow::Result<Plan> {
        self.database.read(|db| self.plan_of(&locate(db, partner, answers)?.1))
    }

    /// Moves the message's union on to `step`, and returns it as it then stands. If another process has got
    /// there first with the same message, its progress counts and not this one.
    pub(crate) fn advance_union(
        &self,
        letter: &Letter<'_>,
        step: Step,
        progress: Progress,
    ) -> anyhow::Result<Found> {
        self.database.write(|db| {
            let found = self.find_in(db, letter)?;
            if found.is_repeat {
                return Ok(found);
            }
            let Progress { party, message } = &progress;
            let sent = seal::name(message).filter(|_| step != Step::Map);
            db.execute(
                "UPDATE unions SET step = ?, time = ?, taken = ?, answered = ?, sent = ?, party = ?,
                 message = ? WHERE id = ?",
                params![step as u8, now(), letter.name, letter.answers, sent, **party, message, found.id.0],
            )?;
            Ok(Found { progress, ..found })
        })
    }

    fn find_in(&self, db: &Connection, letter: &Letter<'_>) -> anyhow::Result<Found> {
        let (id, union) = locate(db, letter.partner, letter.answers)?;
        let select = "SELECT sent IS ?, taken IS ? FROM unions WHERE id = ?";
        let (is_awaited, is_repeat): (bool, bool) =
            db.query_row(select, (letter.answers, letter.name, id.0), |row| row.try_into())?;
        ensure!(is_awaited || is_repeat, Stray::Answered);
        let (plan, StoredUnion { party, message, .. }) = (self.plan_of(&union)?, union);
        Ok(Found { id, plan, is_repeat, progress: Progress { party, message } })
    }
}

/// The union that awaits an answer to the message of this name, or has just taken one.
fn locate(
    db: &Connection,
    partner: &Partner,
    sent: Digest,
) -> anyhow::Result<(UnionId, StoredUnion)> {
    // Anybody who carries a file can read its name, so the secret must be the union's too.
    let select = "SELECT id FROM unions WHERE secret_id = ? AND ? IN (sent, answered)";
    let id = db.query_row(select, [partner.secret_id, sent], |row| row.get(0).map(UnionId));
    let id = id.optional()?.ok_or(Stray::Unknown)?;
    Ok((id, StoredUnion::read(db, id)?.ok_or(Stray::Unknown)?))
}
