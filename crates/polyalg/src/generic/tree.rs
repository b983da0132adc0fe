//! The product tree.
//!
//! Level 0 holds the `Z - y`. Each further level multiplies neighbours, and a last node without a
//! neighbour moves up unchanged; so level `k` has degrees up to `2^k`, for any number of points.

use super::{PolyRing, Sequence};

/// The levels below the root, from the leaves up. The last has one or two nodes.
pub(super) fn levels<R: PolyRing>(
    ring: &R,
    points: &[R::Poly],
) -> Result<Vec<Vec<R::Poly>>, R::Error> {
    let z = ring.one()?.shifted(1);
    let leaves = points.iter().map(|y| ring.sub_polys(&z, &y.slice(0..1)));
    let mut levels = vec![leaves.collect::<Result<Vec<_>, _>>()?];
    while let Some(level) = levels.last().filter(|level| level.len() > 2) {
        levels.push(level.chunks(2).map(|nodes| parent(ring, nodes)).collect::<Result<_, _>>()?);
    }
    Ok(levels)
}

/// The parent of one node or two.
pub(super) fn parent<R: PolyRing>(ring: &R, nodes: &[R::Poly]) -> Result<R::Poly, R::Error> {
    match nodes {
        [a, b] => ring.mul_polys(a, b, 0..a.len() + b.len() - 1),
        _ => Ok(nodes[0].clone()),
    }
}

/// Passes a value from the root to the leaves.
///
/// `step(value, level, node)` gives the value of a node that has a sibling, `node ^ 1`, from that
/// of its parent. An only child keeps its parent's.
pub(super) fn descend<P, V: Clone, E>(
    levels: &[Vec<P>],
    root: V,
    step: impl Fn(&V, usize, usize) -> Result<V, E>,
) -> Result<Vec<V>, E> {
    levels.iter().enumerate().rev().try_fold(vec![root], |parents, (k, level)| {
        let child = |i: usize| match level.get(i ^ 1) {
            Some(_) => step(&parents[i / 2], k, i),
            None => Ok(parents[i / 2].clone()),
        };
        (0..level.len()).map(child).collect()
    })
}
