//! The search for the best design.

use std::collections::HashMap;

use rayon::prelude::*;
use upsu_bgv::Ring;

use super::design::{Candidate, Chain, Design, LheDesign};
use super::{count, fields};
use crate::circuit::{CircuitKind, Outline, VectorLayout};
use crate::compat::score;
use crate::counting::Counting;
use crate::layout::Layout;
use crate::{Config, Error, FieldSize, LheKind, Security};

/// The best design in the smallest ring that has one, or in the few after it. `None` if no ring has.
pub(super) fn best(config: &Config, kind: CircuitKind) -> Result<Option<Design>, Error> {
    let _span = tracing::debug_span!("search", circuit = kind.name()).entered();
    config.check()?;
    let needs = (kind.needs)(config);
    if let Some(field) = config.field {
        fields::check(config, kind, field)?;
    }
    let in_dimension = |dimension| {
        let rings = fields::rings(config, &needs, dimension).into_par_iter();
        lowest(rings.filter_map(|ring| best_in(config, kind, ring)).collect::<Vec<_>>())
    };
    let mut dimensions = fields::dimensions(config.security);
    let first = dimensions.find_map(in_dimension);
    // A toy should stay small.
    let larger = if config.security == Security::Toy { 0 } else { needs.larger_rings };
    Ok(lowest(first.into_iter().chain(dimensions.take(larger).filter_map(in_dimension))))
}

fn lowest(designs: impl IntoIterator<Item = Design>) -> Option<Design> {
    let scored = designs.into_iter().map(|design| (score::of(&design), design));
    scored.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, design)| design)
}

/// The circuit's sizes that are worth trying in a ring, each with the encoding of items there.
pub(super) fn candidates(config: &Config, kind: CircuitKind, ring: Ring) -> Vec<Candidate> {
    let size = FieldSize { characteristic: ring.characteristic(), degree: ring.degree() };
    let Some(items) = fields::items_in(config, &(kind.needs)(config), size) else {
        return Vec::new();
    };
    let circuits = (kind.candidates)(config, ring).into_iter();
    let all = circuits.map(|circuit| Candidate::new(config, kind, items, circuit));
    all.filter(|candidate| candidate.outline.batch_len > 0).collect()
}

fn best_in(config: &Config, kind: CircuitKind, ring: Ring) -> Option<Design> {
    if !fields::has_room(config, &(kind.needs)(config), ring) {
        return None;
    }
    // Circuits of one kind with the same batch have the same Map.
    let mut lhe_of_batch = HashMap::new();
    lowest(candidates(config, kind, ring).into_iter().filter_map(|candidate| {
        candidate.check_ending().ok()?;
        candidate.outline.check_window(ring, candidate.needs.packing()).ok()?;
        let record = count::reduce(Counting::new(ring), &candidate);
        let parameters = record.fit_runs(candidate.instances(), config.security).ok()?;
        let Outline { batch_len, vector_layout, .. } = candidate.outline;
        let key = (batch_len, vector_layout, record.window.is_some());
        let (layout, lhe) =
            lhe_of_batch.entry(key).or_insert_with(|| lhe_for(&candidate)).clone()?;
        let fhe = Chain::new(parameters, record, vec![candidate.reply_form()]).ok()?;
        let design = Design { candidate, fhe, layout, lhe };
        (design.failure_log2() < config.max_failure_log2()).then_some(design)
    }))
}

/// The LHE: Paillier, or BGV in the smallest ring that has the field and holds the sender's work.
fn lhe_for(candidate: &Candidate) -> Option<(Layout, LheDesign)> {
    let (config, size) = (&candidate.config, candidate.items.field);
    if config.lhe == LheKind::Paillier {
        return paillier_for(candidate);
    }
    fields::dimensions(config.security).find_map(|dimension| {
        let ring = config.ring(dimension, size).ok()?;
        let layout = candidate.layout_in(ring)?;
        let record = count::map(Counting::linear(ring), candidate, layout).ok()?;
        let parameters = record.fit_runs(candidate.lhe_runs(), config.security).ok()?;
        let chain = Chain::new(parameters, record, candidate.map_forms(layout)).ok()?;
        Some((layout, LheDesign::Bgv(Box::new(chain))))
    })
}

/// Paillier computes modulo its own `N`, so it serves only where Map treats each element alone.
pub(super) fn paillier_for(candidate: &Candidate) -> Option<(Layout, LheDesign)> {
    let modulus_bits =
        fields::paillier_bits(&candidate.config, candidate.items.field, candidate.shape);
    (candidate.outline.vector_layout == VectorLayout::Packed)
        .then(|| (Layout::Slots(candidate.unpacked_layout()), LheDesign::Paillier { modulus_bits }))
}
