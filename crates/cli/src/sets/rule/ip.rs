//! `--items ip`: an address, a block, or a range as the fewest blocks that cover it.

use std::iter;

use super::block::{Block, Fault};
use super::defang::refang;

/// Consecutive addresses.
#[derive(Clone, Copy)]
pub(crate) struct Span {
    first: u128,
    last: u128,
    /// Whether it is a block that was written with an address other than its first.
    pub(crate) was_masked: bool,
}

impl Span {
    /// The fewest blocks that hold exactly these addresses: each is the largest that can come next.
    pub(crate) fn blocks(self) -> impl Iterator<Item = Block> {
        let largest_at = move |first: u128| {
            let count = (self.last - first).checked_add(1);
            Block::around(first, first.trailing_zeros().min(count.map_or(128, u128::ilog2)))
        };
        iter::successors(Some(largest_at(self.first)), move |block| {
            (block.last() < self.last).then(|| largest_at(block.last() + 1))
        })
    }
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
    let block = Block::parse(text)?;
    Ok(Span { first: block.first, last: block.last(), was_masked: block.was_masked })
}

fn parse_range(first: &str, last: &str) -> Result<Span, Fault> {
    let (first, last) = (Block::parse(first)?, Block::parse(last)?);
    let is_range = (first.host_bits, last.host_bits) == (0, 0)
        && first.address().is_ipv4() == last.address().is_ipv4()
        && first.first <= last.first;
    let span = Span { first: first.first, last: last.first, was_masked: false };
    is_range.then_some(span).ok_or(Fault::Range)
}
