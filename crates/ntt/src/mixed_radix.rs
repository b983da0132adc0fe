//! Exact conversion of integers from one set of primes to another modulus.

use crate::{Modulus, Words};

/// A vector of integers in `-Q/2..Q/2`, for `Q = q_0 q_1 ...`, as digits in Garner's mixed radix:
/// `x + (Q - 1)/2 = v_0 + v_1 q_0 + v_2 q_0 q_1 + ...`.
///
/// The usual fast base conversion is off by a small multiple of `Q`. This one is exact, so that
/// rounding by several primes at once adds no more noise than rounding by one.
#[derive(Clone, Debug)]
pub struct MixedRadix {
    primes: Vec<Modulus>,
    digits: Vec<Words>,
}

impl MixedRadix {
    /// Finds the digits of the integers with the given residues. The moduli must be distinct odd
    /// primes of at most [`VECTOR_BITS`](crate::VECTOR_BITS) bits, and the vectors of one length.
    pub fn new(residues: impl IntoIterator<Item = (Modulus, Words)>) -> Self {
        Self::of_multiples(residues, |_| 1)
    }

    /// The same for the residues times `scalar(q)`, which costs no more.
    pub(crate) fn of_multiples(
        residues: impl IntoIterator<Item = (Modulus, Words)>,
        scalar: impl Fn(Modulus) -> u64,
    ) -> Self {
        let (primes, mut digits): (Vec<_>, Vec<_>) = residues.into_iter().unzip();
        for (i, &q) in primes.iter().enumerate() {
            let (lower, digit) = digits.split_at_mut(i);
            let weights = weights(&primes[..i], q);
            let inverse = if i == 0 { 1 } else { q.inverse(weights[i]) };
            let scalars = weights.iter().map(|&weight| q.neg(q.mul(weight, inverse)));
            let terms: Vec<_> = lower.iter().map(|digit| &digit[..]).zip(scalars).collect();
            // (Q - 1)/2 = -1/2 = (q - 1)/2 modulo q.
            let (own, offset) = (q.mul(scalar(q), inverse), q.mul(q.value() / 2, inverse));
            q.combine(&mut digit[0], Some(own), offset, &terms);
        }
        Self { primes, digits }
    }

    /// Sets `out` to `scalar` times the integers, modulo `target`.
    pub fn reduce_into(&self, target: Modulus, scalar: u64, out: &mut [u64]) {
        let weights = weights(&self.primes, target);
        let halves = self.primes.iter().zip(&weights).map(|(q, &w)| target.mul(w, q.value() / 2));
        let offset = halves.fold(0, |sum, half| target.add(sum, half));
        let start = target.neg(target.mul(offset, scalar));
        let scalars = weights.iter().map(|&weight| target.mul(weight, scalar));
        let terms: Vec<_> = self.digits.iter().map(|digit| &digit[..]).zip(scalars).collect();
        target.combine(out, None, start, &terms);
    }

    /// The integers, rounded to doubles.
    pub fn to_f64(&self) -> Vec<f64> {
        let mut out = vec![0.0; self.digits.first().map_or(0, |digit| digit.len())];
        for (q, digit) in self.primes.iter().zip(&self.digits).rev() {
            for (x, &v) in out.iter_mut().zip(digit.iter()) {
                *x = *x * q.value() as f64 + (v as f64 - (q.value() / 2) as f64);
            }
        }
        out
    }
}

impl zeroize::Zeroize for MixedRadix {
    fn zeroize(&mut self) {
        self.digits.zeroize();
    }
}

/// `1, q_0, q_0 q_1, ...` up to the product of all, modulo `target`.
fn weights(primes: &[Modulus], target: Modulus) -> Vec<u64> {
    let mut weights = vec![1];
    for (i, q) in primes.iter().enumerate() {
        weights.push(target.mul(weights[i], q.value()));
    }
    weights
}
