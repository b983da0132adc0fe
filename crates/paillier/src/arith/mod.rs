//! Multi-precision arithmetic on limbs that are wiped on drop.
//!
//! Each layer uses only those before it: [`nat`] (integers), [`modulus`]
//! (one residue at a time), [`power`] (batched exponentiation, written once
//! over a kernel), [`simd`] (the choice of kernel).

mod modulus;
mod nat;
mod power;
mod simd;
#[cfg(test)]
mod tests;

pub(crate) use modulus::Modulus;
pub(crate) use nat::Nat;
pub(crate) use power::Exponents;
pub(crate) use simd::Backend;
