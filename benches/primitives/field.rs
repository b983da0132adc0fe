//! Clear vectors and polynomials.

use std::cell::LazyCell;

use criterion::Criterion;
use upsu::polyalg::{Field, Poly};

use crate::{case, rng};

/// A prime that is `-1 mod 2^20`, as the linear schedule takes: `F_p^2` has transforms of its own.
const CIRCLE: u64 = (1_048_629 << 20) - 1;
/// A prime with roots of unity, that field, a small extension, and the paper's field.
const FIELDS: [(u64, usize); 4] = [(998_244_353, 1), (CIRCLE, 2), (188_417, 4), (6143, 32)];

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

/// From roots to a polynomial, which is most of the receiver's Prepare, and back.
pub(crate) fn from_roots(c: &mut Criterion) {
    for (p, d) in FIELDS {
        for len in [1 << 12, 1 << 16] {
            let input = LazyCell::new(|| vectors(p, d, len));
            case(c, &format!("field/from_roots/{p}^{d}/{len}"), &input, |(field, roots, _)| {
                field.from_roots(roots)
            });
        }
    }
    for m in [1 << 10, 1 << 13] {
        recovery(c, m);
    }
}

/// The clear work of the linear schedule's Map and Union, for a batch of `m` points.
fn recovery(c: &mut Criterion, m: usize) {
    let input = LazyCell::new(|| {
        let (field, points, weights) = vectors(CIRCLE, 2, m);
        let sums = field.power_sums(&points, &[weights], 2 * m).remove(0);
        let locator = field.shortest_recurrence(&sums);
        (field, points, sums, locator)
    });
    let name = |operation| format!("field/{operation}/{CIRCLE}^2/{m}");
    case(c, &name("power_sums"), &input, |(field, points, ..)| {
        field.power_sums(points, &[field.ones(m)], 3 * m)
    });
    case(c, &name("shortest_recurrence"), &input, |(field, _, sums, _)| {
        field.shortest_recurrence(sums)
    });
    case(c, &name("shortest_recurrence_of_zeros"), &input, |(field, ..)| {
        field.shortest_recurrence(&field.zeros(2 * m))
    });
    let mut shifts = rng();
    case(c, &name("roots"), &input, |(field, .., locator)| field.roots(locator, &mut shifts));
    case(c, &name("evaluate"), &input, |(field, points, _, locator)| {
        field.evaluate(locator, points)
    });
}
