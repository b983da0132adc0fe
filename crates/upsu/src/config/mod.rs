//! What the user asks for. All of it is public, and both parties must agree on it.

mod choices;
mod distributions;
mod encoding;

pub(crate) use choices::Named;
pub use choices::{FieldSize, LheKind, Protocol, Schedule, Security};
pub use distributions::Distributions;
use serde::{Deserialize, Serialize};

use upsu_bgv::Ring;

use crate::Error;

/// BGV has no larger ring.
pub(crate) const LARGEST_DIMENSION: usize = 1 << 17;

/// The public choices of a union. Start from [`Config::for_sizes`] and change what you need.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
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
    /// Masks all coefficients of the reply for every sender. That shuts out
    /// [the oldest senders](crate::compat), for one of whom a cheat could otherwise pass.
    #[serde(default)]
    pub full_masks: bool,
    /// The same as [`group_len`](Self::group_len). It is not the length of a batch, which the planner
    /// chooses.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub batch: Option<usize>,
    /// How BGV draws its secrets and errors. Any but the default need [`Security::Unrated`].
    #[serde(default, skip_serializing_if = "Distributions::are_default")]
    pub distributions: Distributions,
    /// The bits `λ` of statistical security, from 20 to 80. The chance of a wrong union is below `2^-λ`,
    /// and so is what each party's floods let through. Below 40 it needs [`Security::Unrated`].
    #[serde(
        default = "usual_statistical_security",
        skip_serializing_if = "is_usual_statistical_security"
    )]
    pub statistical_security: u32,
    /// The bound on the length of a payload, if the sender has [entries](crate::Sender::encode_entries)
    /// whose payloads are not their keys. [`max_item_bytes`](Self::max_item_bytes) then bounds the keys.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub max_payload_bytes: Option<usize>,
    /// Whether the union runs under the [guard](crate::guard). [`with_guard`](Self::with_guard) sets it.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub guarded: bool,
}

pub(crate) fn usual_statistical_security() -> u32 {
    Config::DEFAULT_STATISTICAL_SECURITY
}

pub(crate) fn is_usual_statistical_security(bits: &u32) -> bool {
    *bits == Config::DEFAULT_STATISTICAL_SECURITY
}

impl Config {
    /// The largest [`receiver_bound`](Self::receiver_bound).
    pub const MAX_RECEIVER_BOUND: usize = 1 << 30;
    /// The largest [`sender_bound`](Self::sender_bound).
    pub const MAX_SENDER_BOUND: usize = 1 << 24;
    /// The largest [`max_item_bytes`](Self::max_item_bytes).
    pub const MAX_ITEM_BYTES: usize = 1 << 20;
    /// The largest [`max_payload_bytes`](Self::max_payload_bytes).
    pub const MAX_PAYLOAD_BYTES: usize = 1 << 22;
    /// The default of [`statistical_security`](Self::statistical_security).
    pub const DEFAULT_STATISTICAL_SECURITY: u32 = Ring::DEFAULT_STATISTICAL_SECURITY;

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
            full_masks: false,
            batch: None,
            distributions: Distributions::default(),
            statistical_security: Self::DEFAULT_STATISTICAL_SECURITY,
            max_payload_bytes: None,
            guarded: false,
        }
    }

    /// The same under the [guard](crate::guard). Unless it has room [for labels](Self::with_labels), a
    /// payload holds just an item, so set [`max_item_bytes`](Self::max_item_bytes) first.
    #[must_use]
    pub fn with_guard(self) -> Self {
        let max_payload_bytes = self.max_payload_bytes.or(Some(self.bare_payload_bytes()));
        Self { guarded: true, max_payload_bytes, ..self }
    }

    /// How many of the sender's points share a slot in [`Schedule::Slots`], or `None` if the planner
    /// chooses.
    pub fn group_len(&self) -> Option<usize> {
        self.batch
    }

    /// Sets [`group_len`](Self::group_len).
    pub fn set_group_len(&mut self, group_len: Option<usize>) {
        self.batch = group_len;
    }

    /// Refuses what no plan could serve.
    pub(crate) fn check(&self) -> Result<(), Error> {
        for (name, value, most) in [
            ("the receiver's bound", self.receiver_bound, Self::MAX_RECEIVER_BOUND),
            ("the sender's bound", self.sender_bound, Self::MAX_SENDER_BOUND),
            ("the bound on an item's bytes", self.max_item_bytes, Self::MAX_ITEM_BYTES),
            (
                "the bound on a payload's bytes",
                self.max_payload_bytes.unwrap_or(1),
                Self::MAX_PAYLOAD_BYTES,
            ),
        ] {
            if !(1..=most).contains(&value) {
                return Err(Error::OutOfRange { name, value, least: 1, most });
            }
        }
        if let Some(value) = self.batch {
            let most = Self::MAX_SENDER_BOUND;
            if !self.schedule.has_groups() {
                return Err(Error::Unsupported("only the slots schedule takes a batch"));
            } else if !(1..=most).contains(&value) {
                return Err(Error::OutOfRange { name: "the batch", value, least: 1, most });
            }
        }
        if self.guarded && self.max_payload_bytes < Some(self.bare_payload_bytes()) {
            return Err(Error::Unsupported("the guard needs payloads that hold the longest item"));
        }
        self.distributions.check(self.security)?;
        self.check_statistical_security()?;
        self.lhe.check_serves(self.protocol)
    }

    fn check_statistical_security(&self) -> Result<(), upsu_bgv::Error> {
        let bits = self.statistical_security;
        if !Ring::STATISTICAL_SECURITIES.contains(&bits) {
            Err(upsu_bgv::Error::StatisticalSecurity(bits))
        } else if bits < Self::DEFAULT_STATISTICAL_SECURITY && self.security.bits() > 0 {
            Err(upsu_bgv::Error::UnratedStatisticalSecurity(bits))
        } else {
            Ok(())
        }
    }

    /// A plan's chance of a wrong union is below two to this power.
    pub(crate) fn max_failure_log2(&self) -> f64 {
        -f64::from(self.statistical_security)
    }

    /// BGV's ring of this dimension over the field.
    pub(crate) fn ring(&self, dimension: usize, field: FieldSize) -> Result<Ring, upsu_bgv::Error> {
        Ring::new(dimension, field.characteristic, field.degree)?
            .with_distributions(self.distributions.secret, self.distributions.error)?
            .with_statistical_security(self.statistical_security)
    }

    /// The schedule that runs: Protocol 3 has no fast one.
    pub(crate) fn effective_schedule(&self) -> Schedule {
        match (self.protocol, self.schedule) {
            (Protocol::Three, Schedule::Fast) => Schedule::Paper,
            (_, schedule) => schedule,
        }
    }
}
