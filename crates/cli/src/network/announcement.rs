//! The terms that a server announces: `UANN`, the version, the item rule, and the configuration.
//!
//! The receiver's Setup follows as a message of its own, so that the sender knows its length
//! before it makes room for it.

use upsu::Config;

use crate::sets::ItemRule;

const MAGIC: [u8; 4] = *b"UANN";
const VERSION: u8 = 1;
/// The longest announcement of any version.
pub(crate) const MAX_BYTES: usize = 1024;

/// All that a sender must agree to. It is the same for every sender.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Announcement {
    pub(crate) config: Config,
    pub(crate) items: ItemRule,
}

/// Why some bytes are not an announcement.
#[derive(Debug, thiserror::Error)]
pub(crate) enum FormatError {
    #[error("it is not an announcement")]
    Magic,
    #[error("it has format version {0}, and this upsu reads version {VERSION}")]
    Version(u8),
    #[error("it names a rule for --items that this upsu does not have")]
    Rule,
    #[error(transparent)]
    Config(#[from] upsu::Error),
}

impl Announcement {
    /// The encoding.
    pub(crate) fn to_bytes(&self) -> Vec<u8> {
        let rule = match self.items {
            ItemRule::Text => 1,
            ItemRule::Caseless => 2,
            ItemRule::Ip => 3,
        };
        [&MAGIC[..], &[VERSION, rule], &self.config.to_bytes()].concat()
    }

    /// The inverse of [`to_bytes`](Self::to_bytes).
    pub(crate) fn from_bytes(bytes: &[u8]) -> Result<Self, FormatError> {
        let (rule, config) = match bytes.strip_prefix(&MAGIC) {
            Some([VERSION, rule, config @ ..]) => (rule, config),
            Some(&[version, _, ..]) => return Err(FormatError::Version(version)),
            _ => return Err(FormatError::Magic),
        };
        let items = match rule {
            1 => ItemRule::Text,
            2 => ItemRule::Caseless,
            3 => ItemRule::Ip,
            _ => return Err(FormatError::Rule),
        };
        Ok(Self { config: Config::from_bytes(config)?, items })
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    const FIXTURE: &[u8] = include_bytes!("../../tests/fixtures/announcement-v1.bin");

    #[test]
    fn the_fixture_opens_and_is_written_back_unchanged() {
        let expected =
            Announcement { config: Config::for_sizes(1 << 18, 4096), items: ItemRule::Ip };
        assert_eq!(Announcement::from_bytes(FIXTURE).unwrap(), expected);
        assert_eq!(expected.to_bytes(), FIXTURE);
        assert!(matches!(Announcement::from_bytes(b"UANN\x02.."), Err(FormatError::Version(2))));
    }

    proptest! {
        #![proptest_config(crate::seeded(2048))]

        #[test]
        fn damaged_bytes_are_errors_or_other_terms(at in 0..FIXTURE.len(), byte: u8) {
            prop_assert!(Announcement::from_bytes(&FIXTURE[..at]).is_err());
            prop_assert!(Announcement::from_bytes(&[FIXTURE, &[byte]].concat()).is_err());
            let mut damaged = FIXTURE.to_vec();
            damaged[at] = byte;
            if let Ok(other) = Announcement::from_bytes(&damaged) {
                prop_assert_eq!(other.to_bytes(), damaged);
            }
        }
    }
}
