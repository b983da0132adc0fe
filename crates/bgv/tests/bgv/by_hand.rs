//! What an experiment does by hand, on the public API alone.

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
