//! The roots of a polynomial.
//!
//! With `q` elements in the field, `gcd(f, Z^q - Z)` is the product of `Z - y` over the distinct
//! roots of `f`. A random map then tells those roots apart: `sieve` uses one with thousands of
//! values where the field allows it, and Cantor and Zassenhaus's with two values serves elsewhere.

use std::collections::BTreeSet;

use rand_chacha::rand_core::Rng;

use super::Field;
use super::barrett::Barrett;
use super::residues::Residues;
use super::sieve::Sieve;
use crate::{Error, Poly, Sequence};

impl Field {
    /// The distinct roots of `f` in the field, ordered by their coordinates. It fails if `f` is
    /// zero.
    ///
    /// `rng` gives the secret shifts that part the roots, and does not affect the result. Repeated
    /// and irreducible factors are replaced by random roots while the work is done, so `f` cannot be
    /// chosen to be slow or quick: the time depends on its degree and on chance.
    pub fn roots(&self, f: &Poly, rng: &mut (impl Rng + ?Sized)) -> Result<Poly, Error> {
        let m = f.degree().ok_or(Error::ZeroPolynomial)?;
        if m == 0 {
            return Ok(self.zeros(0));
        }
        let (scaled, scale) = self.scale_roots(f, rng);
        let linear_factors = self.linear_factors(&scaled);
        let decoys = self.decoys(&linear_factors, m, rng);
        let padded = self.mul(&linear_factors, &self.from_roots(&self.poly(&decoys)?));
        let found = self.split(padded, rng)?;

        let mut kept: Vec<_> = (0..found.len()).collect();
        kept.retain(|&i| !decoys.contains(&*found.element(i)));
        let found = self.mul_each(&found, &scale.gather(found.len(), |_| Some(0)));
        kept.sort_unstable_by(|&i, &j| found.coordinates(i).cmp(found.coordinates(j)));
        Ok(found.select(&kept))
    }

    /// `f(cZ)` made monic, and `c`, for a random unit `c`. That divides the roots by `c`, so nobody can
    /// choose a root that forces the slower arithmetic of [`residues`](Self::residues).
    pub(super) fn scale_roots(&self, f: &Poly, rng: &mut (impl Rng + ?Sized)) -> (Poly, Poly) {
        let mut scale = self.random(1, rng);
        let is_zero = scale.is_zero_at(0);
        scale.plane_mut(0)[0] |= u64::from(is_zero);
        (self.monic(&self.mul_each(f, &self.powers(&scale, f.len()))), scale)
    }

    /// `gcd(f, Z^q - Z)`, for a monic `f` that is not constant.
    fn linear_factors(&self, f: &Poly) -> Poly {
        let (residues, zero) = (self.residues(f), vec![0; self.degree]);
        let [power, z] = [&self.size_bits()[..], &[true]]
            .map(|bits| residues.coefficients(&residues.power_of_linear(&zero, bits)));
        self.gcd_with_residue(f, &self.sub(&power, &z))
    }

    /// Distinct random elements that are no roots of `f` and raise its degree to `m`, or as near as
    /// `m` draws allow in a small field.
    fn decoys(&self, f: &Poly, m: usize, rng: &mut (impl Rng + ?Sized)) -> BTreeSet<Vec<u64>> {
        let draws = self.random(m, rng);
        let values = self.evaluate(&f.slice(0..m + 1), &draws);
        let usable = (0..m).filter(|&i| !values.is_zero_at(i));
        usable.take(m + 1 - f.len()).map(|i| draws.get(i)).collect()
    }

    /// The roots of a product of distinct `Z - y`.
    fn split(&self, f: Poly, rng: &mut (impl Rng + ?Sized)) -> Result<Poly, Error> {
        let (mut pending, mut found) = (vec![f], Vec::new());
        while let Some(f) = pending.pop() {
            if f.len() <= 2 {
                found.push(self.neg(&f.slice(0..f.len() - 1)));
                continue;
            }
            let shift = self.random(1, rng);
            if let Some(sieve) = Sieve::new(self, &f) {
                let roots = sieve.lone_roots(&shift);
                pending.push(self.div_rem(&f, &self.from_roots(&roots))?.0);
                found.push(roots);
            } else {
                let factor = self.gcd_with_residue(&f, &self.zero_on_half(&f, &shift));
                pending.extend([self.div_rem(&f, &factor)?.0, factor]);
            }
        }
        Ok(self.concat(&found))
    }

    /// A residue that is zero at each root of `f` with probability about 1/2, for a random `a`.
    ///
    /// It is `(Z + a)^((q-1)/2) - 1`, or in characteristic 2 the trace of `aZ`.
    fn zero_on_half(&self, f: &Poly, a: &Poly) -> Poly {
        if self.p.value() == 2 {
            let residues = Barrett::new(self, f);
            let first = a.shifted(1).slice(0..f.len() - 1);
            let squares = std::iter::successors(Some(first), |x| Some(residues.square(x)));
            return squares.take(self.degree).fold(self.zeros(0), |sum, x| self.add(&sum, &x));
        }
        let residues = self.residues(f);
        let power = residues.power_of_linear(&a.element(0), &self.cofactor_bits(2));
        self.sub(&residues.coefficients(&power), &self.ones(1))
    }

    /// The bits of `(q - 1) / order`, from the highest down, for a power of two above 1 that divides
    /// `q - 1`.
    pub(super) fn cofactor_bits(&self, order: usize) -> Vec<bool> {
        let mut bits = self.size_bits();
        bits.truncate(bits.len() - order.ilog2() as usize);
        bits
    }

    /// The bits of `q = p^d`, from the highest down.
    fn size_bits(&self) -> Vec<bool> {
        let mut words = vec![1u64];
        for _ in 0..self.degree {
            let mut carry = 0;
            for word in &mut words {
                (*word, carry) = word.carrying_mul(self.p.value(), carry);
            }
            words.push(carry);
        }
        let bits = |word: u64| (0..u64::BITS).rev().map(move |bit| word >> bit & 1 == 1);
        words.into_iter().rev().flat_map(bits).skip_while(|&bit| !bit).collect()
    }
}
