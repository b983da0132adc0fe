//! The paper's Union.

use upsu_polyalg::{Field, Poly, Sequence};

use crate::circuit::Found;

/// Each of the `products` over `e`, element by element. An entry is new where `e` is not zero. A shared
/// item gives `0 / 0`, and so nothing.
pub fn divide(field: &Field, e: &Poly, products: &[Poly]) -> Found {
    let inverses = field.invert_each(e);
    let payloads = products.iter().map(|product| field.mul_each(product, &inverses));
    Found::new(payloads.collect(), (0..e.len()).filter(|&i| !e.is_zero_at(i)).collect())
}
