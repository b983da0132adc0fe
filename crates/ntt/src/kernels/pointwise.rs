//! Operations on slices, position by position.

use std::ops::Range;

use crate::lanes::{Kernel, Lanes, Portable, SHORT_SUMMANDS, dispatch};
use crate::{Modulus, VECTOR_BITS};

/// The vectors whose sums of products are built side by side.
const GROUP: usize = 4;

/// Slice operations. Each panics if an operand is shorter than `out`.
///
/// "Unreduced" words are below `2^52`; if the modulus is on the portable back end, any word will do.
impl Modulus {
    /// `out[i] += b[i]`.
    pub fn add_slice(self, out: &mut [u64], b: &[u64]) {
        self.apply(out, Operation::Add(b));
    }

    /// `out[i] -= b[i]`.
    pub fn sub_slice(self, out: &mut [u64], b: &[u64]) {
        self.apply(out, Operation::Sub(b));
    }

    /// `out[i] *= b[i]`.
    pub fn mul_slice(self, out: &mut [u64], b: &[u64]) {
        self.apply(out, Operation::Mul(b));
    }

    /// `out[i] = out[i] * scalar + constant`. The words of `out` may be unreduced.
    pub fn scale_slice(self, out: &mut [u64], scalar: u64, constant: u64) {
        self.apply(out, Operation::Scale(scalar, constant));
    }

    /// `out[i] += b[i] * scalar`. The words of `b` may be unreduced.
    pub fn add_scaled(self, out: &mut [u64], b: &[u64], scalar: u64) {
        self.apply(out, Operation::AddScaled(b, scalar));
    }

    /// `out[i] += a[i] * b[i]` for each pair `(a, b)`, with one reduction for several products.
    pub fn add_products(self, out: &mut [u64], pairs: &[(&[u64], &[u64])]) {
        for pairs in pairs.chunks(SHORT_SUMMANDS) {
            self.apply(out, Operation::AddProducts(pairs));
        }
    }

    /// Replaces residues of `source`, read as integers, by their residues.
    pub fn reduce_slice(self, out: &mut [u64], source: Modulus) {
        if source.value() <= self.value() {
            return;
        }
        if source.bits() <= VECTOR_BITS {
            self.scale_slice(out, 1, 0);
        } else {
            out.iter_mut().for_each(|x| *x = self.reduce(*x));
        }
    }

    fn apply(self, out: &mut [u64], operation: Operation<'_>) {
        dispatch(self, Pointwise { q: self, out, operation });
    }
}

#[derive(Clone, Copy)]
enum Operation<'a> {
    Add(&'a [u64]),
    Sub(&'a [u64]),
    Mul(&'a [u64]),
    Scale(u64, u64),
    AddScaled(&'a [u64], u64),
    AddProducts(&'a [(&'a [u64], &'a [u64])]),
}

struct Pointwise<'a> {
    q: Modulus,
    out: &'a mut [u64],
    operation: Operation<'a>,
}

impl Kernel for Pointwise<'_> {
    #[inline(always)]
    fn run<L: Lanes>(mut self, lanes: L) {
        let len = self.out.len();
        let whole = len - len % L::WIDTH;
        self.sweep(lanes, 0..whole);
        if whole < len {
            self.sweep(Portable(self.q), whole..len);
        }
    }
}

impl Pointwise<'_> {
    #[inline(always)]
    fn sweep<L: Lanes>(&mut self, l: L, range: Range<usize>) {
        let outs = self.out[range.clone()].chunks_exact_mut(L::WIDTH);
        match self.operation {
            Operation::Add(b) => {
                for (out, b) in outs.zip(b[range].chunks_exact(L::WIDTH)) {
                    l.store(out, l.add_mod(l.load(out), l.load(b)));
                }
            }
            Operation::Sub(b) => {
                for (out, b) in outs.zip(b[range].chunks_exact(L::WIDTH)) {
                    l.store(out, l.sub_mod(l.load(out), l.load(b)));
                }
            }
            Operation::Mul(b) => {
                for (out, b) in outs.zip(b[range].chunks_exact(L::WIDTH)) {
                    l.store(
                        out,
                        l.reduce_short_sum(l.accumulate(l.empty_sum(), l.load(out), l.load(b))),
                    );
                }
            }
            Operation::Scale(scalar, 0) => {
                let w = l.broadcast(L::prepare(self.q, scalar));
                for out in outs {
                    l.store(out, l.mul_mod(l.load(out), w));
                }
            }
            Operation::Scale(scalar, constant) => {
                let (w, constant) = (l.broadcast(L::prepare(self.q, scalar)), l.splat(constant));
                for out in outs {
                    l.store(out, l.add_mod(l.mul_mod(l.load(out), w), constant));
                }
            }
            Operation::AddScaled(b, scalar) => {
                let w = l.broadcast(L::prepare(self.q, scalar));
                for (out, b) in outs.zip(b[range].chunks_exact(L::WIDTH)) {
                    l.store(out, l.add_mod(l.load(out), l.mul_mod(l.load(b), w)));
                }
            }
            Operation::AddProducts(pairs) => {
                let grouped = range.end - range.len() % (GROUP * L::WIDTH);
                add_products::<L, GROUP>(l, self.out, range.start..grouped, pairs);
                add_products::<L, 1>(l, self.out, grouped..range.end, pairs);
            }
        }
    }
}

#[inline(always)]
fn add_products<L: Lanes, const VECTORS: usize>(
    l: L,
    out: &mut [u64],
    range: Range<usize>,
    pairs: &[(&[u64], &[u64])],
) {
    let step = VECTORS * L::WIDTH;
    for (i, out) in out[range.clone()].chunks_exact_mut(step).enumerate() {
        let (at, mut sums) = (range.start + i * step, [l.empty_sum(); VECTORS]);
        for (a, b) in pairs {
            let (a, b) = (&a[at..at + step], &b[at..at + step]);
            for (v, sum) in sums.iter_mut().enumerate() {
                *sum = l.accumulate(*sum, l.load(&a[v * L::WIDTH..]), l.load(&b[v * L::WIDTH..]));
            }
        }
        for (&sum, out) in sums.iter().zip(out.chunks_exact_mut(L::WIDTH)) {
            l.store(out, l.add_mod(l.load(out), l.reduce_short_sum(sum)));
        }
    }
}
