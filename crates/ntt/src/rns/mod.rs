//! Polynomials modulo `X^N + 1` and a product of primes.

mod basis;
mod convert;
mod poly;

pub use basis::Basis;
pub use poly::{Coefficients, Evaluations, RnsPoly};
