//! Items with labels: the option, the payload that carries both, and the CSV that shows them.
//!
//! An item is matched by itself. Its payload has the item too, as the receiver gets only payloads:
//!
//! ```text
//! the item's length (4 bytes) | the item | 0xff | a label | 0xff | a label ...
//! ```

use std::io::{self, Write};

use anyhow::Context;
use upsu::Config;
use upsu_sets::{Column, Set};

use crate::cell::Cell;
use crate::reading::HEADING;

/// The default of `--max-label-bytes`.
pub(crate) const DEFAULT_MAX_BYTES: usize = 256;
/// It stands before each label, and is in no UTF-8 text.
const SEPARATOR: u8 = 0xff;
/// The item's length, and the first separator. The others count among the labels' bytes.
const FRAME_BYTES: usize = size_of::<u32>() + 1;

/// The option that names the labels.
#[derive(clap::Args)]
#[command(about = None, long_about = None)]
pub(crate) struct LabelColumns {
    /// A column of the sender's table whose cell goes along with each new item; repeat it for several
    #[arg(help_heading = HEADING)]
    #[arg(long = "label", value_name = "NAME|NUMBER", requires = "table")]
    pub(crate) columns: Vec<Column>,
}

/// The bound on a payload, from those on an item and on its labels.
pub(crate) fn max_payload_bytes(max_item_bytes: usize, max_label_bytes: usize) -> usize {
    FRAME_BYTES + max_item_bytes + max_label_bytes
}

/// The bound on an item's labels, if the configuration has room for any.
pub(crate) fn max_label_bytes(config: &Config) -> Option<usize> {
    config.max_payload_bytes?.checked_sub(FRAME_BYTES + config.max_item_bytes)
}

/// An item and its labels.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Labelled {
    pub(crate) item: Vec<u8>,
    labels: Vec<String>,
}

impl Labelled {
    /// All items of a set, in order.
    pub(crate) fn all_of(set: &Set) -> Vec<Self> {
        let labelled =
            |item: &Vec<u8>| Self { item: item.clone(), labels: set.labels(item).to_vec() };
        set.items().iter().map(labelled).collect()
    }

    /// An item without labels.
    pub(crate) fn bare(item: Vec<u8>) -> Self {
        Self { item, labels: Vec::new() }
    }

    /// The key and the payload of its entry.
    pub(crate) fn into_entry(self) -> (Vec<u8>, Vec<u8>) {
        let mut payload = [&(self.item.len() as u32).to_le_bytes(), &self.item[..]].concat();
        for label in self.labels {
            payload.push(SEPARATOR);
            payload.extend(label.as_bytes());
        }
        (self.item, payload)
    }

    /// What a payload holds.
    pub(crate) fn from_payload(payload: &[u8]) -> anyhow::Result<Self> {
        let split = || {
            let (len, rest) = payload.split_first_chunk()?;
            let (item, labels) = rest.split_at_checked(u32::from_le_bytes(*len) as usize)?;
            let mut pieces = labels.split(|&byte| byte == SEPARATOR);
            pieces.next().filter(|before_first| before_first.is_empty())?;
            let labels = pieces.map(|label| String::from_utf8(label.to_vec()).ok());
            Some(Self { item: item.to_vec(), labels: labels.collect::<Option<_>>()? })
        };
        split().context("a payload is not an item with its labels")
    }
}

/// Writes a header and a row for each item. An item is spelt as in a set file, and a [`Cell`] keeps any
/// text from acting as a formula.
pub(crate) fn write_csv(
    out: &mut dyn Write,
    label_names: &[String],
    rows: &[Labelled],
) -> io::Result<()> {
    let mut csv = csv::Writer::from_writer(out);
    let mut write_row = |first: String, labels: &[String]| {
        let labels = (0..label_names.len()).map(|i| labels.get(i).cloned().unwrap_or_default());
        csv.write_record([first].into_iter().chain(labels).map(|text| String::from(Cell(text))))
    };
    write_row("item".into(), label_names)?;
    for Labelled { item, labels } in rows {
        let mut line = Vec::new();
        upsu_sets::write(&mut line, &[item])?;
        write_row(String::from_utf8_lossy(&line).trim_end_matches('\n').into(), labels)?;
    }
    csv.flush()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_payload_gives_back_its_item_and_labels_within_the_bound() {
        for (item, labels, label_bytes) in
            [(&b"\xff\0"[..], &["", "é", ""][..], 4), (b"", &[""], 0), (b"a", &[], 0)]
        {
            let labelled = || Labelled {
                item: item.into(),
                labels: labels.iter().map(|&label| label.into()).collect(),
            };
            let (key, payload) = labelled().into_entry();
            assert_eq!((&key[..], Labelled::from_payload(&payload).unwrap()), (item, labelled()));
            assert_eq!(
                payload.len() + usize::from(labels.is_empty()),
                max_payload_bytes(item.len(), label_bytes)
            );
        }
        for damaged in [&b"\0"[..], b"\x02\0\0\0a", b"\0\0\0\0a", b"\0\0\0\0\xff\xc3"] {
            assert!(Labelled::from_payload(damaged).is_err());
        }
    }
}
