//! Which transforms a product goes through.
//!
//! If `F_p` has the roots of unity, the transforms are modulo `p`. If the field is `F_p(i)` and has
//! them, they are over the field itself. Otherwise the product is taken over the integers, modulo as
//! many 50-bit helper primes as its size needs.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use upsu_ntt::{Backend, Modulus, NttPlan, QuadraticPlan, TRANSFORM_BITS, VECTOR_BITS, Wrap};

use super::Field;
use crate::Poly;

/// The helper primes have roots of unity of this order, more than memory has room for.
const MAX_TRANSFORM: u64 = 1 << 36;
/// Covers the rounding in a bound that is worked out in doubles.
const ROUNDING_MARGIN: f64 = 1.001;

pub(super) enum Route<'a> {
    /// Each plane modulo `p`.
    Direct(Arc<NttPlan>),
    /// Both planes together, over `F_p(i)`.
    Quadratic(&'a Quadratic),
    /// Each plane as integers, modulo each helper prime.
    Helpers {
        plans: Vec<Arc<NttPlan>>,
        /// Whether the primes have room to reduce a product from `2d - 1` planes to `d` before it
        /// is transformed back.
        reduce_early: bool,
        /// Whether they need the integers in `-p/2..=p/2`. Otherwise residues serve as they are.
        centre: bool,
    },
}

/// A field of degree 2, seen as `F_p(i)`.
#[derive(Debug)]
pub(super) struct Quadratic {
    pub(super) plan: QuadraticPlan,
    p: Modulus,
    /// The coordinates of `θ` on `(1, i)`.
    theta: [u64; 2],
    /// The coordinates of `i` on `(1, θ)`.
    i: [u64; 2],
}

impl Quadratic {
    fn new(field: &Field) -> Option<Self> {
        let p = field.p;
        let plan = (field.degree == 2).then(|| QuadraticPlan::new(p).ok()).flatten()?;
        let term = |k| field.reduction.iter().find(|term| term.0 == k).map_or(0, |term| term.1);
        // If θ^2 = cθ + e, then θ = c/2 + si with s^2 = -(c/2)^2 - e.
        let real = p.mul(term(1), p.inverse(2));
        let imaginary = p.pow(p.neg(p.add(p.mul(real, real), term(0))), p.value() / 4 + 1);
        let inverse = p.inverse(imaginary);
        Some(Self { plan, p, theta: [real, imaginary], i: [p.neg(p.mul(real, inverse)), inverse] })
    }

    /// From the field's coordinates to real and imaginary parts.
    pub(super) fn enter(&self, a: &mut Poly) {
        self.substitute(a, self.theta);
    }

    /// The inverse of [`enter`](Self::enter).
    pub(super) fn leave(&self, a: &mut Poly) {
        self.substitute(a, self.i);
    }

    fn substitute(&self, a: &mut Poly, generator: [u64; 2]) {
        if generator != [0, 1] {
            let [low, high] = a.pair_mut();
            self.p.add_scaled(low, high, generator[0]);
            self.p.scale_slice(high, generator[1], 0);
        }
    }
}

/// The plans built so far: for each prime, the longest.
#[derive(Debug)]
pub(super) struct PlanCache {
    backend: Backend,
    helpers: OnceLock<Vec<u64>>,
    plans: Mutex<Vec<Arc<NttPlan>>>,
    quadratic: OnceLock<Option<Quadratic>>,
}

impl PlanCache {
    pub(super) fn new(backend: Backend) -> Self {
        let (helpers, quadratic) = Default::default();
        Self { backend, helpers, plans: Mutex::default(), quadratic }
    }

    /// The fewest helper primes whose product exceeds `range`, if four do. They hold `2 * 64` bits
    /// of product and 70 of sum.
    fn helpers(&self, range: f64) -> Option<&[u64]> {
        let primes = || upsu_ntt::primes_below(1 << VECTOR_BITS, MAX_TRANSFORM).take(4).collect();
        let primes = self.helpers.get_or_init(primes);
        let product = |primes: &[u64]| primes.iter().map(|&prime| prime as f64).product::<f64>();
        (1..=primes.len())
            .map(|count| &primes[..count])
            .find(|primes| product(primes) > range * ROUNDING_MARGIN)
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
    /// The route for transforms of length `len`, where at most `terms` products add up in one
    /// coefficient.
    pub(super) fn route(&self, len: usize, terms: usize) -> Route<'_> {
        self.route_in_field(len).unwrap_or_else(|| self.route_by_helpers(len, terms))
    }

    /// The route on which a transform's values are elements of this field, if there is one.
    pub(super) fn route_in_field(&self, len: usize) -> Option<Route<'_>> {
        let p = self.p.value();
        if p > 2 && (p - 1).is_multiple_of(len as u64) && self.p.bits() <= TRANSFORM_BITS {
            return Some(Route::Direct(self.plans.plan(p, len)));
        }
        self.quadratic(len).map(Route::Quadratic)
    }

    /// This field as `F_p(i)`, if it is that and has transforms of length `len`.
    pub(super) fn quadratic(&self, len: usize) -> Option<&Quadratic> {
        let quadratic = self.plans.quadratic.get_or_init(|| Quadratic::new(self)).as_ref();
        quadratic.filter(|quadratic| len <= quadratic.plan.max_len())
    }

    fn route_by_helpers(&self, len: usize, terms: usize) -> Route<'_> {
        // A plane of the product adds up to `d` products of planes, and may have either sign.
        let range = 2.0 * (terms * self.degree) as f64 * ((self.p.value() / 2) as f64).powi(2);
        let primes = self.plans.helpers(range).expect("no vector in memory needs a fifth prime");
        let has_room = |growth: f64| self.plans.helpers(range * growth) == Some(primes);
        let reduce_early = has_room(self.reduction_growth());
        // A residue is at most twice `p/2`, and so a product at most four times as large.
        let centre = !has_room(4.0 * if reduce_early { self.reduction_growth() } else { 1.0 });
        let plans = primes.iter().map(|&prime| self.plans.plan(prime, len)).collect();
        Route::Helpers { plans, reduce_early, centre }
    }

    /// The most by which the defining relation, applied over the integers, enlarges a plane.
    fn reduction_growth(&self) -> f64 {
        let mut bounds = vec![1.0; 2 * self.degree - 1];
        for top in (self.degree..bounds.len()).rev() {
            for &(k, c) in self.reduction.iter() {
                bounds[top - self.degree + k] += bounds[top] * c as f64;
            }
        }
        bounds.into_iter().fold(1.0, f64::max)
    }
}
