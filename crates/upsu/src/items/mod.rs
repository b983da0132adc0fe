//! Between byte strings and field elements.
//!
//! An item has *points*, at which the receiver's polynomial is evaluated, and a *payload*, which
//! Map hands over if the item is new.
//!
//! - **Exact**, as in the paper: the point and the payload are the item, encoded injectively
//!   as a non-zero element.
//! - **Fingerprinted**: the points are salted hashes. The payload is a fresh random key, under which
//!   the padded item is sealed. The key must not derive from the item, or the receiver could try
//!   its own items against the seal.
//!
//! An *unordered* Union finds the new points, and not their positions. An exact item then needs no
//! payload. One that is no longer than a key is its own payload, and needs no seal. For any other the
//! key also says which seal it opens.
//!
//! If a configuration has a bound on payloads, an entry is matched by one string and hands over another.
//! The first is then always fingerprinted, and the second always sealed. Under the [guard](crate::guard)
//! the first is a token.

mod fingerprints;
mod short_hash;

use std::sync::{Mutex, PoisonError};

use num_bigint::BigUint;
use rayon::prelude::*;
use upsu_polyalg::{Field, Poly};
use zeroize::Zeroizing;

use crate::psi::Psi;
use crate::{Error, FieldSize, SecretRng};
use fingerprints::fingerprints;

/// Keys the fingerprints of one run.
pub(crate) type Salt = [u8; 32];

/// Keys the fingerprints of tokens in every run. Nobody can choose tokens that collide, so they need no
/// fresh salt, and one `P_R` serves all runs.
pub(crate) const TOKEN_SALT: Salt = *b"upsu 1 fingerprints of its token";

/// The run's salt and the number of a batch. Keys are hashed with it and with their position, so
/// that one guess at a key tests one seal and not all.
pub(crate) type Nonce<'a> = (&'a Salt, usize);

const KEY_BITS: f64 = 128.0;
/// What a key loses to the rounding of its first coordinate, which holds a position.
const POSITION_SLACK_BITS: f64 = 0.01;
/// Items that one task encodes.
const CHUNK: usize = 4096;

/// How the items of one plan are encoded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct ItemCodec {
    pub(crate) field: FieldSize,
    /// The bound on what is handed over.
    pub(crate) max_bytes: usize,
    matched: Matched,
    /// 0 if items are exact.
    pub(crate) fingerprints: usize,
    /// If Union is unordered, a bound on the positions in a batch.
    positions: Option<usize>,
    payload: Payload,
}

/// What an entry is matched by.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Matched {
    /// The item that is handed over.
    Item,
    /// A key, which may be any other string.
    Key,
    /// A token of the guard.
    Token,
}

/// What Map hands over for a new item.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Payload {
    /// The item's number, in so many elements.
    Item(usize),
    /// The key of its seal, in so many elements.
    Key(usize),
}

impl Payload {
    fn key(bits: f64, field: FieldSize) -> Self {
        Self::Key((bits / field.bits()).ceil() as usize)
    }
}

impl ItemCodec {
    /// Exact if the field has a non-zero element for each string of up to `max_bytes`.
    pub(crate) fn new(field: FieldSize, max_bytes: usize, fingerprints: usize) -> Self {
        let (fingerprints, payload) = match holds(field, 1, max_bytes) {
            true => (0, Payload::Item(1)),
            false => (fingerprints, Payload::key(KEY_BITS, field)),
        };
        Self { field, max_bytes, matched: Matched::Item, fingerprints, positions: None, payload }
    }

    /// For entries whose payloads are not their keys, and have up to `max_bytes`.
    pub(crate) fn with_payloads(field: FieldSize, max_bytes: usize, fingerprints: usize) -> Self {
        let payload = Payload::key(KEY_BITS, field);
        Self { field, max_bytes, matched: Matched::Key, fingerprints, positions: None, payload }
    }

    /// The same for entries whose keys are tokens.
    pub(crate) fn of_tokens(field: FieldSize, max_bytes: usize, fingerprints: usize) -> Self {
        Self { matched: Matched::Token, ..Self::with_payloads(field, max_bytes, fingerprints) }
    }

    /// The same for an unordered Union, with batches of up to so many entries.
    pub(crate) fn unordered(self, positions: usize) -> Self {
        let key = (Self::key_bits(positions) / self.field.bits()).ceil() as usize;
        let holds_item =
            |&len: &usize| self.matched == Matched::Item && holds(self.field, len, self.max_bytes);
        let payload = match (1..=key).find(holds_item) {
            Some(1) => Payload::Item(0),
            Some(len) => Payload::Item(len),
            None => Payload::Key(key),
        };
        Self { positions: Some(positions), payload, ..self }
    }

    /// The bits of a key that also tells so many positions apart.
    pub(crate) fn key_bits(positions: usize) -> f64 {
        KEY_BITS + (positions as f64).log2() + POSITION_SLACK_BITS
    }

    pub(crate) fn is_exact(self) -> bool {
        self.fingerprints == 0
    }

    /// The points of one item.
    pub(crate) fn points_each(self) -> usize {
        self.fingerprints.max(1)
    }

    /// The elements of one payload.
    pub(crate) fn payload_len(self) -> usize {
        let (Payload::Item(len) | Payload::Key(len)) = self.payload;
        len
    }

    /// The bytes of one sealed item.
    pub(crate) fn sealed_len(self) -> usize {
        match self.payload {
            Payload::Item(_) => 0,
            Payload::Key(_) => size_of::<u32>() + self.max_bytes,
        }
    }

    /// The chance that some new item meets one of the receiver's, or zero, in each of its fingerprints;
    /// or another of the sender's, if Union is unordered.
    pub(crate) fn collision_log2(self, n: usize, m: usize) -> f64 {
        if self.is_exact() {
            return f64::NEG_INFINITY;
        }
        let others = (n + self.positions.map_or(0, |_| m)) as f64 + 1.0;
        (m as f64).log2() + self.fingerprints as f64 * (others.log2() - self.field.bits())
    }

    /// An exact item that is over the bound has no point.
    pub(crate) fn has_points(self, item: &[u8]) -> bool {
        !self.is_exact() || item.len() <= self.max_bytes
    }

    /// The [`points`](Self::points) for each fingerprint.
    pub(crate) fn all_points(self, field: &Field, items: &[&[u8]], salt: &Salt) -> Vec<Poly> {
        (0..self.points_each()).map(|which| self.points(field, items, salt, which)).collect()
    }

    /// Point number `which` of each item, all of which [have points](Self::has_points).
    pub(crate) fn points(self, field: &Field, items: &[&[u8]], salt: &Salt, which: usize) -> Poly {
        // Short by public bounds alone, or padding would be much faster to hash than long items.
        let (salt, expect_short) = match self.matched {
            Matched::Item => (salt, self.max_bytes <= short_hash::BLOCK_BYTES),
            Matched::Key => (salt, false),
            Matched::Token => (&TOKEN_SALT, true),
        };
        let points = Mutex::new(field.zeros(items.len()));
        items.par_chunks(CHUNK).enumerate().for_each(|(i, items)| {
            let chunk = match self.is_exact() {
                true => self.exact_points(field, items),
                false => fingerprints(field, items, salt, which, expect_short),
            };
            points.lock().unwrap_or_else(PoisonError::into_inner).write(i * CHUNK, &chunk);
        });
        points.into_inner().unwrap_or_else(PoisonError::into_inner)
    }

    /// The element whose Ψ is the [`number`] of each item.
    fn exact_points(self, field: &Field, items: &[&[u8]]) -> Poly {
        let (psi, mut points) = (Psi::new(self.field), field.zeros(items.len()));
        for (i, item) in items.iter().enumerate() {
            if self.max_bytes < size_of::<u128>() {
                psi.store_small(small_number(item), &mut points, i);
            } else {
                psi.store(&number(item), &mut points, i);
            }
        }
        points
    }

    /// The payloads, one vector for each of their elements, and the sealed items.
    pub(crate) fn seal(
        self,
        field: &Field,
        items: &[&[u8]],
        nonce: Nonce<'_>,
        rng: &mut SecretRng,
    ) -> (Vec<Poly>, Vec<u8>) {
        let keys = match self.payload {
            Payload::Item(len) => return (self.numbers(field, items, len), Vec::new()),
            Payload::Key(len) => self.keys(field, items.len(), len, rng),
        };
        let mut sealed = vec![0; items.len() * self.sealed_len()];
        sealed.par_chunks_mut(self.sealed_len()).zip(items).enumerate().for_each(
            |(i, (sealed, item))| {
                let (len, text) = sealed.split_at_mut(size_of::<u32>());
                len.copy_from_slice(&(item.len() as u32).to_le_bytes());
                text[..item.len()].copy_from_slice(item);
                apply_key(&keys, i, nonce, i, sealed);
            },
        );
        (keys, sealed)
    }

    /// The number of each item in base `q`, from the lowest of `len` places up.
    fn numbers(self, field: &Field, items: &[&[u8]], len: usize) -> Vec<Poly> {
        let (psi, mut places) = (Psi::new(self.field), vec![field.zeros(items.len()); len]);
        for (i, item) in items.iter().enumerate() {
            let mut rest = number(item);
            for place in &mut places {
                psi.store(&(&rest % psi.order()), place, i);
                rest /= psi.order();
            }
        }
        places
    }

    /// A fresh key of `len` elements for each entry. If Union is unordered, the first coordinate is
    /// the entry's position modulo their bound.
    fn keys(self, field: &Field, entries: usize, len: usize, rng: &mut SecretRng) -> Vec<Poly> {
        let mut keys: Vec<_> = (0..len).map(|_| field.random(entries, rng)).collect();
        if let Some(positions) = self.positions.map(|positions| positions as u64) {
            for (position, first) in (0..).zip(keys[0].plane_mut(0)) {
                *first = position + positions * rng.below(self.field.characteristic / positions);
            }
        }
        keys
    }

    /// The item that has payload `i`, given the sealed items of its batch.
    pub(crate) fn open(
        self,
        payloads: &[Poly],
        sealed: &[u8],
        nonce: Nonce<'_>,
        i: usize,
    ) -> Result<Vec<u8>, Error> {
        let item = match self.payload {
            Payload::Item(_) => {
                let psi = Psi::new(self.field);
                let places = payloads.iter().rev().map(|place| psi.load(place, i));
                self.numbered(places.fold(BigUint::ZERO, |high, place| high * psi.order() + place))
            }
            Payload::Key(_) => self.unseal(payloads, sealed, nonce, i),
        };
        item.ok_or(Error::Message("an item does not decode"))
    }

    /// What tells payload `i` from the others of its batch: the position of its seal, if it has one.
    pub(crate) fn position(self, payloads: &[Poly], i: usize) -> usize {
        match (self.payload, self.positions) {
            (Payload::Key(_), Some(positions)) => {
                (payloads[0].plane(0)[i] % positions as u64) as usize
            }
            _ => i,
        }
    }

    fn unseal(self, keys: &[Poly], sealed: &[u8], nonce: Nonce<'_>, i: usize) -> Option<Vec<u8>> {
        let position = self.position(keys, i);
        let mut padded = sealed.chunks(self.sealed_len()).nth(position)?.to_vec();
        apply_key(keys, i, nonce, position, &mut padded);
        let (len, text) = padded.split_first_chunk()?;
        let (item, padding) = text.split_at_checked(u32::from_le_bytes(*len) as usize)?;
        padding.iter().all(|&byte| byte == 0).then(|| item.to_vec())
    }

    /// The inverse of [`number`].
    fn numbered(self, number: BigUint) -> Option<Vec<u8>> {
        let before = (number != BigUint::ZERO).then(|| number - 1u8)?;
        let len = (0..=self.max_bytes).find(|&len| before < shorter_strings(len + 1))?;
        let mut item = (before - shorter_strings(len)).to_bytes_le();
        item.resize(len, 0);
        Some(item)
    }
}

/// The strings at these indices, and the empty one for padding.
pub(crate) fn in_order<'a>(strings: &[&'a [u8]], indices: &[Option<usize>]) -> Vec<&'a [u8]> {
    indices.iter().map(|index| index.map_or(&[][..], |index| strings[index])).collect()
}

/// The vector with 1 for each `true`, and 0 for each `false`.
pub(crate) fn indicator(field: &Field, flags: impl ExactSizeIterator<Item = bool>) -> Poly {
    let mut vector = field.zeros(flags.len());
    vector.plane_mut(0).iter_mut().zip(flags).for_each(|(element, flag)| *element = flag.into());
    vector
}

/// Strings are numbered from 1, by length and then as little-endian integers.
fn number(item: &[u8]) -> BigUint {
    BigUint::from_bytes_le(item) + shorter_strings(item.len()) + 1u8
}

/// [`number`], for an item of fewer than 16 bytes. Its digits in base 256 are the bytes plus 1.
fn small_number(item: &[u8]) -> u128 {
    item.iter().rev().fold(0, |high, &byte| 256 * high + u128::from(byte) + 1) + 1
}

/// Whether so many elements hold the number of any string of up to `max_bytes`.
fn holds(field: FieldSize, elements: usize, max_bytes: usize) -> bool {
    8.0 * max_bytes as f64 <= elements as f64 * field.bits()
        && shorter_strings(max_bytes + 1) < Psi::new(field).order().pow(elements as u32)
}

/// How many strings have fewer than `len` bytes.
fn shorter_strings(len: usize) -> BigUint {
    BigUint::from_bytes_le(&vec![1; len])
}

/// Adds the key stream of key `i`, for the seal at a position. Each key seals one item, once.
fn apply_key(keys: &[Poly], i: usize, (salt, batch): Nonce<'_>, position: usize, bytes: &mut [u8]) {
    let mut hasher = Zeroizing::new(blake3::Hasher::new_derive_key("upsu 1 item seal"));
    hasher
        .update(salt)
        .update(&(batch as u64).to_le_bytes())
        .update(&(position as u64).to_le_bytes());
    for key in keys {
        for k in 0..key.field_degree() {
            hasher.update(&key.plane(k)[i].to_le_bytes());
        }
    }
    let mut stream = Zeroizing::new(vec![0; bytes.len()]);
    Zeroizing::new(hasher.finalize_xof()).fill(&mut stream);
    bytes.iter_mut().zip(stream.iter()).for_each(|(byte, key)| *byte ^= key);
}

#[cfg(test)]
mod tests;
