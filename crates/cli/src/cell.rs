//! Text in a CSV file, which no spreadsheet may take for a formula.

use std::fmt;

use serde::{Deserialize, Serialize};

/// A spreadsheet evaluates a cell that starts with one of these. Some take the full-width forms too.
const FORMULA_STARTS: [char; 11] = ['=', '+', '-', '@', '\t', '\r', '\n', '＝', '＋', '－', '＠'];

/// Text that is written after an apostrophe if it looks like a formula, and read back without: `=1+1`
/// is stored as `'=1+1`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(from = "String", into = "String")]
pub(crate) struct Cell(pub(crate) String);

/// Apostrophes in front do not count, so that `'=1` gets one more and reads back as it was.
fn looks_like_formula(text: &str) -> bool {
    text.trim_start_matches(['\'', ' ']).starts_with(FORMULA_STARTS)
}

impl From<Cell> for String {
    fn from(Cell(text): Cell) -> Self {
        if looks_like_formula(&text) { format!("'{text}") } else { text }
    }
}

impl From<String> for Cell {
    fn from(stored: String) -> Self {
        let unquoted = stored.strip_prefix('\'').filter(|rest| looks_like_formula(rest));
        Self(unquoted.unwrap_or(&stored).to_owned())
    }
}

impl fmt::Display for Cell {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_cell_starts_a_formula_and_each_reads_back() {
        for text in ["=1+1", "+1", "-1", "@A1", "\t=1", " =1", "'=1", "''=1", "'tis", "a=1", ""] {
            let stored = String::from(Cell(text.into()));
            assert!(!stored.trim_start_matches(' ').starts_with(FORMULA_STARTS), "{stored}");
            assert_eq!(Cell::from(stored), Cell(text.into()));
        }
    }
}
