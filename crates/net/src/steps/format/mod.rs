//! The two kinds of file: the messages that travel, and the states that stay.
//!
//! Each is a [list of byte strings](upsu::wire) in a [sealed](seal) file. Nothing here touches the file system.

pub(crate) mod seal;
#[cfg(test)]
mod tests;

use std::fmt;

use upsu::wire;
use zeroize::Zeroizing;

use crate::secret::Secret;
use seal::Kind;

/// A BLAKE3 hash. That of a message's file is the message's name.
pub(crate) type Digest = [u8; 32];

/// What the first message answers.
pub(crate) const NOTHING: Digest = [0; 32];

/// The hash of the list's encoding, which is not built: the items may be a large set.
pub(crate) fn digest(items: &[impl AsRef<[u8]>]) -> Digest {
    let mut hasher = blake3::Hasher::new();
    wire::write(items, |piece| _ = hasher.update(piece));
    hasher.finalize().into()
}

/// The five steps, and the request that comes before them under the guard. Each but the last writes the
/// message of its number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Step {
    /// The receiver's first.
    Setup = 1,
    /// The sender's first, with its own Setup.
    Encode = 2,
    /// The receiver's second.
    Reduce = 3,
    /// The sender's last.
    Map = 4,
    /// The receiver's last.
    Union = 5,
    /// The sender's first, if the receiver has a [store](crate::store).
    Request = 0,
}

impl Step {
    pub(crate) fn numbered(number: u8) -> Option<Self> {
        let all = [Self::Request, Self::Setup, Self::Encode, Self::Reduce, Self::Map, Self::Union];
        all.into_iter().find(|&step| step as u8 == number)
    }

    /// The step that takes this one's message.
    pub fn next(self) -> Option<Self> {
        Self::numbered(self as u8 + 1)
    }

    /// The same party's next step.
    pub fn next_own(self) -> Option<Self> {
        self.next()?.next()
    }

    /// Who takes the step: `receiver` or `sender`.
    pub fn party(self) -> &'static str {
        match self {
            Self::Setup | Self::Reduce | Self::Union => "receiver",
            Self::Request | Self::Encode | Self::Map => "sender",
        }
    }
}

impl fmt::Display for Step {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "`upsu step {}`", format!("{self:?}").to_lowercase())
    }
}

/// Why some bytes are not the file that is expected. No variant quotes them.
#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum FormatError {
    #[error("it is not a file of `upsu step`")]
    Magic,
    #[error("it is a party's state, not a message; a state must never leave its party")]
    IsState,
    #[error("it is a message, not a state")]
    IsMessage,
    #[error("it has format version {0}, and this upsu reads version {ours}", ours = seal::VERSION)]
    Version(u8),
    #[error("it is damaged or incomplete: its checksum does not match")]
    Damaged,
    #[error("it was made with another secret, or altered on purpose")]
    Secret,
    #[error("it has the right secret, but its contents are malformed")]
    Malformed,
}

/// What one step sends to the next.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Message {
    /// The step that wrote it.
    pub(crate) step: Step,
    /// The name of the message before it.
    pub(crate) answers: Digest,
    /// As many as [`part_names`](Self::part_names) gives.
    pub(crate) parts: Vec<Vec<u8>>,
}

impl Message {
    /// Room for all that a message holds beside the protocol's own bytes, an announcement included.
    pub(crate) const HEAD_BYTES: u64 = 1 << 17;

    /// What the message of a step holds. They are what `serve` and `send` exchange.
    pub(crate) fn part_names(step: Step) -> &'static [&'static str] {
        match step {
            Step::Request => &["request"],
            Step::Setup => &["announcement", "receiver-setup"],
            Step::Encode => &["sender-setup", "encode"],
            Step::Reduce => &["reduce"],
            Step::Map => &["map"],
            Step::Union => &[],
        }
    }

    /// The file.
    pub(crate) fn seal(&self, secret: &Secret) -> anyhow::Result<Vec<u8>> {
        let step = [self.step as u8];
        let mut all = vec![&step[..], &self.answers];
        all.extend(self.parts.iter().map(Vec::as_slice));
        seal::seal_list(Kind::Message, &all, secret)
    }

    /// A bound on the length of the file that `step` writes under a plan with these `bytes`.
    pub(crate) fn longest_file(step: Step, bytes: upsu::Bytes) -> u64 {
        let parts = match step {
            Step::Request | Step::Setup => bytes.setup,
            Step::Encode => bytes.setup + bytes.encode,
            Step::Reduce => bytes.reduce,
            Step::Map | Step::Union => bytes.map,
        };
        seal::file_len(Self::HEAD_BYTES + parts)
    }

    /// The message that the `start` of a file claims to be, with its first part if that is there whole. As
    /// with [`seal::glimpse`], nothing authenticates it.
    pub(crate) fn glimpse(start: &[u8], secret: &Secret) -> Option<Self> {
        let contents = seal::glimpse(start, secret)?;
        let (&[step], rest) = wire::split_first(&contents)? else { return None };
        let (answers, parts) = wire::split_first(rest)?;
        let parts = Vec::from_iter(wire::split_first(parts).map(|(first, _)| first.to_vec()));
        Some(Self { step: Step::numbered(step)?, answers: answers.try_into().ok()?, parts })
    }

    /// The inverse of [`seal`](Self::seal).
    pub(crate) fn open(file: Vec<u8>, secret: &Secret) -> Result<Self, FormatError> {
        Self::parse(&seal::open(Kind::Message, file, secret)?).ok_or(FormatError::Malformed)
    }

    fn parse(contents: &[u8]) -> Option<Self> {
        let all = wire::split(contents)?;
        let [&[step], answers, ref parts @ ..] = all[..] else { return None };
        let (step, answers) = (Step::numbered(step)?, answers.try_into().ok()?);
        let is_whole = step != Step::Union && parts.len() == Self::part_names(step).len();
        is_whole.then(|| Self { step, answers, parts: parts.iter().map(|p| p.to_vec()).collect() })
    }
}

/// What a party keeps between its steps.
pub(crate) struct State {
    /// The party's latest complete step.
    pub(crate) step: Step,
    /// The name of the message that this step answered.
    pub(crate) answered: Digest,
    /// The name of the message on which the next step has started.
    pub(crate) claimed: Option<Digest>,
    /// The announcement; after a request, that without its blinded items.
    pub(crate) terms: Vec<u8>,
    /// The options with which the set was read, as words of a command line.
    pub(crate) reading: Vec<String>,
    /// The digest of the set; after Union, of the union.
    pub(crate) set: Digest,
    /// The library's saved party. It is empty after the party's last step.
    pub(crate) party: Zeroizing<Vec<u8>>,
    /// The file of the message that this step made; after Union, the list of new items.
    pub(crate) result: Vec<u8>,
}

impl State {
    /// The file.
    pub(crate) fn seal(&self, secret: &Secret) -> anyhow::Result<Vec<u8>> {
        let all = [
            &[self.step as u8][..],
            &self.answered,
            self.claimed.as_ref().map_or(&[], |name| name),
            &self.terms,
            &wire::join(&self.reading),
            &self.set,
            &self.party,
            &self.result,
        ];
        seal::seal_list(Kind::State, &all, secret)
    }

    /// The inverse of [`seal`](Self::seal).
    pub(crate) fn open(file: Vec<u8>, secret: &Secret) -> Result<Self, FormatError> {
        Self::parse(&seal::open(Kind::State, file, secret)?).ok_or(FormatError::Malformed)
    }

    fn parse(contents: &[u8]) -> Option<Self> {
        let [&[step], answered, claimed, terms, reading, set, party, result] =
            wire::split(contents)?[..]
        else {
            return None;
        };
        let word = |bytes: &[u8]| String::from_utf8(bytes.to_vec()).ok();
        Some(Self {
            step: Step::numbered(step)?,
            answered: answered.try_into().ok()?,
            claimed: if claimed.is_empty() { None } else { Some(claimed.try_into().ok()?) },
            terms: terms.to_vec(),
            reading: wire::split(reading)?.into_iter().map(word).collect::<Option<_>>()?,
            set: set.try_into().ok()?,
            party: party.to_vec().into(),
            result: result.to_vec(),
        })
    }
}
