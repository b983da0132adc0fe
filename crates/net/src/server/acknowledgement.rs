//! The server's answer to Map, which must tell the sender nothing about what Map decrypted to.
//!
//! Only a new item is opened. So any sign of what the server met there, or of how long it took,
//! tells a sender that damaged one item on purpose whether the server had it. A server without a store
//! therefore holds its acknowledgement back. One with a store acknowledges first, and then keeps quiet.

use std::thread;
use std::time::{Duration, Instant};

use upsu::Plan;

use crate::channel::Channel;
use upsu_sets::wording::counted;

/// A magic and a version. It is the same whatever the sender's items were.
pub(crate) const ACKNOWLEDGEMENT: &[u8] = b"UACK\x01";

/// The time allowed for any union, in microseconds.
const BASE_MICROS: u64 = 100_000;
/// For writing one item of the set.
const MICROS_TO_SAVE: u64 = 1;
/// For opening, respelling and writing one item of the sender's, unless items may be long.
const MICROS_TO_OPEN: u64 = 100;
/// The pace of the same for long items.
const BYTES_PER_MICRO: u64 = 10;
/// Union gets so many times its estimate, which may be short by half.
const UNION_MARGIN: u32 = 3;

/// Runs `work`, which must be all that depends on what Map decrypts to, logging included.
///
/// Its time grows with the number of new items. So this returns after the plan's [`hold_time`] or, if
/// the work has passed that, after the next double of it. So does a `work` that fails.
pub(crate) fn hold<T>(channel: &mut Channel, plan: &Plan, work: impl FnOnce() -> T) -> T {
    channel.while_working(|| at_fixed_time(hold_time(plan), work))
}

/// Runs `work`, and returns when it is `due`, or at the next double of that.
pub(crate) fn at_fixed_time<T>(due: Duration, work: impl FnOnce() -> T) -> T {
    let start = Instant::now();
    let outcome = work();
    thread::sleep(pause(due, start.elapsed()));
    outcome
}

/// How long after Map a server's acknowledgement is due. It depends on the plan and the machine alone.
pub fn hold_time(plan: &Plan) -> Duration {
    time_for_union(plan)
        + Duration::from_micros(plan.config().receiver_bound as u64 * MICROS_TO_SAVE)
}

/// How long a guarded server answers nobody after an acknowledgement. In place of writing its set, it multiplies
/// `P_R` by the new roots, which takes a fraction of a whole Prepare.
pub(crate) fn quiet_time(plan: &Plan) -> Duration {
    time_for_union(plan) + Duration::from_secs_f64(plan.expected_seconds().prepare)
}

/// The time for Union and for keeping its items, with a margin.
fn time_for_union(plan: &Plan) -> Duration {
    let config = plan.config();
    let longest = config.max_payload_bytes.unwrap_or(config.max_item_bytes);
    let to_open = MICROS_TO_OPEN.max(longest as u64 / BYTES_PER_MICRO);
    let union = Duration::from_secs_f64(plan.expected_seconds().union);
    Duration::from_micros(BASE_MICROS + config.sender_bound as u64 * to_open) + UNION_MARGIN * union
}

/// What is left after `spent` until `due`, or until the next double of that.
fn pause(mut due: Duration, spent: Duration) -> Duration {
    while due < spent {
        due *= 2;
    }
    due - spent
}

/// One line for the operator on what had to be dropped, however much that was.
pub(crate) fn describe_faults(faults: &[upsu::Error]) -> Option<String> {
    let (first, faults) = (faults.first()?, counted(faults.len() as u64, "fault"));
    Some(format!(
        "dropped what did not open, for {faults} ({first}). The sender may be probing for items: \
         do not tell it"
    ))
}

#[cfg(test)]
mod tests {
    use upsu::{Config, Protocol, Schedule};

    use super::*;

    #[test]
    fn the_acknowledgement_is_due_at_fixed_times() {
        let first = Duration::from_millis(771);
        let due = |millis| {
            let spent = Duration::from_millis(millis);
            spent + pause(first, spent)
        };
        assert_eq!([due(0), due(1), due(771)], [first; 3]);
        assert_eq!([due(772), due(1542), due(1543)], [2, 2, 4].map(|times| first * times));
    }

    #[test]
    fn the_hold_covers_saving_opening_and_three_times_union() {
        for (max_item_bytes, micros) in [(256, 771_744), (10_000, 4_458_144)] {
            let mut config = Config::for_sizes(1 << 18, 4096);
            (config.protocol, config.schedule) = (Protocol::Two, Schedule::Linear);
            config.max_item_bytes = max_item_bytes;
            let plan = Plan::new(&config).unwrap();
            let union = Duration::from_secs_f64(plan.expected_seconds().union);
            assert!(!union.is_zero());
            let expected = Duration::from_micros(micros) + 3 * union;
            assert_eq!(hold_time(&plan), expected, "the hold must cover Union's time");
        }
    }
}
