//! What to tell someone whose sizes do not fit.

use crate::circuit::{CircuitKind, builtin};
use crate::error::FITS_IN_SLOTS;
use crate::{Config, Error, Protocol, Schedule};

/// The error for a plan that `needs` more than the `limit` of memory, or fits no ring. `memory` plans
/// another configuration, and gives its need.
pub(super) fn too_large(
    config: &Config,
    kind: CircuitKind,
    needs: Option<u64>,
    limit: u64,
    memory: impl Fn(&Config, CircuitKind) -> Option<u64>,
) -> Error {
    let mut reason = needs.map_or("no ring is large enough".into(), |needs| {
        let [needs, limit] = [needs, limit].map(|bytes| bytes as f64 / 1e9);
        format!("it needs about {needs:.1} GB of memory and may use {limit:.1} GB")
    });
    let fits = |config: &Config, kind| memory(config, kind).is_some_and(|needs| needs <= limit);
    let other_fits = |protocol, schedule| {
        let other = Config { protocol, schedule, batch: None, ..config.clone() };
        other != *config && builtin::kind(&other).is_ok_and(|kind| fits(&other, kind))
    };
    if config.effective_schedule() == Schedule::Paper
        && other_fits(config.protocol, Schedule::Slots)
    {
        reason.push_str(FITS_IN_SLOTS);
    }

    // Halve the receiver's bound, and the sender's once it is the larger.
    let bounds = (config.receiver_bound, config.sender_bound);
    let halved = |&(n, m): &(usize, usize)| {
        (n.max(m) > 1).then_some(if n > m { (n / 2, m) } else { (n, m / 2) })
    };
    let smaller: Vec<_> = std::iter::successors(halved(&bounds), halved).collect();
    let too_large = |&(receiver_bound, sender_bound): &_| {
        !fits(&Config { receiver_bound, sender_bound, ..config.clone() }, kind)
    };
    let largest = smaller.get(smaller.partition_point(too_large)).copied();
    let instead =
        [Protocol::One, Protocol::Two].into_iter().find(|&p| other_fits(p, Schedule::Fast));
    Error::TooLarge { protocol: config.protocol, bounds, reason, largest, instead }
}
