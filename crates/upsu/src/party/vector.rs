//! The masks under the receiver's key, as a circuit's Map works on them.

use upsu_polyalg::Poly;

use crate::circuit::LinearWork;
use crate::scheme::Lhe;
use crate::{Error, SecretRng};

const SPENT: Error = Error::Unsupported("the circuit's Map went on after an operation had failed");

pub(super) struct LheVector<'a, L: Lhe> {
    lhe: &'a L,
    key: &'a L::PublicKey,
    vector: Option<L::Vector>,
    products: Option<L::Products>,
}

impl<'a, L: Lhe> LheVector<'a, L> {
    pub(super) fn read(lhe: &'a L, key: &'a L::PublicKey, bytes: &[u8]) -> Result<Self, Error> {
        Ok(Self { lhe, key, vector: Some(lhe.read(key, bytes)?), products: None })
    }

    /// The only way out for what Map made, so no circuit can skip the re-randomisation.
    pub(super) fn send(self, rng: &mut SecretRng) -> Result<Vec<u8>, Error> {
        self.lhe.rerandomise(self.key, self.products.ok_or(SPENT)?, rng)
    }

    fn take(&mut self) -> Result<L::Vector, Error> {
        self.vector.take().ok_or(SPENT)
    }
}

impl<L: Lhe> LinearWork for LheVector<'_, L> {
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
