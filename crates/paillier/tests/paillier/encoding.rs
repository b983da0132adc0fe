//! The three formats: fixtures, lengths, and damaged input.

use upsu_paillier::{Error, PublicKey, Result, SecretKey};

use crate::{big, rng, toy_primes};

const PUBLIC: &[u8] = include_bytes!("../fixtures/public-key-v1.bin");
const SECRET: &[u8] = include_bytes!("../fixtures/secret-key-v1.bin");
const CIPHERTEXTS: &[u8] = include_bytes!("../fixtures/ciphertexts-v1.bin");

type Decoder = fn(&[u8]) -> Result<()>;

const FORMATS: [(&[u8], Decoder); 3] = [
    (PUBLIC, |b| PublicKey::from_bytes_insecure(b).map(drop)),
    (SECRET, |b| SecretKey::from_bytes_insecure(b).map(drop)),
    (CIPHERTEXTS, |b| public().ciphertexts_from_bytes(b).map(drop)),
];

fn public() -> PublicKey {
    PublicKey::from_bytes_insecure(PUBLIC).unwrap()
}

fn patched(bytes: &[u8], start: usize, patch: &[u8]) -> Vec<u8> {
    [&bytes[..start], patch, &bytes[start + patch.len()..]].concat()
}

#[test]
fn fixtures_open_and_are_written_back_unchanged() {
    let (p, q) = toy_primes();
    let (public, secret) = (public(), SecretKey::from_bytes_insecure(SECRET).unwrap());
    assert_eq!(*public.modulus(), &p * &q);
    let c = public.ciphertexts_from_bytes(CIPHERTEXTS).unwrap();
    assert_eq!(secret.decrypt(&c).unwrap(), [big(0), big(42), p * q - 1u8]);
    assert_eq!(public.to_bytes(), PUBLIC);
    assert_eq!(*secret.to_bytes(), SECRET);
    assert_eq!(public.ciphertexts_to_bytes(&c).unwrap(), CIPHERTEXTS);
}

#[test]
fn lengths_depend_on_sizes_only() {
    for bits in 60..70 {
        let secret = SecretKey::generate_insecure(bits, &mut rng()).unwrap();
        let (public, bytes) = (secret.public_key(), secret.to_bytes());
        assert_eq!(bytes.len(), SecretKey::encoded_len(bits));
        let decoded = SecretKey::from_bytes_insecure(&bytes).unwrap();
        assert_eq!(decoded.public_key(), public);
        assert_eq!(public.to_bytes().len(), PublicKey::encoded_len(bits));

        let extremes = [big(1), public.modulus().pow(2) - 1u8];
        for count in 0..=2 {
            let c = public.ciphertexts_from_integers(&extremes[..count]);
            let bytes = public.ciphertexts_to_bytes(c.as_ref().unwrap()).unwrap();
            assert_eq!(bytes.len(), PublicKey::ciphertexts_encoded_len(bits, count));
            assert_eq!(public.ciphertexts_from_bytes(&bytes), c);
        }
    }
}

#[test]
fn damaged_headers_and_wrong_lengths_are_named() {
    for (bytes, decode) in FORMATS {
        let longer = [bytes, &[0]].concat();
        for length in (0..bytes.len()).chain([longer.len()]) {
            let result = decode(&longer[..length]);
            assert!(matches!(result, Err(Error::WrongLength { actual, .. }) if actual == length));
        }
        for (other, _) in FORMATS.iter().filter(|(other, _)| *other != bytes) {
            assert!(matches!(decode(other), Err(Error::WrongMagic { .. })));
        }
        let error = Error::UnsupportedVersion { version: 2 };
        assert_eq!(decode(&patched(bytes, 8, &[2])), Err(error));
        let bits = u32::MAX as usize;
        let error = Error::UnsupportedModulusSize { bits };
        assert_eq!(decode(&patched(bytes, 10, &[255; 4])), Err(error));
        for bit in 0..14 * 8 {
            let flipped = bytes[bit / 8] ^ 1 << (bit % 8);
            assert!(decode(&patched(bytes, bit / 8, &[flipped])).is_err());
        }
    }
}

#[test]
fn a_huge_count_is_refused_by_its_length() {
    for count in [1 << 32, (1 << 32) + 3, 1 << 63, u64::MAX] {
        let result =
            public().ciphertexts_from_bytes(&patched(CIPHERTEXTS, 30, &count.to_le_bytes()));
        assert!(matches!(result, Err(Error::WrongLength { .. })));
    }
}

#[test]
fn a_list_with_a_bad_entry_or_under_another_key_is_refused() {
    let public = public();
    let second = PublicKey::ciphertexts_encoded_len(public.modulus_bits(), 1);
    for bad in [big(0), toy_primes().0, public.modulus().pow(2) + 1u8] {
        let mut entry = bad.to_bytes_le();
        entry.resize(65, 0);
        let result = public.ciphertexts_from_bytes(&patched(CIPHERTEXTS, second, &entry));
        assert_eq!(result, Err(Error::InvalidCiphertext { index: 1 }));
    }
    let other = PublicKey::from_modulus_insecure(&(public.modulus() - 2u8)).unwrap();
    let result = other.ciphertexts_from_bytes(CIPHERTEXTS);
    assert_eq!(result, Err(Error::KeyMismatch));
}
