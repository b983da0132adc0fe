//! The errors of this crate.

use crate::secret_key::MIN_GENERATED_BITS;
use crate::{MAX_MODULUS_BITS, MIN_INSECURE_MODULUS_BITS, MODULUS_BITS};

/// Why an operation was refused. No variant holds a secret: a value at fault is
/// named by its index in the batch.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The modulus is too short for 128-bit security.
    #[error(
        "a Paillier modulus of {bits} bits is insecure: it needs {MODULUS_BITS}, \
         or a function with `insecure` in its name"
    )]
    InsecureModulus {
        /// The length of the modulus.
        bits: usize,
    },
    /// The modulus is long enough, but easy to factor.
    #[error("the Paillier modulus is easy to factor: {reason}")]
    WeakModulus {
        /// What makes it easy.
        reason: &'static str,
    },
    /// No key of this size can be made, even an insecure one.
    #[error(
        "a Paillier modulus of {bits} bits is not supported: \
         the range is {MIN_INSECURE_MODULUS_BITS} to {MAX_MODULUS_BITS}"
    )]
    UnsupportedModulusSize {
        /// The length asked for.
        bits: usize,
    },
    /// Key generation does not cover this size.
    #[error(
        "cannot generate a Paillier modulus of {bits} bits: \
         the range is {MIN_GENERATED_BITS} to {MAX_MODULUS_BITS}"
    )]
    CannotGenerate {
        /// The length asked for.
        bits: usize,
    },
    /// The numbers given are not a Paillier key.
    #[error("not a Paillier key: {reason}")]
    InvalidKey {
        /// The condition that fails.
        reason: &'static str,
    },
    /// A plaintext is N or more.
    #[error("plaintext {index} is not below the modulus N")]
    PlaintextTooLarge {
        /// Its position in the batch.
        index: usize,
    },
    /// The randomness given is not a unit below N.
    #[error("randomness {index} is not a unit below the modulus N")]
    InvalidRandomness {
        /// Its position in the batch.
        index: usize,
    },
    /// A number given as a ciphertext is not a unit below N².
    #[error("ciphertext {index} is not a unit below N^2")]
    InvalidCiphertext {
        /// Its position in the batch.
        index: usize,
    },
    /// A scalar is longer than the bound given for it.
    #[error("scalar {index} is longer than the bound of {bound} bits")]
    ScalarTooLarge {
        /// Its position in the batch.
        index: usize,
        /// The bound, in bits.
        bound: usize,
    },
    /// The bound on the scalars is above [`MAX_MODULUS_BITS`].
    #[error("a bound of {bound} bits on the scalars is above the limit of {MAX_MODULUS_BITS}")]
    ScalarBoundTooLarge {
        /// The bound, in bits.
        bound: usize,
    },
    /// A ciphertext belongs to another key.
    #[error("a ciphertext is under another Paillier key")]
    KeyMismatch,
    /// Two batches that go in pairs differ in length.
    #[error("batches of {left} and {right} values cannot be paired")]
    BatchMismatch {
        /// The length of the first.
        left: usize,
        /// The length of the second.
        right: usize,
    },
    /// The bytes do not start with the magic of the format.
    #[error("not an encoded Paillier {expected}: wrong magic")]
    WrongMagic {
        /// What was to be decoded.
        expected: &'static str,
    },
    /// The bytes are in a version of the format that this crate does not know.
    #[error("version {version} of the Paillier encoding is not supported")]
    UnsupportedVersion {
        /// The version found.
        version: u16,
    },
    /// The bytes are cut short, or run on.
    #[error("the Paillier encoding has {actual} bytes where {expected} are needed")]
    WrongLength {
        /// The length that the header implies, or the end of a missing field.
        expected: usize,
        /// The length found.
        actual: usize,
    },
}

/// The result of a Paillier operation.
pub type Result<T> = std::result::Result<T, Error>;
