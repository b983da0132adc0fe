//! The time of whole unions, and of each step. Every sample is one union, checked item by item.

use std::time::Duration;

use criterion::measurement::WallTime;
use criterion::{BenchmarkId, Criterion};
use upsu::measure::{Meter, PartyStep, Trial};

use crate::{Group, Point, SECONDS_FOR_A_UNION, samples};

/// The unions that a point has run. The group of each step reads the same ones.
struct Unions<'a> {
    point: &'a Point,
    trial: &'a Trial,
    meters: Vec<Meter>,
}

impl Unions<'_> {
    fn get(&mut self, index: usize) -> &Meter {
        while self.meters.len() <= index {
            let meter = self.trial.run();
            self.meters.push(meter.unwrap_or_else(|error| panic!("{}: {error}", self.point.case)));
        }
        &self.meters[index]
    }
}

pub(crate) fn run(groups: &[Group]) {
    let limit = std::env::var("UPSU_BENCH_SECONDS").map_or(SECONDS_FOR_A_UNION, |seconds| {
        seconds.parse().expect("UPSU_BENCH_SECONDS must be a number")
    });
    let mut criterion = samples::criterion(WallTime);
    for Group { name, points } in groups {
        let trials = points.iter().filter_map(|point| Some((point, point.trial()?)));
        let quick = trials.filter(|(_, trial)| trial.forecast().seconds <= limit);
        let mut unions: Vec<_> =
            quick.map(|(point, trial)| Unions { point, trial, meters: Vec::new() }).collect();

        time(&mut criterion, format!("time/{name}"), &mut unions, None);
        for &step in PartyStep::ALL {
            time(&mut criterion, format!("{step}/{name}"), &mut unions, Some(step));
        }
    }
    criterion.final_summary();
}

/// One group: of a step, or of all steps together.
fn time(criterion: &mut Criterion, name: String, all: &mut [Unions<'_>], step: Option<PartyStep>) {
    let seconds =
        |meter: &Meter| step.map_or(meter.seconds().total(), |step| meter.seconds_of(step));
    let mut group = samples::group(criterion, name);
    for unions in all {
        if step.is_some_and(|step| !unions.trial.steps().contains(&step)) {
            continue;
        }
        let id = BenchmarkId::new(unions.point.case.to_string(), unions.point.size);
        // The first request is criterion's warming up, and shares its union with the first sample.
        let mut requests = 0usize;
        group.bench_function(id, |b| {
            let seconds = seconds(unions.get(requests.saturating_sub(1)));
            requests += 1;
            b.iter_custom(|iterations| Duration::from_secs_f64(seconds * iterations as f64));
        });
    }
    group.finish();
}
