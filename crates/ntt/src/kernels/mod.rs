//! The loops over words, each written once over [`Simd`](crate::simd::Simd).

mod combination;
pub(crate) mod matrix;
mod pointwise;
pub(crate) mod transform;
