//! Lazy values and sums at the limits that the back ends state.

use super::*;
use crate::VECTOR_BITS;

/// The largest and the least modulus of each size, on each back end.
fn moduli(most_bits: u32) -> impl Iterator<Item = Modulus> {
    let values = (2..=most_bits).flat_map(|bits| [(1 << bits) - 1, 1 << (bits - 1)]);
    values.flat_map(|q| {
        Backend::to_test().into_iter().map(move |b| Modulus::with_backend(q, b).unwrap())
    })
}

#[inline(always)]
fn first_element<S: Simd>(s: S, x: S::Vector) -> u64 {
    let mut words = [0; 8];
    s.store(&mut words, x);
    words[0]
}

/// Three full runs of one product, whose operands are each twice a balanced residue.
struct FullSum {
    q: Modulus,
    halves: [u64; 2],
}

impl Kernel for FullSum {
    #[inline(always)]
    fn run<S: Simd>(self, s: S) {
        let Self { q, halves: [a, b] } = self;
        let (x, y) = (s.balance(s.splat(a)), s.balance(s.splat(b)));
        let (x, y) = (s.add(x, x), s.add(y, y));
        let mut sum = s.start_sum(x);
        for done in 0..3 * s.carry_interval() {
            if done > 0 && done % s.carry_interval() == 0 {
                sum = s.carry(sum);
            }
            sum = s.accumulate(sum, x, y);
        }
        let products = q.product([a, b, 4 * 3 * s.carry_interval() as u64]);
        let expected = q.add(q.add(a, a), products);
        assert_eq!(first_element(s, s.reduce_sum(sum)), expected, "{a} * {b} modulo {q:?}");
    }
}

#[test]
fn sums_take_a_full_interval_of_the_largest_products() {
    for q in moduli(crate::TRANSFORM_BITS) {
        let extremes = [q.value() - 1, q.value() / 2, q.value().div_ceil(2)];
        for halves in extremes.into_iter().flat_map(|a| extremes.map(|b| [a, b])) {
            dispatch(q, FullSum { q, halves });
        }
    }
}

/// Large odd products whose low halves are near their limit too: just below half the unit of the
/// sums of doubles, or just below `2^52`.
struct FullLowHalves(Modulus);

impl Kernel for FullLowHalves {
    #[inline(always)]
    fn run<S: Simd>(self, s: S) {
        let q = self.0;
        for unit in [2u128 << q.bits(), 1 << 53] {
            let a = (q.value() - 2) | 1;
            let shortfall =
                |b: &u64| (unit / 2).wrapping_sub(u128::from(a) * u128::from(*b)) % unit;
            let spread = (1..4096u64).map(|i| q.value() - q.reduce(i.pow(5)) / 4);
            let b = spread.map(|b| (b - 2) | 1).min_by_key(shortfall).unwrap();
            let mut sum = s.start_sum(s.splat(a));
            for _ in 0..s.carry_interval() {
                sum = s.accumulate(sum, s.splat(a), s.splat(b));
            }
            let expected = q.add(a, q.product([a, b, s.carry_interval() as u64]));
            assert_eq!(first_element(s, s.reduce_sum(sum)), expected, "{a} * {b} modulo {q:?}");
        }
    }
}

#[test]
fn sums_take_a_full_interval_of_the_largest_low_halves() {
    moduli(VECTOR_BITS).filter(|q| q.bits() > 30).for_each(|q| dispatch(q, FullLowHalves(q)));
}

/// Operands near `4q` and `-4q`, on the back end whose lazy values have a sign.
struct SignedProducts(Modulus);

impl Kernel for SignedProducts {
    #[inline(always)]
    fn run<S: Simd>(self, s: S) {
        let (q, zero) = (self.0, s.splat(0));
        for i in 0..2000u64 {
            let (size, w) = (4 * q.value() - 1 - i % q.value(), q.reduce(i.pow(5)));
            let (factor, x) = (s.broadcast(S::prepare(q, w)), s.splat(size));
            for (x, residue) in [(x, q.reduce(size)), (s.sub(zero, x), q.neg(q.reduce(size)))] {
                let product = s.butterfly::<true>(zero, x, factor).0;
                let settled = s.settle(s.add(x, x));
                for (lazy, expected) in
                    [(product, q.mul(residue, w)), (settled, q.add(residue, residue))]
                {
                    let shifted = first_element(s, s.add(lazy, s.modulus()));
                    assert!(8 * shifted.abs_diff(q.value()) <= 5 * q.value(), "{q:?}");
                    assert_eq!(first_element(s, s.to_residue(lazy)), expected, "{q:?}");
                }
            }
        }
    }
}

#[test]
fn signed_products_stay_within_five_eighths_of_the_modulus() {
    let signed = moduli(VECTOR_BITS).filter(|q| q.backend() == Backend::Avx2);
    signed.for_each(|q| dispatch(q, SignedProducts(q)));
}

/// Gauss's product of the largest operands that it takes, by constants near `q/2` among others.
struct ComplexProducts(Modulus);

impl Kernel for ComplexProducts {
    #[inline(always)]
    fn run<S: Simd>(self, s: S) {
        let (q, zero) = (self.0, s.splat(0));
        let (largest, bound) = if S::SIGNED { (160, 7 * q.value() / 2) } else { (244, 0) };
        for i in 0..1000u64 {
            let sizes = [i, i.pow(3)].map(|less| largest * q.value() - q.reduce(less));
            let mut w = [3, 4, 5].map(|e| q.reduce(i.pow(e)));
            if i % 4 < 2 {
                w = w.map(|w| q.reduce(q.value() / 2 - w / 64));
            }
            let (mut z, mut residues) =
                ([s.splat(sizes[0]), s.splat(sizes[1])], sizes.map(|x| q.reduce(x)));
            if S::SIGNED && i % 2 == 1 {
                (z, residues) =
                    ([s.sub(zero, z[0]), s.sub(zero, z[1])], residues.map(|x| q.neg(x)));
            }
            let [a, b, c] = w.map(|w| S::prepare(q, w));
            let parts = s.complex_product(z, [s.broadcast(a), s.broadcast(b), s.broadcast(c)]);
            let shared = q.mul(q.add(residues[0], residues[1]), w[0]);
            for (part, own) in
                parts.into_iter().zip([q.mul(residues[1], w[1]), q.mul(residues[0], w[2])])
            {
                let shifted = first_element(s, s.add(part, s.splat(bound)));
                assert!(
                    if S::SIGNED { shifted <= 2 * bound } else { shifted < 4 * q.value() },
                    "{q:?}"
                );
                assert_eq!(q.sub(q.reduce(shifted), q.reduce(bound)), q.add(shared, own), "{q:?}");
            }
        }
    }
}

#[test]
fn complex_products_take_the_largest_operands() {
    moduli(crate::QuadraticPlan::MAX_BITS).for_each(|q| dispatch(q, ComplexProducts(q)));
}
