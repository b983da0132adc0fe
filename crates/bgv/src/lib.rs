//! Leveled BGV encryption in residue form, with slots, tracked noise and flooding.
//!
//! Plaintexts are polynomials modulo `X^N + 1` and an odd prime `t`. That ring is a product of
//! fields, the *slots*, so one operation acts on a whole vector over `F_t^d`. A ciphertext is a pair
//! `(c0, c1)` modulo `Q` whose *phase* `c0 + c1 s` is small, and is `f m` modulo `t`, for the secret
//! `s`, the plaintext `m` and a public factor `f`. We call the size of the phase its *noise*.
//!
//! Sums add phases and products multiply them. A product is quadratic in `s`; *key switching* makes
//! it linear again. *Modulus switching* then divides everything by a factor of `Q`, which shrinks the
//! noise back and spends one *level*. The factor `f` depends on the level alone, so any two
//! ciphertexts can be combined.
//!
//! Every ciphertext carries a bound on its noise (see [`NoiseModel`]), and an operation that would
//! make it undecryptable is an error. The true noise tells the key's owner how the ciphertext was
//! computed; [`Evaluator::flood`] drowns it.
//!
//! | To | See |
//! |---|---|
//! | choose parameters | [`Ring`], [`Spec`], [`Security`]; [`Primes`] for a chain of your own |
//! | vary the secret or the error | [`Distribution`] |
//! | vary the statistical security | [`Ring::with_statistical_security`] |
//! | pack values | [`Context::encode`], [`encode_signed`](Context::encode_signed), [`encode_coefficients`](Context::encode_coefficients) |
//! | move them between slots | [`Evaluator::rotate`], [`rotate_signed`](Evaluator::rotate_signed), [`sum_slots`](Evaluator::sum_slots), [`automorphism`](Evaluator::automorphism) |
//! | look inside | [`Ciphertext::polynomials`], [`Evaluator::tensor`], [`SecretKey::measure_noise`], [`Plaintext::reveal`], [`SecretKey::reveal`] |
//! | build a ciphertext by hand | [`Ciphertext::from_polynomials`] |
//! | send a result back | [`Evaluator::flood`], [`flood_compact`](Evaluator::flood_compact), [`flood_window`](Evaluator::flood_window) |
//! | save bytes | [`Parameters::key_level`], [`Evaluator::adopt_zero`], [`sum_of_plain_products_at`](Evaluator::sum_of_plain_products_at), [`VarianceModel`] |
//!
//! ```
//! use rand_chacha::{ChaCha20Rng, rand_core::SeedableRng};
//! use upsu_bgv::{Context, Evaluator, Ring, SecretKey, Spec};
//!
//! let mut rng = ChaCha20Rng::seed_from_u64(1); // Seed from the operating system in earnest.
//! let context = Context::new(Spec::new(Ring::new(8192, 65537, 1)?, 1).validate()?)?;
//! let secret = SecretKey::generate(&context, &mut rng);
//! let evaluator = Evaluator::new(secret.public_key(0, &[], &mut rng)?);
//!
//! let x = secret.encrypt(&context.encode(&context.field().poly([[3], [4]])?)?, 1, &mut rng)?;
//! let square = evaluator.multiply(&x, &x)?;
//! let reply = evaluator.flood(&square, &mut rng)?;
//! assert_eq!(context.decode(&secret.decrypt_flooded(&reply)?)?.plane(0)[..2], [9, 16]);
//! assert!(evaluator.multiply(&square, &square).is_err()); // No level is left.
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod ciphertext;
mod coefficients;
mod compact;
mod compat;
mod context;
mod distribution;
mod encoding;
mod error;
mod eval;
mod keys;
mod measure;
mod noise;
mod params;
mod plaintext;
mod public_encryption;
mod ring;
mod sample;
mod signed;
mod slots;
mod switching;
mod tails;
#[cfg(test)]
mod tests;
mod variance;
mod window;
mod zero;

pub use ciphertext::{Ciphertext, Flooded};
pub use compact::Compact;
pub use context::Context;
pub use distribution::Distribution;
pub use error::Error;
pub use eval::{Counts, EncryptedPoly, Evaluator, NoiseReading, NoiseTrace, Product};
pub use keys::{PublicKey, SecretKey};
pub use noise::NoiseModel;
pub use params::{Parameters, Primes, Security, Spec, max_modulus_bits};
pub use plaintext::Plaintext;
pub use ring::Ring;
pub use variance::{Length, VarianceModel};
pub use window::Windowed;
