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
//! trace of `Z^e g^j` is the dot product of the coordinates of `g^i` with a linear form that depends
//! on `Z^e g^Bk`. So `B` baby steps, `S/B` giant steps and a product of matrices give all.

use upsu_ntt::Matrix;
use zeroize::Zeroizing;

use super::Field;
use super::fourier::Fourier;
use super::residues::Residues;
use crate::{Poly, Sequence};

/// The product of matrices takes quadratic time, so that halving by a gcd pays above this degree.
const MAX_DEGREE: usize = 1 << 13;
/// More buckets make a round dearer, and leave fewer roots for the next.
const BUCKETS_PER_ROOT: usize = 2;
/// The last few roots get this many buckets, so that they rarely need another round.
const FEWEST_BUCKETS: usize = 64;
/// The baby steps that enter a product of matrices together.
const STRIP: usize = Matrix::STRIP;

pub(super) struct Sieve<'a> {
    field: &'a Field,
    residues: Box<dyn Residues + 'a>,
    /// Its order is the number of buckets.
    fourier: Fourier<'a>,
}

impl<'a> Sieve<'a> {
    /// Nothing if the degree is too high, or if the field lacks the roots of unity. A field that has
    /// them has `m < S - 1 <= p`, so that the number of roots in a bucket does not wrap.
    pub(super) fn new(field: &'a Field, f: &Poly) -> Option<Self> {
        let m = f.len() - 1;
        if m > MAX_DEGREE {
            return None;
        }
        let buckets = (BUCKETS_PER_ROOT * m).next_power_of_two();
        let fourier = Fourier::new(field, buckets.max(FEWEST_BUCKETS))?;
        Some(Self { field, residues: field.residues(f), fourier })
    }

    /// The roots that have a bucket to themselves, for the shift `a`.
    pub(super) fn lone_roots(&self, a: &Poly) -> Poly {
        let (field, buckets) = (self.field, self.fourier.order());
        let g = self.residues.power_of_linear(&a.element(0), &field.cofactor_bits(buckets));
        let babies = 1 << buckets.ilog2().div_ceil(2);
        let (powers, forms) =
            rayon::join(|| self.baby_steps(&g, babies), || self.giant_steps(&g, babies));
        let by_bucket = |e| {
            let mut values = self.fourier.values(&self.traces(&powers, &forms[e], babies));
            let scale = field.p.inverse(field.p.reduce(buckets as u64));
            values.planes.iter_mut().for_each(|plane| field.p.scale_slice(plane, scale, 0));
            values
        };
        let (counts, sums) = rayon::join(|| by_bucket(0), || by_bucket(1));
        sums.select(
            &(0..buckets).filter(|&bucket| counts.plane(0)[bucket] == 1).collect::<Vec<_>>(),
        )
    }

    /// The coordinates of `g` to `g^babies`, a column for each, in strips of [`STRIP`] columns.
    fn baby_steps(&self, g: &Poly, babies: usize) -> Vec<Poly> {
        let strip = |_| self.field.zeros(self.residues.dimension() * STRIP);
        let mut strips: Vec<_> = (0..babies.div_ceil(STRIP)).map(strip).collect();
        for (i, power) in self.residues.powers(g.clone()).take(babies).enumerate() {
            for (rows, plane) in strips[i / STRIP].planes.iter_mut().zip(&power.planes) {
                let column = rows[i % STRIP..].iter_mut().step_by(STRIP);
                column.zip(plane.iter()).for_each(|(entry, &c)| *entry = c);
            }
        }
        strips
    }

    /// For `e <= 1`, the linear forms of `Z^e g^Bk`, a row for each giant step `k`.
    fn giant_steps(&self, g: &Poly, babies: usize) -> [Poly; 2] {
        let (residues, giants) = (&self.residues, self.fourier.order() / babies);
        let stride = (0..babies.ilog2()).fold(g.clone(), |power, _| residues.square(&power));
        let mut rows = [(); 2].map(|()| self.field.zeros(giants * residues.dimension()));
        for (k, forms) in residues.trace_forms(stride).take(giants).enumerate() {
            rows.iter_mut().zip(forms).for_each(|(rows, form)| rows.write(k * form.len(), &form));
        }
        rows
    }

    /// The trace of `Z^e g^j` as coefficient `j`, for `0 < j <= S`, given the forms of that `e`.
    fn traces(&self, strips: &[Poly], forms: &Poly, babies: usize) -> Poly {
        let (p, d, buckets) = (self.field.p, self.field.degree, self.fourier.order());
        let mut traces = Poly::zeros(2 * d - 1, buckets);
        let mut products = Zeroizing::new(vec![0; buckets / babies * STRIP]);
        for (giant_plane, forms) in forms.planes.iter().enumerate() {
            let forms = Matrix::new(p, forms, self.residues.dimension());
            for (strip, first) in strips.iter().zip((0..).step_by(STRIP)) {
                for (baby_plane, rows) in strip.planes.iter().enumerate() {
                    forms.multiply(&rows.chunks_exact(STRIP).collect::<Vec<_>>(), &mut products);
                    let by_giant = traces.planes[baby_plane + giant_plane].chunks_exact_mut(babies);
                    for (sums, row) in by_giant.zip(products.chunks_exact(STRIP)) {
                        p.add_slice(&mut sums[first..babies.min(first + STRIP)], row);
                    }
                }
            }
        }
        self.field.reduce(std::mem::take(&mut traces.planes)).shifted(1)
    }
}
