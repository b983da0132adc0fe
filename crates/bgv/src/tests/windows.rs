//! What the flood of a window draws, and how wide it is.

use super::*;
use crate::{Length, Windowed};

/// An evaluator that has adopted its zero, and the trivial encryption of zero.
fn adopting(parameters: Parameters) -> (SecretKey, Evaluator, Ciphertext, ChaCha20Rng) {
    let mut rng = ChaCha20Rng::seed_from_u64(8);
    let secret = SecretKey::generate(&Context::new(parameters).unwrap(), &mut rng);
    let (context, top) = (&secret.context, secret.context.parameters().depth());
    let evaluator = Evaluator::new(secret.evaluation_key(&[], &mut rng).unwrap());
    evaluator.adopt_zero(&secret.encrypt_unbiased(&zero(context), top, &mut rng).unwrap()).unwrap();
    let nothing = evaluator.trivial(&zero(context), 0).unwrap();
    (secret, evaluator, nothing, rng)
}

#[test]
fn each_flood_makes_a_fresh_encryption_from_an_adopted_zero() {
    let mut spec = Spec::new(parameters().ring(), 1);
    (spec.security, spec.base_bits) = (Security::Insecure, spec.base_bits + 20.0);
    let parameters = spec.validate().unwrap();
    let unswitched = Parameters { output: parameters.level_ends[0], ..parameters };
    let ((_, evaluator, nothing, mut rng), mut draws) = (adopting(unswitched), Draws::default());
    let adopted = evaluator.flood_zero().unwrap().components;
    draws.uniform("c1 of the adopted zero", &adopted[1]);
    for name in ["a flood", "the next flood"] {
        let [_, c1] = evaluator.flood(&nothing, &mut rng).unwrap().components;
        draws.uniform(&format!("c1 of {name}"), &c1);
    }
}

#[test]
fn the_flood_of_a_window_is_wide_enough_for_all_that_it_accepts() {
    let (secret, evaluator, nothing, mut rng) = adopting(parameters());
    let (parameters, model) = (secret.context.parameters(), secret.context.noise().by_variance());
    for count in [N / 16, N] {
        let (window, capacity) = ([0..1, 1..count], parameters.window_flood_capacity(count));
        let mut flood = |bound| {
            let a = nothing.clone().with_length(Length::at_most(bound));
            evaluator.flood_window(&a, &window, &mut rng)
        };
        assert!(flood(1.001 * capacity).is_err(), "a flood accepts more noise than it hides");
        let phase = secret.window_phase(&flood(capacity).unwrap()).unwrap();
        // The phase is in fractions of the modulus, and rounding blurs it. The flood shows in its variance.
        let half_width =
            T as f64 * f64::from(parameters.flood_width()).exp2() / parameters.level_bits(0).exp2();
        let variance = phase.iter().map(|x| x * x).sum::<f64>() / count as f64;
        assert!(variance > 0.7 * half_width.powi(2) / 3.0, "the flood does not fill its width");

        let overhead = model.adopted_flood_overhead(parameters.over_level_zero(parameters.depth()));
        let shift = (count as f64).sqrt() * (capacity + overhead) / T as f64;
        let distance = shift.log2() - f64::from(parameters.flood_width() + 1);
        assert!(distance < 1e-6 - 40.0, "it leaves a statistical distance of 2^{distance:.1}");
    }
}

#[test]
fn the_overhead_of_a_flood_covers_its_encryption_of_zero() {
    for depth in [0, 1] {
        let mut spec = Spec::new(parameters().ring(), depth);
        spec.security = Security::Insecure;
        let (secret, evaluator, nothing, mut rng) = adopting(spec.validate().unwrap());
        let (context, zero) = (&secret.context, evaluator.flood_zero().unwrap());
        let components =
            crate::zero::rerandomised(context, zero.components, &context.basis(0), &mut rng);
        let fresh = Ciphertext { components: components.into(), ..nothing };
        let share = secret.measure_length(&fresh).unwrap()
            / context.noise().by_variance().flood_overhead(zero.length);
        assert!((0.5..1.1).contains(&share), "it has {share} of its bound at depth {depth}");
        assert!(
            secret.measure_noise(&fresh).unwrap()
                < zero.extra_noise + context.noise().flood_overhead()
        );
    }
}

#[test]
fn a_window_with_too_large_a_canonical_norm_is_refused_as_it_might_not_decrypt() {
    let (secret, evaluator, nothing, mut rng) = adopting(parameters());
    let noise = (secret.context.parameters().level_bits(0) - 10.0).exp2();
    let flooded = evaluator.flood_window(&Ciphertext { noise, ..nothing }, &[0..1, 2..3], &mut rng);
    assert!(matches!(flooded, Err(crate::Error::NoiseOverflow { .. })));
}

#[test]
fn nothing_of_c0_is_kept_outside_the_window() {
    let (_, evaluator, nothing, mut rng) = adopting(parameters());
    let Windowed { compact, .. } =
        evaluator.flood_window(&nothing, &[0..1, 2..4], &mut rng).unwrap();
    let kept = (0..N).filter(|&i| compact.components[0][i] != 0);
    assert_eq!(Vec::from_iter(kept), [0, 2, 3]);
}
