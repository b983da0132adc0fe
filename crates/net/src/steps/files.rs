//! Reading a message, and keeping a state.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Read};
use std::path::{Path, PathBuf};

use anyhow::{Context, ensure};
use upsu::circuit::CircuitKind;
use upsu::{MemoryShortage, Plan};
use upsu_sets::output::{self, Output};

use super::format::seal::{self, Kind};
use super::format::{Digest, FormatError, Message, State, Step};
use crate::announcement::Announcement;
use crate::error::Misuse;
use crate::{Secret, memory_limit};

/// A file of up to this length is read whatever it is, so that its fault can be named exactly.
const ALWAYS_READ_BYTES: u64 = 16 << 20;
/// A file is in memory twice while it is opened.
const COPIES: u64 = 2;

/// Reads a whole file, unless its start or its length rules it out.
///
/// `longest` is asked only about a long file. It gets the file's start, and gives the most bytes
/// that it may have.
fn read(
    kind: Kind,
    path: &Path,
    longest: impl FnOnce(&[u8]) -> anyhow::Result<u64>,
) -> anyhow::Result<Vec<u8>> {
    let (file, mut bytes) = (File::open(path)?, Vec::new());
    // A pipe has no length, so it is also held to the limit as it is read.
    let stated_len = file.metadata()?.len();
    let read_up_to = |len: u64, bytes: &mut Vec<u8>| {
        let missing = len.saturating_sub(bytes.len() as u64);
        (&file).take(missing).read_to_end(bytes).map(|_| bytes.len() as u64)
    };
    read_up_to(Message::HEAD_BYTES, &mut bytes)?;
    seal::check_start(kind, &bytes)?;
    if stated_len <= ALWAYS_READ_BYTES
        && read_up_to(ALWAYS_READ_BYTES + 1, &mut bytes)? <= ALWAYS_READ_BYTES
    {
        return Ok(bytes);
    }

    let (longest, memory) = (longest(&bytes[..Message::HEAD_BYTES as usize])?, memory_limit());
    let check = |len: u64| -> anyhow::Result<()> {
        ensure!(
            len <= longest,
            "it is too long: this step takes at most {longest} bytes, so it is damaged, or meant \
             for another step or union"
        );
        Ok(MemoryShortage::check(COPIES.saturating_mul(len), memory)?)
    };
    check(stated_len)?;
    bytes.reserve_exact((stated_len as usize + 1).saturating_sub(bytes.len()));
    check(read_up_to(longest.min(memory / COPIES) + 1, &mut bytes)?)?;
    Ok(bytes)
}

/// The message in the file of `--in`, its name, and which of the `secrets` it was made with.
///
/// A long file is read only if its length suits the plan. `plan` gives that, from which secret it is and from
/// what the message answers. Message 1 has its plan inside, and the others are held to the memory alone if there
/// is none.
pub(super) fn read_message(
    path: &Path,
    secrets: &[&Secret],
    circuits: &[CircuitKind],
    plan: impl FnOnce(usize, Digest) -> anyhow::Result<Option<Plan>>,
) -> anyhow::Result<(Message, Digest, usize)> {
    let glimpse = |file: &[u8]| {
        let start = &file[..file.len().min(Message::HEAD_BYTES as usize)];
        (0..secrets.len()).find_map(|which| Some((Message::glimpse(start, secrets[which])?, which)))
    };
    let longest = |start: &[u8]| {
        let foreign = "it is damaged, or was made with another secret";
        let (Message { step, answers, parts }, which) = glimpse(start).context(foreign)?;
        let plan = match step {
            Step::Request => None,
            Step::Setup => {
                Some(Announcement::from_bytes(parts.first().context(foreign)?)?.plan(circuits)?)
            }
            _ => plan(which, answers)?,
        };
        Ok(plan.map_or(u64::MAX, |plan| Message::longest_file(step, plan.report().bytes)))
    };
    let opened = read(Kind::Message, path, longest).and_then(|file| {
        let name = seal::name(&file).ok_or(FormatError::Damaged)?;
        // If no secret fits, any of them will do to tell damage from another secret.
        let which = glimpse(&file).map_or(0, |(_, which)| which);
        let secret = secrets.get(which).context("--secret has no usable secret")?;
        Ok((Message::open(file, secret)?, name, which))
    });
    opened.with_context(|| format!("--in: cannot use {}", path.display()))
}

/// The file of `--state`, which no other process can use while this lives.
pub(super) struct StateFile {
    path: PathBuf,
    _locked: Output,
}

impl StateFile {
    pub(super) fn new(output: Output) -> Result<Self, Misuse> {
        let file = output.file().ok_or(Misuse::StateIsNoFile)?;
        Ok(Self { path: file.to_owned(), _locked: output })
    }

    /// `None` if there is no file.
    pub(super) fn load(&self, secret: &Secret) -> anyhow::Result<Option<State>> {
        if !self.path.exists() {
            return Ok(None);
        }
        let file = read(Kind::State, &self.path, |_| Ok(u64::MAX));
        let state = file.and_then(|file| Ok(State::open(file, secret)?));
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
