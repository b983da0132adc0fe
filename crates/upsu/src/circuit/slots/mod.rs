//! The slots schedule: the paper's Protocols 2 and 3, on many small batches side by side.

mod sizing;
mod stretches;
mod three;
mod two;

pub(crate) use three::ThreeInSlots;
pub(crate) use two::TwoInSlots;
