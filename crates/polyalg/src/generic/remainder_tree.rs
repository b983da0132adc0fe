//! Evaluation of a clear polynomial at encrypted points.

use super::division::{corrected, excess};
use super::{PolyRing, Sequence, inverse_series, remainder, tree};

/// What the owner of the points can compute in the clear, to save depth.
#[derive(Debug)]
#[non_exhaustive]
pub struct Hints<'a, P> {
    /// `P_S`, the product of all `Z - y`.
    pub product: Option<&'a P>,
    /// `U`, the inverse of the reversed `P_S` to any precision; the paper's is `2^ceil(log m)`.
    pub inverse: Option<&'a P>,
}

impl<'a, P> Hints<'a, P> {
    /// The hints that are at hand.
    pub fn new(product: Option<&'a P>, inverse: Option<&'a P>) -> Self {
        Self { product, inverse }
    }
}

impl<P> Default for Hints<'_, P> {
    fn default() -> Self {
        Self::new(None, None)
    }
}

/// The values of `a` at the points, all as constants: the paper's F.MEv.
///
/// It divides `a` by the root of the product tree `P`, and each remainder by the two children. A
/// second tree `V` holds the series inverses that those divisions need. With both hints, `m` a power
/// of two and `K` coefficients in the first quotient, the depth is
/// `max(2 ceil(log K), 4 log m - 4)`. Proposition 4 has only the first of those terms.
pub fn evaluate_by_remainders<R: PolyRing>(
    ring: &R,
    a: &R::Clear,
    points: &[R::Poly],
    hints: Hints<'_, R::Poly>,
) -> Result<Vec<R::Poly>, R::Error> {
    if points.is_empty() {
        return Ok(Vec::new());
    }
    let products = tree::levels(ring, points)?;
    let top = products.len() - 1;
    let mut inverses = vec![vec![ring.one()?; points.len()]];
    for k in 0..top + usize::from(hints.inverse.is_none()) {
        let pairs = products[k].chunks(2).zip(inverses[k].chunks(2));
        inverses.push(pairs.map(|(p, v)| parent_inverse(ring, p, v)).collect::<Result<_, _>>()?);
    }

    let root = hints.product.cloned().map_or_else(|| tree::parent(ring, &products[top]), Ok)?;
    let root_inverse = hints.inverse.unwrap_or_else(|| &inverses[top + 1][0]);
    let first = remainder(ring, a, &root, Some(root_inverse))?;

    tree::descend(&products, first, |r, k, i| {
        let degree = products[k][i].len() - 1;
        let quotient_len = r.len() - degree;
        let reversed_quotient = match k {
            0 => r.reversed(r.len()), // V_0 = 1, and a product by it would cost a level.
            _ => ring.mul_polys(&inverses[k][i], &r.reversed(r.len()), 0..quotient_len)?,
        };
        let quotient = reversed_quotient.reversed(quotient_len);
        ring.sub_polys(&r.slice(0..degree), &ring.mul_polys(&products[k][i], &quotient, 0..degree)?)
    })
}

/// `V_(k+1)` of a parent, to precision `2h`, from its children's `P` and their `V_k`, to precision `h`.
fn parent_inverse<R: PolyRing>(
    ring: &R,
    products: &[R::Poly],
    inverses: &[R::Poly],
) -> Result<R::Poly, R::Error> {
    let h = inverses[0].len();
    let reversed = |i: usize| products[i].reversed(products[i].len());
    if h == 1 {
        // V_1 = 1 + (y_1 + y_2) Z, without a product.
        let subtract = |v, leaf: &R::Poly| ring.sub_polys(&v, &leaf.slice(0..1).shifted(1));
        return products.iter().try_fold(ring.one()?, subtract);
    }
    let [left, right] = inverses else {
        return inverse_series(ring, &reversed(0), Some(&inverses[0]), 2 * h);
    };
    // The paper's K_0, and K_1 + K_2: the errors of the two inverses add up in their product.
    let product = ring.mul_polys(left, right, 0..2 * h)?;
    let error =
        ring.add_polys(&excess(ring, &reversed(0), left)?, &excess(ring, &reversed(1), right)?)?;
    corrected(ring, &product, &error, 2 * h)
}
