//! One item in 24 bytes, which hold a short item itself and a pointer to a long one.

use std::cmp::Ordering;
use std::fmt;

/// The longest item that needs no allocation: 24 bytes, less one for its length and one for the variant.
pub(crate) const MAX_SHORT_BYTES: usize = 22;

/// An item of a [`PackedSet`](crate::PackedSet). [`as_ref`](Self::as_ref) gives its bytes, by which it
/// is also ordered.
#[derive(Clone, PartialEq, Eq)]
pub struct PackedItem(Storage);

/// The length alone decides the variant, so equal items are stored alike.
#[derive(Clone, PartialEq, Eq)]
enum Storage {
    Short(Short),
    Long(Box<[u8]>),
}

/// An item of up to [`MAX_SHORT_BYTES`].
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Short {
    /// Its bytes, then zeros.
    padded: [u8; MAX_SHORT_BYTES],
    len: u8,
}

impl Short {
    /// The first 8 bytes as a number. Items are in the order of this, and then of [`tail`](Self::tail).
    #[inline]
    pub(crate) fn head(&self) -> u64 {
        u64::from_be_bytes(*self.padded.first_chunk().expect("there are 22 bytes"))
    }

    /// The last bytes and the length as a number. The length puts `a` before `a\0`, which is padded
    /// to the same bytes.
    #[inline]
    pub(crate) fn tail(&self) -> u128 {
        let last = u128::from_be_bytes(*self.padded.last_chunk().expect("there are 22 bytes"));
        last << 8 | u128::from(self.len)
    }
}

impl PackedItem {
    pub(crate) const EMPTY: Self =
        Self(Storage::Short(Short { padded: [0; MAX_SHORT_BYTES], len: 0 }));

    /// A long item keeps its allocation, if it has one.
    #[inline]
    pub(crate) fn new(item: impl AsRef<[u8]> + Into<Box<[u8]>>) -> Self {
        if item.as_ref().len() > MAX_SHORT_BYTES {
            return Self(Storage::Long(item.into()));
        }
        let mut packed = Self::EMPTY;
        packed.fill_short(item.as_ref());
        packed
    }

    /// Turns [`EMPTY`](Self::EMPTY) into a short item where it lies. Moving an item just after its
    /// bytes were copied would stall the processor.
    #[inline]
    pub(crate) fn fill_short(&mut self, bytes: &[u8]) {
        debug_assert!(*self == Self::EMPTY);
        let Storage::Short(short) = &mut self.0 else { unreachable!("the empty item is short") };
        short.padded[..bytes.len()].copy_from_slice(bytes);
        short.len = bytes.len() as u8;
    }

    #[inline]
    pub(crate) fn as_short(&self) -> Option<&Short> {
        match &self.0 {
            Storage::Short(short) => Some(short),
            Storage::Long(_) => None,
        }
    }

    pub(crate) fn into_vec(self) -> Vec<u8> {
        match self.0 {
            Storage::Short(_) => self.as_ref().to_vec(),
            Storage::Long(bytes) => bytes.into_vec(),
        }
    }
}

impl AsRef<[u8]> for PackedItem {
    #[inline]
    fn as_ref(&self) -> &[u8] {
        match &self.0 {
            Storage::Short(short) => &short.padded[..usize::from(short.len)],
            Storage::Long(bytes) => bytes,
        }
    }
}

impl Ord for PackedItem {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        match (self.as_short(), other.as_short()) {
            (Some(a), Some(b)) => a.head().cmp(&b.head()).then_with(|| a.tail().cmp(&b.tail())),
            _ => self.as_ref().cmp(other.as_ref()),
        }
    }
}

impl PartialOrd for PackedItem {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// Shows nothing of the item, which may be private.
impl fmt::Debug for PackedItem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("PackedItem").finish_non_exhaustive()
    }
}
