//! From options to a [`Plan`](upsu::Plan), with errors that name the option at fault.

mod options;
mod pace;
mod planner;

use anyhow::{anyhow, bail};
pub(crate) use options::{Choices, Parameters, Sizes};
pub(crate) use pace::{Delivery, Pace};
pub(crate) use planner::{Planner, Planning};
use upsu::{Config, Distributions, Error, Schedule, Security};

use crate::{Usage, output};

/// Tells standard error if no security is claimed.
pub(crate) fn warn_if_toy(config: &Config) {
    let fault = match config.security {
        Security::Toy => "protects nothing",
        Security::Unrated => "makes no claim",
        _ => return,
    };
    let (level, distributions) = (config.security, distributions_of(config));
    output::tell(format_args!(
        "warning: --security {level} {fault}; use it for experiments only{distributions}"
    ));
}

/// Without a rating nothing bounds BGV's distributions, so whoever accepts them must see them.
fn distributions_of(config: &Config) -> String {
    let Distributions { secret, error, .. } = config.distributions;
    if config.security == Security::Unrated || config.distributions != Distributions::default() {
        format!(" (BGV's secret is {secret}, and its error {error})")
    } else {
        String::new()
    }
}

/// The planner's error, with the options that caused it or would mend it.
pub(crate) fn explain(error: Error, config: &Config) -> anyhow::Error {
    match &error {
        Error::Field { .. } => anyhow!("--field: {error}"),
        Error::NoSchedule { .. } => Usage(format!("--schedule: {error}")).into(),
        Error::Bgv(upsu::bgv::Error::Unrated { .. }) => {
            Usage(format!("{error} (--security unrated)")).into()
        }
        Error::Unsupported(_) if config.batch.is_some() && config.schedule != Schedule::Slots => {
            Usage(format!("--batch: {error}")).into()
        }
        Error::Unsupported(_) => {
            Usage(format!("--protocol {} with --lhe {}: {error}", config.protocol, config.lhe))
                .into()
        }
        Error::TooLarge { protocol: own, instead, .. } if error.fits_in_slots() => {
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

/// Whether the level that a `peer` or a plan comes with is at least ours. The levels that claim no bits
/// have no order, so each must be asked for by its name.
pub(crate) fn check_security(peer: &str, config: &Config, least: Security) -> anyhow::Result<()> {
    let announced = config.security;
    let fault = match announced {
        _ if announced == least => return Ok(()),
        Security::Toy => "protects nothing".to_owned(),
        _ if announced.bits() == 0 => "makes no claim".to_owned(),
        _ if announced.bits() < least.bits() => format!("is below the {least} that is asked for"),
        _ => return Ok(()),
    };
    bail!(
        "the {peer} uses --security {announced}, which {fault}; give --security {announced} to \
         accept that{}",
        distributions_of(config)
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sender_takes_its_own_level_and_the_rated_ones_above() {
        let levels = ["toy", "unrated", "128", "192", "256"];
        let taken = |least: &str| {
            let check = |level: &str| {
                let mut config = Config::for_sizes(1, 1);
                config.security = level.parse()?;
                check_security("", &config, least.parse()?)
            };
            levels.into_iter().filter(|level| check(level).is_ok()).collect::<Vec<_>>().join(" ")
        };
        assert_eq!(
            levels.map(taken),
            ["toy 128 192 256", "unrated 128 192 256", "128 192 256", "192 256", "256"]
        );
    }
}
