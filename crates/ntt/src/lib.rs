//! Word-size modular arithmetic, number-theoretic transforms and RNS polynomials.
//!
//! A transform of length `n` maps a polynomial modulo `X^n - 1` (cyclic) or `X^n + 1`
//! (negacyclic) to its values at the roots of that binomial, so that a product of polynomials
//! becomes `n` products of words. It splits `X^2h - w^2` into `X^h - w` and `X^h + w`, again and
//! again, which needs a prime `q` with enough roots of unity ([`primes_above`]).
//!
//! A modulus of hundreds of bits is a product of such primes. By the Chinese remainder theorem a
//! polynomial is then one word-size polynomial per prime: an [`RnsPoly`].
//!
//! Every loop over words is written once, over a small trait of vector operations, and runs on the
//! [`Backend`] that the processor has.
//!
//! ```
//! use upsu_ntt::{Modulus, NttPlan, Wrap};
//!
//! let q = Modulus::new(17)?;
//! let plan = NttPlan::new(q, 4, Wrap::Negacyclic)?;
//! let (mut a, mut b) = ([0, 0, 0, 1], [2, 1, 0, 0]); // X^3 and 2 + X
//! plan.forward(&mut a);
//! plan.forward(&mut b);
//! q.mul_slice(&mut a, &b);
//! plan.inverse(&mut a);
//! assert_eq!(a, [16, 0, 0, 2]); // 2 X^3 - 1, as X^4 = -1
//! # Ok::<(), upsu_ntt::Error>(())
//! ```

mod backend;
mod error;
mod kernels;
mod mixed_radix;
mod modulus;
pub mod naive;
mod plan;
mod primes;
mod quadratic;
mod recycle;
mod rns;
mod simd;
mod words;

pub use backend::Backend;
pub use error::Error;
pub use kernels::matrix::Matrix;
pub use mixed_radix::MixedRadix;
pub use modulus::Modulus;
pub use plan::{NttPlan, Wrap};
pub use primes::{is_prime, primes_above, primes_below};
pub use quadratic::QuadraticPlan;
pub use rns::{Basis, Coefficients, Evaluations, RnsPoly};
pub use words::Words;

/// The vector back ends serve moduli below `2^VECTOR_BITS`; larger ones take the portable path.
pub const VECTOR_BITS: u32 = 50;

/// Transforms serve primes below `2^TRANSFORM_BITS`, so that four times the prime fits a word.
pub const TRANSFORM_BITS: u32 = 62;
