//! What a piece of text looks like. Guesses and hints rest on this; no item's spelling does.

use super::defang::refang_all;
use super::url::Link;
use super::{domain, indicator, ip};

/// Words that name a column far more often than they are an item.
const LABELS: &[&str] = &[
    "account",
    "addr",
    "address",
    "cidr",
    "domain",
    "domains",
    "e-mail",
    "email",
    "fqdn",
    "hash",
    "host",
    "hostname",
    "id",
    "indicator",
    "indicators",
    "ioc",
    "iocs",
    "ip",
    "ipv4",
    "ipv6",
    "item",
    "key",
    "md5",
    "name",
    "network",
    "number",
    "phone",
    "sha1",
    "sha256",
    "url",
    "urls",
    "user",
    "username",
    "value",
];
/// Words that stand in for a missing value, and so do not make a row a header.
const PLACEHOLDERS: &[&str] = &["#n/a", "inf", "n/a", "na", "nan", "none", "null", "unknown"];

/// A kind of value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    /// Also blocks and ranges.
    Address,
    Url,
    Email,
    /// Also dates, times and telephone numbers.
    Number,
    /// A hash in hexadecimal.
    Digest,
    Domain,
}

impl Kind {
    const ALL: [Self; 6] =
        [Self::Address, Self::Url, Self::Email, Self::Number, Self::Digest, Self::Domain];

    /// The first kind that `text` fits.
    pub(crate) fn of(text: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|kind| kind.fits(text))
    }

    /// The kind of at least nine in ten of the first `values` that are not empty.
    pub(crate) fn of_most<'a>(values: impl Iterator<Item = &'a str>) -> Option<Self> {
        let values = values.filter(|value| !value.is_empty());
        let kinds: Vec<_> = values.take(100).map(Self::of).collect();
        let share = |of: Self| kinds.iter().filter(|&&kind| kind == Some(of)).count();
        Self::ALL.into_iter().find(|&kind| !kinds.is_empty() && 10 * share(kind) >= 9 * kinds.len())
    }

    pub(crate) fn fits(self, text: &str) -> bool {
        match self {
            Self::Address => ip::parse(text).is_ok(),
            Self::Url => Link::of(&refang_all(text)).is_some_and(|link| link.is_one_word()),
            Self::Email => text.split_once('@').is_some_and(|(_, domain)| domain.contains('.')),
            Self::Number => {
                text.contains(|c: char| c.is_ascii_digit()) && !text.contains(char::is_alphabetic)
            }
            Self::Digest => indicator::is_digest(text),
            Self::Domain => domain::has_shape(text),
        }
    }

    /// Whether no column is named by such a value. A name like `source.ip` passes for a domain.
    pub(crate) fn is_never_label(self) -> bool {
        self != Self::Domain
    }
}

/// Whether `text` is something that blocklists hold: a value of any kind but a number.
pub(crate) fn is_indicator(text: &str) -> bool {
    Kind::of(text).is_some_and(|kind| kind != Kind::Number)
}

/// Whether `cell` could be a label.
pub(crate) fn is_word(cell: &str) -> bool {
    !Kind::of(cell).is_some_and(Kind::is_never_label)
        && cell.contains(char::is_alphabetic)
        && !PLACEHOLDERS.contains(&cell.to_ascii_lowercase().as_str())
}

/// Whether `cell` is a well-known label, or several such as `IP address` or `user_id`.
pub(crate) fn is_label(cell: &str) -> bool {
    cell.to_ascii_lowercase().split([' ', '_']).all(|word| LABELS.contains(&word))
}
