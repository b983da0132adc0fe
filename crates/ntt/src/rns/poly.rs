//! Ring operations, prime by prime.

use std::marker::PhantomData;

use rayon::prelude::*;
use zeroize::Zeroize;

use crate::{Basis, Modulus, NttPlan, Words, Wrap};

/// Marks an [`RnsPoly`] that holds coefficients.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Coefficients {}

/// Marks an [`RnsPoly`] that holds values, in the order of [`Wrap::exponent`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Evaluations {}

/// An element of a [`Basis`]'s ring: one *limb* of `N` residues per prime.
///
/// The other operand of an operation may have more primes, and is read modulo those of `self`.
/// The operation panics if it has fewer.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct RnsPoly<Form = Evaluations> {
    basis: Basis,
    limbs: Vec<Words>,
    form: PhantomData<fn() -> Form>,
}

impl<Form> RnsPoly<Form> {
    /// Zero.
    pub fn zero(basis: &Basis) -> Self {
        Self::from_fn(basis, |_, _| {})
    }

    /// Calls `fill` for each prime, in parallel, on a limb of zeros.
    pub fn from_fn(basis: &Basis, fill: impl Fn(&NttPlan, &mut [u64]) + Sync) -> Self {
        let limb = |plan| {
            let mut limb = Words::zeros(basis.dimension());
            fill(plan, &mut limb);
            limb
        };
        Self::from_limbs(basis, basis.par_plans().map(limb).collect())
    }

    /// Takes one limb of residues per prime.
    ///
    /// # Panics
    /// If the number or the length of the limbs is not that of the basis.
    pub fn from_limbs(basis: &Basis, limbs: Vec<Words>) -> Self {
        assert_eq!(limbs.len(), basis.plans().len());
        assert!(limbs.iter().all(|limb| limb.len() == basis.dimension()));
        Self { basis: basis.clone(), limbs, form: PhantomData }
    }

    /// Several polynomials, from the list of all their limbs for each prime. It panics as
    /// [`from_limbs`](Self::from_limbs) does.
    pub fn from_limbs_by_prime(basis: &Basis, by_prime: Vec<Vec<Words>>) -> Vec<Self> {
        let count = by_prime.first().map_or(0, Vec::len);
        let mut by_prime: Vec<_> = by_prime.into_iter().map(Vec::into_iter).collect();
        let mut next = || by_prime.iter_mut().filter_map(Iterator::next).collect();
        (0..count).map(|_| Self::from_limbs(basis, next())).collect()
    }

    /// The ring.
    pub fn basis(&self) -> &Basis {
        &self.basis
    }

    /// The residues modulo `q`.
    ///
    /// # Panics
    /// If `q` is not in the basis.
    pub fn limb(&self, q: Modulus) -> &[u64] {
        &self.limbs[self.basis.position(q).expect("the prime is not in the basis")]
    }

    /// The same polynomial modulo fewer primes.
    pub fn restrict(&self, basis: &Basis) -> Self {
        let limbs = basis.par_plans().map(|plan| self.limb(plan.modulus()).into());
        Self::from_limbs(basis, limbs.collect())
    }

    /// Calls `change` on each limb, in parallel.
    pub fn update(&mut self, change: impl Fn(&NttPlan, &mut [u64]) + Sync) {
        self.basis.par_plans().zip(&mut self.limbs).for_each(|(plan, limb)| change(plan, limb));
    }

    /// `self += other`.
    pub fn add(&mut self, other: &Self) {
        self.update(|plan, limb| plan.modulus().add_slice(limb, other.limb(plan.modulus())));
    }

    /// `self -= other`.
    pub fn sub(&mut self, other: &Self) {
        self.update(|plan, limb| plan.modulus().sub_slice(limb, other.limb(plan.modulus())));
    }

    /// `self *= scalar`.
    pub fn scale(&mut self, scalar: i64) {
        self.update(|plan, limb| {
            let q = plan.modulus();
            q.scale_slice(limb, q.reduce_signed(scalar), 0);
        });
    }

    pub(super) fn into_limbs(self) -> Vec<Words> {
        self.limbs
    }

    fn into_form<Other>(self) -> RnsPoly<Other> {
        RnsPoly { basis: self.basis, limbs: self.limbs, form: PhantomData }
    }
}

impl RnsPoly<Coefficients> {
    /// Transforms each limb.
    pub fn into_evaluations(mut self) -> RnsPoly<Evaluations> {
        self.update(NttPlan::forward);
        self.into_form()
    }
}

impl RnsPoly<Evaluations> {
    /// Transforms each limb back.
    pub fn into_coefficients(mut self) -> RnsPoly<Coefficients> {
        self.update(NttPlan::inverse);
        self.into_form()
    }

    /// `self *= other`.
    pub fn mul(&mut self, other: &Self) {
        self.update(|plan, limb| plan.modulus().mul_slice(limb, other.limb(plan.modulus())));
    }

    /// The sum of the products of the pairs, in the given ring.
    pub fn sum_of_products(basis: &Basis, pairs: &[(&Self, &Self)]) -> Self {
        Self::from_fn(basis, |plan, limb| {
            let q = plan.modulus();
            let limbs: Vec<_> = pairs.iter().map(|(a, b)| (a.limb(q), b.limb(q))).collect();
            q.add_products(limb, &limbs);
        })
    }

    /// `self(X^exponent)`, which permutes the values.
    ///
    /// # Panics
    /// If the exponent is even.
    pub fn automorphism(&self, exponent: usize) -> Self {
        assert!(exponent % 2 == 1, "an automorphism needs an odd exponent");
        let n = self.basis.dimension();
        let source = |i| {
            let point = Wrap::Negacyclic.exponent(i, n).wrapping_mul(exponent) & (2 * n - 1);
            Wrap::Cyclic.exponent(point / 2, n)
        };
        let sources: Vec<usize> = (0..n).map(source).collect();
        Self::from_fn(&self.basis, |plan, limb| {
            let own = self.limb(plan.modulus());
            limb.iter_mut().zip(&sources).for_each(|(value, &source)| *value = own[source]);
        })
    }
}

impl<Form> Zeroize for RnsPoly<Form> {
    fn zeroize(&mut self) {
        self.limbs.iter_mut().for_each(Zeroize::zeroize);
    }
}
