//! What an experiment does by hand, on the public API alone.

use upsu_ntt::RnsPoly;
use upsu_polyalg::Sequence;

use super::*;

const N: usize = 64;
/// Its slots fill only a subring of dimension 16, so a plaintext holds more than they do.
const T: u64 = 17;

fn bench(depth: usize) -> Bench {
    Bench::plain(&toy(Ring::new(N, T, 1).unwrap(), depth, 10.0))
}

/// `m(X^g)` modulo `X^N + 1`, term by term.
fn substituted(m: &Poly, g: usize) -> Vec<u64> {
    let mut image = vec![0; N];
    for (i, &c) in m.plane(0).iter().enumerate() {
        let power = i * g % (2 * N);
        image[power % N] = if power < N { c } else { (T - c) % T };
    }
    image
}

#[test]
fn a_chosen_automorphism_substitutes_a_power_of_x() {
    let Bench { context, secret, evaluator, mut rng } = bench(0);
    let m = context.field().random(N, &mut rng);
    let a = secret.encrypt(&context.encode_coefficients(&m).unwrap(), 0, &mut rng).unwrap();
    assert_eq!(
        evaluator.automorphism(&a, 3).unwrap_err(),
        Error::MissingKey("apply this automorphism")
    );

    let mut public = evaluator.public_key().clone();
    secret.add_automorphism_keys(&mut public, &[1, 3, 4 * N - 1], &mut rng).unwrap();
    let evaluator = Evaluator::new(PublicKey::from_bytes(&context, &public.to_bytes()).unwrap());
    // 3 and -1 generate all odd numbers modulo 2N.
    for g in (1..4 * N).step_by(2) {
        let image = evaluator.automorphism(&a, g).unwrap();
        assert!(secret.measure_noise(&image).unwrap() <= image.noise_bound());
        let image = context.decode_coefficients(&secret.decrypt(&image).unwrap()).unwrap();
        assert_eq!((image.len(), image.plane(0)), (N, &substituted(&m, g)[..]), "X^{g}");
    }
    assert_eq!(evaluator.automorphism(&a, 6).unwrap_err(), Error::EvenExponent(6));
}

#[test]
fn keys_for_automorphisms_are_refused_with_a_cause() {
    let Bench { secret, evaluator, mut rng, .. } = bench(0);
    let mut public = evaluator.public_key().clone();
    let even = secret.add_automorphism_keys(&mut public, &[3, 2], &mut rng);
    assert_eq!(even, Err(Error::EvenExponent(2)));
    let other = SecretKey::generate(evaluator.context(), &mut rng);
    assert_eq!(other.add_automorphism_keys(&mut public, &[3], &mut rng), Err(Error::OtherKey));

    let mut spec = toy(Ring::new(N, T, 1).unwrap(), 0, 0.0);
    spec.special_bits = 0.0;
    let Bench { secret, evaluator, .. } = Bench::plain(&spec);
    let refusal = secret.add_automorphism_keys(&mut evaluator.public_key().clone(), &[3], &mut rng);
    assert!(matches!(refusal, Err(Error::Chain(_))));
}

#[test]
fn the_phase_by_hand_is_the_plaintext_times_the_levels_factor() {
    let Bench { context, secret, mut rng, .. } = bench(1);
    let (m, t) = (context.field().random(N, &mut rng), context.field().characteristic());
    for level in [0, 1] {
        let a = secret.encrypt(&context.encode_coefficients(&m).unwrap(), level, &mut rng).unwrap();
        let [c0, c1] = a.polynomials();
        let mut phase = RnsPoly::from_signed(c1.basis(), secret.reveal());
        phase.mul(c1);
        phase.add(c0);
        let (mut decrypted, factor) = ([0; N], context.plaintext_factor(level).unwrap());
        phase.into_coefficients().into_integers().reduce_into(t, t.inverse(factor), &mut decrypted);
        assert_eq!(decrypted, m.plane(0));
    }
}

#[test]
fn a_ciphertext_made_from_two_polynomials_is_like_any_other() {
    let Bench { context, secret, evaluator, mut rng } = bench(1);
    // (5 - a s, a) has the phase 5, and the factor of the top level is 1.
    let basis = context.basis_of_level(1).unwrap();
    let a = RnsPoly::from_signed(&basis, &[i64::MAX, 1234567]);
    let mut c0 = RnsPoly::from_signed(&basis, &[5]);
    c0.sub(&RnsPoly::sum_of_products(
        &basis,
        &[(&a, &RnsPoly::from_signed(&basis, secret.reveal()))],
    ));
    let five = Ciphertext::from_polynomials(evaluator.public_key(), [c0, a], 5.0).unwrap();
    assert_eq!((five.level(), five.noise_bound()), (1, 5.0));
    let square = evaluator.flood(&evaluator.multiply(&five, &five).unwrap(), &mut rng).unwrap();
    assert_eq!(context.decode(&secret.decrypt_flooded(&square).unwrap()).unwrap().get(0), [25 % T]);
}

#[test]
fn polynomials_that_make_no_ciphertext_are_refused() {
    let Bench { context, evaluator, .. } = bench(1);
    let [low, high] = [0, 1].map(|level| RnsPoly::zero(&context.basis_of_level(level).unwrap()));
    let made = |c0: &RnsPoly, c1: &RnsPoly, noise_bound| {
        Ciphertext::from_polynomials(evaluator.public_key(), [c0.clone(), c1.clone()], noise_bound)
    };
    assert_eq!(made(&low, &low, 0.0).unwrap().level(), 0);
    assert!(matches!(made(&low, &high, 1.0), Err(Error::Shape(_))));
    let smaller_ring =
        upsu_ntt::Basis::new(N / 2, context.parameters().primes(0), Backend::Portable);
    assert!(matches!(
        made(&low, &RnsPoly::zero(&smaller_ring.unwrap()), 1.0),
        Err(Error::Shape(_))
    ));
    let unreduced = RnsPoly::from_fn(low.basis(), |plan, limb| limb[1] = plan.modulus().value());
    assert!(matches!(made(&low, &unreduced, 1.0), Err(Error::Malformed(_))));
    for noise_bound in [-1.0, f64::NAN, 1e300] {
        assert!(matches!(made(&low, &low, noise_bound), Err(Error::NoiseOverflow { .. })));
    }
    assert!(context.basis_of_level(2).is_err());
}
