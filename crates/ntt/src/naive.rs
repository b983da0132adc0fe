//! The slow definitions that the fast routines are tested against, and the plain transform
//! that lies between the two.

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

/// [`transform`] in `n log n` steps: the plain radix-2 algorithm, which the tuned one follows.
///
/// A polynomial `low + X^h high` modulo `X^2h - w^2` is `low + w high` modulo `X^h - w`, and
/// `low - w high` modulo `X^h + w`. Splitting down to `h = 1` leaves its values.
pub fn forward(q: Modulus, a: &[u64], wrap: Wrap) -> Option<Vec<u64>> {
    let mut words: Vec<_> = a.iter().map(|&c| q.reduce(c)).collect();
    for Split { start, half, w } in splits(q, a.len(), wrap)? {
        for i in start..start + half {
            let (low, w_high) = (words[i], q.mul(w, words[i + half]));
            (words[i], words[i + half]) = (q.add(low, w_high), q.sub(low, w_high));
        }
    }
    Some(words)
}

/// The inverse of [`forward`]: it undoes each split, from the last to the first.
pub fn inverse(q: Modulus, values: &[u64], wrap: Wrap) -> Option<Vec<u64>> {
    let mut words: Vec<_> = values.iter().map(|&v| q.reduce(v)).collect();
    let over_two = q.value().div_ceil(2);
    for Split { start, half, w } in splits(q, values.len(), wrap)?.into_iter().rev() {
        let over_two_w = q.mul(over_two, q.inverse(w));
        for i in start..start + half {
            let (x, y) = (words[i], words[i + half]);
            words[i] = q.mul(q.add(x, y), over_two);
            words[i + half] = q.mul(q.sub(x, y), over_two_w);
        }
    }
    Some(words)
}

/// The `2 * half` words from `start` on are a polynomial modulo `X^(2 half) - w^2`.
struct Split {
    start: usize,
    half: usize,
    w: u64,
}

/// The splits of a transform of length `n`, longest first.
fn splits(q: Modulus, n: usize, wrap: Wrap) -> Option<Vec<Split>> {
    let root = q.root_of_unity(wrap.root_order(n).try_into().ok()?)?;
    let mut splits = Vec::new();
    for half in (0..n.ilog2()).rev().map(|level| 1 << level) {
        for start in (0..n).step_by(2 * half) {
            // The word at `start` will be the value at this point, which is a root of `X^half - w`.
            let point = q.pow(root, wrap.exponent(start, n) as u64);
            splits.push(Split { start, half, w: q.pow(point, half as u64) });
        }
    }
    Some(splits)
}
