//! Products in `F_q(i)`, position by position.

use std::ops::Range;

use super::Planes;
use super::complex::{Complex, ComplexSimd, Vector};
use crate::Modulus;
use crate::simd::{Kernel, Portable, Simd};

/// `out = out * b`, plus the product of the `extra` pair.
pub(super) struct Products<'a, 'b> {
    pub(super) q: Modulus,
    pub(super) out: Planes<'a>,
    pub(super) b: [&'b [u64]; 2],
    pub(super) extra: Option<[[&'b [u64]; 2]; 2]>,
}

impl Kernel for Products<'_, '_> {
    #[inline(always)]
    fn run<S: Simd>(mut self, s: S) {
        let len = self.out[0].len();
        let whole = len - len % S::WIDTH;
        self.sweep(s, 0..whole);
        self.sweep(Portable(self.q), whole..len);
    }
}

impl Products<'_, '_> {
    #[inline(always)]
    fn sweep<S: Simd>(&mut self, s: S, range: Range<usize>) {
        let [re, im] = &mut self.out;
        for at in range.step_by(S::WIDTH) {
            let mut sum = Complex { re: s.empty_sum(), im: s.empty_sum() };
            sum = accumulate(s, sum, s.load_complex([re, im], at), s.load_complex(self.b, at));
            if let Some([c, d]) = self.extra {
                sum = accumulate(s, sum, s.load_complex(c, at), s.load_complex(d, at));
            }
            let z = Complex { re: s.reduce_short_sum(sum.re), im: s.reduce_short_sum(sum.im) };
            s.store_complex([re, im], at, z);
        }
    }
}

#[inline(always)]
fn accumulate<S: Simd>(s: S, sum: Complex<S::Sum>, a: Vector<S>, b: Vector<S>) -> Complex<S::Sum> {
    // At most `q`, which a sum takes. Four products need no carry.
    let negated = s.sub(s.modulus(), a.im);
    Complex {
        re: s.accumulate(s.accumulate(sum.re, a.re, b.re), negated, b.im),
        im: s.accumulate(s.accumulate(sum.im, a.re, b.im), a.im, b.re),
    }
}
