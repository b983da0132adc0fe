//! Where each secret draw comes from.
//!
//! A draw that is expanded from a public seed, or from a few bits, passes every statistical test. So
//! we alter the generator's words one at a time, and count those that move the draw and nothing
//! public.

use std::convert::Infallible;

use rand_chacha::rand_core::{CryptoRng, Rng, TryCryptoRng, TryRng};

use super::*;

/// The fewest bits of the generator that a secret draw may rest on.
const LEAST_BITS: usize = 256;
const WORD_BYTES: usize = size_of::<u32>();

/// A fixed stream, in which one word may be inverted.
struct Altered {
    stream: ChaCha20Rng,
    word: Option<usize>,
    bytes_read: usize,
}

impl Altered {
    fn at(word: Option<usize>) -> Self {
        Self { stream: ChaCha20Rng::seed_from_u64(12), word, bytes_read: 0 }
    }
}

impl TryRng for Altered {
    type Error = Infallible;

    fn try_next_u32(&mut self) -> Result<u32, Infallible> {
        Ok(u32::from_le_bytes(sample::bytes(self)))
    }

    fn try_next_u64(&mut self) -> Result<u64, Infallible> {
        Ok(u64::from_le_bytes(sample::bytes(self)))
    }

    fn try_fill_bytes(&mut self, bytes: &mut [u8]) -> Result<(), Infallible> {
        self.stream.fill_bytes(bytes);
        for byte in bytes {
            if Some(self.bytes_read / WORD_BYTES) == self.word {
                *byte = !*byte;
            }
            self.bytes_read += 1;
        }
        Ok(())
    }
}

impl TryCryptoRng for Altered {}

/// `make` returns the public seeds or names that it drew, and then each secret draw.
fn rests_on_secret_bits(name: &str, make: impl Fn(&mut dyn CryptoRng) -> (Vec<u8>, Vec<Vec<f64>>)) {
    let mut unaltered = Altered::at(None);
    let (public, draws) = make(&mut unaltered);
    let words = 0..unaltered.bytes_read / WORD_BYTES;
    let altered = words.map(|word| make(&mut Altered::at(Some(word))));
    let unseen: Vec<_> = altered.filter(|(shown, _)| *shown == public).collect();
    for (i, draw) in draws.iter().enumerate() {
        let bits = 8 * WORD_BYTES * unseen.iter().filter(|(_, other)| other[i] != *draw).count();
        assert!(bits >= LEAST_BITS, "draw {i} of {name} rests on only {bits} secret bits");
    }
}

/// A ring in which hundreds of draws take no time, with a flood that is not switched down.
fn small_keys() -> (SecretKey, PublicKey) {
    let mut spec = Spec::new(Ring::new(32, T, 1).unwrap(), 1);
    spec.security = Security::Insecure;
    let parameters = spec.validate().unwrap();
    let (secret, public, _) =
        keys(Parameters { output: parameters.level_ends[0], ..parameters }, 13);
    (secret, public)
}

#[test]
fn no_key_follows_from_what_is_public_or_from_a_short_seed() {
    let (secret, _) = small_keys();
    let (parameters, s) = (secret.context.parameters(), &*secret.s);
    rests_on_secret_bits("a secret key", |rng| {
        let key = SecretKey::generate(&secret.context, rng);
        (key.owner.key.to_vec(), vec![key.coefficients.iter().map(|&c| c as f64).collect()])
    });
    let square = RnsPoly::sum_of_products(s.basis(), &[(s, s)]);
    rests_on_secret_bits("a public key", |rng| {
        let key = secret.public_key(0, &[], rng).unwrap();
        let mut zeros = key.relinearisation.unwrap().digits;
        for (digit, primes) in zeros.iter_mut().zip(parameters.digits(1)) {
            digit.components[0].sub(&message(parameters, &parameters.primes[primes], &square));
        }
        zeros.extend(key.zero);
        let errors = zeros.iter().map(|zero| error_of(&secret, &zero.components));
        (zeros.iter().flat_map(|zero| zero.seed).collect(), errors.collect())
    });
}

#[test]
fn no_encryption_or_flood_follows_from_what_is_public_or_from_a_short_seed() {
    let (secret, public) = small_keys();
    let (plaintext, evaluator) = (zero(&secret.context), Evaluator::new(transparent(public)));
    rests_on_secret_bits("a secret-key encryption", |rng| {
        let c = secret.encrypt(&plaintext, 0, rng).unwrap();
        (c.seed.unwrap().to_vec(), vec![error_of(&secret, &c.components)])
    });
    rests_on_secret_bits("a public-key encryption", |rng| {
        let c = evaluator.public_key().encrypt(&plaintext, rng).unwrap();
        let [(mask, e0), (_, e1)] = (*c.components).clone().map(separated);
        (Vec::new(), vec![mask, e0, e1])
    });
    let nothing = evaluator.trivial(&plaintext, 0).unwrap();
    let scale = f64::from(secret.context.parameters().flood_width() - 4).exp2();
    rests_on_secret_bits("a flood", |rng| {
        let [c0, c1] = evaluator.flood(&nothing, rng).unwrap().components;
        let top = over_t(c0).iter().map(|e| (e / scale).round()).collect();
        let (mask, error) = separated(c1);
        (Vec::new(), vec![top, mask, error])
    });
}
