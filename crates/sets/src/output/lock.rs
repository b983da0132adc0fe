//! Who may write a file: one process that reads and changes it, or any number that only replace it.
//!
//! Replacing a file would shed a lock on it, so the lock is on an empty file beside it. The
//! operating system releases it however its process ends, and a file that is left means nothing.

use std::fs::{self, File, TryLockError};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::thread;
use std::time::Duration;

use super::stem_of;

/// A process that leaves takes the lock for itself for a moment, so a busy one is tried again.
const TRIES: u32 = 10;
const PAUSE: Duration = Duration::from_millis(10);

/// What a process does with a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Access {
    /// It replaces the file, whatever that holds. Others may do the same meanwhile.
    Replace,
    /// What it writes depends on what the file holds, so no other may write it meanwhile.
    Update,
}

/// The right to write a file, until it is dropped.
#[derive(Debug)]
pub(super) struct Lock {
    path: PathBuf,
    file: File,
    pub(super) access: Access,
}

impl Lock {
    /// Takes the lock of `guarded`, which is named without symbolic links. It does not wait for
    /// another holder to finish.
    pub(super) fn take(
        guarded: &Path,
        access: Access,
        warnings: &mut Vec<String>,
    ) -> io::Result<Self> {
        let (path, mut tries) = (path_for(guarded), 0);
        loop {
            let created = File::options().read(true).append(true).create(true).open(&path);
            // Another user may have left it.
            let file = created.or_else(|error| File::open(&path).map_err(|_| error))?;
            let locked = match access {
                Access::Replace => file.try_lock_shared(),
                Access::Update => file.try_lock(),
            };
            match locked {
                Ok(()) => {}
                Err(TryLockError::WouldBlock) if tries < TRIES => {
                    tries += 1;
                    thread::sleep(PAUSE);
                    continue;
                }
                Err(TryLockError::WouldBlock) => return Err(in_use()),
                Err(TryLockError::Error(_)) if access == Access::Replace => {}
                Err(TryLockError::Error(error)) => warnings.push(format!(
                    "{} cannot be locked, so let no other upsu use it: {error}",
                    guarded.display()
                )),
            }
            // Its last holder may have removed it since it was opened.
            if is_at(&file, &path)? {
                return Ok(Self { path, file, access });
            }
        }
    }

    /// Gives the lock up, and removes its file unless another process has a share in it.
    pub(super) fn release(&self) {
        let _ = self.file.unlock();
        let is_shared = matches!(self.file.try_lock(), Err(TryLockError::WouldBlock));
        if cfg!(unix) && !is_shared && is_at(&self.file, &self.path).unwrap_or(false) {
            let _ = fs::remove_file(&self.path);
        }
        let _ = self.file.unlock();
    }
}

impl Drop for Lock {
    fn drop(&mut self) {
        self.release();
    }
}

fn in_use() -> io::Error {
    let cause = "it is locked: another upsu is using it, and each needs its own";
    io::Error::new(ErrorKind::ResourceBusy, cause)
}

fn path_for(guarded: &Path) -> PathBuf {
    guarded.with_file_name(format!(".{}.upsu-lock", stem_of(guarded)))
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

    fn is_busy(path: &Path, access: Access) -> bool {
        Lock::take(path, access, &mut Vec::new())
            .is_err_and(|error| error.kind() == ErrorKind::ResourceBusy)
    }

    #[test]
    fn a_file_that_is_being_updated_has_one_holder_and_its_lock_leaves_nothing() {
        let folder = tempfile::tempdir().unwrap();
        let [path, other] = ["é".repeat(127), "other".into()].map(|name| folder.path().join(name));
        fs::write(path_for(&path), "").unwrap();

        let locks =
            [&path, &other].map(|path| Lock::take(path, Access::Update, &mut Vec::new()).unwrap());
        assert!(is_busy(&path, Access::Update) && is_busy(&path, Access::Replace));
        drop(locks);
        assert_eq!(folder.path().read_dir().unwrap().count(), 0);
    }

    #[test]
    fn nobody_updates_a_file_until_the_last_who_replaces_it_has_left() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("union");
        let [first, second] =
            [(); 2].map(|()| Lock::take(&path, Access::Replace, &mut Vec::new()).unwrap());
        drop(first);
        assert!(is_busy(&path, Access::Update));
        drop(second);
        assert_eq!(folder.path().read_dir().unwrap().count(), 0);
    }
}
