//! All protocols side by side.

use rayon::prelude::*;
use serde::Serialize;
use upsu_bgv::Ring;

use super::design::Candidate;
use super::{Plan, count};
use crate::circuit::{CircuitKind, Fields, Variant, variants};
use crate::config::LARGEST_DIMENSION;
use crate::counting::{Counting, Record};
use crate::items::ItemCodec;
use crate::layout::Layout;
use crate::{Config, Error, FieldSize, LheKind, Protocol, Report, Schedule, Seconds};

/// Counts do not depend on the field, so a circuit that fits no ring is counted in the paper's.
const PAPERS_FIELD: FieldSize = FieldSize { characteristic: 6143, degree: 32 };

/// What one step does, counted by running its algorithm on ciphertexts without data.
///
/// An operation on a ciphertext counts once, however many slots it has. A product of encrypted
/// polynomials counts one product for each point of its transform.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Operations {
    /// The multiplicative depth. As in the paper, a product by something clear counts.
    pub depth: usize,
    /// Products of two ciphertexts.
    pub ciphertext_products: u64,
    /// Products of a ciphertext and something clear.
    pub scalar_products: u64,
    /// Relinearisations and rotations.
    pub key_switches: u64,
    /// The encrypted field elements in the step's message.
    pub field_elements_sent: u64,
}

/// One protocol, schedule and LHE at given sizes.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Comparison {
    /// The protocol.
    pub protocol: Protocol,
    /// The schedule.
    pub schedule: Schedule,
    /// The circuit's name, if the schedule is [custom](Schedule::Custom).
    #[serde(skip_serializing_if = "Option::is_none")]
    pub circuit: Option<&'static str>,
    /// The linear scheme.
    pub lhe: LheKind,
    /// The receiver's Reduce. In JSON its keys stand in the row itself.
    #[serde(flatten)]
    pub reduce: Operations,
    /// The depth that the circuit's source claims, as the paper does for its own schedule.
    pub claimed_depth: Option<usize>,
    /// The counted depth if the sender gave no hints, where it gives any.
    pub depth_without_hint: Option<usize>,
    /// The paper's claim for that.
    pub claimed_depth_without_hint: Option<usize>,
    /// The sender's Encode.
    pub encode: Operations,
    /// The sender's Map.
    pub map: Operations,
    /// The planner's choice, or `None` if it fits no ring or not the memory.
    pub plan: Option<Report>,
    /// That plan's [expected times](Plan::expected_seconds) on this machine.
    pub expected_seconds: Option<Seconds>,
}

/// Each protocol, schedule and LHE at the bounds of the configuration, with so many bytes of memory.
///
/// A row is left out if it has no circuit to count: a fast schedule that fits no ring, or one
/// ciphertext per element for more than 65536 of the sender's items.
pub fn compare(config: &Config, memory_bytes: u64) -> Result<Vec<Comparison>, Error> {
    compare_with(config, memory_bytes, &[])
}

/// The same, followed by a row for each circuit of your own, under the configuration's LHE.
pub fn compare_with(
    config: &Config,
    memory_bytes: u64,
    circuits: &[CircuitKind],
) -> Result<Vec<Comparison>, Error> {
    let mut all = variants();
    all.extend(circuits.iter().map(|&circuit| Variant::custom(circuit, config.lhe)));
    let row = |variant: &Variant| row(&variant.configure(config), variant.circuit, memory_bytes);
    let rows: Vec<_> = all.par_iter().map(row).collect();
    // A chosen field may suit some rows only. If it suits none, say why.
    let some_suit = rows.iter().any(Result::is_ok);
    let suits = |row: &Result<_, _>| !(some_suit && matches!(row, Err(Error::Field { .. })));
    rows.into_iter().filter(suits).filter_map(Result::transpose).collect()
}

fn row(config: &Config, kind: CircuitKind, memory_bytes: u64) -> Result<Option<Comparison>, Error> {
    let plan = Plan::search(config, kind)?;
    let (candidate, layout, ring) = match &plan {
        Some(plan) => (plan.candidate().clone(), plan.layout(), plan.fhe().ring()),
        None => match unplanned(config, kind) {
            Some((candidate, ring)) => {
                (candidate.clone(), Layout::Slots(candidate.unpacked_layout()), ring)
            }
            None => return Ok(None),
        },
    };
    let [encode, reduce, map] = operations(&candidate, layout, ring)?;
    let unhinted = candidate.circuit.without_hints();
    let unhinted = unhinted.map(|circuit| Candidate { circuit, ..candidate.clone() });
    let depth = |candidate| count::reduce(Counting::new(ring), candidate).depth;
    let plan = plan.filter(|plan| plan.memory.both <= memory_bytes);
    Ok(Some(Comparison {
        protocol: config.protocol,
        schedule: config.schedule,
        circuit: (config.schedule == Schedule::Custom).then_some(kind.name()),
        lhe: config.lhe,
        reduce,
        claimed_depth: candidate.circuit.claimed_depth(config),
        depth_without_hint: unhinted.as_ref().map(depth),
        claimed_depth_without_hint: unhinted
            .as_ref()
            .and_then(|unhinted| unhinted.circuit.claimed_depth(config)),
        encode,
        map,
        plan: plan.as_ref().map(Plan::report),
        expected_seconds: plan.as_ref().map(Plan::expected_seconds),
    }))
}

/// What to count where there is no plan: the circuit, if the planner would have had no choice.
fn unplanned(config: &Config, kind: CircuitKind) -> Option<(Candidate, Ring)> {
    let ring = config.ring(LARGEST_DIMENSION, PAPERS_FIELD).ok()?;
    let Fields::Slots(_) = (kind.needs)(config).fields else { return None };
    let [circuit] = (kind.candidates)(config, ring).try_into().ok()?;
    Some((Candidate::new(config, kind, ItemCodec::new(PAPERS_FIELD, 1, 1), circuit), ring))
}

/// The operations of Encode, Reduce and Map, over all instances.
fn operations(candidate: &Candidate, layout: Layout, ring: Ring) -> Result<[Operations; 3], Error> {
    let (outline, instances) = (&candidate.outline, candidate.instances() as u64);
    let reduce = count::reduce(Counting::new(ring), candidate);
    let map = count::map(Counting::linear(ring), candidate, layout)?;
    let step = |record: &Record, sent: usize, times: u64| Operations {
        depth: record.depth,
        ciphertext_products: record.counts.ciphertext_products * times,
        scalar_products: record.counts.scalar_products * times,
        key_switches: record.counts.key_switches * times,
        field_elements_sent: sent as u64 * times,
    };
    let encoded = (reduce.inputs * outline.elements_per_input) as u64 * instances;
    let masks = candidate.shape.masks * outline.batch_len;
    Ok([
        Operations { field_elements_sent: encoded, ..Operations::default() },
        step(&reduce, reduce.outputs * outline.elements_per_reply + masks, instances),
        step(&map, layout.column_lens().iter().sum(), candidate.lhe_runs() as u64),
    ])
}
