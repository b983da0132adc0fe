//! A ring dimension and a list of primes.

use std::ops::Range;
use std::sync::Arc;

use rayon::prelude::*;

use crate::{Backend, Error, Modulus, NttPlan, VECTOR_BITS, Wrap};

/// The ring `Z[X] / (X^N + 1, Q)`, where `Q` is a product of primes. Clones share the tables.
#[derive(Clone, Debug)]
pub struct Basis {
    dimension: usize,
    plans: Arc<[NttPlan]>,
    range: Range<usize>,
}

impl Basis {
    /// A ring over distinct primes of at most [`VECTOR_BITS`] bits, each `1 mod 2 * dimension`.
    pub fn new(dimension: usize, primes: &[u64], backend: Backend) -> Result<Self, Error> {
        let plan = |(i, &prime): (usize, &u64)| {
            if primes[..i].contains(&prime) {
                return Err(Error::RepeatedPrime(prime));
            }
            if prime >> VECTOR_BITS != 0 {
                return Err(Error::PrimeTooLarge { prime, bits: VECTOR_BITS });
            }
            NttPlan::new(Modulus::with_backend(prime, backend)?, dimension, Wrap::Negacyclic)
        };
        let plans: Vec<_> = primes.par_iter().enumerate().map(plan).collect::<Result<_, _>>()?;
        Ok(Self { dimension, plans: plans.into(), range: 0..primes.len() })
    }

    /// The ring over some consecutive primes of this one.
    ///
    /// # Panics
    /// If the range exceeds the list of primes.
    pub fn select(&self, range: Range<usize>) -> Self {
        assert!(range.start <= range.end && range.end <= self.range.len());
        let first = self.range.start;
        Self { range: first + range.start..first + range.end, ..self.clone() }
    }

    /// The ring dimension `N`.
    pub fn dimension(&self) -> usize {
        self.dimension
    }

    /// The transform for each prime.
    pub fn plans(&self) -> &[NttPlan] {
        &self.plans[self.range.clone()]
    }

    /// The primes.
    pub fn moduli(&self) -> impl ExactSizeIterator<Item = Modulus> + Clone {
        self.plans().iter().map(NttPlan::modulus)
    }

    /// The plans for rayon. Small rings stay on one thread, where a task would cost more than it does.
    pub fn par_plans(&self) -> impl IndexedParallelIterator<Item = &NttPlan> {
        self.plans().par_iter().with_min_len((8192 / self.dimension).max(1))
    }

    pub(super) fn position(&self, q: Modulus) -> Option<usize> {
        self.moduli().position(|own| own.value() == q.value())
    }
}

impl PartialEq for Basis {
    fn eq(&self, other: &Self) -> bool {
        self.dimension == other.dimension
            && self.moduli().map(Modulus::value).eq(other.moduli().map(Modulus::value))
    }
}

impl Eq for Basis {}
