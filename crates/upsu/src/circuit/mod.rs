//! Where the protocols differ. A *circuit* says what Encode sends, what Reduce computes and what Map
//! and Union make of the reply, for one *batch* of the sender's points.
//!
//! A circuit is a type with two traits. [`Steps`] is its mathematics, and [`Sizing`] tells the planner
//! which sizes to try. Everything else is alike for all circuits: items, padding, the shuffle,
//! encryption, floods and messages. The planner runs Reduce and Map on the
//! [counting back end](crate::counting), and fits the primes to them.
//!
//! | Folder of `src/circuit` | Circuits |
//! |---|---|
//! | `paper` | The paper's three protocols, each in one file that starts with its figure |
//! | `fast`, `linear`, `slots`, and the file `reciprocal.rs` | Our own schedules of them |
//! | [`parts`] | What they share |
//!
//! Ours use only what is public, so any of them can be copied out and changed. Give
//! [`CircuitKind::new`] of the copy to [`check_circuit`](crate::testing::check_circuit),
//! [`Plan::with_circuit`](crate::Plan::with_circuit) or [`compare_with`](crate::compare_with).

pub(crate) mod encrypted_vector;
mod fast;
pub(crate) mod kind;
mod lengths;
mod linear;
mod paper;
pub mod parts;
mod reciprocal;
pub(crate) mod registry;
pub(crate) mod sizing;
mod slots;
mod steps;

pub use encrypted_vector::{EncryptedVector, Returned};
pub use kind::CircuitKind;
pub use registry::{Variant, variants};
pub use sizing::{Fields, Needs, Outline, Sizing, VectorLayout};
pub use steps::{Batch, Found, Masks, ReplyShape, Steps};

#[allow(deprecated)]
pub use crate::compat::circuit::Circuit;
