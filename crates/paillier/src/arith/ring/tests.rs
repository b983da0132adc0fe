//! The bounds on columns and on pairs, each at its worst case.

use num_bigint::BigUint;

use super::*;
use crate::MAX_MODULUS_BITS;
use crate::arith::backend::Job;
use crate::testing::{backends, big, nat};

fn ones(bits: usize) -> BigUint {
    (big(1) << bits) - 1u8
}

/// The longest modulus for each width of limbs, and for each of the first few lengths.
/// These leave the least room in a column, and the fewest spare bits.
fn tightest_sizes<K: Kernel>() -> impl Iterator<Item = usize> {
    (2..=MAX_MODULUS_BITS).filter(|&bits| {
        let (radix, next) = (K::radix(bits), K::radix(bits + 1));
        let short = bits < 1100 && radix != next;
        short || radix.limb_bits != next.limb_bits || bits == MAX_MODULUS_BITS
    })
}

fn pack<K: Kernel>(radix: Radix, value: &BigUint) -> Pack<K> {
    radix.pack::<K>(&[&nat(value)], radix.limbs)
}

fn unpack<K: Kernel>(radix: Radix, limbs: &[K::Limb]) -> BigUint {
    radix.unpack::<K>(limbs, K::ELEMENTS - 1, radix.bits().div_ceil(64)).to_biguint()
}

/// Reduces `ad + bc + x` with the limbs of a, b, c, d, M and Q all at their maximum.
struct FullestColumns;

impl Job for FullestColumns {
    type Output = ();

    fn run<K: Kernel>(self, kernel: K) {
        for bits in tightest_sizes::<K>() {
            let (m, radix) = (ones(bits), K::radix(bits));
            let (a, r) = (&m * 2u8 - 1u8, big(1) << radix.bits());
            // This x makes the sum M modulo R, and so Q = R - 1.
            let products = &a * &a * 2u8;
            let x = (&m + &r - &products % &r) % &r;
            let expected = (products + &x + (&r - 1u8) * &m) / &r;
            assert!(expected < &m * 2u8, "spare bits under a modulus of {bits}");

            let mut accumulator = Accumulator::new(kernel, &[&Modulus::new(&nat(&m))]);
            let (a, mut out) = (pack::<K>(radix, &a), pack::<K>(radix, &x));
            accumulator.add_product(&a, &a);
            accumulator.add_product(&a, &a);
            accumulator.add(&out);
            accumulator.reduce(&mut out);
            assert_eq!(unpack::<K>(radix, &accumulator.multiplier), r - 1u8, "{bits} bits");
            assert!(unpack::<K>(radix, &out) == expected, "a column overflows at {bits} bits");
        }
    }
}

#[test]
fn the_fullest_columns_do_not_overflow() {
    backends().into_iter().for_each(|backend| backend.run(FullestColumns));
}

/// Multiplies, squares and stores the pair `(2M - 1, 2M - 1)`.
struct LargestPair;

impl Job for LargestPair {
    type Output = ();

    fn run<K: Kernel>(self, kernel: K) {
        for bits in tightest_sizes::<K>().filter(|&bits| bits < 4000) {
            let (m, radix) = (ones(bits), K::radix(bits));
            let (m_squared, largest) = (&m * &m, &m * 2u8 - 1u8);
            let (root, square) = (Modulus::new(&nat(&m)), Modulus::new(&nat(&m_squared)));
            let value = |pair: &[K::Limb]| {
                let (a, b) = halves(pair);
                let (a, b) = (unpack::<K>(radix, a), unpack::<K>(radix, b));
                assert!(a <= largest && b <= largest, "a pair passes 2M at {bits} bits");
                (a + &m_squared * 2u8 - b * &m) % &m_squared
            };
            let times_r = |x: BigUint| (x << radix.bits()) % &m_squared;

            let mut ring = ModuloSquare::maker(kernel, &root, &square)();
            let pair = pack::<K>(radix, &largest).repeat(2);
            let (mut out, expected) = (pair.clone(), value(&pair).pow(2) % &m_squared);
            ring.mul(&mut out, &pair, &pair);
            assert_eq!(times_r(value(&out)), expected);
            ring.square(&mut out, &pair);
            assert_eq!(times_r(value(&out)), expected);
            assert_eq!(times_r(ring.store(&pair, 1)[0].to_biguint()), value(&pair));
        }
    }
}

#[test]
fn the_largest_pair_stays_below_twice_the_modulus() {
    backends().into_iter().for_each(|backend| backend.run(LargestPair));
}
