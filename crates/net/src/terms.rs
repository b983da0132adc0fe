//! Whether a sender accepts what the other party announces.

use upsu::circuit::CircuitKind;
use upsu::{Config, Distributions, Plan, Security};
use upsu_sets::{ItemRule, Set};

use crate::announcement::{Announcement, FormatError, Unusable};
use crate::{Error, memory_limit};

/// What a receiver may ask of a sender.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Limits {
    /// The lowest level of security, by default 128 bits. `Unrated` and `Toy` are taken only if named
    /// here.
    pub security: Security,
    /// The fewest bits of statistical security, by default 40.
    pub statistical_security: u32,
    /// The most bytes of memory for the sender, its set aside. `None` is [this machine's](memory_limit).
    pub max_memory: Option<u64>,
    /// The most bytes of traffic in both directions together, by default `2^32`.
    pub max_traffic: u64,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            security: Security::Bits128,
            statistical_security: Config::DEFAULT_STATISTICAL_SECURITY,
            max_memory: None,
            max_traffic: 1 << 32,
        }
    }
}

/// Why a sender turns the terms down. `peer` is what the message calls the other party.
#[derive(Debug, thiserror::Error)]
pub(crate) enum Refusal {
    #[error("cannot read the {peer}'s announcement: {cause}")]
    Announcement { peer: String, cause: FormatError },
    #[error(
        "the {peer} uses --items {theirs} and this sender --items {ours}; with different rules a \
         shared item can be revealed as new"
    )]
    Rule { peer: String, theirs: ItemRule, ours: ItemRule },
    #[error("the {peer}'s parameters cannot work: {cause}")]
    Plan { peer: String, cause: Unusable },
    #[error(
        "the {peer} uses --security {level}, which {}; give --security {level} to accept that{}",
        no_claim(config).map_or(format!("is below the {least} that is asked for"), String::from),
        distributions_of(config),
        level = config.security
    )]
    Security { peer: String, config: Box<Config>, least: Security },
    #[error(
        "the {peer} uses --statistical-security {bits}, which is below the {least} that is asked for; \
         give --statistical-security {bits} to accept that"
    )]
    StatisticalSecurity { peer: String, bits: u32, least: u32 },
    #[error(
        "the set has {len} items, but the {peer}'s --sender-bound is {bound}; send it in parts, or \
         have the bound raised"
    )]
    TooManyItems { peer: String, len: usize, bound: usize },
    #[error(
        "{file}: line {line}: the item has {bytes} bytes, but the {peer}'s --max-item-bytes is {bound}"
    )]
    LongItem { peer: String, file: String, line: u64, bytes: usize, bound: usize },
    #[error("the {peer}'s parameters need {needed} bytes of {what}, but --max-{what} is {most}")]
    TooCostly { peer: String, what: &'static str, needed: u64, most: u64 },
}

/// The plan for the `announced` terms, if they are safe, hold the set, and are within the limits.
pub(crate) fn accept(
    peer: &str,
    announced: &[u8],
    set: &Set,
    limits: &Limits,
    circuits: &[CircuitKind],
) -> Result<Plan, Refusal> {
    let peer = peer.to_owned();
    let announcement = match Announcement::from_bytes(announced) {
        Ok(announcement) => announcement,
        Err(cause) => return Err(Refusal::Announcement { peer, cause }),
    };
    let (theirs, ours) = (announcement.items, set.options().items);
    if theirs != ours {
        return Err(Refusal::Rule { peer, theirs, ours });
    }
    let plan =
        announcement.plan(circuits).map_err(|cause| Refusal::Plan { peer: peer.clone(), cause })?;
    let config = plan.config();
    limits.refuse_if_weaker(&peer, config)?;

    let (len, bound) = (set.items().len(), config.sender_bound);
    if len > bound {
        return Err(Refusal::TooManyItems { peer, len, bound });
    }
    // An item is its own payload.
    let bound = config.max_item_bytes.min(config.max_payload_bytes.unwrap_or(usize::MAX));
    let longest = set.longest();
    if longest.bytes > bound {
        let (file, line, bytes) = (set.name().to_owned(), longest.line, longest.bytes);
        return Err(Refusal::LongItem { peer, file, line, bytes, bound });
    }
    for (what, needed, most) in [
        ("memory", plan.sender_memory_bytes(), limits.max_memory.unwrap_or_else(memory_limit)),
        ("traffic", plan.report().bytes.total(), limits.max_traffic),
    ] {
        if needed > most {
            return Err(Refusal::TooCostly { peer, what, needed, most });
        }
    }
    Ok(plan)
}

impl Limits {
    /// Fails unless `config` has at least this security and this statistical security. The error says
    /// that "the `source`" uses less.
    ///
    /// The levels that claim no bits have no order, so each must be asked for by its name.
    pub fn check_security(&self, source: &str, config: &Config) -> Result<(), Error> {
        self.refuse_if_weaker(source, config).map_err(Error::new)
    }

    fn refuse_if_weaker(&self, peer: &str, config: &Config) -> Result<(), Refusal> {
        let (peer, bits, least) = (peer.to_owned(), config.security.bits(), self.security);
        if config.security != least && (bits == 0 || bits < least.bits()) {
            return Err(Refusal::Security { peer, config: Box::new(config.clone()), least });
        }
        let (bits, least) = (config.statistical_security, self.statistical_security);
        if bits < least {
            return Err(Refusal::StatisticalSecurity { peer, bits, least });
        }
        Ok(())
    }
}

/// What to tell the user, if the configuration claims no security.
pub fn security_warning(config: &Config) -> Option<String> {
    let (level, fault, distributions) =
        (config.security, no_claim(config)?, distributions_of(config));
    Some(format!("--security {level} {fault}; use it for experiments only{distributions}"))
}

fn no_claim(config: &Config) -> Option<&'static str> {
    match config.security {
        Security::Toy => Some("protects nothing"),
        level => (level.bits() == 0).then_some("makes no claim"),
    }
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sender_takes_its_own_level_and_the_rated_ones_above() {
        let levels = ["toy", "unrated", "128", "192", "256"];
        let taken = |least: &str| {
            let is_taken = |level: &&str| {
                let mut config = Config::for_sizes(1, 1);
                config.security = level.parse().unwrap();
                let limits = Limits { security: least.parse().unwrap(), ..Limits::default() };
                limits.check_security("", &config).is_ok()
            };
            levels.into_iter().filter(is_taken).collect::<Vec<_>>().join(" ")
        };
        assert_eq!(
            levels.map(taken),
            ["toy 128 192 256", "unrated 128 192 256", "128 192 256", "192 256", "256"]
        );
    }

    #[test]
    fn an_item_must_fit_the_bound_on_a_payload_too() {
        let set = Set::read("set", &b"plum\n"[..], &Default::default()).unwrap();
        let is_taken = |bound| {
            let mut config = Config::for_sizes(1, 1);
            config.max_payload_bytes = Some(bound);
            let announced =
                Announcement::new(&Plan::new(&config).unwrap(), ItemRule::Text).to_bytes();
            accept("server", &announced, &set, &Limits::default(), &[]).is_ok()
        };
        assert_eq!([3, 4].map(is_taken), [false, true]);
    }

    #[test]
    fn a_sender_takes_no_less_statistical_security_than_it_asks_for() {
        let is_taken = |(bits, statistical_security)| {
            let mut config = Config::for_sizes(1, 1);
            (config.security, config.statistical_security) = (Security::Unrated, bits);
            let limits =
                Limits { security: Security::Unrated, statistical_security, ..Limits::default() };
            limits.check_security("", &config).is_ok()
        };
        assert_eq!(
            [(39, 40), (39, 39), (40, 64), (65, 64)].map(is_taken),
            [false, true, false, true]
        );
    }
}
