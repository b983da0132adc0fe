//! What the two parties show an ending, and what it hands back.

use upsu_polyalg::{Field, Poly};

use crate::circuit::Found;
use crate::items::{ItemCodec, Salt};

/// One batch of the sender's entries, in their shuffled order.
#[derive(Clone, Copy)]
pub struct Entries<'a> {
    /// The number of the batch, from 0.
    pub batch: usize,
    /// For each position, the index of its item in the list that Encode was given. `None` is padding.
    pub indices: &'a [Option<usize>],
    /// The point `y` at each position: one vector for each fingerprint.
    pub points: &'a [Poly],
    pub(crate) salt: &'a Salt,
}

/// The sender's part of Map for one batch.
#[non_exhaustive]
pub struct Columns {
    /// What `e` is multiplied by, element by element. The sender sets them to zero for padding. Under
    /// Paillier the first holds only zeros and ones.
    pub columns: Vec<Poly>,
    /// What goes along in the clear: [`attached_bytes`](super::Shape::attached_bytes) for each position.
    /// It is for you to make it tell nothing of shared items and padding.
    pub attached: Vec<u8>,
}

impl Columns {
    /// These columns, with nothing attached.
    pub fn new(columns: Vec<Poly>) -> Self {
        Self { columns, attached: Vec::new() }
    }
}

/// Map's message, decrypted. The sender may have cheated, so only its lengths are sure.
pub struct Received<'a> {
    /// One for each batch.
    pub batches: Vec<ReceivedBatch<'a>>,
    pub(crate) codec: ItemCodec,
    pub(crate) salt: &'a Salt,
}

impl Received<'_> {
    /// The points that these items have in this run: one vector for each fingerprint. `None` if one is
    /// too long to have any.
    pub fn points(&self, field: &Field, items: &[&[u8]]) -> Option<Vec<Poly>> {
        let have_points = items.iter().all(|item| self.codec.has_points(item));
        have_points.then(|| self.codec.all_points(field, items, self.salt))
    }
}

/// What Map returned for one batch.
#[non_exhaustive]
pub struct ReceivedBatch<'a> {
    /// One for each fingerprint, and within that for each vector of masks. An entry is new if any of them
    /// finds it.
    pub vectors: Vec<Decrypted>,
    /// What the sender attached.
    pub attached: &'a [u8],
}

/// The products of one `e` with the columns.
#[non_exhaustive]
pub struct Decrypted {
    /// One vector for each column, as [`Lhe::decrypt`](crate::scheme::Lhe::decrypt) gives them. Paillier
    /// has divided each position by its `e`.
    pub products: Vec<Poly>,
    /// What the circuit's Union makes of them: where `e` is not zero, and there each further column over
    /// the first.
    pub found: Found,
}
