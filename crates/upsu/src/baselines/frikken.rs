//! Frikken, *Privacy-Preserving Set Union*, ACNS 2007: the protocol for two honest parties.
//!
//! ```text
//! Receiver (X)                                      Sender (Y)
//! P_R = the product of the Z - x, modulo N
//!                      --- L(P_R), n + 1 of them -->
//!                                                   L(e) = r L(P_R)(y), for a random unit r
//!                      <-- L(e), L(y e), m pairs ---
//! y = (y e) / e, where e is not 0
//! ```
//!
//! For example, with `X = {2, 5}` the receiver encrypts 10, -7 and 1. The item 5 gives the pair (0, 0).
//! The item 3 gives `(-2r, -6r)`, whose quotient is 3.

use num_bigint::BigUint;
use rayon::prelude::*;
use upsu_paillier::{Ciphertext, PublicKey};

use super::shared::{Entries, STEPS, Sizes, Work};
use crate::measure::{Contender, Forecast, Meter, PartyStep};
use crate::{Config, Error, SecretRng};

/// Roughly, for one coefficient of `P_R` times one item.
const SECONDS_FOR_A_CLEAR_PRODUCT: f64 = 0.3e-6;

/// Frikken's protocol, in which the sender evaluates the receiver's encrypted polynomial.
///
/// The receiver sends `n + 1` ciphertexts, and the sender takes `n m` powers whose exponents are items.
#[derive(Clone, Debug)]
pub struct Frikken(pub(super) Sizes);

impl Frikken {
    /// The coefficients of `P_R`, from the constant term up. Zeros pad them to `n + 1`, which hides the
    /// size of the set.
    ///
    /// It multiplies by one `Z - x` after another. That takes `n² / 2` products by an item, where a
    /// product tree would be quasi-linear.
    pub(super) fn polynomial(&self, roots: &[BigUint], modulus: &BigUint) -> Vec<BigUint> {
        let mut p_r = vec![BigUint::from(1u8)];
        for x in roots {
            // Coefficient i of (Z - x) P is P[i - 1] - x P[i].
            let times_x = p_r.par_iter().map(|c| c * x % modulus).chain([BigUint::ZERO]);
            let zero = BigUint::ZERO;
            let shifted = rayon::iter::once(&zero).chain(&p_r);
            p_r = shifted.zip(times_x).map(|(a, b)| (a + modulus - b) % modulus).collect();
        }
        p_r.resize(self.0.receiver_bound + 1, BigUint::ZERO);
        p_r
    }

    /// `L(r P_R(y))` for all of the sender's entries at once, by Horner's rule.
    pub(super) fn evaluate(
        &self,
        key: &PublicKey,
        p_r: &[Ciphertext],
        entries: &Entries,
        rng: &mut SecretRng,
    ) -> Result<Vec<Ciphertext>, Error> {
        let for_each_entry = |coefficient: &Ciphertext| vec![coefficient.clone(); entries.y.len()];
        let (leading, lower) = p_r.split_last().ok_or(Error::Message("P_R is empty"))?;
        let mut values = for_each_entry(leading);
        for coefficient in lower.iter().rev() {
            let times_y = key.mul_scalars(&values, &entries.y, self.0.item_bits())?;
            values = key.add(&times_y, &for_each_entry(coefficient))?;
        }
        Ok(key.mul_random_units(&values, rng)?)
    }
}

impl Contender for Frikken {
    fn name() -> &'static str {
        "frikken"
    }

    fn new(config: &Config) -> Result<Self, Error> {
        Sizes::new(config).map(Self)
    }

    fn forecast(&self) -> Forecast {
        let (n, m) = (self.0.receiver_bound, self.0.sender_bound as f64);
        let horner = n as f64 * self.0.share_of_a_power(self.0.item_bits());
        let work = Work { receiver_ciphertexts: n + 1, sender_powers: m * (horner + 1.0) };
        let mut forecast = self.0.forecast(work);
        forecast.seconds += (n as f64).powi(2) / 2.0 * SECONDS_FOR_A_CLEAR_PRODUCT;
        forecast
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
        let sizes = &self.0;
        let (secret_key, public_key) =
            meter.time(PartyStep::ReceiverSetup, || sizes.generate_keys(rng))?;
        meter.send(PartyStep::ReceiverSetup, &public_key);

        let p_r = meter.time(PartyStep::Prepare, || {
            let roots = sizes.receiver_integers(receiver_set)?;
            Ok::<_, Error>(self.polynomial(&roots, secret_key.public_key().modulus()))
        })?;

        let encrypted = meter.time(PartyStep::Reduce, || sizes.encrypt(&secret_key, &p_r, rng))?;
        meter.send(PartyStep::Reduce, &encrypted);

        let pairs = meter.time(PartyStep::Map, || {
            let key = PublicKey::from_bytes_insecure(&public_key)?;
            let entries = sizes.sender_entries(sender_set, rng)?;
            let e = self.evaluate(&key, &key.ciphertexts_from_bytes(&encrypted)?, &entries, rng)?;
            sizes.pairs(&key, &e, &entries, rng)
        })?;
        meter.send(PartyStep::Map, &pairs);

        meter.time(PartyStep::Union, || sizes.new_items(&secret_key, &pairs))
    }
}
