//! The terms that a receiver announces: `UANN`, the version, the item rule, and the parameters.
//!
//! Version 1 has the configuration, from which each party searches for the plan. It serves only for
//! plans that every release finds alike. Version 2 has the whole plan as JSON. Version 3 is a guarded
//! server's: its configuration has the largest bounds, and the plan for each sender follows in version 2.
//!
//! The receiver's Setup follows as a message of its own, so that the sender knows its length
//! before it makes room for it.

use upsu::circuit::CircuitKind;
use upsu::{Config, Plan};
use upsu_sets::ItemRule;
use upsu_sets::wording::printable;

use crate::channel::{Channel, ChannelError};

const MAGIC: [u8; 4] = *b"UANN";
const WITH_CONFIG: u8 = 1;
const WITH_PLAN: u8 = 2;
const WITH_BOUNDS: u8 = 3;
/// The magic, the version and the rule.
const HEADER_BYTES: usize = MAGIC.len() + 2;
/// The longest first message of any version. No release takes a longer one.
const MAX_FIRST_BYTES: usize = 1024;
/// Several times the plan of the longest secure chain.
const MAX_PLAN_BYTES: usize = 1 << 16;

/// All that a sender must agree to. It is the same for every sender.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Announcement {
    pub(crate) items: ItemRule,
    parameters: Parameters,
}

#[derive(Debug, PartialEq, Eq)]
enum Parameters {
    Config(Config),
    /// JSON that has not been checked.
    Plan(String),
    /// What a guarded server offers at most.
    Bounds(Config),
}

/// Why some bytes are not an announcement.
#[derive(Debug, thiserror::Error)]
pub(crate) enum FormatError {
    #[error("it is not an announcement")]
    Magic,
    #[error("it has format version {0}, and this upsu reads versions up to {WITH_BOUNDS}")]
    Version(u8),
    #[error("it names a rule for --items that this upsu does not have")]
    Rule,
    #[error(transparent)]
    Config(#[from] upsu::Error),
    #[error("its plan is not text of at most {MAX_PLAN_BYTES} bytes")]
    Text,
}

/// Why the announced parameters give no plan. It may quote the other party, so control characters
/// are escaped.
#[derive(Debug, thiserror::Error)]
#[error("{}", printable(&.0.to_string()))]
pub(crate) struct Unusable(upsu::Error);

impl Announcement {
    /// The terms for this plan, in the oldest version that holds them.
    pub(crate) fn new(plan: &Plan, items: ItemRule) -> Self {
        let parameters = if upsu::compat::follows_from_config(plan) {
            Parameters::Config(plan.config().clone())
        } else {
            Parameters::Plan(plan.to_json())
        };
        Self { items, parameters }
    }

    /// The terms of a guarded server, whose plan for its largest sender has this configuration.
    pub(crate) fn of_bounds(largest: &Config, items: ItemRule) -> Self {
        Self { items, parameters: Parameters::Bounds(largest.clone()) }
    }

    /// That configuration, if these are such terms.
    pub(crate) fn bounds(&self) -> Option<&Config> {
        if let Parameters::Bounds(largest) = &self.parameters { Some(largest) } else { None }
    }

    /// The plan, if it keeps the planner's rules at the level of security that it states. Its
    /// circuit is one of ours, or one of the `circuits`.
    pub(crate) fn plan(&self, circuits: &[CircuitKind]) -> Result<Plan, Unusable> {
        match &self.parameters {
            Parameters::Config(config) => Plan::new(config),
            Parameters::Plan(json) => Plan::from_json_among(json, circuits),
            Parameters::Bounds(_) => Err(upsu::Error::Message("it has bounds, and no plan")),
        }
        .map_err(Unusable)
    }

    /// The encoding.
    pub(crate) fn to_bytes(&self) -> Vec<u8> {
        self.to_messages().concat()
    }

    /// The encoding as it crosses a channel. A plan is a message of its own, so that a reader
    /// of version 1 gets as far as the version, and names that instead of the length.
    pub(crate) fn to_messages(&self) -> Vec<Vec<u8>> {
        let header = |version| [&MAGIC[..], &[version, self.items.number()]].concat();
        match &self.parameters {
            Parameters::Config(config) => vec![[header(WITH_CONFIG), config.to_bytes()].concat()],
            Parameters::Plan(json) => vec![header(WITH_PLAN), json.clone().into_bytes()],
            Parameters::Bounds(config) => vec![[header(WITH_BOUNDS), config.to_bytes()].concat()],
        }
    }

    pub(crate) fn send(&self, channel: &mut Channel) -> Result<(), ChannelError> {
        self.to_messages().iter().try_for_each(|message| channel.send(message))
    }

    /// The inverse of [`to_bytes`](Self::to_bytes).
    pub(crate) fn from_bytes(bytes: &[u8]) -> Result<Self, FormatError> {
        let Some(&[version, rule, ref rest @ ..]) = bytes.strip_prefix(&MAGIC) else {
            return Err(FormatError::Magic);
        };
        let parameters = match version {
            WITH_CONFIG => Parameters::Config(Config::from_bytes(rest)?),
            WITH_PLAN => {
                let json = str::from_utf8(rest).ok().filter(|json| json.len() <= MAX_PLAN_BYTES);
                Parameters::Plan(json.ok_or(FormatError::Text)?.to_owned())
            }
            WITH_BOUNDS => Parameters::Bounds(Config::from_bytes(rest)?),
            _ => return Err(FormatError::Version(version)),
        };
        Ok(Self { items: ItemRule::numbered(rule).ok_or(FormatError::Rule)?, parameters })
    }
}

/// Joins the [messages](Announcement::to_messages) of an announcement. `next` gives the next one,
/// unless it is over the length given.
pub(crate) fn receive<E>(mut next: impl FnMut(usize) -> Result<Vec<u8>, E>) -> Result<Vec<u8>, E> {
    let mut bytes = next(MAX_FIRST_BYTES)?;
    if bytes.len() == HEADER_BYTES && bytes.starts_with(&MAGIC) && bytes[MAGIC.len()] == WITH_PLAN {
        bytes.extend(next(MAX_PLAN_BYTES)?);
    }
    Ok(bytes)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    const V1: &[u8] = include_bytes!("../../cli/tests/fixtures/announcement-v1.bin");
    const V2: &[u8] = include_bytes!("../../cli/tests/fixtures/announcement-v2.bin");

    #[test]
    fn the_fixtures_open_and_are_written_back_unchanged() {
        let mut edited = Config::for_sizes(1024, 16);
        edited.receiver_bound = 20;
        for (fixture, config) in [(V1, Config::for_sizes(1 << 18, 4096)), (V2, edited)] {
            let announcement = Announcement::from_bytes(fixture).unwrap();
            let plan = announcement.plan(&[]).unwrap();
            assert_eq!((plan.config(), announcement.items), (&config, ItemRule::Ip));
            assert_eq!(Announcement::new(&plan, ItemRule::Ip).to_bytes(), fixture);
        }
    }

    #[test]
    fn the_fixture_of_a_guarded_server_opens_and_is_written_back_unchanged() {
        const V3: &[u8] = include_bytes!("../../cli/tests/fixtures/announcement-v3.bin");
        let mut largest = Config::for_sizes(1 << 17, 4096).with_labels(256).with_guard();
        (largest.protocol, largest.schedule) = (upsu::Protocol::Two, upsu::Schedule::Reciprocal);
        assert_eq!(Announcement::from_bytes(V3).unwrap().bounds(), Some(&largest));
        assert_eq!(Announcement::of_bounds(&largest, ItemRule::Ip).to_bytes(), V3);
    }

    #[test]
    fn each_fault_has_its_own_error() {
        let error = |bytes: &[u8]| Announcement::from_bytes(bytes).unwrap_err();
        assert!(matches!(error(b"UANN\x04.."), FormatError::Version(4)));
        assert!(matches!(error(b"UANN\x02\x00{}"), FormatError::Rule));
        assert!(matches!(error(b"UANN\x02\x01\xff"), FormatError::Text));
        assert!(matches!(error(&[V2, &[b' '; MAX_PLAN_BYTES]].concat()), FormatError::Text));
    }

    #[test]
    fn a_plan_cannot_write_to_the_terminal() {
        let forged = str::from_utf8(V2).unwrap().replace("\"digits\"", r#""\n\u001b[2J""#);
        let error = Announcement::from_bytes(forged.as_bytes()).unwrap().plan(&[]).unwrap_err();
        assert!(error.to_string().contains(r"`\n\u{1b}[2J`"), "{error}");
    }

    proptest! {
        #![proptest_config(upsu_proptest::seeded(2048))]

        #[test]
        fn damaged_bytes_are_errors_or_other_terms(at in 0..V1.len(), byte: u8) {
            prop_assert!(Announcement::from_bytes(&V1[..at]).is_err());
            prop_assert!(Announcement::from_bytes(&[V1, &[byte]].concat()).is_err());
            let mut damaged = V1.to_vec();
            damaged[at] = byte;
            if let Ok(other) = Announcement::from_bytes(&damaged) {
                prop_assert_eq!(other.to_bytes(), damaged);
            }
        }
    }
}
