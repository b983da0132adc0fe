//! One complete choice of parameters, and what follows from it exactly.

use std::sync::Arc;

use upsu_bgv::{Parameters, Ring};
use upsu_paillier::PublicKey;

use crate::circuit::{Circuit, CircuitKind, Needs, Outline, VectorLayout};
use crate::counting::Record;
use crate::items::{Items, Salt};
use crate::layout::{Layout, SlotLayout, WindowLayout};
use crate::message::{self, Digest};
use crate::{Bytes, Config, RingSize};

/// A plan's chance of a wrong union is below two to this power.
pub(super) const MAX_FAILURE_LOG2: f64 = -40.0;

/// BGV's parameters, and the work of one party that they fit.
#[derive(Clone, Debug)]
pub(super) struct Chain {
    pub(super) parameters: Parameters,
    pub(super) record: Record,
    /// The bytes of one flooded output.
    pub(super) output_len: usize,
}

impl Chain {
    /// Fails if the outputs cannot be made as compact as the outline says.
    pub(super) fn new(
        parameters: Parameters,
        record: Record,
        outline: &Outline,
    ) -> Result<Self, upsu_bgv::Error> {
        let output_len =
            if outline.compact { parameters.compact_len()? } else { parameters.flooded_len() };
        Ok(Self { parameters, record, output_len })
    }

    pub(super) fn size(&self) -> RingSize {
        RingSize {
            ring_dimension: self.parameters.ring().dimension(),
            modulus_bits: self.parameters.modulus_bits().ceil() as u32,
            depth: self.record.depth,
            levels: Some(self.record.levels()),
        }
    }

    /// The level of a stage.
    pub(super) fn level(&self, stage: usize) -> usize {
        self.record.levels() - stage
    }

    /// What one run of the work comes to on these primes.
    pub(super) fn word_operations(&self) -> WordOperations {
        let (parameters, n) = (&self.parameters, self.parameters.ring().dimension() as f64);
        let mut total = WordOperations::default();
        for (i, stage) in self.record.stages.iter().enumerate() {
            let primes = parameters.primes(self.level(i)).len() as f64;
            let extended = primes + parameters.special_primes().len() as f64;
            let digits = parameters.digit_count(self.level(i)) as f64;
            // A key switch transforms its input, each digit, and the two components of its result.
            let transforms = stage.key_switches as f64 * (primes + (digits + 2.0) * extended)
                + (2 * stage.switches + stage.plaintexts) as f64 * primes;
            total.passes += transforms * n * n.log2();
            total.ring_products += stage.ring_products as f64 * primes * n;
            total.matrix_products += stage.matrix_products as f64 * primes * n;
            total.plaintexts += stage.plaintexts as f64 * primes * n;
        }
        total.floods = (self.record.outputs * parameters.primes(0).len()) as f64 * n;
        total
    }
}

/// Operations on single residues.
#[derive(Default)]
pub(super) struct WordOperations {
    /// One for each residue in each pass of a transform.
    pub(super) passes: f64,
    pub(super) ring_products: f64,
    pub(super) matrix_products: f64,
    /// Residues of plaintexts that are encoded.
    pub(super) plaintexts: f64,
    /// Residues that are flooded.
    pub(super) floods: f64,
}

/// The LHE.
#[derive(Clone, Debug)]
pub(super) enum Linear {
    Bgv(Box<Chain>),
    Paillier { modulus_bits: usize },
}

impl Linear {
    pub(super) fn chain(&self) -> Option<&Chain> {
        match self {
            Self::Bgv(chain) => Some(chain),
            Self::Paillier { .. } => None,
        }
    }
}

/// A circuit for a configuration, in a field.
#[derive(Clone, Debug)]
pub(super) struct Choice {
    pub(super) config: Config,
    pub(super) kind: CircuitKind,
    pub(super) needs: Needs,
    pub(super) items: Items,
    pub(super) circuit: Arc<dyn Circuit>,
    pub(super) outline: Outline,
}

impl Choice {
    pub(super) fn new(
        config: &Config,
        kind: CircuitKind,
        items: Items,
        circuit: Arc<dyn Circuit>,
    ) -> Self {
        let (needs, outline) = ((kind.needs)(config), circuit.outline(config));
        Self { config: config.clone(), kind, needs, items, circuit, outline }
    }

    pub(super) fn batches(&self) -> usize {
        self.config.sender_bound.div_ceil(self.outline.batch_len)
    }

    /// How often the circuit runs: once for each batch and fingerprint.
    pub(super) fn instances(&self) -> usize {
        self.batches() * self.items.points_each()
    }

    /// The layout of one element per ciphertext, or of one for each group.
    pub(super) fn unpacked_layout(&self) -> SlotLayout {
        let evaluates = self.outline.vector_layout != VectorLayout::Packed;
        let layout =
            SlotLayout::unpacked(self.outline.batch_len, 1 + self.items.payload_len(), evaluates);
        match self.outline.vector_layout {
            VectorLayout::Grouped { groups } => {
                SlotLayout { width: groups, by_position: true, ..layout }
            }
            _ => layout,
        }
    }

    /// How BGV holds the masks in this ring, if it can.
    pub(super) fn layout_in(&self, ring: Ring) -> Option<Layout> {
        let len = self.outline.batch_len;
        let width = match self.outline.vector_layout {
            VectorLayout::Packed => len.next_power_of_two().min(ring.slots()),
            VectorLayout::Unpacked => 1,
            VectorLayout::Rotating => {
                (len.is_power_of_two() && 2 * len <= ring.slots()).then_some(len)?
            }
            VectorLayout::Grouped { groups } => {
                let whole_rows = groups.is_power_of_two() && len.is_multiple_of(groups);
                (whole_rows && groups <= ring.slots()).then_some(groups)?
            }
            VectorLayout::Windows => {
                let columns = 1 + self.items.payload_len();
                return WindowLayout::new(len, columns, ring.coefficients()?).map(Layout::Windows);
            }
        };
        Some(Layout::Slots(SlotLayout {
            width,
            copies: ring.slots() / width,
            ..self.unpacked_layout()
        }))
    }
}

/// A choice with both its schemes.
#[derive(Clone, Debug)]
pub(super) struct Design {
    pub(super) choice: Choice,
    pub(super) fhe: Chain,
    pub(super) layout: Layout,
    pub(super) lhe: Linear,
}

impl Design {
    pub(super) fn bytes(&self) -> Bytes {
        let Choice { items, outline, .. } = &self.choice;
        let (fhe, [key, masks, products]) = (&self.fhe.parameters, self.lhe_lens());
        let inputs = outline.input_stages.iter().map(|&stage| fhe.fresh_len(self.fhe.level(stage)));
        let replies = std::iter::repeat_n(self.fhe.output_len, self.fhe.record.outputs);
        let products = std::iter::repeat_n(products, items.points_each());
        let sealed = outline.batch_len * items.sealed_len();
        Bytes {
            setup: message::len([size_of::<Salt>(), key], 1)
                + message::len([fhe.public_key_len(0, &[])], 1),
            encode: message::len(inputs, self.choice.instances()),
            reduce: message::len(replies.chain([masks]), self.choice.instances()),
            map: message::len(products.chain([sealed]), self.choice.batches()),
        }
    }

    /// The lengths of the LHE's public key, of the masks of a batch, and of its products.
    fn lhe_lens(&self) -> [usize; 3] {
        let (inputs, outputs) = (self.layout.ciphertexts(), self.layout.outputs());
        match &self.lhe {
            Linear::Bgv(chain) => {
                let p = &chain.parameters;
                let key = p.public_key_len(0, &self.layout.rotations());
                [key, inputs * p.fresh_len(chain.level(0)), outputs * chain.output_len]
            }
            &Linear::Paillier { modulus_bits } => {
                let list = |count| PublicKey::ciphertexts_encoded_len(modulus_bits, count);
                [PublicKey::encoded_len(modulus_bits), list(inputs), list(outputs)]
            }
        }
    }

    /// The chance of a wrong union, from collisions and noise together.
    pub(super) fn failure_log2(&self) -> f64 {
        let Choice { config, items, .. } = &self.choice;
        let chains = [&self.fhe].into_iter().chain(self.lhe.chain());
        let noise: f64 =
            chains.map(|chain| chain.record.failure_log2(&chain.parameters).exp2()).sum();
        let collision = items.collision_log2(config.receiver_bound, config.sender_bound);
        (collision.exp2() + self.choice.instances() as f64 * noise).log2()
    }

    /// Covers the planner's choices, so that parties with different plans refuse each other's messages.
    pub(super) fn digest(&self) -> Digest {
        let Choice { config, kind, items, circuit, outline, .. } = &self.choice;
        let mut hasher = blake3::Hasher::new();
        hasher.update(&config.to_bytes()).update(&self.fhe.parameters.to_bytes());
        if let Some(chain) = self.lhe.chain() {
            hasher.update(&chain.parameters.to_bytes());
        }
        let sizes = [items.fingerprints, outline.batch_len, self.layout.width()];
        let words =
            sizes.iter().chain(&outline.input_stages).chain(outline.digest_words.iter().flatten());
        for &word in words {
            hasher.update(&(word as u64).to_le_bytes());
        }
        if outline.digest_words.is_none() {
            let mut sizes = (kind.save)(&**circuit);
            sizes.sort_all_objects();
            hasher.update(format!("{} {sizes}", kind.name).as_bytes());
        }
        let hash = hasher.finalize();
        std::array::from_fn(|i| hash.as_bytes()[i])
    }
}
