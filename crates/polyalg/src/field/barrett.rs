//! Arithmetic modulo one monic polynomial in any field, by Barrett's reduction. The polynomial's
//! transforms are computed once.

use std::iter::successors;

use super::Field;
use super::residues::{Residues, Terms};
use super::transform::{Spectrum, Transform};
use crate::{Poly, Sequence, inverse_series};

/// `F[Z] / f`. A residue has `m` coefficients, where `m >= 1` is the degree of `f`.
pub(super) struct Barrett<'a> {
    field: &'a Field,
    /// `f` without its leading 1.
    low: Poly,
    /// Holds a product of two residues.
    wide: Transform<'a>,
    /// Holds a residue.
    narrow: Transform<'a>,
    /// `-f`, for `narrow`.
    negated: Spectrum,
    /// The quotient of `Z^2m` by `f`, for `wide`.
    reciprocal: Spectrum,
}

/// A residue `b` that is a factor of many products.
struct Multiplier {
    /// `b`, for the narrow transform.
    value: Spectrum,
    /// The quotient of `b Z^m` by `f`, for the wide one.
    ratio: Spectrum,
}

impl<'a> Barrett<'a> {
    pub(super) fn new(field: &'a Field, f: &Poly) -> Self {
        let m = f.len() - 1;
        let len = m.next_power_of_two();
        let (wide, narrow) = (Transform::new(field, 2 * len, m), Transform::new(field, len, 2 * m));
        let Ok(inverse) = inverse_series(field, &f.reversed(m + 1), None, m + 1);
        let negated = narrow.spectrum(&field.neg(f));
        let reciprocal = wide.spectrum(&inverse.reversed(m + 1));
        Self { field, low: f.slice(0..m), wide, narrow, negated, reciprocal }
    }

    /// Prepares `b` for many products.
    fn multiplier(&self, b: &Poly) -> Multiplier {
        let ratio = self.upper_half(self.wide.spectrum(b), &self.reciprocal);
        Multiplier { value: self.narrow.spectrum(b), ratio: self.wide.spectrum(&ratio) }
    }

    /// `a b`, by Shoup's product.
    fn mul(&self, a: &Poly, b: &Multiplier) -> Poly {
        let quotient = self.narrow.forward(self.upper_half(self.wide.spectrum(a), &b.ratio));
        let product = [&self.narrow.spectrum(a), &b.value];
        self.narrow.product_sum(quotient, &self.negated, product).resized(self.low.len())
    }

    /// The quotient of `a b` by `Z^m`, padded for the narrow transform.
    fn upper_half(&self, a: Spectrum, b: &Spectrum) -> Poly {
        let m = self.low.len();
        self.wide.product(a, b).slice(m..m + self.narrow.len())
    }

    /// `(Z + shift) a`.
    fn mul_linear(&self, a: &Poly, shift: &[u64]) -> Poly {
        let m = self.low.len();
        let mut top = a.element(m - 1);
        top.iter_mut().for_each(|c| *c = self.field.p.neg(*c));
        let mut out = a.slice(0..m - 1).shifted(1);
        self.field.add_multiple(&mut out, a, shift);
        self.field.add_multiple(&mut out, &self.low, &top);
        out
    }

    /// The terms of `a/f` from `Z^-1` down to `Z^-(m+1)`.
    fn expansion(&self, a: &Poly) -> Poly {
        let (m, a) = (self.low.len(), self.wide.spectrum(a));
        self.wide.product(a, &self.reciprocal).slice(m - 1..2 * m).reversed(m + 1)
    }
}

impl Residues for Barrett<'_> {
    fn power_of_linear(&self, shift: &[u64], exponent: &[bool]) -> Poly {
        exponent.iter().fold(self.field.ones(1).slice(0..self.low.len()), |power, &bit| {
            let square = self.square(&power);
            if bit { self.mul_linear(&square, shift) } else { square }
        })
    }

    fn square(&self, a: &Poly) -> Poly {
        let (m, a) = (self.low.len(), self.wide.spectrum(a));
        let square = self.wide.product(a.clone(), &a);
        let high = self.wide.forward(square.slice(m..m + self.wide.len()));
        let quotient = self.narrow.forward(self.upper_half(high, &self.reciprocal));
        // The remainder fits the narrow transform, so it does not matter that its two terms wrap.
        let mut remainder = self.narrow.product(quotient, &self.negated);
        self.narrow.add_wrapped(&mut remainder, &square);
        remainder.resized(m)
    }

    fn coefficients(&self, a: &Poly) -> Poly {
        a.clone()
    }

    /// The coordinates of a residue are its coefficients.
    fn dimension(&self) -> usize {
        self.low.len()
    }

    fn powers(&self, g: Poly) -> Terms<'_, Poly> {
        let factor = self.multiplier(&g);
        Box::new(successors(Some(g), move |power| Some(self.mul(power, &factor))))
    }

    /// The trace of `Z^e h^k` is term `e` of `f' h^k / f`, as a series in `1/Z`.
    fn trace_forms(&self, h: Poly) -> Terms<'_, [Poly; 2]> {
        let (field, m, factor) = (self.field, self.low.len(), self.multiplier(&h));
        let derivative = field.derivative(&field.concat(&[self.low.clone(), field.ones(1)]));
        let numerators = successors(Some(derivative), move |a| Some(self.mul(a, &factor)));
        let series = numerators.map(|numerator| self.expansion(&numerator));
        Box::new(series.map(move |terms| [terms.slice(0..m), terms.slice(1..m + 1)]))
    }
}
