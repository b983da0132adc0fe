//! The schoolbook definitions that the fast algorithms are tested and measured against.
//!
//! They work on one element at a time, and share no arithmetic on vectors with the fast versions.

use crate::{Error, Field, Poly, Sequence};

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

fn product(field: &Field, a: &[u64], b: &[u64]) -> Element {
    mul_add(field, &[], a, b)
}

/// The sum of the products, as far as both lists go.
fn dot<'a>(
    field: &Field,
    a: impl IntoIterator<Item = &'a Element>,
    b: impl IntoIterator<Item = &'a Element>,
) -> Element {
    a.into_iter().zip(b).fold(Vec::new(), |sum, (a, b)| mul_add(field, &sum, a, b))
}

/// `a(y)`, by Horner's rule.
fn value(field: &Field, a: &[Element], y: &[u64]) -> Element {
    a.iter().rev().fold(Vec::new(), |sum, c| mul_add(field, c, &sum, y))
}

fn is_zero(a: &[u64]) -> bool {
    a.iter().all(|&c| c == 0)
}

fn power(field: &Field, a: &[u64], exponent: u64) -> Element {
    (0..u64::BITS - exponent.leading_zeros()).rev().fold(vec![1], |power, bit| {
        let square = product(field, &power, &power);
        if exponent >> bit & 1 == 1 { product(field, &square, a) } else { square }
    })
}

/// `1 / a`, unless `a` is zero: the product of its other conjugates `a^(p^k)`, over its norm.
fn inverse(field: &Field, a: &[u64]) -> Option<Element> {
    let (p, mut conjugate, mut others) = (field.characteristic(), a.to_vec(), vec![1]);
    for _ in 1..field.degree() {
        conjugate = power(field, &conjugate, p.value());
        others = product(field, &others, &conjugate);
    }
    let norm = product(field, &others, a)[0];
    (norm != 0).then(|| product(field, &others, &[p.inverse(norm)]))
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

/// `1 / f mod Z^precision`, one coefficient at a time. It fails if `f(0) = 0`.
pub fn invert_series(field: &Field, f: &Poly, precision: usize) -> Result<Poly, Error> {
    let first = inverse(field, &f.get(0)).ok_or(Error::NoSeriesInverse)?;
    let (f, scale, mut series) = (elements(f), negated(field, &first), vec![first]);
    for _ in 1..precision {
        let sum = dot(field, f.iter().skip(1), series.iter().rev());
        series.push(product(field, &sum, &scale));
    }
    Ok(poly(field, &series[..precision]))
}

/// [`invert_series`], as [`inverse_series`](crate::inverse_series) returns it.
///
/// # Panics
/// If `f(0) = 0` and the precision is not 0.
pub fn inverse_series(field: &Field, f: &Poly, precision: usize) -> Poly {
    if precision == 0 {
        return field.zeros(0);
    }
    invert_series(field, f, precision).unwrap_or_else(|error| panic!("{error}"))
}

/// The quotient and the remainder of `a` by `b`, by long division. It fails if `b` is zero.
pub fn div_rem(field: &Field, a: &Poly, b: &Poly) -> Result<(Poly, Poly), Error> {
    let m = b.degree().ok_or(Error::ZeroDivisor)?;
    let scale = inverse(field, &b.get(m)).ok_or(Error::ZeroDivisor)?;
    let (mut a, b) = (elements(a), elements(&b.slice(0..m + 1)));
    let mut quotient = vec![Vec::new(); a.len().saturating_sub(m)];
    for k in (0..quotient.len()).rev() {
        quotient[k] = product(field, &a[k + m], &scale);
        let factor = negated(field, &quotient[k]);
        for (j, coefficient) in b.iter().enumerate() {
            a[k + j] = mul_add(field, &a[k + j], &factor, coefficient);
        }
    }
    Ok((poly(field, &quotient), poly(field, &a).slice(0..m)))
}

/// The remainder of [`div_rem`], as [`remainder`](crate::remainder) returns it: one coefficient
/// shorter than `b`.
///
/// # Panics
/// If `b` is zero.
pub fn remainder(field: &Field, a: &Poly, b: &Poly) -> Poly {
    let (_, remainder) = div_rem(field, a, b).unwrap_or_else(|error| panic!("{error}"));
    remainder.slice(0..b.len() - 1)
}

/// The monic greatest common divisor, by Euclid's algorithm; no coefficients for two zeros.
pub fn gcd(field: &Field, a: &Poly, b: &Poly) -> Poly {
    let (mut a, mut b) = (a.clone(), b.clone());
    while let Ok((_, remainder)) = div_rem(field, &a, &b) {
        (a, b) = (b, remainder);
    }
    let len = a.degree().map_or(0, |degree| degree + 1);
    let leading = a.slice(len.saturating_sub(1)..len);
    div_rem(field, &a.slice(0..len), &leading).map_or(field.zeros(0), |(monic, _)| monic)
}

/// The values of `a` at the points, by Horner's rule.
pub fn evaluate(field: &Field, a: &Poly, points: &Poly) -> Poly {
    let a = elements(a);
    poly(field, &elements(points).iter().map(|y| value(field, &a, y)).collect::<Vec<_>>())
}

/// The polynomial that takes the values at the points, by Lagrange's formula. It fails if two points
/// are equal, or if the lengths differ.
pub fn interpolate(field: &Field, points: &Poly, values: &Poly) -> Result<Poly, Error> {
    Error::check_values(points, values)?;
    let (all, mut sum) = (from_roots(field, points), vec![Vec::new(); points.len()]);
    for (index, point) in points.constants().iter().enumerate() {
        let (others, _) = div_rem(field, &all, &from_roots(field, point))?;
        let scale = inverse(field, &evaluate(field, &others, point).get(0));
        let weight =
            product(field, &values.get(index), &scale.ok_or(Error::RepeatedPoint { index })?);
        for (sum, coefficient) in sum.iter_mut().zip(elements(&others)) {
            *sum = mul_add(field, sum, &weight, &coefficient);
        }
    }
    Ok(poly(field, &sum))
}

/// For each vector of weights, the sums of `weight * point^e` for `e < len`, term by term.
pub fn power_sums(field: &Field, points: &Poly, weights: &[Poly], len: usize) -> Vec<Poly> {
    let (points, mut sums) = (elements(points), vec![Vec::new(); weights.len()]);
    let (weights, mut powers): (Vec<_>, _) =
        (weights.iter().map(elements).collect(), vec![vec![1]; points.len()]);
    for _ in 0..len {
        for (sums, weights) in sums.iter_mut().zip(&weights) {
            sums.push(dot(field, weights, &powers));
        }
        powers = powers.iter().zip(&points).map(|(power, y)| product(field, power, y)).collect();
    }
    sums.iter().map(|sums| poly(field, sums)).collect()
}

/// The monic polynomial of least degree that annihilates the sequence, by Berlekamp and Massey's
/// algorithm.
pub fn shortest_recurrence(field: &Field, sequence: &Poly) -> Poly {
    let sequence = elements(sequence);
    // Both reversed: the recurrence so far, and an earlier one that misses the next term by -1.
    let (mut current, mut earlier, mut degree) = (vec![vec![1]], Vec::<Element>::new(), 0);
    for n in 0..sequence.len() {
        let miss = dot(field, &current, sequence[..=n].iter().rev());
        let mut mended = current.clone();
        mended.resize(current.len().max(earlier.len()), Vec::new());
        for (mended, earlier) in mended.iter_mut().zip(&earlier) {
            *mended = mul_add(field, mended, &miss, earlier);
        }
        if let Some(scale) = inverse(field, &negated(field, &miss)).filter(|_| 2 * degree <= n) {
            earlier = current.iter().map(|c| product(field, c, &scale)).collect();
            degree = n + 1 - degree;
        }
        earlier.insert(0, Vec::new());
        current = mended;
    }
    poly(field, &current).reversed(degree + 1)
}

/// The distinct roots of `f`, ordered by their coordinates, by trying every element of the field.
/// It fails if `f` is zero.
pub fn roots(field: &Field, f: &Poly) -> Result<Poly, Error> {
    f.degree().ok_or(Error::ZeroPolynomial)?;
    let (p, f) = (field.characteristic().value(), elements(f));
    let next = |y: &Element| {
        let (last, mut next) = (y.iter().rposition(|&c| c + 1 < p)?, y.clone());
        next[last] += 1;
        next[last + 1..].fill(0);
        Some(next)
    };
    let all = std::iter::successors(Some(vec![0; field.degree()]), next);
    Ok(poly(field, &all.filter(|y| is_zero(&value(field, &f, y))).collect::<Vec<_>>()))
}
