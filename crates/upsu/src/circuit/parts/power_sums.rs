//! An ending by one product of polynomials, after Seo, Cheon and Katz (PKC 2012).
//!
//! The sender has `R = P_R mod P_S` under the LHE. For a column of weights `c`, let `σ_e` be the sum
//! of `c y^e` over its `m` points. Then
//!
//! ```text
//! s_j  =  sum over k of R_k σ_(j+k)  =  sum over y of c P_R(y) y^j,
//! ```
//!
//! from which shared items (`P_R(y) = 0`) and padding (`c = 0`) drop out. The first column gives `2m`
//! terms, whose shortest recurrence has the new points as its roots. Each further column gives `m`,
//! from which Forney's formula takes its weights at those roots.
//!
//! The sums have no order, so a circuit with this ending sets [`ordered`](crate::circuit::Needs::ordered)
//! to false. It also calls [`describe`].

use upsu_polyalg::{Field, Poly, Sequence};

use super::divide;
use crate::circuit::{Batch, EncryptedVector, Found, Outline, Returned, VectorLayout};
use crate::layout::WindowLayout;
use crate::{Error, SecretRng};

/// The work of [`union`] as transforms of one word for each point, most of it in powers modulo the
/// locator.
const TRANSFORMS: f64 = 20_000.0;
/// The sieve that parts the roots has a table of `m sqrt(2m)` elements. It holds so many copies, and
/// makes so many passes over one.
const SIEVE_COPIES: usize = 6;
const SIEVE_PASSES: f64 = 3500.0;

/// Map: the `s_j` of each column, from the `m` coefficients of `R`.
pub fn map(
    field: &Field,
    remainder: EncryptedVector<'_>,
    batch: Batch<'_>,
) -> Result<Returned, Error> {
    let len = |column| WindowLayout::series_len(batch.points.len(), column);
    let sums = field.power_sums(batch.points, batch.columns, len(0));
    let series: Vec<_> = sums.iter().enumerate().map(|(c, sums)| sums.slice(0..len(c))).collect();
    remainder.correlate(&series)
}

/// Union: the payloads of the new points, or the points themselves if there is no payload.
///
/// Every step works on `m` points, however many are new.
pub fn union(field: &Field, sums: &[Poly], rng: &mut SecretRng) -> Found {
    let m = sums[0].len() / 2;
    // No honest sender's sums need a longer recurrence.
    let recurrence = field.shortest_recurrence(&sums[0]);
    let degree = recurrence.len() - 1;
    let locator = if degree <= m { recurrence } else { field.ones(1) };
    // Roots at zero bring the degree to m.
    let padded = locator.shifted(m + 1 - locator.len());
    let roots = field.roots(&padded, rng).expect("a recurrence is monic");
    let (locator, points) = (locator.slice(0..m + 1), roots.slice(0..m));

    // The sum of `s_j / Z^(j+1)` is a fraction over the locator.
    let numerator = |s: &Poly| field.mul(&locator, &s.reversed(m)).slice(m..2 * m);
    let polynomials: Vec<_> =
        [locator.clone()].into_iter().chain(sums.iter().map(numerator)).collect();
    let values = field.evaluate_many(&polynomials, &points);

    let Found { payloads, mut indices, .. } = divide(field, &values[1], &values[2..]);
    indices.retain(|&i| i < roots.len() && values[0].is_zero_at(i));
    let payloads = if payloads.is_empty() { vec![points.clone()] } else { payloads };
    Found { is_whole: indices.len() == degree, payloads, indices, points: Some(points) }
}

/// Enters this ending's layout and costs in the outline of a circuit.
pub fn describe(outline: &mut Outline) {
    let m = outline.batch_len;
    let (transform_len, sieve_len) = (m.next_power_of_two() as f64, m * (2 * m).isqrt());
    let transform_passes = (2.0 * transform_len).log2();
    outline.vector_layout = VectorLayout::Windows;
    outline.union_passes =
        TRANSFORMS * transform_len * transform_passes + SIEVE_PASSES * sieve_len as f64;
    outline.union_elements = SIEVE_COPIES * sieve_len;
}

#[cfg(test)]
mod tests {
    use rand_chacha::rand_core::Rng;
    use upsu_polyalg::naive;

    use super::*;

    /// Zero is also where the locator is padded.
    #[test]
    fn zero_is_found_just_if_it_is_a_point() {
        let (field, rng) = (Field::new(8191, 2).unwrap(), &mut SecretRng::insecure_from_seed(1));
        for points in [&[][..], &[[0, 0]], &[[5, 0]], &[[0, 0], [0, 7], [1, 0], [2, 3]]] {
            let (points, m) = (field.poly(points).unwrap(), 4);
            let weights = [field.random(points.len(), rng)];
            let found = union(&field, &naive::power_sums(&field, &points, &weights, 2 * m), rng);
            let new = found.payloads[0].gather(found.indices.len(), |i| Some(found.indices[i]));
            assert_eq!((new.reveal(), found.is_whole), (points.reveal(), true));
        }
    }

    /// The search for roots draws one decoy for each degree of its polynomial, which shows that
    /// degree without a clock.
    #[test]
    fn the_search_for_roots_has_full_degree_however_few_points_are_new() {
        let (field, m) = (Field::new(8191, 2).unwrap(), 64);
        let seeded = || SecretRng::insecure_from_seed(1);
        for new in [0, 1, 5, m] {
            let [points, weights] = [(); 2].map(|()| field.random(new, &mut seeded()));
            let (mut used, mut fresh) = (seeded(), seeded());
            union(&field, &naive::power_sums(&field, &points, &[weights], 2 * m), &mut used);
            field.random(m, &mut fresh);
            let next = used.next_u64();
            let has_drawn_m_decoys = (0..10_000).any(|_| fresh.next_u64() == next);
            assert!(has_drawn_m_decoys, "the locator must be padded, or Union's time shows {new}");
        }
    }

    #[test]
    fn sums_of_no_points_are_noticed() {
        let (field, rng) = (Field::new(8191, 2).unwrap(), &mut SecretRng::insecure_from_seed(1));
        for sums in [field.random(32, rng), field.ones(1).shifted(31), field.ones(1).shifted(1)] {
            assert!(!union(&field, &[sums.slice(0..32)], rng).is_whole);
        }
    }
}
