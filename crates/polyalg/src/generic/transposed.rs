//! Evaluation of an encrypted polynomial at clear points.

use super::{PolyModule, PolyRing, Sequence, inverse_series, tree};

/// What [`evaluate_transposed`] needs to know of the points. It serves any number of polynomials.
#[derive(Clone, Debug)]
pub struct Points<P> {
    levels: Vec<Vec<P>>,
    /// The inverse of the reversed root, to the precision of the polynomials.
    inverse: P,
}

impl<P: Sequence> Points<P> {
    /// Prepares the points, given as constants, for polynomials of up to `len` coefficients.
    pub fn new<R: PolyRing<Poly = P>>(
        ring: &R,
        points: &[P],
        len: usize,
    ) -> Result<Self, R::Error> {
        let levels = tree::levels(ring, points)?;
        let root = match &levels[levels.len() - 1][..] {
            [] => ring.one()?,
            top => tree::parent(ring, top)?,
        };
        let inverse = inverse_series(ring, &root.reversed(root.len()), None, len.max(1))?;
        Ok(Self { levels, inverse })
    }
}

/// The values of `h` at the points, as constants: the paper's L.MEv, after Bostan, Lecerf and Schost.
///
/// A node of degree `d` holds the first `d` coefficients of the fraction `h / P` in `1/Z`, up to
/// order; at a leaf that is `h(y)`. Only clear polynomials multiply `h`, to a depth of
/// `ceil(log m) + 1`. Both slices are one shorter than printed.
///
/// # Panics
/// If `h` is longer than the points were prepared for.
pub fn evaluate_transposed<M: PolyModule>(
    module: &M,
    h: &M::Poly,
    points: &Points<M::Clear>,
) -> Result<Vec<M::Poly>, M::Error> {
    let (m, n) = (points.levels[0].len(), points.inverse.len());
    assert!(h.len() <= n, "the points were prepared for {n} coefficients, not {}", h.len());
    let root = module.mul_clear(&points.inverse.reversed(n), h, n - 1..n - 1 + m)?.reversed(m);
    tree::descend(&points.levels, root, |parent, k, i| {
        let sibling = &points.levels[k][i ^ 1];
        let degree = sibling.len() - 1;
        module.mul_clear(&sibling.reversed(degree + 1), parent, degree..parent.len())
    })
}
