//! Advice about a set as a whole.

use std::collections::{BTreeMap, HashSet};

use super::rule::block::Block;
use super::rule::kind::Kind;
use super::wording::counted;

/// For a set that has blocks.
pub(super) const BLOCKS: &str = "it has blocks; an address or block inside one is another item, \
                                 and is revealed if only the sender has it";

/// The kind that all items so far are of.
#[derive(Clone, Copy)]
pub(super) enum CommonKind {
    Open,
    Is(Kind),
    None,
}

impl CommonKind {
    pub(super) fn add(&mut self, item: &str) {
        match *self {
            Self::Open => {
                let kind = Kind::of(item).filter(|&kind| Self::Is(kind).hint().is_some());
                *self = kind.map_or(Self::None, Self::Is);
            }
            Self::Is(Kind::Address) if is_dotted_quad(item) => {}
            Self::Is(kind) if !kind.fits(item) => *self = Self::None,
            Self::Is(_) | Self::None => {}
        }
    }

    /// Names the rule that suits the items better than the default does.
    pub(super) fn hint(self) -> Option<&'static str> {
        match self {
            Self::Is(Kind::Address) => Some(
                "every item is an address; with --items ip on both sides, other spellings of one \
                 match too",
            ),
            Self::Is(Kind::Domain) => Some(
                "every item looks like a domain; with --items domain on both sides, letter case, \
                 a final dot and punycode make no difference",
            ),
            Self::Is(Kind::Digest) => Some(
                "every item is a hex digest; with --items caseless on both sides, letter case \
                 makes no difference",
            ),
            _ => None,
        }
    }
}

/// Whether `text` is digits, slashes and three dots: enough for a hint, and much cheaper than parsing.
fn is_dotted_quad(text: &str) -> bool {
    let weight = |byte: u8| u8::from(byte == b'.') + 4 * u8::from(!matches!(byte, b'.'..=b'9'));
    text.len() < 16 && text.bytes().map(weight).sum::<u8>() == 3
}

/// A warning if any of the `new` addresses and blocks lies inside a block of the `receiver`.
pub fn covered(receiver: &[Vec<u8>], new: &[Vec<u8>]) -> Option<String> {
    covered_by(receiver, new)
}

/// The same for a receiver's set of any type.
pub(super) fn covered_by(receiver: &[impl AsRef<[u8]>], new: &[Vec<u8>]) -> Option<String> {
    let parse = |item: &[u8]| Block::parse(str::from_utf8(item).ok()?).ok();
    let mut by_size = BTreeMap::<u32, HashSet<u128>>::new();
    for block in
        receiver.iter().map(AsRef::as_ref).filter(|item| item.contains(&b'/')).filter_map(parse)
    {
        by_size.entry(block.host_bits).or_default().insert(block.first);
    }
    let mut covered = new.iter().filter_map(|item| parse(item)).filter_map(|inner| {
        let mut larger = by_size.range(inner.host_bits + 1..);
        larger.find_map(|(&host_bits, firsts)| {
            let outer = Block::around(inner.first, host_bits);
            firsts.contains(&outer.first).then_some((inner, outer))
        })
    });
    let (inner, outer) = covered.next()?;
    let count = counted(1 + covered.count() as u64, "new item");
    Some(format!(
        "the receiver's blocks contain {count}, such as {inner} in {outer}; an address \
         inside a block is another item"
    ))
}
