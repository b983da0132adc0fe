//! The polynomial with given roots over `F_p(i)`, by FFT doubling (Bernstein, "Fast multiplication
//! and its applications", 2008).
//!
//! A node of degree `k` of the product tree is held as its values at the roots of `Z^k - 1`. Its
//! parent needs the values at the roots of `Z^k + 1` too, and nothing else. So a product takes four
//! transforms of length `k`, where one from coefficients takes three of length `2k`.
//!
//! A parent takes the place of its two children, so the whole tree stays in one vector.

use rayon::prelude::*;
use upsu_ntt::{Modulus, QuadraticPlan, Wrap};

use super::Field;
use super::routes::Quadratic;
use crate::{Poly, Sequence};

/// Subtrees of up to this many roots stay in the first-level cache, and go a level at a time.
const SUBTREE_LEN: usize = 1 << 11;
/// Work on longer vectors is shared among the threads.
const TASK_LEN: usize = 1 << 14;

/// The real parts and the imaginary parts of a vector.
type Planes<'a> = [&'a mut [u64]; 2];

impl Field {
    /// The `n + 1` coefficients of the product of `Z - root`, for a power of two `n` that the
    /// transforms reach.
    pub(super) fn expand_by_doubling(&self, quadratic: &Quadratic, roots: &Poly) -> Poly {
        let (n, tree) = (roots.len(), Tree { plan: &quadratic.plan, p: self.p });
        let (mut product, mut scratch) = (roots.slice(0..n + 1), self.zeros(n / 2));
        quadratic.enter(&mut product);
        let [re, im] = product.pair_mut().map(|plane| &mut plane[..n]);
        tree.expand([re, im], scratch.pair_mut());
        tree.plan.inverse([re, im], n);
        quadratic.leave(&mut product);
        // Modulo `Z^n - 1`, the leading 1 has wrapped onto the constant term.
        let real = product.plane_mut(0);
        (real[0], real[n]) = (self.p.sub(real[0], 1), 1);
        product
    }
}

struct Tree<'a> {
    plan: &'a QuadraticPlan,
    p: Modulus,
}

impl Tree<'_> {
    /// From roots to the values of their product. `scratch` has half their length.
    fn expand(&self, [re, im]: Planes<'_>, [scratch_re, scratch_im]: Planes<'_>) {
        let len = re.len();
        if len <= SUBTREE_LEN {
            // The value of `Z - root` at 1.
            self.p.scale_slice(re, self.p.neg(1), 1);
            self.p.scale_slice(im, self.p.neg(1), 0);
            for log in 0..len.ilog2() {
                self.merge([re, im], [scratch_re, scratch_im], 1 << log);
            }
        } else {
            let ([left, right], [low, high]) = (halves([re, im]), halves([scratch_re, scratch_im]));
            join(len, || self.expand(left, low), || self.expand(right, high));
            self.merge([re, im], [scratch_re, scratch_im], len / 2);
        }
    }

    /// Multiplies each node of degree `k` in the first half by its counterpart in the second.
    fn merge(&self, [re, im]: Planes<'_>, [cyclic_re, cyclic_im]: Planes<'_>, k: usize) {
        let [[left_re, left_im], [right_re, right_im]] = halves([re, im]);
        cyclic_re.copy_from_slice(left_re);
        cyclic_im.copy_from_slice(left_im);
        self.multiply([cyclic_re, cyclic_im], [right_re, right_im]);
        join(
            left_re.len(),
            || self.resample([left_re, left_im], k),
            || self.resample([right_re, right_im], k),
        );
        self.multiply([right_re, right_im], [left_re, left_im]);
        interleave(re, cyclic_re, k);
        interleave(im, cyclic_im, k);
    }

    /// From the values of monic polynomials of degree `k` where `Z^k = 1`, to those where `Z^k = -1`.
    fn resample(&self, [re, im]: Planes<'_>, k: usize) {
        self.plan.resample([re, im], k, Wrap::Cyclic);
        // That took the leading term for the constant 1.
        self.p.scale_slice(re, 1, self.p.neg(2));
    }

    /// `out[j] *= b[j]`.
    fn multiply(&self, [re, im]: Planes<'_>, [b_re, b_im]: [&[u64]; 2]) {
        if re.len() <= TASK_LEN {
            return self.plan.multiply([re, im], [b_re, b_im]);
        }
        let tasks = re.par_chunks_mut(TASK_LEN).zip(im.par_chunks_mut(TASK_LEN));
        tasks.enumerate().for_each(|(i, (re, im))| {
            self.plan.multiply([re, im], [&b_re[i * TASK_LEN..], &b_im[i * TASK_LEN..]]);
        });
    }
}

/// Fills `plane` with runs of `k` words, in turn from `first` and from its own second half.
fn interleave(plane: &mut [u64], first: &[u64], k: usize) {
    for (i, run) in first.chunks_exact(k).enumerate() {
        let second = first.len() + i * k;
        plane.copy_within(second..second + k, (2 * i + 1) * k);
        plane[2 * i * k..][..k].copy_from_slice(run);
    }
}

fn halves([re, im]: Planes<'_>) -> [Planes<'_>; 2] {
    let (re, im) = (re.split_at_mut(re.len() / 2), im.split_at_mut(im.len() / 2));
    [[re.0, im.0], [re.1, im.1]]
}

/// Does both, side by side if they are on long vectors.
fn join(len: usize, a: impl FnOnce() + Send, b: impl FnOnce() + Send) {
    if len <= TASK_LEN {
        a();
        b();
    } else {
        rayon::join(a, b);
    }
}
