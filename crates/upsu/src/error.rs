//! Everything that planning and running a union can refuse.

use crate::{Protocol, Schedule};

/// Why a union cannot be planned or completed. No variant holds a secret.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A number in the [`Config`](crate::Config) is out of range.
    #[error("{name} must be from {least} to {most}, not {value}")]
    OutOfRange {
        /// What the number is.
        name: &'static str,
        /// Its value.
        value: usize,
        /// The least that is allowed.
        least: usize,
        /// The most that is allowed.
        most: usize,
    },
    /// Some text is not one of the values of an option.
    #[error("expected {0}")]
    Expected(&'static str),
    /// The options do not go together.
    #[error("{0}")]
    Unsupported(&'static str),
    /// The chosen field cannot be used.
    #[error("the field {field} cannot be used: {reason}")]
    Field {
        /// The field.
        field: crate::FieldSize,
        /// Why not.
        reason: String,
    },
    /// The sizes fit no ring, or not the memory.
    #[error(
        "Protocol {protocol} cannot take {} and {} items: {reason}; {}",
        .bounds.0, .bounds.1, advice(*.largest, *.instead)
    )]
    TooLarge {
        /// The protocol.
        protocol: Protocol,
        /// The receiver's and the sender's bound.
        bounds: (usize, usize),
        /// What is short.
        reason: String,
        /// The bounds that would work after the fewest halvings.
        largest: Option<(usize, usize)>,
        /// A protocol whose fast schedule takes the sizes.
        instead: Option<Protocol>,
    },
    /// A set has more items than its public bound.
    #[error("the {party}'s set has more items than its bound of {bound}")]
    SetTooLarge {
        /// "sender" or "receiver".
        party: &'static str,
        /// The bound.
        bound: usize,
    },
    /// An item of the sender's is longer than the public bound.
    #[error("the sender's item at index {index} is longer than the bound of {bound} bytes")]
    ItemTooLong {
        /// Its position in the list.
        index: usize,
        /// The bound.
        bound: usize,
    },
    /// A message is not what the step expects.
    #[error("bad message from the other party: {0}")]
    Message(&'static str),
    /// The operating system gave no randomness.
    #[error("the operating system gave no randomness: {0}")]
    Randomness(String),
    /// A prime or back end cannot be had.
    #[error(transparent)]
    Ntt(#[from] upsu_ntt::Error),
    /// A field or element does not exist.
    #[error(transparent)]
    Algebra(#[from] upsu_polyalg::Error),
    /// BGV refused.
    #[error(transparent)]
    Bgv(#[from] upsu_bgv::Error),
    /// Paillier refused.
    #[error(transparent)]
    Paillier(#[from] upsu_paillier::Error),
    /// A scheme from outside this crate refused.
    #[error(transparent)]
    Scheme(Box<dyn std::error::Error + Send + Sync>),
    /// The protocol does not have the schedule.
    #[error("Protocol {protocol} has no {schedule} schedule")]
    NoSchedule {
        /// The protocol.
        protocol: Protocol,
        /// The schedule.
        schedule: Schedule,
    },
    /// No chain of primes holds a counted computation.
    #[error("the computation does not fit its ring: {0}")]
    Unfit(String),
    /// A saved or announced plan is damaged, or breaks a rule that the planner keeps.
    #[error("the plan cannot be used: {0}")]
    Plan(String),
    /// Some bytes are not the saved party that is to be restored.
    #[error("bad saved party: {0}")]
    Saved(&'static str),
    /// The circuit takes the sizes only at a lower statistical security.
    #[error(
        "the circuit {circuit:?} cannot reach a statistical security of {wanted} bits with {} and {} \
         items, as its field or its moduli would be too large; it reaches {most}",
        .bounds.0, .bounds.1
    )]
    #[non_exhaustive]
    StatisticalSecurity {
        /// The circuit's [name](crate::circuit::Sizing::name).
        circuit: &'static str,
        /// The receiver's and the sender's bound.
        bounds: (usize, usize),
        /// The bits that were asked for.
        wanted: u32,
        /// The most that it has a plan for.
        most: u32,
    },
    /// A payload of the sender's is longer than the public bound.
    #[error("the sender's payload at index {index} is longer than the bound of {bound} bytes")]
    #[non_exhaustive]
    PayloadTooLong {
        /// Its position in the list.
        index: usize,
        /// The bound.
        bound: usize,
    },
    /// A circuit of your own does not keep to its outline, or to the rules of an operation.
    #[error("a mistake in {step}: {cause}")]
    #[non_exhaustive]
    Mistake {
        /// Where, such as "Reduce".
        step: &'static str,
        /// What is wrong, with the lengths that disagree.
        cause: String,
    },
    /// A protocol that is no circuit would need more memory than there is.
    #[error(
        "{name} would need about {} MB of memory, and there are {} MB",
        .needed_bytes.div_ceil(1_000_000), .memory_bytes / 1_000_000
    )]
    #[non_exhaustive]
    OutOfMemory {
        /// The protocol's [name](crate::measure::Contender::name).
        name: &'static str,
        /// What it needs.
        needed_bytes: u64,
        /// What there is.
        memory_bytes: u64,
    },
}

fn advice(largest: Option<(usize, usize)>, instead: Option<Protocol>) -> String {
    let sizes = largest.map_or("no smaller size works either".into(), |(n, m)| {
        format!("the largest sizes that work are {n} for the receiver and {m} for the sender")
    });
    match instead {
        Some(protocol) => {
            format!("{sizes}; use Protocol {protocol} with the fast schedule instead")
        }
        None => sizes,
    }
}
