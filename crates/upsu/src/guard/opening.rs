//! What the receiver makes of Map under the guard. It trusts no payload.
//!
//! A cheat could send an item that it never had evaluated, as the payload of some random point. Whether the
//! set then grows would tell it whether the receiver had that item. So the receiver computes the token of
//! each item itself, and compares that token's point with the one that Union has found.

use upsu_polyalg::Field;

use super::{GuardKey, Token};
use crate::ending::{Received, union};
use crate::{Config, Error, Labelled};

/// What a guarded Union has found.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Harvest {
    /// The new items with their labels and tokens, sorted. They are no more than the sender's bound.
    pub new_entries: Vec<(Labelled, Token)>,
    /// Why others were dropped. Only a new item can be at fault, so never let the sender know.
    pub faults: Vec<Error>,
}

/// All that opens and has the right token. It computes as many tokens as the sender's bound.
pub(crate) fn harvest(
    config: &Config,
    field: &Field,
    key: &GuardKey,
    received: &Received<'_>,
) -> Harvest {
    let (mut entries, mut faults) = (Vec::new(), Vec::new());
    for opened in union::open_all(config, received, &mut faults) {
        match Labelled::from_payload(&opened.payload) {
            Ok(entry) if entry.item.len() <= config.max_item_bytes => {
                entries.push((entry, opened.point));
            }
            Ok(_) => faults.push(Error::Message("an item is longer than the bound")),
            Err(fault) => faults.push(fault),
        }
    }

    let mut items: Vec<_> = entries.iter().map(|(entry, _)| &entry.item[..]).collect();
    items.resize(config.sender_bound, &[]);
    let tokens = key.tokens(&items);
    let token_bytes: Vec<_> = tokens.iter().map(AsRef::as_ref).collect();
    let points = received.codec.all_points(field, &token_bytes, received.salt);

    let mut new_entries = Vec::new();
    for (i, (entry, found)) in entries.into_iter().enumerate() {
        if found.is_none_or(|found| found.coordinates == points[found.fingerprint].get(i)) {
            new_entries.push((entry, tokens[i]));
        } else {
            faults.push(Error::Message("an item came with the token of another"));
        }
    }
    new_entries.sort_by(|(a, _), (b, _)| a.item.cmp(&b.item));
    new_entries.dedup_by_key(|(_, token)| *token);
    Harvest { new_entries, faults }
}
