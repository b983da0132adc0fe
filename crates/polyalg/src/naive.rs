//! The schoolbook definitions that the fast algorithms are tested and measured against.
//!
//! They work on one element at a time, and share no arithmetic on vectors with the fast versions.

use crate::{Field, Poly, Sequence};

type Element = Vec<u64>;

/// `sum + a * b` in the field.
fn mul_add(field: &Field, sum: &[u64], a: &[u64], b: &[u64]) -> Element {
    let (p, d) = (field.characteristic(), field.degree());
    let mut out = sum.to_vec();
    out.resize(2 * d - 1, 0);
    for (i, &x) in a.iter().enumerate() {
        for (j, &y) in b.iter().enumerate() {
            out[i + j] = p.add(out[i + j], p.mul(x, y));
        }
    }
    for top in (d..2 * d - 1).rev() {
        for &(k, c) in field.reduction() {
            out[top - d + k] = p.add(out[top - d + k], p.mul(out[top], c));
        }
    }
    out.truncate(d);
    out
}

fn negated(field: &Field, a: &[u64]) -> Element {
    a.iter().map(|&x| field.characteristic().neg(x)).collect()
}

fn elements(a: &Poly) -> Vec<Element> {
    (0..a.len()).map(|i| a.get(i)).collect()
}

fn poly(field: &Field, elements: &[Element]) -> Poly {
    field.poly(elements).expect("field arithmetic yields field elements")
}

/// The product, term by term.
pub fn mul(field: &Field, a: &Poly, b: &Poly) -> Poly {
    let (mut out, b) = (vec![Vec::new(); (a.len() + b.len()).saturating_sub(1)], elements(b));
    for (i, x) in elements(a).iter().enumerate() {
        for (j, y) in b.iter().enumerate() {
            out[i + j] = mul_add(field, &out[i + j], x, y);
        }
    }
    poly(field, &out)
}

/// The product of `Z - root`, one factor at a time.
pub fn from_roots(field: &Field, roots: &Poly) -> Poly {
    let factor = |root: &Element| poly(field, &[negated(field, root), vec![1]]);
    elements(roots).iter().fold(field.ones(1), |product, root| mul(field, &product, &factor(root)))
}

/// `1 / f mod Z^precision` for `f(0) = 1`, one coefficient at a time.
pub fn inverse_series(field: &Field, f: &Poly, precision: usize) -> Poly {
    let (f, mut inverse) = (elements(f), vec![vec![1]]);
    for _ in 1..precision {
        let terms = f.iter().skip(1).zip(inverse.iter().rev());
        let sum = terms.fold(Vec::new(), |sum, (a, b)| mul_add(field, &sum, a, b));
        inverse.push(negated(field, &sum));
    }
    poly(field, &inverse[..precision])
}

/// `a mod b` for a monic `b`, by long division.
pub fn remainder(field: &Field, a: &Poly, b: &Poly) -> Poly {
    let (m, mut a, b) = (b.len().saturating_sub(1), elements(a), elements(b));
    for top in (m..a.len()).rev() {
        let factor = negated(field, &a[top]);
        for (j, coefficient) in b.iter().enumerate() {
            a[top - m + j] = mul_add(field, &a[top - m + j], &factor, coefficient);
        }
    }
    poly(field, &a).slice(0..m)
}

/// The values of `a` at the points, by Horner's rule.
pub fn evaluate(field: &Field, a: &Poly, points: &Poly) -> Poly {
    let a = elements(a);
    let value = |y: &Element| a.iter().rev().fold(Vec::new(), |sum, c| mul_add(field, c, &sum, y));
    poly(field, &elements(points).iter().map(value).collect::<Vec<_>>())
}
