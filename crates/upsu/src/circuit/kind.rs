//! A circuit whose type is not known until run time, so that plans and parties need not be generic
//! over it.

use std::any::Any;
use std::fmt::{self, Debug};
use std::sync::Arc;

use serde_json::Value;
use upsu_bgv::Ring;

use super::{Needs, Outline, Sizing, Steps};
use crate::Config;
use crate::counting::Counting;
use crate::ending::{Ending, EndingKind, Shape, union};
use crate::evaluator::Evaluator;
use crate::items::ItemCodec;

/// A type of circuit, as a value.
#[derive(Clone, Copy)]
pub struct CircuitKind {
    pub(crate) name: &'static str,
    /// These three are the functions of [`Sizing`] that come before there is a value of the type.
    pub(crate) needs: fn(&Config) -> Needs,
    pub(crate) candidates: fn(&Config, Ring) -> Vec<Arc<dyn AnyCircuit>>,
    pub(crate) load: fn(&Value, &Config, Ring) -> Loaded,
    /// `None` for the union.
    pub(crate) ending: Option<EndingKind>,
}

type Loaded = Result<Arc<dyn AnyCircuit>, WrongSizes>;

/// Why the sizes in a saved plan give no circuit.
#[derive(Debug, thiserror::Error)]
pub(crate) enum WrongSizes {
    #[error(transparent)]
    Json(#[from] serde_json::Error),
    #[error("{0}")]
    Check(&'static str),
}

impl CircuitKind {
    /// The kind of `C`.
    pub fn new<C: Sizing + Steps<Counting> + Steps<upsu_bgv::Evaluator>>() -> Self {
        Self {
            name: C::name(),
            needs: C::needs,
            candidates: |config, ring| {
                C::candidates(config, ring).into_iter().map(erased).collect()
            },
            load: |saved, config, ring| {
                let circuit = C::deserialize(saved)?;
                circuit.check(config, ring).map_err(WrongSizes::Check)?;
                Ok(erased(circuit))
            },
            ending: None,
        }
    }

    /// The same circuit with an [ending](crate::ending) of your own in place of the union.
    pub fn with_ending<E: Ending>(self) -> Self {
        Self { ending: Some(EndingKind::new::<E>()), ..self }
    }

    pub(crate) fn ending_name(&self) -> Option<&'static str> {
        self.ending.map(|ending| ending.name)
    }

    /// What its ending sends, if items are encoded so.
    pub(crate) fn shape(&self, config: &Config, items: ItemCodec) -> Shape {
        self.ending.map_or(union::shape(items), |ending| (ending.shape)(config, items.field))
    }

    /// Its [name](Sizing::name).
    pub fn name(&self) -> &'static str {
        self.name
    }
}

impl Debug for CircuitKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("CircuitKind").field(&self.name).finish()
    }
}

/// A circuit of any type, with its steps on our two evaluators and the methods of [`Sizing`].
pub(crate) trait AnyCircuit:
    Steps<Counting> + Steps<upsu_bgv::Evaluator> + Any + Debug
{
    fn outline(&self, config: &Config) -> Outline;
    fn claimed_depth(&self, config: &Config) -> Option<usize>;
    fn without_hints(&self) -> Option<Arc<dyn AnyCircuit>>;
    fn sizes_as_json(&self) -> Value;
}

impl<C: Sizing + Steps<Counting> + Steps<upsu_bgv::Evaluator>> AnyCircuit for C {
    fn outline(&self, config: &Config) -> Outline {
        Sizing::outline(self, config)
    }

    fn claimed_depth(&self, config: &Config) -> Option<usize> {
        Sizing::claimed_depth(self, config)
    }

    fn without_hints(&self) -> Option<Arc<dyn AnyCircuit>> {
        Sizing::without_hints(self).map(erased)
    }

    fn sizes_as_json(&self) -> Value {
        serde_json::to_value(self).unwrap_or_default()
    }
}

fn erased(circuit: impl AnyCircuit) -> Arc<dyn AnyCircuit> {
    Arc::new(circuit)
}

/// The steps of `circuit` on any other evaluator, if its type is `C`.
pub(crate) fn steps_as<C: Steps<E> + Any, E: Evaluator>(
    circuit: Arc<dyn AnyCircuit>,
) -> Option<Arc<dyn Steps<E>>> {
    let circuit: Arc<dyn Any + Send + Sync> = circuit;
    Some(circuit.downcast::<C>().ok()?)
}
