//! What an ending tells the planner.

use upsu_polyalg::{Poly, Sequence};

use super::{Columns, Ending};
use crate::mistake::Mistake;
use crate::{Config, Error, FieldSize};

/// What an ending sends, and what it needs of the circuit. Start from [`Shape::new`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Shape {
    /// How many vectors of masks go under the LHE, for each batch and fingerprint. With none, the parties
    /// can compare `h` and `k` by messages of their own. **Those differ for padding,** which only the columns
    /// would have hidden, so it is then for the sender to make padding look shared.
    ///
    /// If there is one column, Paillier need hold only an equal share of a field element in each, and no
    /// product. So it serves fields that are too large for the paper's map Ψ.
    pub masks: usize,
    /// How many columns each is multiplied by. There is at least one.
    pub columns: usize,
    /// The bytes for each entry that Map sends along in the clear, such as a sealed item.
    pub attached_bytes: usize,
    /// Whether each entry's `e` is also multiplied by a fresh uniform unit of the LHE's own plaintext
    /// ring. That leaves only whether `e` is zero; otherwise the receiver can test a guess at the item
    /// against it. An item then has one fingerprint and one mask, as it would show which of several
    /// were zero.
    pub times_unit: bool,
    /// Which circuits will do.
    pub requires: Requires,
}

/// What an ending needs of a circuit. Each rules out more than the one before.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Requires {
    /// Nothing. Under the linear schedule Map returns [power sums](crate::circuit::parts::power_sums).
    Nothing,
    /// Map returns each entry at its position in the batch. That rules out the linear schedule.
    Positions,
    /// `h` and `k` have one element for each entry, and for an item they are equal just if it is shared. That rules out
    /// Protocol 2, in which they are coefficients.
    Values,
}

impl Shape {
    /// So many columns, with one vector of masks, nothing attached, no unit, and
    /// [positions](Requires::Positions).
    pub fn new(columns: usize) -> Self {
        Self {
            masks: 1,
            columns,
            attached_bytes: 0,
            times_unit: false,
            requires: Requires::Positions,
        }
    }

    /// For what [`Ending::columns`] returns for a batch of `len` entries.
    pub(crate) fn check_columns(self, given: &Columns, len: usize) -> Result<(), Error> {
        let check = || {
            Mistake::check_len(
                "the number of the ending's columns",
                given.columns.len(),
                self.columns,
            )?;
            check_each_len("the length of a column of the ending's", &given.columns, len)?;
            let attached_len = len * self.attached_bytes;
            Mistake::check_len(
                "the number of bytes that the ending attaches",
                given.attached.len(),
                attached_len,
            )
        };
        check().map_err(|mistake| mistake.in_step("Encode"))
    }

    /// For what [`Ending::masks`] returns for a batch of `len` entries.
    pub(crate) fn check_masks(self, masks: &[Poly], len: usize) -> Result<(), Error> {
        Mistake::check_len(
            "the number of vectors from the ending's `masks`",
            masks.len(),
            self.masks,
        )
        .and_then(|()| {
            check_each_len("the length of a vector from the ending's `masks`", masks, len)
        })
        .map_err(|mistake| mistake.in_step("Reduce"))
    }

    /// For what [`Ending::masked`] returns. The circuit's Map checks their lengths.
    pub(crate) fn check_masked(self, masked: &[Poly]) -> Result<(), Error> {
        Mistake::check_len(
            "the number of vectors from the ending's `masked`",
            masked.len(),
            self.masks,
        )
        .map_err(|mistake| mistake.in_step("Map"))
    }
}

fn check_each_len(what: &'static str, vectors: &[Poly], len: usize) -> Result<(), Mistake> {
    vectors.iter().try_for_each(|vector| Mistake::check_len(what, vector.len(), len))
}

/// A type of ending, as a value.
#[derive(Clone, Copy)]
pub(crate) struct EndingKind {
    pub(crate) name: &'static str,
    pub(crate) shape: fn(&Config, FieldSize) -> Shape,
}

impl EndingKind {
    pub(crate) fn new<E: Ending>() -> Self {
        Self { name: E::name(), shape: E::shape }
    }
}
