//! What can go wrong with fields, their elements and their polynomials.

use crate::{Poly, Sequence};

/// A field, an element or a result that does not exist.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The characteristic is not prime, or the back end is not available.
    #[error(transparent)]
    Modulus(#[from] upsu_ntt::Error),
    /// The degree is 0 or above [`Field::MAX_DEGREE`](crate::Field::MAX_DEGREE).
    #[error("a field's degree must be from 1 to {max}, not {0}", max = crate::Field::MAX_DEGREE)]
    Degree(usize),
    /// An element has too many coordinates, or one that is not a residue.
    #[error("element {index} is not in the field {characteristic}^{degree}")]
    NotAnElement {
        /// Its position in the list.
        index: usize,
        /// The field's characteristic.
        characteristic: u64,
        /// The field's degree.
        degree: usize,
    },
    /// Adjoining `i` does not give a field.
    #[error("-1 is a square modulo {0}, so adjoining i gives no field; the prime must be 3 mod 4")]
    MinusOneIsASquare(u64),
    /// The divisor is zero.
    #[error("cannot divide by the zero polynomial")]
    ZeroDivisor,
    /// The constant term of a power series is zero.
    #[error("a power series whose constant term is zero has no inverse")]
    NoSeriesInverse,
    /// The roots of the zero polynomial were asked for.
    #[error("every element is a root of the zero polynomial")]
    ZeroPolynomial,
    /// Two points of an interpolation are equal.
    #[error("cannot interpolate: point {index} appears again later")]
    RepeatedPoint {
        /// The first position in the list whose point is repeated.
        index: usize,
    },
    /// An interpolation does not have one value for each point.
    #[error("cannot interpolate {values} values at {points} points")]
    ValueCount {
        /// The number of points.
        points: usize,
        /// The number of values.
        values: usize,
    },
}

impl Error {
    /// Whether there is one value for each point.
    pub(crate) fn check_values(points: &Poly, values: &Poly) -> Result<(), Self> {
        let (points, values) = (points.len(), values.len());
        if points == values { Ok(()) } else { Err(Self::ValueCount { points, values }) }
    }
}
