//! All protocols side by side.

use rayon::prelude::*;
use serde::Serialize;
use upsu_bgv::Ring;

use super::chain::Work;
use super::design::operations;
use super::{Plan, candidates, search};
use crate::circuit::{Circuit, Unpacked, ceil_log2};
use crate::{Config, Error, LheKind, Protocol, Report, Schedule};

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
    /// The linear scheme.
    pub lhe: LheKind,
    /// The receiver's Reduce. In JSON its keys stand in the row itself.
    #[serde(flatten)]
    pub reduce: Operations,
    /// The depth that the paper claims, for its own schedule.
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
}

/// Each protocol, schedule and LHE at the bounds of the configuration, with so many bytes of memory.
///
/// A row is left out if it has no circuit to count: a fast schedule that fits no ring, or one
/// ciphertext per element for more than 65536 of the sender's items.
pub fn compare(config: &Config, memory_bytes: u64) -> Result<Vec<Comparison>, Error> {
    use {LheKind::*, Protocol::*, Schedule::*};
    let rows = [
        (One, Fast, Bgv),
        (One, Paper, Bgv),
        (Two, Fast, Bgv),
        (Two, Paper, Bgv),
        (Three, Paper, Bgv),
        (One, Fast, Paillier),
        (One, Paper, Paillier),
        (Three, Paper, Paillier),
    ];
    let row = |(protocol, schedule, lhe)| {
        row(&Config { protocol, schedule, lhe, ..config.clone() }, memory_bytes)
    };
    let rows: Vec<_> = rows.into_par_iter().map(row).collect();
    // A chosen field may suit some rows only. If it suits none, say why.
    let some_suit = rows.iter().any(Result::is_ok);
    let suits = |row: &Result<_, _>| !(some_suit && matches!(row, Err(Error::Field { .. })));
    rows.into_iter().filter(suits).filter_map(Result::transpose).collect()
}

fn row(config: &Config, memory_bytes: u64) -> Result<Option<Comparison>, Error> {
    let (plan, n) = (Plan::unlimited(config)?, config.receiver_bound);
    // Counts do not depend on the ring, so the paper's circuits are counted even if none holds them.
    let any_ring = Ring::new(search::LARGEST_DIMENSION, 6143, 32)?;
    let count = |circuit: &Circuit| Work::Reduce(circuit.clone(), n).count(any_ring, Vec::new());
    let (circuit, [encode, reduce, map]) = match (&plan, config.schedule) {
        (Some(plan), _) => (plan.circuit().clone(), plan.design.operations()),
        (None, Schedule::Fast) => return Ok(None),
        (None, Schedule::Paper) => {
            let Some(circuit) = candidates::circuits(config, any_ring).pop() else {
                return Ok(None);
            };
            let layout = search::unpacked_layout(&circuit, 2);
            let map = Work::Map(layout).count(any_ring, Vec::new());
            let steps = operations(
                &circuit,
                layout,
                &count(&circuit),
                &map,
                config.sender_bound.div_ceil(layout.len),
            );
            (circuit, steps)
        }
    };
    let unhinted = Unpacked { m: config.sender_bound, use_hints: false };
    let without_hint = match circuit {
        Circuit::Remainder(_) => Some(Circuit::Remainder(unhinted)),
        Circuit::RemainderTree(_) => Some(Circuit::RemainderTree(unhinted)),
        _ => None,
    };
    let (claimed_depth, claimed_depth_without_hint) = claims(config);
    Ok(Some(Comparison {
        protocol: config.protocol,
        schedule: config.schedule,
        lhe: config.lhe,
        reduce,
        claimed_depth,
        depth_without_hint: without_hint.map(|circuit| count(&circuit).depth),
        claimed_depth_without_hint,
        encode,
        map,
        plan: plan.filter(|plan| plan.memory_bytes <= memory_bytes).map(|plan| plan.report()),
    }))
}

/// The depths in the paper's tables, with and without the hint. They assume `n > m`.
fn claims(config: &Config) -> (Option<usize>, Option<usize>) {
    let (n, m) = (config.receiver_bound, config.sender_bound);
    let (c, l) = ((n > m).then(|| ceil_log2(n - m + 1)), ceil_log2(m));
    match (config.protocol, config.schedule) {
        (_, Schedule::Fast) => (None, None),
        (Protocol::One, _) => (Some(ceil_log2(n) + 1), None),
        (Protocol::Two, _) => {
            (c.and_then(|c| c.checked_sub(l)).map(|d| 2 * d + 1), c.map(|c| 2 * c + 1))
        }
        (Protocol::Three, _) => (c.map(|c| 2 * c), c.map(|c| 2 * (c + l))),
    }
}
