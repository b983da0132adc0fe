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

/// All that opens, sorted.
pub(crate) fn output(config: &Config, received: &Received<'_>) -> Salvage {
    let Salvage { mut new_items, mut faults } = Salvage::default();
    for (number, batch) in received.batches.iter().enumerate() {
        new_items.extend(open(received.codec, batch, (received.salt, number), &mut faults));
    }
    new_items.sort_unstable();
    // Two keys may have one payload, but only a cheat sends an item twice.
    if config.max_payload_bytes.is_none() {
        new_items.dedup();
    }
    if new_items.len() > config.sender_bound {
        new_items.truncate(config.sender_bound);
        faults.push(Error::Message("it holds more items than the sender's bound"));
    }
    Salvage { new_items, faults }
}

/// An entry is new if any of its fingerprints says so, and counts once.
fn open(
    codec: ItemCodec,
    batch: &ReceivedBatch<'_>,
    nonce: Nonce<'_>,
    faults: &mut Vec<Error>,
) -> Vec<Vec<u8>> {
    let mut by_position = BTreeMap::new();
    for Decrypted { found, .. } in &batch.vectors {
        if !found.is_whole {
            faults.push(Error::Message("it is not made from any set of items"));
        }
        for &i in &found.indices {
            match codec.open(&found.payloads, batch.attached, nonce, i) {
                Ok(item) => drop(by_position.insert(codec.position(&found.payloads, i), item)),
                Err(fault) => faults.push(fault),
            }
        }
    }
    by_position.into_values().collect()
}
