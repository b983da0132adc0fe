//! The product of two polynomials whose coefficients are ring elements.
//!
//! In transformed form a ring element is independent words, so the product is one word-size
//! convolution along the coefficient index for each prime and position. Transforms make it
//! quasi-linear, and the result is exactly the schoolbook one, noise included.

use rayon::prelude::*;
use upsu_ntt::{Basis, NttPlan, RnsPoly, Words, Wrap};
use upsu_polyalg::ProductShape;

use crate::Error;

/// The positions that are convolved at a time.
const TILE: usize = 32;

/// One component (`c0`, `c1` or a plaintext) of each coefficient. `None` is zero.
pub(super) type Component<'a> = Vec<Option<&'a RnsPoly>>;

/// The kept coefficients of the product. Components multiply as powers of `s` do, and the result
/// has those of its first coefficient, then those of the second, and so on.
pub(super) fn convolve(
    basis: &Basis,
    a: &[Component<'_>],
    b: &[Component<'_>],
    shape: &ProductShape,
) -> Result<Vec<RnsPoly>, Error> {
    let (n, len, components) = (basis.dimension(), shape.transform_len, a.len() + b.len() - 1);
    let width = TILE.min(n);
    let limbs_modulo = |ring_plan: &NttPlan| {
        let q = ring_plan.modulus();
        let plan = NttPlan::new(q, len, Wrap::Cyclic)?;
        let mut limbs = vec![Words::zeros(n); shape.kept.len() * components];
        let inputs: Vec<Vec<_>> = a
            .iter()
            .chain(b)
            .map(|c| c.iter().map(|poly| poly.map(|poly| poly.limb(q))).collect())
            .collect();
        let mut spectra = vec![Words::zeros(len * width); inputs.len()];
        let mut product = Words::zeros(len * width);
        for start in (0..n).step_by(width) {
            for (spectrum, input) in spectra.iter_mut().zip(&inputs) {
                spectrum.fill(0);
                for (row, limb) in spectrum.chunks_exact_mut(width).zip(input) {
                    limb.inspect(|limb| row.copy_from_slice(&limb[start..start + width]));
                }
                plan.forward_columns(spectrum, width);
            }
            let (left, right) = spectra.split_at(a.len());
            for k in 0..components {
                let pair = |i: usize| Some((&*left[i], &**right.get(k.checked_sub(i)?)?));
                product.fill(0);
                q.add_products(&mut product, &(0..left.len()).filter_map(pair).collect::<Vec<_>>());
                plan.inverse_columns(&mut product, width);
                let rows = product.chunks_exact(width).skip(shape.kept.start);
                for (limb, row) in limbs[k..].iter_mut().step_by(components).zip(rows) {
                    limb[start..start + width].copy_from_slice(row);
                }
            }
        }
        Ok(limbs)
    };
    let by_prime = basis.plans().par_iter().map(limbs_modulo).collect::<Result<_, Error>>()?;
    Ok(RnsPoly::from_limbs_by_prime(basis, by_prime))
}
