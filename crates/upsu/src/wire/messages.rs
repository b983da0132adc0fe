//! Which sections each of the five messages has.
//!
//! The steps of `protocol.rs` run once for each batch and each of its fingerprints, and that is called
//! an *instance*. A message holds the results of all instances, batch after batch.

use super::envelope::{self, Kind};
use crate::items::Salt;
use crate::protocol::{Encoded, Mapped, Reply, Sent};
use crate::{Error, Plan};

/// What Map sends for one batch.
pub(crate) struct MappedBatch<'a> {
    /// One for each fingerprint.
    pub(crate) instances: Vec<Mapped<'a>>,
    /// The items, each under the key that is its payload. It is empty if items are their own payloads.
    pub(crate) sealed_items: Sent<'a>,
}

fn read<'a>(
    plan: &Plan,
    kind: Kind,
    bytes: &'a [u8],
    count: usize,
) -> Result<Vec<&'a [u8]>, Error> {
    envelope::read(bytes, kind, plan.digest(), count)
}

fn borrowed<'a>(sections: &[&'a [u8]]) -> Vec<Sent<'a>> {
    sections.iter().copied().map(Sent::from).collect()
}

pub(crate) fn write_receiver_setup(plan: &Plan, salt: &Salt, public_key: &[u8]) -> Vec<u8> {
    envelope::write(Kind::ReceiverSetup, plan.digest(), vec![salt, public_key])
}

/// The salt and the public key.
pub(crate) fn read_receiver_setup<'a>(
    plan: &Plan,
    bytes: &'a [u8],
) -> Result<(Salt, &'a [u8]), Error> {
    let sections = read(plan, Kind::ReceiverSetup, bytes, 2)?;
    let salt =
        sections[0].try_into().map_err(|_| Error::Message("the salt has the wrong length"))?;
    Ok((salt, sections[1]))
}

pub(crate) fn write_sender_setup(plan: &Plan, public_key: &[u8]) -> Vec<u8> {
    envelope::write(Kind::SenderSetup, plan.digest(), vec![public_key])
}

/// The public key.
pub(crate) fn read_sender_setup<'a>(plan: &Plan, bytes: &'a [u8]) -> Result<&'a [u8], Error> {
    Ok(read(plan, Kind::SenderSetup, bytes, 1)?[0])
}

pub(crate) fn write_encode(plan: &Plan, instances: Vec<Encoded<'_>>) -> Vec<u8> {
    let sections = instances.into_iter().flat_map(|encoded| encoded.inputs);
    envelope::write(Kind::Encode, plan.digest(), sections.collect())
}

pub(crate) fn read_encode<'a>(plan: &Plan, bytes: &'a [u8]) -> Result<Vec<Encoded<'a>>, Error> {
    let inputs = plan.outline().input_stages.len();
    let sections = read(plan, Kind::Encode, bytes, plan.instances() * inputs)?;
    Ok(sections.chunks(inputs).map(|inputs| Encoded { inputs: borrowed(inputs) }).collect())
}

pub(crate) fn write_reduce(plan: &Plan, instances: Vec<Reply<'_>>) -> Vec<u8> {
    let sections =
        instances.into_iter().flat_map(|reply| reply.masked.into_iter().chain([reply.masks]));
    envelope::write(Kind::Reduce, plan.digest(), sections.collect())
}

pub(crate) fn read_reduce<'a>(plan: &Plan, bytes: &'a [u8]) -> Result<Vec<Reply<'a>>, Error> {
    let masked = plan.replies();
    let sections = read(plan, Kind::Reduce, bytes, plan.instances() * (masked + 1))?;
    let reply = |sections: &[&'a [u8]]| Reply {
        masked: borrowed(&sections[..masked]),
        masks: sections[masked].into(),
    };
    Ok(sections.chunks(masked + 1).map(reply).collect())
}

pub(crate) fn write_map(plan: &Plan, batches: Vec<MappedBatch<'_>>) -> Vec<u8> {
    let sections = batches.into_iter().flat_map(|MappedBatch { instances, sealed_items }| {
        instances.into_iter().map(|mapped| mapped.products).chain([sealed_items])
    });
    envelope::write(Kind::Map, plan.digest(), sections.collect())
}

pub(crate) fn read_map<'a>(plan: &Plan, bytes: &'a [u8]) -> Result<Vec<MappedBatch<'a>>, Error> {
    let fingerprints = plan.items().points_each();
    let batch = |sections: &[&'a [u8]]| {
        let (products, sealed_items) = (&sections[..fingerprints], sections[fingerprints]);
        if sealed_items.len() != plan.batch_len() * plan.items().sealed_len() {
            return Err(Error::Message("the sealed items have the wrong length"));
        }
        let instances = borrowed(products).into_iter().map(|products| Mapped { products });
        Ok(MappedBatch { instances: instances.collect(), sealed_items: sealed_items.into() })
    };
    let sections = read(plan, Kind::Map, bytes, plan.batches() * (fingerprints + 1))?;
    sections.chunks(fingerprints + 1).map(batch).collect()
}
