//! Which sections each of the five messages has.
//!
//! The steps of `protocol.rs` run once for each batch and each of its fingerprints, and that is called
//! an *instance*. A message holds the results of all instances, batch after batch.

use super::envelope::{self, Kind};
use crate::ending::Shape;
use crate::items::Salt;
use crate::protocol::{Encoded, Mapped, Reply, Sent};
use crate::{Error, Plan};

/// What Map sends for one batch.
pub(crate) struct MappedBatch<'a> {
    /// One for each fingerprint.
    pub(crate) instances: Vec<Mapped<'a>>,
    /// What the ending attaches. In a union those are the sealed items, or nothing if items are their own
    /// payloads.
    pub(crate) attached: &'a [u8],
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
        instances.into_iter().flat_map(|reply| reply.masked.into_iter().chain(reply.masks));
    envelope::write(Kind::Reduce, plan.digest(), sections.collect())
}

pub(crate) fn read_reduce<'a>(plan: &Plan, bytes: &'a [u8]) -> Result<Vec<Reply<'a>>, Error> {
    let (masked, sections_each) = (plan.replies(), plan.replies() + plan.shape().masks);
    let sections = read(plan, Kind::Reduce, bytes, plan.instances() * sections_each)?;
    let reply = |sections: &[&'a [u8]]| Reply {
        masked: borrowed(&sections[..masked]),
        masks: borrowed(&sections[masked..]),
    };
    Ok(sections.chunks(sections_each).map(reply).collect())
}

pub(crate) fn write_map(plan: &Plan, batches: Vec<MappedBatch<'_>>) -> Vec<u8> {
    let sections = batches.into_iter().flat_map(|MappedBatch { instances, attached }| {
        instances.into_iter().flat_map(|mapped| mapped.products).chain([attached.into()])
    });
    envelope::write(Kind::Map, plan.digest(), sections.collect())
}

pub(crate) fn read_map<'a>(plan: &Plan, bytes: &'a [u8]) -> Result<Vec<MappedBatch<'a>>, Error> {
    let (fingerprints, Shape { masks, attached_bytes, .. }) =
        (plan.items().points_each(), plan.shape());
    let products_each = fingerprints * masks;
    let batch = |sections: &[&'a [u8]]| {
        let attached = sections[products_each];
        if attached.len() != plan.batch_len() * attached_bytes {
            return Err(Error::Message("the sealed items have the wrong length"));
        }
        let instance =
            |which: usize| Mapped { products: borrowed(&sections[which * masks..][..masks]) };
        Ok(MappedBatch { instances: (0..fingerprints).map(instance).collect(), attached })
    };
    let sections = read(plan, Kind::Map, bytes, plan.batches() * (products_each + 1))?;
    sections.chunks(products_each + 1).map(batch).collect()
}
