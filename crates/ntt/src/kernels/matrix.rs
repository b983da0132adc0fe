//! A matrix of scalars times a list of vectors: the inner loop of Protocol 1.
//!
//! Multiplications are the scarce instruction, so we use Winograd's identity of 1968,
//!
//! ```text
//! s0 x0 + s1 x1 = (s0 + x1)(s1 + x0) - s0 s1 - x0 x1,
//! ```
//!
//! whose last two terms depend on one row or on one column only. It halves the multiplications.
//!
//! A *strip* is a few positions of all vectors. It stays in the first-level cache while the whole
//! matrix passes by, a few rows at a time. Their sums on the strip, a *tile*, stay in registers.

use crate::simd::{Kernel, Portable, Simd, dispatch};
use crate::{Modulus, TRANSFORM_BITS, Words};

/// The most rows that a tile has.
const MAX_TILE_ROWS: usize = 4;

/// A matrix of residues, laid out for [`Matrix::multiply`].
#[derive(Clone, Debug)]
pub struct Matrix {
    q: Modulus,
    rows: usize,
    columns: usize,
    /// Row after row, balanced. Zeros make the columns even in number, and the rows whole tiles.
    scalars: Words,
    /// The sum of `-s0 s1` along each row, balanced.
    row_terms: Words,
}

impl Matrix {
    /// The length of the vectors must be a multiple of this.
    pub const STRIP: usize = 16;

    /// Lays out `scalars`, given row after row with `columns` residues each.
    ///
    /// # Panics
    /// If `scalars` is not whole rows, `columns` is 0, or `q` exceeds [`TRANSFORM_BITS`].
    pub fn new(q: Modulus, scalars: &[u64], columns: usize) -> Self {
        assert!(columns > 0 && scalars.len().is_multiple_of(columns) && q.bits() <= TRANSFORM_BITS);
        let (rows, even) = (scalars.len() / columns, columns.next_multiple_of(2));
        let mut padded = Words::zeros(rows.next_multiple_of(MAX_TILE_ROWS) * even);
        let mut row_terms = Words::zeros(rows.next_multiple_of(Self::STRIP));
        for (r, row) in scalars.chunks_exact(columns).enumerate() {
            padded[r * even..][..columns].copy_from_slice(row);
            row_terms[r] = q.neg(sum_of_pair_products(q, row));
        }
        dispatch(q, Balance(&mut padded));
        dispatch(q, Balance(&mut row_terms));
        Self { q, rows, columns, scalars: padded, row_terms }
    }

    /// Sets row `r` of `out` to the sum over `c` of `self[r][c] * vectors[c]`.
    ///
    /// Vectors of 32 to 128 words keep the work in cache; cut longer ones.
    ///
    /// # Panics
    /// Unless there is one vector per column, all of one length that is a positive multiple of
    /// [`Matrix::STRIP`], and `out` has that many words per row.
    pub fn multiply(&self, vectors: &[&[u64]], out: &mut [u64]) {
        assert_eq!(vectors.len(), self.columns);
        let len = vectors[0].len();
        assert!(len > 0 && len.is_multiple_of(Self::STRIP) && out.len() == self.rows * len);
        assert!(vectors.iter().all(|vector| vector.len() == len));
        dispatch(self.q, Product { matrix: self, vectors, out });
    }
}

fn sum_of_pair_products(q: Modulus, row: &[u64]) -> u64 {
    let s = Portable(q);
    row.chunks(2 * s.carry_interval()).fold(0, |total, run| {
        let pairs = run.chunks_exact(2);
        s.reduce_sum(
            pairs.fold(s.start_sum(total), |sum, pair| s.accumulate(sum, pair[0], pair[1])),
        )
    })
}

/// Turns whole vectors of residues into balanced ones, in the back end's format.
struct Balance<'a>(&'a mut [u64]);

impl Kernel for Balance<'_> {
    #[inline(always)]
    fn run<S: Simd>(self, s: S) {
        for words in self.0.chunks_exact_mut(S::WIDTH) {
            s.store_lazy(words, s.balance(s.load(words)));
        }
    }
}

struct Product<'a> {
    matrix: &'a Matrix,
    vectors: &'a [&'a [u64]],
    out: &'a mut [u64],
}

impl Kernel for Product<'_> {
    /// The shape of the tile suits the number of registers.
    #[inline(always)]
    fn run<S: Simd>(self, s: S) {
        match S::WIDTH {
            8 => self.in_tiles::<S, MAX_TILE_ROWS, 2>(s),
            4 => self.in_tiles::<S, 1, 4>(s),
            _ => self.in_tiles::<S, 2, 1>(s),
        }
    }
}

/// Two columns of a strip, balanced.
type Pair<S, const WIDE: usize> = [[<S as Simd>::Vector; WIDE]; 2];

impl Product<'_> {
    #[inline(always)]
    fn in_tiles<S: Simd, const ROWS: usize, const WIDE: usize>(self, s: S) {
        let Self { matrix, vectors, out } = self;
        let (len, pairs, width) = (vectors[0].len(), vectors.len().div_ceil(2), WIDE * S::WIDTH);
        let strips = strips::<S, WIDE>(s, vectors);
        for (strip, position) in strips.chunks_exact(pairs).zip((0..len).step_by(width)) {
            let column_terms = column_terms(s, strip);
            let scalars = matrix.scalars.as_chunks().0.chunks_exact(ROWS * pairs);
            let groups = scalars.zip(matrix.row_terms.chunks_exact(ROWS));
            for ((scalars, row_terms), out) in groups.zip(out.chunks_mut(ROWS * len)) {
                let mut tile = [[s.empty_sum(); WIDE]; ROWS];
                for (sums, &row_term) in tile.iter_mut().zip(row_terms) {
                    for (sum, &column_term) in sums.iter_mut().zip(&column_terms) {
                        *sum = s.start_sum(s.add(s.repeat(&[row_term]), column_term));
                    }
                }
                add_to_tile(s, &mut tile, scalars, strip);
                for (r, sums) in tile.iter().enumerate() {
                    // The rows of padding have no place in `out`.
                    let start = r * len + position;
                    let Some(out) = out.get_mut(start..start + width) else { break };
                    for (&sum, out) in sums.iter().zip(out.chunks_exact_mut(S::WIDTH)) {
                        s.store(out, s.reduce_sum(sum));
                    }
                }
            }
        }
    }
}

/// All strips, one after another. A column of zeros completes the last pair of each.
#[inline(always)]
fn strips<S: Simd, const WIDE: usize>(s: S, vectors: &[&[u64]]) -> Vec<Pair<S, WIDE>> {
    let (pairs, width) = (vectors.len().div_ceil(2), WIDE * S::WIDTH);
    let mut strips = vec![[[s.splat(0); WIDE]; 2]; pairs * vectors[0].len() / width];
    for (c, vector) in vectors.iter().enumerate() {
        for (strip, words) in strips.chunks_exact_mut(pairs).zip(vector.chunks_exact(width)) {
            s.fetch_ahead(words);
            for (x, words) in strip[c / 2][c % 2].iter_mut().zip(words.chunks_exact(S::WIDTH)) {
                *x = s.balance(s.load(words));
            }
        }
    }
    strips
}

/// The sums of `-x0 x1` down a strip, balanced.
#[inline(always)]
fn column_terms<S: Simd, const WIDE: usize>(s: S, strip: &[Pair<S, WIDE>]) -> [S::Vector; WIDE] {
    let mut terms = [s.modulus(); WIDE];
    for (v, term) in terms.iter_mut().enumerate() {
        let mut sum = s.empty_sum();
        for run in strip.chunks(s.carry_interval()) {
            sum = s.carry(sum);
            for [x0, x1] in run {
                sum = s.accumulate(sum, x0[v], x1[v]);
            }
        }
        *term = s.balance(s.sub_mod(s.splat(0), s.reduce_sum(sum)));
    }
    terms
}

/// Adds `(s0 + x1)(s1 + x0)` for each pair of columns.
#[inline(always)]
fn add_to_tile<S: Simd, const ROWS: usize, const WIDE: usize>(
    s: S,
    tile: &mut [[S::Sum; WIDE]; ROWS],
    scalars: &[[u64; 2]],
    strip: &[Pair<S, WIDE>],
) {
    let mut start = 0;
    loop {
        // Slices of one known length, so that the inner loop checks no bound.
        let run = &strip[start..strip.len().min(start + s.carry_interval())];
        let mut rows: [&[[u64; 2]]; ROWS] = [&[]; ROWS];
        for (r, row) in rows.iter_mut().enumerate() {
            *row = &scalars[r * strip.len() + start..][..run.len()];
        }
        for pair in 0..run.len() {
            let [x0, x1] = &run[pair];
            for (sums, row) in tile.iter_mut().zip(rows) {
                let (s0, s1) = (s.repeat(&row[pair][..1]), s.repeat(&row[pair][1..]));
                for (v, sum) in sums.iter_mut().enumerate() {
                    *sum = s.accumulate(*sum, s.add(s0, x1[v]), s.add(s1, x0[v]));
                }
            }
        }
        start += run.len();
        if start == strip.len() {
            return;
        }
        for sum in tile.as_flattened_mut() {
            *sum = s.carry(*sum);
        }
    }
}
