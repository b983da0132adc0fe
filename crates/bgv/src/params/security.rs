//! The table of secure moduli.

/// The level of security that parameters are held to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Security {
    /// 128 bits against the known lattice attacks.
    Bits128,
    /// Any modulus and any distributions, for tests and experiments.
    Insecure,
    /// 192 bits against the known lattice attacks.
    Bits192,
    /// 256 bits against the known lattice attacks.
    Bits256,
    /// Any [distributions](crate::Ring::with_distributions) and statistical security, and no claim:
    /// the table holds for the default distributions alone. The modulus is still held to the sizes of
    /// 128 bits.
    Unrated,
}

/// The ring dimensions of the table.
const DIMENSIONS: [usize; 7] = [2048, 4096, 8192, 16384, 32768, 65536, 131_072];

impl Security {
    /// The most bits that the whole modulus, special primes included, may have.
    ///
    /// The figures are those of the Security Guidelines for Implementing Homomorphic Encryption,
    /// for a uniform ternary secret and an error of deviation 3.19. What they do not list gets 0:
    /// rings below 2048, and 131072 at 256 bits. [`Insecure`](Self::Insecure) gets `u32::MAX`.
    pub fn max_modulus_bits(self, ring_dimension: usize) -> u32 {
        let row: &[u32] = match self {
            Self::Bits128 | Self::Unrated => &[53, 106, 214, 430, 868, 1747, 3523],
            Self::Bits192 => &[36, 73, 147, 297, 597, 1199, 2411],
            Self::Bits256 => &[27, 56, 114, 230, 462, 929],
            Self::Insecure => return u32::MAX,
        };
        let mut entries = DIMENSIONS.into_iter().zip(row);
        entries.find(|&(dimension, _)| dimension == ring_dimension).map_or(0, |(_, &bits)| bits)
    }

    /// Whether it claims a number of bits.
    pub(crate) fn is_rated(self) -> bool {
        !matches!(self, Self::Insecure | Self::Unrated)
    }
}

/// [`Security::max_modulus_bits`] at 128 bits.
pub fn max_modulus_bits(ring_dimension: usize) -> u32 {
    Security::Bits128.max_modulus_bits(ring_dimension)
}
