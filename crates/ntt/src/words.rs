//! A buffer that starts on a cache line.

use std::fmt;
use std::ops::{Deref, DerefMut};

use zeroize::Zeroize;

use crate::recycle;

const LINE_BYTES: usize = 64;
pub(crate) const LINE_WORDS: usize = LINE_BYTES / size_of::<u64>();

/// Words that start on a cache line, so that no vector straddles two lines.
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

    /// Keeps the first `len` words, or pads with zeros. The words that it lets go of are wiped.
    ///
    /// It neither frees nor moves anything, unless the buffer has never been that long.
    pub fn resize(&mut self, len: usize) {
        if self.start + len > self.storage.capacity() {
            let mut longer = Self::zeros(len);
            longer[..self.len()].copy_from_slice(self);
            return std::mem::replace(self, longer).zeroize();
        }
        let kept = len.min(self.len());
        wipe(&mut self[kept..]);
        self.storage.resize(self.start + len, 0);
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
        wipe(&mut self.storage);
    }
}

/// One `memset`, where the loop of the `zeroize` crate would write word by word.
fn wipe(words: &mut [u64]) {
    words.fill(0);
    zeroize::optimization_barrier(words);
}

impl fmt::Debug for Words {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Words({})", self.len())
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(upsu_proptest::seeded(32))]

        #[test]
        fn resizing_is_that_of_a_vector(lens in prop::collection::vec(0..40usize, 1..6)) {
            let (mut words, mut expected) = (Words::default(), Vec::new());
            for len in lens {
                words.resize(len);
                expected.resize(len, 0);
                prop_assert_eq!(words.reveal(), &expected[..]);
                prop_assert!(len == 0 || words.as_ptr().addr().is_multiple_of(LINE_BYTES));
                words.fill(7);
                expected.fill(7);
            }
        }
    }
}
