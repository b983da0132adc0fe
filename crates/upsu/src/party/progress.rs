//! How far Reduce has come, read off its evaluator's counts.

use std::sync::{Arc, Mutex, PoisonError, Weak};

use crate::Plan;
use crate::evaluator::Evaluator;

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
        Some(plan.share_of_reduce(done))
    }
}
