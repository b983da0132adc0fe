//! Whether a sender accepts what the other party announces.

use std::path::Path;

use anyhow::{Context, ensure};
use upsu::{Plan, Security};

use super::announcement::Announcement;
use crate::planning::check_security;
use crate::sets::ItemRule;
use crate::sets::report::Longest;
use crate::{memory, size};

const HEADING: &str = "What the receiver may ask for";

/// The sender's options that bound the terms.
#[derive(clap::Args)]
#[command(about = None, long_about = None)]
pub(crate) struct Limits {
    /// The lowest level of security; unrated and toy are taken only if named here
    #[arg(help_heading = HEADING, long, value_name = "128|192|256|unrated|toy")]
    #[arg(default_value = "128")]
    security: Security,

    /// The most memory for this sender, its set aside [default: this machine's]
    #[arg(help_heading = HEADING, long, value_name = "BYTES", value_parser = size::parse::<u64>)]
    max_memory: Option<u64>,

    /// The most traffic, in both directions together
    #[arg(help_heading = HEADING, long, value_name = "BYTES", value_parser = size::parse::<u64>)]
    #[arg(default_value = "2^32")]
    max_traffic: u64,
}

/// The set that the sender brings.
pub(crate) struct Offer<'a> {
    pub(crate) path: &'a Path,
    pub(crate) rule: ItemRule,
    pub(crate) len: usize,
    pub(crate) longest: Longest,
}

/// The plan for the `announced` terms, if they are safe, hold the set, and are within the limits.
/// `peer` is what errors call the other party.
pub(crate) fn accept(
    peer: &str,
    announced: &[u8],
    offer: &Offer<'_>,
    limits: &Limits,
) -> anyhow::Result<Plan> {
    let announcement = Announcement::from_bytes(announced)
        .with_context(|| format!("cannot read the {peer}'s announcement"))?;
    let items = announcement.items;
    ensure!(
        items == offer.rule,
        "the {peer} uses --items {} and this sender --items {}; with different rules a shared item \
         can be revealed as new",
        items.name(),
        offer.rule.name()
    );
    let plan =
        announcement.plan().with_context(|| format!("the {peer}'s parameters cannot work"))?;
    let config = plan.config();
    check_security(peer, config, limits.security)?;
    ensure!(
        offer.len <= config.sender_bound,
        "the set has {} items, but the {peer}'s --sender-bound is {}; send it in parts, or have \
         the bound raised",
        offer.len,
        config.sender_bound
    );
    ensure!(
        offer.longest.bytes <= config.max_item_bytes,
        "{}: line {}: the item has {} bytes, but the {peer}'s --max-item-bytes is {}",
        offer.path.display(),
        offer.longest.line,
        offer.longest.bytes,
        config.max_item_bytes
    );
    let bytes = plan.report().bytes;
    for (what, needed, most) in [
        ("memory", plan.sender_memory_bytes(), limits.max_memory.unwrap_or_else(memory::limit)),
        ("traffic", bytes.setup + bytes.online(), limits.max_traffic),
    ] {
        ensure!(
            needed <= most,
            "the {peer}'s parameters need {needed} bytes of {what}, but --max-{what} is {most}"
        );
    }
    Ok(plan)
}
