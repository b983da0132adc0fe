//! From roots to coefficients.

use upsu_polyalg::{Field, Poly, Sequence};

/// The product of `Z - root` over at most `bound` roots, as `bound + 1` coefficients.
///
/// The work is always that of `bound` roots, so its time does not tell the size of a set. The missing
/// roots are put at zero, which multiplies the product by a power of `Z`, and that is shifted out.
pub fn expand(field: &Field, roots: Poly, bound: usize) -> Poly {
    let missing = bound - roots.len();
    let padded = roots.slice(0..bound);
    drop(roots);
    let product = field.from_roots(&padded);
    drop(padded);
    product.slice(missing..missing + bound + 1)
}
