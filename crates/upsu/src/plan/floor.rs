//! Times below which a schedule has no plan, so that [`Plan::auto`] need not search where it cannot win.
//!
//! A floor follows the way in which the schedule's costs grow. Its constants are not derived: they lie
//! below all plans of a grid of sizes, to which the test in `auto.rs` holds them. So lower them if you
//! make a schedule much cheaper. One that is too high can cost `auto` its best choice, and nothing else.

use upsu_ntt::Backend;

use super::{Plan, estimate};
use crate::{Config, LheKind, Link, Protocol, Schedule};

/// Every plan that has a floor sends at least this.
const MEGABYTE: f64 = 1e6;

/// The least modelled time of both parties and the link, or 0 if there is no floor.
pub(super) fn seconds(config: &Config, link: Link) -> f64 {
    let (n, m) = (config.receiver_bound as f64, config.sender_bound as f64);
    // The passes of a transform over one residue that the work comes to, and the bytes.
    let (passes, bytes) = match (config.protocol, config.effective_schedule()) {
        _ if !is_usual(config) => return 0.0,
        // The tables of powers, and a product of each coefficient with each point.
        (Protocol::One, Schedule::Fast) => (350_000.0 * n.cbrt().powi(2) + n * m / 2.0, MEGABYTE),
        // Map has a product by a plaintext for each point, and Reduce a pass over `P_R` for each batch.
        (Protocol::Two, Schedule::Fast) => {
            (1.2e6 * m + n * (150.0 + 0.6 * m), MEGABYTE.max(45_000.0 * n.cbrt()))
        }
        (Protocol::One, Schedule::Paper) => (130_000.0 * n, MEGABYTE),
        // A ciphertext for each coefficient.
        (_, Schedule::Paper) => (4e6 * (n + m), MEGABYTE),
        // A slot for each coefficient and group of points.
        (_, Schedule::Slots) => (40.0 * n * (m + 16.0), 4.0 * MEGABYTE),
        _ => return 0.0,
    };
    let work =
        Backend::selected().map_or(0.0, |backend| estimate::least(config, backend, passes, bytes));
    work + link.seconds_in_rounds(bytes as u64, Plan::ROUNDS_WITH_SETUP)
}

/// Whether the floors hold. Tiny sets or items, weaker security and the other options can be cheaper.
fn is_usual(config: &Config) -> bool {
    config.receiver_bound >= 16
        && config.max_item_bytes >= 8
        && config.security.bits() >= 128
        && config.lhe == LheKind::Bgv
        && config.field.is_none()
        && config.group_len().is_none()
}
