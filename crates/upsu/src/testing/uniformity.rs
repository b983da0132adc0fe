//! Whether what a party decrypts is jointly uniform.
//!
//! Fix both sets and that party's coins. What it decrypts is then an affine function of the other
//! party's uniform masks, and so is uniform on the space that its values span. A mask that is missing,
//! or serves twice, makes that space smaller, which the rank of many runs shows.

use upsu_ntt::Modulus;
use upsu_polyalg::{Poly, Sequence};

/// With so many more runs than dimensions, uniform vectors span everything but for a chance of `p^-9`.
pub(crate) const SPARE_RUNS: usize = 10;

/// All coordinates of these vectors over the prime field.
pub(crate) fn coordinates(vectors: &[Poly]) -> Vec<u64> {
    vectors.iter().flat_map(|vector| (0..vector.len()).flat_map(|i| vector.get(i))).collect()
}

/// Whether these rows, one from each run, are flat and span all of their space.
pub(crate) fn is_uniform(mut rows: Vec<Vec<u64>>, p: Modulus) -> bool {
    let Some(origin) = rows.pop() else { return false };
    // Below 2^12 sixteen bins would differ too much in width, so each value has its own.
    let bins = if p.value() < 1 << 12 { p.value() } else { 16 };
    let bin = |coordinate: &u64| u128::from(*coordinate) * u128::from(bins) / u128::from(p.value());
    let flat = is_flat(rows.iter().flatten().map(|c| bin(c) as usize), bins as usize);
    rows.iter_mut().for_each(|row| p.sub_slice(row, &origin));
    flat && rank(rows, origin.len(), p) == origin.len()
}

/// Pearson's test for equal frequencies, to six standard deviations.
pub(crate) fn is_flat(samples: impl Iterator<Item = usize>, bins: usize) -> bool {
    let mut counts = vec![0.0; bins];
    samples.for_each(|bin| counts[bin] += 1.0);
    let (mean, freedom) = (counts.iter().sum::<f64>() / bins as f64, (bins - 1) as f64);
    let chi_square: f64 = counts.iter().map(|count| (count - mean).powi(2) / mean).sum();
    chi_square < freedom + 6.0 * (2.0 * freedom).sqrt()
}

/// The rank of a matrix modulo a prime, by Gaussian elimination.
fn rank(mut rows: Vec<Vec<u64>>, columns: usize, p: Modulus) -> usize {
    let has_pivot = |&column: &usize| {
        let Some(at) = rows.iter().position(|row| row[column] != 0) else { return false };
        let pivot = rows.swap_remove(at);
        let inverse = p.inverse(pivot[column]);
        for row in &mut rows {
            let factor = p.neg(p.mul(row[column], inverse));
            p.add_scaled(&mut row[column..], &pivot[column..], factor);
        }
        true
    };
    (0..columns).filter(has_pivot).count()
}
