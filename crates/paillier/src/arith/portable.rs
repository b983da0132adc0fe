//! The kernel for any processor: one element, limbs of about 60 bits, and columns of 128.

use std::mem::take;

use super::kernel::{Kernel, Moduli, Pack, Radix};
use super::nat::Mask;

/// Product scanning (Comba): each column is one dot product.
#[derive(Clone, Copy)]
pub(super) struct Portable;

impl Kernel for Portable {
    const ELEMENTS: usize = 1;
    type Limb = u64;
    type Column = u128;

    fn radix(modulus_bits: usize) -> Radix {
        Radix::widest(modulus_bits, u128::BITS as usize, 1)
    }

    fn limb(value: impl Fn(usize) -> u64) -> u64 {
        value(0)
    }

    fn element(limb: u64, _element: usize) -> u64 {
        limb
    }

    fn add(self, sum: &mut [u128], a: &[u64]) {
        for (column, &limb) in sum.iter_mut().zip(a) {
            *column += u128::from(limb);
        }
    }

    fn add_product(self, sum: &mut [u128], a: &[u64], b: &[u64]) {
        for (k, column) in sum.iter_mut().enumerate() {
            *column += convolve(reaching(a, k), reaching(b, k));
        }
    }

    fn square(self, sum: &mut [u128], a: &[u64]) {
        for (k, column) in sum.iter_mut().enumerate() {
            let terms = reaching(a, k);
            let (low, rest) = terms.split_at(terms.len() / 2);
            let (middle, high) = rest.split_at(terms.len() % 2);
            *column = 2 * convolve(low, high) + convolve(middle, middle);
        }
    }

    fn double(self, sum: &mut [u128]) {
        for column in sum {
            *column *= 2;
        }
    }

    fn reduce(self, sum: &mut [u128], moduli: &Moduli<Self>, q: &mut [u64], out: &mut [u64]) {
        let (m, radix) = (&moduli.limbs[..], moduli.radix);
        let (low, high) = sum.split_at_mut(radix.limbs);
        let mut carry = 0;
        // Each low column chooses the limb of Q that makes it a multiple of B.
        for (k, column) in low.iter_mut().enumerate() {
            let column = take(column) + convolve(&q[..k], &m[1..=k]) + carry;
            q[k] = (column as u64).wrapping_mul(*moduli.neg_inverse) & radix.mask();
            carry = (column + u128::from(q[k]) * u128::from(m[0])) >> radix.limb_bits;
        }
        // The high columns are the result.
        for (k, column) in high.iter_mut().enumerate() {
            let column = take(column) + convolve(&q[k + 1..], &m[k + 1..]) + carry;
            out[k] = column as u64 & radix.mask();
            carry = column >> radix.limb_bits;
        }
        debug_assert_eq!(carry, 0);
    }

    fn select(self, out: &mut [u64], table: &[Pack<Self>], wanted: u64) {
        out.fill(0);
        for (index, entry) in (0..).zip(table) {
            let mask = Mask::new(index == wanted);
            for (out, limb) in out.iter_mut().zip(entry.iter()) {
                *out |= limb & mask.0;
            }
        }
    }
}

/// The limbs that reach column k in a product of two numbers of this length.
/// With four limbs, column 1 has limbs 0 and 1, and column 4 has 1 to 3.
#[inline]
fn reaching(limbs: &[u64], k: usize) -> &[u64] {
    &limbs[(k + 1).saturating_sub(limbs.len())..limbs.len().min(k + 1)]
}

/// `a[0] * b[last] + a[1] * b[last - 1] + ...`.
#[inline]
fn convolve(a: &[u64], b: &[u64]) -> u128 {
    a.iter().zip(b.iter().rev()).map(|(&a, &b)| u128::from(a) * u128::from(b)).sum()
}
