//! Series inverses, division and the gcd.

use super::*;

fn both(result: Result<(Poly, Poly), Error>) -> Result<Vec<Revealed>, Error> {
    result.map(|pair| reveal_all(&<[_; 2]>::from(pair)))
}

proptest! {
    #![proptest_config(seeded(160))]

    #[test]
    fn series_inverses((field, f) in with_poly(any_field(), 0..30), known in 0..9usize, precision in 0..60usize) {
        let expected = naive::invert_series(&field, &f, precision);
        prop_assert_eq!(revealed(field.invert_series(&f, precision)), revealed(expected.clone()));
        if let Ok(expected) = expected {
            let product = naive::mul(&field, &f, &expected).slice(0..precision);
            prop_assert_eq!(product.reveal(), field.ones(1).slice(0..precision).reveal());
            let known = naive::inverse_series(&field, &f, known);
            prop_assert_eq!(revealed(inverse_series(&field, &*f, Some(&known), precision)), Ok(expected.reveal()));
        }
    }

    #[test]
    fn quotients_and_remainders((field, [a, b]) in with_polys(any_field(), [0..60, 0..25])) {
        let expected = naive::div_rem(&field, &a, &b);
        prop_assert_eq!(both(field.div_rem(&a, &b)), both(expected.clone()));
        if let Ok((q, r)) = expected {
            let sum = field.add(&naive::mul(&field, &q, &b), &r);
            prop_assert_eq!(field.sub(&sum, &a).degree(), None);
            let padded = r.slice(0..b.len() - 1).reveal();
            prop_assert_eq!(&naive::remainder(&field, &a, &b).reveal(), &padded);
            prop_assert_eq!(revealed(remainder(&field, &a, &*b, None)), Ok(padded));
        }
    }

    #[test]
    fn greatest_common_divisors((field, [a, b, common]) in with_polys(any_field(), [0..25, 0..25, 1..30])) {
        let [a, b] = [a, b].map(|cofactor| field.mul(&cofactor, &common));
        prop_assert_eq!(field.gcd(&a, &b).reveal(), naive::gcd(&field, &a, &b).reveal());
    }
}

#[test]
fn any_divisor_but_zero_divides() {
    let field = Field::new(101, 1).unwrap();
    let poly = |coefficients: &[u64]| field.poly(coefficients.iter().map(|&c| [c])).unwrap();
    let (a, b) = (poly(&[1, 2, 3, 4]), poly(&[2, 2]));
    assert_eq!(revealed(remainder(&field, &a, &b, None)), Ok(poly(&[99]).reveal()));
    assert_eq!(naive::remainder(&field, &a, &b).reveal(), poly(&[99]).reveal());
    for div_rem in [Field::div_rem, naive::div_rem] {
        let expected = (poly(&[52, 50, 2]), poly(&[99]));
        assert_eq!(both(div_rem(&field, &a, &b)), both(Ok(expected)));
        for zero in [poly(&[]), poly(&[0, 0])] {
            assert_eq!(both(div_rem(&field, &a, &zero)), Err(Error::ZeroDivisor));
        }
    }
    let half = poly(&[51, 50, 51]).reveal();
    assert_eq!(revealed(inverse_series(&field, &b, None, 3)), Ok(half.clone()));
    assert_eq!(naive::inverse_series(&field, &b, 3).reveal(), half);
    for invert in [Field::invert_series, naive::invert_series] {
        assert_eq!(revealed(invert(&field, &b, 3)), Ok(half.clone()));
        assert_eq!(revealed(invert(&field, &poly(&[0, 1]), 3)), Err(Error::NoSeriesInverse));
    }
}

#[test]
#[should_panic = "cannot divide by the zero polynomial"]
fn the_infallible_remainder_does_not_answer_for_a_zero_divisor() {
    let field = Field::new(101, 1).unwrap();
    let _ = remainder(&field, &field.ones(4), &field.zeros(2), None);
}

#[test]
#[should_panic = "constant term is zero"]
fn the_infallible_inverse_does_not_answer_without_a_constant_term() {
    let field = Field::new(101, 1).unwrap();
    let _ = inverse_series(&field, &field.ones(1).shifted(1), None, 3);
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
            let values = reveal_all(&naive::evaluate(&field, &a, &points).constants());
            let points = points.constants();
            for hint in [None, Some(&hint)] {
                let Ok(r) = remainder(&field, &a, &b, hint);
                assert_eq!(r.reveal(), naive::remainder(&field, &a, &b).reveal());
                for hints in [Hints::new(None, hint), Hints::new(Some(&b), hint)] {
                    let Ok(by_remainders) = evaluate_by_remainders(&field, &a, &points, hints);
                    assert_eq!(reveal_all(&by_remainders), values);
                }
            }
            let Ok(prepared) = Points::new(&field, &points, len);
            let Ok(transposed) = evaluate_transposed(&field, &a, &prepared);
            assert_eq!(reveal_all(&transposed), values, "{len} {m}");
        }
    }
}

#[test]
fn a_quotient_without_constant_term_is_reversed_at_full_length() {
    let field = Field::new(101, 1).unwrap();
    let (b, r) = (monic(&field, 3, 1), field.poly([[1], [2], [3]]).unwrap());
    let a = field.add(&field.mul(&b, &field.poly([[0], [5], [7], [1]]).unwrap()), &r);
    assert_eq!(revealed(remainder(&field, &a, &b, None)), Ok(r.reveal()));
}
