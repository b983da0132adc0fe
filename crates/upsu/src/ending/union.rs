//! The paper's ending, which hands over each new item or its payload.

use std::collections::BTreeMap;

use upsu_polyalg::Field;

use super::{Columns, Decrypted, Entries, Received, ReceivedBatch, Requires, Shape};
use crate::items::{ItemCodec, Nonce, in_order};
use crate::{Config, Error, Salvage, SecretRng};

pub(crate) fn shape(codec: ItemCodec) -> Shape {
    let (columns, attached_bytes) = (1 + codec.payload_len(), codec.sealed_len());
    Shape { attached_bytes, requires: Requires::Nothing, ..Shape::new(columns) }
}

/// The columns are 1 and the paper's `y`. If an item is too long to be `y`, the key of its seal takes that
/// place, and the seal is attached.
pub(crate) fn columns(
    field: &Field,
    codec: ItemCodec,
    payloads: &[&[u8]],
    entries: Entries<'_>,
    rng: &mut SecretRng,
) -> Columns {
    let payloads = in_order(payloads, entries.indices);
    let (mut columns, attached) = codec.seal(field, &payloads, (entries.salt, entries.batch), rng);
    columns.insert(0, field.ones(payloads.len()));
    Columns { columns, attached }
}

/// A new entry.
pub(crate) struct Opened {
    pub(crate) payload: Vec<u8>,
    /// `None` if the circuit does not [show it](crate::circuit::Found::points).
    pub(crate) point: Option<FoundPoint>,
}

/// One of the points of a new entry.
pub(crate) struct FoundPoint {
    pub(crate) fingerprint: usize,
    pub(crate) coordinates: Vec<u64>,
}

/// The payloads of all that opens, sorted.
pub(crate) fn output(config: &Config, received: &Received<'_>) -> Salvage {
    let mut faults = Vec::new();
    let opened = open_all(config, received, &mut faults);
    Salvage { new_items: opened.into_iter().map(|entry| entry.payload).collect(), faults }
}

/// The entries that open, sorted by payload, and no more than the sender's bound.
pub(crate) fn open_all(
    config: &Config,
    received: &Received<'_>,
    faults: &mut Vec<Error>,
) -> Vec<Opened> {
    let mut entries = Vec::new();
    for (number, batch) in received.batches.iter().enumerate() {
        entries.extend(open(received.codec, batch, (received.salt, number), faults));
    }
    entries.sort_unstable_by(|a, b| a.payload.cmp(&b.payload));
    // Two keys may have one payload, but only a cheat sends an item twice.
    if config.max_payload_bytes.is_none() {
        entries.dedup_by(|a, b| a.payload == b.payload);
    }
    if entries.len() > config.sender_bound {
        entries.truncate(config.sender_bound);
        faults.push(Error::Message("it holds more items than the sender's bound"));
    }
    entries
}

/// An entry is new if any of its fingerprints says so, and counts once.
fn open(
    codec: ItemCodec,
    batch: &ReceivedBatch<'_>,
    nonce: Nonce<'_>,
    faults: &mut Vec<Error>,
) -> Vec<Opened> {
    let mut by_position = BTreeMap::new();
    for (fingerprint, Decrypted { found, .. }) in batch.vectors.iter().enumerate() {
        if !found.is_whole {
            faults.push(Error::Message("it is not made from any set of items"));
        }
        for &i in &found.indices {
            let point = (found.points.as_ref())
                .map(|points| FoundPoint { fingerprint, coordinates: points.get(i) });
            match codec.open(&found.payloads, batch.attached, nonce, i) {
                Ok(payload) => {
                    let position = codec.position(&found.payloads, i);
                    by_position.insert(position, Opened { payload, point });
                }
                Err(fault) => faults.push(fault),
            }
        }
    }
    by_position.into_values().collect()
}
