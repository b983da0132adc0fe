//! A 3072-bit key and ciphertexts from python-paillier, which `tests/phe_interop.py` records.

use num_bigint::BigUint;
use upsu_paillier::{Ciphertext, SecretKey};

/// The values on the lines that start with `name`.
fn values(name: &str) -> Vec<BigUint> {
    let lines = include_str!("../fixtures/phe.txt").lines();
    lines
        .filter_map(|line| line.strip_prefix(name)?.strip_prefix(' '))
        .map(|hex| BigUint::parse_bytes(hex.as_bytes(), 16).unwrap())
        .collect()
}

pub(crate) fn primes() -> (BigUint, BigUint) {
    (values("p").remove(0), values("q").remove(0))
}

#[test]
fn ciphertexts_are_those_of_python_paillier() {
    let (p, q) = primes();
    let secret = SecretKey::from_primes(&p, &q).unwrap();
    let (m, r, c) = (values("m"), values("r"), values("c"));
    assert_eq!(c.len(), 4);
    let public = secret.public_key();
    let theirs = public.ciphertexts_from_integers(&c).unwrap();
    assert_eq!(secret.decrypt(&theirs).unwrap(), m);
    let ours = public.encrypt_with_randomness(&m, &r).unwrap();
    assert_eq!(Vec::from_iter(ours.iter().map(Ciphertext::to_integer)), c);
}
