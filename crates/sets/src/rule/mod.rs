//! When two spellings are the same item.
//!
//! This is part of privacy: a shared item that the parties spell differently is revealed as new.

pub(super) mod block;
pub(super) mod defang;
pub(super) mod domain;
pub(super) mod indicator;
pub(super) mod ip;
pub(super) mod kind;
mod stix;
pub(super) mod url;

use super::limits::MAX_ITEM_BYTES;
use super::options::named;
use super::text::{fold, trim};
use block::Block;

/// The rule that brings each item to its one spelling.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum ItemRule {
    /// The same text, apart from spaces around it and how accents are composed.
    #[default]
    Text,
    /// The same text in any letter case. Items are case-folded.
    Caseless,
    /// The same IPv4 or IPv6 address or CIDR block. Items are in standard form, and a range
    /// becomes the blocks that cover it.
    Ip,
    /// The same domain. Items are in lower case and punycode, without a final dot.
    Domain,
    /// The same address, block, address with a port, domain, URL, e-mail address or hex digest,
    /// which may be defanged. A range becomes the blocks that cover it.
    Indicator,
}

named!(ItemRule: Text = "text", Caseless = "caseless", Ip = "ip", Domain = "domain",
    Indicator = "indicator");

impl ItemRule {
    /// What stands for the rule in an announcement.
    pub fn number(self) -> u8 {
        match self {
            Self::Text => 1,
            Self::Caseless => 2,
            Self::Ip => 3,
            Self::Domain => 4,
            Self::Indicator => 5,
        }
    }

    /// The inverse of [`number`](Self::number).
    pub fn numbered(number: u8) -> Option<Self> {
        let all = [Self::Text, Self::Caseless, Self::Ip, Self::Domain, Self::Indicator];
        all.into_iter().find(|rule| rule.number() == number)
    }

    /// Whether it refuses all but some kinds of item, so that no note or label can pass for one.
    pub(super) fn is_strict(self) -> bool {
        matches!(self, Self::Ip | Self::Domain | Self::Indicator)
    }

    /// Gives its one spelling to each item that this process has not read under the rule. An item
    /// that has none, such as a word under [`Ip`](Self::Ip), stays as it is; their number is returned.
    pub fn respell(self, items: &mut [Vec<u8>]) -> usize {
        let spell: fn(&str) -> Option<String> = match self {
            Self::Text => return 0,
            Self::Caseless => |text| Some(fold(text)).filter(|text| text.len() <= MAX_ITEM_BYTES),
            Self::Ip => |text| Block::parse(trim(text)).ok().map(|block| block.to_string()),
            Self::Domain => |text| domain::spell(trim(text)),
            Self::Indicator => {
                |text| indicator::spell(trim(text)).filter(|text| text.len() <= MAX_ITEM_BYTES)
            }
        };
        let mut unspelt = 0;
        for item in items {
            match str::from_utf8(item).ok().and_then(spell) {
                Some(spelling) => *item = spelling.into_bytes(),
                None => unspelt += 1,
            }
        }
        unspelt
    }
}
