//! Files that can be written, and yet cannot be replaced.

use std::fs::Metadata;
use std::io;
use std::os::unix::fs::MetadataExt;
use std::path::Path;

use super::folder_of;

/// Fails, with the cause, if no file can be renamed over the `old` one at `path`.
pub(super) fn check(path: &Path, old: &Metadata) -> io::Result<()> {
    let folder = folder_of(path).metadata()?;
    let user = rustix::process::geteuid().as_raw();
    if is_protected(user, old.uid(), folder.uid(), folder.mode()) {
        return Err(io::Error::other(
            "it is another user's file in a sticky folder, so it cannot be replaced; choose \
             another name or folder",
        ));
    }
    #[cfg(target_os = "linux")]
    check_attributes(path)?;
    Ok(())
}

/// In a sticky folder only root and the owners of the file and of the folder may replace a file.
fn is_protected(user: u32, file_owner: u32, folder_owner: u32, folder_mode: u32) -> bool {
    const STICKY: u32 = 0o1000;
    const ROOT: u32 = 0;
    folder_mode & STICKY != 0 && ![ROOT, file_owner, folder_owner].contains(&user)
}

#[cfg(target_os = "linux")]
fn check_attributes(path: &Path) -> io::Result<()> {
    use rustix::fs::{AtFlags, CWD, StatxAttributes, StatxFlags, statx};

    let status = statx(CWD, path, AtFlags::empty(), StatxFlags::empty()).ok();
    let has = |attribute| {
        let known = status.filter(|status| status.stx_attributes_mask.contains(attribute));
        known.map(|status| status.stx_attributes.contains(attribute))
    };
    // Kernels before 5.8 do not report the attribute.
    let listed = || is_listed(path, &std::fs::read("/proc/self/mounts").unwrap_or_default());
    if has(StatxAttributes::MOUNT_ROOT).unwrap_or_else(listed) {
        return Err(io::Error::other(
            "it is a mount point, so it cannot be replaced atomically; mount its folder instead",
        ));
    }
    if has(StatxAttributes::APPEND) == Some(true) {
        return Err(io::Error::other("it is append-only, so it cannot be replaced"));
    }
    Ok(())
}

/// Whether `path` is the second field of a line of `mounts`.
#[cfg(target_os = "linux")]
fn is_listed(path: &Path, mounts: &[u8]) -> bool {
    let escaped = path.to_string_lossy().replace('\\', r"\134").replace(' ', r"\040");
    String::from_utf8_lossy(mounts).lines().any(|line| line.split(' ').nth(1) == Some(&escaped))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sticky_folder_protects_the_files_of_others() {
        assert!(is_protected(1000, 1001, 0, 0o1777));
        assert!(!is_protected(1000, 1001, 0, 0o777));
        assert!(!is_protected(1000, 1000, 0, 0o1777));
        assert!(!is_protected(1000, 1001, 1000, 0o1777));
        assert!(!is_protected(0, 1001, 1002, 0o1777));
    }

    #[cfg(target_os = "linux")]
    #[test]
    fn a_mount_point_is_named() {
        let mounted = Path::new("/proc");
        let error = check(mounted, &mounted.metadata().unwrap()).unwrap_err();
        assert!(error.to_string().contains("mount its folder"), "{error}");

        let mounts = b"/dev/vda / ext4 rw 0 0\n/dev/vda /srv/the\\040union ext4 rw 0 0\n";
        assert!(is_listed(Path::new("/srv/the union"), mounts));
        assert!(!is_listed(Path::new("/srv/the"), mounts));
    }
}
