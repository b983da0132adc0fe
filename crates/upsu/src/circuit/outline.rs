//! What a circuit tells the planner and the parties about itself.

use std::ops::RangeInclusive;

use crate::Config;
use crate::evaluator::Packing;

/// The kind of field that a circuit computes in.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Fields {
    /// Any field, in the slots. More slots cost a larger characteristic, so the planner tries only
    /// the powers of two that cover this range.
    Slots(RangeInclusive<usize>),
    /// A prime field, in the coefficients. A word may be too short for a fingerprint, so an item can
    /// have several.
    Prime,
    /// `F_t(i)` for a prime `t = 3 mod 4`, in the coefficients. A plaintext has half as many, and one
    /// fingerprint is long enough.
    Quadratic,
}

/// Where the planner looks for a circuit.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Needs {
    /// The fields.
    pub fields: Fields,
    /// How many larger rings to try, after the smallest that works.
    pub larger_rings: usize,
    /// Whether Union finds each new entry at its position in the batch. If not, it finds the points
    /// themselves, which must differ, and a payload says which seal it opens.
    pub ordered: bool,
}

impl Needs {
    /// These fields, in the two smallest rings that work.
    pub fn new(fields: Fields) -> Self {
        Self { fields, larger_rings: 1, ordered: true }
    }

    /// The same for [`Fields::Slots`].
    pub fn slots(useful: RangeInclusive<usize>) -> Self {
        Self::new(Fields::Slots(useful))
    }

    /// How the ciphertexts of Encode and of the reply are packed.
    pub(crate) fn packing(&self) -> Packing {
        match self.fields {
            Fields::Slots(_) => Packing::Slots,
            Fields::Prime | Fields::Quadratic => Packing::Coefficients,
        }
    }
}

/// How BGV, as the LHE, holds the vector of masks. That decides what Map can do with it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum VectorLayout {
    /// In as few ciphertexts as possible. It cannot be evaluated, and Paillier serves as well.
    Packed,
    /// One element in each ciphertext, for the paper's L.MEv by a tree.
    Unpacked,
    /// In one ciphertext, for L.MEv as a matrix product by rotations. The batch is a power of two.
    Rotating,
    /// In the coefficients of one ciphertext, to be [correlated](super::EncryptedVector::correlate).
    Windows,
    /// In rows of so many elements, one row in each ciphertext. Each column is a polynomial of its
    /// own, which L.MEv evaluates by a tree at the points in that column.
    Grouped {
        /// The number of columns, a power of two.
        groups: usize,
    },
}

/// The sizes of a circuit. Start from [`Outline::new`] and change what differs.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outline {
    /// The sender's points in one batch.
    pub batch_len: usize,
    /// The stage at which each ciphertext of Encode is encrypted. Later stages are smaller.
    pub input_stages: Vec<usize>,
    /// The length of what Prepare returns.
    pub prepared_len: usize,
    /// The most roots that Prepare multiplies into one polynomial.
    pub expanded_roots: usize,
    /// How many uniform elements Reduce takes.
    pub blind_len: usize,
    /// The field elements that one ciphertext of Encode carries, for comparisons.
    pub elements_per_input: usize,
    /// The same for one ciphertext of the reply.
    pub elements_per_reply: usize,
    /// How the masks lie under the LHE.
    pub vector_layout: VectorLayout,
    /// Whether both parties round what they have flooded to the fewest bits, as
    /// [`Compact`](upsu_bgv::Compact) ciphertexts. That needs a characteristic below about `2^43`.
    pub compact: bool,
    /// Union's work if it is more than a division, in passes of a transform over one word.
    pub(crate) union_passes: f64,
    /// The field elements that it then holds.
    pub(crate) union_elements: usize,
    /// The primes get roots of unity for transforms of this length, even if none is so long.
    pub(crate) reserved_transform: usize,
    /// What stands for the circuit in the digest of a plan, if the first release has fixed that.
    pub(crate) digest_words: Option<Vec<usize>>,
}

impl Outline {
    /// For a circuit that takes the coefficients of `P_R`, and has a slot for each point.
    pub fn new(config: &Config, batch_len: usize, input_stages: Vec<usize>) -> Self {
        Self {
            batch_len,
            input_stages,
            prepared_len: config.receiver_bound + 1,
            expanded_roots: config.receiver_bound,
            blind_len: 0,
            elements_per_input: batch_len,
            elements_per_reply: batch_len,
            vector_layout: VectorLayout::Packed,
            compact: false,
            union_passes: 0.0,
            union_elements: 0,
            reserved_transform: 0,
            digest_words: None,
        }
    }
}
