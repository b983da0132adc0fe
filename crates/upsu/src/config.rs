//! What the user asks for. All of it is public, and both parties must agree on it.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::Error;

/// How Reduce evaluates the receiver's polynomial. It reads and prints as its number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(into = "u8", try_from = "u8")]
#[non_exhaustive]
pub enum Protocol {
    /// F.BSMEv: at the sender's items, side by side in the slots.
    One = 1,
    /// mod_F: modulo the sender's polynomial, which the sender then evaluates by L.MEv.
    Two = 2,
    /// F.MEv: by an encrypted remainder tree.
    Three = 3,
}

/// Which circuit a protocol runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Schedule {
    /// The tuned circuit, or the paper's where there is none.
    Fast = 1,
    /// The paper's circuit and messages, with its errors mended.
    Paper = 2,
}

/// The linearly homomorphic scheme.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum LheKind {
    /// BGV over the same field as the FHE.
    Bgv = 1,
    /// Paillier, through the map Ψ.
    Paillier = 2,
}

/// The level of security. It reads and prints as `128` or `toy`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Security {
    /// 128 bits.
    #[serde(rename = "128")]
    Bits128 = 1,
    /// Small rings and keys that protect nothing. The result is as exact.
    #[serde(rename = "toy")]
    Toy = 2,
}

/// A set of choices with a name each. The discriminants number them from 1, in this order.
trait Choice: Copy + PartialEq + 'static {
    const NAMES: &[(Self, &str)];
    const EXPECTED: &str;

    fn name(self) -> &'static str {
        Self::NAMES.iter().find(|(choice, _)| *choice == self).map_or("", |(_, name)| name)
    }

    fn named(name: &str) -> Result<Self, Error> {
        let found = Self::NAMES.iter().find(|(_, own)| own.eq_ignore_ascii_case(name));
        found.map(|&(choice, _)| choice).ok_or(Error::Expected(Self::EXPECTED))
    }

    fn numbered(number: u8) -> Result<Self, Error> {
        let found = Self::NAMES.get(usize::from(number).wrapping_sub(1));
        found.map(|&(choice, _)| choice).ok_or(Error::Expected(Self::EXPECTED))
    }
}

/// Implements `Choice`, and `Display` and `FromStr` through it.
macro_rules! choice {
    ($type:ty, $expected:literal, $names:expr) => {
        impl Choice for $type {
            const NAMES: &[(Self, &str)] = &$names;
            const EXPECTED: &str = $expected;
        }

        impl fmt::Display for $type {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.pad(self.name())
            }
        }

        impl FromStr for $type {
            type Err = Error;

            fn from_str(name: &str) -> Result<Self, Error> {
                Self::named(name)
            }
        }
    };
}

choice!(Protocol, "protocol 1, 2 or 3", [(Self::One, "1"), (Self::Two, "2"), (Self::Three, "3")]);
choice!(Schedule, "the schedule fast or paper", [(Self::Fast, "fast"), (Self::Paper, "paper")]);
choice!(LheKind, "the LHE bgv or paillier", [(Self::Bgv, "bgv"), (Self::Paillier, "paillier")]);
choice!(Security, "the security 128 or toy", [(Self::Bits128, "128"), (Self::Toy, "toy")]);

impl From<Protocol> for u8 {
    fn from(protocol: Protocol) -> u8 {
        protocol as u8
    }
}

impl TryFrom<u8> for Protocol {
    type Error = Error;

    fn try_from(number: u8) -> Result<Self, Error> {
        Self::numbered(number)
    }
}

/// The field with `characteristic^degree` elements. It reads and prints as `P^D`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct FieldSize {
    /// An odd prime.
    pub characteristic: u64,
    /// A power of two.
    pub degree: usize,
}

impl FieldSize {
    pub(crate) fn bits(self) -> f64 {
        self.degree as f64 * (self.characteristic as f64).log2()
    }
}

impl fmt::Display for FieldSize {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}^{}", self.characteristic, self.degree)
    }
}

impl FromStr for FieldSize {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let (p, d) = text.split_once('^').unwrap_or((text, "1"));
        let parsed = p.trim().parse().ok().zip(d.trim().parse().ok());
        let (characteristic, degree) = parsed.ok_or(Error::Expected("a field such as 6143^32"))?;
        Ok(Self { characteristic, degree })
    }
}

/// The public choices of a union. Start from [`Config::for_sizes`] and change what you need.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Config {
    /// The bound `n` on the receiver's set.
    pub receiver_bound: usize,
    /// The bound `m` on the sender's set.
    pub sender_bound: usize,
    /// The bound on the length of the sender's items.
    pub max_item_bytes: usize,
    /// The protocol.
    pub protocol: Protocol,
    /// Its circuit.
    pub schedule: Schedule,
    /// The linear scheme.
    pub lhe: LheKind,
    /// The plaintext field, or `None` to let the planner choose.
    pub field: Option<FieldSize>,
    /// The level of security.
    pub security: Security,
}

const MAGIC: [u8; 4] = *b"UCFG";
const VERSION: u8 = 1;

impl Config {
    /// The largest [`receiver_bound`](Self::receiver_bound).
    pub const MAX_RECEIVER_BOUND: usize = 1 << 30;
    /// The largest [`sender_bound`](Self::sender_bound).
    pub const MAX_SENDER_BOUND: usize = 1 << 24;
    /// The largest [`max_item_bytes`](Self::max_item_bytes).
    pub const MAX_ITEM_BYTES: usize = 1 << 20;

    /// Protocol 1, fast, on BGV, at 128 bits, for items of up to 256 bytes. The bounds are the sizes
    /// rounded up to a power of two, so that they do not give the sizes away.
    pub fn for_sizes(receiver: usize, sender: usize) -> Self {
        let bound = |size: usize| size.checked_next_power_of_two().unwrap_or(size);
        Self {
            receiver_bound: bound(receiver),
            sender_bound: bound(sender),
            max_item_bytes: 256,
            protocol: Protocol::One,
            schedule: Schedule::Fast,
            lhe: LheKind::Bgv,
            field: None,
            security: Security::Bits128,
        }
    }

    /// The encoding, for a receiver to announce.
    pub fn to_bytes(&self) -> Vec<u8> {
        let choices = [
            VERSION,
            self.protocol as u8,
            self.schedule as u8,
            self.lhe as u8,
            self.security as u8,
        ];
        let (p, d) = self.field.map_or((0, 0), |field| (field.characteristic, field.degree as u64));
        let words = [
            self.receiver_bound as u64,
            self.sender_bound as u64,
            self.max_item_bytes as u64,
            p,
            d,
        ];
        MAGIC
            .into_iter()
            .chain(choices)
            .chain(words.into_iter().flat_map(u64::to_le_bytes))
            .collect()
    }

    /// Decodes. Whoever takes this from the other party must check [`security`](Self::security),
    /// and that they can afford the plan.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, Error> {
        let Some([version, protocol, schedule, lhe, security, rest @ ..]) =
            bytes.strip_prefix(&MAGIC)
        else {
            return Err(Error::Message("it is not a configuration"));
        };
        if *version != VERSION {
            return Err(Error::Message("its format needs another release"));
        }
        let (&[n, m, item, p, d], []) = rest.as_chunks() else {
            return Err(Error::Message("its length is not that of a configuration"));
        };
        let size = |word| u64::from_le_bytes(word).try_into().unwrap_or(usize::MAX);
        let field = FieldSize { characteristic: u64::from_le_bytes(p), degree: size(d) };
        let config = Self {
            receiver_bound: size(n),
            sender_bound: size(m),
            max_item_bytes: size(item),
            protocol: Choice::numbered(*protocol)?,
            schedule: Choice::numbered(*schedule)?,
            lhe: Choice::numbered(*lhe)?,
            field: ([p, d] != [[0; 8]; 2]).then_some(field),
            security: Choice::numbered(*security)?,
        };
        config.check().map(|()| config)
    }

    /// Refuses what no plan could serve.
    pub(crate) fn check(&self) -> Result<(), Error> {
        for (name, value, most) in [
            ("the receiver's bound", self.receiver_bound, Self::MAX_RECEIVER_BOUND),
            ("the sender's bound", self.sender_bound, Self::MAX_SENDER_BOUND),
            ("the bound on an item's bytes", self.max_item_bytes, Self::MAX_ITEM_BYTES),
        ] {
            if !(1..=most).contains(&value) {
                return Err(Error::OutOfRange { name, value, least: 1, most });
            }
        }
        if (self.protocol, self.lhe) == (Protocol::Two, LheKind::Paillier) {
            return Err(Error::Unsupported(
                "Protocol 2 needs one field for both schemes, as the sender evaluates the mask under \
                 the LHE, and Paillier computes modulo N; use BGV, or Protocol 1 or 3",
            ));
        }
        Ok(())
    }

    /// The schedule that runs: Protocol 3 has only the paper's.
    pub(crate) fn effective_schedule(&self) -> Schedule {
        if self.protocol == Protocol::Three { Schedule::Paper } else { self.schedule }
    }
}
