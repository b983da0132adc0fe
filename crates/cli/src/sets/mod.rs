//! Set files: reading them as people save them, and writing them so that they read back.
//!
//! A file passes through [`decode`], [`lines`] and, for a table, [`rows`]. [`layout`] and
//! [`header`] find the column, [`rule`] gives each item its one spelling, and [`collect`] sorts.
//! Whatever is skipped is counted, and whatever is guessed is reported.

mod collect;
mod decode;
mod escape;
mod header;
mod layout;
mod lines;
pub(crate) mod options;
mod read;
pub(crate) mod report;
mod rows;
mod rule;
#[cfg(test)]
mod tests;

use std::fs::File;
use std::io::{self, ErrorKind, Write};
use std::path::Path;

use anyhow::Context;

pub(crate) use options::ReadOptions;
pub(crate) use read::read;
pub(crate) use rule::ItemRule;

/// The longest item, and so the largest value that `--max-item-bytes` may take.
pub(crate) const MAX_ITEM_BYTES: usize = 1 << 20;
/// The longest line or row, as UTF-8. It holds the longest item with every byte escaped.
pub(crate) const MAX_LINE_BYTES: usize = 8 << 20;
/// The most distinct items in a set.
pub(crate) const MAX_SET_ITEMS: u64 = 1 << 27;
/// The most bytes in the distinct items of a set.
pub(crate) const MAX_SET_BYTES: u64 = 8 << 30;

/// Whether `path` stands for standard input, which can hold only one of a command's sets.
pub(crate) fn is_stdin(path: &Path) -> bool {
    path == Path::new("-") || path == Path::new("/dev/stdin")
}

/// Reads the set in `path`, sorted by bytes and without repeats, and tells standard error what was
/// skipped or in doubt. The sender passes its `--max-item-bytes`.
pub(crate) fn load(
    path: &Path,
    options: &ReadOptions,
    max_item_bytes: Option<usize>,
) -> anyhow::Result<(Vec<Vec<u8>>, report::Longest)> {
    let (name, outcome) = if is_stdin(path) {
        ("standard input".to_owned(), read(io::stdin().lock(), options, max_item_bytes))
    } else {
        let file = File::open(path).map_err(Into::into);
        (path.display().to_string(), file.and_then(|file| read(file, options, max_item_bytes)))
    };
    let (items, report) = outcome.with_context(|| format!("cannot read {name}"))?;
    for line in report.describe(&name, items.len()) {
        let _ = writeln!(io::stderr(), "{line}");
    }
    Ok((items, report.longest))
}

/// Reads back exactly the set that [`write()`] left in `path`; it is empty if there is no file.
///
/// This takes no options: those of the command describe its input, not its output.
pub(crate) fn load_saved(path: &Path) -> anyhow::Result<Vec<Vec<u8>>> {
    let outcome = match File::open(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => return Ok(Vec::new()),
        Err(error) => Err(error.into()),
        Ok(file) => read(file, &ReadOptions::default(), None),
    };
    let (items, _) = outcome.with_context(|| format!("cannot read {}", path.display()))?;
    Ok(items)
}

/// Adds `new` items, in any order, to a sorted `set`, which stays sorted and without repeats.
pub(crate) fn merge(set: &mut Vec<Vec<u8>>, new: impl IntoIterator<Item = Vec<u8>>) {
    set.extend(new);
    // The stable sort finds the sorted run, so the cost is that of a merge.
    set.sort();
    set.dedup();
}

/// Writes `items` in their order, one a line, with those that need it [escaped](escape).
pub(crate) fn write(out: &mut dyn Write, items: &[impl AsRef<[u8]>]) -> io::Result<()> {
    for item in items {
        let item = item.as_ref();
        if item.len() > MAX_ITEM_BYTES {
            return Err(io::Error::other(report::Problem::LongItem));
        }
        out.write_all(escape::escape(item).as_ref().map_or(item, String::as_bytes))?;
        out.write_all(b"\n")?;
    }
    Ok(())
}
