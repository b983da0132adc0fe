//! From power sums back to points: the shortest recurrence, and roots.

use std::collections::BTreeSet;

use super::*;

/// The fields in which every element can be tried.
fn small_field() -> impl Strategy<Value = Field> {
    let size = |field: &Field| (field.characteristic().value() as f64).powi(field.degree() as i32);
    let more = [(193, 1), (769, 1)].map(|(p, d)| Field::new(p, d).unwrap());
    let small = fields().into_iter().chain(more).filter(|field| size(field) < 1000.0);
    prop::sample::select(small.collect::<Vec<_>>())
}

fn distinct_in_order(field: &Field, points: &Poly) -> Revealed {
    let set: BTreeSet<_> = (0..points.len()).map(|i| points.get(i)).collect();
    field.poly(set).unwrap().reveal()
}

fn annihilates(field: &Field, recurrence: &Poly, sequence: &Poly) -> bool {
    let product = naive::mul(field, &recurrence.reversed(recurrence.len()), sequence);
    product.slice(recurrence.len() - 1..sequence.len()).degree().is_none()
}

proptest! {
    #![proptest_config(seeded(80))]

    /// The sequence follows a recurrence, is delayed by zeros, and ends as it likes.
    #[test]
    fn shortest_recurrences((field, [points, weights, end]) in with_polys(any_field(), [0..40, 40..41, 0..3]), delay in 0..3usize, len in 0..100usize) {
        let sums = field.power_sums(&points, &[weights.slice(0..points.len())], len).remove(0);
        let sequence = field.concat(&[field.zeros(delay), sums, Poly::clone(&end)]);
        let recurrence = field.shortest_recurrence(&sequence);
        prop_assert!(annihilates(&field, &recurrence, &sequence));
        prop_assert_eq!(recurrence.reveal(), naive::shortest_recurrence(&field, &sequence).reveal());
    }

    #[test]
    fn roots_of_any_polynomial((field, [points, cofactor]) in with_polys(small_field(), [0..40, 0..6]), seed: u64) {
        let f = field.mul(&field.from_roots(&points), &cofactor);
        let roots = field.roots(&f, &mut ChaCha20Rng::seed_from_u64(seed));
        prop_assert_eq!(revealed(roots), revealed(naive::roots(&field, &f)));
    }

    #[test]
    fn roots_in_large_fields((field, points) in with_poly(any_field(), 0..7), seed: u64) {
        let roots = field.roots(&field.from_roots(&points), &mut ChaCha20Rng::seed_from_u64(seed));
        prop_assert_eq!(revealed(roots), Ok(distinct_in_order(&field, &points)));
    }
}

/// Every sequence of up to eight bits, against every shorter recurrence.
#[test]
fn no_recurrence_is_shorter() {
    let field = Field::new(2, 1).unwrap();
    let bits = |value: u64, len: usize| field.poly((0..len).map(|i| [value >> i & 1])).unwrap();
    for (len, value) in (0..=8).flat_map(|len| (0..1 << len).map(move |value| (len, value))) {
        let sequence = bits(value, len);
        let mut monics = (1u64..).map(|c| bits(c, c.ilog2() as usize + 1));
        let shortest = monics.find(|c| annihilates(&field, c, &sequence)).unwrap();
        let recurrence = field.shortest_recurrence(&sequence);
        assert!(annihilates(&field, &recurrence, &sequence), "{:?}", sequence.reveal());
        assert_eq!(recurrence.degree(), shortest.degree(), "{:?}", sequence.reveal());
    }
}

/// The points lie in the prime field, where shifts from the prime field would never part them.
#[test]
fn points_are_recovered_from_their_power_sums() {
    let mut rng = ChaCha20Rng::seed_from_u64(7);
    let without_transforms = Field::new((1 << 61) - 1, 2);
    for field in
        [Field::new(CIRCLE, 2), Field::gaussian(CIRCLE), without_transforms].map(Result::unwrap)
    {
        for (m, weighted) in [(1, 0), (1, 1), (64, 0), (128, 128), (300, 211)] {
            let points = field.poly((0..m as u32).map(|y| [y.into()])).unwrap();
            let sums = field.power_sums(&points, &[field.ones(weighted)], 2 * m);
            let roots = field.roots(&field.shortest_recurrence(&sums[0]), &mut rng);
            assert_eq!(revealed(roots), Ok(points.slice(0..weighted).reveal()));
        }
    }
}

#[test]
fn repeated_and_irreducible_factors_add_no_roots() {
    let (field, mut rng) = (Field::new(CIRCLE, 2).unwrap(), ChaCha20Rng::seed_from_u64(8));
    // θ has the largest order that is a power of two, so Z^64 - θ is irreducible.
    let irreducible = field.sub(&field.ones(1).shifted(64), &field.poly([[0, 1]]).unwrap());
    let points = field.random(5, &mut rng).gather(60, |i| Some(i % 6));
    let f = field.mul(&field.from_roots(&points), &irreducible);
    assert_eq!(revealed(field.roots(&f, &mut rng)), Ok(distinct_in_order(&field, &points)));
    assert_eq!(revealed(field.roots(&irreducible, &mut rng)), Ok(field.zeros(0).reveal()));
    assert_eq!(revealed(field.roots(&field.zeros(3), &mut rng)), Err(Error::ZeroPolynomial));
}

/// Every other element is a root, so that half of the shifts send one root to no bucket.
#[test]
fn a_root_may_cancel_the_shift() {
    let field = Field::new(257, 1).unwrap();
    let points = field.poly((0..128u32).map(|y| [2 * u64::from(y)])).unwrap();
    for seed in 0..8 {
        let roots = field.roots(&field.from_roots(&points), &mut ChaCha20Rng::seed_from_u64(seed));
        assert_eq!(revealed(roots), Ok(points.reveal()));
    }
}

/// Each round of splitting draws one shift, after one draw for each random root that may be needed.
#[test]
fn a_polynomial_without_roots_is_split_like_any_other() {
    let field = Field::new(CIRCLE, 2).unwrap();
    let irreducible = field.sub(&field.ones(1).shifted(64), &field.poly([[0, 1]]).unwrap());
    let [mut used, mut one_round] = [9, 9].map(ChaCha20Rng::seed_from_u64);
    field.roots(&irreducible, &mut used).unwrap();
    field.random(64 + 1, &mut one_round);
    assert!(used.get_word_pos() > one_round.get_word_pos());
}
