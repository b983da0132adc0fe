//! Cyclic products over any field, by transforms.
//!
//! If `p` has the roots of unity, the transforms are modulo `p`. Otherwise the product is taken
//! over the integers, modulo as many 50-bit primes as its size needs.

use std::sync::{Arc, Mutex, PoisonError};

use rayon::prelude::*;
use upsu_ntt::{Backend, MixedRadix, Modulus, NttPlan, TRANSFORM_BITS, VECTOR_BITS, Words, Wrap};

use super::{Field, product_plane};
use crate::{Poly, Sequence};

/// Vectors shorter than this are not worth a task per plane.
const PARALLEL_WORDS: usize = 1 << 14;
/// The helper primes have roots of unity of this order, more than memory has room for.
const MAX_TRANSFORM: u64 = 1 << 36;

/// The longest plan built so far for each prime.
#[derive(Debug)]
pub(super) struct PlanCache {
    backend: Backend,
    helpers: std::sync::OnceLock<Vec<u64>>,
    plans: Mutex<Vec<Arc<NttPlan>>>,
}

impl PlanCache {
    pub(super) fn new(backend: Backend) -> Self {
        Self { backend, helpers: Default::default(), plans: Mutex::default() }
    }

    /// Four primes hold `2 * 64` bits of product and 70 of sum.
    fn helpers(&self) -> &[u64] {
        let primes = || upsu_ntt::primes_below(1 << VECTOR_BITS, MAX_TRANSFORM).take(4).collect();
        self.helpers.get_or_init(primes)
    }

    fn plan(&self, prime: u64, len: usize) -> Arc<NttPlan> {
        let mut plans = self.plans.lock().unwrap_or_else(PoisonError::into_inner);
        plans.retain(|plan| plan.modulus().value() != prime || plan.max_len() >= len);
        if let Some(plan) = plans.iter().find(|plan| plan.modulus().value() == prime) {
            return plan.clone();
        }
        let plan = Modulus::with_backend(prime, self.backend)
            .and_then(|q| NttPlan::new(q, len, Wrap::Cyclic))
            .map(Arc::new)
            .expect("the caller chose a prime with roots of this order");
        plans.push(plan.clone());
        plan
    }
}

impl Field {
    /// The products modulo `Z^n - 1` of the polynomials that `a` and `b` hold one after another,
    /// `n` coefficients each. At most `terms` products add up in one coefficient.
    pub(super) fn cyclic_products(&self, a: Poly, b: Poly, n: usize, terms: usize) -> Poly {
        let (len, plans) = (a.len(), self.plans_for(n, terms));
        let grain = if len < PARALLEL_WORDS { usize::MAX } else { 1 };
        let residues = |plan: &NttPlan, mut a: Poly, mut b: Poly| -> Vec<Words> {
            let q = plan.modulus();
            a.planes.par_iter_mut().chain(&mut b.planes).with_min_len(grain).for_each(|plane| {
                q.reduce_slice(plane, self.p);
                plane.chunks_exact_mut(n).for_each(|poly| plan.forward(poly));
            });
            let plane = |k| {
                let mut plane = product_plane(q, &a.planes, &b.planes, k, len);
                plane.chunks_exact_mut(n).for_each(|poly| plan.inverse(poly));
                plane
            };
            (0..2 * self.degree - 1).into_par_iter().with_min_len(grain).map(plane).collect()
        };

        let mut by_prime: Vec<_> = plans[1..]
            .iter()
            .map(|plan| residues(plan, a.clone(), b.clone()).into_iter())
            .collect();
        let mut planes = residues(&plans[0], a, b);
        if let [_] = plans[..] {
            planes.iter_mut().for_each(|plane| self.p.reduce_slice(plane, plans[0].modulus()));
            return self.reduce(planes);
        }
        let gather = |first| {
            let all = [first].into_iter().chain(by_prime.iter_mut().filter_map(Iterator::next));
            plans.iter().map(|plan| plan.modulus()).zip(all).collect::<Vec<_>>()
        };
        let by_plane: Vec<_> = planes.into_iter().map(gather).collect();
        let recombine = |residues| {
            let mut plane = Words::zeros(len);
            MixedRadix::new(residues).reduce_into(self.p, 1, &mut plane);
            plane
        };
        self.reduce(by_plane.into_par_iter().with_min_len(grain).map(recombine).collect())
    }

    fn plans_for(&self, n: usize, terms: usize) -> Vec<Arc<NttPlan>> {
        let p = self.p.value();
        if p > 2 && (p - 1).is_multiple_of(n as u64) && self.p.bits() <= TRANSFORM_BITS {
            return vec![self.plans.plan(p, n)];
        }
        // Twice the largest coefficient, as recombination is centred.
        let mut missing = 2.0 * (terms * self.degree) as f64 * (p as f64).powi(2);
        let needed = self.plans.helpers().iter().take_while(|&&prime| {
            let needed = missing >= 1.0;
            missing /= prime as f64;
            needed
        });
        needed.map(|&prime| self.plans.plan(prime, n)).collect()
    }
}
