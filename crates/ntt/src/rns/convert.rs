//! Moving polynomials between moduli.

use rayon::prelude::*;
use zeroize::Zeroizing;

use crate::{Basis, Coefficients, Evaluations, MixedRadix, Modulus, NttPlan, RnsPoly, Words};

impl RnsPoly<Coefficients> {
    /// The coefficients as integers in `-Q/2..Q/2`.
    pub fn into_integers(self) -> MixedRadix {
        let basis = self.basis().clone();
        MixedRadix::new(basis.moduli().zip(self.into_limbs()))
    }
}

impl RnsPoly<Evaluations> {
    /// The integer polynomial `a(X^k)`, where `a` has the given `N / k` coefficients.
    ///
    /// # Panics
    /// Unless their number is a power of two up to `N`.
    pub fn from_signed(basis: &Basis, coefficients: &[i64]) -> Self {
        // Split each integer as `high * 2^50 + low - 2^63`, into words that every back end takes.
        let shifted = || coefficients.iter().map(|&c| c as u64 ^ 1 << 63);
        let low = Zeroizing::new(shifted().map(|c| c % (1 << 50)).collect::<Vec<_>>());
        let high = Zeroizing::new(shifted().map(|c| c >> 50).collect::<Vec<_>>());
        let (len, run) = (coefficients.len(), basis.dimension() / coefficients.len());
        Self::from_fn(basis, |plan, limb| {
            let (q, values) = (plan.modulus(), &mut limb[..len]);
            let terms = [(&low[..], 1), (&high[..], q.reduce(1 << 50))];
            q.combine(values, None, q.reduce_signed(i64::MIN), &terms);
            plan.forward(values);
            // X^k takes one value on each run of k points.
            if run > 1 {
                for i in (0..len).rev() {
                    let value = limb[i];
                    limb[i * run..][..run].fill(value);
                }
            }
        })
    }

    /// Base conversion: the polynomial with the same centred coefficients, in another ring.
    pub fn extend(&self, target: &Basis) -> Self {
        let integers = self.clone().into_coefficients().into_integers();
        Self::from_fn(target, |plan, limb| {
            if self.basis().position(plan.modulus()).is_some() {
                limb.copy_from_slice(self.limb(plan.modulus()));
            } else {
                integers.reduce_into(plan.modulus(), 1, limb);
                plan.forward(limb);
            }
        })
    }

    /// Divides by the product `D` of the primes that `target` lacks, and rounds as BGV does.
    ///
    /// The result is `(self - t * r) / D`, where `r` is the polynomial with coefficients in
    /// `-D/2..D/2` that makes the division exact. `t` must be prime to `D`, and `target` must have
    /// no other primes than `self`.
    pub fn divide_and_round(self, target: &Basis, t: u64) -> Self {
        let basis = self.basis().clone();
        let (kept, mut dropped): (Vec<(&NttPlan, Words)>, Vec<_>) = (basis.plans().iter())
            .zip(self.into_limbs())
            .partition(|(plan, _)| target.position(plan.modulus()).is_some());
        dropped.par_iter_mut().zip(basis.par_plans()).for_each(|((plan, limb), _)| {
            plan.inverse(limb);
        });
        let divisors: Vec<Modulus> = dropped.iter().map(|(plan, _)| plan.modulus()).collect();
        let residues = dropped.into_iter().map(|(plan, limb)| (plan.modulus(), limb));
        let r = MixedRadix::of_multiples(residues, |q| q.inverse(q.reduce(t)));

        let mut kept = Self::from_limbs(target, kept.into_iter().map(|(_, limb)| limb).collect());
        kept.update(|plan, limb| {
            let q = plan.modulus();
            let inverse = q.inverse(q.product(divisors.iter().map(|d| d.value())));
            let mut correction = Words::zeros(limb.len());
            r.reduce_into(q, q.neg(q.mul(t, inverse)), &mut correction);
            plan.forward(&mut correction);
            q.combine(limb, Some(inverse), 0, &[(&correction, 1)]);
        });
        kept
    }
}
