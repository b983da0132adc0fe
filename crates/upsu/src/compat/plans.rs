//! What the releases put into their plans for no reason that still holds.

use serde_json::Value;

use super::first_release_has_schedule;
use crate::layout::Layout;
use crate::{Config, Protocol, Schedule};

/// What stands for the circuit's `sizes` in the digest of a plan, if the first release has fixed that:
/// the radices of its tables of powers, as 64-bit words. The paper's circuits have none.
pub(crate) fn circuit_in_digest(config: &Config, sizes: &Value) -> Option<Vec<u8>> {
    let radices_of = |table| sizes[table]["radices"].as_array().into_iter().flatten();
    let radices = ["babies", "giants", "titans"].into_iter().flat_map(radices_of);
    let words = radices.filter_map(Value::as_u64).flat_map(u64::to_le_bytes);
    first_release_has_schedule(config.schedule).then(|| words.collect())
}

/// The FHE's primes get roots of unity for transforms of this length, even if none is so long.
pub(crate) fn least_transform_of_reduce(config: &Config) -> usize {
    match (config.protocol, config.effective_schedule()) {
        (Protocol::Two | Protocol::Three, Schedule::Paper) => {
            4 * config.sender_bound.max(config.receiver_bound)
        }
        _ => 0,
    }
}

/// The same for the LHE's primes, where L.MEv has a ciphertext for each coefficient.
pub(crate) fn least_transform_of_map(layout: Layout) -> usize {
    match layout {
        Layout::Slots(layout) if layout.evaluates && layout.width == 1 => 4 * layout.len,
        _ => 0,
    }
}

/// The most bits of a characteristic under which replies are compact. BGV can round for 49 in every
/// ring, but the releases stop at 43, and a larger field could displace a plan of theirs.
pub(crate) fn compact_bits(config: &Config) -> u32 {
    if config.statistical_security > Config::DEFAULT_STATISTICAL_SECURITY { 49 } else { 43 }
}
