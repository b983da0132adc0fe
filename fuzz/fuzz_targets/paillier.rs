//! Paillier's keys and ciphertexts. What decodes must encode to the same bytes, and be usable.

#![no_main]

use std::sync::LazyLock;

use upsu::paillier::{PublicKey, SecretKey};

const PUBLIC: &[u8] = include_bytes!("../../crates/paillier/tests/fixtures/public-key-v1.bin");
const SECRET: &[u8] = include_bytes!("../../crates/paillier/tests/fixtures/secret-key-v1.bin");
const CIPHERTEXTS: &[u8] =
    include_bytes!("../../crates/paillier/tests/fixtures/ciphertexts-v1.bin");

static STORED: LazyLock<SecretKey> =
    LazyLock::new(|| SecretKey::from_bytes_insecure(SECRET).unwrap());

libfuzzer_sys::fuzz_target!(
    init: upsu_fuzz::seed("paillier", [PUBLIC, SECRET, CIPHERTEXTS]),
    |bytes: &[u8]| decode(bytes)
);

fn decode(bytes: &[u8]) {
    if let Ok(key) = PublicKey::from_bytes_insecure(bytes) {
        assert_eq!(key.to_bytes(), bytes);
    }
    if let Ok(key) = SecretKey::from_bytes_insecure(bytes) {
        assert_eq!(*key.to_bytes(), bytes);
    }
    if let Ok(ciphertexts) = STORED.public_key().ciphertexts_from_bytes(bytes) {
        assert_eq!(STORED.public_key().ciphertexts_to_bytes(&ciphertexts).unwrap(), bytes);
        STORED.decrypt(&ciphertexts).unwrap();
    }
}
