//! The file that is filled beside an output, and then takes its place.
//!
//! A draft holds a private set, so none may outlive its process. On Linux it has no name until it
//! is complete. While it has one it is locked, and [`sweep`] removes those whose lock has gone with
//! their process.

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::Path;

use tempfile::TempPath;

use super::folder_of;

const PREFIX: &str = ".upsu-draft-";
/// An older upsu named its drafts so, and did not lock them.
const UNLOCKED_PREFIX: &str = ".upsu-";
/// The letters and digits that follow either prefix.
const RANDOM_CHARACTERS: usize = 6;

/// Readable by its owner alone.
pub(super) const PRIVATE: u32 = 0o600;
/// Whatever the umask allows.
pub(super) const USUAL: u32 = 0o666;

/// A new file, which is removed on drop.
pub(super) struct Draft<'a> {
    target: &'a Path,
    name: Option<TempPath>,
    file: File,
}

impl<'a> Draft<'a> {
    /// An empty file of this `mode` in the folder of `target`.
    pub(super) fn beside(target: &'a Path, mode: u32) -> io::Result<Self> {
        let folder = folder_of(target);
        if let Some(file) = nameless::create(folder, mode) {
            // Where nothing can be locked, nothing is swept.
            let _ = file.lock();
            return Ok(Self { target, name: None, file });
        }
        Self::named(target, mode).map_err(|error| {
            let cause = format!("no file can be created in {}: {error}", folder.display());
            io::Error::new(error.kind(), cause)
        })
    }

    fn named(target: &'a Path, mode: u32) -> io::Result<Self> {
        let (file, name) = under_new_name(target, |name| {
            let mut options = File::options();
            #[cfg(unix)]
            std::os::unix::fs::OpenOptionsExt::mode(&mut options, mode);
            #[cfg(not(unix))]
            let _ = mode;
            let file = options.write(true).create_new(true).open(name)?;
            let _ = file.lock();
            // If a sweep came before the lock, this error asks for another name.
            if name.exists() { Ok(file) } else { Err(ErrorKind::AlreadyExists.into()) }
        })?;
        Ok(Self { target, name: Some(name), file })
    }

    pub(super) fn file(&self) -> &File {
        &self.file
    }

    /// Does all that [`commit`](Self::commit) does before it touches the target.
    pub(super) fn rehearse(mut self) -> io::Result<()> {
        self.take_name().map(drop)
    }

    /// Replaces the target atomically and durably.
    pub(super) fn commit(mut self) -> io::Result<()> {
        self.file.sync_all()?;
        self.take_name()?.persist(self.target)?;
        sync_folder_of(self.target)
    }

    fn take_name(&mut self) -> io::Result<TempPath> {
        match self.name.take() {
            Some(name) => Ok(name),
            None => Ok(under_new_name(self.target, |name| nameless::link(&self.file, name))?.1),
        }
    }
}

fn under_new_name<T>(
    target: &Path,
    create: impl FnMut(&Path) -> io::Result<T>,
) -> io::Result<(T, TempPath)> {
    let mut builder = tempfile::Builder::new();
    builder.prefix(PREFIX).rand_bytes(RANDOM_CHARACTERS);
    Ok(builder.make_in(folder_of(target), create)?.into_parts())
}

/// A name is durable once its folder is, on file systems that can promise it.
fn sync_folder_of(path: &Path) -> io::Result<()> {
    use ErrorKind::{InvalidInput, PermissionDenied, Unsupported};
    if cfg!(unix)
        && let Err(error) = File::open(folder_of(path)).and_then(|folder| folder.sync_all())
        && !matches!(error.kind(), InvalidInput | PermissionDenied | Unsupported)
    {
        return Err(error);
    }
    Ok(())
}

/// Removes the drafts that killed processes left in `folder`.
///
/// Those that were never locked are only named, in the warnings that it returns: one may be in use,
/// and a user's own file may have such a name.
pub(super) fn sweep(folder: &Path) -> Vec<String> {
    let mut warnings = Vec::new();
    for entry in folder.read_dir().into_iter().flatten().flatten() {
        let (name, path) = (entry.file_name(), entry.path());
        let random_after = |prefix| {
            let rest = name.to_str()?.strip_prefix(prefix)?;
            let is_random = rest.bytes().all(|byte| byte.is_ascii_alphanumeric());
            let is_file = entry.file_type().ok()?.is_file();
            (is_file && is_random && rest.len() == RANDOM_CHARACTERS).then_some(rest)
        };
        let is_word = |text: &str| text.bytes().all(|byte| byte.is_ascii_lowercase());
        if random_after(PREFIX).is_some() {
            if let Ok(file) = File::open(&path)
                && file.try_lock_shared().is_ok()
            {
                let _ = fs::remove_file(&path);
            }
        } else if random_after(UNLOCKED_PREFIX).is_some_and(|rest| !is_word(rest)) {
            warnings.push(format!(
                "{} may be a copy of a set that an older upsu left when it was killed; \
                 remove it",
                path.display()
            ));
        }
    }
    warnings
}

#[cfg(target_os = "linux")]
mod nameless {
    use std::os::fd::AsRawFd;
    use std::path::PathBuf;

    use rustix::fs::{AtFlags, CWD, Mode, OFlags};

    use super::{File, Path, io};

    fn handle(file: &File) -> PathBuf {
        format!("/proc/self/fd/{}", file.as_raw_fd()).into()
    }

    /// `None` if the file system has no such files, or if there is no `/proc` to name one by.
    pub(super) fn create(folder: &Path, mode: u32) -> Option<File> {
        let flags = OFlags::TMPFILE | OFlags::WRONLY | OFlags::CLOEXEC;
        let file = File::from(rustix::fs::open(folder, flags, Mode::from_raw_mode(mode)).ok()?);
        handle(&file).exists().then_some(file)
    }

    pub(super) fn link(file: &File, name: &Path) -> io::Result<()> {
        Ok(rustix::fs::linkat(CWD, handle(file), CWD, name, AtFlags::SYMLINK_FOLLOW)?)
    }
}

#[cfg(not(target_os = "linux"))]
mod nameless {
    use super::{ErrorKind, File, Path, io};

    pub(super) fn create(_: &Path, _: u32) -> Option<File> {
        None
    }

    pub(super) fn link(_: &File, _: &Path) -> io::Result<()> {
        Err(ErrorKind::Unsupported.into())
    }
}

#[cfg(all(test, unix))]
mod tests {
    use std::io::Write;

    use super::*;
    use crate::output::{Access, Output};

    fn names(folder: &Path) -> Vec<String> {
        let name = |entry: io::Result<fs::DirEntry>| entry.unwrap().file_name().into_string();
        let mut names: Vec<_> = folder.read_dir().unwrap().flat_map(name).collect();
        names.sort();
        names
    }

    #[cfg(target_os = "linux")]
    #[test]
    fn a_draft_that_is_being_filled_has_no_name_to_leave_behind() {
        let folder = tempfile::tempdir().unwrap();
        if nameless::create(folder.path(), PRIVATE).is_none() {
            return eprintln!("not checked: this file system has no files without a name");
        }
        let output = Output::prepare(&folder.path().join("union"), Access::Replace).unwrap();
        let written = output.write(|out| {
            out.write_all(&[b'x'; 1 << 17])?;
            assert_eq!(names(folder.path()), [".union.upsu-lock"]);
            Ok(())
        });
        written.unwrap();
        drop(output);
        assert_eq!(names(folder.path()), ["union"]);
    }

    #[test]
    fn the_next_start_removes_abandoned_drafts_and_nothing_else() {
        let folder = tempfile::tempdir().unwrap();
        let target = folder.path().join("union");
        let kept = [".upsu-Ab12Cd", ".upsu-draft-of-mine", ".upsu-secret"];
        for name in kept.iter().chain(&[".upsu-draft-Ab12Cd"]) {
            fs::write(folder.path().join(name), "private").unwrap();
        }
        let in_use = Draft::named(&target, PRIVATE).unwrap();
        in_use.file().write_all(b"new").unwrap();

        Output::prepare(&target, Access::Replace).unwrap();
        in_use.commit().unwrap();
        assert_eq!(names(folder.path()), [&kept[..], &["union"]].concat());
        assert_eq!(fs::read(&target).unwrap(), b"new");
    }
}
