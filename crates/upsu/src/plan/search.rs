//! The search for the best design.

use std::collections::HashMap;

use rayon::prelude::*;
use upsu_bgv::Ring;
use upsu_paillier::MODULUS_BITS;

use super::candidates;
use super::chain::{Chain, Work};
use super::design::{Design, Linear};
use crate::circuit::Circuit;
use crate::items::Items;
use crate::scheme::layout::Layout;
use crate::{Config, Error, FieldSize, LheKind, Protocol, Schedule, Security};

pub(super) const LARGEST_DIMENSION: usize = 1 << 17;

fn dimensions(security: Security) -> impl Iterator<Item = usize> + Clone {
    let smallest = if security == Security::Toy { 7 } else { 11 };
    (smallest..=LARGEST_DIMENSION.ilog2()).map(|log| 1 << log)
}

/// The best design in the smallest ring that has one, or in the next. `None` if no ring has.
pub(super) fn best(config: &Config) -> Result<Option<Design>, Error> {
    config.check()?;
    if let Some(field) = config.field {
        check_field(config, field).map_err(|reason| Error::Field { field, reason })?;
    }
    let in_dimension = |dimension| {
        let rings = candidates::rings(config, dimension);
        lowest(rings.into_par_iter().filter_map(|ring| best_in(config, ring)).collect::<Vec<_>>())
    };
    let Some(first) = dimensions(config.security).find_map(in_dimension) else { return Ok(None) };
    let next = 2 * first.fhe.parameters.ring().dimension();
    // With a ciphertext per element a larger ring only costs more, and a toy should stay small.
    let packed = !matches!(first.circuit, Circuit::Remainder(_) | Circuit::RemainderTree(_));
    let second = (packed && config.security != Security::Toy).then(|| in_dimension(next)).flatten();
    Ok(lowest([first].into_iter().chain(second)))
}

fn lowest(designs: impl IntoIterator<Item = Design>) -> Option<Design> {
    let scored = designs.into_iter().map(|design| (design.score(), design));
    scored.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, design)| design)
}

/// Why a field that the user chose cannot work at any size of ring.
fn check_field(config: &Config, field: FieldSize) -> Result<(), String> {
    Ring::new(LARGEST_DIMENSION, field.characteristic, field.degree)
        .map_err(|error| error.to_string())?;
    if (config.protocol, config.schedule) == (Protocol::Two, Schedule::Fast) && field.degree > 1 {
        return Err(
            "the fast schedule of Protocol 2 needs a prime field; the paper's takes any".into()
        );
    }
    if candidates::items_in(config, field).is_none() {
        let (bits, needed) = (field.bits(), candidates::field_bits(config, 1));
        return Err(format!(
            "it has {bits:.1} bits, and about {needed:.1} are needed to hold the items exactly or to keep \
             collisions below 2^-40"
        ));
    }
    if config.lhe == LheKind::Paillier && paillier_bits(config, field) > MODULUS_BITS {
        return Err(format!(
            "the square of its order must be below Paillier's modulus of {MODULUS_BITS} bits"
        ));
    }
    Ok(())
}

/// A modulus of this size exceeds the square of the field's order.
fn paillier_bits(config: &Config, field: FieldSize) -> usize {
    let least = if config.security == Security::Toy { 512 } else { MODULUS_BITS };
    (2 * field.bits().ceil() as usize + 1).next_multiple_of(64).max(least)
}

fn best_in(config: &Config, ring: Ring) -> Option<Design> {
    let items = candidates::items_in(
        config,
        FieldSize { characteristic: ring.characteristic(), degree: ring.degree() },
    )?;
    let mut linear = HashMap::new();
    lowest(candidates::circuits(config, ring).into_iter().filter_map(|circuit| {
        let instances = config.sender_bound.div_ceil(circuit.batch_len()) * items.points_each();
        let work = Work::Reduce(circuit.clone(), config.receiver_bound);
        let fhe = Chain::fit(ring, work, instances, config.security)?;
        let linear = linear
            .entry(circuit.batch_len())
            .or_insert_with(|| linear_for(config, items, &circuit, instances));
        let (layout, lhe) = linear.clone()?;
        Some(Design { config: config.clone(), items, circuit, fhe, layout, lhe })
            .filter(|d| d.failure_log2() < -40.0)
    }))
}

/// The layout of one element per ciphertext.
pub(super) fn unpacked_layout(circuit: &Circuit, columns: usize) -> Layout {
    Layout {
        len: circuit.batch_len(),
        columns,
        width: 1,
        lanes: 1,
        evaluates: circuit.sender_evaluates(),
    }
}

/// The LHE: Paillier, or BGV in the smallest ring that has the field and holds the sender's work.
fn linear_for(
    config: &Config,
    items: Items,
    circuit: &Circuit,
    instances: usize,
) -> Option<(Layout, Linear)> {
    let unpacked = unpacked_layout(circuit, 1 + items.payload_len());
    if config.lhe == LheKind::Paillier {
        return Some((
            unpacked,
            Linear::Paillier { modulus_bits: paillier_bits(config, items.field) },
        ));
    }
    dimensions(config.security).find_map(|dimension| {
        let ring = Ring::new(dimension, items.field.characteristic, items.field.degree).ok()?;
        let width = match circuit {
            Circuit::Remainder(_) => 1,
            Circuit::Lazy(_) => Some(unpacked.len).filter(|&len| 2 * len <= ring.slots())?,
            _ => unpacked.len.next_power_of_two().min(ring.slots()),
        };
        let layout = Layout { width, lanes: ring.slots() / width, ..unpacked };
        Some((
            layout,
            Linear::Bgv(Box::new(Chain::fit(ring, Work::Map(layout), instances, config.security)?)),
        ))
    })
}
