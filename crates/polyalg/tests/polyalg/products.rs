//! Products, and what is built on the product tree.

use super::*;

fn quadratic_field() -> impl Strategy<Value = Field> {
    prop::sample::select(Vec::from_iter(fields().into_iter().filter(|field| field.degree() == 2)))
}

proptest! {
    #![proptest_config(seeded(160))]

    #[test]
    fn elements_multiply_and_invert((field, [a, b]) in with_polys(any_field(), [0..20, 20..21])) {
        let (len, b) = (a.len(), b.slice(0..a.len()));
        let slow = a.constants().into_iter().zip(b.constants()).map(|(a, b)| naive::mul(&field, &a, &b));
        prop_assert_eq!(field.mul_each(&a, &b).reveal(), field.concat(&slow.collect::<Vec<_>>()).reveal());
        let nonzero = field.ones(len).gather(len, |i| a.get(i).iter().any(|&c| c != 0).then_some(i));
        let inverses = field.invert_each(&a);
        prop_assert_eq!(field.mul_each(&a, &inverses).reveal(), nonzero.reveal());
        prop_assert_eq!(field.mul_each(&inverses, &nonzero).reveal(), inverses.reveal());
    }

    #[test]
    fn products_and_their_slices((field, [a, b]) in with_polys(any_field(), [0..70, 0..70]), start in 0..90usize, count in 0..90usize) {
        let (expected, wanted) = (naive::mul(&field, &a, &b), start..start + count);
        prop_assert_eq!(revealed(field.mul_polys(&a, &b, wanted.clone())), Ok(expected.slice(wanted).reveal()));
        prop_assert_eq!(field.mul(&a, &b).reveal(), expected.reveal());
    }

    #[test]
    fn polynomials_from_roots((field, roots) in with_poly(any_field(), 0..150)) {
        prop_assert_eq!(field.from_roots(&roots).reveal(), naive::from_roots(&field, &roots).reveal());
    }

    #[test]
    fn polynomials_from_a_power_of_two_of_roots((field, roots) in with_poly(quadratic_field(), 128..129), log in 0..8usize) {
        let roots = roots.slice(0..1usize << log);
        prop_assert_eq!(field.from_roots(&roots).reveal(), naive::from_roots(&field, &roots).reveal());
    }

    #[test]
    fn multipoint_evaluation((field, [a, b, points]) in with_polys(any_field(), [0..50, 0..50, 0..20])) {
        let polys = [Poly::clone(&a), Poly::clone(&b)];
        let expected = polys.each_ref().map(|a| naive::evaluate(&field, a, &points).reveal());
        prop_assert_eq!(&field.evaluate(&polys[0], &points).reveal(), &expected[0]);
        prop_assert_eq!(reveal_all(&field.evaluate_many(&polys, &points)), expected);
    }

    #[test]
    fn power_sums((field, [points, one_each, any_number]) in with_polys(any_field(), [0..20, 20..21, 0..25]), len in 0..50usize) {
        let weights = [one_each.slice(0..points.len()), Poly::clone(&any_number)];
        let expected = naive::power_sums(&field, &points, &weights, len);
        prop_assert_eq!(reveal_all(&field.power_sums(&points, &weights, len)), reveal_all(&expected));
    }

    #[test]
    fn interpolation((field, [points, values]) in with_polys(any_field(), [0..20, 20..21])) {
        let values = values.slice(0..points.len());
        let fast = field.interpolate(&points, &values);
        if let Ok(a) = &fast {
            prop_assert_eq!(naive::evaluate(&field, a, &points).reveal(), values.reveal());
        }
        prop_assert_eq!(revealed(fast), revealed(naive::interpolate(&field, &points, &values)));
    }
}

#[test]
fn interpolation_needs_distinct_points_and_a_value_for_each() {
    let field = Field::new(101, 1).unwrap();
    let points = field.poly([[0], [5], [7], [5]]).unwrap();
    for interpolate in [Field::interpolate, naive::interpolate] {
        let error = |values| interpolate(&field, &points, &field.ones(values)).unwrap_err();
        assert_eq!(error(4), Error::RepeatedPoint { index: 1 });
        assert_eq!(error(3), Error::ValueCount { points: 4, values: 3 });
    }
}

/// Where they lack room, helper primes hold residues in `-p/2..=p/2`, and the two around `p/2` are
/// their worst case. Elsewhere it is `p - 1`.
#[test]
fn long_products_of_the_largest_elements() {
    // One prime holds 3,900 terms as they are, and 15,800 centred.
    let one_prime = [3900, 15_800, 15_900].map(|n| (188_417, 4, n));
    // Two hold 2,000 as they are, and 3,000 only if centred.
    let two_primes = [2000, 3000].map(|n| ((1 << 44) + 7, 1, n));
    // Two hold the product, but leave no room to reduce it early.
    let late = [(4_194_319, 4, 3000), (68_719_476_767, 2, 9)];
    let limits = one_prime.into_iter().chain(two_primes).chain(late);
    for (p, d, n) in FIELDS.map(|(p, d)| (p, d, 9000)).into_iter().chain(limits) {
        let field = Field::new(p, d).unwrap();
        let counts = (0..2 * n - 1).map(|i| [(i + 1).min(2 * n - 1 - i) as u64 % p]);
        let counts = field.poly(counts).unwrap();
        for extremes in [[p / 2, p.div_ceil(2)], [p - 1; 2]] {
            let [a, b] = extremes.map(|c| field.poly([vec![c; d]]).unwrap());
            let expected = naive::mul(&field, &counts, &naive::mul(&field, &a, &b));
            let [a, b] = [a, b].map(|element| element.gather(n, |_| Some(0)));
            assert!(field.mul(&a, &b) == expected, "{n} terms of {extremes:?} in {p}^{d}");
        }
    }
}

#[test]
fn many_roots() {
    for (p, d) in [(188_417, 4), (7_340_033, 1), (GOLDILOCKS, 1), (CIRCLE, 2), (8191, 2)] {
        let (field, n) = (Field::new(p, d).unwrap(), if p == CIRCLE { 74_000 } else { 41_000 });
        let mut rng = ChaCha20Rng::seed_from_u64(5);
        let (roots, y) = (field.random(n, &mut rng), field.random(1, &mut rng));
        let factor = |product, root: &Poly| naive::mul(&field, &product, &field.sub(&y, root));
        let expected = roots.constants().iter().fold(field.ones(1), factor);
        let value = naive::evaluate(&field, &field.from_roots(&roots), &y);
        assert_eq!(value.reveal(), expected.reveal());
    }
}
