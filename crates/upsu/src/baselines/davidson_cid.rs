//! Davidson and Cid, *An Efficient Toolkit for Computing Private Set Operations*, ACISP 2017: the union.
//!
//! ```text
//! Receiver (X)                                      Sender (Y)
//! B = the Bloom filter of X, inverted:
//!     0 where an item falls, and 1 elsewhere
//!                      --- salt, L(B) ------------->
//!                                                   L(e) = the sum of L(B) at the k places of y
//!                      <-- L(e), L(y e), m pairs ---
//! y = (y e) / e, where e is not 0
//! ```
//!
//! A new item is lost if all of its `k` places are taken by the receiver's items. Here the filter
//! has a row for each of the `k` hashes, and a row is so long that a place is taken with a chance of one half at most. So the
//! chance of a wrong union is at most `m 2^-k`, with no approximation. For `n = 1024`, `m = 16` and
//! `2^-40`, there are 44 rows of 1478 bits, and the receiver sends 65,032 ciphertexts.

use num_bigint::BigUint;
use rand_chacha::rand_core::Rng;
use upsu_paillier::{Ciphertext, PublicKey};

use super::shared::{Entries, STEPS, Sizes, Work};
use crate::measure::{Contender, Forecast, Meter, PartyStep};
use crate::{Config, Error, SecretRng};

/// The key of the filter's hashes, which is fresh for each union.
pub(super) type Salt = [u8; blake3::KEY_LEN];

/// Davidson and Cid's protocol, in which the sender looks its items up in an encrypted Bloom filter.
///
/// The receiver sends about `1.44 k n` ciphertexts, and the sender takes `k m` sums, where `k` is the
/// statistical security plus `log2 m`.
#[derive(Clone, Debug)]
pub struct DavidsonCid {
    pub(super) sizes: Sizes,
    /// The number `k` of hashes.
    pub(super) rows: usize,
    pub(super) row_len: usize,
}

impl DavidsonCid {
    /// The place of an item in each row, counted from the start of the filter.
    fn places(&self, salt: &Salt, item: &BigUint) -> Vec<usize> {
        let mut hashes = blake3::Hasher::new_keyed(salt).update(&item.to_bytes_le()).finalize_xof();
        let place_in = |row: usize| {
            let mut hash = [0; size_of::<u128>()];
            hashes.fill(&mut hash);
            row * self.row_len + (u128::from_le_bytes(hash) % self.row_len as u128) as usize
        };
        (0..self.rows).map(place_in).collect()
    }

    /// The inverted filter. Its length follows from the bound, and not from the set.
    pub(super) fn filter(&self, salt: &Salt, items: &[BigUint]) -> Vec<BigUint> {
        let mut filter = vec![BigUint::from(1u8); self.rows * self.row_len];
        for place in items.iter().flat_map(|item| self.places(salt, item)) {
            filter[place] = BigUint::ZERO;
        }
        filter
    }

    /// `L(e)` for all of the sender's entries at once. For a new item, `e` shows the receiver nothing
    /// that it could not work out from the item.
    fn look_up(
        &self,
        key: &PublicKey,
        salt: &Salt,
        filter: &[Ciphertext],
        entries: &Entries,
    ) -> Result<Vec<Ciphertext>, Error> {
        let places: Vec<_> = entries.y.iter().map(|y| self.places(salt, y)).collect();
        let bits_in_row = |row: usize| -> Vec<Ciphertext> {
            places.iter().map(|of_entry| filter[of_entry[row]].clone()).collect()
        };
        (1..self.rows).try_fold(bits_in_row(0), |sums, row| Ok(key.add(&sums, &bits_in_row(row))?))
    }
}

impl Contender for DavidsonCid {
    fn name() -> &'static str {
        "davidson-cid"
    }

    fn new(config: &Config) -> Result<Self, Error> {
        let rows = config.statistical_security + config.sender_bound.next_power_of_two().ilog2();
        // In a row of s bits, n items leave a place free with the chance (1 - 1/s)^n. This is the
        // least s for which that is one half.
        let n = config.receiver_bound as f64;
        let row_len = (-1.0 / (-std::f64::consts::LN_2 / n).exp_m1()).ceil();
        Ok(Self { sizes: Sizes::new(config)?, rows: rows as usize, row_len: row_len as usize })
    }

    fn forecast(&self) -> Forecast {
        let work = Work { receiver_ciphertexts: self.rows * self.row_len, sender_powers: 0.0 };
        let forecast = self.sizes.forecast(work);
        Forecast { bytes: forecast.bytes + size_of::<Salt>() as u64, ..forecast }
    }

    fn steps(&self) -> &[PartyStep] {
        STEPS
    }

    fn run(
        &self,
        receiver_set: &[Vec<u8>],
        sender_set: &[Vec<u8>],
        rng: &mut SecretRng,
        meter: &mut Meter,
    ) -> Result<Vec<Vec<u8>>, Error> {
        let sizes = &self.sizes;
        let (secret_key, public_key) =
            meter.time(PartyStep::ReceiverSetup, || sizes.generate_keys(rng))?;
        let mut salt = Salt::default();
        rng.fill_bytes(&mut salt);
        meter.send(PartyStep::ReceiverSetup, &public_key);
        meter.send(PartyStep::ReceiverSetup, &salt);

        let filter = meter.time(PartyStep::Prepare, || {
            sizes.receiver_integers(receiver_set).map(|items| self.filter(&salt, &items))
        })?;

        let encrypted =
            meter.time(PartyStep::Reduce, || sizes.encrypt(&secret_key, &filter, rng))?;
        meter.send(PartyStep::Reduce, &encrypted);

        let pairs = meter.time(PartyStep::Map, || {
            let key = PublicKey::from_bytes_insecure(&public_key)?;
            let entries = sizes.sender_entries(sender_set, rng)?;
            let e =
                self.look_up(&key, &salt, &key.ciphertexts_from_bytes(&encrypted)?, &entries)?;
            sizes.pairs(&key, &e, &entries, rng)
        })?;
        meter.send(PartyStep::Map, &pairs);

        meter.time(PartyStep::Union, || sizes.new_items(&secret_key, &pairs))
    }
}
