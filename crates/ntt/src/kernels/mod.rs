//! The loops over words, each written once over [`Lanes`](crate::lanes::Lanes).

pub(crate) mod butterflies;
pub(crate) mod matrix;
mod pointwise;
