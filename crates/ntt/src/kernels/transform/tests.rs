//! The sweeps, run on bounds in place of values: the worst case of signed lazy values, which no
//! input reaches in every butterfly at once. `simd::tests` checks the steps that this assumes.

use super::*;
use crate::Modulus;

/// Bounds are in eighths of `q`.
const Q: u64 = 8;
const PRODUCT: u64 = 5;
const LARGEST_OPERAND: u64 = 4 * Q;

/// A vector is the bound on all its elements.
#[derive(Clone, Copy)]
struct Bounds;

impl Simd for Bounds {
    const WIDTH: usize = 4;
    const RADIX: usize = 4;
    type Vector = u64;
    type Sum = ();

    fn to_lazy<const DOWN: bool>(self, _: u64) -> u64 {
        if DOWN { 2 * Q } else { Q }
    }

    fn settle(self, x: u64) -> u64 {
        assert!(x <= 8 * Q);
        PRODUCT
    }

    fn mul_lazy(self, x: u64, _: Factor<u64>) -> u64 {
        assert!(x <= LARGEST_OPERAND, "an operand of {x} eighths of q");
        PRODUCT
    }

    fn butterfly<const DOWN: bool>(self, x: u64, y: u64, w: Factor<u64>) -> (u64, u64) {
        if DOWN { [x + self.mul_lazy(y, w); 2].into() } else { (x + y, self.mul_lazy(x + y, w)) }
    }

    fn to_residue(self, x: u64) -> u64 {
        self.settle(x)
    }

    fn mul_mod(self, x: u64, w: Factor<u64>) -> u64 {
        self.mul_lazy(x, w)
    }

    fn zip(self, a: u64, b: u64) -> (u64, u64) {
        (a.max(b), a.max(b))
    }

    fn unzip(self, a: u64, b: u64) -> (u64, u64) {
        self.zip(a, b)
    }

    fn load(self, words: &[u64]) -> u64 {
        words[0]
    }

    fn store(self, words: &mut [u64], x: u64) {
        words[..Self::WIDTH].fill(x);
    }

    fn repeat(self, prepared: &[u64]) -> u64 {
        prepared[0]
    }

    fn prepare(_: Modulus, _: u64) -> Factor<u64> {
        Factor { value: 0, ratio: 0 }
    }

    fn modulus(self) -> u64 {
        Q
    }

    // A sweep has no use for the rest.

    fn splat(self, _: u64) -> u64 {
        unreachable!()
    }

    fn add(self, _: u64, _: u64) -> u64 {
        unreachable!()
    }

    fn sub(self, _: u64, _: u64) -> u64 {
        unreachable!()
    }

    fn reduce_once(self, _: u64, _: u64) -> u64 {
        unreachable!()
    }

    fn start_sum(self, _: u64) {
        unreachable!()
    }

    fn accumulate(self, (): (), _: u64, _: u64) {
        unreachable!()
    }

    fn reduce_sum(self, (): ()) -> u64 {
        unreachable!()
    }
}

#[test]
fn no_product_takes_more_than_four_times_the_prime() {
    let w = &Twiddles::new(Modulus::portable(65537), 3, 1 << 15);
    let (ends, scale) = (Ends { first: true, last: true }, 1);
    for (log, row) in (4..=15).flat_map(|log| [(log, 1), (log, 8)]) {
        let data = &mut vec![0; 1 << log][..];
        Passes::<true> { w, data, node: 0, row, ends, scale }.run(Bounds);
        Passes::<false> { w, data, node: 0, row, ends, scale }.run(Bounds);
        assert!(data.iter().all(|&bound| bound == PRODUCT));
    }
}
