//! Each algorithm against its schoolbook definition, on each back end that the processor has.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rand_chacha::ChaCha20Rng;
use rand_chacha::rand_core::{Rng, SeedableRng};
use upsu_ntt::Backend;
use upsu_polyalg::*;

const GOLDILOCKS: u64 = 0xffff_ffff_0000_0001;
const FIELDS: [(u64, usize); 12] = [
    (2, 1),
    (2, 5),
    (3, 4),
    (7, 3),
    (101, 1),
    (6143, 8),
    (65537, 1),
    (188_417, 4),
    ((1 << 49) - 81, 1),
    ((1 << 61) - 1, 2),
    (GOLDILOCKS, 1),
    (u64::MAX - 58, 3),
];

fn config() -> ProptestConfig {
    let seeded = ProptestConfig { rng_seed: RngSeed::Fixed(2), ..ProptestConfig::with_cases(160) };
    ProptestConfig { failure_persistence: None, ..seeded }
}

fn any_field() -> impl Strategy<Value = Field> {
    let on_each =
        |(p, d)| Backend::available().into_iter().map(move |b| Field::with_backend(p, d, b));
    prop::sample::select(
        FIELDS.into_iter().flat_map(on_each).map(Result::unwrap).collect::<Vec<_>>(),
    )
}

/// Random elements. For half of the seeds there are many zeros and repeats, at the ends too.
fn awkward(field: &Field, len: usize, seed: u64) -> Poly {
    let mut rng = ChaCha20Rng::seed_from_u64(seed);
    let uniform = field.random(len, &mut rng);
    let picks: Vec<_> = (0..len).map(|_| rng.next_u32() % 3).collect();
    let plain = rng.next_u32() % 2 == 0;
    uniform.gather(len, |i| [Some(i), Some(0), None][if plain { 0 } else { picks[i] as usize }])
}

fn monic(field: &Field, degree: usize, seed: u64) -> Poly {
    field.concat(&[awkward(field, degree, seed), field.ones(1)])
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn elements_multiply_and_invert(field in any_field(), len in 0..20usize, seed: u64) {
        let (a, b) = (awkward(&field, len, seed), awkward(&field, len, !seed));
        let slow = a.constants().into_iter().zip(b.constants()).map(|(a, b)| naive::mul(&field, &a, &b));
        prop_assert_eq!(field.mul_each(&a, &b), field.concat(&slow.collect::<Vec<_>>()));
        let nonzero = field.ones(len).gather(len, |i| a.get(i).iter().any(|&c| c != 0).then_some(i));
        let inverses = field.invert_each(&a);
        prop_assert_eq!(field.mul_each(&a, &inverses), nonzero.clone());
        prop_assert_eq!(field.mul_each(&inverses, &nonzero), inverses);
    }

    #[test]
    fn products_and_their_slices(field in any_field(), lens in (0..70usize, 0..70usize), start in 0..90usize, count in 0..90usize, seed: u64) {
        let (a, b) = (awkward(&field, lens.0, seed), awkward(&field, lens.1, !seed));
        let expected = naive::mul(&field, &a, &b);
        prop_assert_eq!(field.mul_polys(&a, &b, start..start + count), Ok(expected.slice(start..start + count)));
        prop_assert_eq!(field.mul(&a, &b), expected);
    }

    #[test]
    fn polynomials_from_roots(field in any_field(), len in 0..150usize, seed: u64) {
        let roots = awkward(&field, len, seed);
        prop_assert_eq!(field.from_roots(&roots), naive::from_roots(&field, &roots));
    }

    #[test]
    fn series_inverses(field in any_field(), len in 0..30usize, known in 0..9usize, precision in 0..60usize, seed: u64) {
        let f = monic(&field, len, seed).reversed(len + 1);
        let known = naive::inverse_series(&field, &f, known);
        prop_assert_eq!(inverse_series(&field, &f, Some(&known), precision), Ok(naive::inverse_series(&field, &f, precision)));
    }

    #[test]
    fn multipoint_evaluation(field in any_field(), len in 0..50usize, m in 0..20usize, seed: u64) {
        let (a, points) = (awkward(&field, len, seed), awkward(&field, m, !seed));
        prop_assert_eq!(field.evaluate(&a, &points), naive::evaluate(&field, &a, &points));
    }
}

/// Every pair of small sizes: `n < m`, `n = m`, `m = 1`, and hints longer than the quotient.
#[test]
fn divisions_and_evaluations_at_every_small_size() {
    for field in [Field::new(101, 1).unwrap(), Field::new(3, 2).unwrap()] {
        for (len, m) in (0..36).flat_map(|len| (1..12).map(move |m| (len, m))) {
            let seed = (len * 100 + m) as u64;
            let (a, points) = (awkward(&field, len, seed), awkward(&field, m, !seed));
            let b = naive::from_roots(&field, &points);
            let hint = naive::inverse_series(&field, &b.reversed(m + 1), m.next_power_of_two());
            let values = Ok(naive::evaluate(&field, &a, &points).constants());
            let points = points.constants();
            for hint in [None, Some(&hint)] {
                assert_eq!(remainder(&field, &a, &b, hint), Ok(naive::remainder(&field, &a, &b)));
                for hints in [Hints::new(None, hint), Hints::new(Some(&b), hint)] {
                    assert_eq!(evaluate_by_remainders(&field, &a, &points, hints), values);
                }
            }
            let Ok(prepared) = Points::new(&field, &points, len);
            assert_eq!(evaluate_transposed(&field, &a, &prepared), values, "{len} {m}");
        }
    }
}

#[test]
fn a_quotient_without_constant_term_is_reversed_at_full_length() {
    let field = Field::new(101, 1).unwrap();
    let (b, r) = (monic(&field, 3, 1), field.poly([[1], [2], [3]]).unwrap());
    let a = field.add(&field.mul(&b, &field.poly([[0], [5], [7], [1]]).unwrap()), &r);
    assert_eq!(remainder(&field, &a, &b, None), Ok(r));
}

#[test]
fn long_products_of_the_largest_elements() {
    for (p, d) in FIELDS {
        let field = Field::new(p, d).unwrap();
        let n = 20_000;
        let top = field.poly(vec![vec![p - 1; d]; n]).unwrap();
        let square = naive::mul(&field, &top.slice(0..1), &top.slice(0..1));
        let counts = (0..2 * n - 1).map(|i| [(i + 1).min(2 * n - 1 - i) as u64 % p]);
        assert_eq!(
            field.mul(&top, &top),
            naive::mul(&field, &field.poly(counts).unwrap(), &square)
        );
    }
}

#[test]
fn many_roots() {
    for (p, d) in [(188_417, 4), (7_340_033, 1), (GOLDILOCKS, 1)] {
        let (field, n) = (Field::new(p, d).unwrap(), 41_000);
        let mut rng = ChaCha20Rng::seed_from_u64(5);
        let (roots, y) = (field.random(n, &mut rng), field.random(1, &mut rng));
        let factor = |product, root: &Poly| naive::mul(&field, &product, &field.sub(&y, root));
        let expected = roots.constants().iter().fold(field.ones(1), factor);
        assert_eq!(naive::evaluate(&field, &field.from_roots(&roots), &y), expected);
    }
}

#[test]
fn what_is_not_a_field_or_an_element_is_refused() {
    assert_eq!(Field::new(6, 1).unwrap_err(), upsu_ntt::Error::NotPrime(6).into());
    assert_eq!(Field::new(7, 0).unwrap_err(), Error::Degree(0));
    let field = Field::new(7, 2).unwrap();
    for bad in [vec![7], vec![1, 1, 1]] {
        assert!(matches!(field.poly([vec![1], bad]), Err(Error::NotAnElement { index: 1, .. })));
    }
}
