//! Exponentiation of one pack, written once over a [`Ring`].
//!
//! Operations and addresses depend only on the size of the modulus and on what
//! is public of the exponents: their bound, or for [`Exponents::Public`] the value.
//! They never depend on a base.

use std::mem::swap;
use std::ops::Range;

use super::Nat;
use super::kernel::{Kernel, Pack, or_last};
use super::ring::Ring;

/// Past this, reading the whole table costs what a wider window saves.
const MAX_FIXED_WINDOW: usize = 5;

/// The exponents of a batch.
#[derive(Clone, Copy)]
pub(crate) enum Exponents<'a> {
    /// One for all bases, which the running time and the addresses reveal.
    Public(&'a Nat),
    /// A secret for all bases, below `2^bits`.
    Shared { exponent: &'a Nat, bits: usize },
    /// A secret for each base, below `2^bits`.
    Each { exponents: &'a [Nat], bits: usize },
}

impl Exponents<'_> {
    /// The exponents of these bases of the batch.
    pub(super) fn of(self, bases: Range<usize>) -> Self {
        match self {
            Self::Each { exponents, bits } => Self::Each { exponents: &exponents[bases], bits },
            shared => shared,
        }
    }
}

/// Raises each base, of which there is at most one for each element, to its exponent.
pub(super) fn powers<K: Kernel>(
    kernel: K,
    ring: &mut impl Ring<K>,
    bases: &[&Nat],
    exponents: Exponents<'_>,
) -> Vec<Nat> {
    let base = ring.load(bases);
    let power = match exponents {
        Exponents::Public(exponent) => sliding_window(ring, base, exponent),
        Exponents::Shared { exponent, bits } => {
            fixed_window(kernel, ring, base, std::slice::from_ref(exponent), bits)
        }
        Exponents::Each { exponents, bits } => fixed_window(kernel, ring, base, exponents, bits),
    };
    ring.store(&power, bases.len())
}

/// Left to right, for secret exponents. It multiplies at every window, zero or
/// not, and reads the whole table to take one entry.
fn fixed_window<K: Kernel>(
    kernel: K,
    ring: &mut impl Ring<K>,
    base: Pack<K>,
    exponents: &[Nat],
    bits: usize,
) -> Pack<K> {
    let products = |width: &usize| (1 << width) + bits / width;
    let width = (1..=MAX_FIXED_WINDOW).min_by_key(products).unwrap_or(1);
    let window =
        |index: usize| K::limb(|element| or_last(exponents, element).window(index * width, width));

    let mut factor = base.clone();
    let mut table = vec![one(ring), base];
    for i in 2..1 << width {
        if i % 2 == 0 {
            ring.square(&mut factor, &table[i / 2]);
        } else {
            ring.mul(&mut factor, &table[i - 1], &table[1]);
        }
        table.push(factor.clone());
    }

    let top = bits.saturating_sub(1) / width;
    kernel.select(&mut factor, &table, window(top));
    let mut power = Power::new(factor.clone());
    for index in (0..top).rev() {
        power.square(ring, width);
        kernel.select(&mut factor, &table, window(index));
        power.mul(ring, &factor);
    }
    power.value
}

/// Left to right, for a public exponent. It skips zeros, so each window is odd
/// and the table holds odd powers only.
fn sliding_window<K: Kernel>(ring: &mut impl Ring<K>, base: Pack<K>, exponent: &Nat) -> Pack<K> {
    let bits = exponent.bits();
    let products = |width: &usize| (1 << (width - 1)) + bits / (width + 1);
    let width = (1..u8::BITS as usize).min_by_key(products).unwrap_or(1);

    let mut square = base.clone();
    ring.square(&mut square, &base);
    let mut odd_powers = vec![base; 1 << (width - 1)];
    for i in 1..odd_powers.len() {
        let (done, next) = odd_powers.split_at_mut(i);
        ring.mul(&mut next[0], &done[i - 1], &square);
    }

    let mut power = Power::new(one(ring));
    let mut remaining = bits;
    while remaining > 0 {
        if exponent.window(remaining - 1, 1) == 0 {
            power.square(ring, 1);
            remaining -= 1;
            continue;
        }
        let longest = width.min(remaining);
        let window = exponent.window(remaining - longest, longest);
        let zeros = window.trailing_zeros() as usize;
        power.square(ring, longest - zeros);
        power.mul(ring, &odd_powers[(window >> zeros) as usize / 2]);
        remaining -= longest - zeros;
    }
    power.value
}

fn one<K: Kernel>(ring: &mut impl Ring<K>) -> Pack<K> {
    ring.load(&[&Nat::from_word(1, 1)])
}

/// A power in progress, with room for the next.
struct Power<K: Kernel> {
    value: Pack<K>,
    next: Pack<K>,
}

impl<K: Kernel> Power<K> {
    fn new(value: Pack<K>) -> Self {
        Self { next: value.clone(), value }
    }

    fn square(&mut self, ring: &mut impl Ring<K>, times: usize) {
        for _ in 0..times {
            ring.square(&mut self.next, &self.value);
            swap(&mut self.value, &mut self.next);
        }
    }

    fn mul(&mut self, ring: &mut impl Ring<K>, factor: &[K::Limb]) {
        ring.mul(&mut self.next, &self.value, factor);
        swap(&mut self.value, &mut self.next);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::arith::portable::Portable;

    /// Computes nothing, and records the operations that it is asked for.
    struct Trace(String);

    impl Ring<Portable> for Trace {
        fn load(&mut self, _: &[&Nat]) -> Pack<Portable> {
            vec![0].into()
        }

        fn store(&mut self, _: &[u64], _: usize) -> Vec<Nat> {
            Vec::new()
        }

        fn mul(&mut self, _: &mut [u64], _: &[u64], _: &[u64]) {
            self.0.push('M');
        }

        fn square(&mut self, _: &mut [u64], _: &[u64]) {
            self.0.push('S');
        }
    }

    #[test]
    fn a_secret_exponent_does_not_steer_the_operations() {
        let trace = |exponents: Exponents<'_>| {
            let mut trace = Trace(String::new());
            powers(Portable, &mut trace, &[&Nat::zero(1)], exponents);
            trace.0
        };
        let (bits, dense) = (64, Nat::from_word(u64::MAX, 1));
        let expected = trace(Exponents::Shared { exponent: &dense, bits });
        for word in [0, 1, 1 << 63, 0xf00f_0000_1234] {
            let exponents = &[Nat::from_word(word, 1)];
            let shared = Exponents::Shared { exponent: &exponents[0], bits };
            for secret in [shared, Exponents::Each { exponents, bits }] {
                assert_eq!(trace(secret), expected, "a fixed sequence for secret exponents");
            }
        }
    }
}
