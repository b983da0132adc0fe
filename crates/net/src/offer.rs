//! What a sender has to send, and whether that fits a receiver's bounds.

use anyhow::ensure;
use upsu::guard::Request;
use upsu::{Config, Labelled, SecretRng};
use upsu_sets::{ItemRule, Set};

use crate::request::{MAX_LABELS, MAX_NAME_BYTES, TokenRequest};
use crate::terms::Refusal;

/// No sender's default bound is lower, as a bound tells the receiver a range for the size of the set.
const LEAST_DEFAULT_BOUND: usize = 256;
/// So many bytes of an item stand for it in an error.
const QUOTED_BYTES: usize = 40;

/// A sender's items with their labels.
pub(crate) struct Offer<'a> {
    pub(crate) rule: ItemRule,
    entries: Vec<Labelled>,
    label_names: Vec<String>,
    /// The bound that the sender has asked for.
    bound: Option<usize>,
    /// Where the entries have just been read from.
    set: Option<&'a Set>,
}

impl<'a> Offer<'a> {
    /// The items of a set, unless it [may be misread](Set::approve).
    pub(crate) fn of(set: &'a Set, bound: Option<usize>) -> anyhow::Result<Self> {
        set.approve()?;
        let name = |header: &String| header.replace(char::is_control, " ");
        let (len, label_names) =
            (set.packed().len(), Vec::from_iter(set.label_names().iter().map(name)));
        if let Some(bound) = bound {
            ensure!(len <= bound, "the set has {len} items, but --sender-bound is {bound}");
        }
        ensure!(
            TokenRequest::holds_names(&label_names),
            "--label takes up to {MAX_LABELS} columns, whose names have up to {MAX_NAME_BYTES} bytes together"
        );
        let entry = |item: &[u8]| Labelled::new(item, set.labels(item).to_vec());
        let entries = set.packed().iter().map(|item| entry(item.as_ref())).collect();
        Ok(Self { rule: set.options().items, entries, label_names, bound, set: Some(set) })
    }

    /// The offer of a request that has been sent.
    pub(crate) fn of_request(request: &Request, sent: TokenRequest) -> Self {
        let TokenRequest { rule, bound, label_names, .. } = sent;
        Self {
            rule,
            entries: request.entries().to_vec(),
            label_names,
            bound: Some(bound),
            set: None,
        }
    }

    pub(crate) fn entries(&self) -> &[Labelled] {
        &self.entries
    }

    /// The items without their labels.
    pub(crate) fn items(&self) -> Vec<&[u8]> {
        self.entries.iter().map(|entry| &entry.item[..]).collect()
    }

    /// Fails unless the bounds of `config` hold it.
    pub(crate) fn check_fits(&self, peer: &str, config: &Config) -> Result<(), Refusal> {
        let (peer, len, bound) = (peer.to_owned(), self.entries.len(), config.sender_bound);
        if len > bound {
            return Err(Refusal::TooManyItems { peer, len, bound });
        }
        if let Some(own) = self.bound.filter(|&own| own > bound) {
            return Err(Refusal::LowerBound { peer, own, bound });
        }
        // An item is its own payload, or a part of that.
        let bound = config.max_item_bytes.min(config.max_payload_bytes.unwrap_or(usize::MAX));
        if let Some(entry) = self.entries.iter().find(|entry| entry.item.len() > bound) {
            let (place, bytes) = match self.set.map(|set| (set.name(), set.longest())) {
                Some((file, longest)) => (format!("{file}: line {}", longest.line), longest.bytes),
                None => (quoted(entry), entry.item.len()),
            };
            return Err(Refusal::LongItem { peer, place, bytes, bound });
        }
        if self.label_names.is_empty() {
            return Ok(());
        }
        let Some(bound) = config.max_label_bytes().filter(|_| config.guarded) else {
            return Err(Refusal::NoLabels { peer });
        };
        let too_long = self.entries.iter().find(|entry| entry.label_bytes() > bound);
        too_long.map_or(Ok(()), |entry| {
            Err(Refusal::LongLabels {
                peer,
                item: quoted(entry),
                bytes: entry.label_bytes(),
                bound,
            })
        })
    }

    /// Blinds the items. Unless the sender has asked for a bound, that is the size rounded up to a power of
    /// two, from [`LEAST_DEFAULT_BOUND`] to `most`.
    pub(crate) fn request(&self, most: usize) -> anyhow::Result<(Request, TokenRequest)> {
        let usual = self.entries.len().next_power_of_two().max(LEAST_DEFAULT_BOUND).min(most);
        let (bound, rng) = (self.bound.unwrap_or(usual), &mut SecretRng::from_os()?);
        let (request, blinded) = Request::new(self.entries.clone(), bound, rng)?;
        let (rule, label_names) = (self.rule, self.label_names.clone());
        Ok((request, TokenRequest { rule, bound, label_names, blinded }))
    }
}

/// The start of the item, in quotes.
fn quoted(Labelled { item, .. }: &Labelled) -> String {
    let start = String::from_utf8_lossy(&item[..item.len().min(QUOTED_BYTES)]);
    format!("{start:?}{}", if item.len() > QUOTED_BYTES { "..." } else { "" })
}
