//! A type of circuit as a value, so that plans and parties need not be generic over it.

use std::any::{Any, TypeId};
use std::fmt;
use std::sync::Arc;

use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;
use upsu_bgv::Ring;
use upsu_polyalg::PolyModule;

use super::outline::Needs;
use super::step::Circuit;
use crate::Config;
use crate::counting::Counting;
use crate::evaluator::Evaluator;

/// [`Circuit::reduce`] of one type of circuit, on one back end.
pub(crate) type Reducer<E> =
    fn(
        &dyn Circuit,
        &E,
        &<E as PolyModule>::Clear,
        Vec<<E as Evaluator>::Ciphertext>,
        <E as PolyModule>::Clear,
    ) -> Result<Vec<<E as Evaluator>::Ciphertext>, <E as PolyModule>::Error>;

/// Reduce for circuits of the type `C`.
pub(crate) fn reducer<C: Circuit, E: Evaluator>() -> Reducer<E> {
    |circuit, e, prepared, inputs, blind| own::<C>(circuit).reduce(e, prepared, inputs, blind)
}

fn own<C: Circuit>(circuit: &dyn Circuit) -> &C {
    (circuit as &dyn Any).downcast_ref().expect("a circuit is only paired with its own kind")
}

type Shared = Arc<dyn Circuit>;

/// A type that implements [`Circuit`].
#[derive(Clone, Copy)]
pub struct CircuitKind {
    pub(crate) id: TypeId,
    pub(crate) name: &'static str,
    pub(crate) needs: fn(&Config) -> Needs,
    pub(crate) candidates: fn(&Config, Ring) -> Vec<Shared>,
    pub(crate) without_hints: fn(&dyn Circuit) -> Option<Shared>,
    pub(crate) save: fn(&dyn Circuit) -> Value,
    /// Decodes and checks.
    pub(crate) load: fn(&Value, &Config, Ring) -> Result<Shared, String>,
    pub(crate) count: Reducer<Counting>,
    pub(crate) on_bgv: Reducer<upsu_bgv::Evaluator>,
}

impl CircuitKind {
    /// The kind of `C`. A saved plan holds what `C` serialises to, as JSON.
    pub fn of<C: Circuit + PartialEq + Serialize + DeserializeOwned>() -> Self {
        fn shared<C: Circuit>(circuit: C) -> Shared {
            Arc::new(circuit)
        }
        Self {
            id: TypeId::of::<C>(),
            name: C::name(),
            needs: C::needs,
            candidates: |config, ring| {
                C::candidates(config, ring).into_iter().map(shared).collect()
            },
            without_hints: |circuit| own::<C>(circuit).without_hints().map(shared),
            save: |circuit| serde_json::to_value(own::<C>(circuit)).unwrap_or_default(),
            load: |saved, config, ring| {
                let circuit = C::deserialize(saved).map_err(|error| error.to_string())?;
                circuit.check(config, ring)?;
                Ok(shared(circuit))
            },
            count: reducer::<C, _>(),
            on_bgv: reducer::<C, _>(),
        }
    }
}

impl fmt::Debug for CircuitKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("CircuitKind").field(&self.name).finish()
    }
}
