//! The *labels* of a table's items: further cells of their rows, which go along with a new item.

use std::collections::HashMap;

use super::problem::Problem;
use super::report::Longest;

/// The labels that a file has given so far.
#[derive(Debug, Default)]
pub(crate) struct Labels {
    /// One for each column of labels: its header, or `column 3` if it has none.
    pub(crate) names: Vec<String>,
    /// The first row whose labels together are longest.
    pub(crate) longest: Longest,
    of_item: HashMap<Vec<u8>, Vec<String>>,
}

impl Labels {
    /// Those of an item, one for each name. There are none if its line had no cells.
    pub(crate) fn of(&self, item: &[u8]) -> &[String] {
        self.of_item.get(item).map_or(&[], Vec::as_slice)
    }

    /// Keeps these labels unless an earlier row had the item. Returns whether the item now has them.
    pub(crate) fn add(
        &mut self,
        line: u64,
        item: &[u8],
        labels: &[String],
        max_bytes: Option<usize>,
    ) -> Result<bool, Problem> {
        if let Some(earlier) = self.of_item.get(item) {
            return Ok(earlier == labels);
        }
        let bytes = len(labels);
        if let Some(bound) = max_bytes.filter(|&bound| bytes > bound) {
            return Err(Problem::LabelsOverBound { length: bytes, bound });
        }
        if bytes > self.longest.bytes {
            self.longest = Longest { bytes, line };
        }
        self.of_item.insert(item.to_vec(), labels.to_vec());
        Ok(true)
    }
}

/// Their bytes, with one between each two: `spam` and `May` have 8.
fn len(labels: &[String]) -> usize {
    labels.iter().map(String::len).sum::<usize>() + labels.len().saturating_sub(1)
}
