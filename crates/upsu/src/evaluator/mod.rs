//! The arithmetic that circuits are written over.

pub(crate) mod bgv;
pub(crate) mod schoolbook;

use std::ops::Range;

use upsu_bgv::{Counts, Ring};
use upsu_polyalg::PolyRing;

use crate::parallel::in_parallel;

/// How a vector of field elements sits in an FHE plaintext.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Packing {
    /// One element per slot; products act slot by slot.
    Slots,
    /// The same, with a power of two of elements repeated to fill the slots.
    Repeated,
    /// As the coefficients of a polynomial; products are products of polynomials.
    Coefficients,
}

impl Packing {
    /// The elements of one plaintext.
    pub(crate) fn capacity(self, ring: Ring) -> usize {
        ring.coefficients().filter(|_| self == Self::Coefficients).unwrap_or(ring.slots())
    }
}

/// The arithmetic of a leveled FHE, as the circuits of Reduce use it.
///
/// A ciphertext's *stage* is the number of levels that it has spent. A product of ciphertexts goes
/// one stage down, and operands are first brought to the deepest of their stages. The methods mean
/// what their namesakes of [`upsu_bgv::Evaluator`] do.
pub trait Evaluator: PolyRing<Error: Send> + Send {
    /// An encrypted vector.
    type Ciphertext: Clone + Send + Sync;

    /// The constant 1.
    fn unit(&self, stage: usize) -> Result<Self::Ciphertext, Self::Error>;

    /// The same value at a deeper stage.
    fn lower(&self, a: &Self::Ciphertext, stage: usize) -> Result<Self::Ciphertext, Self::Error>;

    /// `a + b`.
    fn add(
        &self,
        a: &Self::Ciphertext,
        b: &Self::Ciphertext,
    ) -> Result<Self::Ciphertext, Self::Error>;

    /// The sum of `a[i] * b[i]`.
    fn sum_of_products(
        &self,
        a: &[Self::Ciphertext],
        b: &[Self::Ciphertext],
    ) -> Result<Self::Ciphertext, Self::Error>;

    /// The sum of `terms[i] * factors[i]`.
    fn sum_of_plain_products(
        &self,
        terms: &[Self::Ciphertext],
        factors: &[Self::Clear],
        packing: Packing,
    ) -> Result<Self::Ciphertext, Self::Error>;

    /// For each row of `scalars`, the sum of `row[j] * terms[j]`.
    fn linear_combinations(
        &self,
        terms: &[Self::Ciphertext],
        scalars: &Self::Clear,
    ) -> Result<Vec<Self::Ciphertext>, Self::Error>;

    /// The parts of the sum of `giants[i] * scalar(i, j) * babies[j]`, for each matrix that the
    /// lanes hold.
    fn bilinear_form(
        &self,
        giants: &[Self::Ciphertext],
        lanes: &[Self::Clear],
        babies: &[Self::Ciphertext],
    ) -> Result<Vec<Self::Ciphertext>, Self::Error>;

    /// Gives slot `s` the value of slot `s + by`, cyclically. The planner sees to its keys.
    ///
    /// It spends no level. But unless it is [cheap](upsu_bgv::Ring::rotation_is_cheap), it adds the
    /// noise and the depth of a product by a plaintext.
    fn rotate(&self, a: &Self::Ciphertext, by: usize) -> Result<Self::Ciphertext, Self::Error>;

    /// The polynomial with these coefficients.
    fn polynomial(&self, coefficients: Vec<Self::Ciphertext>) -> Self::Poly;

    /// The coefficients of a polynomial.
    fn coefficients(&self, a: &Self::Poly) -> Result<Vec<Self::Ciphertext>, Self::Error>;

    /// The operations so far.
    fn counts(&self) -> Counts;

    /// `a - b`.
    fn sub(
        &self,
        a: &Self::Ciphertext,
        b: &Self::Ciphertext,
    ) -> Result<Self::Ciphertext, Self::Error> {
        let [a, b] = [a, b].map(|constant| self.polynomial(vec![constant.clone()]));
        Ok(self.coefficients(&self.sub_polys(&a, &b)?)?.remove(0))
    }

    /// `a * b`.
    fn multiply(
        &self,
        a: &Self::Ciphertext,
        b: &Self::Ciphertext,
    ) -> Result<Self::Ciphertext, Self::Error> {
        self.sum_of_products(std::slice::from_ref(a), std::slice::from_ref(b))
    }

    /// [`sum_of_plain_products`](Self::sum_of_plain_products), brought to the given stage. BGV saves `log t`
    /// bits of noise by doing both at once. The planner counts on that, so a wrapper of BGV must pass it on.
    fn sum_of_plain_products_at(
        &self,
        terms: &[Self::Ciphertext],
        factors: &[Self::Clear],
        packing: Packing,
        stage: usize,
    ) -> Result<Self::Ciphertext, Self::Error> {
        self.lower(&self.sum_of_plain_products(terms, factors, packing)?, stage)
    }

    /// Offers the first ciphertext of Encode, in case the scheme needs it in place of a public key. A
    /// wrapper of BGV must pass it on.
    fn adopt_zero(&self, _fresh: &Self::Ciphertext) -> Result<(), Self::Error> {
        Ok(())
    }

    /// The `wanted` slice of `a * b`, where `a[i]` has coefficient `i` of a clear polynomial for each
    /// slot, [repeated](Packing::Repeated). It spends no level. By default it is schoolbook.
    fn mul_in_slots(
        &self,
        a: &[Self::Clear],
        b: &Self::Poly,
        wanted: Range<usize>,
    ) -> Result<Self::Poly, Self::Error> {
        schoolbook::mul_in_slots(self, a, b, wanted)
    }

    /// Runs independent pieces of a circuit, by default in parallel.
    fn each<T: Send, U: Send>(
        &self,
        items: impl IntoIterator<Item = T>,
        work: impl Fn(T) -> Result<U, Self::Error> + Sync + Send,
    ) -> Result<Vec<U>, Self::Error> {
        in_parallel(items, work)
    }
}
