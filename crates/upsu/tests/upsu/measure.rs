//! Measuring our circuits, the baselines and a protocol of one's own.

use upsu::measure::{Case, Contender, Forecast, Meter, PartyStep};

use super::*;

fn sizes(n: usize, m: usize) -> Config {
    let mut config = toy(ONE_FAST, n, m);
    config.max_item_bytes = 4;
    config
}

#[test]
fn every_case_sends_what_it_forecasts_and_times_the_steps_that_it_names() {
    for case in Case::all() {
        let trial = case.at(&sizes(4, 2), u64::MAX).unwrap();
        let meter = trial.run().unwrap();
        assert_eq!(meter.bytes().total(), trial.forecast().bytes, "{case}");
        let timed = PartyStep::ALL.iter().filter(|&&step| meter.seconds_of(step) > 0.0);
        assert!(timed.eq(trial.steps()), "{case}");
        if let Some(plan) = trial.plan() {
            assert_eq!(meter.bytes(), plan.report().bytes);
            assert_eq!((meter.rounds(), meter.rounds_with_setup()), (3, Plan::ROUNDS_WITH_SETUP));
        }
    }
}

#[test]
fn a_forecast_has_the_counts_of_compare() {
    let config = sizes(64, 4);
    for (row, variant) in compare(&config, u64::MAX).unwrap().iter().zip(circuit::variants()) {
        let forecast = Case::from(variant).at(&config, u64::MAX).unwrap().forecast();
        let counted = (row.reduce.depth, row.reduce.ciphertext_products);
        assert_eq!((forecast.depth, forecast.ciphertext_products), counted, "{variant}");
    }
}

#[test]
fn a_baseline_that_would_not_fit_the_memory_is_refused() {
    let refusal = Case::baselines()[1].at(&sizes(1 << 20, 16), 1_000_000_000).err().unwrap();
    assert!(refusal.to_string().starts_with("davidson-cid would need about"), "{refusal}");
}

/// Claims that all of the sender's items are new.
struct Careless;

impl Contender for Careless {
    fn name() -> &'static str {
        "careless"
    }

    fn new(_: &Config) -> Result<Self, Error> {
        Ok(Self)
    }

    fn forecast(&self) -> Forecast {
        Forecast::default()
    }

    fn run(
        &self,
        _: &[Vec<u8>],
        y: &[Vec<u8>],
        _: &mut SecretRng,
        _: &mut Meter,
    ) -> Result<Set, Error> {
        Ok(y.to_vec())
    }
}

#[test]
fn a_wrong_union_is_no_measurement() {
    let refusal = Case::of::<Careless>().at(&sizes(4, 2), u64::MAX).unwrap().run().unwrap_err();
    assert!(refusal.to_string().contains("the union is wrong"), "{refusal}");
}
