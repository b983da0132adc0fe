//! Secrets and errors from other distributions than the default ones.

use super::*;

const SPARSE: Distribution = Distribution::SparseTernary { weight: 64 };
const GAUSSIAN: Distribution = Distribution::Gaussian { hundredths: 319 };

#[test]
fn whatever_is_off_the_table_must_be_asked_for_as_unrated() {
    let ring = Ring::new(8192, 65537, 1).unwrap();
    let (secret, error) = (Distribution::DEFAULT_SECRET, Distribution::DEFAULT_ERROR);
    assert_eq!(ring.with_distributions(secret, error), Ok(ring));
    assert_eq!(Spec::new(ring, 1).validate().unwrap().security(), Security::Bits128);
    for (secret, error) in [(SPARSE, error), (GAUSSIAN, error), (secret, GAUSSIAN)] {
        let ring = ring.with_distributions(secret, error).unwrap();
        let (mut spec, refusal) = (Spec::new(ring, 1), Err(Error::Unrated { secret, error }));
        assert_eq!(spec.validate(), refusal);
        spec.security = Security::Unrated;
        let parameters = spec.validate().unwrap();
        assert_eq!(parameters.security(), Security::Unrated);
        for rated in [Security::Bits128, Security::Bits192, Security::Bits256] {
            assert_eq!(Parameters::from_bytes(&parameters.to_bytes(), rated), refusal);
            assert_eq!(Parameters::from_primes(ring, &parameters.to_primes(), rated), refusal);
        }
        spec.base_bits += 100.0;
        assert!(matches!(spec.validate(), Err(Error::Insecure { limit: 214, .. })));
        spec.security = Security::Insecure;
        assert_eq!(spec.validate().unwrap().security(), Security::Insecure);
    }
}

#[test]
fn distributions_are_read_from_text_and_checked() {
    let ring = Ring::new(64, 257, 1).unwrap();
    let read = |text: &str| ring.with_distributions(text.parse()?, text.parse()?).map(Ring::error);
    for text in ["ternary", "sparse:64", "binomial:21", "gaussian:3.19", "gaussian:64"] {
        assert_eq!(read(text).unwrap().to_string(), text);
    }
    let unknown = ["", "uniform", "sparse", "sparse:-1", "gaussian:3.191", "gaussian:NaN"];
    let out_of_range = ["sparse:0", "sparse:65", "binomial:0", "binomial:33", "gaussian:0.49"];
    for text in unknown.into_iter().chain(out_of_range).chain(["gaussian:70000"]) {
        assert!(matches!(read(text), Err(Error::Distribution { given, .. }) if given == text));
    }
}

/// Bounds that ignored the distributions would be too low for the wide ones, or far too high for
/// the narrow ones.
#[test]
fn the_bounds_follow_the_distributions() {
    let wide = Distribution::Gaussian { hundredths: 6400 };
    let narrow = Distribution::SparseTernary { weight: 32 };
    for (secret, error) in [(wide, wide), (narrow, wide), (wide, narrow), (narrow, GAUSSIAN)] {
        let ring = Ring::new(1024, 12289, 1).unwrap().with_distributions(secret, error).unwrap();
        let (mut bench, mut spec) = (Bench::plain(&toy(ring, 1, 0.0)), toy(ring, 1, 0.0));
        spec.special_bits = 0.0;
        let mut unswitched = Bench::plain(&spec);
        let tight = |bench: &Bench, c: &Ciphertext| {
            let slack = c.noise_bound() / bench.secret.measure_noise(c).unwrap();
            assert!((1.0..20.0).contains(&slack), "{secret}, {error}: a slack of {slack}");
        };
        let (_, public) = unswitched.fresh_public();
        tight(&unswitched, &public);
        let ((_, a), (_, b)) = (bench.fresh(), bench.fresh_public());
        for c in [&a, &b, &bench.evaluator.multiply(&a, &b).unwrap()] {
            tight(&bench, c);
        }
    }
}

proptest! {
    #![proptest_config(seeded(48))]

    #[test]
    fn default_sizes_keep_their_promise(ring in any_distributions(), depth in 1..6usize, public: bool, seed: u64) {
        let mut bench = Bench::new(&toy(ring, depth, 0.0), Backend::selected().unwrap(), &[], seed);
        let (mut x, mut a) = if public { bench.fresh_public() } else { bench.fresh() };
        for _ in 0..depth {
            (x, a) = (bench.field().mul_each(&x, &x), bench.evaluator.multiply(&a, &a).unwrap());
            prop_assert_eq!(bench.decrypt(&a).reveal(), x.reveal());
        }
        prop_assert_eq!(bench.flood_and_decrypt(&a).unwrap().reveal(), x.reveal());
        if let Ok(compact) = bench.evaluator.flood_compact(&a, &mut bench.rng) {
            let plaintext = bench.secret.decrypt_compact(&compact).unwrap();
            prop_assert_eq!(bench.context.decode(&plaintext).unwrap().reveal(), x.reveal());
        }
    }

    #[test]
    fn parameters_and_keys_keep_their_distributions_as_bytes(ring in any_distributions(), seed: u64) {
        let mut bench = Bench::new(&toy(ring, 0, 0.0), Backend::Portable, &[], seed);
        let (parameters, key) = (bench.context.parameters().clone(), bench.secret.to_bytes());
        let bytes = parameters.to_bytes();
        let at_40_bits = if ring.has_default_distributions() { 1 } else { 2 };
        prop_assert_eq!(bytes[4], if ring.statistical_security() == 40 { at_40_bits } else { 3 });
        prop_assert_eq!(Parameters::from_bytes(&bytes, Security::Insecure), Ok(parameters));
        let (x, a) = bench.fresh();
        bench.secret = SecretKey::from_bytes(&bench.context, &key).unwrap();
        prop_assert_eq!(bench.decrypt(&a).reveal(), x.reveal());
    }
}

#[test]
fn a_stored_key_must_keep_the_bounds_of_its_distribution() {
    let ring = Ring::new(128, 257, 1).unwrap();
    for secret in [SPARSE, GAUSSIAN] {
        let ring = ring.with_distributions(secret, GAUSSIAN).unwrap();
        let bench = Bench::plain(&toy(ring, 0, 0.0));
        let mut bytes = bench.secret.to_bytes();
        // Each coefficient is possible, but not all of them together.
        let one: &[u8] = if secret == SPARSE { &[2] } else { &[20, 0x80] };
        bytes.splice(22.., one.repeat(128));
        let refusal = SecretKey::from_bytes(&bench.context, &bytes).unwrap_err();
        assert_eq!(refusal, Error::Malformed("the key is too large for its distribution"));
    }
}
