//! Depth, products and bytes as criterion's measurements, so that `--baseline` shows what an edit did to each.

use criterion::measurement::{Measurement, ValueFormatter};
use criterion::{BenchmarkId, Throughput};
use upsu::measure::Forecast;

use crate::{Group, samples};

/// Criterion divides by the spread of its samples. So each sample is this share larger than the one before,
/// which no printed digit shows.
const JITTER: f64 = 1e-9;

/// Something that is counted.
#[derive(Clone, Copy)]
struct Count {
    name: &'static str,
    unit: &'static str,
    of: fn(Forecast) -> f64,
}

const COUNTS: [Count; 3] = [
    Count { name: "depth", unit: "deep", of: |forecast| forecast.depth as f64 },
    Count {
        name: "products",
        unit: "products",
        of: |forecast| forecast.ciphertext_products as f64,
    },
    Count { name: "bytes", unit: "kB", of: |forecast| forecast.bytes as f64 / 1e3 },
];

pub(crate) fn run(groups: &[Group]) {
    for count in COUNTS {
        let mut criterion = samples::criterion(count);
        for Group { name, points } in groups {
            let mut group = samples::group(&mut criterion, format!("{}/{name}", count.name));
            for point in points {
                // Criterion refuses a measurement of zero.
                let counted = point.trial().map(|trial| (count.of)(trial.forecast()));
                let Some(mut value) = counted.filter(|&value| value > 0.0) else { continue };
                group.bench_function(BenchmarkId::new(point.case.to_string(), point.size), |b| {
                    value *= 1.0 + JITTER;
                    b.iter_custom(|iterations| value * iterations as f64);
                });
            }
            group.finish();
        }
    }
}

/// The values come through `iter_custom`, so there is nothing to start or to end.
impl Measurement for Count {
    type Intermediate = ();
    type Value = f64;

    fn start(&self) {}

    fn end(&self, (): ()) -> f64 {
        0.0
    }

    fn add(&self, a: &f64, b: &f64) -> f64 {
        a + b
    }

    fn zero(&self) -> f64 {
        0.0
    }

    fn to_f64(&self, value: &f64) -> f64 {
        *value
    }

    fn formatter(&self) -> &dyn ValueFormatter {
        self
    }
}

/// Values are shown as they are.
impl ValueFormatter for Count {
    fn scale_values(&self, _: f64, _: &mut [f64]) -> &'static str {
        self.unit
    }

    fn scale_throughputs(&self, _: f64, _: &Throughput, _: &mut [f64]) -> &'static str {
        self.unit
    }

    fn scale_for_machines(&self, _: &mut [f64]) -> &'static str {
        self.unit
    }
}
