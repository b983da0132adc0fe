//! Where results go: standard output, a device or pipe, or a file that is replaced atomically.

mod draft;
mod lock;
#[cfg(unix)]
mod obstacle;
#[cfg(unix)]
mod rights;

use std::fs::{self, File};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use draft::Draft;
pub use lock::Access;
use lock::Lock;

use crate::Error;
use crate::error::Cause;

/// So much of a name goes into a name that is made from it, which must fit the usual 255 bytes too.
const MAX_STEM_BYTES: usize = 200;

/// A place for a result, checked before the work that produces the result begins. A file stays
/// locked from then on, for as long as this or a clone lives.
#[derive(Clone, Debug)]
pub struct Output {
    place: Place,
    lock: Option<Arc<Lock>>,
    warnings: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
enum Place {
    Stdout,
    /// A device, pipe or inherited descriptor, which is written to and never replaced.
    Stream(PathBuf),
    /// A regular file, present or not, named without any symbolic link.
    File(PathBuf),
}

impl Output {
    /// Standard output.
    pub const STDOUT: Self = Self { place: Place::Stdout, lock: None, warnings: Vec::new() };

    /// Checks that `path` can be written, locks it, and leaves it as it is. `-` is standard output.
    ///
    /// Errors call it `option`, such as `--out`. It must be none of the files that are to be `kept`,
    /// each of which comes with its own option.
    pub fn open(
        option: &str,
        path: &Path,
        kept: &[(&str, &Path)],
        access: Access,
    ) -> Result<Self, Error> {
        if let Some(&(input, _)) = kept.iter().find(|(_, other)| is_same_file(path, other)) {
            return Err(Error(Cause::ReplacesInput { output: option.into(), input: input.into() }));
        }
        Self::prepare(path, access).map_err(|cause| {
            Error(Cause::Prepare { option: option.into(), path: path.to_owned(), cause })
        })
    }

    fn prepare(path: &Path, access: Access) -> io::Result<Self> {
        if path == Path::new("-") {
            return Ok(Self::STDOUT);
        }
        let (place, mut warnings) = (Place::of(path)?, Vec::new());
        place.check(&mut warnings)?;
        let lock = place.file().map(|file| Lock::take(file, access, &mut warnings)).transpose()?;
        Ok(Self { place, lock: lock.map(Arc::new), warnings })
    }

    /// What the user should know of its folder, such as that nothing there can be locked.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// How its file is locked, if it is a file.
    pub fn access(&self) -> Option<Access> {
        self.lock.as_ref().map(|lock| lock.access)
    }

    /// Whether writing here replaces the file at `path`.
    pub fn replaces(&self, path: &Path) -> bool {
        self.file().is_some_and(|file| is_same_file(file, path))
    }

    /// Whether it is standard output, by any name.
    pub fn is_stdout(&self) -> bool {
        self.place == Place::Stdout
    }

    /// The file, if what is written is stored and can be read back.
    pub fn file(&self) -> Option<&Path> {
        self.place.file()
    }

    /// Gives up the lock, for a process that is about to end without dropping its values.
    pub fn unlock(&self) {
        self.lock.iter().for_each(|lock| lock.release());
    }

    /// Copies the file to a new one beside it, with the same rights, and returns that one's path:
    /// `NAME.old`, or else `NAME.old-2` and so on. It is `None` if there is no file.
    pub fn keep_copy(&self) -> Result<Option<PathBuf>, Error> {
        let Some(file) = self.file().filter(|file| file.is_file()) else { return Ok(None) };
        let kept = unused_name(folder_of(file), &stem_of(file), |number| match number {
            1 => ".old".to_owned(),
            _ => format!(".old-{number}"),
        });
        let copy = || {
            let draft = draft_like(file, &kept)?;
            io::copy(&mut File::open(file)?, &mut draft.file())?;
            draft.commit()
        };
        match copy() {
            Ok(()) => Ok(Some(kept)),
            Err(cause) => Err(Error(Cause::Copy { from: file.to_owned(), to: kept, cause })),
        }
    }

    /// The folder of the [`file`](Self::file).
    pub fn folder(&self) -> Option<&Path> {
        self.file().map(folder_of)
    }

    /// Writes what `fill` produces.
    ///
    /// A file holds either its old contents or all of the new ones at every moment, a crash
    /// included, and the new ones are on disk when this returns. It keeps its permissions, its
    /// ACL and, where allowed, its owner; links to it stay symbolic links. A pipe whose reader has
    /// left, as `head` does, is no error.
    pub fn write(&self, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Error> {
        let (written, name) = match &self.place {
            Place::Stdout => (pour(io::stdout().lock(), fill), Path::new("standard output")),
            Place::Stream(path) => (append(path).and_then(|to| pour(to, fill)), path.as_path()),
            Place::File(path) => (replace(path, fill), path.as_path()),
        };
        match written {
            Err(error) if error.kind() == ErrorKind::BrokenPipe && self.file().is_none() => Ok(()),
            written => {
                written.map_err(|cause| Error(Cause::Write { path: name.to_owned(), cause }))
            }
        }
    }

    /// Writes `value` as indented JSON.
    pub fn write_json(&self, value: &impl serde::Serialize) -> Result<(), Error> {
        self.write(|out| {
            serde_json::to_writer_pretty(&mut *out, value)?;
            writeln!(out)
        })
    }
}

impl Place {
    fn file(&self) -> Option<&Path> {
        match self {
            Self::File(path) => Some(path),
            Self::Stdout | Self::Stream(_) => None,
        }
    }

    /// Follows links one at a time: `/dev/stdout` may lead to a regular file, which belongs to the
    /// shell's redirection and must not be replaced.
    fn of(path: &Path) -> io::Result<Self> {
        const MAX_LINKS: usize = 40;
        let mut path = path.to_owned();
        for _ in 0..MAX_LINKS {
            let text = path.to_string_lossy();
            let names_folder = text.ends_with(std::path::is_separator) || text.ends_with("/.");
            let (Some(name), false) = (path.file_name(), names_folder || path.is_dir()) else {
                return Err(io::Error::other("it names a directory, not a file"));
            };
            let folder = folder_of(&path).canonicalize()?;
            let full = folder.join(name);
            if folder.ends_with("fd")
                && (folder.starts_with("/proc") || folder.starts_with("/dev/fd"))
            {
                return Ok(if name == "1" { Self::Stdout } else { Self::Stream(full) });
            }
            match full.symlink_metadata() {
                Ok(found) if found.is_symlink() => path = folder.join(fs::read_link(&full)?),
                Ok(found) if !found.is_file() => return Ok(Self::Stream(full)),
                Err(error) if error.kind() != ErrorKind::NotFound => return Err(error),
                _ => return Ok(Self::File(full)),
            }
        }
        Err(io::Error::other("its symbolic links form a loop"))
    }

    fn check(&self, warnings: &mut Vec<String>) -> io::Result<()> {
        match self {
            Self::Stdout => Ok(()),
            // Opening a named pipe waits for its reader, and closing it ends the reader's input.
            #[cfg(unix)]
            Self::Stream(path)
                if std::os::unix::fs::FileTypeExt::is_fifo(&path.metadata()?.file_type()) =>
            {
                Ok(())
            }
            Self::Stream(path) => append(path).map(drop),
            Self::File(path) => {
                if path.exists() {
                    append(path)?;
                    #[cfg(unix)]
                    obstacle::check(path, &path.metadata()?)?;
                }
                warnings.extend(draft::sweep(folder_of(path)));
                draft_like(path, path)?.rehearse()
            }
        }
    }
}

/// Whether both paths lead to one regular file, present or not.
pub fn is_same_file(a: &Path, b: &Path) -> bool {
    let file = |path: &Path| {
        let place = Place::of(path).ok().filter(|_| path != Path::new("-"))?;
        place.file().map(Path::to_owned)
    };
    file(a).is_some_and(|a| Some(a) == file(b))
}

/// The start of `name`, which leaves room for a suffix.
fn stem(name: &str) -> &str {
    &name[..name.floor_char_boundary(MAX_STEM_BYTES)]
}

fn stem_of(path: &Path) -> String {
    stem(&path.file_name().unwrap_or_default().to_string_lossy()).to_owned()
}

/// The first name that nothing in `folder` has, of `start` followed by `ending(1)`, `ending(2)` and so
/// on. A long `start` is cut short.
pub fn unused_name(folder: &Path, start: &str, ending: impl Fn(u64) -> String) -> PathBuf {
    let mut paths = (1..).map(|number| folder.join(stem(start).to_owned() + &ending(number)));
    paths.find(|path| path.symlink_metadata().is_err()).expect("no folder has so many files")
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn append(path: &Path) -> io::Result<File> {
    File::options().append(true).open(path)
}

fn pour(to: impl Write, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let mut buffered = BufWriter::with_capacity(1 << 16, to);
    fill(&mut buffered)?;
    buffered.flush()
}

/// An empty draft for `target`, with the rights of the file at `path` if there is one.
fn draft_like<'a>(path: &Path, target: &'a Path) -> io::Result<Draft<'a>> {
    let Ok(old) = path.metadata() else { return Draft::beside(target, draft::USUAL) };
    let draft = Draft::beside(target, draft::PRIVATE)?;
    #[cfg(unix)]
    rights::copy(path, &old, draft.file())?;
    #[cfg(not(unix))]
    draft.file().set_permissions(old.permissions())?;
    Ok(draft)
}

fn replace(path: &Path, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let draft = draft_like(path, path)?;
    pour(draft.file(), fill)?;
    draft.commit()
}

/// Replaces the file of an [`Output`] in the same way, by one that only its owner can read.
pub fn replace_privately(path: &Path, contents: &[u8]) -> io::Result<()> {
    let draft = Draft::beside(path, draft::PRIVATE)?;
    draft.file().write_all(contents)?;
    draft.commit()
}

#[cfg(all(test, unix))]
mod tests;
