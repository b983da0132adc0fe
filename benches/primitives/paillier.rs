//! Paillier with a full-size key. All but key generation are timed on a whole batch.

use std::cell::LazyCell;

use criterion::Criterion;
use num_bigint::BigUint;
use upsu::paillier::{Ciphertext, MODULUS_BITS, SecretKey};

use crate::{case, rng};

const BATCH: usize = 32;
/// The plaintexts, which serve as scalars too, have this many bits.
const SCALAR_BITS: usize = 128;

struct Input {
    key: SecretKey,
    values: Vec<BigUint>,
    encrypted: Vec<Ciphertext>,
}

pub(crate) fn operations(c: &mut Criterion) {
    let input = LazyCell::new(|| {
        let mut rng = rng();
        let key = SecretKey::generate(&mut rng);
        let values: Vec<_> = (1..=BATCH).map(|i| BigUint::from(u128::MAX / i as u128)).collect();
        Input { encrypted: key.encrypt(&values, &mut rng).unwrap(), key, values }
    });
    let mut rng = rng();
    let name = |operation| format!("paillier/{operation}/{MODULUS_BITS}/{BATCH}");
    c.bench_function(&format!("paillier/keys/{MODULUS_BITS}/1"), |b| {
        b.iter(|| SecretKey::generate(&mut rng));
    });
    case(c, &name("encrypt_secret"), &input, |i| i.key.encrypt(&i.values, &mut rng).unwrap());
    case(c, &name("encrypt_public"), &input, |i| {
        i.key.public_key().encrypt(&i.values, &mut rng).unwrap()
    });
    case(c, &name("decrypt"), &input, |i| i.key.decrypt(&i.encrypted).unwrap());
    case(c, &name("add"), &input, |i| i.key.public_key().add(&i.encrypted, &i.encrypted).unwrap());
    case(c, &name("neg"), &input, |i| i.key.public_key().neg(&i.encrypted).unwrap());
    case(c, &name("mul_scalars"), &input, |i| {
        i.key.public_key().mul_scalars(&i.encrypted, &i.values, SCALAR_BITS).unwrap()
    });
    case(c, &name("rerandomise"), &input, |i| {
        i.key.public_key().rerandomise(&i.encrypted, &mut rng).unwrap()
    });
}
