//! The source of all secrets.

use std::convert::Infallible;
use std::fmt;

use rand_chacha::ChaCha20Rng;
use rand_chacha::rand_core::{Rng, SeedableRng, TryCryptoRng, TryRng};
use zeroize::Zeroizing;

use crate::Error;

/// ChaCha20, wiped on drop and hidden from `Debug`.
pub struct SecretRng(Box<ChaCha20Rng>);

impl SecretRng {
    /// Seeded by the operating system.
    pub fn from_os() -> Result<Self, Error> {
        let mut seed = Zeroizing::new([0; 32]);
        getrandom::fill(&mut *seed).map_err(|error| Error::Randomness(error.to_string()))?;
        Ok(Self(Box::new(ChaCha20Rng::from_seed(*seed))))
    }

    /// Predictable, for tests and experiments.
    pub fn insecure_from_seed(seed: u64) -> Self {
        Self(Box::new(ChaCha20Rng::seed_from_u64(seed)))
    }

    /// An independent generator, for another thread.
    pub(crate) fn fork(&mut self) -> Self {
        Self(Box::new(ChaCha20Rng::from_rng(self)))
    }

    /// Exactly uniform below a positive bound.
    pub(crate) fn below(&mut self, bound: u64) -> u64 {
        let mask = bound.next_power_of_two() - 1;
        std::iter::repeat_with(|| self.next_u64() & mask).find(|&draw| draw < bound).unwrap_or(0)
    }

    /// Fisher and Yates's shuffle.
    pub(crate) fn shuffle<T>(&mut self, items: &mut [T]) {
        for last in (1..items.len()).rev() {
            items.swap(last, self.below(last as u64 + 1) as usize);
        }
    }
}

impl TryRng for SecretRng {
    type Error = Infallible;

    #[inline]
    fn try_next_u32(&mut self) -> Result<u32, Infallible> {
        self.0.try_next_u32()
    }

    #[inline]
    fn try_next_u64(&mut self) -> Result<u64, Infallible> {
        self.0.try_next_u64()
    }

    fn try_fill_bytes(&mut self, bytes: &mut [u8]) -> Result<(), Infallible> {
        self.0.try_fill_bytes(bytes)
    }
}

impl TryCryptoRng for SecretRng {}

impl Drop for SecretRng {
    fn drop(&mut self) {
        *self.0 = ChaCha20Rng::from_seed([0; 32]);
        std::hint::black_box(&mut *self.0);
    }
}

impl fmt::Debug for SecretRng {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SecretRng").finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashMap;

    use super::*;

    #[test]
    fn all_permutations_are_equally_likely() {
        let (mut rng, mut counts) = (SecretRng::insecure_from_seed(1), HashMap::new());
        for _ in 0..120_000 {
            let mut items = [0, 1, 2, 3, 4];
            rng.shuffle(&mut items);
            *counts.entry(items).or_insert(0.0) += 1.0;
        }
        let chi_square: f64 =
            counts.values().map(|count: &f64| (count - 1000.0).powi(2) / 1000.0).sum();
        assert_eq!(counts.len(), 120);
        assert!(chi_square < 119.0 + 5.0 * 238f64.sqrt(), "{chi_square}");
    }

    #[test]
    fn generators_differ() {
        let mut parent = SecretRng::from_os().unwrap();
        let mut all = [parent.fork(), parent.fork(), SecretRng::from_os().unwrap(), parent];
        let words: std::collections::HashSet<_> = all.iter_mut().map(Rng::next_u64).collect();
        assert_eq!(words.len(), 4);
    }
}
