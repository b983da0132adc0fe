//! The privacy of the baselines' pairs, and the size of the filter. `tests/upsu/baselines.rs` has their unions.

use std::collections::BTreeSet;

use num_bigint::BigUint;
use upsu_paillier::{Ciphertext, SecretKey};

use super::*;
use crate::measure::Contender;
use crate::{Config, SecretRng, Security};

fn toy(n: usize, m: usize) -> Config {
    Config { security: Security::Toy, max_item_bytes: 4, ..Config::for_sizes(n, m) }
}

/// The receiver's key and Frikken's pairs, for the receiver's set `{a, b}` and a sender's bound of 4.
fn frikkens_pairs(sender_set: &[&str], seed: u64) -> (SecretKey, Vec<Ciphertext>) {
    let frikken = Frikken::new(&toy(2, 4)).unwrap();
    let set = |items: &[&str]| Vec::from_iter(items.iter().map(|item| item.as_bytes().to_vec()));
    let (sizes, receivers_rng) = (&frikken.0, &mut SecretRng::insecure_from_seed(0));
    let (secret_key, _) = sizes.generate_keys(receivers_rng).unwrap();
    let (key, roots) =
        (secret_key.public_key(), sizes.receiver_integers(&set(&["a", "b"])).unwrap());
    let p_r =
        secret_key.encrypt(&frikken.polynomial(&roots, key.modulus()), receivers_rng).unwrap();

    let rng = &mut SecretRng::insecure_from_seed(seed);
    let entries = sizes.sender_entries(&set(sender_set), rng).unwrap();
    let e = frikken.evaluate(key, &p_r, &entries, rng).unwrap();
    let pairs = key.ciphertexts_from_bytes(&sizes.pairs(key, &e, &entries, rng).unwrap()).unwrap();
    (secret_key, pairs)
}

#[test]
fn shared_items_and_padding_both_give_zeros() {
    for sender_set in [&["a", "b"][..], &[]] {
        let (key, pairs) = frikkens_pairs(sender_set, 1);
        assert_eq!(key.decrypt(&pairs).unwrap(), vec![BigUint::ZERO; 8]);
    }
}

/// The receiver raises each `L(e)` to its own item `a`, whose integer is `0x0161`.
#[test]
fn the_pairs_are_rerandomised() {
    let (secret_key, pairs) = frikkens_pairs(&["a"], 1);
    let a = vec![BigUint::from(0x0161u32); 4];
    let guesses = secret_key.public_key().mul_scalars(&pairs[..4], &a, 9).unwrap();
    let all: BTreeSet<_> = pairs.iter().chain(&guesses).map(Ciphertext::to_integer).collect();
    assert_eq!(all.len(), 12, "re-randomisation: a shared item or padding shows");
}

#[test]
fn a_new_item_has_a_fresh_unit_and_any_position() {
    let new_e = |seed| {
        let (key, pairs) = frikkens_pairs(&["a", "c"], seed);
        let e = key.decrypt(&pairs[..4]).unwrap();
        e.into_iter().enumerate().find(|(_, e)| *e != BigUint::ZERO).unwrap()
    };
    let (positions, values): (BTreeSet<_>, BTreeSet<_>) = (1..=24).map(new_e).unzip();
    assert_eq!(positions.len(), 4, "the shuffle");
    assert_eq!(values.len(), 24, "the random unit");
}

#[test]
fn a_row_of_the_filter_is_the_shortest_that_stays_half_free() {
    for n in [1, 2, 8, 1024, 1 << 20] {
        let row_len = DavidsonCid::new(&toy(n, 16)).unwrap().row_len;
        let free = |len: usize| (1.0 - 1.0 / len as f64).powi(n as i32);
        assert!(free(row_len) >= 0.5 && free(row_len - 1) <= 0.5, "{n}: {row_len}");
    }
    let example = DavidsonCid::new(&toy(1024, 16)).unwrap();
    assert_eq!((example.rows, example.row_len), (44, 1478));
}

#[test]
fn an_item_takes_one_place_in_each_row_by_the_salt() {
    let protocol = DavidsonCid::new(&toy(64, 1)).unwrap();
    let taken = |salt: u8| -> Vec<usize> {
        let filter = protocol.filter(&[salt; 32], &[BigUint::from(7u8)]);
        (0..filter.len()).filter(|&place| filter[place] == BigUint::ZERO).collect()
    };
    assert!(taken(1).iter().map(|place| place / protocol.row_len).eq(0..40));
    assert!(BTreeSet::from_iter(taken(1).iter().map(|place| place % protocol.row_len)).len() > 20);
    assert_ne!(taken(1), taken(2));
}
