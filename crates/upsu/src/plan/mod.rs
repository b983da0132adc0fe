//! The planner: from a [`Config`] to a field, a circuit and two chains of primes.
//!
//! `candidates` lists fields and circuits, `chain` runs each on the counting back end and fits primes
//! to its noise, and `design` adds up what the whole would cost. The choice depends on the
//! configuration alone, never on the machine, so both parties make the same.

mod candidates;
mod chain;
mod compare;
mod design;
mod search;
#[cfg(test)]
mod tests;

use std::sync::Arc;

pub use compare::{Comparison, Operations, compare};
use design::{Design, Linear};
use upsu_bgv::{Counts, Parameters};
use upsu_ntt::Backend;

use crate::circuit::Circuit;
use crate::items::Items;
use crate::message::Digest;
use crate::scheme::layout::Layout;
use crate::{Config, Error, FieldSize, Protocol, Report, Schedule};

/// All parameters of a union. Making one takes a fraction of a second, and builds no tables.
#[derive(Clone, Debug)]
pub struct Plan {
    design: Arc<Design>,
    digest: Digest,
    memory_bytes: u64,
    backend: Backend,
}

impl Plan {
    /// The cheapest parameters that we can find for which the chance of a wrong union is below
    /// `2^-40`.
    pub fn new(config: &Config) -> Result<Self, Error> {
        Self::within_memory(config, u64::MAX)
    }

    /// The same plan, or an error if it would need more than so many bytes of memory.
    pub fn within_memory(config: &Config, bytes: u64) -> Result<Self, Error> {
        let reason = match Self::unlimited(config)? {
            Some(plan) if plan.memory_bytes <= bytes => return Ok(plan),
            Some(plan) => {
                let [needed, limit] = [plan.memory_bytes, bytes].map(|bytes| bytes as f64 / 1e9);
                format!("it needs about {needed:.1} GB of memory and may use {limit:.1} GB")
            }
            None => "no ring is large enough".into(),
        };
        let fits = |config: &Config| matches!(Self::unlimited(config), Ok(Some(plan)) if plan.memory_bytes <= bytes);
        // Halve the receiver's bound, and the sender's once it is the larger.
        let bounds = (config.receiver_bound, config.sender_bound);
        let halved = |&(n, m): &(usize, usize)| {
            (n.max(m) > 1).then_some(if n > m { (n / 2, m) } else { (n, m / 2) })
        };
        let smaller: Vec<_> = std::iter::successors(halved(&bounds), halved).collect();
        let too_large = |&(receiver_bound, sender_bound): &_| {
            !fits(&Config { receiver_bound, sender_bound, ..config.clone() })
        };
        let largest = smaller.get(smaller.partition_point(too_large)).copied();
        let others = [Protocol::One, Protocol::Two].map(|protocol| Config {
            protocol,
            schedule: Schedule::Fast,
            ..config.clone()
        });
        let instead =
            others.iter().find(|&other| other != config && fits(other)).map(|other| other.protocol);
        Err(Error::TooLarge { protocol: config.protocol, bounds, reason, largest, instead })
    }

    /// `None` if no ring is large enough.
    fn unlimited(config: &Config) -> Result<Option<Self>, Error> {
        let backend = Backend::selected()?;
        Ok(search::best(config)?.map(|design| Self {
            digest: design.digest(),
            memory_bytes: design.memory_bytes(),
            design: Arc::new(design),
            backend,
        }))
    }

    /// What was asked for.
    pub fn config(&self) -> &Config {
        &self.design.config
    }

    /// The plaintext field.
    pub fn field(&self) -> FieldSize {
        self.design.items.field
    }

    /// The parameters of the FHE.
    pub fn fhe(&self) -> &Parameters {
        &self.design.fhe.parameters
    }

    /// The parameters of the LHE, if it is BGV.
    pub fn lhe(&self) -> Option<&Parameters> {
        self.design.lhe.chain().map(|chain| &chain.parameters)
    }

    /// The sender's set is padded to whole batches of this many items.
    pub fn batch_len(&self) -> usize {
        self.layout().len
    }

    /// How many vectors Map returns for a batch: `e`, and its product with each element of a payload.
    pub fn columns(&self) -> usize {
        self.layout().columns
    }

    /// The parameters and the predicted costs. The lengths of the messages are exact.
    pub fn report(&self) -> Report {
        let (design, config) = (&self.design, self.config());
        Report {
            format: "upsu-report".into(),
            version: 1,
            protocol: config.protocol,
            schedule: config.effective_schedule(),
            lhe: config.lhe,
            security: config.security,
            backend: self.backend.to_string(),
            receiver_bound: config.receiver_bound,
            sender_bound: config.sender_bound,
            max_item_bytes: config.max_item_bytes,
            new_items: None,
            field: self.field(),
            fingerprints: design.items.fingerprints,
            batches: self.batches(),
            fhe: design.fhe.size(),
            lhe_ring: design.lhe.chain().map(chain::Chain::size),
            failure_log2: design.failure_log2(),
            memory_bytes: self.memory_bytes,
            seconds: None,
            bytes: design.bytes(),
        }
    }

    /// The operations of one run of the circuit.
    pub(crate) fn reduce_counts(&self) -> Counts {
        self.design.fhe.record.counts
    }

    pub(crate) fn paillier_bits(&self) -> Option<usize> {
        match self.design.lhe {
            Linear::Paillier { modulus_bits } => Some(modulus_bits),
            Linear::Bgv(_) => None,
        }
    }

    pub(crate) fn circuit(&self) -> &Circuit {
        &self.design.circuit
    }

    pub(crate) fn items(&self) -> Items {
        self.design.items
    }

    pub(crate) fn layout(&self) -> Layout {
        self.design.layout
    }

    pub(crate) fn batches(&self) -> usize {
        self.design.batches()
    }

    /// How often the circuit runs: once for each batch and fingerprint.
    pub(crate) fn instances(&self) -> usize {
        self.design.instances()
    }

    /// The FHE ciphertexts that each run returns.
    pub(crate) fn replies(&self) -> usize {
        self.design.fhe.record.outputs
    }

    pub(crate) fn digest(&self) -> Digest {
        self.digest
    }
}
