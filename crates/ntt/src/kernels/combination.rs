//! A few slices times a scalar each, added up in registers: the inner loop of base conversion.
//!
//! The sum is a lazy value, and takes each product as the first output of a butterfly going down.
//! Harvey's butterflies keep it below `4q`. Signed ones add at most `5q/8` to a start below `q`, so
//! after [`MAX_TERMS`] products it is at most `6q`, and `settle` takes `8q`.

use std::ops::Range;

use crate::simd::{Factor, Kernel, Portable, Simd, dispatch};
use crate::{Modulus, TRANSFORM_BITS};

/// The products between two reductions.
const MAX_TERMS: usize = 8;
const _: () = assert!(8 + 5 * MAX_TERMS <= 8 * 8, "in eighths of q, the sum passes what settles");
/// The vectors whose sums are built side by side.
const GROUP: usize = 4;

/// Words, which may be unreduced, and the residue that multiplies them.
pub(crate) type Term<'a> = (&'a [u64], u64);

impl Modulus {
    /// `out[i] = out[i] * own + constant + the sum of b[i] * scalar` over the terms `(b, scalar)`.
    /// Without `own`, the old words do not count.
    pub(crate) fn combine(self, out: &mut [u64], own: Option<u64>, constant: u64, terms: &[Term]) {
        if self.bits() > TRANSFORM_BITS {
            // A word has no room for a lazy value.
            self.scale_slice(out, own.unwrap_or(0), constant);
            return terms.iter().for_each(|&(b, scalar)| self.add_scaled(out, b, scalar));
        }
        let (terms, rest) = terms.split_at(terms.len().min(MAX_TERMS - 1));
        dispatch(self, Combination { q: self, out, own, constant, terms });
        if !rest.is_empty() {
            self.combine(out, Some(1), 0, rest);
        }
    }
}

struct Combination<'a> {
    q: Modulus,
    out: &'a mut [u64],
    own: Option<u64>,
    constant: u64,
    terms: &'a [Term<'a>],
}

impl Kernel for Combination<'_> {
    #[inline(always)]
    fn run<S: Simd>(mut self, s: S) {
        let len = self.out.len();
        let grouped = len - len % (GROUP * S::WIDTH);
        self.sweep::<S, GROUP>(s, 0..grouped);
        if grouped < len {
            self.sweep::<_, 1>(Portable(self.q), grouped..len);
        }
    }
}

impl Combination<'_> {
    #[inline(always)]
    fn sweep<S: Simd, const VECTORS: usize>(&mut self, s: S, range: Range<usize>) {
        let (step, constant) = (VECTORS * S::WIDTH, s.splat(self.constant));
        let own = self.own.map(|scalar| S::prepare(self.q, scalar));
        let mut factors = [Factor { value: 0, ratio: 0 }; MAX_TERMS];
        for (factor, &(_, scalar)) in factors.iter_mut().zip(self.terms) {
            *factor = S::prepare(self.q, scalar);
        }
        for (out, at) in self.out[range.clone()].chunks_exact_mut(step).zip(range.step_by(step)) {
            let mut sums = [constant; VECTORS];
            if let Some(own) = own {
                add_term(s, &mut sums, out, own);
            }
            for (&(b, _), &factor) in self.terms.iter().zip(&factors) {
                add_term(s, &mut sums, &b[at..at + step], factor);
            }
            for (&sum, out) in sums.iter().zip(out.chunks_exact_mut(S::WIDTH)) {
                s.store(out, s.to_residue(sum));
            }
        }
    }
}

#[inline(always)]
fn add_term<S: Simd>(s: S, sums: &mut [S::Vector], words: &[u64], factor: Factor<u64>) {
    let factor = s.broadcast(factor);
    s.fetch_ahead(words);
    for (sum, words) in sums.iter_mut().zip(words.chunks_exact(S::WIDTH)) {
        *sum = s.butterfly::<true>(*sum, s.load(words), factor).0;
    }
}

#[cfg(test)]
mod tests {
    use rand_chacha::ChaCha20Rng;
    use rand_chacha::rand_core::SeedableRng;

    use super::*;
    use crate::Backend;

    /// Whole groups of every back end, and some words more.
    const LEN: usize = 67;

    fn moduli() -> impl Iterator<Item = Modulus> {
        let values = [2, 18, 41, 50, 62, 63, 64].map(|bits| u64::MAX >> (64 - bits));
        let on_each = |q| Backend::to_test().into_iter().map(move |b| Modulus::with_backend(q, b));
        values.into_iter().flat_map(on_each).map(Result::unwrap)
    }

    fn check(q: Modulus, old: &[u64], own: Option<u64>, constant: u64, terms: &[Term]) {
        let mut out = old.to_vec();
        q.combine(&mut out, own, constant, terms);
        for (i, &value) in out.iter().enumerate() {
            let start = q.add(constant, q.mul(old[i], own.unwrap_or(0)));
            let expected = terms.iter().fold(start, |sum, &(b, w)| q.add(sum, q.mul(b[i], w)));
            assert_eq!(value, expected, "{} terms modulo {q:?}", terms.len());
        }
    }

    #[test]
    fn combinations_of_unreduced_words_match_the_definition() {
        let rng = &mut ChaCha20Rng::seed_from_u64(1);
        for (q, count) in moduli().flat_map(|q| (0..20).map(move |count| (q, count))) {
            let (mut words, mut scalars) = (vec![0; (count + 1) * LEN], vec![0; count + 2]);
            Modulus::portable(1 << 52).fill_uniform(&mut words, rng);
            q.fill_uniform(&mut scalars, rng);
            let terms: Vec<_> = words[LEN..].chunks(LEN).zip(scalars.iter().copied()).collect();
            for own in [None, Some(scalars[count])] {
                check(q, &words[..LEN], own, scalars[count + 1], &terms);
            }
        }
    }

    /// Every product is near `q/2` on one side of zero, or near `q`, so that none cancels another.
    #[test]
    fn the_largest_products_add_up() {
        for q in moduli() {
            let below = |top: u64| Vec::from_iter((0..LEN as u64).map(|i| top.saturating_sub(i)));
            for words in [q.value() / 2, q.value() / 2 + LEN as u64, q.value() - 1].map(below) {
                check(q, &words, Some(1), q.value() - 1, &[(&words[..], 1); 40]);
            }
        }
    }
}
