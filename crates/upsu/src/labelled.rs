//! An item with its labels, and the payload that carries both.
//!
//! ```text
//! the item's length (4 bytes) | the item | 0xff | a label | 0xff | a label ...
//! ```

use crate::{Config, Error};

/// It stands before each label, and is in no UTF-8 text.
const SEPARATOR: u8 = 0xff;

/// An item and its *labels*: text that the receiver gets just if the item is new.
///
/// As an [entry](crate::Sender::encode_entries) it is matched by the item alone. Its payload has the item
/// too, as the receiver gets only payloads.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct Labelled {
    /// The item.
    pub item: Vec<u8>,
    /// Its labels, of which there may be none.
    pub labels: Vec<String>,
}

impl Labelled {
    /// From its two fields.
    pub fn new(item: impl Into<Vec<u8>>, labels: Vec<String>) -> Self {
        Self { item: item.into(), labels }
    }

    /// The bytes of the labels, with one between each two: `spam` and `May` have 8.
    pub fn label_bytes(&self) -> usize {
        self.labels.iter().map(|label| label.len() + 1).sum::<usize>().saturating_sub(1)
    }

    /// The payload of its entry.
    pub fn to_payload(&self) -> Vec<u8> {
        let mut payload = [&(self.item.len() as u32).to_le_bytes(), &self.item[..]].concat();
        for label in &self.labels {
            payload.push(SEPARATOR);
            payload.extend(label.as_bytes());
        }
        payload
    }

    /// The inverse of [`to_payload`](Self::to_payload).
    pub fn from_payload(payload: &[u8]) -> Result<Self, Error> {
        let split = || {
            let (len, rest) = payload.split_first_chunk()?;
            let (item, labels) = rest.split_at_checked(u32::from_le_bytes(*len) as usize)?;
            let mut pieces = labels.split(|&byte| byte == SEPARATOR);
            pieces.next().filter(|before_first| before_first.is_empty())?;
            let labels = pieces.map(|label| String::from_utf8(label.to_vec()).ok());
            Some(Self::new(item, labels.collect::<Option<_>>()?))
        };
        split().ok_or(Error::Message("a payload is not an item with its labels"))
    }
}

impl Config {
    /// The same with payloads that hold an item and so many [bytes of labels](Labelled::label_bytes). Set
    /// [`max_item_bytes`](Self::max_item_bytes) first.
    #[must_use]
    pub fn with_labels(self, max_label_bytes: usize) -> Self {
        let max_payload_bytes = self.bytes_before_labels().saturating_add(max_label_bytes);
        Self { max_payload_bytes: Some(max_payload_bytes), ..self }
    }

    /// The bound on an item's labels, or `None` if a payload has no room for any.
    pub fn max_label_bytes(&self) -> Option<usize> {
        self.max_payload_bytes?.checked_sub(self.bytes_before_labels())
    }

    /// The longest payload without labels.
    pub(crate) fn bare_payload_bytes(&self) -> usize {
        self.max_item_bytes.saturating_add(size_of::<u32>())
    }

    /// The same with the first separator.
    fn bytes_before_labels(&self) -> usize {
        self.bare_payload_bytes().saturating_add(1)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_payload_gives_back_its_item_and_labels_within_the_bound() {
        for (item, labels, label_bytes) in
            [(&b"\xff\0"[..], &["", "é", ""][..], 4), (b"", &[""], 0), (b"a", &[], 0)]
        {
            let labelled = Labelled::new(item, labels.iter().map(|&label| label.into()).collect());
            let payload = labelled.to_payload();
            assert_eq!(Labelled::from_payload(&payload).unwrap(), labelled);
            assert_eq!(labelled.label_bytes(), label_bytes);

            let config = Config { max_item_bytes: item.len(), ..Config::for_sizes(1, 1) };
            let config = config.with_labels(label_bytes);
            assert_eq!(config.max_label_bytes(), Some(label_bytes));
            let unused_separator = usize::from(labels.is_empty());
            assert_eq!(config.max_payload_bytes, Some(payload.len() + unused_separator));
        }
        for damaged in [&b"\0"[..], b"\x02\0\0\0a", b"\0\0\0\0a", b"\0\0\0\0\xff\xc3"] {
            assert!(Labelled::from_payload(damaged).is_err());
        }
    }
}
