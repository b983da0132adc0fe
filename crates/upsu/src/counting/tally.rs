//! Ciphertexts without data.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use upsu_bgv::Length;
use upsu_polyalg::Sequence;

/// A ciphertext, an encrypted polynomial or a clear one, without its contents.
#[derive(Clone, Debug, Default)]
pub struct Tally {
    pub(super) len: usize,
    pub(super) stage: usize,
    pub(super) depth: usize,
    pub(super) noise: f64,
    pub(super) length: Length,
    pub(super) _memory: Option<Arc<Allocation>>,
}

impl Tally {
    /// A clear polynomial or vector of `len` elements.
    pub fn clear(len: usize) -> Self {
        Self { len, ..Self::default() }
    }
}

impl Sequence for Tally {
    fn len(&self) -> usize {
        self.len
    }

    fn slice(&self, range: Range<usize>) -> Self {
        Self { len: range.len(), ..self.clone() }
    }

    fn reversed(&self, len: usize) -> Self {
        self.slice(0..len)
    }

    fn shifted(&self, by: usize) -> Self {
        self.slice(0..self.len + by)
    }
}

/// Bytes that count as live until the last copy of a tally is dropped.
#[derive(Debug)]
pub(super) struct Allocation {
    pub(super) bytes: u64,
    pub(super) live: Arc<AtomicU64>,
}

impl Drop for Allocation {
    fn drop(&mut self) {
        self.live.fetch_sub(self.bytes, Relaxed);
    }
}

/// The latest stage of any.
pub(super) fn deepest(all: &[Tally]) -> usize {
    all.iter().map(|a| a.stage).max().unwrap_or(0)
}

pub(super) fn depth(all: &[Tally]) -> usize {
    all.iter().map(|a| a.depth).max().unwrap_or(0)
}
