//! Division in the clear, by any divisor that is not zero.

use super::Field;
use crate::{Error, Poly, Sequence, inverse_series};

impl Field {
    /// `1 / f mod Z^precision`, by [`inverse_series`]. It fails if `f(0) = 0`.
    pub fn invert_series(&self, f: &Poly, precision: usize) -> Result<Poly, Error> {
        if f.is_zero_at(0) {
            return Err(Error::NoSeriesInverse);
        }
        let Ok(inverse) = inverse_series(self, f, None, precision);
        Ok(inverse)
    }

    /// The quotient and the remainder of `a` by `b`, in quasi-linear time. It fails if `b` is zero.
    ///
    /// Zeros at the top of `b` do not count. For `b` of degree `m`, the remainder has `m`
    /// coefficients, and the quotient as many as `a` has beyond those.
    pub fn div_rem(&self, a: &Poly, b: &Poly) -> Result<(Poly, Poly), Error> {
        let m = b.degree().ok_or(Error::ZeroDivisor)?;
        let k = a.len().saturating_sub(m);
        let inverse = self.invert_series(&b.reversed(m + 1), k)?;
        let quotient = self.mul_range(&a.reversed(a.len()), &inverse, 0..k).reversed(k);
        let remainder = self.sub(&a.slice(0..m), &self.mul_range(&quotient, b, 0..m));
        Ok((quotient, remainder))
    }

    /// `a` over its leading coefficient, without zeros at the top; no coefficients if `a` is zero.
    pub(super) fn monic(&self, a: &Poly) -> Poly {
        a.degree().map_or(self.zeros(0), |degree| self.over_last(&a.slice(0..degree + 1)))
    }

    /// `a` over its last element.
    pub(super) fn over_last(&self, a: &Poly) -> Poly {
        let mut out = self.zeros(a.len());
        self.add_multiple(
            &mut out,
            a,
            &self.invert_each(&a.slice(a.len() - 1..a.len())).element(0),
        );
        out
    }
}
