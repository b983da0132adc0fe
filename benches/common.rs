//! What the suites share.
//!
//! Inputs live in a `LazyCell` that only a running case forces, so a filter pays for no other case.

use std::time::Duration;

use criterion::Criterion;

/// Runs the groups with short measurements, which options on the command line override.
pub(crate) fn run(groups: &[fn(&mut Criterion)]) {
    let mut criterion = Criterion::default()
        .sample_size(10)
        .warm_up_time(Duration::from_millis(200))
        .measurement_time(Duration::from_millis(800))
        .configure_from_args();
    groups.iter().for_each(|group| group(&mut criterion));
    criterion.final_summary();
}
