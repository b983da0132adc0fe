//! The one list of our circuits. The planner, the command, the tests, the fuzzers and the benchmarks
//! all read it, so a new circuit is a file, a name in [`Schedule`], and a row here.

use std::fmt;
use std::sync::Arc;

use super::kind::{AnyCircuit, steps_as};
use super::{CircuitKind, Sizing, Steps, fast, linear, paper, reciprocal, slots};
use crate::counting::Counting;
use crate::evaluator::Evaluator;
use crate::{Config, Error, LheKind, Plan, Protocol, Schedule, compat};

fn rows<E: Evaluator>() -> Vec<Row<E>> {
    use Protocol::{One, Three, Two};
    use Schedule::{Fast, Linear, Paper, Reciprocal, Slots};
    vec![
        Row::of::<fast::PatersonStockmeyer>(One, Fast),
        Row::of::<paper::ProtocolOne>(One, Paper),
        Row::of::<fast::LazyRemainder>(Two, Fast),
        Row::of::<paper::ProtocolTwo>(Two, Paper),
        Row::of::<paper::ProtocolThree>(Three, Paper),
        Row::of::<linear::LinearRemainder>(Two, Linear),
        Row::of::<slots::TwoInSlots>(Two, Slots),
        Row::of::<slots::ThreeInSlots>(Three, Slots),
        Row::of::<reciprocal::Reciprocal>(Two, Reciprocal),
    ]
}

/// One circuit. `E` is the evaluator of an FHE that [`steps_on`] is asked for.
struct Row<E: Evaluator = upsu_bgv::Evaluator> {
    protocol: Protocol,
    schedule: Schedule,
    kind: CircuitKind,
    steps: StepsOn<E>,
}

type StepsOn<E> = fn(Arc<dyn AnyCircuit>) -> Option<Arc<dyn Steps<E>>>;

impl<E: Evaluator> Row<E> {
    fn of<C>(protocol: Protocol, schedule: Schedule) -> Self
    where
        C: Sizing + Steps<Counting> + Steps<upsu_bgv::Evaluator> + Steps<E>,
    {
        Self { protocol, schedule, kind: CircuitKind::new::<C>(), steps: steps_as::<C, E> }
    }
}

/// The steps of `circuit` on any evaluator, if it is one of ours.
pub(crate) fn steps_on<E: Evaluator>(circuit: &Arc<dyn AnyCircuit>) -> Option<Arc<dyn Steps<E>>> {
    rows().into_iter().find_map(|row| (row.steps)(circuit.clone()))
}

/// The circuit that a configuration names.
pub(crate) fn kind(config: &Config) -> Result<CircuitKind, Error> {
    let (protocol, schedule) = (config.protocol, config.effective_schedule());
    let is_named = |row: &Row| (row.protocol, row.schedule) == (protocol, schedule);
    let row = rows().into_iter().find(is_named);
    row.map(|row| row.kind).ok_or(Error::NoSchedule { protocol, schedule })
}

/// Each of our circuits, with each LHE that it can use.
///
/// ```
/// let sizes = upsu::Config::for_sizes(8, 2);
/// for variant in upsu::circuit::variants() {
///     println!("{variant} has depth {}", variant.plan(&sizes, u64::MAX)?.report().fhe.depth);
/// }
/// # Ok::<(), upsu::Error>(())
/// ```
pub fn variants() -> Vec<Variant> {
    let with = |lhe| {
        let variant = move |row: Row| Variant {
            protocol: row.protocol,
            schedule: row.schedule,
            lhe,
            circuit: row.kind,
        };
        rows().into_iter().map(variant)
    };
    let mut all: Vec<_> = [LheKind::Bgv, LheKind::Paillier].into_iter().flat_map(with).collect();
    all.retain(|variant| variant.lhe.check_serves(variant.protocol).is_ok());
    all.sort_by_key(|variant| compat::place_in_lists(variant.schedule));
    all
}

/// A circuit with an LHE. It prints as `2-linear-bgv`, or as `NAME-bgv` for a circuit of your own.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Variant {
    /// The protocol. For a circuit of your own it is only a label.
    pub protocol: Protocol,
    /// The schedule.
    pub schedule: Schedule,
    /// The linear scheme.
    pub lhe: LheKind,
    /// The circuit.
    pub circuit: CircuitKind,
}

impl Variant {
    /// The variant that a configuration names.
    pub fn of(config: &Config) -> Result<Self, Error> {
        let Config { protocol, schedule, lhe, .. } = *config;
        Ok(Self { protocol, schedule, lhe, circuit: kind(config)? })
    }

    /// A circuit of your own.
    pub fn custom(circuit: CircuitKind, lhe: LheKind) -> Self {
        Self { protocol: Protocol::One, schedule: Schedule::Custom, lhe, circuit }
    }

    /// `config` with this protocol, schedule and LHE. A group length is kept only if the schedule has
    /// groups.
    pub fn configure(&self, config: &Config) -> Config {
        let Self { protocol, schedule, lhe, .. } = *self;
        let batch = config.group_len().filter(|_| schedule.has_groups());
        Config { protocol, schedule, lhe, batch, ..config.clone() }
    }

    /// The plan for the bounds and the other options of `config`, or an error if it would need more
    /// than so many bytes of memory.
    pub fn plan(&self, config: &Config, memory_bytes: u64) -> Result<Plan, Error> {
        Plan::or_refusal(&self.configure(config), self.circuit, memory_bytes)
    }
}

impl fmt::Display for Variant {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.schedule {
            Schedule::Custom => write!(f, "{}-{}", self.circuit.name(), self.lhe),
            schedule => write!(f, "{}-{schedule}-{}", self.protocol, self.lhe),
        }
    }
}
