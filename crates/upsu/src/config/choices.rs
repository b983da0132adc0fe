//! The values of the options, and their names.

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
    /// A [circuit](crate::circuit) from outside this crate.
    Custom = 3,
    /// Protocol 2 with no product of ciphertexts, no rotation and no evaluation key. Its traffic
    /// grows with `sqrt n`. A sender that cheats can read `P_R`, as in the fast schedule.
    Linear = 4,
    /// The paper's algorithms of Protocols 2 and 3, on many small batches side by side in the slots.
    Slots = 5,
    /// Protocol 2 with at most one level of products of ciphertexts, and the fewest bytes. Its traffic grows
    /// with the cube root of `n`. A sender that cheats can read `P_R`, as in the linear schedule.
    Reciprocal = 6,
}

impl Schedule {
    /// Whether it goes by [`Config::group_len`](crate::Config::group_len).
    pub(crate) fn has_groups(self) -> bool {
        matches!(self, Self::Slots | Self::Custom)
    }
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

impl LheKind {
    pub(crate) fn check_serves(self, protocol: Protocol) -> Result<(), Error> {
        if (protocol, self) == (Protocol::Two, Self::Paillier) {
            return Err(Error::Unsupported(
                "Protocol 2 needs one field for both schemes, as the sender evaluates the mask under \
                 the LHE, and Paillier computes modulo N; use BGV, or Protocol 1 or 3",
            ));
        }
        Ok(())
    }
}

/// The level of security. It reads and prints as its bits, or as `toy` or `unrated`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Security {
    /// 128 bits.
    #[serde(rename = "128")]
    Bits128 = 1,
    /// Small rings and keys that protect nothing. The result is as exact.
    #[serde(rename = "toy")]
    Toy = 2,
    /// 192 bits.
    #[serde(rename = "192")]
    Bits192 = 3,
    /// 256 bits.
    #[serde(rename = "256")]
    Bits256 = 4,
    /// The sizes of 128 bits, with any distributions and no claim.
    #[serde(rename = "unrated")]
    Unrated = 5,
}

impl Security {
    /// The bits of security, and 0 where none are claimed.
    pub fn bits(self) -> u32 {
        match self {
            Self::Toy | Self::Unrated => 0,
            Self::Bits128 => 128,
            Self::Bits192 => 192,
            Self::Bits256 => 256,
        }
    }

    pub(crate) fn of_bgv(self) -> upsu_bgv::Security {
        match self {
            Self::Toy => upsu_bgv::Security::Insecure,
            Self::Bits128 => upsu_bgv::Security::Bits128,
            Self::Bits192 => upsu_bgv::Security::Bits192,
            Self::Bits256 => upsu_bgv::Security::Bits256,
            Self::Unrated => upsu_bgv::Security::Unrated,
        }
    }

    /// The bits of the largest whole modulus that BGV may have in a ring of this dimension.
    pub fn max_modulus_bits(self, dimension: usize) -> f64 {
        self.of_bgv().max_modulus_bits(dimension).into()
    }

    /// Paillier's modulus. A toy's grows if the field needs more.
    pub(crate) fn paillier_bits(self) -> usize {
        match self {
            Self::Toy => 512,
            Self::Bits128 | Self::Unrated => upsu_paillier::MODULUS_BITS,
            Self::Bits192 => 7680,
            Self::Bits256 => 15360,
        }
    }
}

/// A set of choices with a name each. The discriminants number them from 1, in this order.
pub(crate) trait Named: Copy + PartialEq + 'static {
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

/// Implements `Named`, and `Display` and `FromStr` through it.
macro_rules! choice {
    ($type:ty, $expected:literal, $names:expr) => {
        impl Named for $type {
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
choice!(
    Schedule,
    "the schedule fast, paper, linear, slots or reciprocal",
    [
        (Self::Fast, "fast"),
        (Self::Paper, "paper"),
        (Self::Custom, "custom"),
        (Self::Linear, "linear"),
        (Self::Slots, "slots"),
        (Self::Reciprocal, "reciprocal")
    ]
);
choice!(LheKind, "the LHE bgv or paillier", [(Self::Bgv, "bgv"), (Self::Paillier, "paillier")]);
choice!(
    Security,
    "the security 128, 192, 256, unrated or toy",
    [
        (Self::Bits128, "128"),
        (Self::Toy, "toy"),
        (Self::Bits192, "192"),
        (Self::Bits256, "256"),
        (Self::Unrated, "unrated")
    ]
);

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
