//! The trace of a plan's noise.

use upsu::bgv::{NoiseTrace, Parameters};

use super::*;

fn assert_sound(trace: &NoiseTrace, parameters: &Parameters) {
    assert!(trace.levels.is_sorted_by(|a, b| a.level > b.level));
    let ends = [trace.levels.first(), trace.levels.last()].map(|reading| reading.unwrap().level);
    assert_eq!(ends, [parameters.depth(), 0]);
    for reading in trace.levels.iter().chain(&trace.floods) {
        let modulus: f64 =
            parameters.primes(reading.level).iter().map(|&q| (q as f64).log2()).sum();
        assert!((reading.modulus_bits - modulus).abs() < 1e-6);
        assert!(
            0.0 < reading.measured_bits && reading.measured_bits < reading.bound_bits,
            "{reading:?}"
        );
        assert!(reading.bound_bits < modulus, "{reading:?}");
    }
    assert!(!trace.floods.is_empty());
    for flood in &trace.floods {
        assert!(flood.level == 0 && flood.bound_bits <= trace.flood_capacity_bits, "{flood:?}");
        assert!(
            flood.bound_bits <= trace.levels.last().unwrap().bound_bits,
            "it keeps the noisiest"
        );
    }
}

#[test]
fn the_noise_is_below_its_bound_at_each_level_and_before_each_flood() {
    for variant in variants() {
        let plan = Plan::new(&toy(variant, 16, 4)).unwrap();
        let traces = upsu::noise::trace(&plan, &mut coins(1)).unwrap();
        assert_sound(&traces.reduce, plan.fhe());
        assert_eq!(traces.map.is_some(), plan.lhe().is_some());
        if let (Some(map), Some(parameters)) = (&traces.map, plan.lhe()) {
            assert_sound(map, parameters);
        }
    }
}

/// Protocol 2 on the paper's schedule floods each of the remainder's `m` coefficients.
#[test]
fn each_flood_has_a_reading() {
    let plan = Plan::new(&toy(TWO_PAPER, 16, 4)).unwrap();
    assert_eq!(upsu::noise::trace(&plan, &mut coins(1)).unwrap().reduce.floods.len(), 4);
}
