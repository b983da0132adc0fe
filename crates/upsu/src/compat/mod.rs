//! All that exists only so that earlier releases, and programs written for them, keep working.
//!
//! The first release's parties agree on a [`Config`] and each plan for themselves. So under its options
//! our planner must come to the same plan, with the same digest, for ever. Later releases send the
//! whole plan. The rest of the code asks this module, and sees only a plain choice.
//!
//! | File | Keeps |
//! |---|---|
//! | `score.rs` | The ranking of designs, which decides the plans |
//! | `plans.rs` | The digests, the fields and the primes of those plans |
//! | `config.rs` | Version 1 of a configuration's encoding |
//! | `mark.rs` | Masks that the first release's senders can decrypt |
//! | `circuit.rs`, `names.rs` | What is deprecated |

#[allow(deprecated)]
pub(crate) mod circuit;
pub(crate) mod config;
pub(crate) mod mark;
pub(crate) mod names;
pub(crate) mod plans;
pub(crate) mod score;

use crate::{Config, Error, Link, Plan, Schedule, Security, plan};

/// Whether a party of every release makes this very plan from its configuration alone. If not, the
/// other party needs the plan [as JSON](Plan::to_json).
pub fn follows_from_config(plan: &Plan) -> bool {
    let search_finds_it =
        || Plan::new(plan.config()).is_ok_and(|found| found.to_json() == plan.to_json());
    first_release_has_options(plan.config()) && (plan.is_from_search() || search_finds_it())
}

/// [`Plan::auto`] among the schedules that the senders of the second release can run.
pub fn auto(config: &Config, link: Link, memory_bytes: u64) -> Result<Plan, Error> {
    plan::auto::choose(config, link, memory_bytes, second_release_has_schedule)
}

/// What to tell a server's operator, if the senders of some release cannot use the plan.
pub fn who_is_left_out(plan: &Plan) -> Option<&'static str> {
    let notice = match second_release_has_schedule(plan.config().schedule) {
        true => "Senders of the first release cannot take part with these parameters",
        false => "Senders of the first two releases cannot take part with these parameters",
    };
    (!follows_from_config(plan)).then_some(notice)
}

/// A key that sorts each release's rows of a comparison before those of later ones, where its programs
/// expect them.
pub(crate) fn place_in_lists(schedule: Schedule) -> u8 {
    1 + u8::from(!first_release_has_schedule(schedule))
        + u8::from(!second_release_has_schedule(schedule))
}

fn first_release_has_schedule(schedule: Schedule) -> bool {
    matches!(schedule, Schedule::Fast | Schedule::Paper)
}

fn second_release_has_schedule(schedule: Schedule) -> bool {
    use Schedule::{Custom, Linear, Slots};
    first_release_has_schedule(schedule) || matches!(schedule, Linear | Slots | Custom)
}

fn first_release_has_options(config: &Config) -> bool {
    first_release_has_schedule(config.schedule)
        && matches!(config.security, Security::Bits128 | Security::Toy)
        && !config.full_masks
        && config.group_len().is_none()
        && config.distributions.are_default()
        && config.max_payload_bytes.is_none()
        && !config.guarded
        && config.statistical_security == Config::DEFAULT_STATISTICAL_SECURITY
}
