//! Rounded replies, and the packing of polynomials over `F_t^2` that goes with them.

use upsu_polyalg::{Sequence, naive};

use super::*;

/// The largest prime below `2^bits` that is 3 modulo 4.
fn gaussian_prime(bits: f64) -> u64 {
    upsu_ntt::primes_below(bits.exp2() as u64, 2).find(|t| t % 4 == 3).unwrap()
}

proptest! {
    #![proptest_config(seeded(64))]

    #[test]
    fn compact_replies_decrypt_or_are_refused(
        ring in any_ring(),
        backend in any_backend(),
        depth in 0..3usize,
        slack in 0.0..300.0,
        seed: u64,
    ) {
        let mut bench = Bench::new(&toy(ring, depth, slack), backend, &[], seed);
        let ((x, a), context) = (bench.fresh(), &bench.context);
        match bench.evaluator.flood_compact(&a, &mut bench.rng) {
            Ok(compact) => {
                let bytes = compact.to_bytes();
                prop_assert_eq!(Ok(bytes.len()), context.parameters().compact_len());
                let compact = Compact::from_bytes(context, &bytes).unwrap();
                let plaintext = bench.secret.decrypt_compact(&compact).unwrap();
                prop_assert_eq!(context.decode(&plaintext).unwrap().reveal(), x.reveal());
            }
            Err(error) => {
                prop_assert!(ring.characteristic() >> 50 != 0, "{}", error);
                prop_assert_eq!(Err(error), context.parameters().compact_len());
            }
        }
    }

    #[test]
    fn packed_products_wrap_around_by_a_root_of_minus_one(
        bits in 2.1..61.9,
        backend in any_backend(),
        lens in (0..=16usize, 0..=16usize),
        seed: u64,
    ) {
        let ring = Ring::new(32, gaussian_prime(bits), 2).unwrap();
        prop_assert_eq!(ring.coefficients(), Some(16));
        let mut bench = Bench::new(&toy(ring, 0, 80.0), backend, &[], seed);
        let (field, context) = (bench.field(), &bench.context);
        let [x, y] = [lens.0, lens.1].map(|len| field.random(len, &mut bench.rng));
        let mut product = |x: &Poly, y: &Poly| {
            let [x, y] = [x, y].map(|poly| context.encode_coefficients(poly).unwrap());
            let a = bench.secret.encrypt(&x, 0, &mut bench.rng).unwrap();
            let product = bench.secret.decrypt(&bench.evaluator.mul_plain(&a, &y).unwrap());
            context.decode_coefficients(&product.unwrap()).unwrap()
        };
        let i = product(&field.ones(1).shifted(8), &field.ones(1).shifted(8)).slice(0..1);
        prop_assert_eq!(field.add(&field.mul_each(&i, &i), &field.ones(1)).reveal(), field.zeros(1).reveal());
        let whole = naive::mul(&field, &x, &y);
        let wrapped = field.add(&whole.slice(0..16), &naive::mul(&field, &i, &whole.slice(16..32)));
        prop_assert_eq!(product(&x, &y).reveal(), wrapped.reveal());
    }
}

#[test]
fn only_two_kinds_of_field_pack_into_coefficients() {
    for (t, d, capacity) in [(17, 1, Some(64)), (7, 2, Some(32)), (17, 2, None), (7, 4, None)] {
        let ring = Ring::new(64, t, d).unwrap();
        let context = Context::new(toy(ring, 0, 0.0).validate().unwrap()).unwrap();
        assert_eq!(ring.coefficients(), capacity);
        let refusal = context.encode_coefficients(&context.field().zeros(65)).unwrap_err();
        match capacity {
            Some(capacity) => assert_eq!(refusal, Error::TooManyValues { given: 65, capacity }),
            None => assert!(matches!(refusal, Error::Shape(_))),
        }
    }
}

#[test]
fn compact_replies_of_real_sizes_keep_a_margin() {
    for (n, bits) in [(4096, 35.0), (8192, 35.5), (65536, 42.0), (8192, 47.3), (65536, 49.9)] {
        let mut spec = toy(Ring::new(n, gaussian_prime(bits), 2).unwrap(), 0, 50.0);
        spec.special_bits = 0.0;
        let mut bench = Bench::plain(&spec);
        let (x, context) = (bench.field().random(n / 2, &mut bench.rng), &bench.context);
        let a = bench.secret.encrypt(&context.encode_coefficients(&x).unwrap(), 0, &mut bench.rng);
        let compact = bench.evaluator.flood_compact(&a.unwrap(), &mut bench.rng).unwrap();
        let compact = Compact::from_bytes(context, &compact.to_bytes()).unwrap();
        let plaintext = bench.secret.decrypt_compact(&compact).unwrap();
        assert_eq!(context.decode_coefficients(&plaintext).unwrap().reveal(), x.reveal());
        let phase = bench.secret.compact_phase(&compact).unwrap();
        let widest = phase.iter().fold(0.0, |widest, x| x.abs().max(widest));
        assert!((0.25..0.45).contains(&widest), "{widest} of the modulus at dimension {n}");
        assert!(compact.to_bytes().len() < context.parameters().flooded_len());
    }
}

#[test]
fn compact_replies_are_checked_as_flooded_ones_are() {
    let spec = toy(Ring::new(64, 257, 1).unwrap(), 0, 0.0);
    let (mut bench, other) = (Bench::plain(&spec), Bench::new(&spec, Backend::Portable, &[], 9));
    let (_, a) = bench.fresh();
    let compact = bench.evaluator.flood_compact(&a, &mut bench.rng).unwrap();
    assert_eq!(other.secret.decrypt_compact(&compact).unwrap_err(), Error::OtherKey);
    assert_eq!(other.evaluator.flood_compact(&a, &mut bench.rng).unwrap_err(), Error::OtherKey);
    let noisy = bench.evaluator.mul_scalar(&bench.evaluator.mul_scalar(&a, 2).unwrap(), 2).unwrap();
    let refusal = bench.evaluator.flood_compact(&noisy, &mut bench.rng);
    assert!(matches!(refusal, Err(Error::TooNoisyToFlood { .. })));
    assert!(matches!(
        toy(spec.ring, 0, -55.0).validate().unwrap().compact_len(),
        Err(Error::NoCompactForm(_))
    ));
}
