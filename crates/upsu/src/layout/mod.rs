//! How the LHE's vectors lie in BGV's plaintexts, and the sender's operations on them. These are
//! generic, so BGV and the counting back end run the same text.

mod slots;
mod windows;

pub(crate) use slots::SlotLayout;
use upsu_polyalg::{Field, Poly, Sequence};
pub(crate) use windows::WindowLayout;

use crate::evaluator::Packing;
use crate::{Error, SecretRng};

const MISLAID: Error = Error::Unsupported("the circuit's Map does not suit its vector's layout");

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Layout {
    Slots(SlotLayout),
    Windows(WindowLayout),
}

impl Layout {
    /// For an operation that works slot by slot.
    pub(crate) fn slots(self) -> Result<SlotLayout, Error> {
        if let Self::Slots(layout) = self { Ok(layout) } else { Err(MISLAID) }
    }

    /// For a correlation.
    pub(crate) fn windows(self) -> Result<WindowLayout, Error> {
        if let Self::Windows(layout) = self { Ok(layout) } else { Err(MISLAID) }
    }

    pub(crate) fn packing(self) -> Packing {
        match self {
            Self::Slots(_) => Packing::Slots,
            Self::Windows(_) => Packing::Coefficients,
        }
    }

    /// The elements of a vector that one ciphertext holds.
    pub(crate) fn width(self) -> usize {
        match self {
            Self::Slots(layout) => layout.width,
            Self::Windows(layout) => layout.len,
        }
    }

    /// The ciphertexts of one vector.
    pub(crate) fn ciphertexts(self) -> usize {
        self.slots().map_or(1, SlotLayout::ciphertexts)
    }

    /// The ciphertexts that Map returns.
    pub(crate) fn outputs(self) -> usize {
        match self {
            Self::Slots(layout) => layout.outputs(),
            Self::Windows(layout) => layout.outputs(),
        }
    }

    /// The length of each vector that they hold.
    pub(crate) fn column_lens(self) -> Vec<usize> {
        match self {
            Self::Slots(layout) => vec![layout.len; layout.columns],
            Self::Windows(WindowLayout { len, columns, .. }) => {
                (0..columns).map(|column| WindowLayout::window_len(len, column)).collect()
            }
        }
    }

    pub(crate) fn rotations(self) -> Vec<usize> {
        self.slots().map(SlotLayout::rotations).unwrap_or_default()
    }

    /// The clear elements that the sender holds, if they are many.
    pub(crate) fn clear_elements(self) -> usize {
        self.slots().map_or(0, SlotLayout::clear_elements)
    }

    /// The plaintext of ciphertext `c` of a vector.
    pub(crate) fn spread(self, values: &Poly, c: usize) -> Poly {
        match self {
            Self::Slots(layout) => layout.spread(values, c),
            Self::Windows(layout) => values.reversed(layout.len),
        }
    }

    /// What to add to an output before it is sent, if it holds more than its vectors and zeros.
    pub(crate) fn mask(self, field: &Field, output: usize, rng: &mut SecretRng) -> Option<Poly> {
        self.windows().ok().map(|layout| layout.mask(field, output, rng))
    }

    /// The vectors that Map returned, from the plaintexts of all outputs end to end.
    pub(crate) fn columns(self, outputs: &Poly) -> Vec<Poly> {
        match self {
            Self::Slots(layout) => {
                (0..layout.columns).map(|c| layout.product(outputs, c)).collect()
            }
            Self::Windows(layout) => layout.windows(outputs),
        }
    }
}
