//! Paillier encryption with batched Montgomery arithmetic.
//!
//! # The scheme
//!
//! The public key is `N = pq`, for secret primes p and q. A plaintext m is an
//! integer below N, and its ciphertext is
//!
//! ```text
//! c = (1 + N)^m r^N = (1 + mN) r^N   mod N²,    r a uniform unit modulo N.
//! ```
//!
//! Every unit modulo N² has this form for exactly one pair (m, r). Products of
//! ciphertexts therefore add plaintexts, with no noise and no limit:
//!
//! | Modulo N² | Plaintext, modulo N | Method of [`PublicKey`] |
//! |---|---|---|
//! | `c c'`, `c / c'`, `1 / c` | `m + m'`, `m - m'`, `-m` | [`add`](PublicKey::add), [`sub`](PublicKey::sub), [`neg`](PublicKey::neg) |
//! | `c (1 + kN)` | `m + k` | [`add_clear`](PublicKey::add_clear) |
//! | `c^k` | `km` | [`mul_scalars`](PublicKey::mul_scalars), [`mul_scalar`](PublicKey::mul_scalar) |
//! | `c s^N`, s uniform | `m` | [`rerandomise`](PublicKey::rerandomise) |
//!
//! To decrypt, note that `c^(p-1) = 1 - mqp mod p²`, which gives m modulo p. The
//! same with q, and the Chinese remainder theorem, give m. This is the textbook
//! scheme with generator `g = N + 1`, so ciphertexts cross to and from other
//! implementations, such as python-paillier, as plain integers.
//!
//! ```
//! use num_bigint::BigUint;
//! use rand_chacha::{ChaCha20Rng, rand_core::SeedableRng};
//! use upsu_paillier::SecretKey;
//!
//! // For real use: a seed from the operating system, and `SecretKey::generate`.
//! let mut rng = ChaCha20Rng::seed_from_u64(1);
//! let secret = SecretKey::generate_insecure(512, &mut rng)?;
//! let public = secret.public_key();
//! let numbers = |values: [u32; 2]| values.map(BigUint::from);
//!
//! // The owner sends x; the other party returns a*x + b, and nothing else.
//! let x = secret.encrypt(&numbers([5, 7]), &mut rng)?;
//! let ax = public.mul_scalars(&x, &numbers([3, 0]), 8)?;
//! let sum = public.add_clear(&ax, &numbers([1, 2]))?;
//! let reply = public.rerandomise(&sum, &mut rng)?;
//!
//! assert_eq!(secret.decrypt(&reply)?, numbers([16, 2]));
//! # Ok::<(), upsu_paillier::Error>(())
//! ```
//!
//! # Batches and back ends
//!
//! Operations take slices, and spread them over the current rayon pool. Each
//! thread does four exponentiations at once with AVX2, and eight with AVX-512 IFMA,
//! so pass whole batches. Results never depend on the threads or on the back end.
//!
//! A key picks its back end when it is made, by [`upsu_ntt::Backend::selected`]: the one that
//! `UPSU_BACKEND` names, or else the fastest. A name that is refused there gives the portable one.
//! The feature `portable-only` leaves the x86 code out of the build.
//!
//! # Secrets
//!
//! Primes, randomness, plaintexts and scalars are copied into this crate's own
//! limbs, and all arithmetic on them happens there. Those limbs are wiped on
//! drop. What is not wiped:
//!
//! * each `BigUint` or `BigInt` that you pass in or get back, since num-bigint
//!   has no way to wipe one, and any buffer that it abandons while it builds a
//!   decrypted plaintext;
//! * copies in registers and on the stack, and your random generator.
//!
//! Exponentiation and inversion follow a sequence of operations and addresses
//! that only public sizes and N determine. That is how the source is written; no
//! compiler guarantees it. Copying to or from a `BigUint` takes a time that
//! depends on its length, and primality testing is not constant-time.
//!
//! # Encodings
//!
//! Integers are little-endian. Each format starts with 8 bytes of magic, the
//! version (2 bytes, now 1) and the bit length b of N (4 bytes).
//!
//! | Format | Magic | After the header |
//! |---|---|---|
//! | Public key | `UPSUPAPK` | N, on ⌈b/8⌉ bytes |
//! | Secret key | `UPSUPASK` | p, then q, each on ⌈b/8⌉ bytes |
//! | Ciphertexts | `UPSUPACT` | the first 16 bytes of the BLAKE3 hash of the encoded public key; the count, on 8 bytes; each ciphertext, on ⌈b/4⌉ bytes |

mod arith;
mod encoding;
mod error;
mod evaluate;
mod prime;
mod public_key;
mod secret_key;
#[cfg(test)]
mod testing;

pub use error::{Error, Result};
pub use public_key::{Ciphertext, PublicKey};
pub use secret_key::SecretKey;

/// The default bit length of a modulus, and the least that gives 128-bit security.
pub const MODULUS_BITS: usize = 3072;

/// The bit length of the longest modulus supported.
pub const MAX_MODULUS_BITS: usize = 16384;

/// The bit length of the shortest modulus, `3 * 5`.
const MIN_INSECURE_MODULUS_BITS: usize = 4;
