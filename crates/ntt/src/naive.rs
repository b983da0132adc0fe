//! The slow definitions that the fast routines are tested against.

use crate::{Modulus, Wrap};

/// The schoolbook product of two polynomials of length `n`, modulo `X^n - 1` or `X^n + 1`.
pub fn product(q: Modulus, a: &[u64], b: &[u64], wrap: Wrap) -> Vec<u64> {
    let n = a.len();
    let mut out = vec![0; n];
    for (i, &x) in a.iter().enumerate() {
        for (j, &y) in b.iter().enumerate() {
            let (k, term) = ((i + j) % n, q.mul(q.reduce(x), y));
            let negated = i + j >= n && wrap == Wrap::Negacyclic;
            out[k] = if negated { q.sub(out[k], term) } else { q.add(out[k], term) };
        }
    }
    out
}

/// What [`NttPlan::forward`](crate::NttPlan::forward) computes, by Horner's rule at each point.
/// `None` if the length is not a power of two or the prime lacks the root of unity.
pub fn transform(q: Modulus, a: &[u64], wrap: Wrap) -> Option<Vec<u64>> {
    let n = a.len();
    let root = q.root_of_unity(wrap.root_order(n).try_into().ok()?)?;
    let value = |i| {
        let point = q.pow(root, wrap.exponent(i, n) as u64);
        a.iter().rev().fold(0, |sum, &c| q.add(q.mul(sum, point), q.reduce(c)))
    };
    Some((0..n).map(value).collect())
}
