//! Arithmetic modulo one monic polynomial, whose transforms are computed once.

use super::Field;
use super::transform::{Spectrum, Transform};
use crate::{Poly, Sequence, inverse_series};

/// `F[Z] / f`. A residue has `m` coefficients, where `m >= 1` is the degree of `f`.
pub(super) struct Residues<'a> {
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
pub(super) struct Multiplier {
    /// `b`, for the narrow transform.
    value: Spectrum,
    /// The quotient of `b Z^m` by `f`, for the wide one.
    ratio: Spectrum,
}

impl<'a> Residues<'a> {
    pub(super) fn new(field: &'a Field, f: &Poly) -> Self {
        let m = f.len() - 1;
        let len = m.next_power_of_two();
        let (wide, narrow) = (Transform::new(field, 2 * len, m), Transform::new(field, len, 2 * m));
        let Ok(inverse) = inverse_series(field, &f.reversed(m + 1), None, m + 1);
        let negated = narrow.spectrum(&field.neg(f));
        let reciprocal = wide.spectrum(&inverse.reversed(m + 1));
        Self { field, low: f.slice(0..m), wide, narrow, negated, reciprocal }
    }

    /// `a^2`, by Barrett's reduction.
    pub(super) fn square(&self, a: &Poly) -> Poly {
        let (m, a) = (self.low.len(), self.wide.spectrum(a));
        let square = self.wide.product(a.clone(), &a);
        let high = self.wide.forward(square.slice(m..m + self.wide.len()));
        let quotient = self.narrow.forward(self.upper_half(high, &self.reciprocal));
        // The remainder fits the narrow transform, so it does not matter that its two terms wrap.
        let mut remainder = self.narrow.product(quotient, &self.negated);
        self.narrow.add_wrapped(&mut remainder, &square);
        remainder.resized(m)
    }

    /// Prepares `b` for many products.
    pub(super) fn multiplier(&self, b: &Poly) -> Multiplier {
        let ratio = self.upper_half(self.wide.spectrum(b), &self.reciprocal);
        Multiplier { value: self.narrow.spectrum(b), ratio: self.wide.spectrum(&ratio) }
    }

    /// `a b`, by Shoup's product.
    pub(super) fn mul(&self, a: &Poly, b: &Multiplier) -> Poly {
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
    pub(super) fn mul_linear(&self, a: &Poly, shift: &[u64]) -> Poly {
        let m = self.low.len();
        let mut top = a.element(m - 1);
        top.iter_mut().for_each(|c| *c = self.field.p.neg(*c));
        let mut out = a.slice(0..m - 1).shifted(1);
        self.field.add_multiple(&mut out, a, shift);
        self.field.add_multiple(&mut out, &self.low, &top);
        out
    }

    /// `(Z + shift)^exponent`, with the exponent's bits from the highest down.
    pub(super) fn power_of_linear(&self, shift: &[u64], exponent: &[bool]) -> Poly {
        exponent.iter().fold(self.field.ones(1).slice(0..self.low.len()), |power, &bit| {
            let square = self.square(&power);
            if bit { self.mul_linear(&square, shift) } else { square }
        })
    }

    /// The terms of `a/f` from `Z^-1` down to `Z^-(m+1)`.
    pub(super) fn expansion(&self, a: &Poly) -> Poly {
        let (m, a) = (self.low.len(), self.wide.spectrum(a));
        self.wide.product(a, &self.reciprocal).slice(m - 1..2 * m).reversed(m + 1)
    }
}
