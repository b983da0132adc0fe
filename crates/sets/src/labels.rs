//! The *labels* of items: further cells of their rows or members of their records, which go along with a
//! new item.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use super::problem::Problem;
use super::report::Longest;

/// The labels that a file has given so far.
#[derive(Debug, Default)]
pub(crate) struct Labels {
    /// One for each column of labels: its header, or `column 3` if it has none.
    pub(crate) names: Vec<String>,
    /// The first row whose labels together are longest.
    pub(crate) longest: Longest,
    of_item: HashMap<Vec<u8>, Shared>,
    distinct: HashSet<Shared>,
}

/// The labels of one row or record. A record may have any number of items, so equal labels are held once,
/// and compared by their place in memory.
pub(crate) type Shared = Arc<[String]>;

impl Labels {
    /// The one copy of these labels.
    pub(crate) fn share(&mut self, labels: Vec<String>) -> Shared {
        self.distinct.get(&labels[..]).cloned().unwrap_or_else(|| {
            let shared = Shared::from(labels);
            self.distinct.insert(shared.clone());
            shared
        })
    }

    /// Those of an item, one for each name. There are none if its line had no cells.
    pub(crate) fn of(&self, item: &[u8]) -> &[String] {
        self.of_item.get(item).map_or(&[], Arc::as_ref)
    }

    /// Keeps these labels unless an earlier row had the item. Returns whether the item now has them.
    pub(crate) fn add(
        &mut self,
        line: u64,
        item: &[u8],
        labels: &Shared,
        max_bytes: Option<usize>,
    ) -> Result<bool, Problem> {
        if let Some(earlier) = self.of_item.get(item) {
            return Ok(Arc::ptr_eq(earlier, labels));
        }
        let bytes = len(labels);
        if let Some(bound) = max_bytes.filter(|&bound| bytes > bound) {
            return Err(Problem::LabelsOverBound { length: bytes, bound });
        }
        if bytes > self.longest.bytes {
            self.longest = Longest { bytes, line };
        }
        self.of_item.insert(item.to_vec(), labels.clone());
        Ok(true)
    }
}

/// Their bytes, with one between each two: `spam` and `May` have 8.
fn len(labels: &[String]) -> usize {
    labels.iter().map(String::len).sum::<usize>() + labels.len().saturating_sub(1)
}
