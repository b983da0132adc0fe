//! The butterflies of the transform over `F_q(i)`, on the tree of `twiddles`.
//!
//! A product by `i` is free, so two passes together take three products where four would be
//! needed modulo a prime.
//!
//! **Bounds.** A product is below `4q`. Going down nothing else is reduced until the end: a pass
//! adds at most `8q`, so after 30 passes a part is below `244q`. A product adds the two parts, and
//! `488q` is below `2^52` for a prime of 43 bits. Going up every value is kept below `4q`.
//!
//! Where elements have a sign, a product is at most `3.5q`, and two passes add three of them. So
//! after 29 passes a part is below `156q`, which the last product takes.

use rayon::prelude::*;

use super::complex::{Complex, ComplexSimd, Constant, Vector};
use super::twiddles::{Rows, TABLE_LEN, Table, Twiddles};
use super::{Planes, QuadraticPlan};
use crate::Modulus;
use crate::simd::{Kernel, Simd, dispatch};

/// The bound above, in multiples of `q`.
const GROWTH: u64 = 2 * (4 + 8 * QuadraticPlan::MAX_LEN.ilog2() as u64);
const _: () = assert!(GROWTH << QuadraticPlan::MAX_BITS <= 1 << 52);
const _: () = assert!(3.5 + 5.25 * (QuadraticPlan::MAX_LEN.ilog2() - 1) as f64 <= 160.0);

/// Pairs of vectors that go through the last passes together, to hide the latency of each.
const PAIRS: usize = 2;
/// The elements in that many pairs of the widest vectors.
pub(super) const GROUP: usize = PAIRS * 2 * 8;
/// Blocks of at most this many elements are finished while they are in the first-level cache.
const CACHE_LEN: usize = 2048;
/// From this length on, the four quarters of a polynomial are tasks of their own.
const PARALLEL_LEN: usize = 1 << 16;
/// A twist multiplies rows of this many elements by one table.
const TWIST_ROW: usize = 128;

/// What is done to each polynomial. A node is 0 for `X^len - 1`, or 1 for `X^len + 1`.
#[derive(Clone, Copy)]
pub(super) enum Conversion {
    /// From coefficients to the values at node 0.
    Forward,
    /// From the values at node 0 to coefficients.
    Inverse,
    /// From the values at this node to those at the other.
    Resample { from: usize },
}

/// Converts each polynomial of `len` residues. The planes are whole [`GROUP`]s.
pub(super) fn convert(w: &Twiddles, data: Planes<'_>, len: usize, conversion: Conversion) {
    for [re, im] in chunks(data, len.max(CACHE_LEN)) {
        // On the unit circle 1/w is conj(w), and exchanging the planes conjugates up to a factor i.
        // So the constants of the way down serve on the way up.
        match conversion {
            Conversion::Forward => {
                dispatch(w.q, Enter([re, im]));
                subtree::<true>(w, [re, im], 0, len);
            }
            Conversion::Inverse => {
                subtree::<false>(w, [im, re], 0, len);
                dispatch(w.q, Divide::<true> { q: w.q, data: [re, im], len });
            }
            Conversion::Resample { from } => {
                subtree::<false>(w, [im, re], from, len);
                dispatch(w.q, Divide::<false> { q: w.q, data: [re, im], len });
                subtree::<true>(w, [re, im], 1 - from, len);
            }
        }
    }
}

/// Brings residues into the format that the sweeps read.
struct Enter<'a>(Planes<'a>);

impl Kernel for Enter<'_> {
    #[inline(always)]
    fn run<S: Simd>(self, s: S) {
        for plane in self.0 {
            for words in plane.chunks_exact_mut(S::WIDTH) {
                s.store_lazy(words, s.load(words));
            }
        }
    }
}

/// Going up, the sweeps leave `len` times the coefficients. This divides by `len`, and stores
/// residues if it is the `LAST` step.
struct Divide<'a, const LAST: bool> {
    q: Modulus,
    data: Planes<'a>,
    len: usize,
}

impl<const LAST: bool> Kernel for Divide<'_, LAST> {
    #[inline(always)]
    fn run<S: Simd>(self, s: S) {
        let Self { q, data, len } = self;
        // The length divides q + 1, so its inverse is (q + 1)/len.
        let scale = s.broadcast(S::prepare(q, q.reduce((q.value() + 1) >> len.ilog2())));
        for plane in data {
            for words in plane.chunks_exact_mut(S::WIDTH) {
                if LAST {
                    s.store(words, s.mul_mod(s.load_lazy(words), scale));
                } else {
                    s.store_lazy(words, s.mul_lazy(s.load_lazy(words), scale));
                }
            }
        }
    }
}

fn chunks([re, im]: Planes<'_>, len: usize) -> impl Iterator<Item = Planes<'_>> {
    re.chunks_mut(len).zip(im.chunks_mut(len)).map(<[_; 2]>::from)
}

/// All passes from `node` down, which has `len` coefficients.
fn subtree<const DOWN: bool>(w: &Twiddles, [re, im]: Planes<'_>, node: usize, len: usize) {
    let in_tables =
        if len <= TABLE_LEN { (node + 1) * len <= TABLE_LEN } else { node < w.radix_4.len() };
    if !in_tables {
        // If z^len = w_node^2, then X -> zX turns this node's modulus into that of node 0.
        let z = w.of_node(node * len / 2);
        if DOWN {
            dispatch(w.q, Twist { w, data: [re, im], z });
        }
        subtree::<DOWN>(w, [re, im], 0, len);
        if !DOWN {
            dispatch(w.q, Twist { w, data: [re, im], z });
        }
    } else if len <= CACHE_LEN {
        dispatch(w.q, Passes::<DOWN> { w, data: [re, im], node, len });
    } else {
        if DOWN {
            dispatch(w.q, Passes::<DOWN> { w, data: [re, im], node, len });
        }
        let child = |(k, data)| subtree::<DOWN>(w, data, 4 * node + k, len / 4);
        let children = chunks([re, im], len / 4).enumerate();
        if len < PARALLEL_LEN {
            children.for_each(child);
        } else {
            children.collect::<Vec<_>>().into_par_iter().for_each(child);
        }
        if !DOWN {
            dispatch(w.q, Passes::<DOWN> { w, data: [re, im], node, len });
        }
    }
}

/// Multiplies coefficient `j` by `z^j`.
struct Twist<'a> {
    w: &'a Twiddles,
    data: Planes<'a>,
    z: Complex<u64>,
}

impl Kernel for Twist<'_> {
    #[inline(always)]
    fn run<S: Simd>(self, s: S) {
        let Self { w: &Twiddles { q, .. }, data, z } = self;
        let powers = std::iter::successors(Some(Complex::ONE), |power| Some(power.mul(z, q)));
        let powers: Vec<_> = powers.take(TWIST_ROW + 1).collect();
        let table = Table::new::<S>(q, &powers[..TWIST_ROW]);
        let (table, mut first) = (Rows::new(&table).window(0, TWIST_ROW), Complex::ONE);
        for [re, im] in chunks(data, TWIST_ROW) {
            let of_row = s.broadcast_constant(first.prepare::<S>(q));
            for at in (0..TWIST_ROW).step_by(S::WIDTH) {
                let x = s.product(s.load_between([re, im], at), of_row);
                s.store_between([re, im], at, s.product(x, table.window(at, S::WIDTH).repeat(s)));
            }
            first = first.mul(powers[TWIST_ROW], q);
        }
    }
}

/// The passes below `node` for each polynomial of `len` coefficients: all of them if it fits the
/// cache, else two.
struct Passes<'a, const DOWN: bool> {
    w: &'a Twiddles,
    data: Planes<'a>,
    node: usize,
    len: usize,
}

impl<const DOWN: bool> Kernel for Passes<'_, DOWN> {
    #[inline(always)]
    fn run<S: Simd>(self, s: S) {
        let Self { w, data: [re, im], node, len } = self;
        let (four_q, eight_q) = (s.splat(4 * w.q.value()), s.splat(8 * w.q.value()));
        let tree = Tree::<S, DOWN> { s, w, node, len, four_q, eight_q };
        // The passes within a pair of vectors need shuffles; the others are plain sweeps.
        let in_cache = len <= CACHE_LEN;
        let passes = if in_cache { (len / (2 * S::WIDTH)).max(1).ilog2() } else { 2 };
        let (odd, sweeps) = (passes % 2, passes / 2);
        if !DOWN && in_cache {
            tree.within_pairs([re, im]);
        }
        if DOWN && odd == 1 {
            tree.one_pass([re, im]);
        }
        for sweep in 0..sweeps {
            tree.two_passes([re, im], odd + 2 * if DOWN { sweep } else { sweeps - 1 - sweep });
        }
        if !DOWN && odd == 1 {
            tree.one_pass([re, im]);
        }
        if DOWN && in_cache {
            tree.within_pairs([re, im]);
        }
    }
}

#[derive(Clone, Copy)]
struct Tree<'a, S: Simd, const DOWN: bool> {
    s: S,
    w: &'a Twiddles,
    node: usize,
    len: usize,
    four_q: S::Vector,
    eight_q: S::Vector,
}

impl<S: Simd, const DOWN: bool> Tree<'_, S, DOWN> {
    /// Down: `(x + wy, x - wy)`. Up: `(x + y, (x - y) w)`.
    #[inline(always)]
    fn butterfly(self, [x, y]: [Vector<S>; 2], w: Constant<S::Vector>) -> [Vector<S>; 2] {
        let Self { s, four_q, .. } = self;
        if DOWN {
            let wy = s.product(y, w);
            [s.sum(x, wy), s.difference(x, wy, four_q)]
        } else {
            [s.shrink(s.sum(x, y), [four_q]), s.product(s.difference(x, y, four_q), w)]
        }
    }

    /// Down: the values of `x0 + x1 Y + x2 Y^2 + x3 Y^3` at `u`, `-u`, `iu` and `-iu`, given the
    /// powers of `u`. Up: the transpose.
    #[inline(always)]
    fn four_point(self, x: [Vector<S>; 4], u: &[Constant<S::Vector>; 3]) -> [Vector<S>; 4] {
        let Self { s, four_q, eight_q, .. } = self;
        if DOWN {
            let (a, c) = (x[0], s.product(x[2], u[1]));
            let (b, d) = (s.product(x[1], u[0]), s.product(x[3], u[2]));
            let (even, odd) = (s.sum(a, c), s.sum(b, d));
            let [y2, y3] = s.turn(s.difference(a, c, four_q), s.difference(b, d, four_q), eight_q);
            [s.sum(even, odd), s.difference(even, odd, eight_q), y2, y3]
        } else {
            let (low, high) = (s.sum(x[0], x[1]), s.sum(x[2], x[3]));
            let (a, b) = (s.difference(x[0], x[1], four_q), s.difference(x[2], x[3], four_q));
            let [y1, y3] = s.turn(a, b, eight_q);
            [
                s.shrink(s.sum(low, high), [eight_q, four_q]),
                s.product(y1, u[0]),
                s.product(s.difference(low, high, eight_q), u[1]),
                s.product(y3, u[2]),
            ]
        }
    }

    /// The first pass of each polynomial.
    #[inline(always)]
    fn one_pass(self, data: Planes<'_>) {
        let (s, half) = (self.s, self.len / 2);
        let w = Rows::new(&self.w.radix_2).window(self.node, 1).repeat(s);
        for [re, im] in chunks(data, self.len) {
            let ([re0, re1], [im0, im1]) = (rows(re, half), rows(im, half));
            for at in (0..half / S::WIDTH).map(|vector| vector * S::WIDTH) {
                let x = [s.load_between([re0, im0], at), s.load_between([re1, im1], at)];
                let [x0, x1] = self.butterfly(x, w);
                s.store_between([re0, im0], at, x0);
                s.store_between([re1, im1], at, x1);
            }
        }
    }

    /// The two passes of each polynomial that follow its first `depth`.
    #[inline(always)]
    fn two_passes(self, data: Planes<'_>, depth: u32) {
        let (s, nodes, quarter) = (self.s, 1 << depth, (self.len >> depth) / 4);
        let constants = &self.w.radix_4[self.node * nodes..][..nodes];
        for ([re, im], &[u1, u2, u3]) in chunks(data, 4 * quarter).zip(constants.iter().cycle()) {
            let u = [s.broadcast_constant(u1), s.broadcast_constant(u2), s.broadcast_constant(u3)];
            let (re, im) = (rows::<4>(re, quarter), rows::<4>(im, quarter));
            for at in (0..quarter / S::WIDTH).map(|vector| vector * S::WIDTH) {
                let mut x = [Complex { re: self.four_q, im: self.four_q }; 4];
                for (row, x) in x.iter_mut().enumerate() {
                    *x = s.load_between([re[row], im[row]], at);
                }
                for (row, &y) in self.four_point(x, &u).iter().enumerate() {
                    s.store_between([re[row], im[row]], at, y);
                }
            }
        }
    }

    /// The passes within each pair of vectors. Going down, the last reduction too.
    #[inline(always)]
    fn within_pairs(self, data: Planes<'_>) {
        let (s, w, group_len) = (self.s, Rows::new(&self.w.radix_2), PAIRS * 2 * S::WIDTH);
        let one = s.broadcast(S::prepare(self.w.q, 1));
        for (group, [re, im]) in chunks(data, group_len).enumerate() {
            let (re, im) = (&mut re[..group_len], &mut im[..group_len]);
            let mut pairs = [[Complex { re: self.four_q, im: self.four_q }; 2]; PAIRS];
            for (vector, x) in pairs.as_flattened_mut().iter_mut().enumerate() {
                let at = vector * S::WIDTH;
                *x = if DOWN { s.load_between([re, im], at) } else { s.load_complex([re, im], at) };
            }
            // Spelt out, as the compiler leaves a loop this long rolled up.
            self.shuffled_pass(&mut pairs, w, group, if DOWN { 1 } else { 8 });
            self.shuffled_pass(&mut pairs, w, group, if DOWN { 2 } else { 4 });
            self.shuffled_pass(&mut pairs, w, group, if DOWN { 4 } else { 2 });
            self.shuffled_pass(&mut pairs, w, group, if DOWN { 8 } else { 1 });
            for (vector, &x) in pairs.as_flattened().iter().enumerate() {
                if DOWN {
                    s.store_complex([re, im], vector * S::WIDTH, s.residues(x, one));
                } else {
                    s.store_between([re, im], vector * S::WIDTH, x);
                }
            }
        }
    }

    /// The pass at which each pair holds `nodes` nodes, if its vectors are that wide, in Pease's
    /// ordering: see `kernels::transform`. A polynomial that is shorter than those nodes has not
    /// begun yet, and is only shuffled.
    #[inline(always)]
    fn shuffled_pass(
        self,
        pairs: &mut [[Vector<S>; 2]; PAIRS],
        w: Rows<'_>,
        group: usize,
        nodes: usize,
    ) {
        if nodes > S::WIDTH {
            return;
        }
        let (s, per_polynomial) = (self.s, nodes * self.len / (2 * S::WIDTH));
        for (i, pair) in pairs.iter_mut().enumerate() {
            if !DOWN {
                let (re, im) = (s.unzip(pair[0].re, pair[1].re), s.unzip(pair[0].im, pair[1].im));
                *pair = [Complex { re: re.0, im: im.0 }, Complex { re: re.1, im: im.1 }];
            }
            if per_polynomial > 0 {
                let constants = if per_polynomial >= nodes {
                    let first = ((group * PAIRS + i) * nodes) & (per_polynomial - 1);
                    w.window(self.node * per_polynomial + first, nodes).repeat(s)
                } else {
                    w.window(self.node * per_polynomial, per_polynomial).repeat(s)
                };
                *pair = self.butterfly(*pair, constants);
            }
            if DOWN {
                let (re, im) = (s.zip(pair[0].re, pair[1].re), s.zip(pair[0].im, pair[1].im));
                *pair = [Complex { re: re.0, im: im.0 }, Complex { re: re.1, im: im.1 }];
            }
        }
    }
}

/// Rows of one known length, so that one bounds check serves all.
#[inline(always)]
fn rows<const N: usize>(mut words: &mut [u64], len: usize) -> [&mut [u64]; N] {
    let mut rows: [&mut [u64]; N] = std::array::from_fn(|_| Default::default());
    for row in &mut rows {
        (*row, words) = words.split_at_mut(len);
    }
    rows
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Only transforms of `2^26` elements and more reach such a node.
    #[test]
    fn a_long_node_beyond_the_tables_is_twisted() {
        let q = Modulus::portable((1 << 31) - 1);
        let w = Twiddles::new(q, 1 << 30);
        let (node, len) = (w.radix_4.len(), 2 * TABLE_LEN);
        let (mut re, mut im) = (vec![0; len], vec![0; len]);
        re[1] = 1;
        subtree::<true>(&w, [&mut re, &mut im], node, len);
        // The values of X are the points: w_k and -w_k, for each node k of two coefficients.
        for (pair, at) in (0..len).step_by(2).enumerate() {
            assert_eq!(Complex { re: re[at], im: im[at] }, w.of_node(node * len / 2 + pair));
        }
    }
}
