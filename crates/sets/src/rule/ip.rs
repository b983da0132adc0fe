//! `--items ip`: an address, a block, or a range as the fewest blocks that cover it.

use std::net::{Ipv4Addr, Ipv6Addr};

use ipnet::Ipv6Subnets;

use super::block::{Block, Fault};
use super::defang::refang;

/// Consecutive addresses.
#[derive(Clone, Copy)]
pub(crate) enum Span {
    Block(Block),
    /// From the first to the last, with IPv4 mapped into IPv6.
    Range(Ipv6Addr, Ipv6Addr),
}

impl Span {
    /// The fewest blocks that hold exactly these addresses.
    pub(crate) fn blocks(self) -> impl Iterator<Item = Block> {
        let (block, cover) = match self {
            Self::Block(block) => (Some(block), None),
            Self::Range(first, last) => (None, Some(Ipv6Subnets::new(first, last, 0))),
        };
        let cover = cover.into_iter().flatten().map(|subnet| {
            Block::around(
                subnet.network().to_bits(),
                Ipv6Addr::BITS - u32::from(subnet.prefix_len()),
            )
        });
        block.into_iter().chain(cover)
    }
}

/// Whether `text` is an IPv4 address in its one spelling. The standard library takes no other, not
/// even with leading zeros.
pub(crate) fn is_standard_ipv4(text: &str) -> bool {
    text.parse::<Ipv4Addr>().is_ok()
}

/// Parses a [`Block`] or `first-last`, either of which may be defanged.
pub(crate) fn parse(text: &str) -> Result<Span, Fault> {
    parse_block(text).or_else(|_| {
        let text = refang(text);
        match text.split_once(['-', '–']) {
            None => parse_block(&text),
            Some((first, last)) => parse_range(first.trim_end(), last.trim_start()),
        }
    })
}

fn parse_block(text: &str) -> Result<Span, Fault> {
    Block::parse(text).map(Span::Block)
}

fn parse_range(first: &str, last: &str) -> Result<Span, Fault> {
    let (first, last) = (Block::parse(first)?, Block::parse(last)?);
    let is_range = (first.host_bits, last.host_bits) == (0, 0)
        && first.address().is_ipv4() == last.address().is_ipv4()
        && first.first <= last.first;
    let span = Span::Range(first.first.into(), last.first.into());
    is_range.then_some(span).ok_or(Fault::Range)
}
