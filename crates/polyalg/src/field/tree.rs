//! The product tree of clear points, and what runs on it: evaluation, power sums, interpolation.
//!
//! These are the algorithms of `generic`, a whole [`Level`] at a time. The points are padded with
//! zeros to a power of two.

use rayon::prelude::*;

use super::Field;
use super::level::{Level, with_leading_one};
use crate::{Error, Poly, Sequence, inverse_series};

impl Field {
    /// The values of `a` at the points, in quasi-linear time.
    pub fn evaluate(&self, a: &Poly, points: &Poly) -> Poly {
        let tree = ProductTree::new(self, points);
        tree.evaluate(a, &tree.reciprocal(a.len()))
    }

    /// The values of each polynomial at the same points, which share their product tree.
    pub fn evaluate_many(&self, polys: &[Poly], points: &Poly) -> Vec<Poly> {
        let tree = ProductTree::new(self, points);
        let reciprocal = tree.reciprocal(polys.iter().map(Poly::len).max().unwrap_or(0));
        polys.par_iter().map(|a| tree.evaluate(a, &reciprocal)).collect()
    }

    /// For each vector of weights, the sums of `weight * point^e` for `e < len`, in quasi-linear
    /// time. Points without a weight, and weights without a point, do not count.
    ///
    /// They are the expansion in `1/Z` of the sum of `weight / (Z - point)`.
    pub fn power_sums(&self, points: &Poly, weights: &[Poly], len: usize) -> Vec<Poly> {
        let tree = ProductTree::new(self, points);
        let reciprocal = tree.reciprocal(len);
        let expand = |numerator: Poly| {
            self.mul_range(&numerator.reversed(numerator.len()), &reciprocal, 0..len)
        };
        weights.par_iter().map(|weights| expand(tree.numerator(weights))).collect()
    }

    /// The polynomial with as many coefficients as there are points that takes the values there, by
    /// Lagrange's formula in quasi-linear time.
    ///
    /// It fails if two points are equal, or if the lengths differ.
    pub fn interpolate(&self, points: &Poly, values: &Poly) -> Result<Poly, Error> {
        Error::check_values(points, values)?;
        let tree = ProductTree::new(self, points);
        // The zeros that pad the points multiply the root and the numerator by a power of Z.
        let unpadded = |a: &Poly| a.slice(tree.padded_len() - points.len()..a.len());
        let derivative = self.derivative(&unpadded(&tree.root));
        let denominators = tree.evaluate(&derivative, &tree.reciprocal(derivative.len()));
        if let Some(index) = (0..points.len()).find(|&i| denominators.is_zero_at(i)) {
            return Err(Error::RepeatedPoint { index });
        }
        Ok(unpadded(&tree.numerator(&self.mul_each(values, &self.invert_each(&denominators)))))
    }
}

struct ProductTree<'a> {
    field: &'a Field,
    points: usize,
    /// From the leaves up.
    levels: Vec<Level<'a>>,
    /// `P`, the product of all `Z - y`, with its leading 1.
    root: Poly,
}

impl<'a> ProductTree<'a> {
    fn new(field: &'a Field, points: &Poly) -> Self {
        let len = points.len().next_power_of_two();
        let (mut nodes, mut levels) = (field.sub(&field.zeros(len), points), Vec::new());
        for log in 0..len.ilog2() {
            let level = Level::of(field, 1 << log, &nodes);
            nodes = level.parents();
            levels.push(level);
        }
        Self { field, points: points.len(), levels, root: with_leading_one(nodes, len + 1) }
    }

    fn padded_len(&self) -> usize {
        self.root.len() - 1
    }

    /// The first terms of `1/P`, as a series in `1/Z`.
    fn reciprocal(&self, precision: usize) -> Poly {
        let reversed = self.root.reversed(self.root.len());
        let Ok(reciprocal) = inverse_series(self.field, &reversed, None, precision);
        reciprocal
    }

    /// `P` times the sum of `weight / (Z - y)`.
    fn numerator(&self, weights: &Poly) -> Poly {
        let leaves = weights.slice(0..self.points).slice(0..self.padded_len());
        self.levels.iter().fold(leaves, |numerators, level| level.add_fractions(&numerators))
    }

    /// Bernstein's scaled remainder tree. A node `Q` of degree `k` holds the `k` terms of `a/Q` from
    /// `Z^-k` to `Z^-1`; at a leaf that is `a(y)`. `reciprocal` has at least the length of `a`.
    fn evaluate(&self, a: &Poly, reciprocal: &Poly) -> Poly {
        let series = self.field.mul_range(&a.reversed(a.len()), reciprocal, 0..a.len());
        let root = series.reversed(a.len()).slice(0..self.padded_len());
        self.levels
            .iter()
            .rev()
            .fold(root, |terms, level| level.descend(terms))
            .slice(0..self.points)
    }
}
