//! Set files: reading them as people publish them, and writing them so that they read back.
//!
//! [`input`] turns a file into lines, and its [`form`] finds the items in them. The [`sink`] has the
//! [`rule`] give each its one spelling, and [`collect`] sorts. Whatever is skipped is counted in the
//! [`report`], and whatever is guessed raises a [`doubt`].

mod collect;
mod doubt;
mod error;
mod escape;
mod form;
mod hints;
mod input;
mod limits;
pub(crate) mod options;
mod read;
pub(crate) mod report;
mod rule;
mod saved;
mod sink;
#[cfg(test)]
mod tests;
mod text;
mod web;

use std::fs::File;
use std::io::{self, ErrorKind, Write};
use std::path::Path;

use anyhow::{Context, ensure};

pub(crate) use hints::covered;
pub(crate) use limits::MAX_ITEM_BYTES;
pub(crate) use options::ReadOptions;
pub(crate) use read::read;
use report::{Longest, Report};
pub(crate) use rule::ItemRule;
pub(crate) use saved::take_up;
pub(crate) use text::excerpt;

/// Whether `path` stands for standard input, which can hold only one of a command's sets.
pub(crate) fn is_stdin(path: &Path) -> bool {
    path == Path::new("-") || path == Path::new("/dev/stdin")
}

/// Whether `error` is about an item over the sender's bound.
pub(crate) fn is_over_bound(error: &anyhow::Error) -> bool {
    use error::{Problem, ReadError};
    matches!(error.downcast_ref(), Some(ReadError::Line { problem: Problem::OverBound { .. }, .. }))
}

/// A set file that has been read.
pub(crate) struct Loaded {
    name: String,
    /// Sorted by bytes, and without repeats.
    pub(crate) items: Vec<Vec<u8>>,
    pub(crate) report: Report,
}

impl Loaded {
    /// Reads the set in `path`, and says nothing yet.
    pub(crate) fn new(
        path: &Path,
        options: &ReadOptions,
        max_item_bytes: Option<usize>,
    ) -> anyhow::Result<Self> {
        let (name, outcome) = if is_stdin(path) {
            ("standard input".to_owned(), read(io::stdin().lock(), options, max_item_bytes))
        } else {
            let file = File::open(path).map_err(Into::into);
            (path.display().to_string(), file.and_then(|file| read(file, options, max_item_bytes)))
        };
        let (items, report) = outcome.with_context(|| format!("cannot read {name}"))?;
        Ok(Self { name, items, report })
    }

    /// Tells standard error what was skipped or in doubt.
    fn tell(&self) {
        for line in self.report.describe(&self.name, self.items.len()) {
            let _ = writeln!(io::stderr(), "{line}");
        }
    }

    /// Like [`tell`](Self::tell), but a doubt about what would leave this machine is an error.
    pub(crate) fn approve(&mut self) -> anyhow::Result<()> {
        let stops: Vec<_> = self.report.take_stops().iter().map(ToString::to_string).collect();
        self.tell();
        let name = &self.name;
        ensure!(
            stops.is_empty(),
            "{name} may be misread, so nothing is sent: {}",
            stops.join("\n  ")
        );
        Ok(())
    }
}

/// Reads the set in `path`, sorted by bytes and without repeats, and tells standard error what was
/// skipped or in doubt. The sender passes its `--max-item-bytes`.
pub(crate) fn load(
    path: &Path,
    options: &ReadOptions,
    max_item_bytes: Option<usize>,
) -> anyhow::Result<(Vec<Vec<u8>>, Longest)> {
    let loaded = Loaded::new(path, options, max_item_bytes)?;
    loaded.tell();
    Ok((loaded.items, loaded.report.longest))
}

/// [`load`] for a set that is about to leave this machine, which a file in doubt must not.
pub(crate) fn load_to_send(
    path: &Path,
    options: &ReadOptions,
) -> anyhow::Result<(Vec<Vec<u8>>, Longest)> {
    let mut loaded = Loaded::new(path, options, None)?;
    loaded.approve()?;
    Ok((loaded.items, loaded.report.longest))
}

/// Reads back exactly the set that [`write()`] left in `path`; it is empty if there is no file.
///
/// This takes no options: those of the command describe its input, not its output.
pub(crate) fn load_saved(path: &Path) -> anyhow::Result<Vec<Vec<u8>>> {
    let outcome = match File::open(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => return Ok(Vec::new()),
        Err(error) => Err(error.into()),
        Ok(file) => take_up(file),
    };
    outcome.with_context(|| format!("cannot read {}", path.display()))
}

/// [`load`] for a server's `--set` that is its `--out` too. What senders added may make the file
/// look like another form, but it is still a stored union.
pub(crate) fn load_in_place(path: &Path, options: &ReadOptions) -> anyhow::Result<Vec<Vec<u8>>> {
    let loaded = check_replaceable(path, options).and_then(|()| load(path, options, None));
    loaded.map(|(items, _)| items).or_else(|error| {
        let stored = File::open(path).ok().and_then(|file| saved::as_written(file).ok()?);
        let (mut stored, mut set) = (stored.ok_or(error)?, Vec::new());
        let name = path.display();
        let _ =
            writeln!(io::stderr(), "warning: {name}: read as a stored union, each line as it is");
        options.items.respell(&mut stored);
        merge(&mut set, stored);
        Ok(set)
    })
}

/// Refuses to let a union replace the input `path` unless that is a plain list too. Any other form
/// holds more than its items. A file that cannot be read is left for [`load`] to refuse.
pub(crate) fn check_replaceable(path: &Path, options: &ReadOptions) -> anyhow::Result<()> {
    if let Some((_, report)) = File::open(path).ok().and_then(|file| read::open(file, options).ok())
    {
        ensure!(
            report.is_plain(),
            "--out would replace {}, whose format is {}, with a plain list; name another file, or \
             give --format lines if each line is an item",
            path.display(),
            report.form()
        );
    }
    Ok(())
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
            return Err(io::Error::other(error::Problem::LongItem));
        }
        out.write_all(escape::escape(item).as_ref().map_or(item, String::as_bytes))?;
        out.write_all(b"\n")?;
    }
    Ok(())
}
