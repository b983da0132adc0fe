//! The transform against Horner's rule, on each back end that the processor has.

use proptest::prelude::*;
use rand_chacha::ChaCha20Rng;
use rand_chacha::rand_core::{Rng, SeedableRng};

use super::complex::Complex;
use super::*;
use crate::{Backend, Wrap};

/// The largest prime that a plan takes, among those with transforms of length `2^20`.
fn largest_prime() -> u64 {
    let candidates = (1..1 << (QuadraticPlan::MAX_BITS - 20)).rev().map(|k| (k << 20) - 1);
    candidates.into_iter().find(|&q| is_prime(q)).unwrap()
}

fn plans() -> impl Iterator<Item = (Modulus, QuadraticPlan)> {
    let on_each = |q| Backend::to_test().into_iter().map(move |b| Modulus::with_backend(q, b));
    let moduli = [3, 7, 31, 8191, largest_prime()].into_iter().flat_map(on_each);
    moduli.map(Result::unwrap).map(|q| (q, QuadraticPlan::new(q).unwrap()))
}

fn random(q: Modulus, len: usize, rng: &mut ChaCha20Rng) -> [Vec<u64>; 2] {
    let mut planes = [vec![0; len], vec![0; len]];
    planes.iter_mut().for_each(|plane| q.fill_uniform(plane, rng));
    planes
}

fn element([re, im]: &[Vec<u64>; 2], at: usize) -> Complex<u64> {
    Complex { re: re[at], im: im[at] }
}

fn sum(q: Modulus, a: Complex<u64>, b: Complex<u64>) -> Complex<u64> {
    Complex { re: q.add(a.re, b.re), im: q.add(a.im, b.im) }
}

/// Checks some values of each polynomial, and the way back.
fn check(plan: &QuadraticPlan, coefficients: &[Vec<u64>; 2], len: usize, rng: &mut ChaCha20Rng) {
    let (q, mut values) = (plan.twiddles.q, coefficients.clone());
    plan.forward(values.each_mut().map(|plane| &mut plane[..]), len);
    let root = match len {
        1 | 2 => Complex { re: q.neg(1), im: 0 },
        _ => plan.twiddles.of_node(len / 4),
    };
    for start in (0..values[0].len()).step_by(len) {
        for index in [0, len - 1, rng.next_u32() as usize % len, rng.next_u32() as usize % len] {
            let point = root.pow(Wrap::Cyclic.exponent(index, len) as u64, q);
            let terms = (start..start + len).rev().map(|at| element(coefficients, at));
            let expected = terms.reduce(|value, c| sum(q, value.mul(point, q), c));
            assert_eq!(Some(element(&values, start + index)), expected, "{q:?} {len} {index}");
        }
    }
    plan.inverse(values.each_mut().map(|plane| &mut plane[..]), len);
    assert!(values == *coefficients, "{q:?} {len}");
}

#[test]
fn transforms_evaluate_and_interpolate() {
    let mut rng = ChaCha20Rng::seed_from_u64(1);
    for (q, plan) in plans() {
        for len in (0..=plan.max_len().ilog2().min(16)).map(|log| 1 << log) {
            // More than the cache's block, and not whole groups.
            check(&plan, &random(q, len * (2100 / len + 1), &mut rng), len, &mut rng);
        }
    }
}

#[test]
fn the_largest_residues_stay_within_the_elements() {
    let mut rng = ChaCha20Rng::seed_from_u64(2);
    for (q, plan) in plans() {
        let len = plan.max_len().min(1 << 17);
        check(&plan, &[vec![q.neg(1); len], vec![q.neg(1); len]], len, &mut rng);
    }
}

/// The values at both sets of roots are the halves of a transform of twice the length.
fn check_resampling(plan: &QuadraticPlan, len: usize, count: usize, rng: &mut ChaCha20Rng) {
    let mut both = random(plan.twiddles.q, 2 * len * count, rng);
    both.iter_mut()
        .flat_map(|plane| plane.chunks_mut(2 * len))
        .for_each(|poly| poly[len..].fill(0));
    plan.forward(both.each_mut().map(|plane| &mut plane[..]), 2 * len);
    let half = |which| {
        let halves = |plane: &Vec<u64>| {
            plane.chunks(len).skip(which).step_by(2).flatten().copied().collect()
        };
        both.each_ref().map(halves)
    };
    let mut values: [Vec<u64>; 2] = half(0);
    for (from, to) in [(Wrap::Cyclic, 1), (Wrap::Negacyclic, 0)] {
        plan.resample(values.each_mut().map(|plane| &mut plane[..]), len, from);
        assert!(values == half(to), "{plan:?} {len} {from:?}");
    }
}

proptest! {
    #![proptest_config(upsu_proptest::seeded(2))]

    #[test]
    fn resampling_gives_the_other_half_of_a_transform(words in 1..2500usize, seed: u64) {
        let mut rng = ChaCha20Rng::seed_from_u64(seed);
        for (_, plan) in plans() {
            for len in (0..plan.max_len().ilog2().min(15)).map(|log| 1 << log) {
                check_resampling(&plan, len, words.div_ceil(len), &mut rng);
            }
        }
    }
}

#[test]
fn products_position_by_position() {
    let mut rng = ChaCha20Rng::seed_from_u64(3);
    for (q, plan) in plans() {
        let [a, b, c, d] = std::array::from_fn(|_| random(q, 43, &mut rng));
        let [b_view, c_view, d_view] = [&b, &c, &d].map(|[re, im]| [&re[..], &im[..]]);
        let (mut one, mut two) = (a.clone(), a.clone());
        plan.multiply(one.each_mut().map(|plane| &mut plane[..]), b_view);
        plan.multiply_add(two.each_mut().map(|plane| &mut plane[..]), b_view, [c_view, d_view]);
        for at in 0..43 {
            let [a, b, c, d] = [&a, &b, &c, &d].map(|planes| element(planes, at));
            assert_eq!(element(&one, at), a.mul(b, q));
            assert_eq!(element(&two, at), sum(q, a.mul(b, q), c.mul(d, q)));
        }
    }
}

#[test]
fn unsuitable_primes_are_refused() {
    let error = |q| QuadraticPlan::new(Modulus::new(q).unwrap()).unwrap_err();
    assert_eq!(error(15), Error::NotPrime(15));
    assert_eq!(error(13), Error::NoRootOfUnity { prime: 13, order: 4 });
    assert_eq!(error((1 << 61) - 1), Error::PrimeTooLarge { prime: (1 << 61) - 1, bits: 43 });
}
