//! Encodings: stored ones open, their lengths are as predicted, and bad bytes are errors.

use super::*;

/// Format version 1, for the ring (32, 7, 4). The ciphertexts hold `values()`, its square, and its
/// square again.
const FIXTURES: [&[u8]; 6] = [
    include_bytes!("../fixtures/parameters.v1"),
    include_bytes!("../fixtures/secret-key.v1"),
    include_bytes!("../fixtures/public-key.v1"),
    include_bytes!("../fixtures/fresh-ciphertext.v1"),
    include_bytes!("../fixtures/ciphertext.v1"),
    include_bytes!("../fixtures/flooded.v1"),
];

fn values(field: &Field) -> Poly {
    field.poly([[1, 2, 3, 4], [5, 6, 0, 1], [0, 0, 0, 0], [6, 6, 6, 6]]).unwrap()
}

fn stored_context(backend: Backend) -> Context {
    Context::with_backend(Parameters::from_bytes(FIXTURES[0], Security::Insecure).unwrap(), backend)
        .unwrap()
}

/// Decodes an object of the same kind as the fixture, and encodes it again.
fn reencode(context: &Context, kind: usize, bytes: &[u8]) -> Result<Vec<u8>, Error> {
    Ok(match kind {
        0 => Parameters::from_bytes(bytes, Security::Insecure)?.to_bytes(),
        1 => SecretKey::from_bytes(context, bytes)?.to_bytes().to_vec(),
        2 => PublicKey::from_bytes(context, bytes)?.to_bytes(),
        3 | 4 => Ciphertext::from_bytes(context, bytes)?.to_bytes(),
        _ => Flooded::from_bytes(context, bytes)?.to_bytes(),
    })
}

#[test]
fn stored_objects_open_and_work_on_every_back_end() {
    for context in Backend::available().into_iter().map(stored_context) {
        for (kind, bytes) in FIXTURES.into_iter().enumerate() {
            assert_eq!(reencode(&context, kind, bytes).unwrap(), bytes);
        }
        let secret = SecretKey::from_bytes(&context, FIXTURES[1]).unwrap();
        let evaluator = Evaluator::new(PublicKey::from_bytes(&context, FIXTURES[2]).unwrap());
        let open = |c: &Ciphertext| context.decode(&secret.decrypt(c).unwrap()).unwrap();
        let [fresh, stored] =
            [3, 4].map(|i| Ciphertext::from_bytes(&context, FIXTURES[i]).unwrap());
        let flooded = Flooded::from_bytes(&context, FIXTURES[5]).unwrap();
        let x = values(context.field());
        let square = context.field().mul_each(&x, &x);
        assert_eq!(open(&evaluator.rotate(&fresh, 1).unwrap()), x.gather(4, |s| Some((s + 1) % 4)));
        assert_eq!(open(&evaluator.multiply(&fresh, &fresh).unwrap()), square);
        assert_eq!(open(&stored), square);
        assert_eq!(context.decode(&secret.decrypt_flooded(&flooded).unwrap()), Ok(square));
    }
}

#[test]
fn lengths_are_as_predicted() {
    let context = stored_context(Backend::Portable);
    let parameters = context.parameters();
    assert_eq!(parameters.public_key_len(0, &[1]), FIXTURES[2].len());
    assert_eq!(parameters.fresh_len(1), FIXTURES[3].len());
    assert_eq!(parameters.flooded_len(), FIXTURES[5].len());
    assert!(Ciphertext::from_fresh_bytes(&context, FIXTURES[3], 1).is_ok());
    assert!(Ciphertext::from_fresh_bytes(&context, FIXTURES[3], 0).is_err());
    assert!(Ciphertext::from_fresh_bytes(&context, FIXTURES[4], 0).is_err());
}

#[test]
fn faults_are_named() {
    let context = stored_context(Backend::Portable);
    let changed = |kind: usize, at: usize, with: &[u8]| {
        let mut bytes = FIXTURES[kind].to_vec();
        bytes[at..at + with.len()].copy_from_slice(with);
        reencode(&context, kind, &bytes).unwrap_err()
    };
    assert_eq!(changed(5, 4, &[2]), Error::Version(2));
    assert_eq!(changed(5, 6, &[0; 8]), Error::OtherParameters);
    assert_eq!(changed(5, 22, &[0xff; 8]), Error::Malformed("a residue is out of range"));
    assert_eq!(changed(3, 22, &[9]), Error::Level { level: 9, highest: 1 });
    assert!(matches!(changed(4, 23, &f64::NAN.to_le_bytes()), Error::NoiseOverflow { .. }));
    assert!(matches!(reencode(&context, 1, FIXTURES[2]), Err(Error::Malformed(_))));
}

proptest! {
    #![proptest_config(config(1024))]

    #[test]
    fn damaged_bytes_are_errors_or_other_objects(kind in 0..6usize, at: prop::sample::Index, near_start: bool, byte: u8) {
        let (context, mut bytes) = (stored_context(Backend::Portable), FIXTURES[kind].to_vec());
        let at = at.index(if near_start { 40 } else { bytes.len() });
        prop_assert!(reencode(&context, kind, &bytes[..at]).is_err());
        prop_assert!(reencode(&context, kind, &[&bytes[..], &[byte]].concat()).is_err());
        bytes[at] = byte;
        if let Ok(again) = reencode(&context, kind, &bytes) {
            prop_assert_eq!(again, bytes);
        }
    }
}
