//! The algorithms that run on every back end, and the traits that they are written over.
//!
//! In the comments `f[a:b)` is [`Sequence::slice`] and `rev_d` is [`Sequence::reversed`].

mod division;
mod remainder_tree;
mod transposed;
mod tree;

use std::ops::Range;

pub use division::{inverse_series, remainder};
pub use remainder_tree::{Hints, evaluate_by_remainders};
pub use transposed::{Points, evaluate_transposed};

/// Coefficients that can be moved without arithmetic.
///
/// Lengths are public and never depend on values: the degree of an encrypted polynomial is
/// unknown, and the top coefficient of a clear one may be zero.
pub trait Sequence: Clone + Send + Sync {
    /// The number of coefficients.
    fn len(&self) -> usize;

    /// The coefficients in `range`, shifted down and padded with zeros.
    fn slice(&self, range: Range<usize>) -> Self;

    /// The first `len` coefficients, padded with zeros, in reverse order.
    fn reversed(&self, len: usize) -> Self;

    /// The product by `Z^by`.
    fn shifted(&self, by: usize) -> Self;

    /// Whether there are no coefficients.
    fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Each coefficient as a polynomial of length 1.
    fn constants(&self) -> Vec<Self> {
        (0..self.len()).map(|i| self.slice(i..i + 1)).collect()
    }
}

/// Polynomials that can be added, and multiplied by clear ones: what linear encryption offers.
pub trait PolyModule: Sync {
    /// A polynomial, possibly encrypted.
    type Poly: Sequence;
    /// A clear polynomial.
    type Clear: Sequence;
    /// Why an operation may fail.
    type Error;

    /// `a + b`, with the longer length.
    fn add_polys(&self, a: &Self::Poly, b: &Self::Poly) -> Result<Self::Poly, Self::Error>;

    /// `a - b`, with the longer length.
    fn sub_polys(&self, a: &Self::Poly, b: &Self::Poly) -> Result<Self::Poly, Self::Error>;

    /// The `wanted` slice of `a * b`.
    fn mul_clear(
        &self,
        a: &Self::Clear,
        b: &Self::Poly,
        wanted: Range<usize>,
    ) -> Result<Self::Poly, Self::Error>;
}

/// Polynomials that can also be multiplied together: what fully homomorphic encryption offers.
pub trait PolyRing: PolyModule {
    /// The constant 1.
    fn one(&self) -> Result<Self::Poly, Self::Error>;

    /// A clear polynomial as an element of the ring. This hides nothing.
    fn lift(&self, a: &Self::Clear) -> Result<Self::Poly, Self::Error>;

    /// The `wanted` slice of `a * b`.
    fn mul_polys(
        &self,
        a: &Self::Poly,
        b: &Self::Poly,
        wanted: Range<usize>,
    ) -> Result<Self::Poly, Self::Error>;

    /// `1 / f(0)`, as a constant. A ring that cannot see coefficients takes `f(0)` to be 1.
    fn invert_constant_term(&self, _f: &Self::Poly) -> Result<Self::Poly, Self::Error> {
        self.one()
    }

    /// The degree of a divisor. A ring that cannot see coefficients takes the last to be the leading
    /// one.
    fn divisor_degree(&self, b: &Self::Poly) -> Result<usize, Self::Error> {
        Ok(b.len().saturating_sub(1))
    }
}
