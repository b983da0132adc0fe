//! Exchanges ciphertexts with another implementation, as hexadecimal integers.
//!
//! Standard input holds p, q and then ciphertexts. For each ciphertext, with
//! plaintext m, one line is printed: m; an encryption of m by the public key; one
//! by the secret key; and the input times 3, re-randomised.
//! `tests/phe_interop.py` drives this with python-paillier.

use std::error::Error;
use std::io;

use num_bigint::BigUint;
use rand_chacha::ChaCha20Rng;
use rand_chacha::rand_core::SeedableRng;
use upsu_paillier::SecretKey;

fn main() -> Result<(), Box<dyn Error>> {
    let numbers: Vec<BigUint> = io::read_to_string(io::stdin())?
        .split_whitespace()
        .map(|hex| BigUint::parse_bytes(hex.as_bytes(), 16))
        .collect::<Option<_>>()
        .ok_or("the input is not hexadecimal")?;
    let [p, q, integers @ ..] = &numbers[..] else {
        return Err("the input must start with p and q".into());
    };
    let mut seed = [0; 32];
    getrandom::fill(&mut seed).map_err(|error| error.to_string())?;
    let rng = &mut ChaCha20Rng::from_seed(seed);

    let secret = SecretKey::from_primes(p, q)?;
    let public = secret.public_key();
    let theirs = public.ciphertexts_from_integers(integers)?;
    let plaintexts = secret.decrypt(&theirs)?;
    let tripled = public.mul_scalars(&theirs, &vec![3u8.into(); theirs.len()], 2)?;
    let batches = [
        public.encrypt(&plaintexts, rng)?,
        secret.encrypt(&plaintexts, rng)?,
        public.rerandomise(&tripled, rng)?,
    ];
    for (i, m) in plaintexts.iter().enumerate() {
        let [a, b, c] = batches.each_ref().map(|batch| batch[i].to_integer());
        println!("{m:x} {a:x} {b:x} {c:x}");
    }
    Ok(())
}
