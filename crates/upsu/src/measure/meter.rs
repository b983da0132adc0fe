//! The clock and the byte counter that a union runs under.

use std::fmt;
use std::time::Instant;

use crate::{Bytes, Seconds};

/// A step, with the party that takes it. It prints as `receiver-setup` or `reduce`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum PartyStep {
    /// The receiver makes its keys.
    ReceiverSetup,
    /// The sender makes its keys.
    SenderSetup,
    /// The receiver works on its set alone.
    Prepare,
    /// The sender makes its first message.
    Encode,
    /// The receiver makes its message.
    Reduce,
    /// The sender makes its last message.
    Map,
    /// The receiver recovers the new items.
    Union,
}

impl PartyStep {
    /// All of them, in the order of a union.
    pub const ALL: &[Self] = &[
        Self::ReceiverSetup,
        Self::SenderSetup,
        Self::Prepare,
        Self::Encode,
        Self::Reduce,
        Self::Map,
        Self::Union,
    ];

    /// Whether it is the sender that takes it.
    pub fn is_senders(self) -> bool {
        matches!(self, Self::SenderSetup | Self::Encode | Self::Map)
    }

    /// Whether it is either party's Setup, which the paper leaves out of times, bytes and rounds.
    pub fn is_setup(self) -> bool {
        matches!(self, Self::ReceiverSetup | Self::SenderSetup)
    }
}

impl fmt::Display for PartyStep {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::ReceiverSetup => "receiver-setup",
            Self::SenderSetup => "sender-setup",
            Self::Prepare => "prepare",
            Self::Encode => "encode",
            Self::Reduce => "reduce",
            Self::Map => "map",
            Self::Union => "union",
        })
    }
}

/// Adds up the time and the bytes of each step, and counts the rounds.
///
/// ```
/// use upsu::measure::{Meter, PartyStep};
///
/// let mut meter = Meter::default();
/// let question = meter.time(PartyStep::Reduce, || vec![0; 30]);
/// meter.send(PartyStep::Reduce, &question);
/// meter.send(PartyStep::Map, &[0; 12]);
/// assert_eq!((meter.bytes().total(), meter.rounds()), (42, 2));
/// ```
#[derive(Clone, Debug, Default)]
pub struct Meter {
    seconds: [f64; PartyStep::ALL.len()],
    /// The step and the length of each message, in order.
    messages: Vec<(PartyStep, u64)>,
}

impl Meter {
    /// Runs `work`, and adds its time to the step's.
    pub fn time<T>(&mut self, step: PartyStep, work: impl FnOnce() -> T) -> T {
        let start = Instant::now();
        let result = work();
        self.seconds[step as usize] += start.elapsed().as_secs_f64();
        result
    }

    /// Counts a message that the step sends to the other party. Prepare and Union send none, so what
    /// they pass here counts as Reduce's.
    pub fn send(&mut self, step: PartyStep, message: &[u8]) {
        let is_silent = matches!(step, PartyStep::Prepare | PartyStep::Union);
        let step = if is_silent { PartyStep::Reduce } else { step };
        self.messages.push((step, message.len() as u64));
    }

    /// The time of one step.
    pub fn seconds_of(&self, step: PartyStep) -> f64 {
        self.seconds[step as usize]
    }

    /// The bytes that one step has sent.
    pub fn bytes_of(&self, step: PartyStep) -> u64 {
        self.messages.iter().filter(|(sent_by, _)| *sent_by == step).map(|(_, len)| len).sum()
    }

    /// The times of all steps. One that was not timed has 0.
    pub fn seconds(&self) -> Seconds {
        let [receiver_setup, sender_setup, prepare, encode, reduce, map, union] = self.seconds;
        Seconds { receiver_setup, sender_setup, prepare, encode, reduce, map, union }
    }

    /// The bytes of all steps.
    pub fn bytes(&self) -> Bytes {
        Bytes {
            setup: self.bytes_of(PartyStep::ReceiverSetup) + self.bytes_of(PartyStep::SenderSetup),
            encode: self.bytes_of(PartyStep::Encode),
            reduce: self.bytes_of(PartyStep::Reduce),
            map: self.bytes_of(PartyStep::Map),
        }
    }

    /// The rounds as the paper counts them: Setup aside, a round is all that one party sends before the
    /// other answers. Encode, Reduce and Map are three.
    pub fn rounds(&self) -> usize {
        self.rounds_of(|step| !step.is_setup())
    }

    /// The same with Setup's messages, which is how often a union waits for a link's latency.
    pub fn rounds_with_setup(&self) -> usize {
        self.rounds_of(|_| true)
    }

    fn rounds_of(&self, is_counted: fn(PartyStep) -> bool) -> usize {
        let steps = self.messages.iter().map(|&(step, _)| step).filter(|&step| is_counted(step));
        let mut is_from_sender: Vec<bool> = steps.map(PartyStep::is_senders).collect();
        is_from_sender.dedup();
        is_from_sender.len()
    }
}
