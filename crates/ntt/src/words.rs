//! A buffer that starts on a cache line.

use std::fmt;
use std::ops::{Deref, DerefMut};

use zeroize::Zeroize;

use crate::recycle;

const LINE_BYTES: usize = 64;
pub(crate) const LINE_WORDS: usize = LINE_BYTES / size_of::<u64>();

/// A fixed number of words that start on a cache line, so that no vector straddles two lines.
///
/// Any slice works with this crate; an aligned one is faster. `Debug` shows the length only, as
/// the words may be secret; [`reveal`](Self::reveal) shows them all.
#[derive(Default)]
pub struct Words {
    storage: Vec<u64>,
    start: usize,
}

impl Words {
    /// `len` zeros.
    pub fn zeros(len: usize) -> Self {
        // Written out: fresh zero pages would fault twice, when first read and when first written.
        let mut storage = recycle::take(len + LINE_WORDS);
        let start = Self::first_aligned(&storage);
        storage.resize(start + len, 0);
        Self { storage, start }
    }

    /// A view whose `Debug` prints every word, for assertions and debugging. Keep it out of logs.
    ///
    /// ```
    /// let words = upsu_ntt::Words::from(&[3, 1, 4][..]);
    /// assert_eq!(format!("{words:?}"), "Words(3)");
    /// assert_eq!(format!("{:?}", words.reveal()), "[3, 1, 4]");
    /// ```
    pub fn reveal(&self) -> &[u64] {
        self
    }

    fn first_aligned(storage: &[u64]) -> usize {
        storage.as_ptr().addr().wrapping_neg() % LINE_BYTES / size_of::<u64>()
    }
}

impl From<&[u64]> for Words {
    fn from(words: &[u64]) -> Self {
        let mut storage = recycle::take(words.len() + LINE_WORDS);
        let start = Self::first_aligned(&storage);
        storage.resize(start, 0);
        storage.extend_from_slice(words);
        Self { storage, start }
    }
}

impl Clone for Words {
    fn clone(&self) -> Self {
        Self::from(&**self)
    }
}

impl Drop for Words {
    fn drop(&mut self) {
        recycle::give(std::mem::take(&mut self.storage));
    }
}

impl Deref for Words {
    type Target = [u64];

    #[inline]
    fn deref(&self) -> &[u64] {
        &self.storage[self.start..]
    }
}

impl DerefMut for Words {
    #[inline]
    fn deref_mut(&mut self) -> &mut [u64] {
        &mut self.storage[self.start..]
    }
}

impl PartialEq for Words {
    fn eq(&self, other: &Self) -> bool {
        **self == **other
    }
}

impl Eq for Words {}

impl Zeroize for Words {
    fn zeroize(&mut self) {
        // One `memset`, where the crate's own loop would write word by word.
        self.storage.fill(0);
        zeroize::optimization_barrier(&self.storage[..]);
    }
}

impl fmt::Debug for Words {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Words({})", self.len())
    }
}
