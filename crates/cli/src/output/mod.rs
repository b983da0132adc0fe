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

use anyhow::Context;

use crate::Usage;
pub(crate) use crate::terminal::tell;
use draft::Draft;
pub(crate) use lock::Access;
use lock::Lock;

/// So much of a name goes into a name that is made from it, which must fit the usual 255 bytes too.
const MAX_STEM_BYTES: usize = 200;

/// A place for a result, checked before the work that produces the result begins. A file stays
/// locked from then on, for as long as this or a clone lives.
#[derive(Clone, Debug)]
pub(crate) struct Output {
    place: Place,
    lock: Option<Arc<Lock>>,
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
    pub(crate) const STDOUT: Self = Self { place: Place::Stdout, lock: None };

    /// Checks that `path` can be written, and leaves it as it is. No path, or `-`, is standard
    /// output.
    pub(crate) fn prepare(path: Option<&Path>, access: Access) -> anyhow::Result<Self> {
        let Some(path) = path.filter(|path| *path != Path::new("-")) else {
            return Ok(Self::STDOUT);
        };
        let prepare = || -> io::Result<Self> {
            let place = Place::of(path)?;
            place.check()?;
            let lock = place.file().map(|file| Lock::take(file, access)).transpose()?;
            Ok(Self { place, lock: lock.map(Arc::new) })
        };
        prepare().with_context(|| format!("cannot write {}", path.display()))
    }

    /// Prepares the output of the option `name`, which must not replace any of the `others`.
    pub(crate) fn for_option(
        name: &str,
        path: Option<&Path>,
        others: &[(&str, &Path)],
    ) -> anyhow::Result<Self> {
        Self::with_access(name, path, others, Access::Replace)
    }

    /// The same for a file that may be read first.
    pub(crate) fn with_access(
        name: &str,
        path: Option<&Path>,
        others: &[(&str, &Path)],
        access: Access,
    ) -> anyhow::Result<Self> {
        let is_replaced = |other: &Path| path.is_some_and(|path| is_same_file(path, other));
        if let Some((other, _)) = others.iter().find(|(_, other)| is_replaced(other)) {
            return Err(Usage(format!("{name} would replace the file of {other}")).into());
        }
        Self::prepare(path, access).with_context(|| name.to_owned())
    }

    /// Whether writing here replaces the file at `path`.
    pub(crate) fn replaces(&self, path: &Path) -> bool {
        self.file().is_some_and(|file| is_same_file(file, path))
    }

    /// Whether it is standard output, by any name.
    pub(crate) fn is_stdout(&self) -> bool {
        self.place == Place::Stdout
    }

    /// The file, if what is written is stored and can be read back.
    pub(crate) fn file(&self) -> Option<&Path> {
        self.place.file()
    }

    /// Gives up the lock, for a process that is about to end without dropping its values.
    pub(crate) fn unlock(&self) {
        self.lock.iter().for_each(|lock| lock.release());
    }

    /// Copies the file to a new one beside it, with the same rights, and returns that one's path:
    /// `NAME.old`, or else `NAME.old-2` and so on.
    pub(crate) fn keep_copy(&self) -> anyhow::Result<PathBuf> {
        let file = self.file().context("only a file can be copied")?;
        let kept = unused_name(folder_of(file), |number| match number {
            1 => format!("{}.old", stem_of(file)),
            _ => format!("{}.old-{number}", stem_of(file)),
        });
        let copy = || {
            let draft = draft_like(file, &kept)?;
            io::copy(&mut File::open(file)?, &mut draft.file())?;
            draft.commit()
        };
        copy().with_context(|| format!("cannot copy {} to {}", file.display(), kept.display()))?;
        Ok(kept)
    }

    /// The folder of the [`file`](Self::file).
    pub(crate) fn folder(&self) -> Option<&Path> {
        self.file().map(folder_of)
    }

    /// Writes what `fill` produces.
    ///
    /// A file holds either its old contents or all of the new ones at every moment, a crash
    /// included, and the new ones are on disk when this returns. It keeps its permissions, its
    /// ACL and, where allowed, its owner; links to it stay symbolic links. A pipe whose reader has
    /// left, as `head` does, is no error.
    pub(crate) fn write(
        &self,
        fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> anyhow::Result<()> {
        let (written, name) = match &self.place {
            Place::Stdout => (pour(io::stdout().lock(), fill), Path::new("standard output")),
            Place::Stream(path) => (append(path).and_then(|to| pour(to, fill)), path.as_path()),
            Place::File(path) => (replace(path, fill), path.as_path()),
        };
        match written {
            Err(error) if error.kind() == ErrorKind::BrokenPipe && self.file().is_none() => Ok(()),
            written => written.with_context(|| format!("cannot write {}", name.display())),
        }
    }

    /// Writes `value` as indented JSON.
    pub(crate) fn write_json(&self, value: &impl serde::Serialize) -> anyhow::Result<()> {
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

    fn check(&self) -> io::Result<()> {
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
                draft::sweep(folder_of(path));
                draft_like(path, path)?.rehearse()
            }
        }
    }
}

/// Whether both paths lead to one regular file, present or not.
pub(crate) fn is_same_file(a: &Path, b: &Path) -> bool {
    let file = |path: &Path| {
        let place = Place::of(path).ok().filter(|_| path != Path::new("-"))?;
        place.file().map(Path::to_owned)
    };
    file(a).is_some_and(|a| Some(a) == file(b))
}

/// The start of `name`, which leaves room for a suffix.
pub(crate) fn stem(name: &str) -> &str {
    &name[..name.floor_char_boundary(MAX_STEM_BYTES)]
}

fn stem_of(path: &Path) -> String {
    stem(&path.file_name().unwrap_or_default().to_string_lossy()).to_owned()
}

/// The first of `name(1)`, `name(2)` and so on that nothing in `folder` has.
pub(crate) fn unused_name(folder: &Path, name: impl Fn(u64) -> String) -> PathBuf {
    let mut paths = (1..).map(|number| folder.join(name(number)));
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
pub(crate) fn replace_privately(path: &Path, contents: &[u8]) -> io::Result<()> {
    let draft = Draft::beside(path, draft::PRIVATE)?;
    draft.file().write_all(contents)?;
    draft.commit()
}

#[cfg(all(test, unix))]
mod tests {
    use std::os::fd::AsRawFd;
    use std::os::unix::fs::{PermissionsExt, symlink};

    use tempfile::NamedTempFile;

    use super::*;

    fn save(path: &Path, text: &str) -> anyhow::Result<()> {
        Output::prepare(Some(path), Access::Replace)?.write(|out| out.write_all(text.as_bytes()))
    }

    #[test]
    fn the_check_and_a_failed_write_change_nothing() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("union");
        Output::prepare(Some(&path), Access::Replace).unwrap();
        assert_eq!(folder.path().read_dir().unwrap().count(), 0);

        fs::write(&path, "old").unwrap();
        let failed = Output::prepare(Some(&path), Access::Replace).unwrap().write(|out| {
            out.write_all(&[b'x'; 1 << 17])?;
            assert_eq!(fs::read(&path).unwrap(), b"old");
            Err(ErrorKind::StorageFull.into())
        });
        assert!(failed.unwrap_err().to_string().contains("union"));
        assert_eq!(fs::read(&path).unwrap(), b"old");
        assert_eq!(folder.path().read_dir().unwrap().count(), 1);
    }

    #[test]
    fn links_and_permissions_survive() {
        let folder = tempfile::tempdir().unwrap();
        let [file, link, plain] = ["file", "link", "plain"].map(|name| folder.path().join(name));
        let mode = |path: &Path| path.metadata().unwrap().permissions().mode() & 0o777;
        symlink("file", &link).unwrap();
        save(&link, "first").unwrap();
        fs::write(&plain, "").unwrap();
        assert_eq!(mode(&file), mode(&plain));

        fs::set_permissions(&file, fs::Permissions::from_mode(0o660)).unwrap();
        save(&link, "second").unwrap();
        assert!(link.is_symlink());
        assert_eq!(fs::read(&file).unwrap(), b"second");
        assert_eq!(mode(&file), 0o660);
    }

    #[test]
    fn impossible_paths_are_refused_up_front() {
        let folder = tempfile::tempdir().unwrap();
        symlink("loop", folder.path().join("loop")).unwrap();
        for name in ["", "absent/", "absent/.", "absent/file", "loop", &"n".repeat(300)] {
            let error =
                Output::prepare(Some(&folder.path().join(name)), Access::Replace).unwrap_err();
            assert!(error.to_string().contains(name), "{error:#}");
        }
    }

    #[test]
    fn devices_and_descriptors_are_not_replaced() {
        let prepare =
            |path: &str| Output::prepare(Some(Path::new(path)), Access::Replace).unwrap().place;
        assert_eq!(prepare("-"), Place::Stdout);
        assert_eq!(prepare("/dev/stdout"), Place::Stdout);
        assert_eq!(prepare("/dev/null"), Place::Stream("/dev/null".into()));

        let mut log = NamedTempFile::new().unwrap();
        log.write_all(b"before ").unwrap();
        save(Path::new(&format!("/dev/fd/{}", log.as_raw_fd())), "after").unwrap();
        assert_eq!(fs::read(log.path()).unwrap(), b"before after");
    }

    #[test]
    fn a_reader_that_leaves_is_no_error() {
        let (reader, writer) = io::pipe().unwrap();
        let path = PathBuf::from(format!("/dev/fd/{}", writer.as_raw_fd()));
        let written = Output::prepare(Some(&path), Access::Replace).unwrap().write(|out| {
            drop(reader);
            Err(out.write_all(&[0; 1 << 20]).unwrap_err())
        });
        written.unwrap();
    }
}
