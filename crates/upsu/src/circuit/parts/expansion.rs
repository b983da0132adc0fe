//! From roots to coefficients.

use upsu_polyalg::{Field, Poly, Sequence};

/// The product of `Z - root` over at most `bound` roots, as `bound + 1` coefficients.
///
/// The work is always that of `bound` roots, so its time does not tell the size of a set. The missing
/// roots are put at zero, which multiplies the product by a power of `Z`, and that is shifted out.
pub fn expand(field: &Field, mut roots: Poly, bound: usize) -> Poly {
    let missing = bound - roots.len();
    roots.resize(bound);
    let mut product = field.from_roots(&roots);
    // The lowest `missing` coefficients are zeros, and become the highest.
    (0..field.degree()).for_each(|k| product.plane_mut(k).rotate_left(missing));
    product
}
