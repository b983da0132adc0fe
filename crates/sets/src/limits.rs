//! The sizes beyond which a file is refused.

/// The longest item, and so the largest value that `--max-item-bytes` may take.
pub const MAX_ITEM_BYTES: usize = 1 << 20;
/// The longest line, row or JSON value, as UTF-8. It holds the longest item with every byte escaped.
pub(super) const MAX_LINE_BYTES: usize = 8 << 20;
/// The most distinct items in a set.
pub(super) const MAX_SET_ITEMS: u64 = 1 << 27;
/// The most bytes in the distinct items of a set, and in all that a gzip file unpacks to.
pub(super) const MAX_SET_BYTES: u64 = 8 << 30;
/// How many times its size a gzip file may unpack to. Lists reach about 10, and bombs 1000.
pub(super) const MAX_EXPANSION: u64 = 200;
/// What a gzip file may unpack to beyond [`MAX_EXPANSION`].
pub(super) const FREE_EXPANSION_BYTES: u64 = 4 << 20;
