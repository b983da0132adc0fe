//! Tests of the scheme. They live in the crate so as to reach each back end.

mod encoding;
mod interop;
mod keys;
mod scheme;

use std::io::Write;
use std::sync::Once;

use num_bigint::BigUint;
use proptest::test_runner::{Config, RngSeed};
use rand_chacha::ChaCha20Rng;
use rand_chacha::rand_core::SeedableRng;

use crate::SecretKey;
use crate::arith::{Backend, Nat};
use crate::public_key::Security;

/// Each back end that can run here, the fastest last.
pub(crate) fn backends() -> Vec<Backend> {
    static NOTICE: Once = Once::new();
    if Backend::ifma().is_none() {
        // The test harness would swallow `eprintln!`.
        let notice = b"SKIPPED: the AVX-512 IFMA back end is not in this processor or build\n";
        NOTICE.call_once(|| std::io::stderr().write_all(notice).unwrap());
    }
    std::iter::once(Backend::Portable).chain(Backend::ifma()).collect()
}

pub(crate) fn config(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1999), failure_persistence: None, ..Config::default() }
}

pub(crate) fn rng() -> ChaCha20Rng {
    ChaCha20Rng::seed_from_u64(1999)
}

pub(crate) fn big(value: u64) -> BigUint {
    value.into()
}

pub(crate) fn nat(value: &BigUint) -> Nat {
    Nat::from_le_bytes(&value.to_bytes_le())
}

/// The same key on each back end.
fn keys(p: &BigUint, q: &BigUint) -> Vec<SecretKey> {
    let key = |backend| SecretKey::new(&nat(p), &nat(q), Security::Waived, backend).unwrap();
    backends().into_iter().map(key).collect()
}

/// The primes of a small key.
fn toy_primes() -> (BigUint, BigUint) {
    ((big(1) << 127) - 1u8, (big(1) << 130) - 5u8)
}
