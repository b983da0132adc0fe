//! Each routine against its definition, on each back end that the processor has.

use num_bigint::BigInt;
use proptest::prelude::*;
use rand_chacha::ChaCha20Rng;
use rand_chacha::rand_core::SeedableRng;
use upsu_ntt::*;
use upsu_proptest::{backends, seeded};

fn on_each_backend(value: u64) -> impl Iterator<Item = Modulus> {
    backends().into_iter().map(move |b| Modulus::with_backend(value, b).unwrap())
}

fn prime(bits: u32) -> u64 {
    primes_below(1 << bits, 1 << 16).next().unwrap()
}

/// Uniform residues, with a share of the largest one.
fn residues(q: Modulus, len: usize, seed: u64) -> Vec<u64> {
    let mut out = vec![0; len];
    q.fill_uniform(&mut out, &mut ChaCha20Rng::seed_from_u64(seed));
    out.iter().map(|&x| if x % 5 == 0 { q.value() - 1 } else { x }).collect()
}

fn any_modulus() -> impl Strategy<Value = u64> {
    let edges = prop::sample::select(vec![2, 3, (1 << 50) - 1, 1 << 50, 1 << 63, u64::MAX]);
    prop_oneof![edges, (any::<u64>(), 0..62u32).prop_map(|(q, shift)| (q >> shift).max(2))]
}

fn any_wrap() -> impl Strategy<Value = Wrap> {
    prop::sample::select(vec![Wrap::Cyclic, Wrap::Negacyclic])
}

fn random_poly(basis: &Basis, seed: u64) -> RnsPoly<Coefficients> {
    RnsPoly::from_fn(basis, |plan, limb| {
        let q = plan.modulus();
        limb.copy_from_slice(&residues(q, limb.len(), seed ^ q.value()));
    })
}

/// The centred coefficients, by the Chinese remainder theorem on big integers.
fn integers(poly: &RnsPoly<Coefficients>) -> Vec<BigInt> {
    let whole: BigInt = poly.basis().moduli().map(|q| BigInt::from(q.value())).product();
    let coefficient = |i: usize| {
        let term = |q: Modulus| {
            let others = &whole / q.value();
            others.modinv(&q.value().into()).unwrap() * others * poly.limb(q)[i]
        };
        let x = poly.basis().moduli().map(term).sum::<BigInt>() % &whole;
        if &x * 2 > whole { x - &whole } else { x }
    };
    (0..poly.basis().dimension()).map(coefficient).collect()
}

fn bases(dimension: usize) -> impl Iterator<Item = Basis> {
    let primes = [50, 17, 49, 30, 41].map(prime);
    backends().into_iter().map(move |b| Basis::new(dimension, &primes, b).unwrap())
}

proptest! {
    #![proptest_config(seeded(96))]

    #[test]
    fn scalars_match_wide_integers(value in any_modulus(), x: u64, y: u64, signed: i64) {
        let (q, wide) = (Modulus::new(value).unwrap(), u128::from(value));
        let (a, b) = (x % value, y % value);
        prop_assert_eq!(q.reduce(x), a);
        prop_assert_eq!(u128::from(q.add(a, b)), (u128::from(a) + u128::from(b)) % wide);
        prop_assert_eq!(q.add(q.sub(a, b), b), a);
        prop_assert_eq!(u128::from(q.mul(a, y)), u128::from(a) * u128::from(y) % wide);
        prop_assert_eq!(i128::from(q.reduce_signed(signed)), i128::from(signed).rem_euclid(wide as i128));
        prop_assert_eq!(q.reduce_signed(q.center(a)), a);
        prop_assert!(q.center(a).unsigned_abs() <= value / 2);
    }

    #[test]
    fn slices_match_scalars(value in any_modulus(), len in 0..70usize, terms in 0..20usize, seed: u64) {
        for q in on_each_backend(value) {
            let [a, b] = [0, 1].map(|i| residues(q, len, seed ^ i));
            let unreduced = residues(Modulus::new(1 << 52).unwrap(), len, seed);
            let [scalar, constant] = [seed % value, seed / 7 % value];
            let check = |fast: &dyn Fn(&mut [u64]), slow: &dyn Fn(usize) -> u64| {
                let mut out = a.clone();
                fast(&mut out);
                assert_eq!(out, (0..len).map(slow).collect::<Vec<_>>(), "{q:?}");
            };
            check(&|out| q.add_slice(out, &b), &|i| q.add(a[i], b[i]));
            check(&|out| q.sub_slice(out, &b), &|i| q.sub(a[i], b[i]));
            check(&|out| q.mul_slice(out, &b), &|i| q.mul(a[i], b[i]));
            check(&|out| q.scale_slice(out, scalar, constant), &|i| q.add(q.mul(a[i], scalar), constant));
            check(&|out| q.add_scaled(out, &unreduced, scalar), &|i| q.add(a[i], q.mul(unreduced[i], scalar)));
            check(&|out| q.add_products(out, &vec![(&a[..], &b[..]); terms]), &|i| {
                q.add(a[i], q.mul(q.mul(a[i], b[i]), terms as u64))
            });
        }
    }

    #[test]
    fn transforms_evaluate_and_invert(bits in 20..=62u32, log in 0..9u32, wrap in any_wrap(), seed: u64) {
        for q in on_each_backend(prime(bits)) {
            let plan = NttPlan::new(q, 256, wrap).unwrap();
            let a = residues(q, 1 << log, seed);
            let mut values = a.clone();
            plan.forward(&mut values);
            prop_assert_eq!(&values, &naive::transform(q, &a, wrap).unwrap());
            prop_assert_eq!(&values, &naive::forward(q, &a, wrap).unwrap());
            prop_assert_eq!(&a, &naive::inverse(q, &values, wrap).unwrap());
            plan.inverse(&mut values);
            prop_assert_eq!(values, a);
        }
    }

    #[test]
    fn columns_transform_one_by_one(log in 0..10u32, vectors in 1..6usize, wrap in any_wrap(), seed: u64) {
        for q in on_each_backend(prime(50)) {
            let (plan, row) = (NttPlan::new(q, 512, wrap).unwrap(), NttPlan::ROW_MULTIPLE * vectors);
            let matrix = residues(q, row << log, seed);
            let mut values = matrix.clone();
            plan.forward_columns(&mut values, row);
            for c in 0..row {
                let mut column: Vec<_> = matrix.iter().copied().skip(c).step_by(row).collect();
                plan.forward(&mut column);
                prop_assert_eq!(values.iter().copied().skip(c).step_by(row).collect::<Vec<_>>(), column);
            }
            plan.inverse_columns(&mut values, row);
            prop_assert_eq!(values, matrix);
        }
    }

    #[test]
    fn matrices_match_the_triple_loop(
        bits in prop::sample::select(vec![20, 37, 45, 46, 49, 50, 62]),
        rows in 0..10usize,
        columns in prop_oneof![1..20usize, 1020..1030usize, 4095..4099usize],
        strips in 1..3usize,
        seed: u64,
    ) {
        for q in on_each_backend(prime(bits)) {
            let len = strips * Matrix::STRIP;
            let (scalars, words) = (residues(q, rows * columns, seed), residues(q, columns * len, !seed));
            let vectors: Vec<_> = words.chunks(len).collect();
            let mut out = vec![1; rows * len];
            Matrix::new(q, &scalars, columns).multiply(&vectors, &mut out);
            for (at, &value) in out.iter().enumerate() {
                let terms = (0..columns).map(|c| q.mul(scalars[at / len * columns + c], vectors[c][at % len]));
                prop_assert_eq!(value, terms.fold(0, |sum, term| q.add(sum, term)));
            }
        }
    }

    #[test]
    fn base_conversion_is_exact(start in 0..5usize, count in 1..5usize, seed: u64) {
        for basis in bases(32) {
            let poly = random_poly(&basis.select(start..5.min(start + count)), seed);
            let extended = poly.clone().into_evaluations().extend(&basis).into_coefficients();
            prop_assert_eq!(integers(&extended), integers(&poly));
            for (rounded, exact) in poly.clone().into_integers().to_f64().iter().zip(integers(&poly)) {
                let exact: f64 = exact.to_string().parse().unwrap();
                prop_assert!((rounded - exact).abs() <= 1e-12 * exact.abs());
            }
        }
    }

    #[test]
    fn division_rounds_to_a_near_multiple_of_t(start in 0..3usize, count in 1..3usize, seed: u64) {
        for basis in bases(32) {
            let (t, target) = (257, basis.select(start..start + count));
            let size = |b: &Basis| b.moduli().map(|q| BigInt::from(q.value())).product::<BigInt>();
            let (whole, divisor) = (size(&basis), size(&basis) / size(&target));
            let poly = random_poly(&basis, seed);
            let quotient = poly.clone().into_evaluations().divide_and_round(&target, t).into_coefficients();
            for (x, y) in integers(&poly).into_iter().zip(integers(&quotient)) {
                let error: BigInt = x - y * &divisor;
                let small = |e: BigInt| &e % t == BigInt::ZERO && e.magnitude() * 2u8 <= divisor.magnitude() * t;
                prop_assert!([-1, 0, 1].into_iter().any(|wraps| small(&error + &whole * wraps)));
            }
        }
    }

    #[test]
    fn automorphisms_substitute_a_power(log in 0..7u32, half in 0..200usize, values in prop::collection::vec(-i64::MAX..i64::MAX, 64)) {
        let (n, exponent, sparse) = (64, 2 * half + 1, &values[..1 << log]);
        let mut expected = vec![0; n];
        for (i, &c) in sparse.iter().enumerate() {
            let power = ((i * n) >> log) * exponent % (2 * n);
            expected[power % n] = if power < n { c } else { -c };
        }
        for basis in bases(n) {
            let image = RnsPoly::from_signed(&basis, sparse).automorphism(exponent).into_coefficients();
            prop_assert_eq!(integers(&image), expected.iter().map(|&c| BigInt::from(c)).collect::<Vec<_>>());
        }
    }
}

#[test]
fn largest_primes_at_the_top_of_the_lazy_range() {
    for (bits, n) in [VECTOR_BITS, TRANSFORM_BITS].into_iter().flat_map(|b| [(b, 16), (b, 4096)]) {
        let largest = primes_below(1 << bits, 2 * n as u64).next().unwrap();
        for wrap in [Wrap::Cyclic, Wrap::Negacyclic] {
            let top = vec![4 * largest - 1; n];
            let expected = naive::product(Modulus::new(largest).unwrap(), &top, &top, wrap);
            for q in on_each_backend(largest) {
                let plan = NttPlan::new(q, n, wrap).unwrap();
                let mut values = top.clone();
                plan.forward(&mut values);
                let mut square: Vec<_> = values.iter().map(|&x| q.mul(x, x) + largest).collect();
                plan.inverse(&mut square);
                assert_eq!(square, expected, "{q:?}");
            }
        }
    }
}

/// The residues that are largest as words, and those that are largest on either side of zero.
fn extremes(q: Modulus) -> [u64; 3] {
    [q.value() - 1, q.value() / 2, q.value().div_ceil(2) % q.value()]
}

#[test]
fn long_sums_of_the_largest_products() {
    const COLUMNS: usize = 8200;
    for q in
        [2, 30, 41, 45, 46, 49, 50, 57, 62].into_iter().flat_map(|b| on_each_backend((1 << b) - 1))
    {
        for (s, x) in extremes(q).into_iter().flat_map(|s| extremes(q).map(|x| (s, x))) {
            let (vector, mut out) = ([x; Matrix::STRIP], [0; Matrix::STRIP]);
            Matrix::new(q, &[s; COLUMNS], COLUMNS).multiply(&[&vector[..]; COLUMNS], &mut out);
            assert_eq!(out, [q.product([s, x, COLUMNS as u64]); Matrix::STRIP], "{q:?}");
        }
    }
    for q in (2..=64).flat_map(|bits| on_each_backend(u64::MAX >> (64 - bits))) {
        // Short slices take all their products in one sum, and long ones a few at a time.
        for (len, count) in [(43, 100), (43, 5000), (203, 100)] {
            let (top, mut out) = (vec![q.value() - 1; len], vec![q.value() - 1; len]);
            q.add_products(&mut out, &vec![(&top[..], &top[..]); count]);
            assert_eq!(out, vec![q.reduce(count as u64 - 1); len], "{q:?}");
        }
    }
}

#[test]
fn zero_stays_zero() {
    for q in on_each_backend(prime(50)) {
        let plan = NttPlan::new(q, 256, Wrap::Negacyclic).unwrap();
        for multiple in [0, 1] {
            for transform in [NttPlan::forward, NttPlan::inverse] {
                let mut words = Words::from(&[multiple * q.value(); 256][..]);
                transform(&plan, &mut words);
                assert_eq!(words.reveal(), Words::zeros(256).reveal(), "{q:?}");
            }
        }
    }
}

#[test]
fn long_transforms_agree_across_back_ends() {
    let value = primes_below(1 << 49, 1 << 19).next().unwrap();
    for log in 11..=18 {
        let outputs: Vec<_> = on_each_backend(value)
            .map(|q| {
                let plan = NttPlan::new(q, 1 << log, Wrap::Negacyclic).unwrap();
                let a = residues(q, 1 << log, 3);
                let mut values = a.clone();
                plan.forward(&mut values);
                let output = values.clone();
                let root = q.root_of_unity(2 << log).unwrap();
                let point = q.pow(root, Wrap::Negacyclic.exponent(1234, 1 << log) as u64);
                assert_eq!(values[1234], a.iter().rev().fold(0, |v, &c| q.add(q.mul(v, point), c)));
                plan.inverse(&mut values);
                assert_eq!(values, a);
                output
            })
            .collect();
        outputs.iter().for_each(|output| assert_eq!(*output, outputs[0]));
    }
}

#[test]
fn primes_match_trial_division() {
    let slow = |n: u64| n >= 2 && (2..).take_while(|d| d * d <= n).all(|d| !n.is_multiple_of(d));
    assert!((0..20_000).all(|n| is_prime(n) == slow(n)));
    assert!(!is_prime(3_825_123_056_546_413_051), "a strong pseudoprime to the bases up to 23");
    assert!(is_prime(u64::MAX - 58));
    assert_eq!(primes_above(97, 32).take(3).collect::<Vec<_>>(), [97, 193, 257]);
    assert_eq!(primes_below(257, 32).collect::<Vec<_>>(), [193, 97]);
}

#[test]
fn impossible_plans_are_refused() {
    let plan = |q, n| NttPlan::new(Modulus::new(q).unwrap(), n, Wrap::Negacyclic).unwrap_err();
    assert_eq!(plan(17, 16), Error::NoRootOfUnity { prime: 17, order: 32 });
    assert_eq!(plan(17, 3), Error::NotPowerOfTwo(3));
    assert_eq!(plan(33, 4), Error::NotPrime(33));
    assert!(matches!(plan(u64::MAX - 58, 1), Error::PrimeTooLarge { .. }));
    assert_eq!(Modulus::new(1), Err(Error::ModulusTooSmall(1)));
    assert_eq!(Basis::new(4, &[17, 17], Backend::Portable), Err(Error::RepeatedPrime(17)));
}

#[test]
fn missing_back_ends_are_refused() {
    for backend in [Backend::Portable, Backend::Avx2, Backend::Avx512] {
        let available = backends().contains(&backend);
        assert_eq!(Modulus::with_backend(17, backend).is_ok(), available);
    }
}
