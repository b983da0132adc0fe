//! A server's set, and the file that keeps it across restarts.

use std::path::Path;
use std::sync::OnceLock;

use anyhow::{Context, ensure};
use upsu::Config;
use upsu_sets::output::{Access, Output};
use upsu_sets::wording::counted;
use upsu_sets::{ItemRule, PackedSet, Set};

use crate::error::{Misuse, public};
use crate::{Error, Event, Observer, ROOM_FOR_SENDERS};

/// A server's items: its own set, what its file held, and what senders have brought since.
pub struct Store {
    items: PackedSet,
    /// The same items, if [`items`](Self::items) has been called since the last were added.
    unpacked: OnceLock<Vec<Vec<u8>>>,
    /// What the file holds, if that is not all the items.
    received: Option<PackedSet>,
    /// The size of the server's own set, unless its file is `out` and so holds senders' items too.
    own_len: Option<usize>,
    rule: ItemRule,
    out: Output,
    observer: Observer,
}

#[derive(Debug, thiserror::Error)]
#[error(
    "taking no more senders: the set has {len} items, and one more sender with {m} might not fit the \
     bound of {n}"
)]
pub(crate) struct Full {
    len: usize,
    n: usize,
    m: usize,
}

impl Full {
    pub(crate) fn bound_needed(&self) -> usize {
        (self.len + self.m).next_power_of_two()
    }
}

impl Store {
    /// Takes up what `out` holds, and will keep the whole union there. `out` must be a file that was
    /// opened with [`Access::Update`]. If it is the set's own, use [`Set::load_in_place`].
    pub fn open(set: Set, out: Output, observer: &Observer) -> Result<Self, Error> {
        public(|| Self::new(set, out, None, observer))
    }

    /// The same, but `out` keeps only the senders' new items.
    pub fn open_for_new_items(set: Set, out: Output, observer: &Observer) -> Result<Self, Error> {
        public(|| Self::new(set, out, Some(PackedSet::default()), observer))
    }

    fn new(
        set: Set,
        out: Output,
        received: Option<PackedSet>,
        observer: &Observer,
    ) -> anyhow::Result<Self> {
        let file = out.file().ok_or(Misuse::StoreIsNoFile)?;
        ensure!(out.access() == Some(Access::Update), Misuse::StoreIsNotLocked);
        let is_in_place = set.path().is_some_and(|path| out.replaces(path));
        ensure!(!is_in_place || received.is_none() && set.is_plain_list(), Misuse::ReplacesSet);

        let saved = upsu_sets::load_saved(file).context("--out")?;
        if !saved.is_empty() {
            observer.tell(Event::TookUp(saved.len()));
        }
        let (rule, own_len) = (set.options().items, (!is_in_place).then_some(set.packed().len()));
        let (items, observer) = (set.into_packed(), observer.clone());
        let mut store =
            Self { items, unpacked: OnceLock::new(), received, own_len, rule, out, observer };
        store.add(saved);
        Ok(store)
    }

    /// All items, sorted.
    pub fn packed(&self) -> &PackedSet {
        &self.items
    }

    /// The same, each as a vector. The first call after each sender copies them, which
    /// [`packed`](Self::packed) spares a large set.
    pub fn items(&self) -> &[Vec<u8>] {
        self.unpacked.get_or_init(|| self.items.to_vecs())
    }

    /// A size to plan the receiver for: the server's own set, and 16 senders of this bound.
    ///
    /// It does not depend on what senders have brought. So it fails if the set's file is the store's.
    pub fn room_for(&self, sender_bound: usize) -> Result<usize, Error> {
        let own_len = self.own_len.ok_or(Misuse::GrowingBound).map_err(Error::new)?;
        Ok(own_len.saturating_add(sender_bound.saturating_mul(ROOM_FOR_SENDERS)))
    }

    /// Fails if one more sender might not fit the bounds.
    pub fn check_room(&self, config: &Config) -> Result<(), Error> {
        let (len, n, m) = (self.items.len(), config.receiver_bound, config.sender_bound);
        if len.saturating_add(m) <= n { Ok(()) } else { Err(Error::new(Full { len, n, m })) }
    }

    pub(super) fn rule(&self) -> ItemRule {
        self.rule
    }

    pub(super) fn folder(&self) -> Option<&Path> {
        self.out.folder()
    }

    /// Adds a sender's items, and returns how many were new once they are on disk.
    ///
    /// The sender must not learn which items arrived here. So none is refused, and the file is
    /// written even if nothing changed.
    pub(super) fn save(&mut self, items: Vec<Vec<u8>>) -> anyhow::Result<usize> {
        let before = self.items.len();
        self.add(items);
        self.out
            .write(|out| upsu_sets::write(out, self.received.as_ref().unwrap_or(&self.items)))?;
        Ok(self.items.len() - before)
    }

    fn add(&mut self, mut items: Vec<Vec<u8>>) {
        respell(self.rule, &mut items, &self.observer);
        if let Some(received) = &mut self.received {
            // What the file held at the start stays there, even if the server's own set has it too.
            received.merge(items.iter().cloned());
        }
        self.items.merge(items);
        self.unpacked.take();
    }
}

/// Gives their one spelling to items that have come from elsewhere, and warns of those that have none.
pub(crate) fn respell(rule: ItemRule, items: &mut [Vec<u8>], observer: &Observer) {
    if let unspelt @ 1.. = rule.respell(items) {
        let count = counted(unspelt as u64, "item");
        observer.warn(format_args!("kept {count} that --items {rule} cannot read"));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_vectors_of_a_store_follow_what_it_saves() {
        let folder = tempfile::tempdir().unwrap();
        let out = Output::open("--out", &folder.path().join("union"), &[], Access::Update).unwrap();
        let set = Set::read("set", &b"b\n"[..], &Default::default()).unwrap();
        let mut store = Store::open(set, out, &Observer::default()).unwrap();
        assert_eq!(store.items(), [b"b"]);
        assert_eq!(store.save(vec![b"b".to_vec(), b"a".to_vec()]).unwrap(), 1);
        assert_eq!(store.items(), [b"a", b"b"]);
    }
}
