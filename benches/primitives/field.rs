//! Clear vectors and polynomials.

use std::cell::LazyCell;

use criterion::Criterion;
use upsu::polyalg::{Field, Poly};

use crate::{case, rng};

/// A prime with roots of unity of its own, a small extension, and the paper's field.
const FIELDS: [(u64, usize); 3] = [(998_244_353, 1), (188_417, 4), (6143, 32)];

fn vectors(p: u64, d: usize, len: usize) -> (Field, Poly, Poly) {
    let (field, mut rng) = (Field::new(p, d).unwrap(), rng());
    let (a, b) = (field.random(len, &mut rng), field.random(len, &mut rng));
    (field, a, b)
}

pub(crate) fn products(c: &mut Criterion) {
    const LEN: usize = 1 << 12;
    for (p, d) in FIELDS {
        let input = LazyCell::new(|| vectors(p, d, LEN));
        let name = |operation| format!("field/{operation}/{p}^{d}/{LEN}");
        case(c, &name("mul_each"), &input, |(field, a, b)| field.mul_each(a, b));
        case(c, &name("invert_each"), &input, |(field, a, _)| field.invert_each(a));
        case(c, &name("mul"), &input, |(field, a, b)| field.mul(a, b));
    }
}

/// Most of the receiver's Prepare.
pub(crate) fn from_roots(c: &mut Criterion) {
    for (p, d) in FIELDS {
        for len in [1 << 12, 1 << 16] {
            let input = LazyCell::new(|| vectors(p, d, len));
            case(c, &format!("field/from_roots/{p}^{d}/{len}"), &input, |(field, roots, _)| {
                field.from_roots(roots)
            });
        }
    }
}
