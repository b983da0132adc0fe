//! Where the LHE's vectors sit in the slots, and the sender's circuit on them.
//!
//! A ciphertext holds `width` positions of a vector, each repeated in `copies` slots.
//! Multiplying each copy by another column puts several of Map's outputs into one ciphertext.

use upsu_polyalg::{Points, Poly, PolyModule, evaluate_transposed};

use crate::evaluator::{Evaluator, Packing};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct SlotLayout {
    /// The elements of a vector.
    pub(crate) len: usize,
    /// The vectors that Map returns.
    pub(crate) columns: usize,
    pub(crate) width: usize,
    pub(crate) copies: usize,
    /// Whether the vector is a polynomial that the sender evaluates, as in Protocol 2. Then `width`
    /// is 1 or `len`, unless it goes by position.
    pub(crate) evaluates: bool,
    /// Whether each of the `width` positions has a polynomial of its own, across the ciphertexts.
    pub(crate) by_position: bool,
}

impl SlotLayout {
    /// One element in each ciphertext, as under Paillier.
    pub(crate) fn unpacked(len: usize, columns: usize, evaluates: bool) -> Self {
        Self { len, columns, width: 1, copies: 1, evaluates, by_position: false }
    }

    /// The slots of ciphertext `c` of a vector.
    pub(crate) fn spread(self, values: &Poly, c: usize) -> Poly {
        values.gather(self.slots(), |slot| Some(c * self.width + self.locate(slot).0))
    }

    /// The slots by which ciphertext `c` is multiplied for one group, from the columns end to end. A
    /// slot that is no output gets a zero.
    pub(crate) fn factors(self, columns: &Poly, c: usize, group: usize) -> Poly {
        columns.gather(self.slots(), |slot| {
            let (position, copy) = self.locate(slot);
            let (position, column) = (c * self.width + position, group * self.copies + copy);
            (position < self.len).then_some(column * self.len + position)
        })
    }

    /// The product by one column, from the slots of all outputs end to end.
    pub(crate) fn product(self, outputs: &Poly, column: usize) -> Poly {
        outputs.gather(self.len, |position| {
            let output = position / self.width * self.groups() + column / self.copies;
            Some(output * self.slots() + self.slot(position % self.width, column % self.copies))
        })
    }

    /// What `by_diagonals` asks for, from a matrix that is stored column after column.
    pub(crate) fn diagonal(self, matrix: &Poly, shift: usize, j: usize) -> Poly {
        let m = self.len;
        matrix.gather(m * self.stride(), |slot| {
            let i = slot / self.stride();
            let (row, column) = ((i + m - shift) % m, (i + j) % m);
            Some(column * m + row)
        })
    }

    /// The elements of the matrix of `by_diagonals`, which is there twice while it is built.
    pub(crate) fn clear_elements(self) -> usize {
        if self.rotates() { 2 * self.len * self.len } else { 0 }
    }

    /// Whether L.MEv goes `by_diagonals`.
    fn rotates(self) -> bool {
        self.evaluates && self.width > 1 && !self.by_position
    }

    fn slots(self) -> usize {
        self.width * self.copies
    }

    /// The ciphertexts of one vector.
    pub(crate) fn ciphertexts(self) -> usize {
        self.len.div_ceil(self.width)
    }

    /// Into how many outputs each of them is multiplied.
    fn groups(self) -> usize {
        self.columns.div_ceil(self.copies)
    }

    pub(crate) fn outputs(self) -> usize {
        self.ciphertexts() * self.groups()
    }

    /// The distance between the slots of consecutive positions.
    ///
    /// For `by_diagonals` it is the least that rotates in one step. The diagonals then repeat every
    /// `2 width` slots, so they lie in a small subring and are quick to encode.
    fn stride(self) -> usize {
        if self.rotates() { 2 } else { self.copies }
    }

    /// The position and the copy of a slot.
    fn locate(self, slot: usize) -> (usize, usize) {
        let (run, stride) = (slot / self.stride(), self.stride());
        (run % self.width, run / self.width * stride + slot % stride)
    }

    /// The inverse of `locate`.
    fn slot(self, position: usize, copy: usize) -> usize {
        let stride = self.stride();
        (copy / stride * self.width + position) * stride + copy % stride
    }

    /// The rotations that `by_diagonals` needs.
    pub(crate) fn rotations(self) -> Vec<usize> {
        let steps =
            [1, self.baby_steps()].into_iter().filter(|&step| self.rotates() && step < self.width);
        steps.map(|step| step * self.stride()).collect()
    }

    fn baby_steps(self) -> usize {
        1 << self.width.ilog2().div_ceil(2)
    }

    /// L.MEv, given what `by_tree` needs of the points and the diagonals of `by_diagonals`.
    pub(crate) fn evaluate<E: Evaluator>(
        self,
        e: &E,
        coefficients: Vec<E::Ciphertext>,
        points: impl FnOnce() -> Points<E::Clear>,
        diagonal: impl Fn(usize, usize) -> E::Clear + Sync,
    ) -> Result<Vec<E::Ciphertext>, E::Error> {
        match self.width {
            1 => Self::by_tree(e, e, coefficients, &points()),
            _ => Ok(vec![self.by_diagonals(e, &coefficients[0], diagonal)?]),
        }
    }

    /// L.MEv as in the paper, with one coefficient and one value per ciphertext. `module` says what a
    /// clear polynomial is: the same in all slots, or another at each position.
    pub(crate) fn by_tree<E: Evaluator, M: PolyModule<Poly = E::Poly, Error = E::Error>>(
        e: &E,
        module: &M,
        coefficients: Vec<E::Ciphertext>,
        points: &Points<M::Clear>,
    ) -> Result<Vec<E::Ciphertext>, E::Error> {
        let values = evaluate_transposed(module, &e.polynomial(coefficients), points)?;
        Ok(e.each(&values, |value| e.coefficients(value))?.concat())
    }

    /// A matrix times the vector in one ciphertext, by Halevi and Shoup's baby and giant steps.
    ///
    /// `diagonal(shift, j)` has, at position `i`, the entry in row `i - shift` and column `i + j`,
    /// both modulo `width`. It returns one period of the slots.
    fn by_diagonals<E: Evaluator>(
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
