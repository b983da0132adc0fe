//! Primality, key generation, and the checks on keys.

use num_bigint::BigUint;

use super::{backends, big, interop, nat, rng, toy_primes};
use crate::arith::Backend;
use crate::prime::is_odd_prime;
use crate::{Error, MAX_MODULUS_BITS, MODULUS_BITS, PublicKey, SecretKey};

fn mersenne(exponent: usize) -> BigUint {
    (big(1) << exponent) - 1u8
}

#[test]
fn primality_matches_trial_division() {
    // The second range holds 4099^2, the least composite left to Miller-Rabin.
    for n in (0..4200).chain(16_801_000..16_802_000u64) {
        let expected = n > 2 && (2..=n.isqrt()).all(|d| n % d != 0);
        for backend in backends() {
            assert_eq!(is_odd_prime(&nat(&big(n)), backend), expected, "{n}");
        }
    }
}

#[test]
fn pseudoprimes_are_composite_and_awkward_primes_are_prime() {
    let composites = [
        // A Carmichael number, (6k + 1)(12k + 1)(18k + 1).
        big(4261 * 8521 * 12781),
        // A strong pseudoprime to each prime base up to 31.
        big(149_491 * 747_451 * 34_233_211),
        mersenne(67),
    ];
    // The last two have 32 and 96 factors of two in p - 1.
    let primes =
        [mersenne(521), big(u64::MAX - (1 << 32) + 2), (big(1) << 224) - (big(1) << 96) + 1u8];
    for backend in backends() {
        assert!(!composites.iter().any(|n| is_odd_prime(&nat(n), backend)));
        assert!(primes.iter().all(|n| is_odd_prime(&nat(n), backend)));
    }
}

#[test]
fn composites_with_the_most_liars_are_caught() {
    // For p = 3 mod 4 and 2p - 1 both prime, a quarter of all bases lie about their product.
    let backend = Backend::select();
    let is_prime = |n| is_odd_prime(&nat(&big(n)), backend);
    let factors = (4099..).step_by(4).filter(|&p| is_prime(p) && is_prime(2 * p - 1));
    for p in factors.take(40) {
        assert!(!is_prime(p * (2 * p - 1)), "{p}");
    }
}

#[test]
fn the_default_key_is_full_size_and_works() {
    let rng = &mut rng();
    let secret = SecretKey::generate(rng);
    let public = PublicKey::from_bytes(&secret.public_key().to_bytes()).unwrap();
    assert_eq!(public.modulus().bits(), 3072);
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
    let mut candidates = (1u32..).map(|i| &p + 2 * i);
    let next = candidates.find(|n| is_odd_prime(&nat(n), Backend::select()));
    for (error, cause) in [
        (SecretKey::from_primes(&p, &next.unwrap()).err(), "close"),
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
