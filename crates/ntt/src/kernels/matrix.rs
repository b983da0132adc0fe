//! A matrix of scalars times a list of vectors: the inner loop of Protocol 1.
//!
//! Multiplications are the scarce instruction, so we use Winograd's identity of 1968,
//!
//! ```text
//! s0 x0 + s1 x1 = (s0 + x1)(s1 + x0) - s0 s1 - x0 x1,
//! ```
//!
//! whose last two terms depend on one row or on one column only. It halves the multiplications.

use crate::lanes::{Kernel, Lanes, MAX_SUMMANDS, Portable, dispatch};
use crate::{Modulus, TRANSFORM_BITS, Words};

/// Rows and vectors of the tile of sums that stays in registers.
const TILE_ROWS: usize = 4;
const TILE_VECTORS: usize = 2;
/// The most terms that are added up before one reduction.
const MAX_TERMS: usize = 1024;
const _: () = assert!(MAX_TERMS / 2 <= MAX_SUMMANDS);

/// A matrix of residues, laid out for [`Matrix::multiply`].
#[derive(Clone, Debug)]
pub struct Matrix {
    q: Modulus,
    rows: usize,
    columns: usize,
    panels: Vec<Panel>,
}

/// An even number of consecutive columns.
#[derive(Clone, Debug)]
struct Panel {
    columns: usize,
    /// By group of `TILE_ROWS` rows, then column, then row; padded with zeros.
    scalars: Words,
    /// The sum of `s0 s1` along each row.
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
        let rows = scalars.len() / columns;
        let padded_rows = rows.next_multiple_of(TILE_ROWS);
        let width = columns.div_ceil(columns.div_ceil(MAX_TERMS)).next_multiple_of(2);
        let panel = |first: usize| {
            let mut laid_out = Words::zeros(padded_rows * width);
            let mut row_terms = Words::zeros(padded_rows);
            for (r, row) in scalars.chunks_exact(columns).enumerate() {
                let row = &row[first..columns.min(first + width)];
                let group = &mut laid_out[r / TILE_ROWS * TILE_ROWS * width..];
                for (column, &scalar) in group.chunks_exact_mut(TILE_ROWS).zip(row) {
                    column[r % TILE_ROWS] = scalar;
                }
                row_terms[r] = sum_of_pair_products(q, row);
            }
            Panel { columns: width, scalars: laid_out, row_terms }
        };
        Self { q, rows, columns, panels: (0..columns).step_by(width).map(panel).collect() }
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
        out.fill(0);
        for (panel, vectors) in self.panels.iter().zip(vectors.chunks(self.panels[0].columns)) {
            dispatch(self.q, PanelProduct { panel, vectors, out });
        }
    }
}

fn sum_of_pair_products(q: Modulus, row: &[u64]) -> u64 {
    let l = Portable(q);
    l.reduce_sum(row.chunks_exact(2).fold(l.empty_sum(), |sum, s| l.accumulate(sum, s[0], s[1])))
}

struct PanelProduct<'a> {
    panel: &'a Panel,
    vectors: &'a [&'a [u64]],
    out: &'a mut [u64],
}

impl Kernel for PanelProduct<'_> {
    #[inline(always)]
    fn run<L: Lanes>(self, l: L) {
        let Self { panel, vectors, out } = self;
        let (len, strip) = (vectors[0].len(), TILE_VECTORS * L::WIDTH);

        // Copy the vectors so that each strip of positions is contiguous.
        let mut strips = Words::zeros(panel.columns * len);
        for (c, vector) in vectors.iter().enumerate() {
            for (s, words) in vector.chunks_exact(strip).enumerate() {
                strips[(s * panel.columns + c) * strip..][..strip].copy_from_slice(words);
            }
        }
        let strips = strips.chunks_exact(panel.columns * strip);

        let mut column_terms = Vec::with_capacity(len / L::WIDTH);
        for words in strips.clone() {
            for v in 0..TILE_VECTORS {
                let mut sum = l.empty_sum();
                for pair in words.chunks_exact(2 * strip) {
                    let (x0, x1) = (&pair[v * L::WIDTH..], &pair[strip + v * L::WIDTH..]);
                    sum = l.accumulate(sum, l.load(x0), l.load(x1));
                }
                column_terms.push(l.reduce_sum(sum));
            }
        }

        let groups = panel.scalars.chunks_exact(TILE_ROWS * panel.columns);
        for (g, (scalars, out)) in groups.zip(out.chunks_mut(TILE_ROWS * len)).enumerate() {
            for (s, words) in strips.clone().enumerate() {
                let sums = tile(l, scalars, words);
                for (r, out) in out.chunks_exact_mut(len).enumerate() {
                    let row_term = l.splat(panel.row_terms[g * TILE_ROWS + r]);
                    for v in 0..TILE_VECTORS {
                        let excess = l.add_mod(row_term, column_terms[s * TILE_VECTORS + v]);
                        let value = l.sub_mod(l.reduce_sum(sums[r][v]), excess);
                        let out = &mut out[s * strip + v * L::WIDTH..];
                        l.store(out, l.add_mod(l.load(out), value));
                    }
                }
            }
        }
    }
}

/// The sums of `(s0 + x1)(s1 + x0)` for one group of rows and one strip.
#[inline(always)]
fn tile<L: Lanes>(l: L, scalars: &[u64], strip: &[u64]) -> [[L::Sum; TILE_VECTORS]; TILE_ROWS] {
    let mut sums = [[l.empty_sum(); TILE_VECTORS]; TILE_ROWS];
    let pairs = strip.chunks_exact(2 * TILE_VECTORS * L::WIDTH);
    for (s, x) in scalars.chunks_exact(2 * TILE_ROWS).zip(pairs) {
        for (r, row) in sums.iter_mut().enumerate() {
            let (s0, s1) = (l.splat(s[r]), l.splat(s[TILE_ROWS + r]));
            for (v, sum) in row.iter_mut().enumerate() {
                let x0 = l.load(&x[v * L::WIDTH..]);
                let x1 = l.load(&x[(TILE_VECTORS + v) * L::WIDTH..]);
                *sum = l.accumulate(*sum, l.add(s0, x1), l.add(s1, x0));
            }
        }
    }
    sums
}
