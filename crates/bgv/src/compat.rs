//! The mark on public keys, by which `upsu` tells its own earliest senders from later ones.

use rand_chacha::rand_core::CryptoRng;

use crate::sample::{self, Seed};
use crate::{Error, PublicKey, SecretKey};

impl SecretKey {
    /// A [`public_key`](Self::public_key) with a mark that [`PublicKey::is_marked`] finds and every
    /// other reader ignores: its seed starts with the key's random name.
    #[deprecated = "only `upsu` needs the mark; use `public_key`"]
    pub fn marked_public_key(
        &self,
        level: usize,
        rotations: &[usize],
        rng: &mut dyn CryptoRng,
    ) -> Result<PublicKey, Error> {
        let mut seed: Seed = sample::bytes(rng);
        seed[..self.owner.key.len()].copy_from_slice(&self.owner.key);
        self.public_key_from(seed, level, rotations, rng)
    }
}

impl PublicKey {
    /// Whether [`SecretKey::marked_public_key`] made it. Any other has the mark by a chance of `2^-64`.
    #[deprecated = "only `upsu` needs the mark"]
    pub fn is_marked(&self) -> bool {
        self.zero.as_ref().is_some_and(|zero| zero.seed.starts_with(&self.owner.key))
    }
}
