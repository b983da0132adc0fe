//! Encryption and the homomorphic operations, against their definitions.

use std::collections::BTreeSet;

use num_bigint::{BigInt, BigUint};
use proptest::{prop_assert_eq, proptest};
use rand_chacha::ChaCha20Rng;
use rand_chacha::rand_core::{Rng, SeedableRng};
use upsu_paillier::{Ciphertext, Error, MAX_MODULUS_BITS, SecretKey};

use crate::{big, integers, rng, toy_primes};

fn key(p: u64, q: u64) -> SecretKey {
    SecretKey::from_primes_insecure(&big(p), &big(q)).unwrap()
}

fn toy_key() -> SecretKey {
    let (p, q) = toy_primes();
    SecretKey::from_primes_insecure(&p, &q).unwrap()
}

fn random_below(bound: &BigUint, rng: &mut ChaCha20Rng) -> BigUint {
    let mut bytes = bound.to_bytes_le();
    rng.fill_bytes(&mut bytes);
    BigUint::from_bytes_le(&bytes) % bound
}

fn textbook(n: &BigUint, m: &BigUint, r: &BigUint) -> BigUint {
    let square = n * n;
    (n + 1u8).modpow(m, &square) * r.modpow(n, &square) % square
}

proptest! {
    #![proptest_config(upsu_proptest::seeded(32))]

    #[test]
    fn operations_act_on_plaintexts(bits in 16..400usize, count in 0..20usize, seed: u64) {
        let rng = &mut ChaCha20Rng::seed_from_u64(seed);
        let secret = SecretKey::generate_insecure(bits, rng)?;
        let (public, n) = (secret.public_key(), secret.public_key().modulus());
        prop_assert_eq!(n.bits(), bits as u64);
        let mut draw = |_| random_below(n, rng);
        let [x, y] = [(); 2].map(|()| Vec::from_iter((0..count).map(&mut draw)));
        let (a, b) = (public.encrypt(&x, rng)?, secret.encrypt(&y, rng)?);

        let check = |result: Vec<Ciphertext>, rule: &dyn Fn(&BigUint, &BigUint) -> BigUint| {
            let expected: Vec<_> = x.iter().zip(&y).map(|(x, y)| rule(x, y) % n).collect();
            assert_eq!(secret.decrypt(&result).unwrap(), expected);
            assert_eq!(public.ciphertexts_from_integers(&integers(&result)), Ok(result));
        };
        check(public.add(&a, &b)?, &|x, y| x + y);
        check(public.sub(&a, &b)?, &|x, y| x + n - y);
        check(public.neg(&a)?, &|x, _| n - x);
        check(public.add_clear(&a, &y)?, &|x, y| x + y);
        check(public.mul_scalars(&a, &y, bits)?, &|x, y| x * y);
        check(public.rerandomise(&b, rng)?, &|_, y| y.clone());
    }
}

#[test]
fn every_ciphertext_of_a_tiny_key_is_the_textbook_one() {
    for (p, q) in [(3, 5), (5, 7), (13, 7), (3, 17)] {
        let n = p * q;
        let units = (1..n).filter(|r| r % p != 0 && r % q != 0);
        let pairs = units.flat_map(|r| (0..n).map(move |m| (big(m), big(r))));
        let (m, r): (Vec<_>, Vec<_>) = pairs.unzip();
        let expected = Vec::from_iter(m.iter().zip(&r).map(|(m, r)| textbook(&big(n), m, r)));
        let secret = key(p, q);
        let public = secret.public_key();
        let c = public.encrypt_with_randomness(&m, &r).unwrap();
        assert_eq!(integers(&c), expected);
        assert_eq!(secret.decrypt(&c).unwrap(), m);
        // This batch spans several shared inversions.
        let one = public.sub(&c, &c).unwrap();
        assert_eq!(integers(&one), vec![big(1); m.len()]);
    }
}

/// Powers of a fixed base would reach at most half of them.
#[test]
fn randomness_reaches_every_encryption_equally_often() {
    let units = (1..35).filter(|r| r % 5 != 0 && r % 7 != 0);
    let all: BTreeSet<_> = units.map(|r| textbook(&big(35), &big(9), &big(r))).collect();
    let secret = key(5, 7);
    let (public, rng) = (secret.public_key(), &mut rng());
    let m = vec![big(9); 2400];
    let fixed = public.encrypt_with_randomness(&m, &vec![big(1); m.len()]);
    for batch in
        [public.encrypt(&m, rng), secret.encrypt(&m, rng), public.rerandomise(&fixed.unwrap(), rng)]
    {
        let drawn = integers(&batch.unwrap());
        assert_eq!(BTreeSet::from_iter(drawn.clone()), all, "uniform randomisers: some never come");
        for value in &all {
            let count = drawn.iter().filter(|&c| c == value).count();
            assert!((55..145).contains(&count), "uniform randomisers: {value} came {count} times");
        }
    }
}

#[test]
fn randomness_that_is_not_a_unit_is_refused() {
    let (p, q) = toy_primes();
    let n = &p * &q;
    let secret = toy_key();
    for bad in [big(0), p.clone(), &q * 5u8, n.clone(), &n + 1u8, &n << 70] {
        let r = [big(2), big(3), bad, big(4)];
        let result = secret.public_key().encrypt_with_randomness(&[1, 2, 3, 4].map(big), &r);
        assert_eq!(result, Err(Error::InvalidRandomness { index: 2 }));
    }
}

#[test]
fn a_ciphertext_that_is_not_a_unit_is_refused() {
    let (p, q) = toy_primes();
    let (n, secret) = (&p * &q, &toy_key());
    let square = &n * &n;
    let too_large = [square.clone(), &square + 1u8, &square << 70];
    for bad in [big(0), p, &q * &q, &n * 3u8].into_iter().chain(too_large) {
        for index in [0, 17, 39] {
            let mut batch = vec![&square - 1u8; 40];
            batch[index] = bad.clone();
            let result = secret.public_key().ciphertexts_from_integers(&batch);
            assert_eq!(result, Err(Error::InvalidCiphertext { index }));
        }
    }
}

#[test]
fn edge_scalars_are_right_modulo_n() {
    let secret = toy_key();
    let (public, n) = (secret.public_key(), secret.public_key().modulus());
    let c = public.encrypt(&vec![big(5); 4], &mut rng()).unwrap();
    let signed = BigInt::from(n.clone());
    for (scalar, expected) in [
        (BigInt::from(0), big(0)),
        (BigInt::from(-1), n - 5u8),
        (&signed - 1, n - 5u8),
        (signed.clone(), big(0)),
        (-&signed, big(0)),
        (signed.pow(3) + 2, big(10)),
        (-signed.pow(3) - 2, n - 10u8),
    ] {
        let product = public.mul_scalar(&c[0], &scalar).unwrap();
        assert_eq!(secret.decrypt(&[product]).unwrap(), [expected]);
    }
    let scalars = [big(0), big(1), n - 1u8, n.clone()];
    let products = public.mul_scalars(&c, &scalars, public.modulus_bits());
    let expected = [big(0), big(5), n - 5u8, big(0)];
    assert_eq!(secret.decrypt(&products.unwrap()).unwrap(), expected);
}

#[test]
fn a_hundred_scalar_products_in_a_row_are_right() {
    let secret = toy_key();
    let (public, rng) = (secret.public_key(), &mut rng());
    let (n, mut m) = (public.modulus(), big(3));
    let mut c = public.encrypt(&[big(3)], rng).unwrap();
    for _ in 0..50 {
        let k = random_below(n, rng);
        c[0] = public.mul_scalar(&c[0], &-BigInt::from(k.clone())).unwrap();
        m = m * (n - &k) * &k % n;
        c = public.mul_scalars(&c, &[k], public.modulus_bits()).unwrap();
        assert_eq!(secret.decrypt(&c).unwrap()[0], m);
    }
}

#[test]
fn operands_under_another_key_are_refused() {
    let (secret, rng) = (&toy_key(), &mut rng());
    let public = secret.public_key();
    let other = SecretKey::generate_insecure(public.modulus_bits(), rng).unwrap();
    let clear = [big(1), big(2)];
    let ours = public.encrypt(&clear, rng).unwrap();
    let mut mixed = other.encrypt(&clear, rng).unwrap();
    mixed[0] = ours[0].clone();
    for error in [
        public.add(&ours, &mixed).err(),
        public.add(&mixed, &ours).err(),
        public.sub(&ours, &mixed).err(),
        public.sub(&mixed, &ours).err(),
        public.neg(&mixed).err(),
        public.add_clear(&mixed, &clear).err(),
        public.mul_scalars(&mixed, &clear, 2).err(),
        public.mul_scalar(&mixed[1], &2.into()).err(),
        public.rerandomise(&mixed, rng).err(),
        public.ciphertexts_to_bytes(&mixed).err(),
        secret.decrypt(&mixed).err(),
    ] {
        assert_eq!(error, Some(Error::KeyMismatch));
    }
}

#[test]
fn values_out_of_range_and_unequal_batches_are_refused() {
    let (secret, rng) = (&toy_key(), &mut rng());
    let public = secret.public_key();
    let (small, large) = ([big(1), big(4)], [big(1), public.modulus().clone()]);
    let c = public.encrypt(&small, rng).unwrap();
    for result in [
        public.encrypt(&large, rng),
        secret.encrypt(&large, rng),
        public.encrypt_with_randomness(&large, &small),
        public.add_clear(&c, &large),
    ] {
        assert_eq!(result, Err(Error::PlaintextTooLarge { index: 1 }));
    }
    for result in [
        public.add(&c, &c[..1]),
        public.sub(&c, &c[..1]),
        public.add_clear(&c, &small[..1]),
        public.mul_scalars(&c, &small[..1], 3),
        public.encrypt_with_randomness(&small, &small[..1]),
    ] {
        assert_eq!(result, Err(Error::BatchMismatch { left: 2, right: 1 }));
    }
    let error = Error::ScalarTooLarge { index: 1, bound: 2 };
    assert_eq!(public.mul_scalars(&c, &small, 2), Err(error));
    let bound = MAX_MODULUS_BITS + 1;
    let error = Error::ScalarBoundTooLarge { bound };
    assert_eq!(public.mul_scalars(&c, &small, bound), Err(error));
}
