//! Everything that BGV refuses.

use crate::Distribution;

/// Impossible parameters, an operation that would give a wrong result, or bad bytes.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A prime, transform or back end cannot be had.
    #[error(transparent)]
    Ntt(#[from] upsu_ntt::Error),
    /// The plaintext field cannot be had.
    #[error(transparent)]
    Field(#[from] upsu_polyalg::Error),
    /// The ring dimension is unsupported.
    #[error("the ring dimension must be a power of two from 16 to 131072, not {0}")]
    RingDimension(usize),
    /// The plaintext modulus is unsupported.
    #[error("the plaintext modulus must be an odd prime below 2^62, not {0}")]
    PlaintextModulus(u64),
    /// The slots do not contain the field.
    #[error(
        "the degree {degree} does not divide {slot_degree}, the degree of the slots of ring \
         dimension {dimension} modulo {characteristic}"
    )]
    FieldDegree {
        /// The ring dimension.
        dimension: usize,
        /// The plaintext modulus.
        characteristic: u64,
        /// The degree that was asked for.
        degree: usize,
        /// The degree of the slots.
        slot_degree: usize,
    },
    /// The modulus is too large for the security that was asked for.
    #[error(
        "a modulus of {bits:.1} bits is insecure at ring dimension {dimension}, which allows {limit}"
    )]
    Insecure {
        /// The ring dimension.
        dimension: usize,
        /// The size of the whole modulus.
        bits: f64,
        /// The largest secure size.
        limit: u32,
    },
    /// The chain of primes is impossible.
    #[error("impossible modulus chain: {0}")]
    Chain(&'static str),
    /// A product was asked for at level 0.
    #[error("no level is left for another product")]
    NoLevelLeft,
    /// The level does not exist, or lies above the ciphertext's.
    #[error("level {level} is out of reach; the highest is {highest}")]
    Level {
        /// The level that was asked for.
        level: usize,
        /// The highest possible.
        highest: usize,
    },
    /// The result might not decrypt correctly.
    #[error("the noise could reach 2^{bound_bits:.1}, and level {level} holds 2^{limit_bits:.1}")]
    NoiseOverflow {
        /// The level of the result.
        level: usize,
        /// The logarithm of its noise bound.
        bound_bits: f64,
        /// The logarithm of half its modulus.
        limit_bits: f64,
    },
    /// The flood would not hide the noise.
    #[error("the noise could reach 2^{bound_bits:.1}, and the flood hides 2^{limit_bits:.1}")]
    TooNoisyToFlood {
        /// The logarithm of the noise bound.
        bound_bits: f64,
        /// The logarithm of [`Parameters::flood_capacity`](crate::Parameters::flood_capacity).
        limit_bits: f64,
    },
    /// An operand belongs to other parameters.
    #[error("an operand belongs to other parameters")]
    OtherParameters,
    /// An operand is under another key.
    #[error("an operand is under another key")]
    OtherKey,
    /// The public key has no key for this operation.
    #[error("the public key cannot {0}")]
    MissingKey(&'static str),
    /// There are more values than a plaintext holds.
    #[error("{given} values do not fit a plaintext of {capacity}")]
    TooManyValues {
        /// How many there are.
        given: usize,
        /// How many fit.
        capacity: usize,
    },
    /// Values are not elements of the plaintext field, or a plaintext holds no such elements.
    #[error("the values are not in the plaintext field")]
    NotInField,
    /// The lengths of the operands do not go together.
    #[error("mismatched operands: {0}")]
    Shape(&'static str),
    /// Bytes are not an encoding of the expected object.
    #[error("malformed BGV data: {0}")]
    Malformed(&'static str),
    /// Bytes come from a later release.
    #[error("BGV data of format version {0} needs a newer release")]
    Version(u8),
    /// The parameters do not allow [`Compact`](crate::Compact) ciphertexts.
    #[error("these parameters have no compact ciphertexts: {0}")]
    NoCompactForm(&'static str),
    /// A distribution is unknown or out of range.
    #[error("the distribution '{given}' is not possible: {rule}")]
    Distribution {
        /// The distribution, as text.
        given: String,
        /// What it must keep to.
        rule: &'static str,
    },
    /// A level of security was asked for with distributions that the table does not cover.
    #[error(
        "the security table does not cover the secret {secret} with the error {error}; such \
         parameters must be asked for as unrated"
    )]
    Unrated {
        /// The distribution of the secret.
        secret: Distribution,
        /// The distribution of errors.
        error: Distribution,
    },
    /// A signed integer would wrap around.
    #[error("a value lies outside the plaintexts' range from -{largest} to {largest}")]
    SignedRange {
        /// The largest that fits.
        largest: u64,
    },
    /// `X -> X^g` is no automorphism for an even `g`.
    #[error("the exponent of an automorphism must be odd, not {0}")]
    EvenExponent(usize),
    /// The statistical security is out of range.
    #[error("the statistical security must be from 20 to 80 bits, not {0}")]
    StatisticalSecurity(u32),
    /// A level of security was asked for with less statistical security than it stands for.
    #[error("a statistical security of {0} bits is below 40, and so must be asked for as unrated")]
    UnratedStatisticalSecurity(u32),
}
