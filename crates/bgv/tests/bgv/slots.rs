//! Values in slots, and moving them.

use upsu_polyalg::Sequence;

use super::*;

/// With room for the products by plaintexts that some rings need.
fn with_keys(ring: Ring, rotations: &[usize]) -> Bench {
    Bench::new(&toy(ring, 0, 80.0), Backend::selected().unwrap(), rotations, 1)
}

fn rotated(x: &Poly, by: isize) -> Poly {
    x.gather(x.len(), |s| Some((s as isize + by).rem_euclid(x.len() as isize) as usize))
}

#[test]
fn every_rotation_of_every_ring() {
    for ring in rings() {
        let amounts: Vec<_> = (0..=ring.slots()).collect();
        let mut bench = with_keys(ring, &amounts);
        let (x, a) = bench.fresh();
        for by in amounts {
            let before = bench.evaluator.counts();
            let result = bench.decrypt(&bench.evaluator.rotate(&a, by).unwrap());
            assert_eq!(result.reveal(), rotated(&x, by as isize).reveal(), "{ring:?} by {by}");
            let cheap = bench.evaluator.counts().scalar_products == before.scalar_products;
            assert_eq!(ring.rotation_is_cheap(by), cheap);
            let promised = ring.parts() == 1 && (by % 2 == 0 || ring.characteristic() % 4 == 3);
            assert!(cheap || !promised, "{ring:?} by {by}");
        }
    }
}

#[test]
fn signed_rotations_are_composed_from_the_keys_at_hand() {
    for ring in rings() {
        for keys in [vec![1], vec![ring.rotation(-3)], ring.power_of_two_rotations()] {
            let mut bench = with_keys(ring, &keys);
            let (x, a) = bench.fresh();
            for by in [-3, -1, 0, 6, 7, isize::MIN] {
                let result = bench.decrypt(&bench.evaluator.rotate_signed(&a, by).unwrap());
                assert_eq!(
                    result.reveal(),
                    rotated(&x, by).reveal(),
                    "{ring:?} by {by} from {keys:?}"
                );
            }
        }
    }
}

#[test]
fn a_level_that_is_larger_by_t_pays_for_a_costly_rotation() {
    for ring in rings().into_iter().chain([Ring::new(1024, 12289, 1).unwrap()]) {
        let (keys, mut spec) = (ring.power_of_two_rotations(), toy(ring, 3, 0.0));
        for level in [1, 3] {
            spec.level_bits[level - 1] += (ring.characteristic() as f64).log2();
        }
        let mut bench = Bench::new(&spec, Backend::selected().unwrap(), &keys, 1);
        let ((x, a), e) = (bench.fresh(), &bench.evaluator);
        let rotate =
            |a: &Ciphertext| e.switch_to(&e.rotate_signed(a, -3).unwrap(), a.level() - 1).unwrap();
        let moved = rotate(&a);
        let result = rotate(&e.multiply(&moved, &moved).unwrap());
        let expected = rotated(&bench.field().mul_each(&x, &x), -6);
        assert_eq!(
            bench.flood_and_decrypt(&result).unwrap().reveal(),
            expected.reveal(),
            "{ring:?}"
        );
    }
}

#[test]
fn a_composed_rotation_takes_the_fewest_steps_or_is_refused() {
    let ring = Ring::new(64, 257, 1).unwrap();
    let mut bench = with_keys(ring, &[2, 8, ring.rotation(-2)]);
    let ((_, a), evaluator) = (bench.fresh(), &bench.evaluator);
    for (by, steps) in [(0, 0), (8, 1), (6, 2), (14, 3), (-4, 2)] {
        let before = evaluator.counts().key_switches;
        evaluator.rotate_signed(&a, by).unwrap();
        assert_eq!(evaluator.counts().key_switches - before, steps, "by {by}");
    }
    assert!(matches!(evaluator.rotate(&a, 1), Err(Error::MissingKey(_))));
    assert!(matches!(evaluator.sum_slots(&a), Err(Error::MissingKey(_))));
}

#[test]
fn the_sum_of_all_slots_is_in_every_slot() {
    for ring in rings() {
        for keys in [vec![1], ring.power_of_two_rotations()] {
            let mut bench = with_keys(ring, &keys);
            let ((x, a), field) = (bench.fresh(), bench.field());
            let add = |sum, by| field.add(&sum, &rotated(&x, by as isize));
            let sum = (0..x.len()).fold(field.zeros(0), add);
            assert_eq!(
                bench.decrypt(&bench.evaluator.sum_slots(&a).unwrap()).reveal(),
                sum.reveal(),
                "{ring:?}"
            );
        }
    }
}

#[test]
fn signed_integers_keep_their_signs() {
    for (t, d) in [(257, 1), (127, 2)] {
        let (mut bench, half) = (with_keys(Ring::new(64, t, d).unwrap(), &[]), t as i64 / 2);
        let (context, evaluator) = (&bench.context, &bench.evaluator);
        let plaintext = context.encode_signed(&[-3, 0, 5, half, -half]).unwrap();
        assert_eq!(context.decode_signed(&plaintext).unwrap()[..6], [-3, 0, 5, half, -half, 0]);
        let a = bench.secret.encrypt(&plaintext, 0, &mut bench.rng).unwrap();
        let product = bench.secret.decrypt(&evaluator.mul_signed(&a, -7).unwrap()).unwrap();
        assert_eq!(context.decode_signed(&product).unwrap()[..3], [21, 0, -35]);
        for beyond in [half + 1, -half - 1, i64::MIN] {
            let refusal = context.encode_signed(&[0, beyond]).unwrap_err();
            assert_eq!(refusal, Error::SignedRange { largest: t / 2 });
        }
        if let Ok(theta) = context.field().poly([[0, 1]]) {
            let refusal = context.decode_signed(&context.encode(&theta).unwrap());
            assert_eq!(refusal, Err(Error::NotInField));
        }
    }
}

#[test]
fn repeated_values_fill_the_slots() {
    for ring in rings() {
        let mut bench = Bench::plain(&toy(ring, 0, 0.0));
        for len in (0..=bench.slots().ilog2()).map(|log| 1 << log) {
            let values = bench.random().slice(0..len);
            let decoded = bench.context.decode(&bench.context.encode_repeated(&values).unwrap());
            assert_eq!(
                decoded.unwrap().reveal(),
                values.gather(bench.slots(), |s| Some(s % len)).reveal()
            );
        }
    }
}

#[test]
fn projection_is_linear_and_reads_past_a_random_rest() {
    for ring in rings() {
        let mut bench = with_keys(ring, &[]);
        let ((x, a), y) = (bench.fresh(), bench.random());
        let (context, e) = (&bench.context, &bench.evaluator);
        let mask = context.encode_with_random_rest(&y, &mut bench.rng).unwrap();
        let masked = bench.secret.decrypt(&e.add_plain(&a, &mask).unwrap()).unwrap();
        assert_eq!(
            context.decode_projected(&masked).unwrap().reveal(),
            context.field().add(&x, &y).reveal()
        );
        let has_rest = ring.slots() * ring.degree() < ring.dimension();
        assert_eq!(context.decode(&masked).is_err(), has_rest, "{ring:?}");
    }
}

#[test]
fn a_plaintext_is_hidden_until_it_is_revealed() {
    let mut bench = with_keys(Ring::new(16, 97, 1).unwrap(), &[]);
    let constant = |c| bench.context.encode_repeated(&bench.field().poly([[c]]).unwrap()).unwrap();
    let (plaintext, other) = (constant(83), constant(84));
    assert!(!format!("{plaintext:?}").contains("83"));
    assert_eq!(format!("{:?}", plaintext.reveal()), format!("[83{}] mod 97", ", 0".repeat(15)));
    let a = bench.secret.encrypt(&plaintext, 0, &mut bench.rng).unwrap();
    assert_eq!(bench.secret.decrypt(&a).unwrap().reveal(), plaintext.reveal());
    assert_ne!(other.reveal(), plaintext.reveal());
}
