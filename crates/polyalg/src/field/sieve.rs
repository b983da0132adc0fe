//! Most roots of a polynomial from one modular power, with no gcd.
//!
//! Let `f` be a product of `m` distinct `Z - y`, and let `S` divide `q - 1`. For a random `a`,
//! `g = (Z + a)^((q-1)/S)` throws each root into one of `S` *buckets*: `g(y)` is an `S`-th root of
//! unity, unless `y = -a`. The *trace* of a residue `h` is the sum of `h(y)` over the roots. A
//! Fourier transform turns the traces of `g^j`, for `0 < j <= S`, into the number of roots in each
//! bucket, and the traces of `Z g^j` into their sum. Where the number is 1, the sum is a root.
//! That finds a share `e^(-m/S)` of the roots, which is 60 % or more as `S >= 2m`.
//!
//! The traces come from Shoup's power projection. Write `j = i + Bk`, with `B` near `sqrt S`. The
//! trace of `Z^e g^Bk` is term `e` of `f' g^Bk / f` as a series in `1/Z`, and the trace of `g^j` is
//! the dot product of those terms with the coefficients of `g^i`. So `B` baby steps, `S/B` giant
//! steps and a product of matrices give all.

use upsu_ntt::Matrix;
use zeroize::Zeroizing;

use super::Field;
use super::fourier::Fourier;
use super::residues::Residues;
use crate::{Poly, Sequence};

/// The product of matrices takes quadratic time, so that halving by a gcd pays above this degree.
const MAX_DEGREE: usize = 1 << 13;
/// More buckets make a round dearer, and leave fewer roots for the next.
const BUCKETS_PER_ROOT: usize = 4;
const MOST_BUCKETS: usize = 2 * MAX_DEGREE;
/// The last few roots get this many buckets, so that they rarely need another round.
const FEWEST_BUCKETS: usize = 64;

pub(super) struct Sieve<'a> {
    field: &'a Field,
    f: &'a Poly,
    residues: Residues<'a>,
    /// Its order is the number of buckets.
    fourier: Fourier<'a>,
}

impl<'a> Sieve<'a> {
    /// Nothing if the degree is too high, or if the field lacks the roots of unity. A field that has
    /// them has `m < S - 1 <= p`, so that the number of roots in a bucket does not wrap.
    pub(super) fn new(field: &'a Field, f: &'a Poly) -> Option<Self> {
        let m = f.len() - 1;
        if m > MAX_DEGREE {
            return None;
        }
        let buckets = (BUCKETS_PER_ROOT * m).next_power_of_two();
        let fourier = Fourier::new(field, buckets.clamp(FEWEST_BUCKETS, MOST_BUCKETS))?;
        Some(Self { field, f, residues: Residues::new(field, f), fourier })
    }

    /// The roots that have a bucket to themselves, for the shift `a`.
    pub(super) fn lone_roots(&self, a: &Poly) -> Poly {
        let (field, buckets) = (self.field, self.fourier.order());
        let g = self.residues.power_of_linear(&a.element(0), &field.cofactor_bits(buckets));
        let babies = 1 << buckets.ilog2().div_ceil(2);
        let (powers, series) =
            rayon::join(|| self.baby_steps(&g, babies), || self.giant_steps(&g, babies));
        let by_bucket = |e| {
            let mut values = self.fourier.values(&self.traces(&powers, &series, babies, e));
            let scale = field.p.inverse(field.p.reduce(buckets as u64));
            values.planes.iter_mut().for_each(|plane| field.p.scale_slice(plane, scale, 0));
            values
        };
        let (counts, sums) = rayon::join(|| by_bucket(0), || by_bucket(1));
        sums.select(
            &(0..buckets).filter(|&bucket| counts.plane(0)[bucket] == 1).collect::<Vec<_>>(),
        )
    }

    /// The coefficients of `g` to `g^babies`, a row for each; first all of plane 0, and so on.
    fn baby_steps(&self, g: &Poly, babies: usize) -> Matrix {
        let (m, factor) = (g.len(), self.residues.multiplier(g));
        let mut rows = Zeroizing::new(vec![0; self.field.degree * babies * m]);
        let next = |power: &Poly| Some(self.residues.mul(power, &factor));
        for (i, power) in std::iter::successors(Some(g.clone()), next).take(babies).enumerate() {
            for (rows, plane) in rows.chunks_exact_mut(babies * m).zip(&power.planes) {
                rows[i * m..][..m].copy_from_slice(plane);
            }
        }
        Matrix::new(self.field.p, &rows, m)
    }

    /// Row `e <= m` holds the trace of `Z^e g^Bk` for each giant step `k`, padded to whole strips.
    fn giant_steps(&self, g: &Poly, babies: usize) -> Poly {
        let (residues, giants) = (&self.residues, self.fourier.order() / babies);
        let stride = (0..babies.ilog2()).fold(g.clone(), |power, _| residues.square(&power));
        let (stride, width) =
            (residues.multiplier(&stride), giants.next_multiple_of(Matrix::STRIP));
        let mut rows = self.field.zeros(self.f.len() * width);
        let mut numerator = self.field.derivative(self.f);
        for k in 0..giants {
            let terms = residues.expansion(&numerator);
            for (rows, terms) in rows.planes.iter_mut().zip(&terms.planes) {
                rows.chunks_exact_mut(width).zip(terms.iter()).for_each(|(row, &c)| row[k] = c);
            }
            numerator = residues.mul(&numerator, &stride);
        }
        rows
    }

    /// The trace of `Z^e g^j` as coefficient `j`, for `0 < j <= S` and `e <= 1`.
    fn traces(&self, powers: &Matrix, series: &Poly, babies: usize, e: usize) -> Poly {
        let (p, d, buckets) = (self.field.p, self.field.degree, self.fourier.order());
        let (m, width) = (self.f.len() - 1, series.len() / self.f.len());
        let mut traces = Poly::zeros(2 * d - 1, buckets);
        let mut products = Zeroizing::new(vec![0; d * babies * width]);
        for (giant_plane, rows) in series.planes.iter().enumerate() {
            let rows: Vec<_> = rows.chunks_exact(width).skip(e).take(m).collect();
            powers.multiply(&rows, &mut products);
            for (row, products) in products.chunks_exact(width).enumerate() {
                let (baby_plane, baby) = (row / babies, row % babies);
                let traces = traces.planes[baby_plane + giant_plane][baby..].iter_mut();
                traces.step_by(babies).zip(products).for_each(|(sum, &c)| *sum = p.add(*sum, c));
            }
        }
        self.field.reduce(std::mem::take(&mut traces.planes)).shifted(1)
    }
}
