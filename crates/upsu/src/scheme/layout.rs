//! Where the LHE's vectors sit in the slots, and the sender's circuit on them.
//!
//! A ciphertext holds `width` positions of a vector, each repeated in `lanes` slots.
//! Multiplying each lane by another column puts several of Map's outputs into one ciphertext.

use upsu_polyalg::{Points, evaluate_transposed};

use super::{Evaluator, Packing};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Layout {
    /// The elements of a vector.
    pub(crate) len: usize,
    /// The vectors that Map returns.
    pub(crate) columns: usize,
    pub(crate) width: usize,
    pub(crate) lanes: usize,
    /// Whether the vector is a polynomial that the sender evaluates, as in Protocol 2. Then `width`
    /// is 1 or `len`.
    pub(crate) evaluates: bool,
}

impl Layout {
    /// The ciphertexts of one vector.
    pub(crate) fn ciphertexts(self) -> usize {
        self.len.div_ceil(self.width)
    }

    /// Into how many outputs each of them is multiplied.
    pub(crate) fn groups(self) -> usize {
        self.columns.div_ceil(self.lanes)
    }

    pub(crate) fn outputs(self) -> usize {
        self.ciphertexts() * self.groups()
    }

    /// The distance between the slots of consecutive positions.
    ///
    /// For `by_diagonals` it is the least that rotates in one step. The diagonals then repeat every
    /// `2 width` slots, so they lie in a small subring and are quick to encode.
    pub(crate) fn stride(self) -> usize {
        if self.evaluates && self.width > 1 { 2 } else { self.lanes }
    }

    /// The position and the lane of a slot.
    pub(crate) fn place(self, slot: usize) -> (usize, usize) {
        let (run, stride) = (slot / self.stride(), self.stride());
        (run % self.width, run / self.width * stride + slot % stride)
    }

    /// The inverse of `place`.
    pub(crate) fn slot(self, position: usize, lane: usize) -> usize {
        let stride = self.stride();
        (lane / stride * self.width + position) * stride + lane % stride
    }

    /// The rotations that `by_diagonals` needs.
    pub(crate) fn rotations(self) -> Vec<usize> {
        let steps =
            [1, self.baby_steps()].into_iter().filter(|&step| self.evaluates && step < self.width);
        steps.map(|step| step * self.stride()).collect()
    }

    fn baby_steps(self) -> usize {
        1 << self.width.ilog2().div_ceil(2)
    }

    /// L.MEv as in the paper, with one coefficient and one value per ciphertext.
    pub(crate) fn by_tree<E: Evaluator>(
        e: &E,
        coefficients: Vec<E::Ciphertext>,
        points: &Points<E::Clear>,
    ) -> Result<Vec<E::Ciphertext>, E::Error> {
        let values = evaluate_transposed(e, &e.polynomial(coefficients), points)?;
        Ok(e.each(&values, |value| e.coefficients(value))?.concat())
    }

    /// A matrix times the vector in one ciphertext, by Halevi and Shoup's baby and giant steps.
    ///
    /// `diagonal(shift, j)` has, at position `i`, the entry in row `i - shift` and column `i + j`,
    /// both modulo `width`. It returns one period of the slots.
    pub(crate) fn by_diagonals<E: Evaluator>(
        self,
        e: &E,
        vector: &E::Ciphertext,
        diagonal: impl Fn(usize, usize) -> E::Clear + Sync,
    ) -> Result<E::Ciphertext, E::Error> {
        let steps = self.baby_steps();
        let mut babies = vec![vector.clone()];
        for j in 1..steps {
            babies.push(e.rotate(&babies[j - 1], self.stride())?);
        }
        let sums = e.each((0..self.width).step_by(steps), |shift| {
            let diagonals: Vec<_> = (0..steps).map(|j| diagonal(shift, j)).collect();
            e.sum_of_plain_products(&babies, &diagonals, Packing::Repeated)
        })?;
        let (last, others) = (sums[sums.len() - 1].clone(), &sums[..sums.len() - 1]);
        others
            .iter()
            .try_rfold(last, |later, sum| e.add(sum, &e.rotate(&later, steps * self.stride())?))
    }

    /// Each ciphertext times each group of columns. `factors(c, group)` has the slots to multiply by.
    pub(crate) fn multiply<E: Evaluator>(
        self,
        e: &E,
        vector: &[E::Ciphertext],
        factors: impl Fn(usize, usize) -> E::Clear + Sync,
    ) -> Result<Vec<E::Ciphertext>, E::Error> {
        e.each(0..self.outputs(), |output| {
            let (c, group) = (output / self.groups(), output % self.groups());
            e.sum_of_plain_products(&vector[c..=c], &[factors(c, group)], Packing::Slots)
        })
    }
}
