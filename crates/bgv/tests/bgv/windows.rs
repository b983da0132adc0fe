//! Windows of flooded ciphertexts, and floods under a fresh ciphertext in place of a public key.

use std::ops::Range;

use upsu_polyalg::Sequence;

use super::*;

/// A bench whose evaluator has no encryption of zero.
fn without_public_key(spec: &Spec, backend: Backend, seed: u64) -> Bench {
    let mut bench = Bench::new(spec, backend, &[], seed);
    let bytes = bench.secret.evaluation_key(&[], &mut bench.rng).unwrap().to_bytes();
    assert_eq!(bytes.len(), bench.context.parameters().evaluation_key_len(&[]));
    bench.evaluator = Evaluator::new(PublicKey::from_bytes(&bench.context, &bytes).unwrap());
    bench
}

/// A random polynomial that fills a plaintext, and its unbiased encryption at the top level.
fn packed(bench: &mut Bench) -> (Poly, Ciphertext) {
    let parameters = bench.context.parameters();
    let x = bench.field().random(parameters.ring().coefficients().unwrap(), &mut bench.rng);
    let plaintext = bench.context.encode_coefficients(&x).unwrap();
    (x, bench.secret.encrypt_unbiased(&plaintext, parameters.depth(), &mut bench.rng).unwrap())
}

/// Up to three ranges within 32 coefficients.
fn any_window() -> impl Strategy<Value = Vec<Range<usize>>> {
    let ranges = |ends: std::collections::BTreeSet<usize>| {
        Vec::from_iter(ends).chunks_exact(2).map(|pair| pair[0]..pair[1]).collect()
    };
    prop::collection::btree_set(0..=32usize, 2..=6).prop_map(ranges)
}

proptest! {
    #![proptest_config(seeded(64))]

    #[test]
    fn a_window_decrypts_to_its_coefficients(
        (t, degree) in prop::sample::select(vec![(127, 2), (127, 1), (257, 1), ((1 << 31) - 1, 2)]),
        backend in any_backend(),
        depth in 0..3usize,
        window in any_window(),
        adopts: bool,
        seed: u64,
    ) {
        let spec = toy(Ring::new(64, t, degree).unwrap(), depth, 40.0);
        let mut bench = match adopts {
            true => without_public_key(&spec, backend, seed),
            false => Bench::new(&spec, backend, &[], seed),
        };
        let (x, a) = packed(&mut bench);
        bench.evaluator.adopt_zero(&a).unwrap();
        let bytes = bench.evaluator.flood_window(&a, &window, &mut bench.rng).unwrap().to_bytes();
        prop_assert_eq!(Ok(bytes.len()), bench.context.parameters().windowed_len(&window));

        let windowed = Windowed::from_bytes(&bench.context, &bytes).unwrap();
        prop_assert_eq!(windowed.window(), &window);
        let kept = x.gather(x.len(), |i| window.iter().any(|range| range.contains(&i)).then_some(i));
        prop_assert_eq!(bench.secret.decrypt_window(&windowed).unwrap().reveal(), kept.reveal());
    }

    #[test]
    fn an_adopted_zero_serves_the_other_floods_too(ring in any_distributions(), depth in 0..3usize, seed: u64) {
        let slack = 20.0 + (ring.characteristic() as f64).log2();
        let mut bench = without_public_key(&toy(ring, depth, slack), Backend::selected().unwrap(), seed);
        let (x, a) = bench.fresh();
        bench.evaluator.adopt_zero(&a).unwrap();
        prop_assert_eq!(bench.flood_and_decrypt(&a).unwrap().reveal(), x.reveal());
    }
}

#[test]
fn an_evaluation_key_floods_only_with_a_fresh_ciphertext_of_its_own_key() {
    let spec = toy(Ring::new(64, 127, 2).unwrap(), 0, 40.0);
    let mut bench = without_public_key(&spec, Backend::Portable, 0);
    let ((x, a), e) = (packed(&mut bench), &bench.evaluator);
    let plaintext = bench.context.encode_coefficients(&x).unwrap();
    let encrypted = e.public_key().encrypt(&plaintext, &mut bench.rng);
    assert_eq!(encrypted.err(), Some(Error::MissingKey("encrypt")));

    let (_, foreign) = packed(&mut without_public_key(&spec, Backend::Portable, 1));
    assert_eq!(e.adopt_zero(&foreign), Err(Error::OtherKey));
    for not_fresh in [e.sub(&a, &a).unwrap(), e.trivial(&plaintext, 0).unwrap()] {
        assert!(matches!(e.adopt_zero(&not_fresh), Err(Error::Shape(_))), "its c1 is zero");
    }
    assert!(matches!(e.flood(&a, &mut bench.rng), Err(Error::MissingKey(_))));
    e.adopt_zero(&a).unwrap();
    assert!(e.flood(&a, &mut bench.rng).is_ok());
}

/// Level 0 is just large enough to flood a fresh ciphertext under a public key.
#[test]
fn the_noise_of_an_adopted_zero_counts_against_the_flood() {
    let spec = toy(Ring::new(64, (1 << 31) - 1, 2).unwrap(), 0, 0.0);
    for (mut bench, fits) in
        [(Bench::plain(&spec), true), (without_public_key(&spec, Backend::Portable, 0), false)]
    {
        let (_, a) = packed(&mut bench);
        bench.evaluator.adopt_zero(&a).unwrap();
        let whole = bench.evaluator.flood(&a, &mut bench.rng).map(drop);
        let windowed = bench.evaluator.flood_window(&a, &[0..1, 3..4], &mut bench.rng).map(drop);
        for result in [whole, windowed] {
            assert!(if fits {
                result.is_ok()
            } else {
                matches!(result, Err(Error::TooNoisyToFlood { .. }))
            });
        }
    }
}

#[test]
fn what_is_no_window_is_refused() {
    let mut bench = Bench::plain(&toy(Ring::new(64, 127, 2).unwrap(), 0, 0.0));
    let (_, a) = packed(&mut bench);
    for window in [&[][..], &[0..1, 3..3], &[0..1, 30..33], &[0..4, 3..5], &[4..5, 0..1]] {
        let flooded = bench.evaluator.flood_window(&a, window, &mut bench.rng);
        assert!(matches!(flooded, Err(Error::Shape(_))), "{window:?}");
        assert!(bench.context.parameters().windowed_len(window).is_err());
    }
}

/// Format version 1, for the ring (32, 7, 2): an evaluation key, an unbiased ciphertext, and two ranges of
/// its square.
const FIXTURES: [&[u8]; 3] = [
    include_bytes!("../fixtures/windows/evaluation-key.v1"),
    include_bytes!("../fixtures/windows/unbiased-ciphertext.v1"),
    include_bytes!("../fixtures/windows/windowed.v1"),
];

fn stored_context() -> Context {
    let parameters = include_bytes!("../fixtures/windows/parameters.v4");
    Context::new(Parameters::from_bytes(parameters, Security::Insecure).unwrap()).unwrap()
}

fn reencode(context: &Context, kind: usize, bytes: &[u8]) -> Result<Vec<u8>, Error> {
    Ok(match kind {
        0 => PublicKey::from_bytes(context, bytes)?.to_bytes(),
        1 => Ciphertext::from_bytes(context, bytes)?.to_bytes(),
        _ => Windowed::from_bytes(context, bytes)?.to_bytes(),
    })
}

#[test]
fn stored_objects_open_and_work() {
    let context = stored_context();
    for (kind, bytes) in FIXTURES.into_iter().enumerate() {
        assert_eq!(reencode(&context, kind, bytes).unwrap(), bytes);
    }
    let secret = include_bytes!("../fixtures/windows/secret-key.v1");
    let secret = SecretKey::from_bytes(&context, secret).unwrap();
    let e = Evaluator::new(PublicKey::from_bytes(&context, FIXTURES[0]).unwrap());
    let a = Ciphertext::from_fresh_bytes(&context, FIXTURES[1], 1).unwrap();
    let x = context.field().poly([[1, 2], [3, 4], [5, 6]]).unwrap();
    let square = context.field().mul(&x, &x).slice(0..16);
    let decrypted = secret.decrypt(&e.multiply(&a, &a).unwrap()).unwrap();
    assert_eq!(context.decode_coefficients(&decrypted).unwrap().reveal(), square.reveal());

    let windowed = Windowed::from_bytes(&context, FIXTURES[2]).unwrap();
    let kept = square.gather(16, |i| [0, 2, 3].contains(&i).then_some(i));
    assert_eq!(secret.decrypt_window(&windowed).unwrap().reveal(), kept.reveal());
}

proptest! {
    #![proptest_config(seeded(1024))]

    #[test]
    fn damaged_bytes_are_errors_or_other_objects(kind in 0..3usize, at: prop::sample::Index, near_start: bool, byte: u8) {
        let (context, mut bytes) = (stored_context(), FIXTURES[kind].to_vec());
        let at = at.index(if near_start { 70 } else { bytes.len() });
        prop_assert!(reencode(&context, kind, &bytes[..at]).is_err());
        prop_assert!(reencode(&context, kind, &[&bytes[..], &[byte]].concat()).is_err());
        bytes[at] = byte;
        if let Ok(again) = reencode(&context, kind, &bytes) {
            prop_assert_eq!(again, bytes);
        }
    }
}
