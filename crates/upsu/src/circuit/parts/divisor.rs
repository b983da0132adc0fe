//! The sender's arithmetic modulo `P_S`, in the clear.

use upsu_polyalg::{Field, Poly, Sequence, inverse_series, remainder};

/// `P_S`, with what makes division by it quick.
#[derive(Debug)]
#[non_exhaustive]
pub struct Divisor<'a> {
    field: &'a Field,
    /// Monic, with a root at each point.
    pub polynomial: Poly,
    /// The paper's `U`: the inverse of its reverse, to precision `2^ceil(log m)`.
    pub inverse: Poly,
}

impl<'a> Divisor<'a> {
    /// The divisor whose roots are these `m` points.
    pub fn new(field: &'a Field, points: &Poly) -> Self {
        let (m, polynomial) = (points.len(), field.from_roots(points));
        let Ok(inverse) =
            inverse_series(field, &polynomial.reversed(m + 1), None, m.next_power_of_two());
        Self { field, polynomial, inverse }
    }

    /// `a mod P_S`.
    pub fn reduce(&self, a: &Poly) -> Poly {
        let Ok(reduced) = remainder(self.field, a, &self.polynomial, Some(&self.inverse));
        reduced
    }

    /// `Z^exponent mod P_S` for a positive exponent, by squaring.
    pub fn power_of_z(&self, exponent: usize) -> Poly {
        (0..=exponent.ilog2()).rev().fold(self.field.ones(1), |power, bit| {
            self.reduce(&self.field.mul(&power, &power).shifted(exponent >> bit & 1))
        })
    }
}
