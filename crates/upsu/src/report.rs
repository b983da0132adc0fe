//! What a union costs, predicted or measured.

use serde::{Deserialize, Serialize};

use crate::config::{is_usual_statistical_security, usual_statistical_security};
use crate::{Distributions, FieldSize, LheKind, Protocol, Schedule, Security};

/// The parameters and costs of a union. It is meant to be stored, as JSON.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Report {
    /// Always `upsu-report`.
    pub format: String,
    /// The version of the format. Later releases add keys and change none.
    pub version: u32,
    /// The protocol.
    pub protocol: Protocol,
    /// The schedule that runs, which may not be the one asked for.
    pub schedule: Schedule,
    /// The circuit's name, if the schedule is [custom](Schedule::Custom).
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub circuit: Option<String>,
    /// The name of the [ending](crate::ending), if it is not the union.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub ending: Option<String>,
    /// The linear scheme.
    pub lhe: LheKind,
    /// The level of security.
    pub security: Security,
    /// BGV's distributions. JSON has them only if they are not the default.
    #[serde(default, skip_serializing_if = "Distributions::are_default")]
    pub distributions: Distributions,
    /// The bits of statistical security. JSON has them only if they are not 40.
    #[serde(
        default = "usual_statistical_security",
        skip_serializing_if = "is_usual_statistical_security"
    )]
    pub statistical_security: u32,
    /// The instruction set.
    pub backend: String,
    /// The public bound on the receiver's set.
    pub receiver_bound: usize,
    /// The public bound on the sender's set.
    pub sender_bound: usize,
    /// The public bound on the sender's items.
    pub max_item_bytes: usize,
    /// The public bound on the sender's payloads, if they are not its items.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub max_payload_bytes: Option<usize>,
    /// Whether it runs under the [guard](crate::guard), whose bytes and times count among Setup's. JSON has
    /// it only if so.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub guarded: bool,
    /// How many items the receiver learnt. A prediction has none.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub new_items: Option<usize>,
    /// The plaintext field.
    pub field: FieldSize,
    /// How many hashes stand for an item; 0 if items are encoded exactly.
    pub fingerprints: usize,
    /// Into how many batches the sender's set is cut.
    pub batches: usize,
    /// The FHE's parameters.
    pub fhe: RingSize,
    /// The LHE's parameters, if it is BGV.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub lhe_ring: Option<RingSize>,
    /// The logarithm of a bound on the chance of a wrong union, from collisions and noise together.
    pub failure_log2: f64,
    /// An estimate of the memory that both parties need together, their sets aside.
    pub memory_bytes: u64,
    /// The time of each step. A prediction has none.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub seconds: Option<Seconds>,
    /// The lengths of the messages.
    pub bytes: Bytes,
}

/// The size of an instance of BGV.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RingSize {
    /// The dimension `N`.
    pub ring_dimension: usize,
    /// The size of the whole modulus, special primes included, rounded up.
    pub modulus_bits: u32,
    /// The multiplicative depth of its circuit. As in the paper, a product by something clear counts.
    pub depth: usize,
    /// The levels that the circuit spends, which may be fewer. An older report may lack them.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub levels: Option<usize>,
}

/// Wall-clock times.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Seconds {
    /// The receiver's keys.
    pub receiver_setup: f64,
    /// The sender's keys.
    pub sender_setup: f64,
    /// The receiver's work on its set alone, which can be done before a sender arrives.
    pub prepare: f64,
    /// The sender's Encode.
    pub encode: f64,
    /// The receiver's Reduce.
    pub reduce: f64,
    /// The sender's Map.
    pub map: f64,
    /// The receiver's Union.
    pub union: f64,
}

impl Seconds {
    /// The receiver's time, keys aside.
    pub fn receiver(&self) -> f64 {
        self.prepare + self.reduce + self.union
    }

    /// The sender's time, keys aside.
    pub fn sender(&self) -> f64 {
        self.encode + self.map
    }

    /// All steps of both parties, keys included.
    pub fn total(&self) -> f64 {
        self.receiver_setup + self.sender_setup + self.receiver() + self.sender()
    }
}

/// The lengths of the encoded messages.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Bytes {
    /// Both parties' Setup together.
    pub setup: u64,
    /// The sender's first message.
    pub encode: u64,
    /// The receiver's reply.
    pub reduce: u64,
    /// The sender's last message.
    pub map: u64,
}

impl Bytes {
    /// The lengths of the five messages: the two of Setup, then those of Encode, Reduce and Map.
    pub(crate) fn of(messages: [&[u8]; 5]) -> Self {
        let [hello, keys, encode, reduce, map] = messages.map(|message| message.len() as u64);
        Self { setup: hello + keys, encode, reduce, map }
    }

    /// All messages, keys included.
    pub fn total(&self) -> u64 {
        self.setup + self.online()
    }

    /// All but Setup.
    pub fn online(&self) -> u64 {
        self.encode + self.reduce + self.map
    }
}
