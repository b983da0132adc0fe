//! Hands criterion values that were found outside its own loop.
//!
//! Criterion asks for the total of many iterations, ten times over. A count needs no iterations, and one union
//! gives the times of all its steps. So each request is answered with one value, times the iterations.

use std::time::Duration;

use criterion::measurement::Measurement;
use criterion::{AxisScale, BenchmarkGroup, Criterion, PlotConfiguration, SamplingMode};

/// The fewest that criterion takes.
pub(crate) const SAMPLES: usize = 10;

/// The first of criterion's options on the command line that goes by the time of its own loop.
pub(crate) fn refused_option() -> Option<&'static str> {
    let is_given = |option: &&str| std::env::args().any(|word| word.starts_with(option));
    ["--warm-up-time", "--measurement-time", "--profile-time", "--quick"].into_iter().find(is_given)
}

/// Criterion for this measurement. As no request takes any time, it needs next to none to warm up.
pub(crate) fn criterion<M: Measurement>(measurement: M) -> Criterion<M> {
    Criterion::default()
        .with_measurement(measurement)
        .sample_size(SAMPLES)
        .nresamples(2000)
        .warm_up_time(Duration::from_nanos(1))
        .measurement_time(Duration::from_millis(10))
        .configure_from_args()
}

/// A group whose plots have logarithmic axes.
pub(crate) fn group<M: Measurement>(
    criterion: &mut Criterion<M>,
    name: String,
) -> BenchmarkGroup<'_, M> {
    let mut group = criterion.benchmark_group(name);
    group.sampling_mode(SamplingMode::Flat);
    group.plot_config(PlotConfiguration::default().summary_scale(AxisScale::Logarithmic));
    group
}
