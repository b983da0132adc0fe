//! The values of a polynomial at all roots of unity of one order, in the field itself.

use super::Field;
use super::transform::Transform;
use crate::{Poly, Sequence};

/// Its order is a power of two above 1.
pub(super) enum Fourier<'a> {
    /// By a transform.
    Fast(Transform<'a>),
    /// By multipoint evaluation. That serves `F_p(i)` if `p` has too many bits for a transform over it.
    AtPoints(&'a Field, Poly),
}

impl<'a> Fourier<'a> {
    /// `None` unless the order divides `p - 1`, or `p + 1` in a field of degree 2.
    pub(super) fn new(field: &'a Field, order: usize) -> Option<Self> {
        let has_roots = field.degree == 2 && field.p.value() % order as u64 == order as u64 - 1;
        let at_points = || has_roots.then(|| Self::AtPoints(field, roots_of_unity(field, order)));
        Transform::in_field(field, order).map(Self::Fast).or_else(at_points)
    }

    pub(super) fn order(&self) -> usize {
        match self {
            Self::Fast(transform) => transform.len(),
            Self::AtPoints(_, roots) => roots.len(),
        }
    }

    /// The values of `a`, in an order that is the same for every `a`.
    pub(super) fn values(&self, a: &Poly) -> Poly {
        match self {
            Self::Fast(transform) => transform.values(a),
            Self::AtPoints(field, roots) => field.evaluate(a, roots),
        }
    }
}

/// All of them, in a field of `q = p^2` elements. `(θ + c)^((q-1)/order)` is one for each `c`, and
/// generates the others if `θ + c` is no square, which is true of every other `c` or so.
fn roots_of_unity(field: &Field, order: usize) -> Poly {
    let (one, exponent) = (field.ones(1), field.cofactor_bits(order));
    let root_from = |c| {
        let mut base = field.zeros(1);
        (base.plane_mut(0)[0], base.plane_mut(1)[0]) = (c, 1);
        exponent.iter().fold(one.clone(), |power, &bit| {
            let square = field.mul_each(&power, &power);
            if bit { field.mul_each(&square, &base) } else { square }
        })
    };
    let generates = |root: &Poly| field.pow_each(root, order as u64 / 2) != one;
    let generator = (0..field.p.value()).map(root_from).find(generates);
    field.powers(&generator.expect("some θ + c is no square"), order)
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    #[test]
    fn a_field_without_a_transform_has_all_its_roots_of_unity() {
        let field = Field::new((1 << 61) - 1, 2).unwrap();
        let Some(Fourier::AtPoints(_, roots)) = Fourier::new(&field, 64) else {
            panic!("no roots")
        };
        assert_eq!(field.pow_each(&roots, 64).reveal(), field.ones(64).reveal());
        assert_eq!(BTreeSet::from_iter((0..64).map(|i| roots.get(i))).len(), 64);
        assert!(Fourier::new(&Field::new(101, 2).unwrap(), 64).is_none());
    }
}
