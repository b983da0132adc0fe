//! The server's answer to Map, which must tell the sender nothing about what Map decrypted to.
//!
//! Only a new item is opened. So any sign of what the server met there, or of how long it took,
//! tells a sender that damaged one item on purpose whether the server had it.

use std::thread;
use std::time::{Duration, Instant};

use upsu::{Config, Plan, Salvage};

use crate::channel::Channel;
use crate::sets::report::counted;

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

/// Runs `work`, which must be all that depends on what Map decrypts to, logging included. It
/// returns at one of the [fixed times](pause), and so does a `work` that fails.
pub(crate) fn hold<T>(channel: &mut Channel, plan: &Plan, work: impl FnOnce() -> T) -> T {
    let union = Duration::from_secs_f64(plan.expected_seconds().union);
    let start = Instant::now();
    channel.while_working(|| {
        let outcome = work();
        thread::sleep(pause(plan.config(), union, start.elapsed()));
        outcome
    })
}

/// How long to hold back the answer, if the work has taken `spent`, and Union is expected to take
/// `union`.
///
/// That time grows with the number of new items. So it is stretched to one that depends on the
/// plan and the machine alone or, if it has passed that, to the next double of it.
fn pause(config: &Config, union: Duration, spent: Duration) -> Duration {
    let to_open = MICROS_TO_OPEN.max(config.max_item_bytes as u64 / BYTES_PER_MICRO);
    let (n, m) = (config.receiver_bound as u64, config.sender_bound as u64);
    let mut due = Duration::from_micros(BASE_MICROS + n * MICROS_TO_SAVE + m * to_open);
    due += UNION_MARGIN * union;
    while due < spent {
        due *= 2;
    }
    due - spent
}

/// One line for the operator on what had to be dropped, however much that was.
pub(crate) fn describe_faults(salvage: &Salvage) -> Option<String> {
    let (first, faults) = (salvage.faults.first()?, counted(salvage.faults.len() as u64, "fault"));
    Some(format!(
        "dropped what did not open, for {faults} ({first}). The sender may be probing for items: \
         do not tell it"
    ))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_acknowledgement_is_due_at_fixed_times() {
        let mut config = Config::for_sizes(1 << 18, 4096);
        let due = |millis| {
            let spent = Duration::from_millis(millis);
            spent + pause(&config, Duration::ZERO, spent)
        };
        assert_eq!(due(0), Duration::from_micros(771_744));
        assert_eq!([due(1), due(771)], [due(0); 2]);
        assert_eq!([due(772), due(1543), due(1544)], [2, 2, 4].map(|times| due(0) * times));

        config.max_item_bytes = 10_000;
        assert_eq!(
            pause(&config, Duration::ZERO, Duration::ZERO),
            Duration::from_micros(4_458_144)
        );
        let union = Duration::from_secs(1);
        assert_eq!(pause(&config, union, Duration::ZERO), Duration::from_micros(7_458_144));
    }
}
