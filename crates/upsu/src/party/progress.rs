//! How far Reduce has come, read off its evaluator's counts.

use std::sync::{Arc, Mutex, PoisonError, Weak};

use upsu_bgv::Counts;

use crate::Plan;
use crate::evaluator::Evaluator;

/// A key switch takes about as long as this many scalar products.
const KEY_SWITCH_WEIGHT: u64 = 500;

/// The evaluator of the latest Reduce, while that runs.
pub(super) struct Progress<E>(Mutex<Weak<E>>);

impl<E: Evaluator> Progress<E> {
    pub(super) fn new() -> Self {
        Self(Mutex::default())
    }

    /// Follows the evaluator for as long as it lives.
    pub(super) fn watch(&self, evaluator: E) -> Arc<E> {
        let evaluator = Arc::new(evaluator);
        *self.0.lock().unwrap_or_else(PoisonError::into_inner) = Arc::downgrade(&evaluator);
        evaluator
    }

    pub(super) fn share(&self, plan: &Plan) -> Option<f64> {
        let done = self.0.lock().unwrap_or_else(PoisonError::into_inner).upgrade()?.counts();
        let work = |counts: Counts| {
            (KEY_SWITCH_WEIGHT * counts.key_switches + counts.scalar_products) as f64
        };
        Some(work(done) / work(plan.reduce_counts()).max(1.0) / plan.instances() as f64)
    }
}
