//! What a counted computation did.

use std::collections::{BTreeMap, BTreeSet};

use upsu_bgv::{Counts, NoiseModel, Ring};

use crate::Error;
use crate::mistake::Mistake;

/// What happens to the ciphertexts of one stage.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Stage {
    /// The most noise that a switch from here has to clear.
    pub(crate) noise: f64,
    /// The same for the switches that go by variance.
    pub(crate) length: f64,
    pub(crate) key_switches: u64,
    /// Modulus switches that are not part of a key switch.
    pub(crate) switches: u64,
    /// Plaintexts that are transformed whole.
    pub(crate) plaintexts: u64,
    /// Products of two ring elements.
    pub(crate) ring_products: u64,
    /// Products of a ring element by a scalar, within a matrix product.
    pub(crate) matrix_products: u64,
}

/// What a computation did, from [`Counting::finish`](super::Counting::finish).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Record {
    /// The operations.
    pub counts: Counts,
    /// The multiplicative depth. As in the paper, a product by something clear counts.
    pub depth: usize,
    /// The ciphertexts that went in.
    pub inputs: usize,
    /// The ciphertexts that came out.
    pub outputs: usize,
    /// A bound on the noise of each output, if every switch clears the noise before it.
    pub output_noise: f64,
    /// The same by variance.
    pub(super) output_length: f64,
    /// If the chain is to be [frugal](super::frugal), the most coefficients of an output that are sent.
    pub(crate) window: Option<usize>,
    pub(crate) ring: Ring,
    /// From the top to the last stage, at which the outputs are flooded.
    pub(crate) stages: Vec<Stage>,
    /// What a key switch is allowed to add.
    pub(super) key_switching_noise: f64,
    /// The longest transform along the coefficients of an encrypted polynomial.
    pub(crate) longest_transform: usize,
    /// The automorphisms for each amount by which it rotates.
    rotations: BTreeMap<usize, BTreeSet<usize>>,
    /// The first operation that BGV would have refused.
    pub(super) mistake: Option<Mistake>,
    /// The most bytes of ciphertexts at one time.
    pub(crate) peak_bytes: u64,
}

impl Record {
    pub(super) fn new(ring: Ring, key_switching_noise: f64) -> Self {
        Self {
            counts: Counts::default(),
            depth: 0,
            inputs: 0,
            outputs: 0,
            output_noise: 0.0,
            output_length: 0.0,
            window: None,
            ring,
            stages: vec![Stage::default()],
            key_switching_noise,
            longest_transform: 0,
            rotations: BTreeMap::new(),
            mistake: None,
            peak_bytes: 0,
        }
    }

    /// The levels that it spends. A product by a plaintext adds to the depth, but may spend none.
    pub fn levels(&self) -> usize {
        self.stages.len() - 1
    }

    /// The amounts by which it rotates. Pass them to
    /// [`SecretKey::public_key`](upsu_bgv::SecretKey::public_key), as the counts assume a key for each.
    pub fn rotations(&self) -> Vec<usize> {
        self.rotations.keys().copied().filter(|&by| by != 0).collect()
    }

    /// Fails if BGV would refuse one of the operations. The error says that it is in `step`.
    pub(crate) fn check_mistakes(&self, step: &'static str) -> Result<(), Error> {
        self.mistake.clone().map_or(Ok(()), |mistake| Err(mistake.in_step(step)))
    }

    /// The number of keys that those rotations take.
    pub(crate) fn rotation_keys(&self) -> usize {
        BTreeSet::from_iter(self.rotations.values().flatten().filter(|&&exponent| exponent != 1))
            .len()
    }

    /// Returns the exponents of the rotation's automorphisms.
    pub(super) fn note_rotation(&mut self, by: usize) -> BTreeSet<usize> {
        let (ring, by) = (self.ring, by % self.ring.slots());
        self.rotations.entry(by).or_insert_with(|| ring.rotation_automorphisms(by)).clone()
    }

    pub(super) fn stage(&mut self, stage: usize) -> &mut Stage {
        self.stages.resize(self.stages.len().max(stage + 1), Stage::default());
        &mut self.stages[stage]
    }
}

/// By how much a switch must divide so that no more is left of the noise than the switch adds.
pub(super) fn ratio_to_settle(model: NoiseModel, noise: f64) -> f64 {
    noise / model.rounding()
}
