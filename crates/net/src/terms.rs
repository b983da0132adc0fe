//! Whether a sender accepts what the other party announces.

use upsu::circuit::CircuitKind;
use upsu::{Config, Distributions, Plan, Security};
use upsu_sets::ItemRule;

use crate::announcement::{Announcement, FormatError, Unusable};
use crate::offer::Offer;
use crate::{Error, Event, Observer, memory_limit};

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
    #[error("--sender-bound is {own}, but the {peer}'s is {bound}; give no more than that")]
    LowerBound { peer: String, own: usize, bound: usize },
    #[error("{place}: the item has {bytes} bytes, but the {peer}'s --max-item-bytes is {bound}")]
    LongItem { peer: String, place: String, bytes: usize, bound: usize },
    #[error("the {peer} takes no labels, as it has no --store; leave out --label")]
    NoLabels { peer: String },
    #[error(
        "the labels of {item} have {bytes} bytes, but the {peer}'s --max-label-bytes is {bound}"
    )]
    LongLabels { peer: String, item: String, bytes: usize, bound: usize },
    #[error("the {peer}'s plan is not the one for this request, or for a union without one")]
    OtherPlan { peer: String },
    #[error("the {peer}'s parameters need {needed} bytes of {what}, but --max-{what} is {most}")]
    TooCostly { peer: String, what: &'static str, needed: u64, most: u64 },
}

impl Refusal {
    /// The cause for the server's log. It names the option, and nothing of the sender's set.
    pub(crate) fn for_server(&self) -> String {
        match self {
            Self::Announcement { .. } => "it cannot read the announcement".into(),
            Self::Rule { ours, .. } => format!("it uses --items {ours}"),
            Self::Plan { .. } | Self::OtherPlan { .. } => "it cannot use the plan".into(),
            Self::Security { least, .. } => format!("it asks for --security {least}"),
            Self::StatisticalSecurity { least, .. } => {
                format!("it asks for --statistical-security {least}")
            }
            Self::TooManyItems { .. } | Self::LowerBound { .. } => {
                "it needs a larger --sender-bound".into()
            }
            Self::LongItem { .. } => "it needs a larger --max-item-bytes".into(),
            Self::NoLabels { .. } => "it has labels, which need --store".into(),
            Self::LongLabels { .. } => "it needs a larger --max-label-bytes".into(),
            Self::TooCostly { what, .. } => format!("the plan is over its --max-{what}"),
        }
    }
}

/// A sender's side of the terms.
pub(crate) struct Terms<'a> {
    /// What messages call the other party.
    pub(crate) peer: &'a str,
    pub(crate) offer: &'a Offer<'a>,
    pub(crate) limits: &'a Limits,
    /// The circuits that the other party may choose, beside ours.
    pub(crate) circuits: &'a [CircuitKind],
    pub(crate) observer: &'a Observer,
}

impl Terms<'_> {
    /// The largest bounds, if the `announced` terms are a guarded server's. They must be safe, and hold
    /// the offer.
    pub(crate) fn largest_bounds(&self, announced: &[u8]) -> Result<Option<Config>, Refusal> {
        let announcement = self.read(announced)?;
        let Some(largest) = announcement.bounds() else { return Ok(None) };
        self.check(largest).map(|()| Some(largest.clone()))
    }

    /// The plan for the `announced` terms, if they are safe, hold the offer, and are within the limits. After
    /// a request it must be guarded, and for the bound that was `requested`.
    pub(crate) fn accept(
        &self,
        announced: &[u8],
        requested: Option<usize>,
    ) -> Result<Plan, Refusal> {
        let (peer, limits) = (self.peer.to_owned(), self.limits);
        let plan = self.read(announced)?.plan(self.circuits);
        let plan = plan.map_err(|cause| Refusal::Plan { peer: peer.clone(), cause })?;
        let config = plan.config();
        if config.guarded.then_some(config.sender_bound) != requested {
            return Err(Refusal::OtherPlan { peer });
        }
        self.check(config)?;
        for (what, needed, most) in [
            ("memory", plan.sender_memory_bytes(), limits.max_memory.unwrap_or_else(memory_limit)),
            ("traffic", plan.report().bytes.total(), limits.max_traffic),
        ] {
            if needed > most {
                return Err(Refusal::TooCostly { peer, what, needed, most });
            }
        }
        let warnings = [security_warning(config), self.offer.describe_skipped(self.peer, config)];
        warnings.into_iter().flatten().for_each(|warning| self.observer.warn(warning));
        self.observer.tell(Event::Agreed(&plan));
        Ok(plan)
    }

    /// The announcement, if it has the sender's rule for items.
    fn read(&self, announced: &[u8]) -> Result<Announcement, Refusal> {
        let (peer, ours) = (self.peer.to_owned(), self.offer.rule);
        match Announcement::from_bytes(announced) {
            Ok(announcement) if announcement.items == ours => Ok(announcement),
            Ok(other) => Err(Refusal::Rule { peer, theirs: other.items, ours }),
            Err(cause) => Err(Refusal::Announcement { peer, cause }),
        }
    }

    fn check(&self, config: &Config) -> Result<(), Refusal> {
        self.limits.refuse_if_weaker(self.peer, config)?;
        self.offer.check_fits(self.peer, config)
    }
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

    /// Whether a sender of the item `plum` takes the plan for `config`.
    fn accepts(config: &Config, requested: Option<usize>) -> bool {
        let set = upsu_sets::Set::read("set", &b"plum\n"[..], &Default::default()).unwrap();
        let (offer, limits, observer) =
            (&Offer::of(&set, None).unwrap(), &Limits::default(), &Observer::default());
        let announced = Announcement::new(&Plan::new(config).unwrap(), ItemRule::Text).to_bytes();
        Terms { peer: "server", offer, limits, circuits: &[], observer }
            .accept(&announced, requested)
            .is_ok()
    }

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
        let is_taken = |bound| {
            let mut config = Config::for_sizes(1, 1);
            config.max_payload_bytes = Some(bound);
            accepts(&config, None)
        };
        assert_eq!([3, 4].map(is_taken), [false, true]);
    }

    #[test]
    fn a_plan_must_be_guarded_just_after_a_request_and_have_its_bound() {
        let mut plain = Config::for_sizes(8, 2);
        (plain.protocol, plain.schedule) = (upsu::Protocol::Two, upsu::Schedule::Linear);
        let guarded = plain.clone().with_guard();
        let requests = [None, Some(1), Some(2)];
        assert_eq!(requests.map(|requested| accepts(&plain, requested)), [true, false, false]);
        assert_eq!(requests.map(|requested| accepts(&guarded, requested)), [false, false, true]);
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
