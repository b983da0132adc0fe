//! What to tell someone whose sizes do not fit.

use super::memory::Memory;
use super::{Plan, search};
use crate::circuit::{CircuitKind, registry};
use crate::compat::names::FITS_IN_SLOTS;
use crate::{Config, Error, MemoryShortage, Protocol, Schedule};

/// The receiver's bound and the sender's.
type Bounds = (usize, usize);

/// The error for one circuit. Its plan `needs` more than the `limit` of memory, or it has none.
pub(super) fn of_circuit(
    config: &Config,
    kind: CircuitKind,
    needs: Option<u64>,
    limit: u64,
) -> Error {
    let bounds = (config.receiver_bound, config.sender_bound);
    if needs.is_none()
        && let Some(most) = most_statistical_security(config, kind)
    {
        let (circuit, wanted) = (kind.name(), config.statistical_security);
        return Error::StatisticalSecurity { circuit, bounds, wanted, most };
    }
    let mut reason = match needs {
        Some(needed) => MemoryShortage { needed, allowed: limit }.to_string(),
        None => "no ring is large enough".into(),
    };
    let other_fits = |protocol, schedule| {
        let other = Config { protocol, schedule, batch: None, ..config.clone() };
        let with_ending = |circuit| CircuitKind { ending: kind.ending, ..circuit };
        other != *config
            && registry::kind(&other).is_ok_and(|circuit| fits(&other, with_ending(circuit), limit))
    };
    if config.effective_schedule() == Schedule::Paper
        && other_fits(config.protocol, Schedule::Slots)
    {
        reason.push_str(FITS_IN_SLOTS);
    }
    let largest = largest_bounds(bounds, |smaller| fits(&resized(config, smaller), kind, limit));
    let instead =
        [Protocol::One, Protocol::Two].into_iter().find(|&p| other_fits(p, Schedule::Fast));
    Error::TooLarge { protocol: config.protocol, bounds, reason, largest, instead }
}

/// The error of [`Plan::auto`], when none of the `variants` fits the `limit` of memory. `leanest` is
/// the plan that comes nearest.
pub(super) fn of_auto(variants: &[Config], leanest: &Plan, limit: u64) -> Error {
    let config = leanest.config();
    let shortage = MemoryShortage { needed: leanest.memory.both, allowed: limit };
    let reason = format!("by its {} schedule, the leanest of all, {shortage}", config.schedule);
    let some_variant_fits = |smaller| {
        // The leanest is the likeliest to fit, so it goes first.
        [config].into_iter().chain(variants).any(|variant| {
            registry::kind(variant).is_ok_and(|kind| fits(&resized(variant, smaller), kind, limit))
        })
    };
    let bounds = (config.receiver_bound, config.sender_bound);
    let largest = largest_bounds(bounds, some_variant_fits);
    Error::TooLarge { protocol: config.protocol, bounds, reason, largest, instead: None }
}

/// The most bits below those of `config`, and no fewer than the default, at which the circuit has a plan.
fn most_statistical_security(config: &Config, kind: CircuitKind) -> Option<u32> {
    let has_plan = |&statistical_security: &u32| {
        fits(&Config { statistical_security, ..config.clone() }, kind, u64::MAX)
    };
    let lower = Vec::from_iter(Config::DEFAULT_STATISTICAL_SECURITY..config.statistical_security);
    // Above the default the fields may be larger, so only from there on are more bits always harder.
    let (&default, above) = lower.split_first()?;
    above[..above.partition_point(has_plan)].last().copied().or(Some(default).filter(has_plan))
}

fn resized(config: &Config, (receiver_bound, sender_bound): Bounds) -> Config {
    Config { receiver_bound, sender_bound, ..config.clone() }
}

fn fits(config: &Config, kind: CircuitKind, limit: u64) -> bool {
    let Ok(Some(design)) = search::best(config, kind) else { return false };
    Memory::of(&design).is_ok_and(|memory| memory.both <= limit)
}

/// The bounds that fit after the fewest halvings of `n` and `m` together. Of several, it is the one
/// with the largest `n`, as a sender can send its set in parts.
///
/// If long items are the cause, (2^20, 4096) may thus become (2^20, 1024), where halving the larger
/// bound first would end at (1024, 1024).
fn largest_bounds((n, m): Bounds, fits: impl Fn(Bounds) -> bool) -> Option<Bounds> {
    let (mut best, mut best_halvings) = (None, u32::MAX);
    for m_halvings in 0..=m.ilog2() {
        // Only these would match the best so far. The last is the smallest, and settles most cases.
        let as_good = |&count: &u32| count + m_halvings <= best_halvings;
        let n_halvings: Vec<_> = (0..=n.ilog2()).filter(as_good).collect();
        let halved = |n_halvings: u32| (n >> n_halvings, m >> m_halvings);
        if let Some((&smallest, larger)) = n_halvings.split_last()
            && fits(halved(smallest))
        {
            let fewest = n_halvings[larger.partition_point(|&count| !fits(halved(count)))];
            (best, best_halvings) = (Some(halved(fewest)), fewest + m_halvings);
        }
    }
    best
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_largest_bounds_are_those_of_an_exhaustive_search() {
        let (n, m) = (1000, 64);
        for (cost_of_m, limit) in (0..12).flat_map(|i| (0..40).map(move |j| (1 << i, j * j * j))) {
            let fits = |(n, m): Bounds| n + cost_of_m * m <= limit;
            let grid = (0..10).flat_map(|i| (0..7).map(move |j| (i + j, (n >> i, m >> j))));
            let expected = grid.filter(|&(_, bounds)| fits(bounds)).min_by_key(|&(sum, _)| sum);
            assert_eq!(largest_bounds((n, m), fits), expected.map(|(_, bounds)| bounds));
        }
    }
}
