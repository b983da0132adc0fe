//! Encodings: stored ones open, their lengths are as predicted, and bad bytes are errors.

use super::*;

/// Format version 1, for the ring (32, 7, 4). The ciphertexts hold `values()`, and its square three
/// times.
const FIXTURES: [&[u8]; 7] = [
    include_bytes!("../fixtures/parameters.v1"),
    include_bytes!("../fixtures/secret-key.v1"),
    include_bytes!("../fixtures/public-key.v1"),
    include_bytes!("../fixtures/fresh-ciphertext.v1"),
    include_bytes!("../fixtures/ciphertext.v1"),
    include_bytes!("../fixtures/flooded.v1"),
    include_bytes!("../fixtures/compact.v1"),
];

const SECOND_PARAMETERS: &[u8] = include_bytes!("../fixtures/parameters.v2");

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
        5 => Flooded::from_bytes(context, bytes)?.to_bytes(),
        _ => Compact::from_bytes(context, bytes)?.to_bytes(),
    })
}

#[test]
fn stored_objects_open_and_work_on_every_back_end() {
    for context in backends().into_iter().map(stored_context) {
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
        assert_eq!(
            open(&evaluator.rotate(&fresh, 1).unwrap()).reveal(),
            x.gather(4, |s| Some((s + 1) % 4)).reveal()
        );
        assert_eq!(open(&evaluator.multiply(&fresh, &fresh).unwrap()).reveal(), square.reveal());
        assert_eq!(open(&stored).reveal(), square.reveal());
        let compact = Compact::from_bytes(&context, FIXTURES[6]).unwrap();
        assert_eq!(
            context.decode(&secret.decrypt_compact(&compact).unwrap()).unwrap().reveal(),
            square.reveal()
        );
        assert_eq!(
            context.decode(&secret.decrypt_flooded(&flooded).unwrap()).unwrap().reveal(),
            square.reveal()
        );
    }
}

/// Format version 2: parameters and a secret key for the same ring, with the secret `gaussian:3.19`
/// and the error `sparse:8`. The ciphertext holds `values()`.
#[test]
fn stored_objects_of_other_distributions_open() {
    let parameters = Parameters::from_bytes(SECOND_PARAMETERS, Security::Insecure).unwrap();
    let distributions = [parameters.ring().secret(), parameters.ring().error()];
    assert_eq!(distributions.map(|d| d.to_string()), ["gaussian:3.19", "sparse:8"]);
    assert_eq!(parameters.to_bytes(), SECOND_PARAMETERS);
    let context = Context::new(parameters).unwrap();
    let bytes = include_bytes!("../fixtures/secret-key.v2");
    let secret = SecretKey::from_bytes(&context, bytes).unwrap();
    assert_eq!(*secret.to_bytes(), bytes);
    let stored = Ciphertext::from_bytes(&context, include_bytes!("../fixtures/under-v2-key.v1"));
    let decoded = context.decode(&secret.decrypt(&stored.unwrap()).unwrap()).unwrap();
    assert_eq!(decoded.reveal(), values(context.field()).reveal());
}

/// Format version 3: parameters for the same ring, with 64 bits of statistical security.
#[test]
fn stored_parameters_of_another_statistical_security_open() {
    let mut bytes = include_bytes!("../fixtures/parameters.v3").to_vec();
    let parameters = Parameters::from_bytes(&bytes, Security::Insecure).unwrap();
    assert_eq!(Ok(parameters.ring()), Ring::new(32, 7, 4).unwrap().with_statistical_security(64));
    assert_eq!(parameters.to_bytes(), bytes);
    let mut refusal = |level| {
        bytes[6] = level;
        Parameters::from_bytes(&bytes, Security::Insecure).unwrap_err().to_string()
    };
    assert!(refusal(40).contains("take version 1 or 2"));
    assert!(refusal(65).contains("the flood's security must be from"));
    assert!(refusal(81).contains("from 20 to 80 bits"));
}

/// Format version 4: parameters for the same ring, with two levels above level 0 and keys for level 1.
#[test]
fn stored_parameters_with_keys_for_lower_levels_open() {
    let mut bytes = include_bytes!("../fixtures/parameters.v4").to_vec();
    let parameters = Parameters::from_bytes(&bytes, Security::Insecure).unwrap();
    assert_eq!((parameters.depth(), parameters.key_level()), (2, 1));
    assert_eq!(parameters.to_bytes(), bytes);
    bytes[6] = 2;
    let refusal = Parameters::from_bytes(&bytes, Security::Insecure).unwrap_err();
    assert_eq!(refusal, Error::Malformed("keys for all levels take version 1, 2 or 3"));
}

/// Stored keys name their primes, so a program that calls `Spec::new` again must get the same.
#[test]
fn the_default_chains_are_those_of_the_first_release() {
    for line in include_str!("../fixtures/default-chains.v1").lines() {
        let numbers: Vec<u64> = line.split(' ').map(|word| word.parse().unwrap()).collect();
        let ring = Ring::new(numbers[0] as usize, numbers[1], 1).unwrap();
        let parameters = toy(ring, 2, 0.0).validate().unwrap();
        assert_eq!([parameters.special_primes(), parameters.primes(2)].concat(), numbers[2..]);
    }
}

#[test]
#[allow(deprecated)]
fn a_marked_key_is_an_ordinary_key_whose_seed_starts_with_its_name() {
    let context = stored_context(Backend::Portable);
    let (secret, mut rng) =
        (SecretKey::from_bytes(&context, FIXTURES[1]).unwrap(), ChaCha20Rng::seed_from_u64(1));
    let bytes = secret.marked_public_key(0, &[1], &mut rng).unwrap().to_bytes();
    assert_eq!((bytes.len(), &bytes[..23]), (FIXTURES[2].len(), &FIXTURES[2][..23]));
    assert_eq!(bytes[14..22], bytes[23..31]);
    assert!(PublicKey::from_bytes(&context, &bytes).unwrap().is_marked());
    assert!(!PublicKey::from_bytes(&context, FIXTURES[2]).unwrap().is_marked());
    assert!(!secret.public_key(0, &[], &mut rng).unwrap().is_marked());
}

#[test]
fn lengths_are_as_predicted() {
    let context = stored_context(Backend::Portable);
    let parameters = context.parameters();
    assert_eq!(parameters.public_key_len(0, &[1]), FIXTURES[2].len());
    assert_eq!(parameters.fresh_len(1), FIXTURES[3].len());
    assert_eq!(parameters.flooded_len(), FIXTURES[5].len());
    assert_eq!(parameters.compact_len(), Ok(FIXTURES[6].len()));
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
    assert_eq!(changed(0, 4, &[5]), Error::Version(5));
    assert_eq!(changed(1, 4, &[3]), Error::Version(3));
    assert_eq!(
        changed(1, 4, &[2]),
        Error::Malformed("its version is not that of its distribution")
    );
    assert_eq!(changed(1, 22, &[3]), Error::Malformed("the key is not ternary"));
    let with_distributions = |distributions: [u8; 10]| {
        let bytes = [&SECOND_PARAMETERS[..6], &distributions, &FIXTURES[0][6..]].concat();
        reencode(&context, 0, &bytes).unwrap_err().to_string()
    };
    assert!(with_distributions([0, 0, 0, 0, 0, 2, 21, 0, 0, 0]).contains("take version 1"));
    assert!(with_distributions([4, 0, 0, 0, 0, 2, 21, 0, 0, 0]).contains("is unknown"));
    assert!(with_distributions([0, 0, 0, 0, 0, 3, 9, 9, 9, 9]).contains("a deviation is from"));
}

proptest! {
    #![proptest_config(seeded(1024))]

    #[test]
    fn damaged_bytes_are_errors_or_other_objects(kind in 0..FIXTURES.len(), at: prop::sample::Index, near_start: bool, byte: u8) {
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
