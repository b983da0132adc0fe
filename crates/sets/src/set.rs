//! A set that has been read, with all that its reading has to tell.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use crate::error::Cause;
use crate::report::{Longest, Report};
use crate::{Error, PackedSet, ReadOptions, read, saved};

/// Distinct items, each in its one spelling, sorted by bytes.
pub struct Set {
    /// What notes and errors call it.
    name: String,
    path: Option<PathBuf>,
    options: ReadOptions,
    items: PackedSet,
    /// The same items, once [`items`](Self::items) has been called.
    unpacked: OnceLock<Vec<Vec<u8>>>,
    report: Report,
}

impl Set {
    /// Reads the file at `path`. `-` is standard input.
    pub fn load(path: &Path, options: &ReadOptions) -> Result<Self, Error> {
        let set = if is_stdin(path) {
            Self::read("standard input", io::stdin().lock(), options)?
        } else {
            let name = path.display().to_string();
            let file = File::open(path).map_err(|cause| Error::reading(&name, cause.into()))?;
            Self::read(&name, file, options)?
        };
        Ok(Self { path: Some(path.to_owned()), ..set })
    }

    /// Reads a file's contents from anywhere. `name` stands for them in notes and errors.
    pub fn read(name: &str, input: impl Read, options: &ReadOptions) -> Result<Self, Error> {
        let (items, report) =
            read::read(input, options).map_err(|cause| Error::reading(name, cause))?;
        Ok(Self::new(name, options, items, report))
    }

    fn new(name: &str, options: &ReadOptions, items: PackedSet, report: Report) -> Self {
        let (name, options) = (name.to_owned(), options.clone());
        Self { name, path: None, options, items, unpacked: OnceLock::new(), report }
    }

    /// [`load`](Self::load) for a server's set whose file takes the union too. What senders added may
    /// make the file look like another form, but it is still a stored union.
    pub fn load_in_place(path: &Path, options: &ReadOptions) -> Result<Self, Error> {
        check_replaceable(path, options).and_then(|()| Self::load(path, options)).or_else(|error| {
            let stored = File::open(path).ok().and_then(|file| saved::as_written(file).ok()?);
            let (mut stored, mut items) = (stored.ok_or(error)?, PackedSet::default());
            options.items.respell(&mut stored);
            items.merge(stored);
            let (name, report) = (path.display().to_string(), Report::of_stored_union());
            Ok(Self { path: Some(path.to_owned()), ..Self::new(&name, options, items, report) })
        })
    }

    /// The items, as the set holds them.
    pub fn packed(&self) -> &PackedSet {
        &self.items
    }

    /// The same, to keep.
    pub fn into_packed(self) -> PackedSet {
        self.items
    }

    /// The items, each as a vector. The first call copies them, which [`packed`](Self::packed) spares
    /// a large set.
    pub fn items(&self) -> &[Vec<u8>] {
        self.unpacked.get_or_init(|| self.items.to_vecs())
    }

    /// The same, to keep.
    pub fn into_items(self) -> Vec<Vec<u8>> {
        self.unpacked.into_inner().unwrap_or_else(|| self.items.into_vecs())
    }

    /// The values of [`ReadOptions::labels`], from the first row or JSON record that has this item. There
    /// are none for an item that has no such row.
    pub fn labels(&self, item: &[u8]) -> &[String] {
        self.report.labels.of(item)
    }

    /// What the header calls each of those columns, or else its number, as in `column 3`.
    pub fn label_names(&self) -> &[String] {
        &self.report.labels.names
    }

    /// What notes and errors call it.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Its file, if it was loaded from one.
    pub fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    /// How it was read.
    pub fn options(&self) -> &ReadOptions {
        &self.options
    }

    /// The first of its longest items.
    pub fn longest(&self) -> Longest {
        self.report.longest
    }

    /// Whether its file is a plain list, so that no item or column is lost if a union replaces it.
    pub fn is_plain_list(&self) -> bool {
        self.report.is_plain()
    }

    /// Fails if an item may hold a note, a label or a list's syntax, which sending it would reveal.
    pub fn approve(&self) -> Result<(), Error> {
        let doubts: Vec<_> = self.report.stops().map(ToString::to_string).collect();
        if doubts.is_empty() {
            return Ok(());
        }
        Err(Error(Cause::InDoubt { name: self.name.clone(), doubts }))
    }

    /// Lines for the user: the count of items and of what was skipped, then warnings and a hint.
    pub fn notes(&self) -> Vec<String> {
        self.report.describe(&self.name, self.items.len(), |_| true)
    }

    /// The same without the warnings that [`approve`](Self::approve) turns into its error.
    pub fn notes_beside_approval(&self) -> Vec<String> {
        self.report.describe(&self.name, self.items.len(), |doubt| !doubt.stops_sender())
    }

    /// The lines of `upsu check`: the form, the counts, and the first and the longest items.
    pub fn overview(&self) -> Vec<String> {
        self.report.overview(self.items.len(), self.options.items)
    }
}

/// Whether `path` stands for standard input.
pub fn is_stdin(path: &Path) -> bool {
    path == Path::new("-") || path == Path::new("/dev/stdin")
}

/// Refuses to let a union replace the input `path` unless that is a plain list too. Any other form
/// holds more than its items, and so may a list under [`ReadOptions::skip_invalid`]. A file that cannot be
/// read is left for [`Set::load`] to refuse.
pub fn check_replaceable(path: &Path, options: &ReadOptions) -> Result<(), Error> {
    match File::open(path).ok().and_then(|file| read::open(file, options).ok()) {
        Some((_, report)) if !report.is_plain() => {
            Err(Error(Cause::ReplacesOtherForm { path: path.to_owned(), form: report.form() }))
        }
        Some(_) if options.skip_invalid => {
            Err(Error(Cause::ReplacesSkipped { path: path.to_owned() }))
        }
        _ => Ok(()),
    }
}

/// Adds `new` items, in any order, to a sorted `set`, which stays sorted and without repeats.
pub fn merge(set: &mut Vec<Vec<u8>>, new: impl IntoIterator<Item = Vec<u8>>) {
    set.extend(new);
    // The stable sort finds the sorted run, so the cost is that of a merge.
    set.sort();
    set.dedup();
}
