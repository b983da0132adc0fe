//! The probability of a leak, in the log domain.

use std::f64::consts::LN_2;

use super::Error;

/// The number of bins, k = m + ⌈log₂ m⌉, that reproduces the paper's table for a sender of m items.
/// It is never below 3.
///
/// A cuckoo table with three hash functions needs about 1.09 m bins once m is large, so this k is
/// too small for a real table of more than some tens of items.
pub fn default_bins(sender_size: u64) -> u64 {
    let log2 = u64::BITS - sender_size.saturating_sub(1).leading_zeros();
    sender_size.saturating_add(log2.into()).max(3)
}

/// The paper's lower bound on the probability that the receiver's set holds a witness.
///
/// An item falls in three given bins with probability p = (3/k)³, so the number V of the n items
/// that do is binomial. The bound is P(V ≥ 4). It counts one triplet of bins, out of k choose 3.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Bound {
    /// log₂ P(V ≥ 4), which is −∞ for fewer than four items.
    pub log2_probability: f64,
    /// log₂ P(V < 4), which stays accurate where the probability itself rounds to 1.
    pub log2_complement: f64,
    /// Whether n > 3 · (k choose 3), so that some triplet holds four items whatever the hashes are.
    pub is_certain: bool,
}

impl Bound {
    /// The bound for a receiver of n = `receiver_size` items and a table of k = `bins` bins.
    ///
    /// # Errors
    ///
    /// [`Error::TooFewBins`] if k < 3.
    pub fn new(receiver_size: u64, bins: u64) -> Result<Self, Error> {
        if bins < 3 {
            return Err(Error::TooFewBins { bins });
        }
        let (ln_probability, ln_complement) = match (receiver_size, bins) {
            (0..4, _) => (f64::NEG_INFINITY, 0.0),
            (_, 3) => (0.0, f64::NEG_INFINITY),
            _ => ln_tails(receiver_size, (3.0 / bins as f64).powi(3)),
        };
        let k = u128::from(bins);
        Ok(Self {
            log2_probability: ln_probability / LN_2,
            log2_complement: ln_complement / LN_2,
            is_certain: u128::from(receiver_size) > (k * (k - 1) / 2).saturating_mul(k - 2),
        })
    }
}

/// ln P(V ≥ 4) and ln P(V < 4), for V binomial with n ≥ 4 trials of probability 0 < p < 1.
///
/// The tail away from the mean is summed, and the other follows from it. Subtracting the other way
/// round would cancel every digit.
fn ln_tails(n: u64, p: f64) -> (f64, f64) {
    /// With a mean below 4 the terms fall like 7ⁱ/i!, far below 2⁻⁵³ of the sum by then.
    const LAST_TERM: u64 = 64;

    // ln P(V = i) for i = 0, 1, ..., each from the one before.
    let ln_q = (-p).ln_1p();
    let mut terms = vec![n as f64 * ln_q];
    for i in 0..n.min(LAST_TERM) {
        let ratio = (n - i) as f64 / (i + 1) as f64 * p;
        terms.push(terms[i as usize] + ratio.ln() - ln_q);
    }
    let (below_four, from_four) = terms.split_at(4);
    let ln_rest = |ln_tail: f64| (-ln_tail.exp()).ln_1p();
    if n as f64 * p < 4.0 {
        let upper = ln_sum(from_four);
        (upper, ln_rest(upper))
    } else {
        let lower = ln_sum(below_four);
        (ln_rest(lower), lower)
    }
}

/// The logarithm of a sum, from the logarithms of its terms.
fn ln_sum(terms: &[f64]) -> f64 {
    let largest = terms.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    largest + terms.iter().map(|term| (term - largest).exp()).sum::<f64>().ln()
}
