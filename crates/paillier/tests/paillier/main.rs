//! Tests of the public API, on the back end that `UPSU_BACKEND` selects. Unit tests check that
//! all back ends agree.

mod encoding;
mod interop;
mod keys;
mod scheme;
mod secrets;

use num_bigint::BigUint;
use rand_chacha::ChaCha20Rng;
use rand_chacha::rand_core::SeedableRng;
use upsu_paillier::Ciphertext;

fn rng() -> ChaCha20Rng {
    ChaCha20Rng::seed_from_u64(1999)
}

fn big(value: u64) -> BigUint {
    value.into()
}

fn integers(ciphertexts: &[Ciphertext]) -> Vec<BigUint> {
    ciphertexts.iter().map(Ciphertext::to_integer).collect()
}

/// The primes of a small key.
fn toy_primes() -> (BigUint, BigUint) {
    ((big(1) << 127) - 1u8, (big(1) << 130) - 5u8)
}
