//! Each algorithm against its schoolbook definition, on each back end that the processor has.

mod division;
mod products;
mod recovery;

use proptest::prelude::*;
use rand_chacha::ChaCha20Rng;
use rand_chacha::rand_core::{Rng, SeedableRng};
use upsu_polyalg::*;
use upsu_proptest::{backends, seeded, with_poly, with_polys};

const GOLDILOCKS: u64 = 0xffff_ffff_0000_0001;
/// A prime of 41 bits that is `-1 mod 2^20`, so that `F_p^2` has transforms of its own.
const CIRCLE: u64 = (1_048_629 << 20) - 1;
const FIELDS: [(u64, usize); 16] = [
    (2, 1),
    (2, 5),
    (3, 4),
    (7, 3),
    (31, 2),
    (101, 1),
    (127, 2),
    (257, 2),
    (6143, 8),
    (65537, 1),
    (188_417, 4),
    (CIRCLE, 2),
    ((1 << 49) - 81, 1),
    ((1 << 61) - 1, 2),
    (GOLDILOCKS, 1),
    (u64::MAX - 58, 3),
];

fn any_field() -> impl Strategy<Value = Field> {
    prop::sample::select(fields())
}

fn fields() -> Vec<Field> {
    let on_each = |(p, d)| backends().into_iter().map(move |b| Field::with_backend(p, d, b));
    let fields = FIELDS.into_iter().flat_map(on_each).chain([7, 127, CIRCLE].map(Field::gaussian));
    fields.map(Result::unwrap).collect()
}

/// Random elements, for the tests that try every size. For half of the seeds there are many zeros and repeats, at the ends too.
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

fn reveal_all(polys: &[Poly]) -> Vec<Revealed> {
    polys.iter().map(Poly::reveal).collect()
}

fn revealed<E>(result: Result<Poly, E>) -> Result<Revealed, E> {
    result.map(|poly| poly.reveal())
}

#[test]
fn what_is_not_a_field_or_an_element_is_refused() {
    assert_eq!(Field::new(6, 1).unwrap_err(), upsu_ntt::Error::NotPrime(6).into());
    assert_eq!(Field::new(7, 0).unwrap_err(), Error::Degree(0));
    assert_eq!(Field::gaussian(13).unwrap_err(), Error::MinusOneIsASquare(13));
    let field = Field::new(7, 2).unwrap();
    for bad in [vec![7], vec![1, 1, 1]] {
        assert!(matches!(field.poly([vec![1], bad]), Err(Error::NotAnElement { index: 1, .. })));
    }
}

#[test]
fn the_gaussian_field_has_real_and_imaginary_planes() {
    let field = Field::gaussian(103).unwrap();
    let (a, b) = (field.poly([[1, 2]]).unwrap(), field.poly([[3, 4]]).unwrap());
    assert_eq!(field.mul_each(&a, &b).get(0), [103 - 5, 10]);
}

#[test]
fn only_the_revealed_view_shows_elements() {
    let a = Field::new(101, 1).unwrap().poly([[77], [0], [88]]).unwrap();
    assert_eq!(format!("{:?}", a.reveal()), "[77, 0, 88]");
    assert!(!format!("{a:?}").contains("77"));
    assert_ne!(a.reveal(), a.reversed(3).reveal());
}
