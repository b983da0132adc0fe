//! The receiver's set in its later steps. A state keeps only its digest, and how it was read.

use std::path::PathBuf;

use anyhow::{Context, ensure};
use upsu::wire;
use upsu_sets::{PackedSet, ReadOptions};

use super::format::{State, Step, digest};
use super::turn::terms_of;
use crate::Observer;

/// A file with the same items that the receiver had in Setup.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SetFile {
    /// Where it is. `-` is standard input.
    pub path: PathBuf,
    /// It is read with the options of Setup, except for those that these
    /// [words](ReadOptions::to_words) name.
    pub changed_options: Vec<String>,
}

impl SetFile {
    /// A file that is read as the set was in Setup.
    pub fn new(path: impl Into<PathBuf>) -> Self {
        Self { path: path.into(), changed_options: Vec::new() }
    }

    /// The options for this step. The rule for items was announced, and cannot change.
    pub(super) fn options(&self, state: &State) -> anyhow::Result<ReadOptions> {
        fn name(word: &str) -> &str {
            word.split_once('=').map_or(word, |(name, _)| name)
        }
        let (remembered, changed) = (&state.reading, &self.changed_options);
        let is_kept = |word: &&String| changed.iter().all(|own| name(own) != name(word));
        let options = ReadOptions::from_words(remembered.iter().filter(is_kept).chain(changed))
            .with_context(|| {
                format!("the options for the set do not go with {remembered:?} of --state")
            })?;
        let rule = terms_of(state)?.items;
        ensure!(options.items == rule, "this union was set up with --items {rule}");
        Ok(options)
    }

    /// The set with what Union has found, if that is the one that the state knows.
    pub(super) fn load(&self, state: &State, observer: &Observer) -> anyhow::Result<PackedSet> {
        let mut items = observer.load(&self.path, &self.options(state)?)?.into_packed();
        items.merge(new_items(state)?);
        ensure!(
            digest(&items) == state.set,
            "--set: the set has changed since {}; give the items that {} had then, or start a new union",
            Step::Setup,
            self.path.display()
        );
        Ok(items)
    }

    /// The same for a file that the union is about to replace.
    pub(super) fn load_in_place(
        &self,
        state: &State,
        observer: &Observer,
    ) -> anyhow::Result<PackedSet> {
        // A run that was killed may have left the union here. With the sender's items the file may
        // look like another form, so it is not read as a set is.
        if state.step == Step::Union
            && let Ok(union) = upsu_sets::load_saved(&self.path)
            && digest(&union) == state.set
        {
            let mut items = PackedSet::default();
            items.merge(union);
            return Ok(items);
        }
        upsu_sets::check_replaceable(&self.path, &self.options(state)?)?;
        self.load(state, observer)
    }
}

/// What Union has found, if the state is past it.
pub(super) fn new_items(state: &State) -> anyhow::Result<Vec<Vec<u8>>> {
    let encoded = if state.step == Step::Union { &state.result[..] } else { &[] };
    let items = wire::split(encoded).context("--state: its items are malformed")?;
    Ok(items.into_iter().map(<[u8]>::to_vec).collect())
}
