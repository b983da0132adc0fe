//! Salted hashes of items, as field elements.
//!
//! The keyed BLAKE3 of an item is an endless stream. Each 16 bytes of it are a little-endian integer,
//! whose residue is one coordinate: first those of fingerprint 0, and so on. 128 bits for each
//! coordinate leave a bias below 2^-66.

use std::array::from_fn;

use upsu_polyalg::{Field, Poly};
use zeroize::Zeroizing;

use super::Salt;
use super::short_hash::{self, BLOCK_BYTES, Block, LANES};

/// The 32-bit words of one coordinate.
const WORDS: usize = 4;
/// The coordinates in one block of the stream.
const PER_BLOCK: usize = BLOCK_BYTES / size_of::<u128>();

/// Fingerprint number `which` of each item.
///
/// `expect_short` does not change the result. It makes items of up to [`BLOCK_BYTES`] several times
/// faster than longer ones, so it must not depend on the items.
pub(super) fn fingerprints(
    field: &Field,
    items: &[&[u8]],
    salt: &Salt,
    which: usize,
    expect_short: bool,
) -> Poly {
    let (p, mut points) = (field.characteristic(), field.zeros(items.len()));
    let mut blocks = Zeroizing::new(vec![Block::default(); items.len().div_ceil(LANES)]);
    let mut words = Zeroizing::new(vec![0; blocks.len() * LANES]);
    for k in 0..field.degree() {
        let coordinate = which * field.degree() + k;
        let (counter, first_word) = (coordinate / PER_BLOCK, coordinate % PER_BLOCK * WORDS);
        if k == 0 || first_word == 0 {
            for (block, items) in blocks.iter_mut().zip(items.chunks(LANES)) {
                *block = stream_block(salt, items, counter as u64, expect_short);
            }
        }
        // The sum of `word_j 2^(32j)`, for all items at once.
        for j in 0..WORDS {
            for (words, block) in words.as_chunks_mut().0.iter_mut().zip(blocks.iter()) {
                *words = block[first_word + j].map(u64::from);
            }
            p.add_scaled(points.plane_mut(k), &words, p.pow(p.reduce(1 << 32), j as u64));
        }
    }
    points
}

/// Block number `counter` of the streams of up to [`LANES`] items.
fn stream_block(salt: &Salt, items: &[&[u8]], counter: u64, expect_short: bool) -> Block {
    if expect_short && items.iter().all(|item| item.len() <= BLOCK_BYTES) {
        return short_hash::stream_block(salt, items, counter);
    }
    let mut streams = [[0; BLOCK_BYTES]; LANES];
    for (bytes, item) in streams.iter_mut().zip(items) {
        let mut stream = blake3::Hasher::new_keyed(salt).update(item).finalize_xof();
        stream.set_position(counter * BLOCK_BYTES as u64);
        stream.fill(bytes);
    }
    from_fn(|j| from_fn(|lane| u32::from_le_bytes(streams[lane].as_chunks().0[j])))
}
