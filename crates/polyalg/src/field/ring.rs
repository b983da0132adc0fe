//! Clear polynomials as a back end of the generic algorithms.

use std::convert::Infallible;
use std::ops::Range;

use super::Field;
use crate::{Hints, Poly, PolyModule, PolyRing, ProductShape, Sequence, evaluate_by_remainders};

impl Field {
    /// The product of two polynomials, in quasi-linear time.
    pub fn mul(&self, a: &Poly, b: &Poly) -> Poly {
        self.mul_range(a, b, 0..(a.len() + b.len()).saturating_sub(1))
    }

    /// The values of `a` at the points, in quasi-linear time.
    pub fn evaluate(&self, a: &Poly, points: &Poly) -> Poly {
        let Ok(values) = evaluate_by_remainders(self, a, &points.constants(), Hints::default());
        self.concat(&values)
    }

    fn mul_range(&self, a: &Poly, b: &Poly, wanted: Range<usize>) -> Poly {
        let shape = ProductShape::new(a.len(), b.len(), &wanted);
        let n = shape.transform_len;
        if n == 0 {
            return self.zeros(wanted.len());
        }
        let [a, b] = [(a, shape.factor_lens[0]), (b, shape.factor_lens[1])].map(|(factor, len)| {
            let mut padded = factor.slice(0..n);
            padded.planes.iter_mut().for_each(|plane| plane[len..].fill(0));
            padded
        });
        let kept = self.cyclic_products(a, b, n, shape.terms()).slice(shape.kept);
        if kept.len() == wanted.len() { kept } else { kept.slice(0..wanted.len()) }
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
}
