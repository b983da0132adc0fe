//! The first message of a sender under the guard: what it wants a plan for, and its blinded items.
//!
//! ```text
//! "UREQ", version, the rule for items | sections: the bound, the names of the labels, the blinded items
//! ```

use upsu::{Config, wire};
use upsu_sets::ItemRule;

const MAGIC: [u8; 4] = *b"UREQ";
const VERSION: u8 = 1;
/// The most labels that an item may have.
pub(crate) const MAX_LABELS: usize = 32;
/// The most bytes of their names together. The store keeps the names with each item.
pub(crate) const MAX_NAME_BYTES: usize = 512;
/// Room for all but the blinded elements.
const HEAD_BYTES: usize = 256 + MAX_LABELS * size_of::<u64>() + MAX_NAME_BYTES;
/// RFC 9497 fixes it.
const ELEMENT_BYTES: usize = 32;

#[derive(Debug, PartialEq, Eq)]
pub(crate) struct TokenRequest {
    pub(crate) rule: ItemRule,
    /// The sender's own bound.
    pub(crate) bound: usize,
    /// None if it sends no labels, and then it pays for none.
    pub(crate) label_names: Vec<String>,
    /// The message of [`upsu::guard::Request`].
    pub(crate) blinded: Vec<u8>,
}

/// Why some bytes are not a request that can be answered. None quotes them.
#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum RequestError {
    #[error("the sender's first message is not a request")]
    Magic,
    #[error("the request has format version {0}, and this upsu reads version {VERSION}")]
    Version(u8),
    #[error("the request is malformed, or names a rule for --items that this upsu does not have")]
    Malformed,
    #[error(
        "the sender uses --items {theirs} and the store --items {ours}; with different rules a shared item \
         can be revealed as new"
    )]
    Rule { theirs: ItemRule, ours: ItemRule },
    #[error(
        "the sender's bound is {bound}, and the store's --sender-bound is {most}; raise that, or have the \
         sender start again with a new --state and --sender-bound {most}"
    )]
    Bound { bound: usize, most: usize },
}

impl TokenRequest {
    /// No request for up to this bound is longer.
    pub(crate) fn longest(bound: usize) -> usize {
        HEAD_BYTES + bound * ELEMENT_BYTES
    }

    /// Whether labels of these names can be sent.
    pub(crate) fn holds_names(names: &[String]) -> bool {
        let all = names.concat();
        names.len() <= MAX_LABELS && all.len() <= MAX_NAME_BYTES && !all.contains(char::is_control)
    }

    /// Fails unless a receiver with this rule and these `largest` bounds can answer.
    pub(crate) fn check(&self, rule: ItemRule, largest: &Config) -> Result<(), RequestError> {
        if self.rule != rule {
            Err(RequestError::Rule { theirs: self.rule, ours: rule })
        } else if self.bound > largest.sender_bound {
            Err(RequestError::Bound { bound: self.bound, most: largest.sender_bound })
        } else {
            Ok(())
        }
    }

    pub(crate) fn to_bytes(&self) -> Vec<u8> {
        let (bound, names) = ((self.bound as u64).to_le_bytes(), wire::join(&self.label_names));
        let sections = wire::join(&[&bound[..], &names, &self.blinded]);
        [&MAGIC[..], &[VERSION, self.rule.number()], &sections].concat()
    }

    pub(crate) fn from_bytes(bytes: &[u8]) -> Result<Self, RequestError> {
        match bytes.strip_prefix(&MAGIC) {
            Some(&[VERSION, rule, ref sections @ ..]) => {
                Self::parse(rule, sections).ok_or(RequestError::Malformed)
            }
            Some(&[version, _, ..]) => Err(RequestError::Version(version)),
            _ => Err(RequestError::Magic),
        }
    }

    fn parse(rule: u8, sections: &[u8]) -> Option<Self> {
        let [bound, names, blinded] = wire::split(sections)?[..] else { return None };
        let bound = u64::from_le_bytes(bound.try_into().ok()?).try_into().ok()?;
        let name = |bytes: &[u8]| String::from_utf8(bytes.to_vec()).ok();
        let label_names: Vec<_> =
            wire::split(names)?.into_iter().map(name).collect::<Option<_>>()?;
        let is_sound =
            (1..=Config::MAX_SENDER_BOUND).contains(&bound) && Self::holds_names(&label_names);
        is_sound.then_some(Self {
            rule: ItemRule::numbered(rule)?,
            bound,
            label_names,
            blinded: blinded.to_vec(),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const FIXTURE: &[u8] = include_bytes!("../../cli/tests/fixtures/request-v1.bin");

    #[test]
    fn the_fixture_opens_and_is_written_back_unchanged() {
        let request = TokenRequest::from_bytes(FIXTURE).unwrap();
        assert_eq!((request.rule, request.bound), (ItemRule::Text, 4));
        assert_eq!(
            (&request.label_names[..], request.to_bytes()),
            (&["note".into()][..], FIXTURE.into())
        );
    }

    #[test]
    fn each_fault_has_its_own_error() {
        let error = |bytes: &[u8]| TokenRequest::from_bytes(bytes).unwrap_err();
        assert_eq!(error(b"UPSU\x01\x02"), RequestError::Magic);
        assert_eq!(error(b"UREQ\x02\x01"), RequestError::Version(2));
        assert!((0..FIXTURE.len()).all(|len| TokenRequest::from_bytes(&FIXTURE[..len]).is_err()));

        let usual = || TokenRequest::from_bytes(FIXTURE).unwrap();
        for malformed in [
            TokenRequest { bound: 0, ..usual() },
            TokenRequest { bound: usize::MAX, ..usual() },
            TokenRequest { label_names: vec![String::new(); MAX_LABELS + 1], ..usual() },
            TokenRequest { label_names: vec!["n".repeat(MAX_NAME_BYTES), "n".into()], ..usual() },
            TokenRequest { label_names: vec!["\0".into()], ..usual() },
        ] {
            assert_eq!(error(&malformed.to_bytes()), RequestError::Malformed);
        }
        let longest = TokenRequest {
            label_names: vec!["n".repeat(MAX_NAME_BYTES / MAX_LABELS); MAX_LABELS],
            ..usual()
        };
        assert!(longest.to_bytes().len() <= TokenRequest::longest(4));
    }
}
