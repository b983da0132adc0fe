//! Products of polynomials term by term.

use std::ops::Range;

use upsu_polyalg::Sequence;

use super::{Evaluator, Packing};

/// The `i` for which `a[i] b[k - i]` is a term of a product, given the lengths of `a` and `b`.
pub(crate) fn terms(a_len: usize, b_len: usize, k: usize) -> Range<usize> {
    (k + 1).saturating_sub(b_len)..a_len.min(k + 1)
}

/// The definition of [`Evaluator::mul_in_slots`].
pub(crate) fn mul_in_slots<E: Evaluator + ?Sized>(
    e: &E,
    a: &[E::Clear],
    b: &E::Poly,
    wanted: Range<usize>,
) -> Result<E::Poly, E::Error> {
    let b = e.coefficients(b)?;
    let with_terms = wanted.clone().take_while(|&k| !terms(a.len(), b.len(), k).is_empty());
    let sums = e.each(with_terms, |k| {
        let indices = terms(a.len(), b.len(), k);
        let ciphertexts: Vec<_> = indices.clone().map(|i| b[k - i].clone()).collect();
        e.sum_of_plain_products(&ciphertexts, &a[indices], Packing::Repeated)
    })?;
    Ok(e.polynomial(sums).slice(0..wanted.len()))
}
