//! The option that names the labels, and the CSV that shows items with theirs.

use std::borrow::Borrow;
use std::io::{self, Write};

use upsu::Labelled;
use upsu_sets::{Column, Set};

use crate::cell::Cell;
use crate::reading::HEADING;

/// The default of `--max-label-bytes`.
pub(crate) const DEFAULT_MAX_BYTES: usize = 256;

/// The option that names the labels.
#[derive(clap::Args)]
#[command(about = None, long_about = None)]
pub(crate) struct LabelColumns {
    /// A column of the sender's table, or a path in its JSON records, whose value goes along with each new item;
    /// repeat it for several
    #[arg(help_heading = HEADING)]
    #[arg(long = "label", value_name = "NAME|NUMBER", requires = "table")]
    pub(crate) columns: Vec<Column>,
}

/// All items of a set with their labels, in order.
pub(crate) fn all_of(set: &Set) -> Vec<Labelled> {
    set.items().iter().map(|item| Labelled::new(&item[..], set.labels(item).to_vec())).collect()
}

/// Writes a header and a row for each item. An item is spelt as in a set file, and a [`Cell`] keeps any
/// text from acting as a formula.
pub(crate) fn write_csv(
    out: &mut dyn Write,
    label_names: &[String],
    rows: impl IntoIterator<Item = impl Borrow<Labelled>>,
) -> io::Result<()> {
    let mut csv = csv::Writer::from_writer(out);
    let mut write_row = |first: String, labels: &[String]| {
        let labels = (0..label_names.len()).map(|i| labels.get(i).cloned().unwrap_or_default());
        csv.write_record([first].into_iter().chain(labels).map(|text| String::from(Cell(text))))
    };
    write_row("item".into(), label_names)?;
    for row in rows {
        let Labelled { item, labels, .. } = row.borrow();
        let mut line = Vec::new();
        upsu_sets::write(&mut line, &[item])?;
        write_row(String::from_utf8_lossy(&line).trim_end_matches('\n').into(), labels)?;
    }
    csv.flush()
}
