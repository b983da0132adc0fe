//! Keeps freed limbs for the next polynomial.
//!
//! A product of ciphertexts takes and frees about a hundred buffers of one size. The system's
//! allocator returns them to the kernel in between, and faulting them back in takes longer than the
//! arithmetic. No result depends on this module.

use std::collections::VecDeque;
use std::ops::RangeInclusive;
use std::sync::{Mutex, MutexGuard, PoisonError};

/// Smaller buffers are cheap already, and larger ones are rare.
const CAPACITIES: RangeInclusive<usize> = 1 << 12..=1 << 18;
/// The most that is kept: 96 MiB.
const MAX_WORDS: usize = 12 << 20;

struct Spare {
    /// The latest last, as it is the most likely to be in cache.
    buffers: VecDeque<Vec<u64>>,
    words: usize,
}

fn spare() -> MutexGuard<'static, Spare> {
    static SPARE: Mutex<Spare> = Mutex::new(Spare { buffers: VecDeque::new(), words: 0 });
    SPARE.lock().unwrap_or_else(PoisonError::into_inner)
}

/// An empty vector of the given capacity.
pub(crate) fn take(capacity: usize) -> Vec<u64> {
    let reuse = || {
        let mut spare = spare();
        let at = spare.buffers.iter().rposition(|buffer| buffer.capacity() == capacity)?;
        spare.words -= capacity;
        spare.buffers.remove(at)
    };
    CAPACITIES
        .contains(&capacity)
        .then(reuse)
        .flatten()
        .unwrap_or_else(|| Vec::with_capacity(capacity))
}

/// Keeps the vector if it is of a useful size, and frees the oldest ones if that makes too many.
pub(crate) fn give(mut buffer: Vec<u64>) {
    if !CAPACITIES.contains(&buffer.capacity()) {
        return;
    }
    buffer.clear();
    let mut spare = spare();
    spare.words += buffer.capacity();
    spare.buffers.push_back(buffer);
    while spare.words > MAX_WORDS {
        spare.words -= spare.buffers.pop_front().map_or(spare.words, |oldest| oldest.capacity());
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Words;

    #[test]
    fn reused_buffers_are_clean_and_their_total_is_bounded() {
        let mut dirty: Vec<_> = (0..200).map(|_| Words::zeros(1 << 17)).collect();
        dirty.iter_mut().for_each(|words| words.fill(7));
        drop(dirty);
        let kept = spare().words;
        assert!(MAX_WORDS / 2 < kept && kept <= MAX_WORDS);
        let reused = Words::zeros(1 << 17);
        assert!(spare().words < kept);
        assert_eq!(reused.reveal(), vec![0; 1 << 17]);
    }
}
