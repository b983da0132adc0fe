//! Kinds of fault that users have met in other libraries.

use upsu_polyalg::Sequence;

use super::*;

fn small(depth: usize) -> Bench {
    Bench::plain(&toy(Ring::new(64, 257, 1).unwrap(), depth, 0.0))
}

#[test]
fn one_product_too_many_is_an_error() {
    for depth in 0..5 {
        let mut bench = small(depth);
        let (mut x, mut a) = bench.fresh();
        for _ in 0..depth {
            (x, a) = (bench.field().mul_each(&x, &x), bench.evaluator.multiply(&a, &a).unwrap());
        }
        assert_eq!(bench.decrypt(&a).reveal(), x.reveal());
        assert_eq!(bench.evaluator.multiply(&a, &a).unwrap_err(), Error::NoLevelLeft);
    }
}

#[test]
fn inputs_under_the_public_key_go_as_deep_as_those_under_the_secret_key() {
    let secure =
        [(8192, 1), (16384, 6)].map(|(n, depth)| Spec::new(Ring::new(n, 65537, 1).unwrap(), depth));
    let toys = (1..=12).map(|depth| toy(Ring::new(256, 7681, 1).unwrap(), depth, 0.0));
    let depth_zero = toy(Ring::new(256, 7681, 1).unwrap(), 0, 1.0);
    for spec in toys.chain(secure).chain([depth_zero]) {
        let (mut bench, depth) = (Bench::plain(&spec), spec.level_bits.len());
        let (mut x, mut a) = bench.fresh_public();
        for _ in 0..depth {
            (x, a) = (bench.field().mul_each(&x, &x), bench.evaluator.multiply(&a, &a).unwrap());
            assert!(a.noise_bound() < 1.2 * spec.ring.noise().rounding(), "the bound has grown");
        }
        assert_eq!(bench.decrypt(&a).reveal(), x.reveal());
        assert_eq!(bench.flood_and_decrypt(&a).unwrap().reveal(), x.reveal());
    }
}

#[test]
fn a_public_key_encrypts_at_each_level_whatever_its_digits() {
    for (digit_bits, special_bits) in [(0.0, 60.0), (120.0, 140.0), (500.0, 300.0), (50.0, 20.0)] {
        let mut spec = toy(Ring::new(64, 257, 1).unwrap(), 3, 0.0);
        (spec.digit_bits, spec.special_bits) = (digit_bits, special_bits);
        let mut bench = Bench::plain(&spec);
        for level in 0..=3 {
            let key = bench.secret.public_key(level, &[], &mut bench.rng).unwrap();
            bench.evaluator = Evaluator::new(key);
            let (x, a) = bench.fresh_public();
            assert_eq!(bench.decrypt(&a).reveal(), x.reveal());
            assert!(a.level() == level && a.noise_bound() <= spec.ring.noise().public_fresh());
        }
    }
}

#[test]
fn doubling_is_right_until_it_is_refused() {
    let mut bench = small(8);
    let (mut x, mut a) = bench.fresh();
    let mut doublings = 0;
    let error = loop {
        match bench.evaluator.add(&a, &a) {
            Ok(sum) => (x, a, doublings) = (bench.field().add(&x, &x), sum, doublings + 1),
            Err(error) => break error,
        }
        assert_eq!(bench.decrypt(&a).reveal(), x.reveal());
    };
    assert!(doublings > 200 && matches!(error, Error::NoiseOverflow { .. }));
}

#[test]
fn a_sum_of_a_million_terms_counts_them_all() {
    let mut bench = Bench::plain(&toy(Ring::new(16, 97, 1).unwrap(), 0, -20.0));
    let (x, a) = bench.fresh();
    let sum = (1..1 << 20).fold(a.clone(), |sum, _| bench.evaluator.add(&sum, &a).unwrap());
    let count = bench.field().poly(vec![[(1 << 20) % 97]; 16]).unwrap();
    assert_eq!(bench.decrypt(&sum).reveal(), bench.field().mul_each(&x, &count).reveal());
}

#[test]
fn levels_and_factors_are_reconciled() {
    let mut bench = small(4);
    let ((x, a), (y, b), field) = (bench.fresh(), bench.fresh(), bench.field());
    let product = bench.evaluator.multiply(&a, &a).unwrap();
    for level in 0..4 {
        let sum =
            bench.evaluator.add(&b, &bench.evaluator.switch_to(&product, level).unwrap()).unwrap();
        assert_eq!(bench.decrypt(&sum).reveal(), field.add(&y, &field.mul_each(&x, &x)).reveal());
    }
    let upwards = bench.evaluator.switch_to(&product, 4);
    assert_eq!(upwards.unwrap_err(), Error::Level { level: 4, highest: 3 });
}

#[test]
fn flooded_zeros_look_like_any_flooded_ciphertext() {
    let mut bench = Bench::plain(&toy(Ring::new(4096, 40961, 1).unwrap(), 0, 10.0));
    let (_, c) = bench.fresh();
    let e = &bench.evaluator;
    let looks = [c.clone(), e.sub(&c, &c).unwrap(), e.mul_scalar(&c, 0).unwrap()].map(|c| {
        let flooded = e.flood(&c, &mut bench.rng).unwrap();
        let (phase, bytes) = (bench.secret.flooded_phase(&flooded).unwrap(), flooded.to_bytes());
        let spread = (phase.iter().map(|x| x * x).sum::<f64>() / 4096.0).sqrt();
        let c1 = &bytes[bytes.len() / 2 + 22..];
        let ones = c1.iter().map(|byte| byte.count_ones()).sum::<u32>();
        (bytes.len(), bytes[..22].to_vec(), spread, f64::from(ones) / (8 * c1.len()) as f64)
    });
    let modulus = bench.context.parameters().primes(0)[0] as f64;
    for (len, header, spread, density) in &looks {
        assert_eq!((len, header), (&looks[0].0, &looks[0].1));
        assert!((spread / looks[0].2 - 1.0).abs() < 0.05 && *spread > modulus / 16.0);
        assert!((density - looks[0].3).abs() < 0.01 && *density > 0.4);
    }
}

#[test]
fn noise_beyond_the_flood_is_refused() {
    let mut bench = small(0);
    let (_, mut a) = bench.fresh();
    while a.noise_bound() <= bench.context.parameters().flood_capacity() {
        assert!(bench.evaluator.flood(&a, &mut bench.rng).is_ok());
        a = bench.evaluator.add(&a, &a).unwrap();
    }
    assert!(matches!(
        bench.evaluator.flood(&a, &mut bench.rng),
        Err(Error::TooNoisyToFlood { .. })
    ));
}

#[test]
fn foreign_operands_are_refused() {
    let mut bench = small(1);
    let spec = toy(Ring::new(64, 257, 1).unwrap(), 1, 0.0);
    let (_, own) = bench.fresh();
    for (mut other, error) in [
        (Bench::new(&spec, Backend::Portable, &[], 9), Error::OtherKey),
        (small(2), Error::OtherParameters),
        (Bench::plain(&toy(Ring::new(128, 257, 1).unwrap(), 1, 0.0)), Error::OtherParameters),
    ] {
        let ((x, foreign), e) = (other.fresh(), &bench.evaluator);
        let plaintext = bench.context.encode(&x.slice(0..1)).unwrap();
        for result in [
            e.add(&own, &foreign),
            e.multiply(&foreign, &own),
            e.negate(&foreign),
            e.add_plain(&foreign, &plaintext),
            e.mul_plain(&foreign, &plaintext),
            e.rotate(&foreign, 0),
            e.sum_slots(&foreign),
            e.switch_to(&foreign, 0),
        ] {
            assert_eq!(result.unwrap_err(), error);
        }
        assert_eq!(e.flood(&foreign, &mut bench.rng).unwrap_err(), error);
        assert_eq!(bench.secret.decrypt(&foreign).unwrap_err(), error);
    }
    assert!(matches!(bench.evaluator.rotate(&own, 2), Err(Error::MissingKey(_))));
}

#[test]
fn too_large_a_modulus_must_be_asked_for_as_insecure() {
    for n in (4..=17).map(|log| 1 << log) {
        let mut spec = Spec::new(Ring::new(n, 3, 1).unwrap(), 0);
        (spec.base_bits, spec.special_bits) = (30.0, 0.0);
        let room = f64::from(max_modulus_bits(n)) - 30.0;
        spec.level_bits = vec![room.max(1.0) - 0.5];
        assert_eq!(spec.validate().is_ok(), n >= 2048);
        spec.special_bits = 1.0;
        assert!(matches!(spec.validate(), Err(Error::Insecure { .. })), "special primes count");
        spec.security = Security::Insecure;
        let bytes = spec.validate().unwrap().to_bytes();
        assert!(matches!(
            Parameters::from_bytes(&bytes, Security::Bits128),
            Err(Error::Insecure { .. })
        ));
    }
}

#[test]
fn impossible_parameters_are_refused() {
    assert_eq!(Ring::new(100, 257, 1), Err(Error::RingDimension(100)));
    assert_eq!(Ring::new(64, 2, 1), Err(Error::PlaintextModulus(2)));
    assert_eq!(Ring::new(64, 255, 1), Err(Error::PlaintextModulus(255)));
    assert!(matches!(Ring::new(16384, 6143, 32), Err(Error::FieldDegree { slot_degree: 16, .. })));
    for bits in [f64::NAN, f64::INFINITY, -1.0, 0.0, 1e9] {
        let mut spec = toy(Ring::new(64, 257, 1).unwrap(), 1, 0.0);
        spec.level_bits[0] = bits;
        assert!(matches!(spec.validate(), Err(Error::Chain(_))), "{bits}");
    }
}

#[test]
fn half_the_slots_one_more_and_all_are_right_in_every_slot() {
    let mut bench = small(1);
    for used in [32, 33, 64] {
        let x = bench.random().slice(0..used);
        let a = bench.encrypt(&x);
        let square = bench.decrypt(&bench.evaluator.multiply(&a, &a).unwrap());
        assert_eq!(square.reveal(), bench.field().mul_each(&x, &x).slice(0..64).reveal());
    }
    let too_many = bench.context.encode(&bench.field().zeros(65));
    assert_eq!(too_many.unwrap_err(), Error::TooManyValues { given: 65, capacity: 64 });
    let other_field = Field::new(1009, 1).unwrap().poly([[1000]]).unwrap();
    assert_eq!(bench.context.encode(&other_field).unwrap_err(), Error::NotInField);
}
