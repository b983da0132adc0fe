//! The hint behind [`fetch_ahead`](super::Simd::fetch_ahead) on x86-64.
//!
//! The processor fetches ahead by itself, but stops at the end of each page, and a loop over
//! several limbs then waits for main memory most of its time.
#![allow(unsafe_code)]

use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};

use crate::words::LINE_WORDS;

/// Enough work to cover the delay of main memory.
const AHEAD_WORDS: usize = 256;

#[inline(always)]
pub(super) fn fetch_ahead(words: &[u64]) {
    for line in words.chunks(LINE_WORDS) {
        // SAFETY: every x86-64 has the instruction, and it takes any address without a fault.
        unsafe { _mm_prefetch::<_MM_HINT_T0>(line.as_ptr().wrapping_add(AHEAD_WORDS).cast()) }
    }
}
