//! From options to a [`Plan`](upsu::Plan), with errors that name the option at fault.

mod options;
mod pace;
mod planner;

use anyhow::anyhow;
pub(crate) use options::{Parameters, Sizes, statistical_security};
pub(crate) use pace::{Delivery, Pace};
pub(crate) use planner::{Planner, Planning};
use upsu::{Config, Error, Plan, Schedule, bgv};
use upsu_net::memory_limit;

use crate::Usage;
use crate::terminal::warn;

/// Tells standard error if no security is claimed.
pub(crate) fn warn_if_toy(config: &Config) {
    upsu_net::security_warning(config).into_iter().for_each(warn);
}

/// The planner's error, with the options that caused it or would mend it.
pub(crate) fn explain(error: Error, config: &Config) -> anyhow::Error {
    match &error {
        Error::Field { .. } => anyhow!("--field: {error}"),
        Error::NoSchedule { .. } => Usage(format!("--schedule: {error}")).into(),
        Error::StatisticalSecurity { .. } => anyhow!("--statistical-security: {error}"),
        Error::Bgv(bgv::Error::Unrated { .. } | bgv::Error::UnratedStatisticalSecurity(_)) => {
            Usage(format!("{error} (--security unrated)")).into()
        }
        Error::Unsupported(_)
            if config.group_len().is_some() && config.schedule != Schedule::Slots =>
        {
            Usage(format!("--batch: {error}")).into()
        }
        Error::Unsupported(_) => {
            Usage(format!("--protocol {} with --lhe {}: {error}", config.protocol, config.lhe))
                .into()
        }
        Error::TooLarge { protocol: own, instead, .. } if would_fit_in_slots(config) => {
            let fast = instead.map(|protocol| format!(" (--protocol {protocol} --schedule fast)"));
            anyhow!(
                "{error}{}; to keep Protocol {own}, use --schedule slots",
                fast.unwrap_or_default()
            )
        }
        Error::TooLarge { instead: Some(protocol), .. } => {
            anyhow!("{error} (--protocol {protocol} --schedule fast)")
        }
        Error::TooLarge { .. } if config.field.is_some() => anyhow!(
            "{error} (see --receiver-bound, --sender-bound and --max-item-bytes, or leave out --field)"
        ),
        Error::TooLarge { .. } => {
            anyhow!("{error} (see --receiver-bound, --sender-bound and --max-item-bytes)")
        }
        _ => error.into(),
    }
}

/// Whether the configuration is for the paper's schedule, and its slots schedule has a plan.
fn would_fit_in_slots(config: &Config) -> bool {
    let mut in_slots = config.clone();
    in_slots.schedule = Schedule::Slots;
    let is_papers = config.schedule == Schedule::Paper
        || (config.protocol, config.schedule) == (upsu::Protocol::Three, Schedule::Fast);
    is_papers && Plan::within_memory(&in_slots, memory_limit()).is_ok()
}
