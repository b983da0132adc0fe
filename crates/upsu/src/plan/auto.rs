//! The choice among the schedules, for [`Plan::auto`].

use rayon::prelude::*;

use super::{Plan, floor, refusal};
use crate::circuit::{registry, variants};
use crate::{Config, Error, Link, Schedule};

/// A plan may take so many times as long as the fastest, if it has fewer bytes.
const NEARLY_AS_FAST: f64 = 1.1;

/// The best plan under any of the schedules that are `admitted`.
pub(crate) fn choose(
    config: &Config,
    link: Link,
    memory_bytes: u64,
    admitted: fn(Schedule) -> bool,
) -> Result<Plan, Error> {
    let variants: Vec<_> = (variants().into_iter())
        .filter(|variant| variant.lhe == config.lhe && admitted(variant.schedule))
        .map(|variant| variant.configure(config))
        .collect();
    let fits = |plan: &&Plan| plan.memory.both <= memory_bytes;
    let time = |plan: &Plan| seconds(plan, link);

    // The likely winners have no floor. Their time rules out most others, which are slow to plan.
    let floors: Vec<_> = variants.iter().map(|variant| floor::seconds(variant, link)).collect();
    let plan_if = |is_wanted: &(dyn Fn(f64) -> bool + Sync)| -> Vec<_> {
        let wanted = variants.par_iter().zip(&floors).filter(|&(_, &floor)| is_wanted(floor));
        wanted.filter_map(|(variant, _)| planned(variant)).collect()
    };
    let mut plans = plan_if(&|floor| floor == 0.0);
    let limit = time_limit(plans.iter().filter(fits), time);
    plans.extend(plan_if(&|floor| floor > 0.0 && floor <= limit));

    if let Some(best) = best(plans.iter().filter(fits), time) {
        return Ok(best.clone());
    }
    match plans.iter().min_by_key(|plan| plan.memory.both) {
        Some(leanest) => Err(refusal::of_auto(&variants, leanest, memory_bytes)),
        // No schedule has a plan, and the default's refusal says why.
        None => Plan::within_memory(&variants[0], memory_bytes),
    }
}

fn planned(variant: &Config) -> Option<Plan> {
    Plan::search(variant, registry::kind(variant).ok()?).ok()?
}

/// Of the plans that are nearly as fast as the fastest, the one with the fewest bytes.
fn best<'a>(
    plans: impl Iterator<Item = &'a Plan> + Clone,
    time: impl Fn(&Plan) -> f64,
) -> Option<&'a Plan> {
    let limit = time_limit(plans.clone(), &time);
    plans.filter(|plan| time(plan) <= limit).min_by_key(|plan| plan.design.bytes().total())
}

/// The most that counts as nearly as fast.
fn time_limit<'a>(plans: impl Iterator<Item = &'a Plan>, time: impl Fn(&Plan) -> f64) -> f64 {
    NEARLY_AS_FAST * plans.map(time).fold(f64::INFINITY, f64::min)
}

/// The modelled time of both parties and the link.
fn seconds(plan: &Plan, link: Link) -> f64 {
    let traffic = link.seconds_in_rounds(plan.design.bytes().total(), Plan::ROUNDS_WITH_SETUP);
    plan.nominal_seconds().total() + traffic
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::LheKind;

    /// The logarithms of both bounds, and the bytes of an item. `UPSU_GRID=full` takes some minutes.
    fn grid() -> Vec<(u32, u32, usize)> {
        if std::env::var("UPSU_GRID").is_ok_and(|grid| grid == "full") {
            let sizes = (4..=24).step_by(2).flat_map(|n| (0..=16).step_by(2).map(move |m| (n, m)));
            return sizes.flat_map(|(n, m)| [8, 256].map(|bytes| (n, m, bytes))).collect();
        }
        vec![
            (2, 1, 16),
            (4, 0, 8),
            (4, 6, 256),
            (8, 2, 1),
            (12, 10, 16),
            (16, 4, 256),
            (20, 10, 16),
        ]
    }

    #[test]
    fn it_picks_what_an_exhaustive_search_would_as_no_plan_is_below_its_floor() {
        let links =
            ["1kbit", "100Mbit", "10Gbit", "100Mbit,40ms"].map(|link| link.parse().unwrap());
        grid().into_par_iter().for_each(|(log_n, log_m, max_item_bytes)| {
            let config = Config { max_item_bytes, ..Config::for_sizes(1 << log_n, 1 << log_m) };
            let on_bgv = variants().into_iter().filter(|variant| variant.lhe == LheKind::Bgv);
            let plans: Vec<_> =
                on_bgv.filter_map(|variant| planned(&variant.configure(&config))).collect();
            for link in links {
                for plan in &plans {
                    let (floor, own) = (floor::seconds(plan.config(), link), seconds(plan, link));
                    assert!(floor <= own, "{floor} s is no floor for {own} s: {:?}", plan.config());
                }
                let chosen =
                    choose(&config, link, u64::MAX, |_| true).ok().map(|plan| plan.to_json());
                assert_eq!(
                    chosen,
                    best(plans.iter(), |plan| seconds(plan, link)).map(Plan::to_json),
                    "{config:?} on {link}"
                );
            }
        });
    }

    #[test]
    fn fewer_bytes_win_just_if_the_times_are_within_a_tenth() {
        let config = Config { protocol: crate::Protocol::Two, ..Config::for_sizes(4096, 16) };
        let [larger, smaller] = [Schedule::Linear, Schedule::Reciprocal];
        let plans = [larger, smaller]
            .map(|schedule| planned(&Config { schedule, ..config.clone() }).unwrap());
        for (time_of_smaller, chosen) in [(0.5, smaller), (1.09, smaller), (1.11, larger)] {
            let time =
                |plan: &Plan| if plan.config().schedule == smaller { time_of_smaller } else { 1.0 };
            assert_eq!(best(plans.iter(), time).unwrap().config().schedule, chosen);
        }
    }
}
