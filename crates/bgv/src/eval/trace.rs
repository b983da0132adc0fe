//! The noise of a computation, level by level, as bounded and as measured.

use std::collections::BTreeMap;
use std::sync::{Mutex, MutexGuard, PoisonError};

use rayon::prelude::*;

use super::Evaluator;
use crate::{Ciphertext, Error, SecretKey};

/// The noise of one ciphertext. All sizes are logarithms to base 2, and a noise is a canonical norm, or
/// before the flood of a window a [length](crate::VarianceModel).
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct NoiseReading {
    /// The ciphertext's level.
    pub level: usize,
    /// The modulus of that level.
    pub modulus_bits: f64,
    /// The bound that the ciphertext carries.
    pub bound_bits: f64,
    /// The true noise, or 0 if that is below 1.
    pub measured_bits: f64,
}

/// What a [traced](Evaluator::traced) evaluator has seen.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct NoiseTrace {
    /// For each level that was used, from the top down, the operand or result with the largest bound.
    /// A product of ciphertexts counts once it is switched to the next level.
    pub levels: Vec<NoiseReading>,
    /// Each ciphertext that was flooded, at level 0 and just before its flood, in no fixed order.
    pub floods: Vec<NoiseReading>,
    /// The most noise that a flood hides, as a logarithm. Of floods with different windows, the least.
    pub flood_capacity_bits: f64,
}

/// The ciphertexts that are kept to be measured.
#[derive(Debug, Default)]
pub(super) struct Kept {
    noisiest_by_level: BTreeMap<usize, Ciphertext>,
    flooded: Vec<(Ciphertext, Hidden)>,
}

/// By which measure of noise a flood was sized.
#[derive(Clone, Copy, Debug)]
pub(super) enum Hidden {
    CanonicalNorm,
    Length { capacity: f64 },
}

impl Evaluator {
    /// The same evaluator, which from now on keeps some ciphertexts for [`noise_trace`](Self::noise_trace):
    /// one for each level, and one for each flood.
    #[must_use]
    pub fn traced(self) -> Self {
        Self { kept: Some(Mutex::default()), ..self }
    }

    /// The noise of all that it has computed, for experiments in which one party has the key too. The
    /// lists are empty unless it is [`traced`](Self::traced).
    pub fn noise_trace(&self, key: &SecretKey) -> Result<NoiseTrace, Error> {
        let parameters = self.context().parameters();
        let read = |a: &Ciphertext, measure: Hidden| {
            let (bound, measured) = match measure {
                Hidden::CanonicalNorm => (a.noise, key.measure_noise(a)?),
                Hidden::Length { .. } => (a.length.bound(), key.measure_length(a)?),
            };
            Ok(NoiseReading {
                level: a.level,
                modulus_bits: parameters.level_bits(a.level),
                bound_bits: bound.max(1.0).log2(),
                measured_bits: measured.max(1.0).log2(),
            })
        };
        let capacity = |&(_, measure): &(Ciphertext, Hidden)| match measure {
            Hidden::CanonicalNorm => parameters.flood_capacity(),
            Hidden::Length { capacity } => capacity,
        };
        let (noisiest, flooded): (Vec<_>, Vec<_>) =
            self.kept().map_or_else(Default::default, |kept| {
                (kept.noisiest_by_level.values().rev().cloned().collect(), kept.flooded.clone())
            });
        let levels = noisiest.par_iter().map(|a| read(a, Hidden::CanonicalNorm));
        let floods = flooded.par_iter().map(|(a, measure)| read(a, *measure));
        let least = flooded.iter().map(capacity).reduce(f64::min);
        Ok(NoiseTrace {
            levels: levels.collect::<Result<_, Error>>()?,
            floods: floods.collect::<Result<_, Error>>()?,
            flood_capacity_bits: least.unwrap_or(parameters.flood_capacity()).max(1.0).log2(),
        })
    }

    /// Keeps an operand or a result, if it is the noisiest of its level so far.
    pub(super) fn trace(&self, a: &Ciphertext) {
        let Some(mut kept) = self.kept() else { return };
        if kept.noisiest_by_level.get(&a.level).is_none_or(|noisiest| noisiest.noise < a.noise) {
            kept.noisiest_by_level.insert(a.level, a.clone());
        }
    }

    /// Keeps a ciphertext that is about to be flooded.
    pub(super) fn trace_flood(&self, a: &Ciphertext, measure: Hidden) {
        if let Some(mut kept) = self.kept() {
            kept.flooded.push((a.clone(), measure));
        }
    }

    fn kept(&self) -> Option<MutexGuard<'_, Kept>> {
        Some(self.kept.as_ref()?.lock().unwrap_or_else(PoisonError::into_inner))
    }
}
