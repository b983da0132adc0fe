//! Clear polynomials as a back end of the generic algorithms.

use std::convert::Infallible;
use std::ops::Range;

use super::Field;
use super::transform::Transform;
use crate::{Error, Poly, PolyModule, PolyRing, ProductShape, Sequence};

impl Field {
    /// The product of two polynomials, in quasi-linear time.
    pub fn mul(&self, a: &Poly, b: &Poly) -> Poly {
        self.mul_range(a, b, 0..(a.len() + b.len()).saturating_sub(1))
    }

    /// The `wanted` slice of the product.
    pub(super) fn mul_range(&self, a: &Poly, b: &Poly, wanted: Range<usize>) -> Poly {
        let shape = ProductShape::new(a.len(), b.len(), &wanted);
        let n = shape.transform_len;
        if n == 0 {
            return self.zeros(wanted.len());
        }
        let factors =
            [(a, shape.factor_lens[0]), (b, shape.factor_lens[1])].map(|(factor, len)| {
                let mut padded = factor.slice(0..n);
                padded.planes.iter_mut().for_each(|plane| plane[len..].fill(0));
                padded
            });
        let transform = Transform::new(self, n, shape.terms());
        let [a, b] = transform.forward_both(factors);
        transform.product(a, &b).slice(shape.kept).resized(wanted.len())
    }
}

impl PolyModule for Field {
    type Poly = Poly;
    type Clear = Poly;
    type Error = Infallible;

    fn add_polys(&self, a: &Poly, b: &Poly) -> Result<Poly, Infallible> {
        Ok(self.add(a, b))
    }

    fn sub_polys(&self, a: &Poly, b: &Poly) -> Result<Poly, Infallible> {
        Ok(self.sub(a, b))
    }

    fn mul_clear(&self, a: &Poly, b: &Poly, wanted: Range<usize>) -> Result<Poly, Infallible> {
        Ok(self.mul_range(a, b, wanted))
    }
}

impl PolyRing for Field {
    fn one(&self) -> Result<Poly, Infallible> {
        Ok(self.ones(1))
    }

    fn lift(&self, a: &Poly) -> Result<Poly, Infallible> {
        Ok(a.clone())
    }

    fn mul_polys(&self, a: &Poly, b: &Poly, wanted: Range<usize>) -> Result<Poly, Infallible> {
        Ok(self.mul_range(a, b, wanted))
    }

    /// # Panics
    /// If `f(0) = 0`. [`Field::invert_series`] returns an error instead.
    fn invert_constant_term(&self, f: &Poly) -> Result<Poly, Infallible> {
        assert!(!f.is_zero_at(0), "{}", Error::NoSeriesInverse);
        let constant = f.slice(0..1);
        Ok(if constant == self.ones(1) { constant } else { self.invert_each(&constant) })
    }

    /// # Panics
    /// If `b` is zero. [`Field::div_rem`] returns an error instead.
    fn divisor_degree(&self, b: &Poly) -> Result<usize, Infallible> {
        Ok(b.degree().unwrap_or_else(|| panic!("{}", Error::ZeroDivisor)))
    }
}
