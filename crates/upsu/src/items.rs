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

use num_bigint::BigUint;
use rayon::prelude::*;
use upsu_polyalg::{Field, Poly};
use zeroize::{Zeroize, Zeroizing};

use crate::scheme::Psi;
use crate::{Error, FieldSize, SecretRng};

/// Keys the fingerprints of one run.
pub(crate) type Salt = [u8; 32];

/// The run's salt and the number of a batch. Keys are hashed with it and with their position, so
/// that one guess at a key tests one seal and not all.
pub(crate) type Nonce<'a> = (&'a Salt, usize);

const KEY_BITS: f64 = 128.0;
/// Items that one task encodes.
const CHUNK: usize = 4096;

/// How the items of one plan are encoded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Items {
    pub(crate) field: FieldSize,
    pub(crate) max_bytes: usize,
    /// 0 if items are exact.
    pub(crate) fingerprints: usize,
}

impl Items {
    /// Exact if the field has a non-zero element for each string of up to `max_bytes`.
    pub(crate) fn new(field: FieldSize, max_bytes: usize, fingerprints: usize) -> Self {
        let exact = 8.0 * max_bytes as f64 <= field.bits()
            && shorter_strings(max_bytes + 1) < *Psi::new(field).order();
        Self { field, max_bytes, fingerprints: if exact { 0 } else { fingerprints } }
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
        if self.is_exact() { 1 } else { (KEY_BITS / self.field.bits()).ceil() as usize }
    }

    /// The bytes of one sealed item.
    pub(crate) fn sealed_len(self) -> usize {
        if self.is_exact() { 0 } else { size_of::<u32>() + self.max_bytes }
    }

    /// The chance that some new item meets one of the receiver's, or zero, in each of its fingerprints.
    pub(crate) fn collision_log2(self, n: usize, m: usize) -> f64 {
        if self.is_exact() {
            return f64::NEG_INFINITY;
        }
        (m as f64).log2() + self.fingerprints as f64 * ((n as f64 + 1.0).log2() - self.field.bits())
    }

    /// Point number `which` of each item. If items are exact, none may be over the bound.
    pub(crate) fn points(self, field: &Field, items: &[&[u8]], salt: &Salt, which: usize) -> Poly {
        let (psi, p) = (Psi::new(self.field), field.characteristic());
        let word_size = p.mul(p.reduce(1 << 32), 1 << 32);
        let encode = |items: &[&[u8]]| {
            let (mut points, mut stream) = (field.zeros(items.len()), vec![0; 16 * field.degree()]);
            for (i, item) in items.iter().enumerate() {
                if self.is_exact() {
                    psi.store(
                        &(BigUint::from_bytes_le(item) + shorter_strings(item.len()) + 1u8),
                        &mut points,
                        i,
                    );
                    continue;
                }
                let mut hash = blake3::Hasher::new_keyed(salt).update(item).finalize_xof();
                hash.set_position((which * stream.len()) as u64);
                hash.fill(&mut stream);
                // 128 bits for each coordinate leave a bias below 2^-66.
                for (k, bytes) in stream.as_chunks().0.iter().enumerate() {
                    let wide = u128::from_le_bytes(*bytes);
                    points.plane_mut(k)[i] =
                        p.add(p.mul(word_size, (wide >> 64) as u64), p.reduce(wide as u64));
                }
            }
            stream.zeroize();
            points
        };
        field.concat(&items.par_chunks(CHUNK).map(encode).collect::<Vec<_>>())
    }

    /// The payloads, one vector for each of their elements, and the sealed items.
    pub(crate) fn seal(
        self,
        field: &Field,
        items: &[&[u8]],
        points: &Poly,
        nonce: Nonce<'_>,
        rng: &mut SecretRng,
    ) -> (Vec<Poly>, Vec<u8>) {
        if self.is_exact() {
            return (vec![points.clone()], Vec::new());
        }
        let keys: Vec<_> =
            (0..self.payload_len()).map(|_| field.random(items.len(), rng)).collect();
        let mut sealed = vec![0; items.len() * self.sealed_len()];
        sealed.par_chunks_mut(self.sealed_len()).zip(items).enumerate().for_each(
            |(i, (sealed, item))| {
                let (len, text) = sealed.split_at_mut(size_of::<u32>());
                len.copy_from_slice(&(item.len() as u32).to_le_bytes());
                text[..item.len()].copy_from_slice(item);
                apply_key(&keys, nonce, i, sealed);
            },
        );
        (keys, sealed)
    }

    /// Item `i`, from the payloads and the sealed items of its batch.
    pub(crate) fn open(
        self,
        payloads: &[Poly],
        sealed: &[u8],
        nonce: Nonce<'_>,
        i: usize,
    ) -> Result<Vec<u8>, Error> {
        let item = if self.is_exact() {
            self.decode_exact(Psi::new(self.field).load(&payloads[0], i))
        } else {
            let mut padded = sealed[i * self.sealed_len()..][..self.sealed_len()].to_vec();
            apply_key(payloads, nonce, i, &mut padded);
            padded.split_first_chunk().and_then(|(len, text)| {
                let (item, padding) = text.split_at_checked(u32::from_le_bytes(*len) as usize)?;
                padding.iter().all(|&byte| byte == 0).then(|| item.to_vec())
            })
        };
        item.ok_or(Error::Message("an item does not decode"))
    }

    /// Strings are numbered from 1, by length and then as little-endian integers.
    fn decode_exact(self, point: BigUint) -> Option<Vec<u8>> {
        let number = (point != BigUint::ZERO).then(|| point - 1u8)?;
        let len = (0..=self.max_bytes).find(|&len| number < shorter_strings(len + 1))?;
        let mut item = (number - shorter_strings(len)).to_bytes_le();
        item.resize(len, 0);
        Some(item)
    }
}

/// How many strings have fewer than `len` bytes.
fn shorter_strings(len: usize) -> BigUint {
    BigUint::from_bytes_le(&vec![1; len])
}

/// Adds the key stream of key `i`. Each key seals one item, once.
fn apply_key(keys: &[Poly], (salt, batch): Nonce<'_>, i: usize, bytes: &mut [u8]) {
    let mut hasher = Zeroizing::new(blake3::Hasher::new_derive_key("upsu 1 item seal"));
    hasher.update(salt).update(&(batch as u64).to_le_bytes()).update(&(i as u64).to_le_bytes());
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
mod tests {
    use super::*;

    const NONCE: Nonce<'static> = (&[7; 32], 0);

    fn codec(characteristic: u64, degree: usize, max_bytes: usize) -> (Items, Field) {
        (
            Items::new(FieldSize { characteristic, degree }, max_bytes, 2),
            Field::new(characteristic, degree).unwrap(),
        )
    }

    #[test]
    fn items_are_exact_just_when_they_fit() {
        assert!(codec(263, 1, 1).0.is_exact() && !codec(257, 1, 1).0.is_exact());
        assert!(!codec(257, 2, 3).0.is_exact() && !codec(65537, 1, 2).0.is_exact());
        assert!(codec(6143, 32, 50).0.is_exact() && !codec(6143, 32, 51).0.is_exact());
    }

    #[test]
    fn every_short_string_has_its_own_point_and_comes_back() {
        let strings = (0..=2)
            .flat_map(|len| (0..1u32 << (8 * len)).map(move |x| x.to_le_bytes()[..len].to_vec()));
        let strings: Vec<_> = strings.collect();
        let items: Vec<_> = strings.iter().map(Vec::as_slice).collect();
        for (codec, field) in [codec(17, 4, 2), codec(65537, 1, 2)] {
            let points = codec.points(&field, &items, &[0; 32], 0);
            let (payloads, sealed) =
                codec.seal(&field, &items, &points, NONCE, &mut SecretRng::insecure_from_seed(1));
            assert!(!codec.is_exact() || (0..items.len()).all(|i| points.get(i) != [0; 4]));
            assert!(codec.is_exact() || payloads.len() as f64 * codec.field.bits() >= 128.0);
            assert!(
                (0..items.len())
                    .all(|i| codec.open(&payloads, &sealed, NONCE, i).unwrap() == items[i])
            );
        }
    }

    #[test]
    fn fingerprints_depend_on_the_salt_and_keys_on_nothing() {
        let ((codec, field), items) = (codec(188_417, 4, 16), [&b"same"[..]; 2]);
        let points = [(1, 0), (2, 0), (1, 1)]
            .map(|(salt, which)| codec.points(&field, &items, &[salt; 32], which));
        assert!(
            points[0] != points[1]
                && points[0] != points[2]
                && points[0].get(0) == points[0].get(1)
        );
        let (keys, sealed) =
            codec.seal(&field, &items, &points[0], NONCE, &mut SecretRng::insecure_from_seed(1));
        assert_ne!(sealed[..20], sealed[20..]);
        assert!(
            codec.open(&keys, &sealed, (NONCE.0, 1), 0).is_err(),
            "a seal is tied to its batch"
        );
        assert!(
            codec.open(&keys, &sealed[20..], NONCE, 0).is_err(),
            "another item's key does not open it"
        );
    }
}
