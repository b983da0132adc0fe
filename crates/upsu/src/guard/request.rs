//! The sender's side of the guard: it blinds its items, and turns the answer into their tokens.

use std::convert::Infallible;

use curve25519_dalek::scalar::Scalar;
use tracing::info_span;
use zeroize::Zeroizing;

use super::key::{Token, input_of};
use super::oprf::{self, Element};
use crate::parallel::in_parallel;
use crate::party::saved::{self, Party};
use crate::wire::envelope::NO_PLAN;
use crate::wire::messages;
use crate::{Config, Error, Labelled, SecretRng};

/// A sender that has asked for the tokens of its items. It needs no plan yet.
pub struct Request {
    /// Sorted, and with distinct items. `None` is an entry that has been withdrawn.
    entries: Vec<Option<Labelled>>,
    /// One for each entry, and then those of the padding.
    blinds: Zeroizing<Vec<Scalar>>,
}

impl Request {
    /// Blinds the items, and padding up to the sender's `bound`. The message tells the bound and nothing
    /// else. Of several entries with one item, the first counts.
    pub fn new(
        mut entries: Vec<Labelled>,
        bound: usize,
        rng: &mut SecretRng,
    ) -> Result<(Self, Vec<u8>), Error> {
        let _span = info_span!("request").entered();
        Config { sender_bound: bound, ..Config::for_sizes(1, 1) }.check()?;
        entries.sort_by(|a, b| a.item.cmp(&b.item));
        entries.dedup_by(|later, earlier| later.item == earlier.item);
        if entries.len() > bound {
            return Err(Error::SetTooLarge { party: "sender", bound });
        }
        let blinds = Zeroizing::new((0..bound).map(|_| oprf::random_scalar(rng)).collect());
        let request = Self { entries: entries.into_iter().map(Some).collect(), blinds };
        let Ok(blinded) = in_parallel(request.items_and_blinds(), |(item, blind)| {
            Ok::<_, Infallible>(oprf::blind(&input_of(item), blind))
        });
        Ok((request, messages::write_request(&blinded)))
    }

    /// The sender's bound, which the plan must have too.
    pub fn bound(&self) -> usize {
        self.blinds.len()
    }

    /// The entries, sorted by item.
    pub fn entries(&self) -> impl Iterator<Item = &Labelled> {
        self.entries.iter().flatten()
    }

    /// Withdraws each entry that is not to be kept, such as one that turns out to be over the receiver's bounds.
    /// Its place becomes padding.
    pub fn retain(&mut self, mut is_kept: impl FnMut(&Labelled) -> bool) {
        for place in &mut self.entries {
            place.take_if(|entry| !is_kept(entry));
        }
    }

    /// The token of each entry, from the receiver's answer. Padding takes the same work.
    pub(crate) fn tokens(&self, evaluated: &[Element]) -> Result<Vec<Token>, Error> {
        if evaluated.len() != self.bound() {
            return Err(Error::Message("it answers a request with another bound"));
        }
        let answers = self.items_and_blinds().zip(evaluated);
        let tokens = in_parallel(answers, |((item, blind), element)| {
            oprf::finalize(&input_of(item), blind, element).map(Token::of)
        })?;
        let places = tokens.into_iter().zip(&self.entries);
        Ok(places.filter_map(|(token, entry)| entry.is_some().then_some(token)).collect())
    }

    /// Padding is the empty item. Under a blind of its own that is as uniform as any other.
    fn items_and_blinds(&self) -> impl Iterator<Item = (&[u8], &Scalar)> {
        let items =
            self.entries.iter().map(|place| place.as_ref().map_or(&[][..], |entry| &entry.item));
        items.chain(std::iter::repeat(&[][..])).zip(self.blinds.iter())
    }

    /// The request as bytes, on the terms of [`Receiver::save`](crate::Receiver::save). They give away
    /// its entries.
    pub fn save(self) -> Zeroizing<Vec<u8>> {
        let mut blinds = Zeroizing::new(Vec::with_capacity(size_of_val(&self.blinds[..])));
        blinds.extend(self.blinds.iter().flat_map(Scalar::as_bytes));
        // No payload is empty, so that stands for a withdrawn entry.
        let payload =
            |place: &Option<Labelled>| place.as_ref().map(Labelled::to_payload).unwrap_or_default();
        let payloads: Vec<_> = self.entries.iter().map(payload).collect();
        let sections: Vec<_> = [&*blinds].into_iter().chain(&payloads).map(Vec::as_slice).collect();
        saved::write(Party::Request, NO_PLAN, &sections)
    }

    /// The inverse of [`save`](Self::save).
    pub fn restore(saved: &[u8]) -> Result<Self, Error> {
        let sections = saved::read(Party::Request, NO_PLAN, saved)?;
        let parse = || {
            let (blinds, payloads) = sections.split_first()?;
            let blinds = blinds.chunks(size_of::<Scalar>()).map(oprf::read_scalar);
            let entries = payloads.iter().map(|payload| match payload {
                [] => Some(None),
                _ => Labelled::from_payload(payload).ok().map(Some),
            });
            let request = Self {
                blinds: Zeroizing::new(blinds.collect::<Option<_>>()?),
                entries: entries.collect::<Option<_>>()?,
            };
            (request.entries.len() <= request.bound()).then_some(request)
        };
        parse().ok_or(Error::Saved("its sections are not those of a request"))
    }
}
