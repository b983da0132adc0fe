//! Parameters: [`Spec`] to edit, [`Parameters`] once validated.

mod primes;
mod security;
mod spec;

use std::collections::HashSet;
use std::ops::Range;

pub use primes::Primes;
pub use security::{Security, max_modulus_bits};
pub use spec::Spec;
use upsu_ntt::{VECTOR_BITS, is_prime};

use crate::{Error, Ring};

/// The longest chain. It bounds what a decoder allocates.
pub(crate) const MAX_PRIMES: usize = 255;

/// A ring and a chain of primes that have been checked. They hold no tables, so are cheap to make.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Parameters {
    pub(crate) ring: Ring,
    /// Used in key switching only.
    pub(crate) special: Vec<u64>,
    /// The ciphertext primes. Switching drops them from the end.
    pub(crate) primes: Vec<u64>,
    /// How many of them a flooded ciphertext keeps.
    pub(crate) output: usize,
    /// How many of them each level has.
    pub(crate) level_ends: Vec<usize>,
    /// Where each digit of key switching ends.
    pub(crate) digit_ends: Vec<usize>,
    pub(crate) flood_security: u32,
    /// The highest level that switching keys serve.
    pub(crate) key_level: usize,
}

impl Parameters {
    /// Checks all but that the primes are prime, which is slow and needless after a search.
    pub(crate) fn checked(self, security: Security) -> Result<Self, Error> {
        let (dimension, mut seen) =
            (self.ring.dimension(), HashSet::from([self.ring.characteristic()]));
        let usable =
            |&q: &u64| q >> VECTOR_BITS == 0 && q % (2 * dimension as u64) == 1 && seen.insert(q);
        let partition = |ends: &[usize]| {
            ends.first() > Some(&0)
                && ends.is_sorted_by(|a, b| a < b)
                && ends.last() == Some(&self.primes.len())
        };
        let statistical_security = self.ring.statistical_security();
        let fault = if !self.special.iter().chain(&self.primes).all(usable) {
            Some("a prime is repeated, too large, or not 1 modulo twice the ring dimension")
        } else if !partition(&self.level_ends) || !partition(&self.digit_ends) {
            Some("the levels or digits do not divide up the primes")
        } else if self.key_level > self.depth() {
            Some("the level of the keys is above the highest")
        } else if self.output > self.level_ends[0]
            || bits(&self.primes[..self.output]) < self.ring.noise().output_modulus().log2()
        {
            Some("the last primes are too small to decrypt")
        } else if !(statistical_security..=128).contains(&self.flood_security) {
            Some(match statistical_security {
                Ring::DEFAULT_STATISTICAL_SECURITY => {
                    "the flood's security must be from 40 to 128 bits"
                }
                _ => {
                    "the flood's security must be from the ring's statistical security to 128 bits"
                }
            })
        } else if self.level_bits(0) > 1000.0 || bits(&self.switching_primes()) > 1000.0 {
            Some("level 0 and the special modulus may have 1000 bits each")
        } else {
            None
        };
        if let Some(fault) = fault {
            return Err(Error::Chain(fault));
        }
        if security.is_rated() && !self.ring.has_default_distributions() {
            return Err(Error::Unrated { secret: self.ring.secret(), error: self.ring.error() });
        }
        if security.is_rated() && statistical_security < Ring::DEFAULT_STATISTICAL_SECURITY {
            return Err(Error::UnratedStatisticalSecurity(statistical_security));
        }
        let (bits, limit) = (self.modulus_bits(), security.max_modulus_bits(dimension));
        if bits > f64::from(limit) {
            return Err(Error::Insecure { dimension, bits, limit });
        }
        Ok(self)
    }

    /// The plaintext ring.
    pub fn ring(&self) -> Ring {
        self.ring
    }

    /// The strongest level at which these parameters are accepted, whichever was asked for.
    pub fn security(&self) -> Security {
        let levels = [Security::Bits256, Security::Bits192, Security::Bits128, Security::Unrated];
        let accepted = |&level: &Security| self.clone().checked(level).is_ok();
        levels.into_iter().find(accepted).unwrap_or(Security::Insecure)
    }

    /// The highest level. So many products can follow one another, if the [keys](Self::key_level) serve
    /// all levels.
    pub fn depth(&self) -> usize {
        self.level_ends.len() - 1
    }

    /// The size of the whole modulus, special primes included.
    pub fn modulus_bits(&self) -> f64 {
        bits(&self.special) + bits(&self.primes)
    }

    /// The primes of a ciphertext at the level, or at the highest if there is no such level.
    pub fn primes(&self, level: usize) -> &[u64] {
        &self.primes[..self.level_ends[level.min(self.depth())]]
    }

    /// The primes that only key switching uses.
    pub fn special_primes(&self) -> &[u64] {
        &self.special
    }

    /// The highest level that switching keys serve, which by default is the highest of all.
    ///
    /// If it is lower, the primes above it join the special modulus, so the keys cost no further bits
    /// of the security table. Take levels of 110, 35 and 40 bits and a key level of 1: the keys serve
    /// 145 bits, and the top level's 40 are their special modulus.
    ///
    /// A product may start one level above it. That is then switched down first, and relinearised after.
    pub fn key_level(&self) -> usize {
        self.key_level
    }

    /// The number of digits of a key switch at the level.
    pub fn digit_count(&self, level: usize) -> usize {
        self.digits(level).count()
    }

    /// The noise that a key switch at the level adds, before rounding.
    pub fn key_switching_noise(&self, level: usize) -> f64 {
        self.ring.noise().key_switching(self.digits_over_special(level))
    }

    /// The sum of the moduli of the digits at the level, divided by the special modulus.
    pub(crate) fn digits_over_special(&self, level: usize) -> f64 {
        let special_bits = bits(&self.switching_primes());
        self.digits(level).map(|digit| (bits(&self.primes[digit]) - special_bits).exp2()).sum()
    }

    /// The primes of the special modulus: the special primes, and those above the level of the keys.
    pub(crate) fn switching_primes(&self) -> Vec<u64> {
        [&self.special, &self.primes[self.level_ends[self.key_level]..]].concat()
    }

    /// The most noise that a flood hides.
    pub fn flood_capacity(&self) -> f64 {
        let noise = self.ring.noise();
        noise.hidden_by_flood(self.flood_width(), self.flood_security) - noise.flood_overhead()
    }

    /// The flood is the widest that fills at most a quarter of level 0, whatever it has to hide.
    pub(crate) fn flood_width(&self) -> u32 {
        (self.level_bits(0) - (4.0 * self.ring.characteristic() as f64).log2()) as u32
    }

    pub(crate) fn level_bits(&self, level: usize) -> f64 {
        bits(self.primes(level))
    }

    /// What a switch from the level to the one below divides by.
    pub(crate) fn dropped(&self, level: usize) -> f64 {
        (self.level_bits(level) - self.level_bits(level - 1)).exp2()
    }

    /// What a switch from the level to level 0 divides by.
    pub(crate) fn over_level_zero(&self, level: usize) -> f64 {
        (self.level_bits(level) - self.level_bits(0)).exp2()
    }

    /// The primes of each digit of a key switch at the level, or at the level of the keys if that is lower.
    pub(crate) fn digits(&self, level: usize) -> impl Iterator<Item = Range<usize>> {
        let count = self.primes(level.min(self.key_level)).len();
        let starts = [0].into_iter().chain(self.digit_ends.iter().copied());
        starts.zip(&self.digit_ends).map(move |(a, &b)| a..b.min(count)).filter(|d| !d.is_empty())
    }

    pub(crate) fn can_relinearise(&self) -> bool {
        self.depth() > 0 && self.can_switch_keys()
    }

    pub(crate) fn can_switch_keys(&self) -> bool {
        !self.switching_primes().is_empty()
    }
}

/// Fails at the first number that is not prime.
pub(crate) fn check_primality<'a>(mut all: impl Iterator<Item = &'a u64>) -> Result<(), Error> {
    all.find(|&&q| !is_prime(q)).map_or(Ok(()), |&q| Err(upsu_ntt::Error::NotPrime(q).into()))
}

/// The logarithm of the product.
pub(crate) fn bits(primes: &[u64]) -> f64 {
    primes.iter().map(|&q| (q as f64).log2()).sum()
}
