//! Newton inversion, and the remainder.

use super::{PolyRing, Sequence};

/// `1 / f mod Z^precision`, by Newton's iteration. An encrypted `f` must have `f(0) = 1`.
///
/// It starts from `known`, the inverse to a lower precision, or else from `1 / f(0)`. Each doubling
/// of the precision has depth 2.
///
/// # Panics
/// In the clear, if `f(0) = 0`. [`Field::invert_series`](crate::Field::invert_series) returns an
/// error instead.
pub fn inverse_series<R: PolyRing>(
    ring: &R,
    f: &R::Poly,
    known: Option<&R::Poly>,
    precision: usize,
) -> Result<R::Poly, R::Error> {
    let mut inverse = match known {
        Some(known) if !known.is_empty() => known.clone(),
        _ if precision == 0 => ring.one()?,
        _ => ring.invert_constant_term(f)?,
    };
    while inverse.len() < precision {
        let error = excess(ring, f, &inverse)?;
        inverse = corrected(ring, &inverse, &error, precision.min(2 * inverse.len()))?;
    }
    Ok(inverse.slice(0..precision))
}

/// The `E` of `f U = 1 + Z^h E mod Z^2h`, where `U` is the inverse of `f` to precision `h`.
pub(super) fn excess<R: PolyRing>(ring: &R, f: &R::Poly, u: &R::Poly) -> Result<R::Poly, R::Error> {
    ring.mul_polys(f, u, u.len()..2 * u.len())
}

/// `S (1 - Z^h E) mod Z^len`, where `h` is the length of `E` and `h < len <= 2h`.
pub(super) fn corrected<R: PolyRing>(
    ring: &R,
    s: &R::Poly,
    excess: &R::Poly,
    len: usize,
) -> Result<R::Poly, R::Error> {
    let h = excess.len();
    ring.sub_polys(&s.slice(0..len), &ring.mul_polys(excess, s, 0..len - h)?.shifted(h))
}

/// `A mod B` for a clear `A` and a `B` of length `m + 1`, as `m` coefficients: the paper's mod_F.
/// An encrypted `B` must be monic; a clear one may have any leading coefficient, and zeros above it.
///
/// `hint` is the paper's `U`: the inverse of `rev_(m+1)(B)` to some precision, which saves as many
/// steps of Newton's iteration. With `K` coefficients in the quotient, the depth is
/// `2 ceil(log K) + 1`, less 2 for each doubling that the hint holds.
///
/// Departures from the printed formulas: `A` is reversed, the correction is subtracted, and a short
/// `A` or a long hint skips the steps that would be undefined.
///
/// # Panics
/// In the clear, if `B` is zero. [`Field::div_rem`](crate::Field::div_rem) returns an error instead.
pub fn remainder<R: PolyRing>(
    ring: &R,
    a: &R::Clear,
    b: &R::Poly,
    hint: Option<&R::Poly>,
) -> Result<R::Poly, R::Error> {
    let m = ring.divisor_degree(b)?;
    if m + 1 < b.len() {
        // With zeros at the top, the reversed `B` has no inverse that a hint could hold.
        return Ok(remainder(ring, a, &b.slice(0..m + 1), None)?.slice(0..b.len() - 1));
    }
    if a.len() <= m {
        return ring.lift(&a.slice(0..m));
    }
    let k = a.len() - m;
    let reversed_b = b.reversed(m + 1);

    // Half the precision is enough: the last step of Newton's iteration is applied to the quotient
    // instead (Karp and Markstein), which saves a level.
    let precision = (k.next_power_of_two() / 2).max(hint.map_or(0, Sequence::len)).clamp(1, k);
    let inverse = inverse_series(ring, &reversed_b, hint, precision)?;
    let mut reversed_quotient = ring.mul_clear(&a.reversed(a.len()), &inverse, 0..k)?;
    if precision < k {
        let error = excess(ring, &reversed_b, &inverse)?;
        reversed_quotient = corrected(ring, &reversed_quotient, &error, k)?;
    }

    let multiple = ring.mul_polys(&reversed_quotient.reversed(k), b, 0..m)?;
    ring.sub_polys(&ring.lift(&a.slice(0..m))?, &multiple)
}
