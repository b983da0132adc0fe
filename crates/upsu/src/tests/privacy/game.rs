//! A game in which one party guesses the other's secret, round after round.

use rand_chacha::rand_core::Rng;

use super::{Coins, Item};
use crate::SecretRng;

pub(super) const ROUNDS: usize = 40;

/// The rounds won, of a game whose secret is uniform among some choices.
#[derive(Debug)]
pub(super) struct Score {
    wins: usize,
    choices: usize,
}

/// `round` runs a union with the given secret and returns the guess.
pub(super) fn play(choices: usize, round: impl Fn(Coins, usize) -> usize) -> Score {
    let mut rng = SecretRng::insecure_from_seed(u64::MAX);
    let won = |&run: &usize| {
        let secret = (rng.next_u64() % choices as u64) as usize;
        round(Coins::new(run), secret) == secret
    };
    Score { wins: (0..ROUNDS).filter(won).count(), choices }
}

impl Score {
    #[track_caller]
    pub(super) fn assert_broken(self) {
        assert!(self.wins >= ROUNDS - 2, "the attack should work: {self:?} in {ROUNDS} rounds");
    }

    /// Within four standard deviations of blind guessing, and one win for the skew.
    #[track_caller]
    pub(super) fn assert_chance(self) {
        let p = 1.0 / self.choices as f64;
        let mean = ROUNDS as f64 * p;
        let allowed = 4.0 * (mean * (1.0 - p)).sqrt() + 1.0;
        assert!((self.wins as f64 - mean).abs() <= allowed, "{self:?} in {ROUNDS} rounds");
    }
}

/// Every set of two of the items.
pub(super) fn pairs(x: &[Item]) -> Vec<Vec<Item>> {
    (0..x.len()).flat_map(|j| (0..j).map(move |i| vec![x[i].clone(), x[j].clone()])).collect()
}
