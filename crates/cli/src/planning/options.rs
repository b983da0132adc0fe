//! The options that make a [`Config`].

use anyhow::ensure;
use clap::builder::TypedValueParser;
use upsu::bgv::{Distribution, Ring};
use upsu::{Config, FieldSize, Security};

use crate::size;

pub(super) const HEADING: &str = "Parameters";

/// Parses the value of `--statistical-security`.
pub(crate) fn statistical_security() -> impl TypedValueParser<Value = u32> {
    let (least, most) = Ring::STATISTICAL_SECURITIES.into_inner();
    clap::value_parser!(u32).range(i64::from(least)..=i64::from(most))
}

/// The public parameters that all protocols have.
#[derive(Clone, clap::Args)]
#[command(about = None, long_about = None)]
pub(crate) struct Parameters {
    /// The plaintext field, such as 6143^32 [default: chosen by the planner]
    #[arg(help_heading = HEADING, long, value_name = "P^D")]
    field: Option<FieldSize>,

    /// The level of security; toy uses small rings that protect nothing
    #[arg(help_heading = HEADING, long, value_name = "128|192|256|unrated|toy", default_value = "128")]
    pub(crate) security: Security,

    /// The chance of a wrong union, and what the floods let through, are below 2^-BITS; from 20 to 80,
    /// and unrated below 40
    #[arg(help_heading = HEADING, long, value_name = "BITS", value_parser = statistical_security())]
    #[arg(default_value_t = Config::DEFAULT_STATISTICAL_SECURITY)]
    pub(crate) statistical_security: u32,

    /// BGV's secret: ternary, sparse:WEIGHT or gaussian:DEVIATION; others than the default are unrated
    #[arg(help_heading = HEADING, long, value_name = "KIND", default_value_t = Distribution::DEFAULT_SECRET)]
    secret_distribution: Distribution,

    /// BGV's error: binomial:PAIRS or gaussian:DEVIATION; others than the default are unrated
    #[arg(help_heading = HEADING, long, value_name = "KIND", default_value_t = Distribution::DEFAULT_ERROR)]
    error_distribution: Distribution,

    /// The points that share a slot in --schedule slots [default: chosen by the planner, at least 8]
    #[arg(help_heading = HEADING, long, visible_alias = "group-len", value_name = "B")]
    #[arg(value_parser = size::up_to(Config::MAX_SENDER_BOUND))]
    batch: Option<usize>,

    /// Mask all of a reply for every sender, which shuts out those too old to decrypt that
    #[arg(help_heading = HEADING, long)]
    full_masks: bool,

    /// The public bound on the receiver's set [default: its size, rounded up to a power of two]
    #[arg(help_heading = HEADING, long, value_name = "N")]
    #[arg(value_parser = size::up_to(Config::MAX_RECEIVER_BOUND))]
    pub(crate) receiver_bound: Option<usize>,

    /// The public bound on the sender's set [default: its size, rounded up to a power of two]
    #[arg(help_heading = HEADING, long, value_name = "M")]
    #[arg(value_parser = size::up_to(Config::MAX_SENDER_BOUND))]
    pub(crate) sender_bound: Option<usize>,

    /// The public bound on the length of the sender's items [default: 256]
    #[arg(help_heading = HEADING, long, value_name = "B")]
    #[arg(value_parser = size::up_to(upsu_sets::MAX_ITEM_BYTES))]
    pub(crate) max_item_bytes: Option<usize>,

    /// The public bound on the length of an item's labels together [default: 256 with --label, and
    /// otherwise no labels]
    #[arg(help_heading = HEADING, long, value_name = "B")]
    #[arg(value_parser = size::up_to(upsu_sets::MAX_ITEM_BYTES))]
    pub(crate) max_label_bytes: Option<usize>,
}

impl Parameters {
    /// The bound on the length of the sender's items.
    pub(crate) fn max_item_bytes(&self) -> usize {
        self.max_item_bytes.unwrap_or(Config::for_sizes(1, 1).max_item_bytes)
    }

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
        config.statistical_security = self.statistical_security;
        config.max_item_bytes = self.max_item_bytes();
        if let Some(bytes) = self.max_label_bytes {
            config = config.with_labels(bytes);
        }
        (config.batch, config.full_masks) = (self.batch, self.full_masks);
        config.distributions.secret = self.secret_distribution;
        config.distributions.error = self.error_distribution;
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
    /// The receiver's and the sender's.
    pub(crate) fn get(&self) -> anyhow::Result<(usize, usize)> {
        for (option, size, most) in [
            ("--receiver-size", self.receiver_size, Config::MAX_RECEIVER_BOUND),
            ("--sender-size", self.sender_size, Config::MAX_SENDER_BOUND),
        ] {
            ensure!(size <= most, "{option} is over the limit of {most}");
        }
        Ok((self.receiver_size, self.sender_size))
    }
}
