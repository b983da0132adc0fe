//! Reading a message, and keeping a state.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Read};
use std::path::{Path, PathBuf};

use anyhow::Context;

use super::format::seal::{self, Kind};
use super::format::{Digest, FormatError, Message, State};
use crate::Usage;
use crate::output::{self, Lock, Output};
use crate::secret::Secret;

/// Reads a whole file, unless its start shows that it is something else.
fn read(kind: Kind, path: &Path) -> anyhow::Result<Vec<u8>> {
    let (mut file, mut bytes) = (File::open(path)?, Vec::new());
    (&file).take(seal::START_BYTES as u64).read_to_end(&mut bytes)?;
    seal::check_start(kind, &bytes)?;
    file.read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// The message in the file of `--in`, and its name.
pub(super) fn read_message(path: &Path, secret: &Secret) -> anyhow::Result<(Message, Digest)> {
    let opened = read(Kind::Message, path).and_then(|file| {
        let name = seal::name(&file).ok_or(FormatError::Damaged)?;
        Ok((Message::open(file, secret)?, name))
    });
    opened.with_context(|| format!("--in: cannot use {}", path.display()))
}

/// The file of `--state`, which no other process can use while this lives.
pub(super) struct StateFile {
    path: PathBuf,
    _lock: Lock,
}

impl StateFile {
    /// Checks that `path` can be written and is none of the `others`, and locks it.
    pub(super) fn lock(path: &Path, others: &[(&str, &Path)]) -> anyhow::Result<Self> {
        let output = Output::for_option("--state", Some(path), others)?;
        let file = output.file().ok_or_else(|| Usage("--state must be a file".into()))?;
        let lock =
            Lock::take(file).with_context(|| format!("--state: cannot lock {}", path.display()))?;
        Ok(Self { path: file.to_owned(), _lock: lock })
    }

    /// `None` if there is no file.
    pub(super) fn load(&self, secret: &Secret) -> anyhow::Result<Option<State>> {
        if !self.path.exists() {
            return Ok(None);
        }
        let state = read(Kind::State, &self.path).and_then(|file| Ok(State::open(file, secret)?));
        state.map(Some).with_context(|| format!("--state: cannot use {}", self.path.display()))
    }

    /// Replaces the state atomically and durably, and overwrites the one before.
    pub(super) fn save(&self, state: &State, secret: &Secret) -> anyhow::Result<()> {
        let file = state.seal(secret)?;
        let saved = self.supersede(|| output::replace_privately(&self.path, &file));
        saved.with_context(|| format!("--state: cannot write {}", self.path.display()))
    }

    /// Removes and overwrites the state.
    pub(super) fn wipe(&self) -> anyhow::Result<()> {
        let wiped = self.supersede(|| fs::remove_file(&self.path));
        wiped.with_context(|| format!("--state: cannot wipe {}", self.path.display()))
    }

    /// The old file is overwritten only once it has lost its name, so that a kill never leaves half
    /// a state there.
    fn supersede(&self, displace: impl FnOnce() -> io::Result<()>) -> io::Result<()> {
        let mut old = match File::options().write(true).open(&self.path) {
            Err(error) if error.kind() == ErrorKind::NotFound => return displace(),
            old => old?,
        };
        displace()?;
        io::copy(&mut io::repeat(0).take(old.metadata()?.len()), &mut old)?;
        old.sync_all()
    }
}
