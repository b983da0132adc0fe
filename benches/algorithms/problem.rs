//! The operands of all algorithms at one size, in the clear.

use upsu::SecretRng;
use upsu::polyalg::{Field, Points, Poly, Sequence};

pub(crate) struct Problem {
    pub(crate) field: Field,
    /// `m` points.
    pub(crate) points: Poly,
    /// The same, prepared for L.MEv.
    pub(crate) tree: Points<Poly>,
    /// The monic polynomial with those roots.
    pub(crate) divisor: Poly,
    /// `2m` coefficients, for mod_F and F.MEv.
    pub(crate) long: Poly,
    /// `m` coefficients, for L.MEv and for the product with the divisor.
    pub(crate) short: Poly,
}

impl Problem {
    pub(crate) fn new(field: &Field, m: usize) -> Self {
        let mut rng = SecretRng::insecure_from_seed(1);
        let [points, long, short] = [m, 2 * m, m].map(|len| field.random(len, &mut rng));
        let Ok(tree) = Points::new(field, &points.constants(), m);
        Self { field: field.clone(), divisor: field.from_roots(&points), points, tree, long, short }
    }
}
