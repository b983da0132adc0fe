//! What the unit tests share.

use std::io::Write;
use std::sync::Once;

use num_bigint::BigUint;
use proptest::test_runner::{Config, RngSeed};
use rand_chacha::ChaCha20Rng;
use rand_chacha::rand_core::SeedableRng;

use crate::arith::{Backend, Nat};

/// Each back end that can run here, the fastest last.
pub(crate) fn backends() -> Vec<Backend> {
    static NOTICE: Once = Once::new();
    let available = Backend::available();
    NOTICE.call_once(|| {
        for name in ["avx2", "avx512"] {
            if available.iter().all(|backend| backend.name() != name) {
                // The test harness would swallow `eprintln!`.
                let notice = "back end is not in this processor or build";
                writeln!(std::io::stderr(), "SKIPPED: the {name} {notice}").unwrap();
            }
        }
    });
    available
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
