//! Which sections each of the five messages has, and the request that the guard puts before them.
//!
//! The steps of `protocol.rs` run once for each batch and each of its fingerprints, and that is called
//! an *instance*. A message holds the results of all instances, batch after batch.

use super::envelope::{self, Kind, NO_PLAN};
use crate::ending::Shape;
use crate::guard::oprf::Element;
use crate::items::Salt;
use crate::protocol::{Encoded, Mapped, Reply, Sent};
use crate::{Error, Plan};

/// What the receiver's Setup sends.
pub(crate) struct ReceiverSetup<'a> {
    pub(crate) salt: Salt,
    pub(crate) public_key: &'a [u8],
    /// The answer to the sender's request. It is empty without the guard.
    pub(crate) evaluated: &'a [Element],
}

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

/// A section of the guard, which has an element for each place in the sender's bound.
fn elements<'a>(plan: &Plan, section: &'a [u8]) -> Result<&'a [Element], Error> {
    match section.as_chunks() {
        (elements, []) if elements.len() == plan.config().sender_bound => Ok(elements),
        _ => Err(Error::Message("the guard's elements are not as many as the sender's bound")),
    }
}

pub(crate) fn write_request(blinded: &[Element]) -> Vec<u8> {
    envelope::write(Kind::Request, NO_PLAN, vec![blinded.as_flattened()])
}

/// The blinded elements.
pub(crate) fn read_request<'a>(plan: &Plan, bytes: &'a [u8]) -> Result<&'a [Element], Error> {
    elements(plan, envelope::read(bytes, Kind::Request, NO_PLAN, 1)?[0])
}

/// Only the guard has `evaluated` elements.
pub(crate) fn write_receiver_setup(
    plan: &Plan,
    salt: &Salt,
    public_key: &[u8],
    evaluated: Option<&[Element]>,
) -> Vec<u8> {
    let mut sections = vec![salt, public_key];
    sections.extend(evaluated.map(<[Element]>::as_flattened));
    envelope::write(Kind::ReceiverSetup, plan.digest(), sections)
}

pub(crate) fn read_receiver_setup<'a>(
    plan: &Plan,
    bytes: &'a [u8],
) -> Result<ReceiverSetup<'a>, Error> {
    let sections = read(plan, Kind::ReceiverSetup, bytes, 2 + usize::from(plan.config().guarded))?;
    let salt =
        sections[0].try_into().map_err(|_| Error::Message("the salt has the wrong length"))?;
    let evaluated = sections.get(2).map_or(Ok(&[][..]), |section| elements(plan, section))?;
    Ok(ReceiverSetup { salt, public_key: sections[1], evaluated })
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
