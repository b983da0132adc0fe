//! Polynomial rings with another polynomial in each slot, for the generic algorithms of `polyalg`.

use std::convert::Infallible;
use std::ops::Range;

use upsu_polyalg::{Field, Poly, PolyModule, PolyRing, Sequence};

use super::{Evaluator, Packing};

/// A clear polynomial in each slot: coefficient `i` is the vector of their coefficients `i`.
///
/// A vector has a power of two of elements, which repeat to fill the slots.
#[derive(Clone, Debug)]
pub(crate) struct SlotPoly<V> {
    coefficients: Vec<V>,
    /// What padding consists of.
    zero: V,
}

impl<V: Sequence> SlotPoly<V> {
    /// The polynomials with these coefficients, of which there is at least one.
    pub(crate) fn new(coefficients: Vec<V>) -> Self {
        let zero = coefficients[0].slice(0..0).slice(0..1);
        Self { coefficients, zero }
    }

    /// The same, from vectors of `width` elements end to end.
    pub(crate) fn from_rows(rows: &V, width: usize) -> Self {
        Self::new((0..rows.len()).step_by(width).map(|at| rows.slice(at..at + width)).collect())
    }

    pub(crate) fn coefficients(&self) -> &[V] {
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
pub(crate) struct InSlots<'a, E>(pub(crate) &'a E);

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
pub(crate) struct ClearInSlots<'a>(pub(crate) &'a Field);

type Clear = SlotPoly<Poly>;

impl ClearInSlots<'_> {
    /// `Z - y` for the point in each slot.
    pub(crate) fn factor(&self, points: &Poly) -> Clear {
        SlotPoly::new(vec![self.0.sub(&self.0.zeros(0), points), self.0.ones(points.len())])
    }

    /// The whole product.
    pub(crate) fn mul(&self, a: &Clear, b: &Clear) -> Clear {
        let Ok(product) = self.mul_polys(a, b, 0..a.len() + b.len() - 1);
        product
    }

    /// The polynomials of `a`, and in as many further slots those of `b`.
    pub(crate) fn side_by_side(&self, a: &Clear, b: &Clear) -> Clear {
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

/// The `i` for which `a[i] b[k - i]` is a term of a product, given the lengths of `a` and `b`.
fn terms(a_len: usize, b_len: usize, k: usize) -> Range<usize> {
    (k + 1).saturating_sub(b_len)..a_len.min(k + 1)
}

/// The definition of [`Evaluator::mul_in_slots`].
pub(crate) fn schoolbook<E: Evaluator + ?Sized>(
    e: &E,
    a: &[E::Clear],
    b: &E::Poly,
    wanted: Range<usize>,
) -> Result<E::Poly, E::Error> {
    let b = e.coefficients(b)?;
    let with_terms = wanted.clone().take_while(|&k| !terms(a.len(), b.len(), k).is_empty());
    let sums = e.each(with_terms, |k| {
        let indices = terms(a.len(), b.len(), k);
        let ciphertexts: Vec<_> = indices.clone().map(|i| b[k - i].clone()).collect();
        e.sum_of_plain_products(&ciphertexts, &a[indices], Packing::Repeated)
    })?;
    Ok(e.polynomial(sums).slice(0..wanted.len()))
}
