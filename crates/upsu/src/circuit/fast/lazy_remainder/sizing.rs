//! The search for the tables of the lazy remainder, and their check.

use upsu::Config;
use upsu::bgv::Ring;
use upsu::circuit::parts::powers::{Powers, STAGES};
use upsu::circuit::{Fields, Needs, Outline, Sizing, VectorLayout};

use super::{LazyRemainder, block_len};

/// The sender's work is quadratic in a batch.
const MAX_BATCH: usize = 2048;
/// The most `W` that the sender encrypts.
const MAX_PLACES: usize = 8;
/// The most blocks that a saved plan may ask for.
const MAX_BLOCKS: usize = 1 << 20;

impl Sizing for LazyRemainder {
    fn name() -> &'static str {
        "lazy-remainder"
    }

    fn needs(_: &Config) -> Needs {
        Needs::new(Fields::Prime)
    }

    /// For the four largest batches and each number of `W`, the fewest levels.
    fn candidates(config: &Config, ring: Ring) -> Vec<Self> {
        let largest = config.sender_bound.next_power_of_two().min(largest_batch(ring));
        let mut circuits = Vec::new();
        for batch in (0..4).map(|halvings| largest >> halvings).filter(|&batch| batch > 0) {
            for places in 0..=MAX_PLACES {
                let places = [places.div_ceil(2), places / 2];
                circuits.extend(
                    (0..STAGES).find_map(|stage| Self::fit(config, ring, batch, places, stage)),
                );
            }
        }
        circuits
    }

    fn check(&self, config: &Config, ring: Ring) -> Result<(), &'static str> {
        self.babies.check(MAX_BLOCKS)?;
        self.giants.check(MAX_BLOCKS / self.babies.count())?;
        if !self.batch.is_power_of_two() || self.batch > largest_batch(ring) {
            Err("its batch is too large, or no power of two")
        } else if self.dimension != ring.dimension() || self.babies.stage != self.giants.stage {
            Err("its dimension is not the ring's, or its tables' stages differ")
        } else if reach(self.dimension, self.batch, &self.radices()) <= config.receiver_bound {
            Err("its tables do not reach the receiver's bound")
        } else {
            Ok(())
        }
    }

    fn outline(&self, config: &Config) -> Outline {
        let tables = self.babies.input_stages().chain(self.giants.input_stages());
        let stages = tables.chain([self.babies.stage]).collect();
        let mut outline = Outline::new(config, self.batch, stages);
        outline.blind_len = self.dimension - self.batch;
        outline.elements_per_reply = self.dimension;
        outline.vector_layout = VectorLayout::Rotating;
        outline
    }
}

impl LazyRemainder {
    /// The circuit with so many places for the babies and the giants, if it can reach degree `n`.
    fn fit(
        config: &Config,
        ring: Ring,
        batch: usize,
        places: [usize; 2],
        stage: usize,
    ) -> Option<Self> {
        let dimension = ring.dimension();
        let enough = |radices: &[usize]| reach(dimension, batch, radices) > config.receiver_bound;
        let [babies, giants] = Powers::fit(places.map(|places| (places, stage)), enough)?;
        Some(Self { batch, dimension, babies, giants })
    }
}

/// The LHE holds two copies of a batch, to rotate it in one step.
fn largest_batch(ring: Ring) -> usize {
    MAX_BATCH.min(ring.slots() / 2)
}

/// How many coefficients all blocks hold.
fn reach(dimension: usize, m: usize, radices: &[usize]) -> usize {
    radices.iter().fold(block_len(dimension, m, radices), |len, &radix| len.saturating_mul(radix))
}
