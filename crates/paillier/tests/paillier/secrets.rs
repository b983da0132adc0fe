//! Each secret that the crate draws, read back from real keys and ciphertexts: none may be zero,
//! constant, repeated or narrow.

use std::collections::BTreeSet;
use std::ops::Range;

use num_bigint::BigUint;
use rand_chacha::ChaCha20Rng;
use rayon::ThreadPoolBuilder;
use upsu_paillier::{Ciphertext, MODULUS_BITS, PublicKey, SecretKey};

use crate::{big, integers, interop, rng};

/// A toy size that does not end on a limb, nor do its primes.
const TOY_BITS: usize = 500;

/// One way to make `count` encryptions of zero, each of which is its own `r^N`.
type Source = fn(&SecretKey, usize, &mut ChaCha20Rng) -> Vec<Ciphertext>;

const SOURCES: [(&str, Source); 3] = [
    ("fresh randomisers in PublicKey::encrypt", |key, count, rng| {
        key.public_key().encrypt(&vec![big(0); count], rng).unwrap()
    }),
    ("fresh randomisers in SecretKey::encrypt", |key, count, rng| {
        key.encrypt(&vec![big(0); count], rng).unwrap()
    }),
    ("fresh randomisers in rerandomise", |key, count, rng| {
        let ones = key.public_key().ciphertexts_from_integers(&vec![big(1); count]).unwrap();
        key.public_key().rerandomise(&ones, rng).unwrap()
    }),
];

fn primes(key: &SecretKey) -> [BigUint; 2] {
    let (bytes, header) = (key.to_bytes(), PublicKey::encoded_len(0));
    let (p, q) = bytes[header..].split_at((bytes.len() - header) / 2);
    [p, q].map(BigUint::from_bytes_le)
}

/// The r of each `r^N`: its N-th roots modulo p and q, combined.
fn randomisers(key: &SecretKey, powers: &[BigUint]) -> Vec<BigUint> {
    let (n, [p, q]) = (key.public_key().modulus(), primes(key));
    let [root_p, root_q] = [&p, &q].map(|prime| n.modinv(&(prime - 1u8)).unwrap());
    let [one_p, one_q] =
        [(&p, &q), (&q, &p)].map(|(own, other)| other * other.modinv(own).unwrap());
    let root = |c: &BigUint| (c.modpow(&root_p, &p) * &one_p + c.modpow(&root_q, &q) * &one_q) % n;
    powers.iter().map(root).collect()
}

/// The bits that `draw` takes from the generator.
fn bits_drawn(draw: impl FnOnce(&mut ChaCha20Rng)) -> usize {
    let mut rng = rng();
    draw(&mut rng);
    32 * rng.get_word_pos() as usize
}

/// No value, nor any whole limb of one, may come twice.
fn assert_unrelated(safeguard: &str, values: &[BigUint]) {
    assert!(values.iter().all(|value| value.bits() > 128), "{safeguard}: a draw is zero or short");
    let mut seen = BTreeSet::new();
    for value in values {
        let mut whole_limbs = value.iter_u64_digits().rev().skip(1);
        assert!(whole_limbs.all(|limb| seen.insert(limb)), "{safeguard}: a draw repeats");
    }
}

fn assert_bits_vary(safeguard: &str, values: &[BigUint], bits: Range<u64>) {
    for bit in bits {
        let ones = values.iter().filter(|value| value.bit(bit)).count();
        assert!((1..values.len()).contains(&ones), "{safeguard}: bit {bit} is constant");
    }
}

fn assert_spread_below(safeguard: &str, values: &[BigUint], bound: &BigUint) {
    assert_bits_vary(safeguard, values, 0..bound.bits() - 1);
    let quarters = BTreeSet::from_iter(values.iter().map(|value| value * 4u8 / bound));
    assert_eq!(quarters.len(), 4, "{safeguard}: the draws miss a quarter of their range");
}

/// Draws one batch of each size, on several threads, and checks them all together.
fn check_randomisers(key: &SecretKey, batches: &[usize]) {
    let (n, [p, q]) = (key.public_key().modulus(), primes(key));
    let pool = ThreadPoolBuilder::new().num_threads(4).build().unwrap();
    for (safeguard, source) in SOURCES {
        let mut rng = rng();
        let draw = |&count| integers(&pool.install(|| source(key, count, &mut rng)));
        let powers: Vec<_> = batches.iter().flat_map(draw).collect();

        // The key's owner draws these residues, and anybody else draws r.
        let residues = [&p, &q].map(|prime| Vec::from_iter(powers.iter().map(|c| c % prime)));
        let r = randomisers(key, &powers);
        assert_unrelated(safeguard, &[&r[..], &residues[0], &residues[1]].concat());
        assert_spread_below(safeguard, &r, n);
        assert_spread_below(safeguard, &residues[0], &p);
        assert_spread_below(safeguard, &residues[1], &q);
    }
}

#[test]
fn randomisers_fill_a_full_size_modulus() {
    let (p, q) = interop::primes();
    check_randomisers(&SecretKey::from_primes(&p, &q).unwrap(), &[24]);
}

#[test]
fn randomisers_never_repeat_in_a_batch_across_batches_or_across_threads() {
    let key = SecretKey::generate_insecure(TOY_BITS, &mut rng()).unwrap();
    check_randomisers(&key, &[1, 1, 7, 7, 300]);
}

/// Powers of a fixed base have at most two of the four pairs of characters.
#[test]
fn randomisers_have_every_quadratic_character() {
    let key = SecretKey::generate_insecure(TOY_BITS, &mut rng()).unwrap();
    let primes = primes(&key);
    let characters = |c: &BigUint| primes.each_ref().map(|p| c.modpow(&(p >> 1), p));
    for (safeguard, source) in SOURCES {
        let powers = integers(&source(&key, 40, &mut rng()));
        let seen = BTreeSet::from_iter(powers.iter().map(characters));
        assert_eq!(seen.len(), 4, "{safeguard}: the draws stay in a subgroup");
    }
}

#[test]
fn primes_are_fresh_and_fill_their_length() {
    let rng = &mut rng();
    let pairs = [(); 24].map(|()| primes(&SecretKey::generate_insecure(TOY_BITS, rng).unwrap()));
    assert_unrelated("fresh primes", pairs.as_flattened());
    for which in 0..2 {
        // The lowest bit and the top two are set on purpose.
        let primes = pairs.each_ref().map(|pair| pair[which].clone());
        assert_bits_vary("fresh primes", &primes, 1..TOY_BITS as u64 / 2 - 2);
    }
}

#[test]
fn full_size_primes_are_fresh_and_fill_their_length() {
    let rng = &mut rng();
    let primes = [(); 2].map(|()| primes(&SecretKey::generate(rng))).concat();
    assert_unrelated("fresh primes", &primes);
    for prime in primes {
        assert_eq!(prime.bits(), MODULUS_BITS as u64 / 2, "balanced primes");
        // Five deviations around half of the 1536 bits.
        assert!((670..866).contains(&prime.count_ones()), "fresh primes: the bits are biased");
    }
}

/// A draw stretched from a short seed would pass every test above.
#[test]
fn every_secret_takes_its_whole_length_from_the_generator() {
    const COUNT: usize = 10;
    let generate = |rng: &mut ChaCha20Rng| SecretKey::generate_insecure(TOY_BITS, rng).unwrap();
    let drawn = bits_drawn(|rng| drop(generate(rng)));
    assert!(drawn >= TOY_BITS, "fresh primes: {drawn} random bits made a key");
    let key = generate(&mut rng());
    for (safeguard, source) in SOURCES {
        let drawn = bits_drawn(|rng| drop(source(&key, COUNT, rng)));
        assert!(drawn >= COUNT * TOY_BITS, "{safeguard}: {drawn} random bits made {COUNT} draws");
    }
}
