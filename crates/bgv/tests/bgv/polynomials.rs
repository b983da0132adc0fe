//! The generic polynomial algorithms on ciphertexts, against the schoolbook in the clear.

use std::ops::Range;

use upsu_polyalg::*;
use upsu_proptest::DrawnPoly;

use super::*;

impl Bench {
    fn for_polys(ring: Ring, backend: Backend, seed: u64) -> Self {
        let mut spec = toy(ring, 18, 8.0 + (ring.characteristic() as f64).log2());
        spec.max_transform = 256;
        Self::new(&spec, backend, &[], seed)
    }

    fn encrypt_poly(&mut self, a: &Poly) -> EncryptedPoly {
        EncryptedPoly::new(
            (0..a.len()).map(|i| self.encrypt(&a.gather(self.slots(), |_| Some(i)))).collect(),
        )
    }

    /// The coefficients of the polynomials one after another, from the last slot.
    fn decrypt_polys(&self, polys: &[EncryptedPoly]) -> Poly {
        let coefficients = polys.iter().flat_map(|poly| self.evaluator.coefficients(poly).unwrap());
        let last = coefficients.map(|c| self.decrypt(&c).slice(self.slots() - 1..self.slots()));
        self.field().concat(&last.collect::<Vec<_>>())
    }
}

/// A ring, with two polynomials over its field.
fn with_polys(lens: [Range<usize>; 2]) -> impl Strategy<Value = (Ring, [DrawnPoly; 2])> {
    any_ring().prop_flat_map(move |ring| {
        let field = Field::new(ring.characteristic(), ring.degree()).unwrap();
        (Just(ring), upsu_proptest::polys(&field, lens.clone()))
    })
}

/// A dividend and the roots of a divisor, with `n < m`, `n = m` and `m = 1` common.
fn divisions() -> impl Strategy<Value = (Ring, [DrawnPoly; 2])> {
    prop_oneof![
        with_polys([0..20, 1..7]),
        (1..7usize).prop_flat_map(|m| with_polys([m + 1..m + 2, m..m + 1])),
        with_polys([0..20, 1..2]),
    ]
}

proptest! {
    #![proptest_config(seeded(32))]

    #[test]
    fn products((ring, [x, y]) in with_polys([0..12, 0..12]), backend in any_backend(), start in 0..9usize, count in 0..20usize, seed: u64) {
        let mut bench = Bench::for_polys(ring, backend, seed);
        let (a, b, wanted) = (bench.encrypt_poly(&x), bench.encrypt_poly(&y), start..start + count);
        let expected = naive::mul(&bench.field(), &x, &y).slice(wanted.clone());
        for product in [bench.evaluator.mul_polys(&a, &b, wanted.clone()), bench.evaluator.mul_clear(&x, &b, wanted)] {
            let product = product.unwrap();
            prop_assert!(bench.evaluator.coefficients(&product).unwrap().iter().all(|c| c.level() == 17));
            prop_assert_eq!(bench.decrypt_polys(&[product]).reveal(), expected.reveal());
        }
    }

    #[test]
    fn remainders_and_evaluations(
        (ring, [a, points]) in divisions(),
        backend in any_backend(),
        hinted: (bool, bool),
        seed: u64,
    ) {
        let mut bench = Bench::for_polys(ring, backend, seed);
        let field = bench.field();
        let (len, m) = (a.len(), points.len());
        let b = naive::from_roots(&field, &points);
        let u = naive::inverse_series(&field, &b.reversed(m + 1), m.next_power_of_two());
        let [encrypted_a, encrypted_b, u, ys] = [&*a, &b, &u, &*points].map(|poly| bench.encrypt_poly(poly));
        let (e, hint, values) = (&bench.evaluator, hinted.0.then_some(&u), naive::evaluate(&field, &a, &points));

        let r = remainder(e, &a, &encrypted_b, hint).unwrap();
        prop_assert_eq!(bench.decrypt_polys(&[r]).reveal(), naive::remainder(&field, &a, &b).reveal());

        let hints = Hints::new(hinted.1.then_some(&encrypted_b), hint);
        prop_assert_eq!(bench.decrypt_polys(&evaluate_by_remainders(e, &a, &ys.constants(), hints).unwrap()).reveal(), values.reveal());

        let Ok(prepared) = Points::new(&field, &points.constants(), len);
        prop_assert_eq!(bench.decrypt_polys(&evaluate_transposed(e, &encrypted_a, &prepared).unwrap()).reveal(), values.reveal());
    }
}
