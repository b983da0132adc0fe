//! Multi-precision arithmetic on limbs that are wiped on drop.
//!
//! Each layer uses only those before it:
//!
//! | Module | Job |
//! |---|---|
//! | [`nat`] | Integers |
//! | [`modulus`] | One residue at a time |
//! | [`kernel`] | What a processor provides: sums of products, several side by side |
//! | [`portable`], `simd` | The kernels. Read the portable one first |
//! | [`ring`] | Products modulo M and modulo M², written once over a kernel |
//! | [`power`] | Exponentiation, written once over a ring |
//! | [`backend`] | The choice of kernel, and batches spread over threads |

mod backend;
mod kernel;
mod modulus;
mod nat;
mod portable;
mod power;
mod ring;
#[cfg(all(target_arch = "x86_64", not(feature = "portable-only")))]
mod simd;
#[cfg(test)]
mod tests;

pub(crate) use backend::Backend;
pub(crate) use modulus::Modulus;
pub(crate) use nat::Nat;
pub(crate) use power::Exponents;
