//! What a sender has to send, and whether that fits a receiver's bounds.

use anyhow::ensure;
use upsu::guard::Request;
use upsu::{Config, Labelled, SecretRng};
use upsu_sets::wording::counted;
use upsu_sets::{ItemRule, ReadOptions, Set};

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
    /// Whether an item that is too long for the receiver is left out, and so stops nothing.
    skips_long: bool,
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
        let (rule, skips_long) = (set.options().items, set.options().skip_invalid);
        Ok(Self { rule, entries, label_names, bound, skips_long, set: Some(set) })
    }

    /// The offer of a request that has been sent, whose set was read with these options.
    pub(crate) fn of_request(request: &Request, sent: TokenRequest, reading: &ReadOptions) -> Self {
        let TokenRequest { rule, bound, label_names, .. } = sent;
        let (entries, skips_long) = (request.entries().cloned().collect(), reading.skip_invalid);
        Self { rule, entries, label_names, bound: Some(bound), skips_long, set: None }
    }

    pub(crate) fn entries(&self) -> &[Labelled] {
        &self.entries
    }

    /// Whether an entry goes to a receiver with the bounds of `config`.
    pub(crate) fn is_sent(&self, entry: &Labelled, config: &Config) -> bool {
        !self.skips_long || entry.item.len() <= max_item_bytes(config)
    }

    fn sent<'s>(&'s self, config: &'s Config) -> impl Iterator<Item = &'s Labelled> {
        self.entries.iter().filter(|entry| self.is_sent(entry, config))
    }

    /// The items that go to that receiver, without their labels.
    pub(crate) fn items<'s>(&'s self, config: &'s Config) -> Vec<&'s [u8]> {
        self.sent(config).map(|entry| &entry.item[..]).collect()
    }

    /// What to tell the user, if any do not.
    pub(crate) fn describe_skipped(&self, peer: &str, config: &Config) -> Option<String> {
        let skipped = self.entries.len() - self.sent(config).count();
        let (items, bound) = (counted(skipped as u64, "item"), max_item_bytes(config));
        (skipped > 0)
            .then(|| format!("left out {items} over the {peer}'s --max-item-bytes of {bound}"))
    }

    /// Fails unless the bounds of `config` hold all that is sent.
    pub(crate) fn check_fits(&self, peer: &str, config: &Config) -> Result<(), Refusal> {
        let (peer, len, bound) = (peer.to_owned(), self.sent(config).count(), config.sender_bound);
        if len > bound {
            return Err(Refusal::TooManyItems { peer, len, bound });
        }
        if let Some(own) = self.bound.filter(|&own| own > bound) {
            return Err(Refusal::LowerBound { peer, own, bound });
        }
        let bound = max_item_bytes(config);
        if let Some(entry) = self.sent(config).find(|entry| entry.item.len() > bound) {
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
        let too_long = self.sent(config).find(|entry| entry.label_bytes() > bound);
        too_long.map_or(Ok(()), |entry| {
            Err(Refusal::LongLabels {
                peer,
                item: quoted(entry),
                bytes: entry.label_bytes(),
                bound,
            })
        })
    }

    /// Blinds the items, for a receiver with these `largest` bounds if they are known. Unless the sender has asked
    /// for a bound, that is the size rounded up to a power of two, from [`LEAST_DEFAULT_BOUND`] to the receiver's.
    pub(crate) fn request(
        &self,
        largest: Option<&Config>,
    ) -> anyhow::Result<(Request, TokenRequest)> {
        let entries =
            largest.map_or(self.entries.clone(), |config| self.sent(config).cloned().collect());
        let most = largest.map_or(Config::MAX_SENDER_BOUND, |config| config.sender_bound);
        let usual = entries.len().next_power_of_two().max(LEAST_DEFAULT_BOUND).min(most);
        let (bound, rng) = (self.bound.unwrap_or(usual), &mut SecretRng::from_os()?);
        let (request, blinded) = Request::new(entries, bound, rng)?;
        let (rule, label_names) = (self.rule, self.label_names.clone());
        Ok((request, TokenRequest { rule, bound, label_names, blinded }))
    }
}

/// The bound on an item, which is its own payload or a part of that.
fn max_item_bytes(config: &Config) -> usize {
    config.max_item_bytes.min(config.max_payload_bytes.unwrap_or(usize::MAX))
}

/// The start of the item, in quotes.
fn quoted(Labelled { item, .. }: &Labelled) -> String {
    let start = String::from_utf8_lossy(&item[..item.len().min(QUOTED_BYTES)]);
    format!("{start:?}{}", if item.len() > QUOTED_BYTES { "..." } else { "" })
}
