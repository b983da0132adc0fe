//! Bringing the store in line with the receiver's own list.
//!
//! Only an item that the store lacks needs a token. Those are computed in batches, each of which is kept at
//! once, so a kill loses one batch at most. The set itself changes in one last transaction: a Reduce in any
//! process sees the old list or the new, and never a part of one.

use anyhow::ensure;
use rusqlite::{Connection, params};
use upsu::guard::{GuardKey, Token};
use upsu_sets::{PackedSet, Set};

use super::admission::check_room;
use super::settings::{self, Settings};
use super::{GuardedStore, now, unions};
use crate::error::public;
use crate::server::store::respell;
use crate::steps::format::{Digest, digest};
use crate::{Error, Event};

/// The tokens that are kept in one transaction: about a quarter of a second's work on two cores.
const BATCH: usize = 8192;
/// A list that drops fewer items may just be a small one that has changed.
const MANY_DROPPED: usize = 1000;

/// What [`GuardedStore::set_list`] has changed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ListChange {
    /// The items that the list has gained.
    pub added: usize,
    /// Those that it has lost. One that was also received stays in the set.
    pub removed: usize,
    /// The items of the earlier union that the set lacked.
    pub taken_up: usize,
    /// The tokens that had to be computed.
    pub evaluated: usize,
    /// The size of the set now.
    pub all_items: usize,
}

/// What the store should hold.
struct Wanted<'a> {
    list: &'a PackedSet,
    /// Items of an earlier union that are not in the list. They count as received.
    earlier: &'a PackedSet,
    /// The list is refused if it drops so many items or more, and over half of the old one.
    suspect_from: usize,
}

/// How the store differs from that.
#[derive(Default)]
struct Difference<'a> {
    /// Wanted items that have no row.
    without_token: Vec<&'a [u8]>,
    to_list: Vec<&'a [u8]>,
    to_unlist: Vec<Vec<u8>>,
    to_receive: Vec<&'a [u8]>,
    /// The size of the set once it is made good.
    members: usize,
}

/// What the row of an item says.
#[derive(Clone, Copy, Default)]
struct Marks {
    is_listed: bool,
    is_received: bool,
}

impl GuardedStore {
    /// Makes `list` the receiver's own list, in place of the one before. Received items stay.
    ///
    /// It tells the observer [how far](Event::Evaluated) it has come, and after a kill goes on where it was.
    /// A list under another rule, or one that leaves no room for a sender, is refused and changes nothing.
    ///
    /// So is one that seems to be cut short or misread, as senders would then reveal the items that it lacks. That
    /// is a list which drops over half of the old one, if it is empty, [in doubt](Set::approve), or drops a
    /// thousand items or more.
    pub fn set_list(&mut self, list: &Set) -> Result<ListChange, Error> {
        public(|| self.update(list, &PackedSet::default(), None))
    }

    /// The same, and takes up a union that [was kept in a file](upsu_sets::load_saved). Its items that are
    /// not in the list count as received now, from no sender.
    ///
    /// The union that was last taken up is passed over, so that it brings back nothing that is forgotten.
    pub fn set_list_and_take_up(
        &mut self,
        list: &Set,
        mut union: Vec<Vec<u8>>,
    ) -> Result<ListChange, Error> {
        public(|| {
            let (name, select) = (digest(&union), "SELECT taken_up IS ? FROM settings");
            if self.database.read(|db| Ok(db.query_row(select, [name], |row| row.get(0))?))? {
                union.clear();
            }
            respell(self.rule, &mut union, &self.options.observer);
            let mut earlier = PackedSet::default();
            earlier.merge(union.into_iter().filter(|item| !list.packed().has(item)));
            self.update(list, &earlier, Some(name))
        })
    }

    fn update(
        &self,
        list: &Set,
        earlier: &PackedSet,
        taken_up: Option<Digest>,
    ) -> anyhow::Result<ListChange> {
        self.refuse_other_rule(list.options().items)?;
        self.catch_up()?;
        let suspect_from = match self.options.trusts_list {
            true => usize::MAX,
            false if list.packed().is_empty() || list.approve().is_err() => 1,
            false => MANY_DROPPED,
        };
        let wanted = Wanted { list: list.packed(), earlier, suspect_from };
        let staged = self.stage_tokens(&wanted)?;

        self.database.write(|db| {
            // Another process may have changed the store since the tokens were staged.
            let (settings, difference) = wanted.compare(db)?;
            let Difference { without_token, to_list, to_unlist, to_receive, members } = difference;
            insert_tokens(db, &without_token, &settings.key.tokens(&without_token))?;
            let mut set_listed = db.prepare("UPDATE items SET listed = ? WHERE item = ?")?;
            to_list.iter().try_for_each(|item| set_listed.execute((true, item)).map(drop))?;
            to_unlist.iter().try_for_each(|item| set_listed.execute((false, item)).map(drop))?;
            let mut set_time = db.prepare("UPDATE items SET time = ? WHERE item = ?")?;
            to_receive.iter().try_for_each(|item| set_time.execute((now(), item)).map(drop))?;
            db.execute("DELETE FROM items WHERE NOT listed AND time IS NULL", [])?;
            db.execute("UPDATE settings SET taken_up = coalesce(?, taken_up)", [taken_up])?;

            let [added, removed, taken_up] = [to_list.len(), to_unlist.len(), to_receive.len()];
            if added + removed + taken_up > 0 || settings.members().is_err() {
                settings::revise(db, members)?;
            }
            let evaluated = staged + without_token.len();
            Ok(ListChange { added, removed, taken_up, evaluated, all_items: members })
        })
    }

    /// Gives each wanted item a row with its token, which leaves the set as it is. It returns their number.
    fn stage_tokens(&self, wanted: &Wanted<'_>) -> anyhow::Result<usize> {
        let (Settings { key, .. }, difference) = self.database.read(|db| wanted.compare(db))?;
        self.in_batches(&key, &difference.without_token, |items, tokens| {
            self.database.write(|db| {
                let is_current = Settings::read(db)?.key == key;
                ensure!(is_current, "--store: its key was renewed meanwhile; read the list again");
                Ok(insert_tokens(db, items, &tokens)?)
            })
        })?;
        Ok(difference.without_token.len())
    }

    /// Hands each batch of the items to `keep` with its tokens, and tells the observer.
    pub(super) fn in_batches<T: AsRef<[u8]>>(
        &self,
        key: &GuardKey,
        items: &[T],
        mut keep: impl FnMut(&[T], Vec<Token>) -> anyhow::Result<()>,
    ) -> anyhow::Result<()> {
        let (mut done, total) = (0, items.len());
        for batch in items.chunks(BATCH) {
            keep(batch, key.tokens(batch))?;
            done += batch.len();
            self.options.observer.tell(Event::Evaluated { done, total });
        }
        Ok(())
    }
}

impl<'a> Wanted<'a> {
    /// Goes through the rows and the wanted items side by side, as all are sorted by bytes. It fails if the
    /// list is to be refused.
    fn compare(&self, db: &Connection) -> anyhow::Result<(Settings, Difference<'a>)> {
        let mut difference = Difference::default();
        let [mut list, mut earlier] =
            [self.list, self.earlier].map(|set| set.iter().map(AsRef::as_ref).peekable());
        let mut select =
            db.prepare("SELECT item, listed, time IS NOT NULL FROM items ORDER BY item")?;
        let mut rows = select.query([])?;
        while let Some(row) = rows.next()? {
            let item = row.get_ref(0)?.as_bytes()?;
            let row = Marks { is_listed: row.get(1)?, is_received: row.get(2)? };
            while let Some(lacking) = list.next_if(|&own| own < item) {
                difference.want_listed(lacking, None);
            }
            while let Some(lacking) = earlier.next_if(|&own| own < item) {
                difference.want_received(lacking, None);
            }
            if let Some(item) = list.next_if(|&own| own == item) {
                difference.want_listed(item, Some(row));
                continue;
            }
            difference.to_unlist.extend(row.is_listed.then(|| item.to_vec()));
            match earlier.next_if(|&own| own == item) {
                Some(item) => difference.want_received(item, Some(row)),
                None => difference.members += usize::from(row.is_received),
            }
        }
        list.for_each(|lacking| difference.want_listed(lacking, None));
        earlier.for_each(|lacking| difference.want_received(lacking, None));

        let (dropped, kept) =
            (difference.to_unlist.len(), self.list.len() - difference.to_list.len());
        ensure!(
            dropped < self.suspect_from || dropped <= kept,
            "--set lacks {dropped} of the list's {} items, as if it were cut short or misread, and senders would \
             reveal those that they share. Give --trust-list to take it",
            dropped + kept
        );
        // A set that does not grow takes no room from the unions under way.
        let settings = Settings::read(db)?;
        let grows = difference.members > settings.members().unwrap_or(0);
        let open = if grows { unions::under_way(db)? } else { 0 };
        check_room(difference.members, open, &settings.bounds)?;
        Ok((settings, difference))
    }
}

impl<'a> Difference<'a> {
    fn want_listed(&mut self, item: &'a [u8], row: Option<Marks>) {
        self.without_token.extend(row.is_none().then_some(item));
        self.to_list.extend((!row.unwrap_or_default().is_listed).then_some(item));
        self.members += 1;
    }

    fn want_received(&mut self, item: &'a [u8], row: Option<Marks>) {
        self.without_token.extend(row.is_none().then_some(item));
        self.to_receive.extend((!row.unwrap_or_default().is_received).then_some(item));
        self.members += 1;
    }
}

/// Adds rows that are not yet in the set.
fn insert_tokens(db: &Connection, items: &[&[u8]], tokens: &[Token]) -> rusqlite::Result<()> {
    let mut insert =
        db.prepare("INSERT OR IGNORE INTO items (item, token, listed) VALUES (?, ?, 0)")?;
    for (item, token) in items.iter().zip(tokens) {
        insert.execute(params![item, token.to_bytes()])?;
    }
    Ok(())
}
