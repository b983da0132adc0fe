//! Where the protocols differ. A [`Circuit`] says what Encode sends, what Reduce computes and what
//! Map makes of the reply, for one *batch* of the sender's points.
//!
//! The parties do the rest, alike for every circuit: items, padding, the shuffle, encryption, floods
//! and messages. The planner runs Reduce and Map on the [counting back end](crate::counting), and
//! fits the primes to them.
//!
//! To add one, implement the trait and pass [`CircuitKind::of`] to
//! [`Plan::with_circuit`](crate::Plan::with_circuit) or [`compare_with`](crate::compare_with). The
//! example `horner` does so.

mod blocks;
pub(crate) mod builtin;
mod divisor;
mod ending;
mod kind;
mod lazy_remainder;
mod linear;
mod outline;
mod paterson_stockmeyer;
mod power_sums;
mod powers;
mod remainder;
mod remainder_in_slots;
mod remainder_tree;
mod remainder_tree_in_slots;
mod step;
mod stretches;
mod unpacked;

pub(crate) use ending::LinearWork;
pub use ending::{Batch, EncryptedVector, Found, Returned};
pub use kind::CircuitKind;
pub(crate) use kind::{Reducer, reducer};
pub use outline::{Fields, Needs, Outline, VectorLayout};
pub use step::Circuit;
