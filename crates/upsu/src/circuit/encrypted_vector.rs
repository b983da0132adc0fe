//! The masks under the receiver's key, as a circuit's Map works on them.
//!
//! Map is written once, for every LHE and for the counting back end, so it sees them through the
//! trait [`VectorUnderLhe`]. Each operation is the [`Lhe`] method of the same name.

use upsu_polyalg::Poly;

use crate::scheme::Lhe;
use crate::{Error, SecretRng};

const SPENT: Error = Error::Unsupported("the circuit's Map went on after an operation had failed");

/// A vector under the receiver's key. The operations are those of [`Lhe`].
pub struct EncryptedVector<'a>(pub(crate) &'a mut dyn VectorUnderLhe);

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

/// One vector under some LHE, or on the counting back end. Each operation replaces it.
pub(crate) trait VectorUnderLhe {
    fn evaluate(&mut self, points: &Poly) -> Result<(), Error>;
    fn subtract_from(&mut self, clear: &Poly) -> Result<(), Error>;
    fn multiply(&mut self, columns: &[Poly]) -> Result<(), Error>;
    fn correlate(&mut self, series: &[Poly]) -> Result<(), Error>;
}

/// A vector under a real LHE.
pub(crate) struct LheVector<'a, L: Lhe> {
    lhe: &'a L,
    key: &'a L::PublicKey,
    vector: Option<L::Vector>,
    products: Option<L::Products>,
}

impl<'a, L: Lhe> LheVector<'a, L> {
    pub(crate) fn read(lhe: &'a L, key: &'a L::PublicKey, bytes: &[u8]) -> Result<Self, Error> {
        Ok(Self { lhe, key, vector: Some(lhe.read(key, bytes)?), products: None })
    }

    /// The only way out for what Map made, so no circuit can skip the re-randomisation.
    pub(crate) fn rerandomised(self, rng: &mut SecretRng) -> Result<Vec<u8>, Error> {
        self.lhe.rerandomise(self.key, self.products.ok_or(SPENT)?, rng)
    }

    fn take(&mut self) -> Result<L::Vector, Error> {
        self.vector.take().ok_or(SPENT)
    }
}

impl<L: Lhe> VectorUnderLhe for LheVector<'_, L> {
    fn evaluate(&mut self, points: &Poly) -> Result<(), Error> {
        self.vector = Some(self.lhe.evaluate(self.key, self.take()?, points)?);
        Ok(())
    }

    fn subtract_from(&mut self, clear: &Poly) -> Result<(), Error> {
        self.vector = Some(self.lhe.subtract_from(self.key, clear, self.take()?)?);
        Ok(())
    }

    fn multiply(&mut self, columns: &[Poly]) -> Result<(), Error> {
        self.products = Some(self.lhe.multiply(self.key, &self.take()?, columns)?);
        Ok(())
    }

    fn correlate(&mut self, series: &[Poly]) -> Result<(), Error> {
        self.products = Some(self.lhe.correlate(self.key, &self.take()?, series)?);
        Ok(())
    }
}
