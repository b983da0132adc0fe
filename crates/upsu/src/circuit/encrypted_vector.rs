//! The masks under the receiver's key, as a circuit's Map works on them.
//!
//! Map is written once, for every LHE and for the counting back end, so it sees them through the
//! trait [`VectorUnderLhe`]. Each operation is the [`Lhe`] method of the same name.

use upsu_polyalg::{Poly, Sequence};

use super::VectorLayout;
use crate::mistake::Mistake;
use crate::scheme::Lhe;
use crate::{Error, SecretRng};

const SPENT: Error = Error::Unsupported("the circuit's Map went on after an operation had failed");

/// A vector under the receiver's key. The operations are those of [`Lhe`].
pub struct EncryptedVector<'a> {
    vector: &'a mut dyn VectorUnderLhe,
    planned: PlannedVector,
}

/// What a plan has fixed of the vector, and each operation is checked against.
#[derive(Clone, Copy)]
pub(crate) struct PlannedVector {
    pub(crate) layout: VectorLayout,
    /// `None` while Map is counted, with empty vectors.
    pub(crate) len: Option<usize>,
    pub(crate) columns: usize,
}

/// Shows that Map has made its products. The sender re-randomises them and sends them.
#[derive(Debug)]
pub struct Returned(());

impl<'a> EncryptedVector<'a> {
    pub(crate) fn new(vector: &'a mut dyn VectorUnderLhe, planned: PlannedVector) -> Self {
        Self { vector, planned }
    }

    /// L.MEv: the values at the points of the polynomial with these coefficients.
    pub fn evaluate(self, points: &Poly) -> Result<Self, Error> {
        let suits = !matches!(self.planned.layout, VectorLayout::Packed | VectorLayout::Windows);
        self.check_layout("evaluate", suits, "Unpacked, Rotating or Grouped")?;
        self.check_len("the number of points for `evaluate`", points)?;
        self.vector.evaluate(points).map(|()| self)
    }

    /// `clear` minus this vector.
    pub fn subtract_from(self, clear: &Poly) -> Result<Self, Error> {
        self.check_len(
            "the length of the `fold`, or of what else goes to `subtract_from`,",
            clear,
        )?;
        self.vector.subtract_from(clear).map(|()| self)
    }

    /// Returns its product with each column of the batch, element by element.
    pub fn multiply(self, columns: &[Poly]) -> Result<Returned, Error> {
        self.check_layout(
            "multiply",
            self.planned.layout != VectorLayout::Windows,
            "any but Windows",
        )?;
        self.check_columns("the number of columns for `multiply`", columns)?;
        columns.iter().try_for_each(|column| self.check_len("the length of a column", column))?;
        self.vector.multiply(columns).map(Returned)
    }

    /// Returns, for each series `σ`, the sums of `self[k] σ[j + k]`: for `j < 2m` from the first, and
    /// for `j < m` from the others, where `m` is the batch. There is one series for each column.
    pub fn correlate(self, series: &[Poly]) -> Result<Returned, Error> {
        self.check_layout("correlate", self.planned.layout == VectorLayout::Windows, "Windows")?;
        self.check_columns("the number of series for `correlate`", series)?;
        self.vector.correlate(series).map(Returned)
    }

    fn check_layout(
        &self,
        operation: &'static str,
        suits: bool,
        needed: &'static str,
    ) -> Result<(), Error> {
        let mistake = Mistake::Layout { operation, needed, found: self.planned.layout };
        if suits { Ok(()) } else { Err(mistake.in_step("Map")) }
    }

    fn check_len(&self, what: &'static str, clear: &Poly) -> Result<(), Error> {
        let Some(len) = self.planned.len else { return Ok(()) };
        Mistake::check_len(what, clear.len(), len).map_err(|mistake| mistake.in_step("Map"))
    }

    fn check_columns(&self, what: &'static str, columns: &[Poly]) -> Result<(), Error> {
        Mistake::check_len(what, columns.len(), self.planned.columns)
            .map_err(|mistake| mistake.in_step("Map"))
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
    /// Draws the units, if the ending asks for a product by them.
    units: Option<SecretRng>,
}

impl<'a, L: Lhe> LheVector<'a, L> {
    pub(crate) fn read(
        lhe: &'a L,
        key: &'a L::PublicKey,
        bytes: &[u8],
        units: Option<SecretRng>,
    ) -> Result<Self, Error> {
        Ok(Self { lhe, key, vector: Some(lhe.read(key, bytes)?), products: None, units })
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
        let e = self.take()?;
        self.products = Some(match &mut self.units {
            Some(rng) => self.lhe.multiply_with_units(self.key, &e, columns, rng)?,
            None => self.lhe.multiply(self.key, &e, columns)?,
        });
        Ok(())
    }

    fn correlate(&mut self, series: &[Poly]) -> Result<(), Error> {
        self.products = Some(self.lhe.correlate(self.key, &self.take()?, series)?);
        Ok(())
    }
}
