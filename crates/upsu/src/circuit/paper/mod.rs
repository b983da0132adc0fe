//! The paper's three protocols, with its errors mended. Read each beside `protocol.rs`, which has
//! the lines that their figures share.

mod one;
mod three;
mod two;

pub(crate) use one::ProtocolOne;
pub(crate) use three::ProtocolThree;
pub(crate) use two::ProtocolTwo;
