//! Polynomial rings with another polynomial in each slot, for the generic algorithms of `polyalg`.

use std::convert::Infallible;
use std::ops::Range;

use upsu_polyalg::{Field, Poly, PolyModule, PolyRing, Sequence};

use crate::evaluator::schoolbook::terms;
use crate::evaluator::{Evaluator, Packing};

/// A clear polynomial in each slot: coefficient `i` is the vector of their coefficients `i`.
///
/// A vector has a power of two of elements, which repeat to fill the slots. So the vectors `(1, 3)` and
/// `(2, 4)` are `1 + 2Z` in the even slots, and `3 + 4Z` in the odd ones.
#[derive(Clone, Debug)]
pub struct SlotPoly<V> {
    coefficients: Vec<V>,
    /// What padding consists of.
    zero: V,
}

impl<V: Sequence> SlotPoly<V> {
    /// The polynomials with these coefficients, of which there is at least one.
    pub fn new(coefficients: Vec<V>) -> Self {
        let zero = coefficients[0].slice(0..0).slice(0..1);
        Self { coefficients, zero }
    }

    /// The same, from vectors of `width` elements end to end.
    pub fn from_rows(rows: &V, width: usize) -> Self {
        Self::new((0..rows.len()).step_by(width).map(|at| rows.slice(at..at + width)).collect())
    }

    /// The vectors, from the constant term up.
    pub fn coefficients(&self) -> &[V] {
        &self.coefficients
    }

    fn get(&self, i: usize) -> &V {
        self.coefficients.get(i).unwrap_or(&self.zero)
    }

    fn with(&self, coefficients: impl Iterator<Item = V>) -> Self {
        Self { coefficients: coefficients.collect(), zero: self.zero.clone() }
    }

    fn rearranged(&self, sources: impl Iterator<Item = usize>) -> Self {
        self.with(sources.map(|i| self.get(i).clone()))
    }
}

impl<V: Sequence> Sequence for SlotPoly<V> {
    fn len(&self) -> usize {
        self.coefficients.len()
    }

    fn slice(&self, range: Range<usize>) -> Self {
        self.rearranged(range)
    }

    fn reversed(&self, len: usize) -> Self {
        self.rearranged((0..len).rev())
    }

    fn shifted(&self, by: usize) -> Self {
        self.rearranged(std::iter::repeat_n(usize::MAX, by).chain(0..self.len()))
    }
}

/// An evaluator's encrypted polynomials, with [`SlotPoly`] as the clear ones.
#[derive(Debug)]
pub struct InSlots<'a, E>(pub &'a E);

impl<E: Evaluator> PolyModule for InSlots<'_, E> {
    type Poly = E::Poly;
    type Clear = SlotPoly<E::Clear>;
    type Error = E::Error;

    fn add_polys(&self, a: &E::Poly, b: &E::Poly) -> Result<E::Poly, E::Error> {
        self.0.add_polys(a, b)
    }

    fn sub_polys(&self, a: &E::Poly, b: &E::Poly) -> Result<E::Poly, E::Error> {
        self.0.sub_polys(a, b)
    }

    fn mul_clear(
        &self,
        a: &Self::Clear,
        b: &E::Poly,
        wanted: Range<usize>,
    ) -> Result<E::Poly, E::Error> {
        self.0.mul_in_slots(a.coefficients(), b, wanted)
    }
}

impl<E: Evaluator> PolyRing for InSlots<'_, E> {
    fn one(&self) -> Result<E::Poly, E::Error> {
        self.0.one()
    }

    fn lift(&self, a: &Self::Clear) -> Result<E::Poly, E::Error> {
        let (e, one) = (self.0, [self.0.unit(0)?]);
        let lift = |vector| e.sum_of_plain_products(&one, vector, Packing::Repeated);
        Ok(e.polynomial(e.each(a.coefficients().chunks(1), lift)?))
    }

    fn mul_polys(
        &self,
        a: &E::Poly,
        b: &E::Poly,
        wanted: Range<usize>,
    ) -> Result<E::Poly, E::Error> {
        self.0.mul_polys(a, b, wanted)
    }
}

/// The ring of [`SlotPoly`] over a field. Its divisors must be monic.
///
/// Products are schoolbook, on whole vectors: the polynomials are short, and the slots many.
#[derive(Debug)]
pub struct ClearInSlots<'a>(pub &'a Field);

type Clear = SlotPoly<Poly>;

impl ClearInSlots<'_> {
    /// `Z - y` for the point in each slot.
    pub fn factor(&self, points: &Poly) -> Clear {
        SlotPoly::new(vec![self.0.sub(&self.0.zeros(0), points), self.0.ones(points.len())])
    }

    /// The whole product.
    pub fn mul(&self, a: &Clear, b: &Clear) -> Clear {
        let Ok(product) = self.mul_polys(a, b, 0..a.len() + b.len() - 1);
        product
    }

    /// The polynomials of `a`, and in as many further slots those of `b`.
    pub fn side_by_side(&self, a: &Clear, b: &Clear) -> Clear {
        self.combine(a, b, |field, a, b| field.concat(&[a.clone(), b.clone()]))
    }

    fn combine(&self, a: &Clear, b: &Clear, operation: fn(&Field, &Poly, &Poly) -> Poly) -> Clear {
        let len = a.len().max(b.len());
        let ([a, b], _) = of_one_width([&a.slice(0..len), &b.slice(0..len)]);
        a.with((0..len).map(|i| operation(self.0, a.get(i), b.get(i))))
    }
}

/// Both with all vectors repeated to the length of the longest, and that length.
fn of_one_width(both: [&Clear; 2]) -> ([Clear; 2], usize) {
    let width = both.iter().flat_map(|a| a.coefficients()).map(Poly::len).max().unwrap_or(1);
    let repeat = |vector: &Poly| match vector.len() {
        len if len == width => vector.clone(),
        len => vector.gather(width, |slot| Some(slot & (len - 1))),
    };
    (both.map(|a| a.with(a.coefficients().iter().map(repeat))), width)
}

impl PolyModule for ClearInSlots<'_> {
    type Poly = Clear;
    type Clear = Clear;
    type Error = Infallible;

    fn add_polys(&self, a: &Clear, b: &Clear) -> Result<Clear, Infallible> {
        Ok(self.combine(a, b, Field::add))
    }

    fn sub_polys(&self, a: &Clear, b: &Clear) -> Result<Clear, Infallible> {
        Ok(self.combine(a, b, Field::sub))
    }

    fn mul_clear(&self, a: &Clear, b: &Clear, wanted: Range<usize>) -> Result<Clear, Infallible> {
        let (field, ([a, b], width)) = (self.0, of_one_width([a, b]));
        let coefficient = |k: usize| {
            let terms = terms(a.len(), b.len(), k).map(|i| field.mul_each(a.get(i), b.get(k - i)));
            terms.fold(field.zeros(width), |sum, term| field.add(&sum, &term))
        };
        Ok(a.with(wanted.map(coefficient)))
    }
}

impl PolyRing for ClearInSlots<'_> {
    fn one(&self) -> Result<Clear, Infallible> {
        Ok(SlotPoly::new(vec![self.0.ones(1)]))
    }

    fn lift(&self, a: &Clear) -> Result<Clear, Infallible> {
        Ok(a.clone())
    }

    fn mul_polys(&self, a: &Clear, b: &Clear, wanted: Range<usize>) -> Result<Clear, Infallible> {
        self.mul_clear(a, b, wanted)
    }
}
