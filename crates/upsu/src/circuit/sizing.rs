//! What a circuit tells the planner about itself: which sizes to try, and what follows from them.

use std::any::Any;
use std::fmt::Debug;
use std::ops::{Range, RangeInclusive};

use serde::Serialize;
use serde::de::DeserializeOwned;
use upsu_bgv::Ring;

use crate::Config;
use crate::evaluator::Packing;

/// The search for a circuit's sizes, their check and their costs. The mathematics is in
/// [`Steps`](super::Steps).
///
/// A value of the type is one choice of sizes. A saved plan holds what it serialises to, as JSON.
pub trait Sizing: Any + Debug + PartialEq + Serialize + DeserializeOwned {
    /// Its name in comparisons, reports and saved plans.
    fn name() -> &'static str;

    /// Which rings and fields the planner should try. By default, those with a slot for each of the
    /// sender's items.
    fn needs(config: &Config) -> Needs {
        Needs::slots(config.sender_bound..=config.sender_bound)
    }

    /// The sizes that are worth trying in this ring. The planner keeps the cheapest that fits.
    fn candidates(config: &Config, ring: Ring) -> Vec<Self>;

    /// Whether sizes from a saved plan are right for these bounds; if not, why. By default they must
    /// be among the candidates.
    ///
    /// The plan may come from the other party, and no other method is called before this has passed.
    fn check(&self, config: &Config, ring: Ring) -> Result<(), &'static str> {
        check_among(self, &Self::candidates(config, ring))
    }

    /// The lengths that the planner and the parties go by.
    fn outline(&self, config: &Config) -> Outline;

    /// The depth that its source claims for Reduce, to stand beside the counted one.
    fn claimed_depth(&self, _config: &Config) -> Option<usize> {
        None
    }

    /// The same circuit if it made no use of the sender's hints, to count what they save.
    fn without_hints(&self) -> Option<Self> {
        None
    }
}

pub(crate) fn check_among<C: PartialEq>(sizes: &C, candidates: &[C]) -> Result<(), &'static str> {
    candidates.contains(sizes).then_some(()).ok_or("its sizes do not suit the bounds and the ring")
}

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
    /// [`Compact`](upsu_bgv::Compact) ciphertexts. That needs a characteristic below about `2^49`.
    pub compact: bool,
    /// The coefficients of each reply that the sender needs, if BGV is to send only
    /// [these](upsu_bgv::Windowed). Another FHE may send all, so mask the others too.
    ///
    /// It makes the plan *frugal*: a fresh ciphertext stands in for the sender's public key, and floods are
    /// sized [by variance](upsu_bgv::VarianceModel). The same holds for the LHE if Map returns
    /// [windows](VectorLayout::Windows).
    ///
    /// The first input must then be at stage 0. The circuit may add, lower, and take sums of products. Its
    /// products of ciphertexts must all lead to its last stage.
    pub reply_window: Option<Range<usize>>,
    /// Union's work if it is more than a division, for the estimate of its time. The unit is one
    /// pass of a transform over one word.
    pub union_passes: f64,
    /// The field elements that Union then holds, for the estimate of its memory.
    pub union_elements: usize,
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
            reply_window: None,
            union_passes: 0.0,
            union_elements: 0,
        }
    }
}
