//! From options to a [`Plan`], with errors that name the option at fault.

use anyhow::{anyhow, ensure};
use upsu::{Config, Error, FieldSize, LheKind, Plan, Protocol, Schedule, Security};

use crate::{Usage, memory, output, sets, size};

const HEADING: &str = "Parameters";

/// Which protocol runs, and how.
#[derive(Clone, Copy, clap::Args)]
#[command(about = None, long_about = None)]
pub(crate) struct Choices {
    /// 1: F.BSMEv; 2: mod_F with L.MEv; 3: F.MEv
    #[arg(help_heading = HEADING, long, value_name = "1|2|3", default_value = "1")]
    pub(crate) protocol: Protocol,

    /// The tuned circuit, or the paper's
    #[arg(help_heading = HEADING, long, value_name = "fast|paper", default_value = "fast")]
    pub(crate) schedule: Schedule,

    /// The linearly homomorphic scheme
    #[arg(help_heading = HEADING, long, value_name = "bgv|paillier", default_value = "bgv")]
    pub(crate) lhe: LheKind,
}

impl Choices {
    /// `config` with these choices.
    pub(crate) fn apply(self, mut config: Config) -> Config {
        (config.protocol, config.schedule, config.lhe) = (self.protocol, self.schedule, self.lhe);
        config
    }
}

/// The public parameters that all protocols have.
#[derive(clap::Args)]
#[command(about = None, long_about = None)]
pub(crate) struct Parameters {
    /// The plaintext field, such as 6143^32 [default: chosen by the planner]
    #[arg(help_heading = HEADING, long, value_name = "P^D")]
    field: Option<FieldSize>,

    /// The level of security; toy uses small rings that protect nothing
    #[arg(help_heading = HEADING, long, value_name = "128|toy", default_value = "128")]
    pub(crate) security: Security,

    /// The public bound on the receiver's set [default: its size, rounded up to a power of two]
    #[arg(help_heading = HEADING, long, value_name = "N")]
    #[arg(value_parser = size::up_to(Config::MAX_RECEIVER_BOUND))]
    pub(crate) receiver_bound: Option<usize>,

    /// The public bound on the sender's set [default: its size, rounded up to a power of two]
    #[arg(help_heading = HEADING, long, value_name = "M")]
    #[arg(value_parser = size::up_to(Config::MAX_SENDER_BOUND))]
    pub(crate) sender_bound: Option<usize>,

    /// The public bound on the length of the sender's items
    #[arg(help_heading = HEADING, long, value_name = "B", default_value = "256")]
    #[arg(value_parser = size::up_to(sets::MAX_ITEM_BYTES))]
    pub(crate) max_item_bytes: usize,
}

impl Parameters {
    /// The configuration for sets of these sizes.
    pub(crate) fn config(&self, receiver: usize, sender: usize) -> anyhow::Result<Config> {
        let mut config = Config::for_sizes(receiver, sender);
        for (party, size, given, bound) in [
            ("receiver", receiver, self.receiver_bound, &mut config.receiver_bound),
            ("sender", sender, self.sender_bound, &mut config.sender_bound),
        ] {
            *bound = given.unwrap_or(*bound);
            ensure!(size <= *bound, "the {party} has {size} items, but --{party}-bound is {bound}");
        }
        (config.field, config.security) = (self.field, self.security);
        config.max_item_bytes = self.max_item_bytes;
        Ok(config)
    }
}

/// The sizes of two sets that are not at hand.
#[derive(clap::Args)]
#[command(about = None, long_about = None)]
pub(crate) struct Sizes {
    /// The number of the receiver's items, such as 1048576 or 2^20
    #[arg(long, value_name = "N", value_parser = size::parse::<usize>)]
    receiver_size: usize,

    /// The number of the sender's items
    #[arg(long, value_name = "M", value_parser = size::parse::<usize>)]
    sender_size: usize,
}

impl Sizes {
    /// The configuration that `upsu run` would have for such sets.
    pub(crate) fn config(&self, parameters: &Parameters) -> anyhow::Result<Config> {
        for (option, size, most) in [
            ("--receiver-size", self.receiver_size, Config::MAX_RECEIVER_BOUND),
            ("--sender-size", self.sender_size, Config::MAX_SENDER_BOUND),
        ] {
            ensure!(size <= most, "{option} is over the limit of {most}");
        }
        parameters.config(self.receiver_size, self.sender_size)
    }
}

/// The plan, if it fits this machine.
pub(crate) fn plan(config: &Config) -> anyhow::Result<Plan> {
    warn_if_toy(config.security);
    Plan::within_memory(config, memory::limit()).map_err(|error| explain(error, config))
}

/// Tells standard error if nothing is protected.
pub(crate) fn warn_if_toy(security: Security) {
    if security == Security::Toy {
        output::tell("warning: --security toy protects nothing; use it for experiments only");
    }
}

/// The planner's error, with the options that caused it or would mend it.
pub(crate) fn explain(error: Error, config: &Config) -> anyhow::Error {
    match &error {
        Error::Field { .. } => anyhow!("--field: {error}"),
        Error::Unsupported(_) => {
            Usage(format!("--protocol {} with --lhe {}: {error}", config.protocol, config.lhe))
                .into()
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

/// One line on what will run.
pub(crate) fn describe(plan: &Plan) -> String {
    let report = plan.report();
    format!(
        "Protocol {} ({}, {}) for up to {} and {} items: {} of messages, {} of keys",
        report.protocol,
        report.schedule,
        report.lhe,
        report.receiver_bound,
        report.sender_bound,
        size::bytes(report.bytes.online()),
        size::bytes(report.bytes.setup),
    )
}
