//! Keyed BLAKE3 of several short items at once.
//!
//! An item of up to one block takes one compression, in which each step waits for the one before. The
//! `blake3` crate fills its vectors only with the chunks of one long input. Here each item has a *lane*,
//! and every step is a loop over the lanes, which the compiler turns into vector instructions.
//!
//! The names are those of section 2.2 of the BLAKE3 specification.

use std::array::from_fn;

/// The items that are hashed together.
pub(super) const LANES: usize = 16;
/// The longest item, and the length of one block of output.
pub(super) const BLOCK_BYTES: usize = 64;

/// Sixteen little-endian words, each for all lanes.
pub(super) type Block = [[u32; LANES]; 16];

const IV: [u32; 4] = [0x6a09_e667, 0xbb67_ae85, 0x3c6e_f372, 0xa54f_f53a];
/// `CHUNK_START`, `CHUNK_END`, `ROOT` and `KEYED_HASH`.
const FLAGS: u32 = 1 | 2 | 8 | 16;
const ROUNDS: usize = 7;
/// The order of the message's words in one round, from that in the round before.
const PERMUTATION: [usize; 16] = [2, 6, 3, 10, 7, 0, 4, 13, 1, 11, 12, 5, 9, 14, 15, 8];

/// Block number `counter` of the output for each of up to [`LANES`] items.
///
/// # Panics
/// If an item is longer than [`BLOCK_BYTES`].
pub(super) fn stream_block(key: &[u8; 32], items: &[&[u8]], counter: u64) -> Block {
    let (mut padded, mut lens) = ([[0; BLOCK_BYTES]; LANES], [0; LANES]);
    for ((padded, len), item) in padded.iter_mut().zip(&mut lens).zip(items) {
        padded[..item.len()].copy_from_slice(item);
        *len = item.len() as u32;
    }
    let message: Block = from_fn(|j| from_fn(|lane| word(&padded[lane], j)));
    let mut v: Block = from_fn(|j| match j {
        0..8 => [word(key, j); LANES],
        8..12 => [IV[j - 8]; LANES],
        12 => [counter as u32; LANES],
        13 => [(counter >> 32) as u32; LANES],
        14 => lens,
        _ => [FLAGS; LANES],
    });
    let mut m = message.each_ref();
    for _ in 0..ROUNDS {
        // The columns, and then the diagonals.
        g(&mut v, [0, 4, 8, 12], [m[0], m[1]]);
        g(&mut v, [1, 5, 9, 13], [m[2], m[3]]);
        g(&mut v, [2, 6, 10, 14], [m[4], m[5]]);
        g(&mut v, [3, 7, 11, 15], [m[6], m[7]]);
        g(&mut v, [0, 5, 10, 15], [m[8], m[9]]);
        g(&mut v, [1, 6, 11, 12], [m[10], m[11]]);
        g(&mut v, [2, 7, 8, 13], [m[12], m[13]]);
        g(&mut v, [3, 4, 9, 14], [m[14], m[15]]);
        m = PERMUTATION.map(|j| m[j]);
    }
    for j in 0..8 {
        v[j] = from_fn(|lane| v[j][lane] ^ v[j + 8][lane]);
        v[j + 8] = from_fn(|lane| v[j + 8][lane] ^ word(key, j));
    }
    v
}

/// The quarter-round, which mixes two words of the message into four of the state.
#[inline(always)]
fn g(v: &mut Block, [a, b, c, d]: [usize; 4], [x, y]: [&[u32; LANES]; 2]) {
    for lane in 0..LANES {
        for (m, first, second) in [(x[lane], 16, 12), (y[lane], 8, 7)] {
            v[a][lane] = v[a][lane].wrapping_add(v[b][lane]).wrapping_add(m);
            v[d][lane] = (v[d][lane] ^ v[a][lane]).rotate_right(first);
            v[c][lane] = v[c][lane].wrapping_add(v[d][lane]);
            v[b][lane] = (v[b][lane] ^ v[c][lane]).rotate_right(second);
        }
    }
}

fn word(bytes: &[u8], j: usize) -> u32 {
    u32::from_le_bytes(bytes.as_chunks().0[j])
}
