//! What both baselines do alike: the keys, items as integers, and the pairs `L(e), L(y e)` at the end.

use std::collections::BTreeSet;

use num_bigint::BigUint;
use rayon::prelude::*;
use upsu_ntt::Backend;
use upsu_paillier::{Ciphertext, MODULUS_BITS, PublicKey, SecretKey};

use crate::measure::{Forecast, PartyStep};
use crate::plan::estimate::{PaillierWork, paillier_seconds};
use crate::protocol::pad_and_shuffle;
use crate::{Config, Error, SecretRng};

/// The receiver's ciphertexts stand in memory so many times: as made, as sent, and as the sender
/// decodes and then checks them.
const COPIES: u64 = 4;

/// The sender has no keys, and no first message.
pub(super) const STEPS: &[PartyStep] = &[
    PartyStep::ReceiverSetup,
    PartyStep::Prepare,
    PartyStep::Reduce,
    PartyStep::Map,
    PartyStep::Union,
];

/// The public sizes.
#[derive(Clone, Debug)]
pub(super) struct Sizes {
    pub(super) receiver_bound: usize,
    pub(super) sender_bound: usize,
    max_item_bytes: usize,
    modulus_bits: usize,
    backend: Backend,
}

/// The sender's set, padded to its bound and shuffled.
pub(super) struct Entries {
    /// Each item as an integer, or 0 for padding.
    pub(super) y: Vec<BigUint>,
    /// 1 for an item, and 0 for padding.
    is_item: Vec<BigUint>,
}

/// What a baseline does besides the keys and the pairs.
pub(super) struct Work {
    pub(super) receiver_ciphertexts: usize,
    /// In powers with an exponent as long as `N`.
    pub(super) sender_powers: f64,
}

impl Sizes {
    pub(super) fn new(config: &Config) -> Result<Self, Error> {
        let Config { receiver_bound, sender_bound, max_item_bytes, .. } = *config;
        let modulus_bits = config.security.paillier_bits();
        // An item and its end mark must be below N.
        let most = (modulus_bits - 2) / 8;
        if max_item_bytes > most {
            let name = "for a baseline, the bound on an item's bytes";
            return Err(Error::OutOfRange { name, value: max_item_bytes, least: 1, most });
        }
        let backend = Backend::selected()?;
        Ok(Self { receiver_bound, sender_bound, max_item_bytes, modulus_bits, backend })
    }

    /// The receiver's key, and its public key as bytes.
    pub(super) fn generate_keys(&self, rng: &mut SecretRng) -> Result<(SecretKey, Vec<u8>), Error> {
        let secret_key = match self.modulus_bits {
            bits @ MODULUS_BITS.. => SecretKey::generate_with_bits(bits, rng)?,
            toy => SecretKey::generate_insecure(toy, rng)?,
        };
        let public_key = secret_key.public_key().to_bytes();
        Ok((secret_key, public_key))
    }

    /// The length of an item as an integer.
    pub(super) fn item_bits(&self) -> usize {
        8 * self.max_item_bytes + 1
    }

    /// The receiver's items as integers. One that is too long for the sender cannot be shared, and is
    /// left out.
    pub(super) fn receiver_integers(&self, set: &[Vec<u8>]) -> Result<Vec<BigUint>, Error> {
        let items = distinct(set, "receiver", self.receiver_bound)?.into_iter();
        Ok(items.filter(|item| item.len() <= self.max_item_bytes).map(to_integer).collect())
    }

    /// The receiver's message.
    pub(super) fn encrypt(
        &self,
        key: &SecretKey,
        plaintexts: &[BigUint],
        rng: &mut SecretRng,
    ) -> Result<Vec<u8>, Error> {
        Ok(key.public_key().ciphertexts_to_bytes(&key.encrypt(plaintexts, rng)?)?)
    }

    /// The padding hides how many items there are, and the shuffle where the shared ones stood.
    pub(super) fn sender_entries(
        &self,
        set: &[Vec<u8>],
        rng: &mut SecretRng,
    ) -> Result<Entries, Error> {
        if let Some(index) = set.iter().position(|item| item.len() > self.max_item_bytes) {
            return Err(Error::ItemTooLong { index, bound: self.max_item_bytes });
        }
        let items = distinct(set, "sender", self.sender_bound)?;
        let entries = pad_and_shuffle(items, self.sender_bound, rng);
        Ok(Entries {
            y: entries.iter().map(|entry| entry.map(to_integer).unwrap_or_default()).collect(),
            is_item: entries.iter().map(|entry| u8::from(entry.is_some()).into()).collect(),
        })
    }

    /// The sender's message: all `L(e)`, and then all `L(y e)`. Padding gives two zeros, as a shared item
    /// does.
    pub(super) fn pairs(
        &self,
        key: &PublicKey,
        e: &[Ciphertext],
        entries: &Entries,
        rng: &mut SecretRng,
    ) -> Result<Vec<u8>, Error> {
        let mut pairs = key.mul_scalars(e, &entries.is_item, 1)?;
        pairs.extend(key.mul_scalars(e, &entries.y, self.item_bits())?);
        // Otherwise the receiver could raise L(e) to each of its own items, and see which gives L(y e).
        Ok(key.ciphertexts_to_bytes(&key.rerandomise(&pairs, rng)?)?)
    }

    /// The items `y = (y e) / e`. Where `e` is 0 there is no inverse, and so no item.
    pub(super) fn new_items(&self, key: &SecretKey, pairs: &[u8]) -> Result<Vec<Vec<u8>>, Error> {
        let modulus = key.public_key().modulus();
        let plaintexts = key.decrypt(&key.public_key().ciphertexts_from_bytes(pairs)?)?;
        let (e, y_e) = plaintexts.split_at(plaintexts.len() / 2);
        let divide = |(e, y_e): (&BigUint, &BigUint)| Some(y_e * e.modinv(modulus)? % modulus);
        Ok(e.par_iter().zip(y_e).filter_map(divide).map(|y| to_item(&y)).collect())
    }

    /// The time of a power whose exponent has so many bits, over that of one as long as `N`.
    pub(super) fn share_of_a_power(&self, exponent_bits: usize) -> f64 {
        exponent_bits as f64 / self.modulus_bits as f64
    }

    /// The costs of the keys, that work and the pairs.
    pub(super) fn forecast(&self, work: Work) -> Forecast {
        let (bits, m) = (self.modulus_bits, self.sender_bound);
        let bytes = PublicKey::encoded_len(bits)
            + PublicKey::ciphertexts_encoded_len(bits, work.receiver_ciphertexts)
            + PublicKey::ciphertexts_encoded_len(bits, 2 * m);
        let for_pairs = m as f64 * (2.0 + self.share_of_a_power(self.item_bits()));
        let operations = PaillierWork {
            encryptions: work.receiver_ciphertexts as f64,
            powers: work.sender_powers + for_pairs,
            decryptions: 2.0 * m as f64,
        };
        Forecast {
            bytes: bytes as u64,
            seconds: paillier_seconds(operations, bits, self.backend),
            memory_bytes: COPIES * bytes as u64,
            ..Forecast::default()
        }
    }
}

/// Each item once.
fn distinct<'a>(
    set: &'a [Vec<u8>],
    party: &'static str,
    bound: usize,
) -> Result<Vec<&'a [u8]>, Error> {
    let items: BTreeSet<_> = set.iter().map(Vec::as_slice).collect();
    if items.len() > bound {
        return Err(Error::SetTooLarge { party, bound });
    }
    Ok(items.into_iter().collect())
}

/// The bytes from the lowest up, and then a 1 that marks their end: `[7, 0]` is `0x010007`.
fn to_integer(item: &[u8]) -> BigUint {
    BigUint::from_bytes_le(&[item, &[1]].concat())
}

fn to_item(integer: &BigUint) -> Vec<u8> {
    let mut bytes = integer.to_bytes_le();
    bytes.pop();
    bytes
}
