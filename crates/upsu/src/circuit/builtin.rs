//! The circuits that `--protocol` and `--schedule` name. A new one is a file, and a row here.

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::blocks::Blocks;
use super::kind::{CircuitKind, Reducer, reducer};
use super::lazy_remainder::LazyRemainder;
use super::linear::LinearRemainder;
use super::paterson_stockmeyer::PatersonStockmeyer;
use super::remainder::Remainder;
use super::remainder_in_slots::RemainderInSlots;
use super::remainder_tree::RemainderTree;
use super::remainder_tree_in_slots::RemainderTreeInSlots;
use super::step::Circuit;
use crate::evaluator::Evaluator;
use crate::{Config, Error, LheKind, Protocol, Schedule};

/// One circuit, with its Reduce on the back end `E`.
pub(crate) struct Row<E: Evaluator = upsu_bgv::Evaluator> {
    pub(crate) protocol: Protocol,
    pub(crate) schedule: Schedule,
    pub(crate) kind: CircuitKind,
    pub(crate) reduce: Reducer<E>,
}

pub(crate) fn rows<E: Evaluator>() -> Vec<Row<E>> {
    use {Protocol::*, Schedule::*};
    vec![
        Row::of::<PatersonStockmeyer>(One, Fast),
        Row::of::<Blocks>(One, Paper),
        Row::of::<LazyRemainder>(Two, Fast),
        Row::of::<Remainder>(Two, Paper),
        Row::of::<RemainderTree>(Three, Paper),
        Row::of::<LinearRemainder>(Two, Linear),
        Row::of::<RemainderInSlots>(Two, Slots),
        Row::of::<RemainderTreeInSlots>(Three, Slots),
    ]
}

impl<E: Evaluator> Row<E> {
    fn of<C>(protocol: Protocol, schedule: Schedule) -> Self
    where
        C: Circuit + PartialEq + Serialize + DeserializeOwned,
    {
        Self { protocol, schedule, kind: CircuitKind::of::<C>(), reduce: reducer::<C, E>() }
    }
}

/// The configuration with each circuit, and each LHE that it can use. Those of the first release
/// come first, in its order.
pub(crate) fn variants(config: &Config) -> Vec<Config> {
    let with = |lhe| {
        let variant = move |Row { protocol, schedule, .. }: Row| Config {
            protocol,
            schedule,
            lhe,
            batch: config.batch.filter(|_| schedule.takes_batch()),
            ..config.clone()
        };
        rows().into_iter().map(variant)
    };
    let mut variants: Vec<_> =
        [LheKind::Bgv, LheKind::Paillier].into_iter().flat_map(with).collect();
    variants.retain(|variant| variant.check_lhe().is_ok());
    variants.sort_by_key(|variant| !variant.schedule.is_of_first_release());
    variants
}

/// The circuit that a configuration names.
pub(crate) fn kind(config: &Config) -> Result<CircuitKind, Error> {
    let wanted = (config.protocol, config.effective_schedule());
    let row: Option<Row> = rows().into_iter().find(|row| (row.protocol, row.schedule) == wanted);
    row.map(|row| row.kind).ok_or(Error::NoSchedule { protocol: wanted.0, schedule: wanted.1 })
}
