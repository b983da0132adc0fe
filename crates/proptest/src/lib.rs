//! The seeded configuration and the strategies of upsu's property tests, for yours too.
//!
//! ```
//! use proptest::prelude::*;
//! use upsu_polyalg::{Field, naive};
//! use upsu_proptest::{seeded, with_polys};
//!
//! let field = Just(Field::new(101, 1).unwrap());
//! proptest!(seeded(16), |((field, [a, b]) in with_polys(field, [0..9, 0..9]))| {
//!     prop_assert_eq!(field.mul(&a, &b).reveal(), naive::mul(&field, &a, &b).reveal());
//! });
//! ```
//!
//! | Variable | Effect |
//! |---|---|
//! | `PROPTEST_RNG_SEED=11` | Other cases, and other [randomness](seed) for the parties |
//! | `PROPTEST_CASES=200` | So many cases for each property |
//! | `UPSU_REQUIRE_BACKENDS=avx2,avx512` | A test of all [`backends`] fails if one of these is missing |

mod backends;
mod polys;
#[cfg(feature = "unions")]
pub mod unions;

pub use backends::{any_backend, backends, report_missing_backends};
pub use polys::{DrawnPoly, poly, polys, with_poly, with_polys};
use proptest::test_runner::{Config, RngSeed};

/// The seed where `PROPTEST_RNG_SEED` gives none.
const DEFAULT_SEED: u64 = 0;

/// Shrinking a polynomial takes a step for each bit of each coefficient, so only time limits it.
const MAX_SHRINK_STEPS: u32 = 1 << 24;
const MAX_SHRINK_MILLISECONDS: u32 = 30_000;

/// The settings under which a property draws the same `cases` on every run, and writes no file.
pub fn seeded(cases: u32) -> Config {
    Config {
        cases,
        rng_seed: RngSeed::Fixed(seed_of_run()),
        failure_persistence: None,
        max_shrink_iters: MAX_SHRINK_STEPS,
        max_shrink_time: MAX_SHRINK_MILLISECONDS,
        ..Config::default()
    }
}

/// The seed for one of a test's generators, such as 1 for the receiver and 2 for the sender. It follows
/// `PROPTEST_RNG_SEED`, and without that is the generator's own number.
pub fn seed(generator: u64) -> u64 {
    seed_of_run().rotate_left(32) ^ generator
}

fn seed_of_run() -> u64 {
    // The default configuration has read the variable.
    match Config::default().rng_seed {
        RngSeed::Fixed(seed) => seed,
        RngSeed::Random => DEFAULT_SEED,
    }
}
