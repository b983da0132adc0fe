//! BGV as an [`Evaluator`]. A stage is a level, counted from the top.

use std::ops::Range;

use upsu_bgv::{Ciphertext, Context, Counts, EncryptedPoly, Plaintext};
use upsu_polyalg::Poly;

use super::{Evaluator, Packing};

pub(crate) fn level(context: &Context, stage: usize) -> Result<usize, upsu_bgv::Error> {
    context.parameters().depth().checked_sub(stage).ok_or(upsu_bgv::Error::NoLevelLeft)
}

pub(crate) fn encode(
    context: &Context,
    values: &Poly,
    packing: Packing,
) -> Result<Plaintext, upsu_bgv::Error> {
    match packing {
        Packing::Slots => context.encode(values),
        Packing::Repeated => context.encode_repeated(values),
        Packing::Coefficients => context.encode_coefficients(values),
    }
}

// Where a body calls a method of its own name, that is the inherent one of `upsu_bgv`.
impl Evaluator for upsu_bgv::Evaluator {
    type Ciphertext = Ciphertext;

    fn unit(&self, stage: usize) -> Result<Ciphertext, Self::Error> {
        self.unit(level(self.context(), stage)?)
    }

    fn lower(&self, a: &Ciphertext, stage: usize) -> Result<Ciphertext, Self::Error> {
        self.switch_to(a, level(self.context(), stage)?)
    }

    fn add(&self, a: &Ciphertext, b: &Ciphertext) -> Result<Ciphertext, Self::Error> {
        self.add(a, b)
    }

    fn sum_of_products(
        &self,
        a: &[Ciphertext],
        b: &[Ciphertext],
    ) -> Result<Ciphertext, Self::Error> {
        self.sum_of_products(a, b)
    }

    fn sum_of_plain_products(
        &self,
        terms: &[Ciphertext],
        factors: &[Poly],
        packing: Packing,
    ) -> Result<Ciphertext, Self::Error> {
        let plaintexts = self.each(factors, |factor| encode(self.context(), factor, packing))?;
        self.sum_of_plain_products(terms, &plaintexts)
    }

    fn sum_of_plain_products_at(
        &self,
        terms: &[Ciphertext],
        factors: &[Poly],
        packing: Packing,
        stage: usize,
    ) -> Result<Ciphertext, Self::Error> {
        let plaintexts = self.each(factors, |factor| encode(self.context(), factor, packing))?;
        self.sum_of_plain_products_at(terms, &plaintexts, level(self.context(), stage)?)
    }

    fn adopt_zero(&self, fresh: &Ciphertext) -> Result<(), Self::Error> {
        self.adopt_zero(fresh)
    }

    fn linear_combinations(
        &self,
        terms: &[Ciphertext],
        scalars: &Poly,
    ) -> Result<Vec<Ciphertext>, Self::Error> {
        self.linear_combinations(terms, scalars)
    }

    fn bilinear_form(
        &self,
        giants: &[Ciphertext],
        lanes: &[Poly],
        babies: &[Ciphertext],
    ) -> Result<Vec<Ciphertext>, Self::Error> {
        self.bilinear_form(giants, lanes, babies)
    }

    fn rotate(&self, a: &Ciphertext, by: usize) -> Result<Ciphertext, Self::Error> {
        self.rotate(a, by)
    }

    fn polynomial(&self, coefficients: Vec<Ciphertext>) -> EncryptedPoly {
        EncryptedPoly::new(coefficients)
    }

    fn coefficients(&self, a: &EncryptedPoly) -> Result<Vec<Ciphertext>, Self::Error> {
        self.coefficients(a)
    }

    fn counts(&self) -> Counts {
        self.counts()
    }

    fn mul_in_slots(
        &self,
        a: &[Poly],
        b: &EncryptedPoly,
        wanted: Range<usize>,
    ) -> Result<EncryptedPoly, Self::Error> {
        self.mul_in_slots(a, b, wanted)
    }
}
