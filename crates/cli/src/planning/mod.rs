//! From options to a [`Plan`](upsu::Plan), with errors that name the option at fault.

mod options;
mod pace;
mod planner;

use anyhow::{anyhow, bail};
pub(crate) use options::{Choices, Parameters, Sizes};
pub(crate) use pace::Pace;
pub(crate) use planner::{Planner, Planning};
use upsu::{Config, Error, Schedule, Security};

use crate::{Usage, output};

/// Tells standard error if no security is claimed.
pub(crate) fn warn_if_toy(security: Security) {
    if security == Security::Toy {
        output::tell("warning: --security toy protects nothing; use it for experiments only");
    } else if security == Security::Unrated {
        output::tell("warning: --security unrated makes no claim; use it for experiments only");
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
pub(crate) fn check_security(
    peer: &str,
    announced: Security,
    least: Security,
) -> anyhow::Result<()> {
    let fault = match announced {
        _ if announced == least => return Ok(()),
        Security::Toy => "protects nothing".to_owned(),
        _ if announced.bits() == 0 => "makes no claim".to_owned(),
        _ if announced.bits() < least.bits() => format!("is below the {least} that is asked for"),
        _ => return Ok(()),
    };
    bail!(
        "the {peer} uses --security {announced}, which {fault}; give --security {announced} to \
         accept that"
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sender_takes_its_own_level_and_the_rated_ones_above() {
        let levels = ["toy", "unrated", "128", "192", "256"];
        let taken = |least: &str| {
            let check = |level: &str| check_security("", level.parse()?, least.parse()?);
            levels.into_iter().filter(|level| check(level).is_ok()).collect::<Vec<_>>().join(" ")
        };
        assert_eq!(
            levels.map(taken),
            ["toy 128 192 256", "unrated 128 192 256", "128 192 256", "192 256", "256"]
        );
    }
}
