//! BGV's parameters, keys and ciphertexts. What decodes must encode to the same bytes, and be usable.

#![no_main]

use std::sync::LazyLock;

use upsu::bgv::{
    Ciphertext, Context, Evaluator, Flooded, Parameters, PublicKey, SecretKey, Security,
};

const PARAMETERS: &[u8] = include_bytes!("../../crates/bgv/tests/fixtures/parameters.v1");
const SECRET: &[u8] = include_bytes!("../../crates/bgv/tests/fixtures/secret-key.v1");
const PUBLIC: &[u8] = include_bytes!("../../crates/bgv/tests/fixtures/public-key.v1");
const FRESH: &[u8] = include_bytes!("../../crates/bgv/tests/fixtures/fresh-ciphertext.v1");
const PRODUCT: &[u8] = include_bytes!("../../crates/bgv/tests/fixtures/ciphertext.v1");
const FLOODED: &[u8] = include_bytes!("../../crates/bgv/tests/fixtures/flooded.v1");

static STORED: LazyLock<(Context, SecretKey, Evaluator, Ciphertext)> = LazyLock::new(|| {
    let parameters = Parameters::from_bytes(PARAMETERS, Security::Insecure).unwrap();
    let context = Context::with_backend(parameters, upsu::ntt::Backend::Portable).unwrap();
    let secret = SecretKey::from_bytes(&context, SECRET).unwrap();
    let evaluator = Evaluator::new(PublicKey::from_bytes(&context, PUBLIC).unwrap());
    let fresh = Ciphertext::from_bytes(&context, FRESH).unwrap();
    (context, secret, evaluator, fresh)
});

libfuzzer_sys::fuzz_target!(
    init: upsu_fuzz::seed("bgv", [PARAMETERS, SECRET, PUBLIC, FRESH, PRODUCT, FLOODED]),
    |bytes: &[u8]| decode(bytes)
);

fn decode(bytes: &[u8]) {
    let (context, secret, evaluator, fresh) = &*STORED;
    if let Ok(parameters) = Parameters::from_bytes(bytes, Security::Insecure) {
        assert_eq!(parameters.to_bytes(), bytes);
    }
    if let Ok(key) = SecretKey::from_bytes(context, bytes) {
        assert_eq!(*key.to_bytes(), bytes);
        let _ = key.decrypt(fresh);
    }
    if let Ok(key) = PublicKey::from_bytes(context, bytes) {
        assert_eq!(key.to_bytes(), bytes);
        let evaluator = Evaluator::new(key);
        let _ = (evaluator.multiply(fresh, fresh), evaluator.rotate(fresh, 1));
    }
    if let Ok(ciphertext) = Ciphertext::from_bytes(context, bytes) {
        assert_eq!(ciphertext.to_bytes(), bytes);
        let _ = (secret.decrypt(&ciphertext), evaluator.multiply(&ciphertext, fresh));
    }
    let _ = Ciphertext::from_fresh_bytes(context, bytes, 1);
    if let Ok(flooded) = Flooded::from_bytes(context, bytes) {
        assert_eq!(flooded.to_bytes(), bytes);
        let _ = secret.decrypt_flooded(&flooded);
    }
}
