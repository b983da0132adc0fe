//! The sweeps of the [transform](super): a few passes each, in one trip through memory.
//!
//! The first sweep reads integers and the last writes residues. In between, the words are the back
//! end's lazy values. `simd::avx2` derives where they must be settled.

use crate::simd::{Factor, Simd};

/// Pairs of vectors that go through the last passes together, to hide the latency of each.
const INTERLEAVE: usize = 4;

/// Whether some passes hold the first sweep of the whole transform, and the last.
#[derive(Clone, Copy)]
pub(super) struct Ends {
    pub(super) first: bool,
    pub(super) last: bool,
}

impl Ends {
    /// Those of the earlier and of the later passes, if they are cut in two.
    pub(super) fn split(self) -> (Self, Self) {
        (Self { last: false, ..self }, Self { first: false, ..self })
    }
}

/// The constants of a transform in one direction, and the back end that it runs on.
#[derive(Clone, Copy)]
pub(super) struct Tree<'a, S: Simd, const DOWN: bool> {
    pub(super) s: S,
    pub(super) values: &'a [u64],
    pub(super) ratios: &'a [u64],
    /// What the last sweep multiplies by, going up.
    pub(super) scale: Factor<S::Vector>,
}

impl<S: Simd, const DOWN: bool> Tree<'_, S, DOWN> {
    /// Only `count` nodes, renumbered from 0.
    #[inline(always)]
    fn window(self, first: usize, count: usize) -> Self {
        Self {
            values: &self.values[first..][..count],
            ratios: &self.ratios[first..][..count],
            ..self
        }
    }

    /// The constants of `count` consecutive nodes, repeated across the elements.
    #[inline(always)]
    fn factor(self, first: usize, count: usize) -> Factor<S::Vector> {
        let Self { s, values, ratios, .. } = self.window(first, count);
        Factor { value: s.repeat(values), ratio: s.repeat(ratios) }
    }

    /// The lazy values at `at` in each row.
    #[inline(always)]
    fn read<const ROWS: usize>(
        self,
        rows: &[&mut [u64]; ROWS],
        at: usize,
        ends: Ends,
    ) -> [S::Vector; ROWS] {
        let (s, mut x) = (self.s, [self.s.modulus(); ROWS]);
        if ends.first {
            for (x, row) in x.iter_mut().zip(rows) {
                *x = s.to_lazy::<DOWN>(s.load(&row[at..]));
            }
        } else {
            for (x, row) in x.iter_mut().zip(rows) {
                *x = s.load_lazy(&row[at..]);
            }
        }
        x
    }

    #[inline(always)]
    fn write<const ROWS: usize>(
        self,
        rows: &mut [&mut [u64]; ROWS],
        at: usize,
        x: [S::Vector; ROWS],
        ends: Ends,
    ) {
        let s = self.s;
        if ends.last {
            for (&x, row) in x.iter().zip(rows) {
                let residue = if DOWN { s.to_residue(x) } else { s.mul_mod(x, self.scale) };
                s.store(&mut row[at..], residue);
            }
        } else {
            for (&x, row) in x.iter().zip(rows) {
                s.store_lazy(&mut row[at..], x);
            }
        }
    }

    /// The passes between `node` and its descendants of `smallest` words.
    #[inline(always)]
    pub(super) fn sweeps(self, data: &mut [u64], node: usize, smallest: usize, ends: Ends) {
        let (descendants, mut done) = (data.len() / smallest, 1);
        while done < descendants {
            let radix = S::RADIX.min(descendants / done);
            let blocks = if DOWN { done } else { descendants / done / radix };
            let first = ends.first && done == 1;
            done *= radix;
            // Two copies of the code, so that the inner loop need not ask whether it is the last.
            if ends.last && done == descendants {
                self.any_sweep(radix, data, node * blocks, blocks, Ends { first, last: true });
            } else {
                self.any_sweep(radix, data, node * blocks, blocks, Ends { first, last: false });
            }
        }
    }

    #[inline(always)]
    fn any_sweep(self, radix: usize, data: &mut [u64], first: usize, blocks: usize, ends: Ends) {
        let block = data.len() / blocks;
        match radix {
            8 if S::RADIX >= 8 => self.sweep::<8>(data, first, block, ends),
            4 => self.sweep::<4>(data, first, block, ends),
            _ => self.sweep::<2>(data, first, block, ends),
        }
    }

    /// `log2(RADIX)` passes below each of the nodes from `first` on, which have `block` words.
    #[inline(always)]
    fn sweep<const RADIX: usize>(self, data: &mut [u64], first: usize, block: usize, ends: Ends) {
        let (s, stride) = (self.s, block / RADIX);
        for (data, node) in data.chunks_exact_mut(block).zip(first..) {
            // The subtree's constants, numbered from 1 as in a heap.
            let mut w = [self.factor(node, 1); RADIX];
            for (k, w) in w.iter_mut().enumerate().skip(2) {
                *w = self.factor((node << k.ilog2()) + k - (1 << k.ilog2()), 1);
            }
            let mut rows = split::<RADIX>(data, stride);
            for at in (0..stride / S::WIDTH).map(|vector| vector * S::WIDTH) {
                let mut x = self.read(&rows, at, ends);
                if DOWN {
                    // The others all meet a product, which shrinks them.
                    x[0] = s.settle(x[0]);
                }
                for pass in 0..RADIX.ilog2() {
                    let nodes = 1 << if DOWN { pass } else { RADIX.ilog2() - 1 - pass };
                    let half = RADIX / 2 / nodes;
                    for pair in 0..RADIX / 2 {
                        let (i, w) = (pair / half * half + pair, w[nodes + pair / half]);
                        (x[i], x[i + half]) = s.butterfly::<DOWN>(x[i], x[i + half], w);
                        if !DOWN && (pass == 1 || nodes == 1) {
                            x[i] = s.settle(x[i]);
                        }
                    }
                }
                self.write(&mut rows, at, x, ends);
            }
        }
    }

    /// The sweep at the leaves, for two pairs of vectors or more.
    #[inline(always)]
    pub(super) fn at_leaves(self, data: &mut [u64], node: usize, ends: Ends) {
        let pairs = data.len() / (2 * S::WIDTH);
        if S::WIDTH > 1 && pairs >= INTERLEAVE {
            self.within_pairs::<INTERLEAVE>(data, node * pairs, ends);
        } else {
            self.within_pairs::<2>(data, node * pairs, ends);
        }
    }

    /// The passes within each pair of vectors. The pairs are the nodes from `first` on.
    #[inline(always)]
    pub(super) fn within_pairs<const PAIRS: usize>(
        self,
        data: &mut [u64],
        first: usize,
        ends: Ends,
    ) {
        for (group, data) in data.chunks_exact_mut(PAIRS * 2 * S::WIDTH).enumerate() {
            if ends.first {
                self.s.fetch_ahead(data);
            }
            let (mut pairs, node) = ([[self.s.modulus(); 2]; PAIRS], first + group * PAIRS);
            for (pair, words) in pairs.iter_mut().zip(data.chunks_exact_mut(2 * S::WIDTH)) {
                *pair = self.read(&split(words, S::WIDTH), 0, ends);
            }
            // Spelt out, as the compiler leaves a loop this long rolled up.
            self.shuffled_pass(&mut pairs, node, if DOWN { 1 } else { 8 });
            self.shuffled_pass(&mut pairs, node, if DOWN { 2 } else { 4 });
            self.shuffled_pass(&mut pairs, node, if DOWN { 4 } else { 2 });
            self.shuffled_pass(&mut pairs, node, if DOWN { 8 } else { 1 });
            for (&pair, words) in pairs.iter().zip(data.chunks_exact_mut(2 * S::WIDTH)) {
                self.write(&mut split(words, S::WIDTH), 0, pair, ends);
            }
        }
    }

    /// The pass at which each pair holds `nodes` nodes, if its vectors are that wide. Zipping the
    /// pair lines up the partners of the next pass, with the nodes alternating across the elements
    /// (Pease's ordering).
    #[inline(always)]
    fn shuffled_pass<const PAIRS: usize>(
        self,
        pairs: &mut [[S::Vector; 2]; PAIRS],
        first: usize,
        nodes: usize,
    ) {
        if nodes > S::WIDTH {
            return;
        }
        let (s, subtree) = (self.s, self.window(first * nodes, PAIRS * nodes));
        // These passes read most of the constants, each once, so they are seldom in cache.
        s.fetch_ahead(subtree.values);
        s.fetch_ahead(subtree.ratios);
        for (i, pair) in pairs.iter_mut().enumerate() {
            let (x, y) = if DOWN { (pair[0], pair[1]) } else { s.unzip(pair[0], pair[1]) };
            let (x, y) = s.butterfly::<DOWN>(x, y, subtree.factor(i * nodes, nodes));
            *pair = if DOWN {
                s.zip(x, y).into()
            } else if nodes <= 2 {
                [s.settle(x), y]
            } else {
                [x, y]
            };
        }
    }
}

/// Rows of one known length, so that one bounds check serves all.
#[inline(always)]
fn split<const ROWS: usize>(mut data: &mut [u64], len: usize) -> [&mut [u64]; ROWS] {
    let mut rows: [&mut [u64]; ROWS] = std::array::from_fn(|_| Default::default());
    for row in &mut rows {
        (*row, data) = data.split_at_mut(len);
    }
    rows
}
