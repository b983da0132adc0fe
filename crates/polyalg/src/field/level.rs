//! One level of a product tree, with all its nodes multiplied at once so that small products fill
//! the vectors too.
//!
//! The nodes of degree `k` lie one after another, `k` coefficients each, without their leading 1.

use super::Field;
use super::transform::{Spectrum, Transform};
use crate::{Poly, Sequence};

/// The nodes of one degree, ready to be multiplied.
pub(super) struct Level<'a> {
    field: &'a Field,
    transform: Transform<'a>,
    /// The left and the right children of the next level's nodes.
    children: [Spectrum; 2],
}

impl<'a> Level<'a> {
    /// From the children, each with its leading 1 and padded to twice the degree.
    pub(super) fn new(field: &'a Field, degree: usize, children: [Poly; 2]) -> Self {
        let transform = Transform::new(field, 2 * degree, degree + 1);
        Self { field, children: transform.forward_both(children), transform }
    }

    /// From the nodes of the given degree.
    pub(super) fn of(field: &'a Field, degree: usize, nodes: &Poly) -> Self {
        let mut children = siblings(nodes, degree);
        for side in &mut children {
            side.plane_mut(0)[degree..].iter_mut().step_by(2 * degree).for_each(|top| *top = 1);
        }
        Self::new(field, degree, children)
    }

    /// The products of the siblings, modulo `Z^2k - 1`.
    pub(super) fn into_products(self) -> Poly {
        let [left, right] = self.children;
        self.transform.product(left, &right)
    }

    /// The next level's nodes.
    pub(super) fn into_parents(self) -> Poly {
        let (field, len) = (self.field, self.transform.len());
        without_leading_ones(field, self.into_products(), len)
    }

    pub(super) fn parents(&self) -> Poly {
        let products = self.transform.product(self.children[0].clone(), &self.children[1]);
        without_leading_ones(self.field, products, self.transform.len())
    }

    /// The parents' numerators from the children's: `a/L + b/R = (aR + bL) / LR`.
    pub(super) fn add_fractions(&self, numerators: &Poly) -> Poly {
        let [left, right] = &self.children;
        let [a, b] = self.transform.forward_both(siblings(numerators, self.transform.len() / 2));
        let Self { field, transform, .. } = self;
        field.add(&transform.product(a, right), &transform.product(b, left))
    }

    /// The children's terms from the parents': `a/L = R a/LR`, of which the upper half is exact.
    pub(super) fn descend(&self, terms: Poly) -> Poly {
        let ([left, right], len) = (&self.children, self.transform.len());
        let terms = self.transform.forward(terms);
        let of_left = self.transform.product(terms.clone(), right);
        let mut both = self.transform.product(terms, left);
        for (both, of_left) in both.planes.iter_mut().zip(&of_left.planes) {
            for (both, of_left) in both.chunks_exact_mut(len).zip(of_left.chunks_exact(len)) {
                both[..len / 2].copy_from_slice(&of_left[len / 2..]);
            }
        }
        both
    }
}

/// The even and the odd ones among polynomials of `k` coefficients, each padded to `2k`.
fn siblings(nodes: &Poly, k: usize) -> [Poly; 2] {
    [0, k].map(|start| {
        let mut padded = Poly::zeros(nodes.field_degree(), nodes.len());
        for (padded, plane) in padded.planes.iter_mut().zip(&nodes.planes) {
            for (padded, pair) in padded.chunks_mut(2 * k).zip(plane.chunks(2 * k)) {
                padded[..k].copy_from_slice(&pair[start..start + k]);
            }
        }
        padded
    })
}

/// Modulo `Z^len - 1`, the leading 1 of each product has wrapped onto its constant term.
fn without_leading_ones(field: &Field, mut products: Poly, len: usize) -> Poly {
    products.plane_mut(0).iter_mut().step_by(len).for_each(|c| *c = field.p.sub(*c, 1));
    products
}

/// The monic polynomial whose lower coefficients are `low`, padded to `len`.
pub(super) fn with_leading_one(low: Poly, len: usize) -> Poly {
    let mut monic = low.slice(0..len);
    monic.plane_mut(0)[low.len()] = 1;
    monic
}
