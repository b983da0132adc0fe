//! Each operation, and random circuits of them.

use upsu_polyalg::{Sequence, naive};

use super::*;

fn broadcast(values: &Poly, index: usize, len: usize) -> Poly {
    values.gather(len, |_| Some(index))
}

proptest! {
    #![proptest_config(seeded(160))]

    #[test]
    fn random_circuits_are_right_or_refused(
        ring in any_distributions(),
        backend in any_backend(),
        public: bool,
        digit_bits in 0.0..90.0,
        gates in prop::collection::vec((0..11u8, any::<prop::sample::Index>(), any::<prop::sample::Index>()), 1..25),
        by in 0..70usize,
        seed: u64,
    ) {
        let mut spec = toy(ring, 4, 6.0);
        spec.digit_bits = digit_bits;
        let mut bench = Bench::new(&spec, backend, &[by], seed);
        let (field, slots) = (bench.field(), bench.slots());
        let mut wires = vec![if public { bench.fresh_public() } else { bench.fresh() }];
        for (gate, left, right) in gates {
            let clear = bench.random();
            let plaintext = bench.context.encode(&clear).unwrap();
            let ((x, a), (y, b), e) = (left.get(&wires), right.get(&wires), &bench.evaluator);
            let scalar = field.poly(vec![[seed % ring.characteristic()]; slots]).unwrap();
            let (expected, result) = match gate {
                0 => (field.add(x, y), e.add(a, b)),
                1 => (field.sub(x, y), e.sub(a, b)),
                2 | 3 => (field.mul_each(x, y), e.multiply(a, b)),
                4 => (field.add(x, &clear), e.add_plain(a, &plaintext)),
                5 => (field.mul_each(x, &clear), e.mul_plain(a, &plaintext)),
                6 => (field.mul_each(x, &scalar), e.mul_scalar(a, seed)),
                7 => (x.gather(slots, |s| Some((s + by) % slots)), e.rotate(a, by)),
                8 => (x.clone(), e.switch_to(a, right.index(a.level() + 1))),
                9 => (field.mul_each(x, y), e.tensor(a, b).and_then(|c| c.relinearise()?.switch_down())),
                _ => (clear, e.public_key().encrypt(&plaintext, &mut bench.rng)),
            };
            match result {
                Ok(ciphertext) => {
                    prop_assert_eq!(bench.decrypt(&ciphertext).reveal(), expected.reveal(), "gate {}", gate);
                    wires.push((expected, ciphertext));
                }
                Err(error) => prop_assert!(matches!(error, Error::NoiseOverflow { .. } | Error::NoLevelLeft), "{}", error),
            }
        }
        prop_assert!(wires.len() > 1, "the first gate always fits");
        for (expected, ciphertext) in wires {
            match bench.flood_and_decrypt(&ciphertext) {
                Ok(values) => prop_assert_eq!(values.reveal(), expected.reveal()),
                Err(error) => prop_assert!(matches!(error, Error::TooNoisyToFlood { .. } | Error::NoiseOverflow { .. }), "{}", error),
            }
        }
    }

    #[test]
    fn combinations_match_their_sums(
        ring in any_ring(),
        backend in any_backend(),
        rows in 1..7usize,
        columns in 1..7usize,
        log_lanes in 0..3u32,
        seed: u64,
    ) {
        let mut bench = Bench::new(&toy(ring, 1, 80.0), backend, &[], seed);
        let (field, slots, lanes) = (bench.field(), bench.slots(), ring.max_lanes().min(1 << log_lanes));
        let (xs, giants): (Vec<_>, Vec<_>) = (0..rows).map(|_| bench.fresh()).unzip();
        let (ys, babies): (Vec<_>, Vec<_>) = (0..columns).map(|_| bench.fresh()).unzip();
        let scalars: Vec<_> = (0..lanes).map(|_| field.random(rows * columns, &mut bench.rng)).collect();
        let row = |i: usize, lanes: usize| (0..columns).fold(field.zeros(slots), |sum, j| {
            let scalar = field.concat(&scalars).gather(slots, |s| Some((s % lanes * rows + i) * columns + j));
            field.add(&sum, &field.mul_each(&scalar, &ys[j]))
        });

        let combinations = bench.evaluator.linear_combinations(&babies, &scalars[0]).unwrap();
        let decrypted: Vec<_> = combinations.iter().map(|c| bench.decrypt(c).reveal()).collect();
        prop_assert_eq!(decrypted, (0..rows).map(|i| row(i, 1).reveal()).collect::<Vec<_>>());

        let parts = bench.evaluator.bilinear_form(&giants, &scalars, &babies).unwrap();
        let second: Vec<_> = scalars.iter().map(|lane| field.concat(&[field.zeros(lane.len()), lane.clone()])).collect();
        let both = bench.evaluator.bilinear_form(&giants, &second, &babies).unwrap();
        let expected = vec![field.zeros(slots); parts.len()].into_iter().chain(parts.iter().map(|c| bench.decrypt(c)));
        let decrypted: Vec<_> = both.iter().map(|c| bench.decrypt(c).reveal()).collect();
        prop_assert_eq!(decrypted, expected.map(|x| x.reveal()).collect::<Vec<_>>());
        let total = parts.iter().enumerate().fold(field.zeros(slots), |sum, (k, part)| {
            let mut theta_power = field.zeros(1);
            theta_power.plane_mut(k)[0] = 1;
            field.add(&sum, &field.mul_each(&bench.decrypt(part), &broadcast(&theta_power, 0, slots)))
        });
        let expected = (0..rows).fold(field.zeros(slots), |sum, i| field.add(&sum, &field.mul_each(&xs[i], &row(i, lanes))));
        prop_assert_eq!(total.reveal(), expected.reveal());
    }
}

#[test]
fn each_step_of_a_product_decrypts_and_keeps_its_bound() {
    for ring in rings() {
        let mut bench = Bench::plain(&toy(ring, 2, 0.0));
        let ((x, a), (y, b)) = (bench.fresh(), bench.fresh_public());
        let (e, secret, context) = (&bench.evaluator, &bench.secret, &bench.context);
        // Below the top, where the factor is not 1.
        let tensor = e.tensor(&e.switch_to(&a, 1).unwrap(), &b).unwrap();
        let (linear, expected) = (tensor.relinearise().unwrap(), context.field().mul_each(&x, &y));
        for plaintext in [secret.decrypt_product(&tensor), secret.decrypt_product(&linear)] {
            assert_eq!(context.decode(&plaintext.unwrap()).unwrap().reveal(), expected.reveal());
        }
        assert!(secret.measure_product_noise(&tensor).unwrap() <= tensor.noise_bound());
        assert!(secret.measure_product_noise(&linear).unwrap() <= linear.noise_bound());
        let product = linear.switch_down().unwrap();
        assert_eq!(bench.decrypt(&product).reveal(), expected.reveal());
        assert_eq!([tensor.level(), linear.level(), product.level()], [1, 1, 0]);
        assert_eq!((e.counts().ciphertext_products, e.counts().key_switches), (1, 1));
        assert_eq!(e.tensor(&product, &a).unwrap_err(), Error::NoLevelLeft);
    }
}

#[test]
fn a_ciphertexts_polynomials_hold_its_plaintext() {
    let bench = Bench::plain(&toy(Ring::new(64, 257, 1).unwrap(), 1, 0.0));
    let unit = bench.evaluator.unit(0).unwrap();
    let [c0, c1] = unit.polynomials().clone().map(|c| c.into_coefficients().into_integers());
    let factor = bench.context.plaintext_factor(0).unwrap();
    assert_eq!(c0.to_f64()[..2], [bench.field().characteristic().center(factor) as f64, 0.0]);
    assert_eq!(c1.to_f64(), [0.0; 64]);
    assert_eq!(bench.context.plaintext_factor(2), Err(Error::Level { level: 2, highest: 1 }));
}

#[test]
fn packed_coefficients_multiply_as_polynomials() {
    let mut bench = Bench::plain(&toy(Ring::new(64, 1009, 1).unwrap(), 1, 0.0));
    let polys = [30, 35].map(|len| bench.field().random(len, &mut bench.rng));
    let [a, b] = polys.each_ref().map(|poly| {
        let plaintext = bench.context.encode_coefficients(poly).unwrap();
        bench.secret.encrypt(&plaintext, 1, &mut bench.rng).unwrap()
    });
    let product = bench.secret.decrypt(&bench.evaluator.multiply(&a, &b).unwrap()).unwrap();
    let expected = naive::mul(&bench.field(), &polys[0], &polys[1]);
    assert_eq!(bench.context.decode_coefficients(&product).unwrap().reveal(), expected.reveal());
    assert_eq!(bench.context.decode(&product).map(|x| x.reveal()), Err(Error::NotInField));
}

#[test]
fn the_papers_field_squares_to_the_end_of_a_secure_chain() {
    let ring = Ring::new(32768, 6143, 32).unwrap();
    assert_eq!(ring.slots(), 1024);
    let mut bench = Bench::plain(&Spec::new(ring, 10));
    let (mut x, mut a) = bench.fresh();
    for _ in 0..10 {
        (x, a) = (bench.field().mul_each(&x, &x), bench.evaluator.multiply(&a, &a).unwrap());
        assert_eq!(bench.decrypt(&a).reveal(), x.reveal());
    }
    let slack = a.noise_bound() / bench.secret.measure_noise(&a).unwrap();
    assert!(slack < 16.0, "the bound is {slack} times the noise");
}
