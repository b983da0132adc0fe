//! One process at a time for a file that is read, changed and written back.
//!
//! Replacing a file would shed a lock on it, so the lock is on an empty file beside it. The
//! operating system releases it however its process ends, and a file that is left means nothing.

use std::fs::{self, File, TryLockError};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use super::tell;

/// So much of a file's name goes into its lock's, which must be a valid name too.
const MAX_NAME_BYTES: usize = 200;

/// The sole right to a file, until it is dropped.
pub(crate) struct Lock {
    path: PathBuf,
    _file: File,
}

impl Lock {
    /// Takes the lock of `guarded`, which is named without symbolic links. It does not wait.
    pub(crate) fn take(guarded: &Path) -> io::Result<Self> {
        let path = path_for(guarded);
        loop {
            let created = File::options().append(true).create(true).open(&path);
            // Another user may have left it.
            let file = created.or_else(|error| File::open(&path).map_err(|_| error))?;
            match file.try_lock() {
                Ok(()) => {}
                Err(TryLockError::WouldBlock) => return Err(in_use()),
                Err(TryLockError::Error(error)) => tell(format_args!(
                    "warning: {} cannot be locked, so let no other upsu use it: {error}",
                    guarded.display()
                )),
            }
            // Its last holder may have removed it since it was opened.
            if is_at(&file, &path)? {
                return Ok(Self { path, _file: file });
            }
        }
    }
}

impl Drop for Lock {
    fn drop(&mut self) {
        if cfg!(unix) {
            let _ = fs::remove_file(&self.path);
        }
    }
}

/// Fails if some process holds the lock of `guarded`.
pub(super) fn check_free(guarded: &Path) -> io::Result<()> {
    match File::open(path_for(guarded)).map(|file| file.try_lock_shared()) {
        Ok(Err(TryLockError::WouldBlock)) => Err(in_use()),
        _ => Ok(()),
    }
}

fn in_use() -> io::Error {
    let cause = "it is locked: another upsu is using it, and each needs its own";
    io::Error::new(ErrorKind::ResourceBusy, cause)
}

fn path_for(guarded: &Path) -> PathBuf {
    let name = guarded.file_name().unwrap_or_default().to_string_lossy();
    let name = &name[..name.floor_char_boundary(MAX_NAME_BYTES)];
    guarded.with_file_name(format!(".{name}.upsu-lock"))
}

#[cfg(unix)]
fn is_at(file: &File, path: &Path) -> io::Result<bool> {
    use std::os::unix::fs::MetadataExt;
    let open = file.metadata()?;
    match path.metadata() {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(false),
        named => named.map(|named| (named.dev(), named.ino()) == (open.dev(), open.ino())),
    }
}

/// Here the file is never removed.
#[cfg(not(unix))]
fn is_at(_: &File, _: &Path) -> io::Result<bool> {
    Ok(true)
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    #[test]
    fn a_lock_has_one_holder_and_leaves_nothing() {
        let folder = tempfile::tempdir().unwrap();
        let [path, other] = ["é".repeat(127), "other".into()].map(|name| folder.path().join(name));
        fs::write(path_for(&path), "").unwrap();
        check_free(&path).unwrap();

        let locks = [&path, &other].map(|path| Lock::take(path).unwrap());
        assert_eq!(Lock::take(&path).err().unwrap().kind(), ErrorKind::ResourceBusy);
        assert!(check_free(&path).is_err());
        drop(locks);
        assert_eq!(folder.path().read_dir().unwrap().count(), 0);
    }
}
