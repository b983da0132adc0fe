//! Operations on slices, position by position.

use std::ops::Range;

use crate::simd::{Kernel, Portable, SHORT_SUMMANDS, Simd, dispatch};
use crate::{Modulus, VECTOR_BITS};

/// The vectors whose sums of products are built side by side.
const GROUP: usize = 4;
/// Slices of up to this many words take all their products in one sum. Longer ones take a few at a
/// time, as the processor fetches ahead in only so many of them.
const SHORT_SLICE: usize = 128;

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
        let at_once = if out.len() <= SHORT_SLICE { usize::MAX } else { SHORT_SUMMANDS };
        for pairs in pairs.chunks(at_once) {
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
    fn run<S: Simd>(mut self, s: S) {
        let len = self.out.len();
        let whole = len - len % S::WIDTH;
        self.sweep(s, 0..whole);
        if whole < len {
            self.sweep(Portable(self.q), whole..len);
        }
    }
}

impl Pointwise<'_> {
    #[inline(always)]
    fn sweep<S: Simd>(&mut self, s: S, range: Range<usize>) {
        let outs = self.out[range.clone()].chunks_exact_mut(S::WIDTH);
        match self.operation {
            Operation::Add(b) => {
                for (out, b) in outs.zip(b[range].chunks_exact(S::WIDTH)) {
                    s.store(out, s.add_mod(s.load(out), s.load(b)));
                }
            }
            Operation::Sub(b) => {
                for (out, b) in outs.zip(b[range].chunks_exact(S::WIDTH)) {
                    s.store(out, s.sub_mod(s.load(out), s.load(b)));
                }
            }
            Operation::Mul(b) => {
                for (out, b) in outs.zip(b[range].chunks_exact(S::WIDTH)) {
                    s.store(
                        out,
                        s.reduce_short_sum(s.accumulate(s.empty_sum(), s.load(out), s.load(b))),
                    );
                }
            }
            Operation::Scale(scalar, 0) => {
                let w = s.broadcast(S::prepare(self.q, scalar));
                for out in outs {
                    s.store(out, s.mul_mod(s.load(out), w));
                }
            }
            Operation::Scale(scalar, constant) => {
                let (w, constant) = (s.broadcast(S::prepare(self.q, scalar)), s.splat(constant));
                for out in outs {
                    s.store(out, s.add_mod(s.mul_mod(s.load(out), w), constant));
                }
            }
            Operation::AddScaled(b, scalar) => {
                let w = s.broadcast(S::prepare(self.q, scalar));
                for (out, b) in outs.zip(b[range].chunks_exact(S::WIDTH)) {
                    s.store(out, s.add_mod(s.load(out), s.mul_mod(s.load(b), w)));
                }
            }
            Operation::AddProducts(pairs) => {
                let grouped = range.end - range.len() % (GROUP * S::WIDTH);
                add_products::<S, GROUP>(s, self.out, range.start..grouped, pairs);
                add_products::<S, 1>(s, self.out, grouped..range.end, pairs);
            }
        }
    }
}

#[inline(always)]
fn add_products<S: Simd, const VECTORS: usize>(
    s: S,
    out: &mut [u64],
    range: Range<usize>,
    pairs: &[(&[u64], &[u64])],
) {
    let step = VECTORS * S::WIDTH;
    for (i, out) in out[range.clone()].chunks_exact_mut(step).enumerate() {
        let (at, mut sums) = (range.start + i * step, [s.empty_sum(); VECTORS]);
        for (sum, out) in sums.iter_mut().zip(out.chunks_exact(S::WIDTH)) {
            *sum = s.start_sum(s.load(out));
        }
        for (done, (a, b)) in pairs.iter().enumerate() {
            if done > 0 && done & (s.carry_interval() - 1) == 0 {
                for sum in &mut sums {
                    *sum = s.carry(*sum);
                }
            }
            let (a, b) = (&a[at..at + step], &b[at..at + step]);
            s.fetch_ahead(a);
            s.fetch_ahead(b);
            for (v, sum) in sums.iter_mut().enumerate() {
                *sum = s.accumulate(*sum, s.load(&a[v * S::WIDTH..]), s.load(&b[v * S::WIDTH..]));
            }
        }
        for (&sum, out) in sums.iter().zip(out.chunks_exact_mut(S::WIDTH)) {
            let is_short = pairs.len() <= SHORT_SUMMANDS;
            s.store(out, if is_short { s.reduce_short_sum(sum) } else { s.reduce_sum(sum) });
        }
    }
}
