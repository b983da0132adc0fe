//! The search for the linear schedule's inputs and replies, and their check.

use upsu::Config;
use upsu::bgv::Ring;
use upsu::circuit::parts::power_sums;
use upsu::circuit::{Fields, Needs, Outline, Sizing};

use super::LinearRemainder;

/// The windows of a larger batch fit no ring.
const MAX_BATCH: usize = 1 << 14;
/// The most products that a plan may ask for.
const MAX_BLOCKS: usize = 1 << 20;
/// The numbers of inputs to try, as shares of the square root of the blocks. A reply has a little
/// over half the bytes of an input, so the best is near 0.75.
const INPUT_SHARES: [f64; 5] = [0.6, 0.68, 0.76, 0.84, 0.92];

impl Sizing for LinearRemainder {
    fn name() -> &'static str {
        "linear"
    }

    /// A larger ring takes larger batches, of which each costs a pass over `P_R`.
    fn needs(_: &Config) -> Needs {
        let mut needs = Needs::new(Fields::Quadratic);
        needs.larger_rings = 4;
        needs.ordered = false;
        needs
    }

    /// The two fewest batches that the ring allows, each with about as many inputs as replies.
    fn candidates(config: &Config, ring: Ring) -> Vec<Self> {
        let Some(capacity) = ring.coefficients() else { return Vec::new() };
        let fewest = config.sender_bound.div_ceil(MAX_BATCH.min(capacity / 2));
        let mut circuits = Vec::new();
        for batch in [fewest, 2 * fewest].map(|batches| config.sender_bound.div_ceil(batches)) {
            let block_len = capacity - batch;
            let blocks = (config.receiver_bound + 1).div_ceil(block_len);
            for share in INPUT_SHARES {
                let replies = blocks.div_ceil((share * (blocks as f64).sqrt()).round() as usize);
                circuits.push(Self { batch, block_len, inputs: blocks.div_ceil(replies), replies });
            }
        }
        circuits.dedup();
        circuits.retain(|circuit| circuit.check(config, ring).is_ok());
        circuits
    }

    fn check(&self, config: &Config, ring: Ring) -> Result<(), &'static str> {
        let blocks = self.inputs.saturating_mul(self.replies);
        if !(1..=MAX_BATCH.min(config.sender_bound)).contains(&self.batch) {
            Err("its batch is empty or too large")
        } else if ring.coefficients() != Some(self.block_len.saturating_add(self.batch)) {
            Err("a block and a batch together must fill a plaintext")
        } else if blocks > MAX_BLOCKS {
            Err("it has too many inputs and replies")
        } else if blocks * self.block_len <= config.receiver_bound {
            Err("its inputs and replies do not reach the receiver's bound")
        } else {
            Ok(())
        }
    }

    fn outline(&self, config: &Config) -> Outline {
        let mut outline = Outline::new(config, self.batch, vec![0; self.inputs]);
        outline.blind_len = self.replies * self.block_len;
        outline.elements_per_reply = self.block_len + self.batch;
        outline.compact = true;
        power_sums::describe(&mut outline);
        outline
    }
}
