//! BGV's parameters, keys and ciphertexts. What decodes must encode to the same bytes, and be usable.

#![no_main]

use std::sync::LazyLock;

use upsu::SecretRng;
use upsu::bgv::{
    Ciphertext, Compact, Context, Distribution, Error, Evaluator, Flooded, Parameters, PublicKey,
    SecretKey, Security, Windowed,
};

const PARAMETERS: &[u8] = include_bytes!("../../crates/bgv/tests/fixtures/parameters.v1");
const SECRET: &[u8] = include_bytes!("../../crates/bgv/tests/fixtures/secret-key.v1");
const PUBLIC: &[u8] = include_bytes!("../../crates/bgv/tests/fixtures/public-key.v1");
const FRESH: &[u8] = include_bytes!("../../crates/bgv/tests/fixtures/fresh-ciphertext.v1");
const PRODUCT: &[u8] = include_bytes!("../../crates/bgv/tests/fixtures/ciphertext.v1");
const FLOODED: &[u8] = include_bytes!("../../crates/bgv/tests/fixtures/flooded.v1");
const COMPACT: &[u8] = include_bytes!("../../crates/bgv/tests/fixtures/compact.v1");
const UNRATED: &[u8] = include_bytes!("../../crates/bgv/tests/fixtures/parameters.v2");
const GAUSSIAN: &[u8] = include_bytes!("../../crates/bgv/tests/fixtures/secret-key.v2");
/// Parameters with keys for level 0 alone, and under them a secret key, an evaluation key, an unbiased
/// ciphertext and a windowed one.
const FRUGAL: [&[u8]; 5] = [
    include_bytes!("../../crates/bgv/tests/fixtures/windows/parameters.v4"),
    include_bytes!("../../crates/bgv/tests/fixtures/windows/secret-key.v1"),
    include_bytes!("../../crates/bgv/tests/fixtures/windows/evaluation-key.v1"),
    include_bytes!("../../crates/bgv/tests/fixtures/windows/unbiased-ciphertext.v1"),
    include_bytes!("../../crates/bgv/tests/fixtures/windows/windowed.v1"),
];

static STORED: LazyLock<(Context, SecretKey, Evaluator, Ciphertext)> = LazyLock::new(|| {
    let parameters = Parameters::from_bytes(PARAMETERS, Security::Insecure).unwrap();
    let context = Context::with_backend(parameters, upsu::ntt::Backend::Portable).unwrap();
    let secret = SecretKey::from_bytes(&context, SECRET).unwrap();
    let evaluator = Evaluator::new(PublicKey::from_bytes(&context, PUBLIC).unwrap());
    let fresh = Ciphertext::from_bytes(&context, FRESH).unwrap();
    (context, secret, evaluator, fresh)
});

static UNRATED_CONTEXT: LazyLock<Context> = LazyLock::new(|| {
    let parameters = Parameters::from_bytes(UNRATED, Security::Insecure).unwrap();
    Context::with_backend(parameters, upsu::ntt::Backend::Portable).unwrap()
});

static FRUGAL_KEY: LazyLock<(Context, SecretKey)> = LazyLock::new(|| {
    let parameters = Parameters::from_bytes(FRUGAL[0], Security::Insecure).unwrap();
    let context = Context::with_backend(parameters, upsu::ntt::Backend::Portable).unwrap();
    let secret = SecretKey::from_bytes(&context, FRUGAL[1]).unwrap();
    (context, secret)
});

/// Parameters of larger rings are only decoded, to keep the runs short.
const LARGEST_USED_RING: usize = 128;

const OBJECTS: [&[u8]; 9] =
    [PARAMETERS, SECRET, PUBLIC, FRESH, PRODUCT, FLOODED, COMPACT, UNRATED, GAUSSIAN];
const DISTRIBUTIONS: [&[u8]; 4] = [b"ternary", b"sparse:8", b"binomial:21", b"gaussian:3.19"];

libfuzzer_sys::fuzz_target!(
    init: upsu_fuzz::seed("bgv", OBJECTS.iter().chain(&FRUGAL).chain(&DISTRIBUTIONS)),
    |bytes: &[u8]| decode(bytes)
);

fn decode(bytes: &[u8]) {
    let (context, secret, evaluator, fresh) = &*STORED;
    if let Ok(parameters) = Parameters::from_bytes(bytes, Security::Insecure) {
        assert_eq!(parameters.to_bytes(), bytes);
        let _ = parameters.compact_len();
        let (ring, chain) = (parameters.ring(), parameters.to_primes());
        assert_eq!(Parameters::from_primes(ring, &chain, Security::Insecure).unwrap(), parameters);
        if ring.dimension() <= LARGEST_USED_RING {
            let _ = reply_under(parameters);
        }
    }
    if let Ok(Ok(distribution)) = str::from_utf8(bytes).map(str::parse::<Distribution>) {
        assert_eq!(distribution.to_string().parse(), Ok(distribution));
        let _ = context.parameters().ring().with_distributions(distribution, distribution);
    }
    if let Ok(key) = SecretKey::from_bytes(context, bytes) {
        assert_eq!(*key.to_bytes(), bytes);
        let _ = key.decrypt(fresh);
    }
    if let Ok(key) = SecretKey::from_bytes(&UNRATED_CONTEXT, bytes) {
        assert_eq!(*key.to_bytes(), bytes);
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
    if let Ok(compact) = Compact::from_bytes(context, bytes) {
        assert_eq!(compact.to_bytes(), bytes);
        let _ = secret.decrypt_compact(&compact);
    }
    let _ = (window_from(bytes, FRUGAL[3]), window_from(FRUGAL[2], bytes));
    let (context, secret) = &*FRUGAL_KEY;
    if let Ok(windowed) = Windowed::from_bytes(context, bytes) {
        assert_eq!(windowed.to_bytes(), bytes);
        assert_eq!(context.parameters().windowed_len(windowed.window()), Ok(bytes.len()));
        let _ = secret.decrypt_window(&windowed);
    }
}

/// Squares a ciphertext and floods a window of that, with the ciphertext in place of a public key.
fn window_from(key: &[u8], ciphertext: &[u8]) -> Result<Windowed, Error> {
    let context = &FRUGAL_KEY.0;
    let (public, a) =
        (PublicKey::from_bytes(context, key)?, Ciphertext::from_bytes(context, ciphertext)?);
    assert_eq!((&public.to_bytes()[..], &a.to_bytes()[..]), (key, ciphertext));
    let evaluator = Evaluator::new(public);
    evaluator.adopt_zero(&a)?;
    let square = evaluator.multiply(&a, &a)?;
    evaluator.flood_window(&square, &[0..1, 2..4], &mut SecretRng::insecure_from_seed(1))
}

/// The parameters fix the layout of a secret key and the widths of a compact reply. They may be too
/// small for a step, but whatever is made under them must come back from its bytes.
fn reply_under(parameters: Parameters) -> Result<(), Error> {
    let (level, rng) = (parameters.depth(), &mut SecretRng::insecure_from_seed(1));
    let context = Context::with_backend(parameters, upsu::ntt::Backend::Portable)?;
    let secret = SecretKey::generate(&context, rng);
    let stored = SecretKey::from_bytes(&context, &secret.to_bytes()).unwrap();
    let evaluator = Evaluator::new(secret.public_key(level, &[], rng)?);
    let plaintext = context.encode_signed(&[-1])?;
    let ciphertext = evaluator.public_key().encrypt(&plaintext, rng)?;
    assert_eq!(stored.decrypt(&ciphertext).unwrap().reveal(), plaintext.reveal());

    let bytes = evaluator.flood_compact(&ciphertext, rng)?.to_bytes();
    assert_eq!(Ok(bytes.len()), context.parameters().compact_len());
    let compact = Compact::from_bytes(&context, &bytes).unwrap();
    assert_eq!(stored.decrypt_compact(&compact).unwrap().reveal(), plaintext.reveal());
    Ok(())
}
