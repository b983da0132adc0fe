//! From sizes in bits to a chain of primes.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::iter::successors;

use upsu_ntt::{VECTOR_BITS, primes_above};

use super::{MAX_PRIMES, Parameters, Security, bits};
use crate::{Error, Ring};

/// By how many bits the default special modulus exceeds a digit.
const SPECIAL_EXCESS: f64 = 10.0;

/// Parameters that one may edit. Sizes are base-2 logarithms, and lower bounds: each is met by as
/// few primes as possible, and the smallest that will do.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Spec {
    /// The plaintext ring.
    pub ring: Ring,
    /// The modulus of level 0.
    pub base_bits: f64,
    /// What level 1, level 2 and so on each add to the modulus.
    pub level_bits: Vec<f64>,
    /// The special primes of key switching. With 0 there are no products and no rotations, unless the
    /// keys have a [lower level](Self::key_level).
    pub special_bits: f64,
    /// An upper bound on a digit of key switching, though each has at least one prime. Larger
    /// digits are fewer, which is faster and makes smaller keys, but they add more noise.
    pub digit_bits: f64,
    /// A flood leaves a statistical distance of at most `2^-flood_security`.
    pub flood_security: u32,
    /// The longest transform that products of [`EncryptedPoly`](crate::EncryptedPoly) will need.
    /// Twice the ring dimension is always available.
    pub max_transform: usize,
    /// The level at which a modulus that is too large for the ring is refused.
    pub security: Security,
    /// The [level of the keys](Parameters::key_level), if it is not the highest.
    pub key_level: Option<usize>,
}

impl Spec {
    /// The most that one prime is asked to hold; the rest of its word leaves room to find it.
    pub const PRIME_BITS: f64 = VECTOR_BITS as f64 - 0.125;

    /// Secure parameters for `depth` products in a row, with a few additions at each level, and a
    /// flood at the end. The inputs may be under the secret key or, from depth 1 on, the public key.
    /// At depth 0, inputs under the public key need one more of [`base_bits`](Self::base_bits).
    pub fn new(ring: Ring, depth: usize) -> Self {
        // Stored keys name their primes, so under the default distributions these sizes are fixed.
        let (noise, special_bits) = (ring.noise(), Self::PRIME_BITS + SPECIAL_EXCESS);
        // The noise of an operand. With the default distributions a rounding is the largest.
        let switched_public = noise.public_fresh() / SPECIAL_EXCESS.exp2();
        let operand = noise.rounding().max(noise.fresh()).max(2.0 * switched_public);
        Self {
            ring,
            base_bits: noise.bits_to_flood(8.0 * operand, ring.statistical_security()),
            level_bits: vec![(16.0 * operand).log2(); depth.min(MAX_PRIMES + 1)],
            special_bits,
            digit_bits: Self::PRIME_BITS,
            flood_security: ring.statistical_security(),
            max_transform: 0,
            security: Security::Bits128,
            key_level: None,
        }
    }

    /// Finds the primes, and checks the result.
    pub fn validate(&self) -> Result<Parameters, Error> {
        let order = self.max_transform.max(2 * self.ring.dimension()).checked_next_power_of_two();
        let mut search = PrimeSearch {
            order: order.ok_or(Error::Chain("the transform is too long"))? as u64,
            taken: vec![self.ring.characteristic()],
        };

        // Level 0 is the output modulus, and room for the flood. A slightly larger output modulus
        // is worth it if it saves a prime.
        let least = self.ring.noise().output_modulus().log2() + 1e-6;
        let count = |bits: f64| (bits / Self::PRIME_BITS).ceil();
        let spare = (count(self.base_bits) - count(least)).max(0.0);
        let mut primes = search.take(least.max(self.base_bits - spare * Self::PRIME_BITS))?;
        let output = primes.len();
        primes.extend(search.take((self.base_bits - bits(&primes)).max(0.0))?);

        let mut level_ends = vec![primes.len()];
        for &size in &self.level_bits {
            primes.extend(search.take(size)?);
            level_ends.push(primes.len());
        }
        let special = search.take(self.special_bits)?;

        let mut digit_ends = Vec::new();
        for end in 1..=primes.len() {
            let start = digit_ends.last().copied().unwrap_or(0);
            if end == primes.len() || bits(&primes[start..=end]) > self.digit_bits {
                digit_ends.push(end);
            }
        }
        let (ring, flood_security) = (self.ring, self.flood_security);
        let key_level = self.key_level.unwrap_or(self.level_bits.len());
        Parameters {
            ring,
            special,
            primes,
            output,
            level_ends,
            digit_ends,
            flood_security,
            key_level,
        }
        .checked(self.security)
    }
}

struct PrimeSearch {
    order: u64,
    taken: Vec<u64>,
}

impl PrimeSearch {
    /// Unused primes of about equal size, whose product is at least `2^size`.
    fn take(&mut self, size: f64) -> Result<Vec<u64>, Error> {
        if size.is_nan() || size < 0.0 {
            return Err(Error::Chain("a size is negative or not a number"));
        }
        let count = (size / Spec::PRIME_BITS - 1e-9).ceil();
        if count + self.taken.len() as f64 > MAX_PRIMES as f64 {
            return Err(Error::Chain("there are too many primes"));
        }
        let mut primes = Vec::new();
        for left in (1..=count as usize).rev() {
            let least = ((size - bits(&primes)) / left as f64).exp2().ceil() as u64;
            let first = least_prime(least, self.order);
            let prime = successors(first, |q| least_prime(q + 1, self.order))
                .find(|q| !self.taken.contains(q));
            let prime = prime.ok_or(Error::Chain("there are too few suitable primes"))?;
            self.taken.push(prime);
            primes.push(prime);
        }
        Ok(primes)
    }
}

/// The first of [`primes_above`]. A planner validates many specs that share most of their levels,
/// so each thread keeps its recent answers.
fn least_prime(bound: u64, order: u64) -> Option<u64> {
    const KEPT: usize = 4096;
    thread_local!(static FOUND: RefCell<BTreeMap<[u64; 2], Option<u64>>> = RefCell::default());
    FOUND.with_borrow_mut(|found| {
        if found.len() == KEPT {
            found.clear();
        }
        *found.entry([bound, order]).or_insert_with(|| primes_above(bound, order).next())
    })
}
