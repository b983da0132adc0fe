//! What the receiver learns. An *ending* takes over where Reduce has evaluated `P_R`.
//!
//! After Reduce the sender has `h = e + k` and the receiver its masks `k`, where `e` is zero just for
//! the shared items. Map returns `e` times some *columns* of the sender's, under the LHE. The paper's
//! ending has the columns 1 and `y`, and gives the union. Others give something else:
//!
//! | Example | Under the LHE | Columns | The receiver learns |
//! |---|---|---|---|
//! | `cardinality` | `k` | 1, times a uniform unit | How many items are new |
//! | `oblivious_transfer` | The digits of `k` | 1 | `e` for each new item, and then the item, which it asks for |
//!
//! Implement [`Ending`], and plan with [`Plan::with_ending`](crate::Plan::with_ending). Each party has a
//! value of your type, which it passes to its steps:
//!
//! | Step | Party | Calls |
//! |---|---|---|
//! | [`encode_with`](crate::Sender::encode_with) | Sender | [`Ending::columns`] |
//! | [`reduce_with`](crate::PreparedReceiver::reduce_with) | Receiver | [`Ending::masks`] |
//! | [`map_with`](crate::EncodedSender::map_with) | Sender | [`Ending::masked`] |
//! | [`end_with`](crate::ReducedReceiver::end_with) | Receiver | [`Ending::output`] |
//!
//! The values stay with your program, and can keep what it needs for more messages after Map. The parties
//! still pad and shuffle, multiply the padding by zero, and re-randomise all that they send.

mod shape;
pub(crate) mod union;
mod views;

pub(crate) use shape::EndingKind;
pub use shape::{Requires, Shape};
use upsu_polyalg::{Field, Poly};
pub use views::{Columns, Decrypted, Entries, Received, ReceivedBatch};

use crate::{Config, FieldSize, SecretRng};

/// The end of a protocol, on top of any circuit's Reduce. `rng` is the generator of the party that calls.
pub trait Ending {
    /// What the receiver learns.
    type Output;

    /// Its name in reports and saved plans.
    fn name() -> &'static str;

    /// What it sends, if the planner takes this field.
    fn shape(config: &Config, field: FieldSize) -> Shape;

    /// Encode, for each batch in turn: what Map is to multiply `e` by, and what goes along in the clear.
    fn columns(&mut self, field: &Field, entries: Entries<'_>, rng: &mut SecretRng) -> Columns;

    /// Reduce, for each batch and then each fingerprint: the vectors that go under the LHE, given the
    /// masks `k`. Each has an element for each entry of the batch. By default there is just `k`.
    fn masks(&mut self, _field: &Field, k: Poly, _rng: &mut SecretRng) -> Vec<Poly> {
        vec![k]
    }

    /// Map, in the same order: what each of those vectors is subtracted from, given the decrypted `h`.
    /// By default there is just `h`.
    fn masked(&mut self, _field: &Field, h: Poly, _rng: &mut SecretRng) -> Vec<Poly> {
        vec![h]
    }

    /// In place of Union: the receiver's result, from all that Map returned.
    fn output(
        &mut self,
        field: &Field,
        received: Received<'_>,
        rng: &mut SecretRng,
    ) -> Self::Output;
}

/// [`Ending::masks`] or [`Ending::masked`], as the steps of `protocol.rs` take them.
pub(crate) type Split<'a> = &'a mut dyn FnMut(&Field, Poly, &mut SecretRng) -> Vec<Poly>;

/// The paper's [`Split`], which leaves a vector in one piece.
pub(crate) fn whole(_: &Field, vector: Poly, _: &mut SecretRng) -> Vec<Poly> {
    vec![vector]
}
