//! The switch that does not scale, unbiased ciphertexts, and the bounds by variance against the noise.

use upsu_polyalg::Sequence;

use super::*;

proptest! {
    #![proptest_config(seeded(64))]

    #[test]
    fn plain_products_at_a_lower_level_are_those_that_are_switched_there(
        ring in any_distributions(),
        backend in any_backend(),
        level in 0..=2usize,
        seed: u64,
    ) {
        let slack = 10.0 + (ring.characteristic() as f64).log2();
        let mut bench = Bench::new(&toy(ring, 2, slack), backend, &[], seed);
        let [terms, factors] = [(); 2].map(|()| [(); 3].map(|()| bench.fresh()));
        let terms = terms.map(|(_, a)| a);
        let (e, factors) = (&bench.evaluator, factors.map(|(x, _)| bench.context.encode(&x).unwrap()));
        let slow = e.switch_to(&e.sum_of_plain_products(&terms, &factors).unwrap(), level).unwrap();
        let fast = e.sum_of_plain_products_at(&terms, &factors, level).unwrap();
        prop_assert_eq!(fast.level(), level);
        prop_assert_eq!(bench.decrypt(&fast).reveal(), bench.decrypt(&slow).reveal());
        prop_assert!(fast.noise_bound() <= slow.noise_bound());
        prop_assert!(e.sum_of_plain_products_at(&[fast], &factors[..1], level + 1).is_err());
    }
}

const T: u64 = 65537;
const N: usize = 256;

/// Two levels above level 0, and a key of one digit that serves the given level.
fn bench(key_level: usize, seed: u64) -> Bench {
    let mut spec = toy(Ring::new(N, T, 1).unwrap(), 2, 0.0);
    (spec.level_bits, spec.key_level) = (vec![40.0, 19.0], Some(key_level));
    (spec.special_bits, spec.digit_bits) = (20.0, 200.0);
    spec.base_bits = 100.0;
    Bench::new(&spec, Backend::selected().unwrap(), &[], seed)
}

/// The plaintext that has the largest coefficients, all of one sign. It is the worst for a bias.
fn largest(bench: &Bench) -> Plaintext {
    bench.context.encode_coefficients(&bench.field().poly([[T / 2]; N]).unwrap()).unwrap()
}

fn unbiased(bench: &mut Bench, level: usize) -> Ciphertext {
    bench.secret.encrypt_unbiased(&largest(bench), level, &mut bench.rng).unwrap()
}

/// The root of the mean square of the length over many keys, as a share of its bound.
fn share_of_bound(compute: impl Fn(u64) -> (Bench, Ciphertext)) -> f64 {
    const KEYS: u64 = 40;
    let square = |seed| {
        let (bench, a) = compute(seed);
        assert!(bench.secret.measure_noise(&a).unwrap() <= a.noise_bound());
        (bench.secret.measure_length(&a).unwrap() / a.length_bound()).powi(2)
    };
    ((0..KEYS).map(square).sum::<f64>() / KEYS as f64).sqrt()
}

#[test]
fn an_unbiased_phase_has_mean_zero_whatever_its_plaintext_is() {
    // A ternary error is narrow enough to let a bias show.
    let ring = Ring::new(1 << 14, 7, 1).unwrap();
    let ring = ring.with_distributions(Distribution::Ternary, Distribution::Ternary).unwrap();
    let mut bench = Bench::plain(&toy(ring, 0, 0.0));
    for residue in 0..7 {
        let x = bench.field().poly(vec![[residue]; ring.dimension()]).unwrap();
        let plaintext = bench.context.encode_coefficients(&x).unwrap();
        let a = bench.secret.encrypt_unbiased(&plaintext, 0, &mut bench.rng).unwrap();
        let a = Ciphertext::from_bytes(&bench.context, &a.to_bytes()).unwrap();
        assert_eq!(bench.secret.decrypt(&a).unwrap().reveal(), plaintext.reveal());
        let mean = bench.secret.phase(&a).unwrap().iter().sum::<f64>() / x.len() as f64;
        assert!(mean.abs() < 0.25, "a residue of {residue} leaves a mean of {mean}");
        assert_eq!(a.length_bound(), ring.noise().by_variance().unbiased(0).bound());
    }
}

/// The largest plaintexts reach these bounds, so each rule is held from both sides.
#[test]
fn the_bounds_by_variance_are_tight_for_the_largest_plaintexts() {
    let product = |bench: &mut Bench, level| {
        let a = unbiased(bench, 2);
        bench.evaluator.sum_of_plain_products_at(&[a], &[largest(bench)], level).unwrap()
    };
    type Compute<'a> = &'a dyn Fn(&mut Bench) -> Ciphertext;
    let cases: [(&str, usize, Compute<'_>); 4] = [
        ("fresh", 1, &|bench| unbiased(bench, 2)),
        ("a plain product", 1, &|bench| product(bench, 2)),
        ("a rounding", 1, &|bench| product(bench, 0)),
        ("a key switch", 0, &|bench| {
            let [a, b] = [(); 2].map(|()| unbiased(bench, 1));
            bench.evaluator.multiply(&a, &b).unwrap()
        }),
    ];
    for (name, key_level, compute) in cases {
        let share = share_of_bound(|seed| {
            let mut bench = bench(key_level, seed);
            let a = compute(&mut bench);
            (bench, a)
        });
        assert!((0.8..1.2).contains(&share), "{name} has {share} of its bound");
    }
}

/// Level 1 is so small that the product's own noise is what is left.
#[test]
fn a_product_is_bounded_by_variance_just_if_its_factors_are_independent() {
    let share = |level_of_second: usize, key_level: usize| {
        share_of_bound(|seed| {
            let mut spec = toy(Ring::new(N, T, 1).unwrap(), 2, 0.0);
            (spec.base_bits, spec.level_bits) = (100.0, vec![14.0, 14.0]);
            (spec.special_bits, spec.key_level) = (100.0, Some(key_level));
            let mut bench = Bench::new(&spec, Backend::selected().unwrap(), &[], seed);
            let (fresh, plaintext) = (unbiased(&mut bench, 1), largest(&bench));
            let source = if level_of_second == 1 { fresh.clone() } else { unbiased(&mut bench, 2) };
            let other =
                bench.evaluator.sum_of_plain_products_at(&[source], &[plaintext], 1).unwrap();
            let product = bench.evaluator.multiply(&fresh, &other).unwrap();
            (bench, product)
        })
    };
    for key_level in [0, 1] {
        assert!((0.6..1.3).contains(&share(2, key_level)), "{}", share(2, key_level));
    }
    assert!(share(1, 1) < 0.4, "a factor that was made from the other needs the canonical norm");
}

#[test]
fn a_product_that_is_switched_first_has_the_rounding_of_three_components() {
    let share = share_of_bound(|seed| {
        let mut spec = toy(Ring::new(N, T, 1).unwrap(), 1, 0.0);
        (spec.level_bits, spec.special_bits, spec.key_level) = (vec![49.0], 140.0, Some(0));
        let mut bench = Bench::new(&spec, Backend::selected().unwrap(), &[], seed);
        let [a, b] = [(); 2].map(|()| unbiased(&mut bench, 1));
        let product = bench.evaluator.multiply(&a, &b).unwrap();
        (bench, product)
    });
    assert!((0.8..1.05).contains(&share), "{share}");
}
