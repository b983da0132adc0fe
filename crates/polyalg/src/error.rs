//! What can go wrong while building fields and their elements.

/// A field or an element that does not exist.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The characteristic is not prime, or the back end is not available.
    #[error(transparent)]
    Modulus(#[from] upsu_ntt::Error),
    /// The degree is 0 or above [`Field::MAX_DEGREE`](crate::Field::MAX_DEGREE).
    #[error("a field's degree must be from 1 to {max}, not {0}", max = crate::Field::MAX_DEGREE)]
    Degree(usize),
    /// An element has too many coordinates, or one that is not a residue.
    #[error("element {index} is not in the field {characteristic}^{degree}")]
    NotAnElement {
        /// Its position in the list.
        index: usize,
        /// The field's characteristic.
        characteristic: u64,
        /// The field's degree.
        degree: usize,
    },
}
