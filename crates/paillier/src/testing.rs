//! What the unit tests share.

use num_bigint::BigUint;
use rand_chacha::ChaCha20Rng;
use rand_chacha::rand_core::SeedableRng;

use crate::arith::{Backend, Nat};

/// Each back end that can run here, the fastest last.
pub(crate) fn backends() -> Vec<Backend> {
    upsu_proptest::report_missing_backends();
    Backend::available()
}

pub(crate) fn rng() -> ChaCha20Rng {
    ChaCha20Rng::seed_from_u64(upsu_proptest::seed(1999))
}

pub(crate) fn big(value: u64) -> BigUint {
    value.into()
}

pub(crate) fn nat(value: &BigUint) -> Nat {
    Nat::from_le_bytes(&value.to_bytes_le())
}
