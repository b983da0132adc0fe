//! A DNS record as zone files write it after its name: `300 IN A 0.0.0.0`.

use crate::form::hosts::is_nowhere;

pub(super) struct Record<'a> {
    /// Such as `A` or `CNAME`, in any letter case.
    kind: &'a str,
    /// The first word of its data.
    pub(super) data: &'a str,
}

impl<'a> Record<'a> {
    /// The time to live and the class may come in either order, or not at all.
    pub(super) fn parse(words: impl Iterator<Item = &'a str>) -> Option<Self> {
        let mut words = words.skip_while(|word| is_time(word) || word.eq_ignore_ascii_case("IN"));
        let kind = words.next().filter(|kind| kind.bytes().all(|b| b.is_ascii_alphanumeric()))?;
        Some(Self { kind, data: words.next()? })
    }

    pub(super) fn is(&self, kind: &str) -> bool {
        self.kind.eq_ignore_ascii_case(kind)
    }

    pub(super) fn is_address(&self) -> bool {
        self.is("A") || self.is("AAAA")
    }

    /// Whether it answers with an address such as 0.0.0.0.
    pub(super) fn leads_nowhere(&self) -> bool {
        self.is_address() && self.data.parse().is_ok_and(is_nowhere)
    }
}

/// Whether `word` is like `300` or `1h30m`.
fn is_time(word: &str) -> bool {
    word.starts_with(|c: char| c.is_ascii_digit())
        && word.bytes().all(|b| b.is_ascii_alphanumeric())
}
