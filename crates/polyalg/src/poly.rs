//! The storage of clear polynomials.

use std::ops::Range;

use upsu_ntt::Words;
use zeroize::Zeroize;

use crate::Sequence;

/// A polynomial over a [`Field`](crate::Field), lowest coefficient first, or any other vector of
/// field elements.
///
/// The length is fixed and public; the top coefficients may be zero. An element of `F_p^d` is `d`
/// coordinates, and coordinate `k` of all elements is stored together as *plane* `k`, so that
/// vector instructions apply. The contents are wiped on drop and hidden from `Debug`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Poly {
    pub(crate) planes: Vec<Words>,
}

impl Poly {
    pub(crate) fn zeros(degree: usize, len: usize) -> Self {
        Self { planes: (0..degree).map(|_| Words::zeros(len)).collect() }
    }

    /// The number of planes: the degree of the field.
    pub fn field_degree(&self) -> usize {
        self.planes.len()
    }

    /// Coordinate `k` of every element. Panics unless `k` is below the degree of the field.
    #[inline]
    pub fn plane(&self, k: usize) -> &[u64] {
        &self.planes[k]
    }

    /// [`plane`](Self::plane), for writing. What is written must be residues.
    #[inline]
    pub fn plane_mut(&mut self, k: usize) -> &mut [u64] {
        &mut self.planes[k]
    }

    /// The coordinates of element `i`; zeros beyond the length.
    pub fn get(&self, i: usize) -> Vec<u64> {
        self.planes.iter().map(|plane| plane.get(i).copied().unwrap_or(0)).collect()
    }

    /// A vector of `len` elements, of which number `i` is our element `source(i)`, or zero if there
    /// is no such element.
    pub fn gather(&self, len: usize, source: impl Fn(usize) -> Option<usize>) -> Self {
        let mut out = Self::zeros(self.planes.len(), len);
        for (out, plane) in out.planes.iter_mut().zip(&self.planes) {
            for (i, out) in out.iter_mut().enumerate() {
                *out = source(i).and_then(|at| plane.get(at)).copied().unwrap_or(0);
            }
        }
        out
    }

    /// Overwrites the elements from `at` on with those of `other`. Panics if they do not fit.
    pub fn write(&mut self, at: usize, other: &Self) {
        for (plane, other) in self.planes.iter_mut().zip(&other.planes) {
            plane[at..at + other.len()].copy_from_slice(other);
        }
    }
}

impl Sequence for Poly {
    fn len(&self) -> usize {
        self.planes[0].len()
    }

    fn slice(&self, range: Range<usize>) -> Self {
        let inside = range.start.min(self.len())..range.end.max(range.start).min(self.len());
        let mut out = Self::zeros(self.planes.len(), range.len());
        for (out, plane) in out.planes.iter_mut().zip(&self.planes) {
            out[..inside.len()].copy_from_slice(&plane[inside.clone()]);
        }
        out
    }

    fn reversed(&self, len: usize) -> Self {
        let mut out = self.slice(0..len);
        out.planes.iter_mut().for_each(|plane| plane.reverse());
        out
    }

    fn shifted(&self, by: usize) -> Self {
        let mut out = Self::zeros(self.planes.len(), by + self.len());
        out.write(by, self);
        out
    }
}

impl Drop for Poly {
    fn drop(&mut self) {
        self.planes.iter_mut().for_each(Zeroize::zeroize);
    }
}
