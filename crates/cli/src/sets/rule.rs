//! When two spellings are the same item.
//!
//! This is part of privacy: a shared item that the parties spell differently is revealed as new.

use std::borrow::Cow;
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};

use caseless::Caseless;
use unicode_normalization::{UnicodeNormalization, is_nfc};

use super::MAX_ITEM_BYTES;
use super::report::{Problem, excerpt};

/// The rule that brings each item to its one spelling.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum ItemRule {
    /// The same text, apart from spaces around it and how accents are composed
    #[default]
    Text,
    /// The same text in any letter case; items are printed case-folded
    Caseless,
    /// The same IPv4 or IPv6 address or CIDR block; items are printed in standard form
    Ip,
}

impl ItemRule {
    /// Its name as a value of `--items`, by which the parties can compare their rules.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Text => "text",
            Self::Caseless => "caseless",
            Self::Ip => "ip",
        }
    }

    /// Gives its one spelling to each item that this process has not read under the rule. An item
    /// that has none, such as a word under [`Ip`](Self::Ip), stays as it is; their number is returned.
    pub(crate) fn respell(self, items: &mut [Vec<u8>]) -> usize {
        let spell: fn(&str) -> Option<String> = match self {
            Self::Text => return 0,
            Self::Caseless => |text| Some(fold(text)).filter(|text| text.len() <= MAX_ITEM_BYTES),
            Self::Ip => |text| Block::parse(trim(text)).ok().map(|block| block.to_string()),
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

/// Removes white space, and the byte-order marks that joining files leaves behind.
pub(super) fn trim(text: &str) -> &str {
    text.trim_matches(|c: char| c.is_whitespace() || c == '\u{feff}')
}

/// Unicode's normalisation form C.
pub(super) fn compose(text: &str) -> Cow<'_, str> {
    if text.is_ascii() || is_nfc(text) { text.into() } else { text.nfc().collect() }
}

/// Unicode's canonical caseless form, composed.
pub(super) fn fold(text: &str) -> String {
    if text.is_ascii() {
        text.to_ascii_lowercase()
    } else {
        text.nfd().default_case_fold().nfc().collect()
    }
}

/// An address, or a block of them.
///
/// It is displayed as in RFC 5952, with no prefix for a single address, and as IPv4 if it is
/// IPv4-mapped.
pub(super) struct Block {
    first: IpAddr,
    host_bits: u32,
    /// Whether it was written with an address other than its first.
    pub(super) was_masked: bool,
}

impl Block {
    /// Parses `address`, `[address]`, `address/prefix` or `address/netmask`.
    pub(super) fn parse(text: &str) -> Result<Self, Problem> {
        let invalid = || Problem::NotAnAddress(excerpt(text));
        let (address, prefix) = text.split_once('/').map_or((text, None), |(a, p)| (a, Some(p)));
        let unbracketed = address.strip_prefix('[').and_then(|rest| rest.strip_suffix(']'));
        let address = unbracketed.unwrap_or(address);
        let (address, width) = match address.parse() {
            Ok(IpAddr::V6(address)) => (address, 128u32),
            Ok(IpAddr::V4(address)) => (address.to_ipv6_mapped(), 32),
            Err(_) => match padded_ipv4(address).ok_or_else(invalid)? {
                (_, true) => return Err(Problem::Octal(excerpt(text))),
                (address, false) => (address.to_ipv6_mapped(), 32),
            },
        };
        let prefix = match prefix {
            None => Some(width),
            Some(mask) if width == 32 && mask.contains('.') => netmask_length(mask),
            Some(digits) => decimal(digits),
        };
        let host_bits = prefix.and_then(|prefix| width.checked_sub(prefix)).ok_or_else(invalid)?;
        let mask = u128::MAX.checked_shl(host_bits).unwrap_or(0);
        let first = Ipv6Addr::from_bits(address.to_bits() & mask);
        Ok(Self { first: first.to_canonical(), host_bits, was_masked: first != address })
    }
}

impl std::fmt::Display for Block {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let width = if self.first.is_ipv4() { 32 } else { 128 };
        match self.host_bits {
            0 => write!(f, "{}", self.first),
            host_bits => write!(f, "{}/{}", self.first, width - host_bits),
        }
    }
}

fn decimal(digits: &str) -> Option<u32> {
    digits.parse().ok().filter(|_| !digits.starts_with('+'))
}

fn netmask_length(mask: &str) -> Option<u32> {
    let mask = mask.parse::<Ipv4Addr>().ok()?.to_bits();
    (mask.leading_ones() == mask.count_ones()).then_some(mask.count_ones())
}

/// Reads an IPv4 address with leading zeros as decimal, and tells whether octal may have been
/// meant. Lists that pad all four numbers to three digits are decimal.
fn padded_ipv4(text: &str) -> Option<(Ipv4Addr, bool)> {
    let parts: [&str; 4] = text.splitn(5, '.').collect::<Vec<_>>().try_into().ok()?;
    let mut octets = [0; 4];
    let mut octal_differs = false;
    for (octet, part) in octets.iter_mut().zip(parts) {
        *octet = decimal(part)?.try_into().ok()?;
        octal_differs |= part.starts_with('0') && *octet > 7 && !part.contains(['8', '9']);
    }
    let is_aligned = parts.iter().all(|part| part.len() == 3);
    Some((octets.into(), octal_differs && !is_aligned))
}
