//! Encrypted polynomials, as a back end of the generic algorithms of `upsu-polyalg`.

use std::ops::Range;

use rayon::prelude::*;
use upsu_polyalg::{Poly, PolyModule, PolyRing, ProductShape, Sequence};
use zeroize::Zeroizing;

use super::Evaluator;
use super::convolution::{Component, convolve};
use crate::{Ciphertext, Error};

/// A polynomial with one ciphertext per coefficient; each slot holds a polynomial of its own.
///
/// An [`Evaluator`] is a [`PolyRing`] of these. A product, by a clear polynomial too, takes
/// quasi-linear time and spends one level. The primes need roots of unity for its transform: see
/// [`Spec::max_transform`](crate::Spec::max_transform).
#[derive(Clone, Debug)]
pub struct EncryptedPoly {
    /// The level at which it takes part in operations. No coefficient is lower.
    level: usize,
    /// `None` is a zero that padding put there, which is public.
    coefficients: Vec<Option<Ciphertext>>,
}

impl EncryptedPoly {
    /// The polynomial with these coefficients, lowest first.
    pub fn new(coefficients: Vec<Ciphertext>) -> Self {
        let level = coefficients.iter().map(Ciphertext::level).min().unwrap_or(usize::MAX);
        Self { level, coefficients: coefficients.into_iter().map(Some).collect() }
    }

    fn get(&self, i: usize) -> Option<&Ciphertext> {
        self.coefficients.get(i)?.as_ref()
    }

    fn rearranged(&self, sources: impl Iterator<Item = usize>) -> Self {
        Self { level: self.level, coefficients: sources.map(|i| self.get(i).cloned()).collect() }
    }

    fn components(&self) -> [Component<'_>; 2] {
        [0, 1].map(|k| (0..self.len()).map(|i| self.get(i).map(|c| &c.components[k])).collect())
    }

    fn largest_noise(&self) -> f64 {
        self.coefficients.iter().flatten().map(|c| c.noise).fold(0.0, f64::max)
    }
}

impl Sequence for EncryptedPoly {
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

impl Evaluator {
    /// The coefficients of a polynomial, lowest first.
    pub fn coefficients(&self, a: &EncryptedPoly) -> Result<Vec<Ciphertext>, Error> {
        let level = self.level_of(a, a);
        let zero =
            || self.trivial(&self.context().encode(&self.context().field().zeros(0))?, level);
        (0..a.len()).map(|i| a.get(i).map_or_else(zero, |c| self.switch_to(c, level))).collect()
    }

    /// The `wanted` slice of `a * b`, where each slot has a clear polynomial of its own: `a[i]` holds
    /// their coefficients `i`, [repeated](crate::Context::encode_repeated) to fill the slots.
    ///
    /// Unlike [`mul_clear`](PolyModule::mul_clear) it stays at its level, and only adds noise.
    pub fn mul_in_slots(
        &self,
        a: &[Poly],
        b: &EncryptedPoly,
        wanted: Range<usize>,
    ) -> Result<EncryptedPoly, Error> {
        let (context, level) = (self.context(), self.level_of(b, b));
        let shape = ProductShape::new(a.len(), b.len(), &wanted);
        if shape.kept.is_empty() {
            return Self::build(level, wanted.len(), |_| None);
        }
        let [a_len, b_len] = shape.factor_lens;
        let (basis, b) = (context.basis(level), self.lowered(b, b_len, level)?);
        let lift = |vector| context.lift(&context.encode_repeated(vector)?, 1, &basis);
        let a = Zeroizing::new(a[..a_len].par_iter().map(lift).collect::<Result<Vec<_>, _>>()?);
        let mut components =
            convolve(&basis, &[a.iter().map(Some).collect()], &b.components(), &shape)?.into_iter();
        self.count(0, shape.transform_len, 0);
        let noise = context.noise().plain_convolution(shape.terms(), b.largest_noise());
        let coefficient = |_| {
            let pair = components.next().zip(components.next());
            pair.map(|pair| self.ciphertext(pair.into(), level, noise)).transpose()
        };
        Ok(EncryptedPoly {
            level,
            coefficients: wanted.map(coefficient).collect::<Result<_, _>>()?,
        })
    }

    fn level_of(&self, a: &EncryptedPoly, b: &EncryptedPoly) -> usize {
        a.level.min(b.level).min(self.context().parameters().depth())
    }

    /// A polynomial of `len` coefficients, computed in parallel.
    fn build(
        level: usize,
        len: usize,
        coefficient: impl Fn(usize) -> Option<Result<Ciphertext, Error>> + Sync,
    ) -> Result<EncryptedPoly, Error> {
        let coefficients = (0..len).into_par_iter().map(|i| coefficient(i).transpose());
        Ok(EncryptedPoly { level, coefficients: coefficients.collect::<Result<_, _>>()? })
    }

    /// The first `len` coefficients, switched to the level.
    fn lowered(&self, a: &EncryptedPoly, len: usize, level: usize) -> Result<EncryptedPoly, Error> {
        Self::build(level, len, |i| a.get(i).map(|c| self.switch_to(c, level)))
    }

    fn add_or_sub(
        &self,
        a: &EncryptedPoly,
        b: &EncryptedPoly,
        subtract: bool,
    ) -> Result<EncryptedPoly, Error> {
        let level = self.level_of(a, b);
        let (a, b) = (self.lowered(a, a.len(), level)?, self.lowered(b, b.len(), level)?);
        Self::build(level, a.len().max(b.len()), |i| match (a.get(i), b.get(i)) {
            (Some(a), Some(b)) => Some(if subtract { self.sub(a, b) } else { self.add(a, b) }),
            (None, Some(b)) if subtract => Some(self.negate(b)),
            (a, b) => a.or(b).cloned().map(Ok),
        })
    }
}

impl PolyModule for Evaluator {
    type Poly = EncryptedPoly;
    type Clear = Poly;
    type Error = Error;

    fn add_polys(&self, a: &EncryptedPoly, b: &EncryptedPoly) -> Result<EncryptedPoly, Error> {
        self.add_or_sub(a, b, false)
    }

    fn sub_polys(&self, a: &EncryptedPoly, b: &EncryptedPoly) -> Result<EncryptedPoly, Error> {
        self.add_or_sub(a, b, true)
    }

    fn mul_clear(
        &self,
        a: &Poly,
        b: &EncryptedPoly,
        wanted: Range<usize>,
    ) -> Result<EncryptedPoly, Error> {
        let below = self.level_of(b, b).checked_sub(1).ok_or(Error::NoLevelLeft)?;
        let product = self.mul_in_slots(&a.constants(), b, wanted)?;
        self.lowered(&product, product.len(), below)
    }
}

impl PolyRing for Evaluator {
    fn one(&self) -> Result<EncryptedPoly, Error> {
        Ok(EncryptedPoly::new(vec![self.unit(self.context().parameters().depth())?]))
    }

    fn lift(&self, a: &Poly) -> Result<EncryptedPoly, Error> {
        let (context, level) = (self.context(), self.context().parameters().depth());
        Self::build(level, a.len(), |i| {
            Some(context.encode_repeated(&a.slice(i..i + 1)).and_then(|c| self.trivial(&c, level)))
        })
    }

    fn mul_polys(
        &self,
        a: &EncryptedPoly,
        b: &EncryptedPoly,
        wanted: Range<usize>,
    ) -> Result<EncryptedPoly, Error> {
        let (level, shape) = (self.level_of(a, b), ProductShape::new(a.len(), b.len(), &wanted));
        self.relinearisation_key(level)?;
        if shape.kept.is_empty() {
            return Self::build(level - 1, wanted.len(), |_| None);
        }
        let [a_len, b_len] = shape.factor_lens;
        let (a, b) = (self.lowered(a, a_len, level)?, self.lowered(b, b_len, level)?);
        let noise =
            self.context().noise().convolution(shape.terms(), a.largest_noise(), b.largest_noise());
        let tensors =
            convolve(&self.context().basis(level), &a.components(), &b.components(), &shape)?;
        drop((a, b));
        self.count(shape.transform_len, 0, 0);
        Self::build(level - 1, wanted.len(), |i| {
            Some(self.relinearise(tensors.get(3 * i..3 * i + 3)?, level, noise))
        })
    }
}
