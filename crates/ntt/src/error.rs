//! What can go wrong while choosing moduli and plans.

use crate::Backend;

/// A modulus, plan, basis or back end that cannot be had.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The modulus is 0 or 1.
    #[error("a modulus must be at least 2, not {0}")]
    ModulusTooSmall(u64),
    /// A prime was needed.
    #[error("{0} is not prime")]
    NotPrime(u64),
    /// The prime is too large for its use.
    #[error("the prime {prime} has more than {bits} bits")]
    PrimeTooLarge {
        /// The prime at fault.
        prime: u64,
        /// The most that are supported.
        bits: u32,
    },
    /// A transform length or ring dimension is not a power of two.
    #[error("the length {0} is not a power of two")]
    NotPowerOfTwo(usize),
    /// The prime lacks the roots of unity that the transform needs.
    #[error("there is no root of unity of order {order} modulo {prime}")]
    NoRootOfUnity {
        /// The prime at fault.
        prime: u64,
        /// The order that was needed.
        order: u128,
    },
    /// A basis names a prime twice.
    #[error("the prime {0} appears twice in one basis")]
    RepeatedPrime(u64),
    /// `UPSU_BACKEND` names no back end.
    #[error("UPSU_BACKEND is {0:?}; it must be portable, avx2 or avx512")]
    UnknownBackend(String),
    /// The processor, or this build, lacks the back end.
    #[error("the {0} back end is not available on this processor or in this build")]
    UnavailableBackend(Backend),
}
