//! The storage of clear polynomials.

use std::fmt;
use std::ops::Range;

use upsu_ntt::Words;
use zeroize::{Zeroize, Zeroizing};

use crate::Sequence;

/// A polynomial over a [`Field`](crate::Field), lowest coefficient first, or any other vector of
/// field elements.
///
/// The length is public; the top coefficients may be zero. An element of `F_p^d` is `d`
/// coordinates, and coordinate `k` of all elements is stored together as *plane* `k`, so that
/// vector instructions apply. The contents are wiped on drop and hidden from `Debug`;
/// [`reveal`](Self::reveal) shows them.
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
        self.coordinates(i).collect()
    }

    /// A view whose `Debug` shows the elements, for assertions and for debugging.
    ///
    /// ```
    /// # use upsu_polyalg::Field;
    /// let a = Field::new(7, 2)?.poly([[1, 2], [3, 0]])?;
    /// assert_eq!(format!("{:?}", a.reveal()), "[[1, 2], [3, 0]]");
    /// # Ok::<(), upsu_polyalg::Error>(())
    /// ```
    pub fn reveal(&self) -> Revealed {
        Revealed(self.clone())
    }

    /// The position of the last element that is not zero; nothing for the zero polynomial. The time
    /// depends on the result.
    pub fn degree(&self) -> Option<usize> {
        (0..self.len()).rfind(|&i| !self.is_zero_at(i))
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

    /// Keeps the first `len` elements, or pads with zeros. See [`Words::resize`] for when it moves them.
    pub fn resize(&mut self, len: usize) {
        self.planes.iter_mut().for_each(|plane| plane.resize(len));
    }

    /// [`get`](Self::get), without a copy.
    pub(crate) fn coordinates(&self, i: usize) -> impl Iterator<Item = u64> {
        self.planes.iter().map(move |plane| plane.get(i).copied().unwrap_or(0))
    }

    /// [`get`](Self::get), wiped on drop.
    pub(crate) fn element(&self, i: usize) -> Zeroizing<Vec<u64>> {
        Zeroizing::new(self.get(i))
    }

    /// Whether element `i` is zero, as all beyond the end are.
    pub fn is_zero_at(&self, i: usize) -> bool {
        self.coordinates(i).fold(0, |any, c| any | c) == 0
    }

    /// The first `len` elements, padded with zeros; without a copy if that changes nothing.
    pub(crate) fn resized(self, len: usize) -> Self {
        if self.len() == len { self } else { self.slice(0..len) }
    }

    /// The elements at the given positions.
    pub(crate) fn select(&self, positions: &[usize]) -> Self {
        self.gather(positions.len(), |i| Some(positions[i]))
    }

    /// The planes, over a field of degree 2.
    pub(crate) fn pair(&self) -> [&[u64]; 2] {
        [self.plane(0), self.plane(1)]
    }

    pub(crate) fn pair_mut(&mut self) -> [&mut [u64]; 2] {
        let (low, high) = self.planes.split_at_mut(1);
        [&mut low[0], &mut high[0]]
    }
}

/// A copy of a [`Poly`] that `Debug` prints in full, lowest coefficient first: see [`Poly::reveal`].
///
/// An element of a prime field is shown as a number, and any other as its coordinates.
#[derive(Clone, PartialEq, Eq)]
pub struct Revealed(Poly);

impl fmt::Debug for Revealed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0.planes[..] {
            [plane] => write!(f, "{:?}", &plane[..]),
            _ => write!(f, "{:?}", (0..self.0.len()).map(|i| self.0.get(i)).collect::<Vec<_>>()),
        }
    }
}

impl Sequence for Poly {
    fn len(&self) -> usize {
        self.planes[0].len()
    }

    fn slice(&self, range: Range<usize>) -> Self {
        let inside = range.start.min(self.len())..range.end.max(range.start).min(self.len());
        if inside.len() == range.len() {
            return Self { planes: self.planes.iter().map(|p| p[inside.clone()].into()).collect() };
        }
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
