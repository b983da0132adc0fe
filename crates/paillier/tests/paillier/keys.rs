//! Key generation, and the checks on keys.

use num_bigint::BigUint;
use rand_chacha::ChaCha20Rng;
use rand_chacha::rand_core::SeedableRng;
use upsu_paillier::{Error, MAX_MODULUS_BITS, MODULUS_BITS, PublicKey, SecretKey};

use crate::{big, interop, rng, toy_primes};

fn mersenne(exponent: usize) -> BigUint {
    (big(1) << exponent) - 1u8
}

#[test]
fn the_default_key_is_full_size_and_works() {
    let rng = &mut ChaCha20Rng::seed_from_u64(0);
    let secret = SecretKey::generate(rng);
    let public = PublicKey::from_bytes(&secret.public_key().to_bytes()).unwrap();
    assert_eq!(public.modulus().bits(), 3072);
    let lowest_limb = public.modulus().iter_u64_digits().next();
    assert_eq!(lowest_limb, Some(0x590c_9343_e97b_425b), "a seed keeps its key");
    let m = [big(0), public.modulus() - 1u8];
    let (a, b) = (public.encrypt(&m, rng), secret.encrypt(&m, rng));
    let sum = public.add(&a.unwrap(), &b.unwrap()).unwrap();
    let expected = [big(0), public.modulus() - 2u8];
    assert_eq!(secret.decrypt(&sum).unwrap(), expected);
}

#[test]
fn generation_gives_the_size_asked_for_or_an_error() {
    for bits in 16..70 {
        let secret = SecretKey::generate_insecure(bits, &mut rng()).unwrap();
        assert_eq!(secret.public_key().modulus().bits(), bits as u64);
    }
    for bits in [0, 15, MAX_MODULUS_BITS + 1, usize::MAX] {
        let error = SecretKey::generate_insecure(bits, &mut rng()).unwrap_err();
        assert_eq!(error, Error::CannotGenerate { bits });
    }
}

#[test]
fn a_secure_key_may_be_longer_than_the_default_but_not_shorter() {
    let generate = |bits| SecretKey::generate_with_bits(bits, &mut rng());
    let bits = MODULUS_BITS + 1;
    assert_eq!(generate(bits).unwrap().public_key().modulus_bits(), bits);
    let bits = MODULUS_BITS - 1;
    assert_eq!(generate(bits).err(), Some(Error::InsecureModulus { bits }));
    let bits = MAX_MODULUS_BITS + 1;
    assert_eq!(generate(bits).err(), Some(Error::UnsupportedModulusSize { bits }));
}

#[test]
fn numbers_that_are_not_a_key_are_refused() {
    for (p, q, cause) in [
        (0, 7, "0 bits is not supported"),
        (1, 17, "p is not prime"),
        (2, 17, "even"),
        (15, 17, "p is not prime"),
        (17, 4099 * 4099, "q is not prime"),
        (17, 17, "equal"),
        (11, 23, "shares a factor"),
        (23, 11, "shares a factor"),
    ] {
        let error = SecretKey::from_primes_insecure(&big(p), &big(q)).unwrap_err();
        assert!(error.to_string().contains(cause), "{p}, {q}: {error}");
    }
    let bits = MAX_MODULUS_BITS + 1;
    let error = Some(Error::UnsupportedModulusSize { bits });
    let huge = mersenne(bits);
    assert_eq!(SecretKey::from_primes_insecure(&huge, &huge).err(), error);
    assert_eq!(PublicKey::from_modulus_insecure(&huge).err(), error);
}

#[test]
fn a_short_key_needs_the_word_insecure() {
    let (p, q) = toy_primes();
    let secret = SecretKey::from_primes_insecure(&p, &q).unwrap();
    let public = secret.public_key();
    for error in [
        SecretKey::from_primes(&p, &q).err(),
        SecretKey::from_bytes(&secret.to_bytes()).err(),
        PublicKey::from_modulus(public.modulus()).err(),
        PublicKey::from_bytes(&public.to_bytes()).err(),
    ] {
        assert_eq!(error, Some(Error::InsecureModulus { bits: 257 }));
    }
    let bits = MODULUS_BITS - 1;
    let error = PublicKey::from_modulus(&mersenne(bits)).unwrap_err();
    assert_eq!(error, Error::InsecureModulus { bits });
}

#[test]
fn a_long_key_that_is_easy_to_factor_is_refused() {
    let (p, _) = interop::primes();
    let next_prime = &p + 678u32;
    for (error, cause) in [
        (SecretKey::from_primes(&p, &next_prime).err(), "close"),
        (SecretKey::from_primes(&mersenne(1279), &mersenne(2203)).err(), "short"),
        (PublicKey::from_modulus(&mersenne(3072)).err(), "tiny"),
    ] {
        assert!(matches!(error, Some(Error::WeakModulus { reason }) if reason.contains(cause)));
    }
}

#[test]
fn debug_shows_sizes_only() {
    let secret = SecretKey::generate_insecure(64, &mut rng()).unwrap();
    let c = secret.encrypt(&[big(1)], &mut rng()).unwrap();
    let key = "PublicKey { modulus_bits: 64, .. }";
    let expected = format!("SecretKey {{ public: {key}, .. }} [Ciphertext {{ key: {key}, .. }}]");
    assert_eq!(format!("{secret:?} {c:?}"), expected);
}
