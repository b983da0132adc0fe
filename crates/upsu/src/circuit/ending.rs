//! What Map and Union work with, and the paper's Union.

use upsu_polyalg::{Field, Poly, Sequence};

use crate::Error;

/// What the sender knows of one batch of its entries.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Batch<'a> {
    /// The point `y` of each entry.
    pub points: &'a Poly,
    /// First 1 for each item, then each element of its payload. Padding has 0 in all of them.
    pub columns: &'a [Poly],
}

/// One vector under some LHE, or on the counting back end. Each operation replaces it.
pub(crate) trait LinearWork {
    fn evaluate(&mut self, points: &Poly) -> Result<(), Error>;
    fn subtract_from(&mut self, clear: &Poly) -> Result<(), Error>;
    fn multiply(&mut self, columns: &[Poly]) -> Result<(), Error>;
    fn correlate(&mut self, series: &[Poly]) -> Result<(), Error>;
}

/// A vector under the receiver's key. The operations are those of [`Lhe`](crate::scheme::Lhe).
pub struct EncryptedVector<'a>(pub(crate) &'a mut dyn LinearWork);

/// Shows that Map has made its products. The sender re-randomises them and sends them.
#[derive(Debug)]
pub struct Returned(());

impl EncryptedVector<'_> {
    /// L.MEv: the values at the points of the polynomial with these coefficients.
    pub fn evaluate(self, points: &Poly) -> Result<Self, Error> {
        self.0.evaluate(points).map(|()| self)
    }

    /// `clear` minus this vector.
    pub fn subtract_from(self, clear: &Poly) -> Result<Self, Error> {
        self.0.subtract_from(clear).map(|()| self)
    }

    /// Returns its product with each column of the batch, element by element.
    pub fn multiply(self, columns: &[Poly]) -> Result<Returned, Error> {
        self.0.multiply(columns).map(Returned)
    }

    /// Returns, for each series `σ`, the sums of `self[k] σ[j + k]`: for `j < 2m` from the first, and
    /// for `j < m` from the others, where `m` is the batch. There is one series for each column.
    pub fn correlate(self, series: &[Poly]) -> Result<Returned, Error> {
        self.0.correlate(series).map(Returned)
    }
}

/// The new entries of one batch, as Union finds them.
#[derive(Debug)]
#[non_exhaustive]
pub struct Found {
    /// One vector for each element of a payload.
    pub payloads: Vec<Poly>,
    /// The indices in those vectors at which a new entry stands.
    pub indices: Vec<usize>,
    /// Whether they account for all that Map returned. If not, the sender has cheated.
    pub is_whole: bool,
}

impl Found {
    /// The entries at these indices of the payloads.
    pub fn new(payloads: Vec<Poly>, indices: Vec<usize>) -> Self {
        Self { payloads, indices, is_whole: true }
    }
}

/// The paper's Union: each product over `e`. A shared item gives `0 / 0`, and so nothing.
pub(super) fn divide(field: &Field, products: &[Poly]) -> Found {
    let inverses = field.invert_each(&products[0]);
    let payloads = products[1..].iter().map(|product| field.mul_each(product, &inverses));
    let is_new = |&i: &usize| inverses.get(i).iter().any(|&coordinate| coordinate != 0);
    Found::new(payloads.collect(), (0..inverses.len()).filter(is_new).collect())
}
