//! One complete choice of parameters, and what it costs.

use upsu_paillier::PublicKey;

use super::Operations;
use super::chain::{Chain, Work};
use crate::circuit::Circuit;
use crate::items::{Items, Salt};
use crate::message::{self, Digest};
use crate::scheme::counting::Record;
use crate::scheme::layout::Layout;
use crate::{Bytes, Config};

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

    /// The lengths of the public key, of the masks of a batch, and of its products.
    fn lens(&self, layout: Layout) -> [usize; 3] {
        match self {
            Self::Bgv(chain) => {
                let p = &chain.parameters;
                let masks = layout.ciphertexts() * p.fresh_len(p.depth());
                [
                    p.public_key_len(0, &layout.rotations()),
                    masks,
                    layout.outputs() * p.flooded_len(),
                ]
            }
            &Self::Paillier { modulus_bits } => {
                let list = |count| PublicKey::ciphertexts_encoded_len(modulus_bits, count);
                [
                    PublicKey::encoded_len(modulus_bits),
                    list(layout.ciphertexts()),
                    list(layout.outputs()),
                ]
            }
        }
    }
}

#[derive(Clone, Debug)]
pub(super) struct Design {
    pub(super) config: Config,
    pub(super) items: Items,
    pub(super) circuit: Circuit,
    pub(super) fhe: Chain,
    pub(super) layout: Layout,
    pub(super) lhe: Linear,
}

impl Design {
    pub(super) fn batches(&self) -> usize {
        self.config.sender_bound.div_ceil(self.layout.len)
    }

    pub(super) fn instances(&self) -> usize {
        self.batches() * self.items.points_each()
    }

    pub(super) fn bytes(&self) -> Bytes {
        let (fhe, [key, masks, products]) = (&self.fhe.parameters, self.lhe.lens(self.layout));
        let inputs = self
            .circuit
            .input_stages()
            .into_iter()
            .map(|stage| fhe.fresh_len(self.fhe.level(stage)));
        let replies = std::iter::repeat_n(fhe.flooded_len(), self.fhe.record.outputs);
        let products = std::iter::repeat_n(products, self.items.points_each());
        Bytes {
            setup: message::len([size_of::<Salt>(), key], 1)
                + message::len([fhe.public_key_len(0, &[])], 1),
            encode: message::len(inputs, self.instances()),
            reduce: message::len(replies.chain([masks]), self.instances()),
            map: message::len(
                products.chain([self.layout.len * self.items.sealed_len()]),
                self.batches(),
            ),
        }
    }

    pub(super) fn failure_log2(&self) -> f64 {
        let noise: f64 = [&self.fhe]
            .into_iter()
            .chain(self.lhe.chain())
            .map(|chain| chain.failure_log2().exp2())
            .sum();
        let collision =
            self.items.collision_log2(self.config.receiver_bound, self.config.sender_bound);
        (collision.exp2() + self.instances() as f64 * noise).log2()
    }

    /// Lower is better. One percent of bytes weighs as much as two percent of time.
    pub(super) fn score(&self) -> f64 {
        let (n, degree) = (self.config.receiver_bound as f64, self.items.field.degree as f64);
        let prepare =
            n * n.log2() * self.items.points_each() as f64 * (28.0 * degree - 12.0) * 1e-9;
        let map = self.lhe.chain().map_or(0.005 * self.layout.outputs() as f64, Chain::seconds);
        let seconds = prepare + self.instances() as f64 * (self.fhe.seconds() + map);
        let bytes = self.bytes();
        (seconds + 0.5) * (bytes.online() as f64 + bytes.setup as f64 / 8.0).powi(2)
    }

    pub(super) fn memory_bytes(&self) -> u64 {
        let (n, degree) =
            (self.config.receiver_bound.next_power_of_two() as u64, self.items.field.degree as u64);
        let polynomials = 8 * n * degree * self.items.points_each() as u64;
        // Both halves of the last product and their transforms, and the tables for those.
        let tables = 32 * n;
        let prepare = match self.circuit {
            Circuit::Blocks(_) => 3 * polynomials,
            _ => 11 * polynomials + tables,
        };
        let (bytes, lhe) = (self.bytes(), self.lhe.chain().map_or(0, Chain::memory_bytes));
        let reduce = polynomials
            + tables
            + (8 * polynomials).min(1 << 29)
            + self.fhe.memory_bytes().max(lhe);
        // A tenth for the allocator. A message is there twice while it is put together.
        prepare.max(reduce) / 10 * 11 + 2 * (bytes.setup + bytes.online()) + (128 << 20)
    }

    /// The counted operations of Encode, Reduce and Map.
    pub(super) fn operations(&self) -> [Operations; 3] {
        let map = Work::Map(self.layout).count(self.fhe.parameters.ring(), Vec::new());
        operations(&self.circuit, self.layout, &self.fhe.record, &map, self.instances())
    }

    /// Covers the planner's choices, so releases that plan differently refuse each other's messages.
    pub(super) fn digest(&self) -> Digest {
        let mut hasher = blake3::Hasher::new();
        hasher.update(&self.config.to_bytes()).update(&self.fhe.parameters.to_bytes());
        if let Some(chain) = self.lhe.chain() {
            hasher.update(&chain.parameters.to_bytes());
        }
        let sizes = [self.items.fingerprints, self.layout.len, self.layout.width];
        for number in
            sizes.into_iter().chain(self.circuit.input_stages()).chain(self.circuit.radices())
        {
            hasher.update(&(number as u64).to_le_bytes());
        }
        let hash = hasher.finalize();
        std::array::from_fn(|i| hash.as_bytes()[i])
    }
}

/// The operations of Encode, Reduce and Map, from the records of one instance.
pub(super) fn operations(
    circuit: &Circuit,
    layout: Layout,
    reduce: &Record,
    map: &Record,
    instances: usize,
) -> [Operations; 3] {
    let ((per_input, per_reply), times) = (circuit.elements_per_ciphertext(), instances as u64);
    let step = |record: &Record, sent: usize| Operations {
        depth: record.depth,
        ciphertext_products: record.counts.ciphertext_products * times,
        scalar_products: record.counts.scalar_products * times,
        key_switches: record.counts.key_switches * times,
        field_elements_sent: sent as u64 * times,
    };
    [
        step(&Record::default(), reduce.inputs * per_input),
        step(reduce, reduce.outputs * per_reply + layout.len),
        step(map, layout.len * layout.columns),
    ]
}
