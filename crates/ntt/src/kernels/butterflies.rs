//! The butterflies of the transform, with Harvey's lazy reduction.
//!
//! The transform walks a binary tree. Node `k` holds a polynomial modulo `X^2h - w_k^2` and
//! splits it for its children `2k` and `2k + 1`, modulo `X^h - w_k` and `X^h + w_k`. Going down
//! (Cooley-Tukey) values stay below `4q`; going up (Gentleman-Sande) below `2q`, and each stage
//! doubles the result.

use crate::lanes::{Factor, Kernel, Lanes, dispatch};
use crate::{Modulus, Words};

/// The constant `w_k` of each node, or its inverse, prepared for one back end.
#[derive(Clone, Debug)]
pub(crate) struct Twiddles {
    q: Modulus,
    values: Words,
    ratios: Words,
}

impl Twiddles {
    /// `w_k` for `k < count`, where `root` has order `2 * count`: its power `bit_reverse(k)`.
    pub(crate) fn new(q: Modulus, root: u64, count: usize) -> Self {
        let mut values = Words::zeros(count);
        values[0] = 1;
        for half in (0..count.ilog2()).map(|level| 1 << level) {
            values.copy_within(..half, half);
            q.scale_slice(&mut values[half..2 * half], q.pow(root, (count / 2 / half) as u64), 0);
        }
        let mut twiddles = Self { q, values, ratios: Words::zeros(count) };
        dispatch(q, &mut twiddles);
        twiddles
    }
}

/// Turns plain residues into the back end's format.
impl Kernel for &mut Twiddles {
    #[inline(always)]
    fn run<L: Lanes>(self, _: L) {
        for (value, ratio) in self.values.iter_mut().zip(self.ratios.iter_mut()) {
            Factor { value: *value, ratio: *ratio } = L::prepare(self.q, *value);
        }
    }
}

/// Blocks of at most this many words are finished while they are in the first-level cache.
const CACHE_WORDS: usize = 4096;
/// Pairs of vectors that go through the last stages together, to hide the latency of each.
const INTERLEAVE: usize = 4;

/// Transforms the polynomial of `node`, whose coefficients are rows of `row` words.
///
/// With `row == 1` the length must be at least two vectors, and going down reduces fully.
/// Otherwise `row` must be whole vectors.
pub(crate) fn transform<const DOWN: bool>(w: &Twiddles, data: &mut [u64], node: usize, row: usize) {
    if data.len() <= CACHE_WORDS.max(8 * row) {
        return dispatch(w.q, Stages::<DOWN> { w, data, node, row });
    }
    let children = (data.len() / CACHE_WORDS).next_power_of_two().clamp(2, 8);
    let child = data.len() / children;
    if DOWN {
        dispatch(w.q, Stages::<DOWN> { w, data, node, row: child });
    }
    for (i, data) in data.chunks_exact_mut(child).enumerate() {
        transform::<DOWN>(w, data, node * children + i, row);
    }
    if !DOWN {
        dispatch(w.q, Stages::<DOWN> { w, data, node, row: child });
    }
}

/// All stages between one node and its descendants of `row` words.
struct Stages<'a, const DOWN: bool> {
    w: &'a Twiddles,
    data: &'a mut [u64],
    node: usize,
    row: usize,
}

impl<const DOWN: bool> Kernel for Stages<'_, DOWN> {
    #[inline(always)]
    fn run<L: Lanes>(self, l: L) {
        let Self { w, data, node, row } = self;
        let tree = Tree::<L, DOWN> { l, values: &w.values, ratios: &w.ratios };
        // The stages within a pair of vectors need shuffles; the others are plain passes.
        let (len, smallest) = (data.len(), if row == 1 { 2 * L::WIDTH } else { row });
        if row == 1 && !DOWN {
            tree.last_stages(data, node);
        }
        let mut done = 1;
        while done < len / smallest {
            let radix = L::RADIX.min(len / smallest / done);
            let blocks = if DOWN { done } else { len / smallest / done / radix };
            match radix {
                8 => tree.pass::<8>(data, node * blocks, len / blocks),
                4 => tree.pass::<4>(data, node * blocks, len / blocks),
                _ => tree.pass::<2>(data, node * blocks, len / blocks),
            }
            done *= radix;
        }
        if row == 1 && DOWN {
            tree.last_stages(data, node);
        }
    }
}

#[derive(Clone, Copy)]
struct Tree<'a, L, const DOWN: bool> {
    l: L,
    values: &'a [u64],
    ratios: &'a [u64],
}

impl<L: Lanes, const DOWN: bool> Tree<'_, L, DOWN> {
    /// Only `count` nodes, renumbered from 0.
    #[inline(always)]
    fn window(self, first: usize, count: usize) -> Self {
        Self {
            l: self.l,
            values: &self.values[first..][..count],
            ratios: &self.ratios[first..][..count],
        }
    }

    /// The constants of `count` consecutive nodes, repeated across the lanes.
    #[inline(always)]
    fn factor(self, first: usize, count: usize) -> Factor<L::Vector> {
        let Self { l, values, ratios } = self.window(first, count);
        Factor { value: l.repeat(values), ratio: l.repeat(ratios) }
    }

    /// Down: `(x + wy, x - wy)`. Up: `(x + y, (x - y) / w)`.
    #[inline(always)]
    fn butterfly(self, x: L::Vector, y: L::Vector, w: Factor<L::Vector>) -> (L::Vector, L::Vector) {
        let l = self.l;
        let two_q = l.add(l.modulus(), l.modulus());
        if DOWN {
            let (x, wy) = (l.reduce_once(x, two_q), l.mul_lazy(y, w));
            (l.add(x, wy), l.sub(l.add(x, two_q), wy))
        } else {
            (l.reduce_once(l.add(x, y), two_q), l.mul_lazy(l.sub(l.add(x, two_q), y), w))
        }
    }

    /// `log2(RADIX)` stages below each of the nodes from `first` on, in one trip through memory.
    #[inline(always)]
    fn pass<const RADIX: usize>(self, data: &mut [u64], first: usize, block: usize) {
        let (l, stride) = (self.l, block / RADIX);
        for (b, data) in data.chunks_exact_mut(block).enumerate() {
            // The subtree's constants, numbered from 1 as in a heap.
            let mut w = [self.factor(first + b, 1); RADIX];
            for (k, w) in w.iter_mut().enumerate().skip(2) {
                *w = self.factor(((first + b) << k.ilog2()) + k - (1 << k.ilog2()), 1);
            }
            // Rows of one known length, so that one bounds check serves all.
            let mut rows: [&mut [u64]; RADIX] = std::array::from_fn(|_| Default::default());
            let mut rest = data;
            for row in &mut rows {
                (*row, rest) = rest.split_at_mut(stride);
            }
            for at in (0..stride / L::WIDTH).map(|vector| vector * L::WIDTH) {
                let mut x = [l.modulus(); RADIX];
                for (x, row) in x.iter_mut().zip(&rows) {
                    *x = l.load(&row[at..]);
                }
                for stage in 0..RADIX.ilog2() {
                    let nodes = 1 << if DOWN { stage } else { RADIX.ilog2() - 1 - stage };
                    let half = RADIX / 2 / nodes;
                    for pair in 0..RADIX / 2 {
                        let (i, w) = (pair / half * half + pair, w[nodes + pair / half]);
                        (x[i], x[i + half]) = self.butterfly(x[i], x[i + half], w);
                    }
                }
                for (&x, row) in x.iter().zip(&mut rows) {
                    l.store(&mut row[at..], x);
                }
            }
        }
    }

    #[inline(always)]
    fn last_stages(self, data: &mut [u64], node: usize) {
        let pairs = data.len() / (2 * L::WIDTH);
        if pairs >= INTERLEAVE && L::RADIX >= 8 {
            self.within_pairs::<INTERLEAVE>(data, node * pairs);
        } else if pairs >= 2 {
            self.within_pairs::<2>(data, node * pairs);
        } else {
            self.within_pairs::<1>(data, node * pairs);
        }
    }

    /// The stages within each pair of vectors.
    #[inline(always)]
    fn within_pairs<const PAIRS: usize>(self, data: &mut [u64], first: usize) {
        let l = self.l;
        let (q, two_q) = (l.modulus(), l.add(l.modulus(), l.modulus()));
        for (group, data) in data.chunks_exact_mut(PAIRS * 2 * L::WIDTH).enumerate() {
            let (mut pairs, node) = ([(q, q); PAIRS], first + group * PAIRS);
            for (pair, words) in pairs.iter_mut().zip(data.chunks_exact(2 * L::WIDTH)) {
                *pair = (l.load(words), l.load(&words[L::WIDTH..]));
            }
            // Spelt out, as the compiler leaves a loop this long rolled up.
            self.shuffled_stage(&mut pairs, node, if DOWN { 1 } else { 8 });
            self.shuffled_stage(&mut pairs, node, if DOWN { 2 } else { 4 });
            self.shuffled_stage(&mut pairs, node, if DOWN { 4 } else { 2 });
            self.shuffled_stage(&mut pairs, node, if DOWN { 8 } else { 1 });
            for (&(mut x, mut y), words) in pairs.iter().zip(data.chunks_exact_mut(2 * L::WIDTH)) {
                if DOWN {
                    x = l.reduce_once(l.reduce_once(x, two_q), q);
                    y = l.reduce_once(l.reduce_once(y, two_q), q);
                }
                l.store(words, x);
                l.store(&mut words[L::WIDTH..], y);
            }
        }
    }

    /// The stage at which each pair holds `nodes` nodes, if its vectors are that wide. Zipping the
    /// pair lines up the partners of the next stage, with the nodes alternating across the lanes
    /// (Pease's ordering).
    #[inline(always)]
    fn shuffled_stage<const PAIRS: usize>(
        self,
        pairs: &mut [(L::Vector, L::Vector); PAIRS],
        first: usize,
        nodes: usize,
    ) {
        if nodes > L::WIDTH {
            return;
        }
        let subtree = self.window(first * nodes, PAIRS * nodes);
        for (i, pair) in pairs.iter_mut().enumerate() {
            let (x, y) = if DOWN { *pair } else { self.l.unzip(pair.0, pair.1) };
            let (x, y) = self.butterfly(x, y, subtree.factor(i * nodes, nodes));
            *pair = if DOWN { self.l.zip(x, y) } else { (x, y) };
        }
    }
}
