//! The arithmetic against num-bigint.

use num_bigint::BigUint;
use proptest::collection::vec;
use proptest::prelude::*;

use super::{Backend, Exponents, Modulus, Nat};
use crate::MAX_MODULUS_BITS;
use crate::testing::{backends, big, nat, rng};

/// Numbers of up to `bits` bits, rich in the limbs that make carries run.
fn number(bits: usize) -> impl Strategy<Value = BigUint> {
    let limb = prop_oneof![Just(0), Just(u64::MAX), any::<u64>()];
    vec(limb, bits.div_ceil(64)).prop_map(move |limbs| {
        let value = limbs.iter().fold(big(0), |high, &low| (high << 64) + low);
        value & ones(bits)
    })
}

/// Odd moduli, often at the edge of a number of words or of a kernel's tile.
fn modulus() -> impl Strategy<Value = BigUint> {
    prop_oneof![2..1100usize, 63..66usize, 127..130usize, 139..144usize, 514..519usize]
        .prop_flat_map(|bits| number(bits).prop_map(move |m| m | big(1) << (bits - 1) | big(1)))
}

fn ones(bits: usize) -> BigUint {
    (big(1) << bits) - 1u8
}

fn residues(values: &[BigUint], m: &BigUint) -> Vec<Nat> {
    let width = m.iter_u64_digits().len();
    let residue = |value| Nat::from_biguint(&(value % m), width);
    values.iter().map(residue).collect()
}

fn integers(values: &[Nat]) -> Vec<BigUint> {
    values.iter().map(Nat::to_biguint).collect()
}

/// Checks each kind of exponents on each back end. Base i is under `moduli[i]`.
fn check_with(
    powers: impl Fn(Backend, &[&Nat], Exponents<'_>) -> Vec<Nat>,
    moduli: &[BigUint],
    bases: &[BigUint],
    (exponents, bits): (&[BigUint], usize),
) {
    let limbs: Vec<Nat> = bases.iter().zip(moduli).map(|(base, m)| nat(&(base % m))).collect();
    let each: Vec<Nat> = exponents.iter().map(nat).collect();
    let power = |i: usize, exponent| bases[i].modpow(exponent, &moduli[i]);
    let own = Vec::from_iter((0..bases.len()).map(|i| power(i, &exponents[i])));
    let first = Vec::from_iter((0..bases.len()).map(|i| power(i, &exponents[0])));
    for backend in backends() {
        for (exponents, expected) in [
            (Exponents::Each { exponents: &each, bits }, &own),
            (Exponents::Shared { exponent: &each[0], bits }, &first),
            (Exponents::Public(&each[0]), &first),
        ] {
            let powers = powers(backend, &Vec::from_iter(&limbs), exponents);
            assert_eq!(integers(&powers), *expected, "{backend:?}");
        }
    }
}

/// Checks powers modulo m², and modulo m and other moduli of its length.
fn check_powers(m: &BigUint, bases: &[BigUint], exponents: &[BigUint], bits: usize) {
    let root = Modulus::new(&nat(m));
    let square = root.squared();
    check_with(
        |backend, bases, exponents| {
            backend.powers_modulo_square((&root, &square), bases, exponents)
        },
        &vec![m * m; bases.len()],
        bases,
        (exponents, bits),
    );

    let neighbour = |i| m ^ ((big(2 * i as u64)) & ones(root.bits() - 1));
    let values: Vec<_> = (0..bases.len()).map(neighbour).collect();
    let moduli: Vec<_> = values.iter().map(|m| Modulus::new(&nat(m))).collect();
    check_with(
        |backend, bases, exponents| backend.powers(&Vec::from_iter(&moduli), bases, exponents),
        &values,
        bases,
        (exponents, bits),
    );
}

proptest! {
    #![proptest_config(upsu_proptest::seeded(128))]

    #[test]
    fn residues_match_num_bigint(m in modulus(), a in number(2500), b in number(1100)) {
        let modulus = Modulus::new(&nat(&m));
        let (x, y) = (modulus.reduce(&nat(&a)), modulus.reduce(&nat(&b)));
        prop_assert_eq!(x.to_biguint(), &a % &m);
        prop_assert_eq!(modulus.add(&x, &y).to_biguint(), (&a + &b) % &m);
        prop_assert_eq!(modulus.sub(&x, &y).to_biguint(), (&a + &m - &b % &m) % &m);
        prop_assert_eq!(modulus.mul(&x, &y).to_biguint(), &a * &b % &m);
        prop_assert_eq!(modulus.invert(&x).map(|x| x.to_biguint()), a.modinv(&m));
        prop_assert_eq!(modulus.divide_exact(&y.times(modulus.value())).to_biguint(), &b % &m);
        prop_assert_eq!(nat(&a).times(&nat(&b)).to_biguint(), &a * &b);
        prop_assert_eq!(x.is_below(&nat(&b)), &a % &m < b);
    }

    #[test]
    fn batches_match_single_inversions(m in modulus(), values in vec(number(1100), 0..7)) {
        let (modulus, limbs) = (Modulus::new(&nat(&m)), residues(&values, &m));
        let expected: Vec<_> = values.iter().map(|value| value.modinv(&m)).collect();
        prop_assert_eq!(modulus.first_non_unit(&limbs), expected.iter().position(Option::is_none));
        let inverses = modulus.invert_all(&Vec::from_iter(&limbs), |x| modulus.invert(x));
        prop_assert_eq!(inverses.map(|x| integers(&x)), expected.into_iter().collect());
    }

}

proptest! {
    #![proptest_config(upsu_proptest::seeded(48))]

    #[test]
    fn powers_match_num_bigint(
        m in modulus(),
        bits in prop_oneof![0..20usize, 0..500usize],
        pairs in vec((number(2200), number(500)), 1..19),
    ) {
        let (bases, exponents): (Vec<_>, Vec<_>) =
            pairs.into_iter().map(|(base, exponent)| (base, exponent & ones(bits))).unzip();
        check_powers(&m, &bases, &exponents, bits);
    }
}

#[test]
fn powers_are_right_at_the_size_of_each_security_level() {
    for bits in [1536, 3072, 3840, 7680, 15360, MAX_MODULUS_BITS] {
        let m = ones(bits);
        check_powers(&m, &[&m * &m - 2u8, &m * &m / 7u8], &[big(7), big(5)], 3);
    }
}

#[test]
fn a_power_that_vanishes_is_zero_and_not_the_modulus() {
    check_powers(&big(3).pow(100), &[big(3).pow(50)], &[big(2)], 2);
    check_powers(&big(3).pow(100), &[big(3).pow(50)], &[big(4)], 3);
}

#[test]
fn random_units_are_uniform() {
    let mut counts = [0; 35];
    for unit in Modulus::new(&nat(&big(35))).random_units(24_000, &mut rng()) {
        counts[unit[0] as usize] += 1;
    }
    for (value, count) in counts.into_iter().enumerate() {
        let is_unit = value % 5 != 0 && value % 7 != 0;
        let allowed = if is_unit { 850..1150 } else { 0..1 };
        assert!(allowed.contains(&count), "uniform units: {value} came {count} times");
    }
}

#[test]
fn each_instruction_set_has_its_kernel() {
    for instructions in upsu_proptest::backends() {
        assert_eq!(Backend::of(instructions).name(), instructions.to_string());
    }
    assert_eq!(Backend::select(), Backend::of(upsu_ntt::Backend::selected().unwrap()));
}
