//! Parameters as bytes, and the lengths that they give the other encodings.

use super::wire::{HEADER_LEN, Kind, Reader, Version, Writer, packed_len, poly_len};
use crate::compact::Rounding;
use crate::params::check_primality;
use crate::sample::Seed;
use crate::{Distribution, Error, Parameters, Ring, Security};

impl Parameters {
    /// The encoding. It lists the primes, so it does not depend on how they were found.
    pub fn to_bytes(&self) -> Vec<u8> {
        let version = self.lowest_version();
        let mut writer = Writer::new(Kind::Parameters, version);
        if version >= Version::KeyLevel {
            writer.small(self.key_level);
        }
        if version >= Version::StatisticalSecurity {
            writer.small(self.ring.statistical_security() as usize);
        }
        if version >= Version::Distributions {
            self.ring.secret().write(&mut writer);
            self.ring.error().write(&mut writer);
        }
        writer.word(self.ring.dimension() as u64);
        writer.word(self.ring.characteristic());
        for value in [self.ring.degree(), self.output, self.flood_security as usize] {
            writer.small(value);
        }
        for primes in [&self.special, &self.primes] {
            writer.small(primes.len());
            primes.iter().for_each(|&q| writer.word(q));
        }
        for ends in [&self.level_ends, &self.digit_ends] {
            writer.small(ends.len());
            ends.iter().for_each(|&end| writer.small(end));
        }
        writer.0
    }

    /// Decodes, and validates at the given security.
    pub fn from_bytes(bytes: &[u8], security: Security) -> Result<Self, Error> {
        let (mut r, _) = Reader::new(bytes, &[Kind::Parameters])?;
        let key_level = (r.version >= Version::KeyLevel).then(|| r.small()).transpose()?;
        let statistical_security = match r.version {
            Version::StatisticalSecurity | Version::KeyLevel => r.small()? as u32,
            _ => Ring::DEFAULT_STATISTICAL_SECURITY,
        };
        let (secret, error) = match r.version {
            Version::First => (Distribution::DEFAULT_SECRET, Distribution::DEFAULT_ERROR),
            _ => (Distribution::read(&mut r)?, Distribution::read(&mut r)?),
        };
        let ring = Ring::new(r.size()?, r.word()?, r.small()?)?
            .with_distributions(secret, error)?
            .with_statistical_security(statistical_security)?;
        let (output, flood_security) = (r.small()?, r.small()? as u32);
        let mut words = || (0..r.small()?).map(|_| r.word()).collect::<Result<Vec<_>, _>>();
        let (special, primes) = (words()?, words()?);
        check_primality(special.iter().chain(&primes))?;
        let mut ends = || (0..r.small()?).map(|_| r.small()).collect::<Result<Vec<_>, _>>();
        let (level_ends, digit_ends) = (ends()?, ends()?);
        let (version, key_level) =
            (r.version, key_level.unwrap_or(level_ends.len().saturating_sub(1)));
        let parameters = Self {
            ring,
            special,
            primes,
            output,
            level_ends,
            digit_ends,
            flood_security,
            key_level,
        };
        if version != parameters.lowest_version() {
            return Err(Error::Malformed(match version {
                Version::KeyLevel => "keys for all levels take version 1, 2 or 3",
                Version::StatisticalSecurity => {
                    "40 bits of statistical security take version 1 or 2"
                }
                _ => "the default distributions take version 1",
            }));
        }
        r.finish(parameters)?.checked(security)
    }

    fn lowest_version(&self) -> Version {
        if self.key_level + 1 < self.level_ends.len() {
            Version::KeyLevel
        } else if self.ring.statistical_security() != Ring::DEFAULT_STATISTICAL_SECURITY {
            Version::StatisticalSecurity
        } else if self.ring.has_default_distributions() {
            Version::First
        } else {
            Version::Distributions
        }
    }

    /// The length of an encoded [`SecretKey::encrypt`](crate::SecretKey::encrypt) at the level.
    pub fn fresh_len(&self, level: usize) -> usize {
        HEADER_LEN + 1 + self.seeded_len(self.primes(level))
    }

    /// The length of an encoded [`Flooded`](crate::Flooded).
    pub fn flooded_len(&self) -> usize {
        HEADER_LEN + 2 * poly_len(self.ring.dimension(), &self.primes[..self.output])
    }

    /// The length of an encoded [`Compact`](crate::Compact). It fails if these parameters have
    /// none, which takes a plaintext modulus of over 49 bits, or a level 0 that is too small to
    /// flood.
    pub fn compact_len(&self) -> Result<usize, Error> {
        let [k0, k1] = Rounding::new(self)?.widths;
        Ok(HEADER_LEN + packed_len(self.ring.dimension(), k0 + k1))
    }

    /// The length of an encoded [`SecretKey::public_key`](crate::SecretKey::public_key) with these
    /// arguments.
    pub fn public_key_len(&self, level: usize, rotations: &[usize]) -> usize {
        self.evaluation_key_len(rotations) + self.fresh_len(level) - HEADER_LEN
    }

    /// The same for a [`SecretKey::evaluation_key`](crate::SecretKey::evaluation_key).
    pub fn evaluation_key_len(&self, rotations: &[usize]) -> usize {
        let digit = self.seeded_len(&[&self.special[..], &self.primes].concat());
        let key = self.digit_count(self.key_level) * digit;
        let automorphisms = self.ring.automorphisms(rotations).len() * (8 + key);
        HEADER_LEN + usize::from(self.can_relinearise()) * key + 8 + automorphisms
    }

    fn seeded_len(&self, primes: &[u64]) -> usize {
        size_of::<Seed>() + poly_len(self.ring.dimension(), primes)
    }

    pub(crate) fn digest(&self) -> [u8; 8] {
        let hash = blake3::hash(&self.to_bytes());
        std::array::from_fn(|i| hash.as_bytes()[i])
    }
}

impl Distribution {
    fn write(self, writer: &mut Writer) {
        let (kind, parameter) = match self {
            Self::Ternary => (0, 0),
            Self::SparseTernary { weight } => (1, weight as u32),
            Self::Binomial { pairs } => (2, pairs),
            Self::Gaussian { hundredths } => (3, hundredths),
        };
        writer.small(kind);
        writer.bytes(&parameter.to_le_bytes());
    }

    fn read(r: &mut Reader<'_>) -> Result<Self, Error> {
        Ok(match (r.small()?, u32::from_le_bytes(r.array()?)) {
            (0, 0) => Self::Ternary,
            (1, weight) => Self::SparseTernary { weight: weight as usize },
            (2, pairs) => Self::Binomial { pairs },
            (3, hundredths) => Self::Gaussian { hundredths },
            _ => return Err(Error::Malformed("a distribution is unknown")),
        })
    }
}
