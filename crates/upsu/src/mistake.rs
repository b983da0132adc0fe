//! What the author of a circuit can get wrong, in words that lead to the line.

use crate::Error;
use crate::circuit::VectorLayout;

#[derive(Clone, Debug, thiserror::Error)]
pub(crate) enum Mistake {
    #[error("{what} is {found}, and must be {expected}")]
    Length { what: &'static str, found: usize, expected: usize },
    #[error("{what} has {found} elements, and a plaintext holds {capacity}")]
    TooLong { what: &'static str, found: usize, capacity: usize },
    #[error("`{operation}` has {scalars} scalars, which are not whole rows of {row}")]
    Ragged { operation: &'static str, scalars: usize, row: usize },
    #[error("`{0}` has no terms")]
    NoTerms(&'static str),
    #[error("`bilinear_form` has {found} lanes, and needs a power of two up to {most}")]
    Lanes { found: usize, most: usize },
    #[error("`lower` cannot take a ciphertext from stage {from} back to stage {to}")]
    Raised { from: usize, to: usize },
    #[error("`{operation}` needs {needed} as the outline's `vector_layout`, which is {found:?}")]
    Layout { operation: &'static str, needed: &'static str, found: VectorLayout },
    #[error("a circuit with a `reply_window` {0}")]
    NotFrugal(&'static str),
}

impl Mistake {
    /// Fails unless the number or the length that `what` names is as expected.
    pub(crate) fn check_len(what: &'static str, found: usize, expected: usize) -> Result<(), Self> {
        if found == expected { Ok(()) } else { Err(Self::Length { what, found, expected }) }
    }

    /// Fails unless `found` elements fit a plaintext.
    pub(crate) fn check_fits(
        what: &'static str,
        found: usize,
        capacity: usize,
    ) -> Result<(), Self> {
        if found <= capacity { Ok(()) } else { Err(Self::TooLong { what, found, capacity }) }
    }

    /// Fails unless the scalars make one or more whole rows.
    pub(crate) fn check_rows(
        operation: &'static str,
        scalars: usize,
        row: usize,
    ) -> Result<(), Self> {
        let are_rows = scalars > 0 && scalars.is_multiple_of(row);
        if are_rows { Ok(()) } else { Err(Self::Ragged { operation, scalars, row }) }
    }

    /// The error for this mistake in a step, such as "Reduce".
    pub(crate) fn in_step(self, step: &'static str) -> Error {
        Error::Mistake { step, cause: self.to_string() }
    }
}
