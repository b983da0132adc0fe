//! Switching keys that serve the lower levels alone.

use super::*;

/// Three levels above level 0, whose keys have no special modulus but the levels above theirs and
/// `special_bits` more.
fn spec(ring: Ring, key_level: usize, special_bits: f64) -> Spec {
    let mut spec = toy(ring, 3, 60.0);
    (spec.key_level, spec.special_bits) = (Some(key_level), special_bits);
    spec
}

proptest! {
    #![proptest_config(seeded(48))]

    /// The first product is one level above the keys, so it is switched before it is relinearised.
    #[test]
    fn products_are_right_from_one_level_above_the_keys_down(
        ring in any_distributions(),
        backend in any_backend(),
        key_level in 0..3usize,
        special_bits in prop_oneof![Just(0.0), Just(40.0)],
        seed: u64,
    ) {
        let mut bench = Bench::new(&spec(ring, key_level, special_bits), backend, &[], seed);
        let public = PublicKey::from_bytes(&bench.context, &bench.evaluator.public_key().to_bytes());
        bench.evaluator = Evaluator::new(public.unwrap());
        let (mut x, a) = bench.fresh_public();
        let mut a = bench.evaluator.switch_to(&a, key_level + 1).unwrap();
        while a.level() > 0 {
            (x, a) = (bench.field().mul_each(&x, &x), bench.evaluator.multiply(&a, &a).unwrap());
            prop_assert_eq!(bench.decrypt(&a).reveal(), x.reveal());
        }
    }
}

#[test]
fn what_needs_a_key_above_its_level_is_refused() {
    let ring = Ring::new(64, 257, 1).unwrap();
    let mut bench = Bench::new(&spec(ring, 1, 0.0), Backend::Portable, &[1], 0);
    let (x, top) = bench.fresh();
    let e = &bench.evaluator;
    let [above, served] = [2, 1].map(|level| e.switch_to(&top, level).unwrap());
    let no_switch = Some(Error::MissingKey("switch keys at this level"));
    assert_eq!(e.rotate(&above, 1).err(), no_switch);
    assert_eq!(e.tensor(&above, &above).unwrap().relinearise().err(), no_switch);
    let no_product = Some(Error::MissingKey("multiply ciphertexts at this level"));
    assert_eq!(e.multiply(&top, &top).err(), no_product);
    let rotated = x.gather(64, |slot| Some((slot + 1) % 64));
    assert_eq!(bench.decrypt(&e.rotate(&served, 1).unwrap()).reveal(), rotated.reveal());
    assert!(matches!(spec(ring, 4, 0.0).validate(), Err(Error::Chain(_))));
}

#[test]
fn the_keys_are_smaller_and_the_table_counts_all_their_primes() {
    let mut spec = Spec::new(Ring::new(8192, 65537, 1).unwrap(), 2);
    (spec.base_bits, spec.level_bits) = (110.0, vec![45.0, 45.0]);
    assert!(matches!(spec.validate(), Err(Error::Insecure { limit: 214, .. })));

    (spec.key_level, spec.special_bits, spec.digit_bits) = (Some(1), 0.0, 90.0);
    let parameters = spec.validate().unwrap();
    assert_eq!((parameters.digit_count(2), parameters.modulus_bits().round()), (2, 200.0));
    let again = Parameters::from_primes(spec.ring, &parameters.to_primes(), Security::Bits128);
    assert_eq!(again.as_ref(), Ok(&parameters));
    let key = Bench::plain(&spec).evaluator.public_key().to_bytes();
    assert_eq!(key.len(), parameters.public_key_len(2, &[]));

    spec.special_bits = 20.0;
    assert!(matches!(spec.validate(), Err(Error::Insecure { limit: 214, .. })));
}
