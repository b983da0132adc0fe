//! A chain of primes as plain data.

use super::{MAX_PRIMES, Parameters, Security, check_primality};
use crate::{Error, Ring};

/// All that [`Parameters`] hold besides their ring, unchecked: to store, or to edit by hand.
///
/// The primes must be distinct, below `2^50`, other than `t`, and 1 modulo twice the ring dimension.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Primes {
    /// The primes of level 0, then those that each further level adds.
    pub levels: Vec<Vec<u64>>,
    /// How many of the first primes of level 0 a [`Flooded`](crate::Flooded) ciphertext keeps.
    pub output: usize,
    /// The primes that only key switching uses.
    pub special: Vec<u64>,
    /// How many primes each digit of key switching has. The digits take the primes of `levels` in
    /// order, and must cover them all, even if there are no special primes.
    pub digits: Vec<usize>,
    /// A flood leaves a statistical distance of at most `2^-flood_security`. It is from the ring's
    /// [statistical security](Ring::statistical_security) to 128.
    pub flood_security: u32,
    /// The [level of the keys](Parameters::key_level), if it is not the highest.
    pub key_level: Option<usize>,
}

impl Parameters {
    /// The chain, from which [`from_primes`](Self::from_primes) makes these parameters again.
    pub fn to_primes(&self) -> Primes {
        let starts = [0].iter().chain(&self.level_ends);
        let levels = starts.zip(&self.level_ends).map(|(&a, &b)| self.primes[a..b].to_vec());
        let digit_starts = [0].iter().chain(&self.digit_ends);
        Primes {
            levels: levels.collect(),
            output: self.output,
            special: self.special.clone(),
            digits: digit_starts.zip(&self.digit_ends).map(|(start, end)| end - start).collect(),
            flood_security: self.flood_security,
            key_level: Some(self.key_level).filter(|&level| level < self.depth()),
        }
    }

    /// Checks a chain from any source, at the given security.
    pub fn from_primes(ring: Ring, chain: &Primes, security: Security) -> Result<Self, Error> {
        let (primes, special) = (chain.levels.concat(), chain.special.clone());
        if primes.len().max(special.len()) > MAX_PRIMES {
            return Err(Error::Chain("there are too many primes"));
        }
        check_primality(special.iter().chain(&primes))?;
        let level_ends = running_sums(chain.levels.iter().map(Vec::len));
        let digit_ends = running_sums(chain.digits.iter().copied());
        let (output, flood_security) = (chain.output, chain.flood_security);
        let key_level = chain.key_level.unwrap_or(level_ends.len().saturating_sub(1));
        Self { ring, special, primes, output, level_ends, digit_ends, flood_security, key_level }
            .checked(security)
    }
}

/// Too large a sum stays too large.
fn running_sums(counts: impl Iterator<Item = usize>) -> Vec<usize> {
    let add = |sum: &mut usize, count| {
        *sum = sum.saturating_add(count);
        Some(*sum)
    };
    counts.scan(0, add).collect()
}
