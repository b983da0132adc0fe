//! Who may use a file after it is replaced: nobody who could not before.

use std::fs::{File, Metadata, Permissions};
use std::io;
use std::os::unix::fs::{MetadataExt, PermissionsExt, fchown};
use std::path::Path;

/// Gives `draft` the group, ACL, extended attributes, mode and owner of the `old` file at `path`.
///
/// Only root may give a file away, and others may choose only among their own groups. A group that
/// takes the place of the old one gets no more than everybody had.
pub(super) fn copy(path: &Path, old: &Metadata, draft: &File) -> io::Result<()> {
    let _ = fchown(draft, None, Some(old.gid()));
    let same_group = draft.metadata()?.gid() == old.gid();
    // Under an ACL the mode's group bits are the ACL's mask, and not the group's rights.
    let has_acl = attributes::copy(path, draft, same_group)?;
    let mode = if same_group || has_acl { old.mode() } else { for_another_group(old.mode()) };
    draft.set_permissions(Permissions::from_mode(mode))?;
    let _ = fchown(draft, Some(old.uid()), None);
    Ok(())
}

fn for_another_group(mode: u32) -> u32 {
    let (group, everybody) = (0o070, mode & 0o007);
    mode & (!group | everybody << 3)
}

#[cfg(target_os = "linux")]
mod attributes {
    use rustix::fs::{XattrFlags, fremovexattr, fsetxattr, getxattr, listxattr};
    use rustix::io::Errno;

    use super::{File, Path, io};

    pub(super) const ACL: &str = "system.posix_acl_access";
    /// Linux's limit on a value, and on a list of names.
    const MAX_BYTES: usize = 1 << 16;
    /// An ACL is a version and then entries: a 16-bit tag, 16 bits of rights, and a 32-bit id.
    const ACL_HEADER_BYTES: usize = 4;
    const ACL_ENTRY_BYTES: usize = 8;
    pub(super) const OWNING_GROUP: u8 = 0x04;
    pub(super) const EVERYBODY: u8 = 0x20;

    pub(super) fn read(path: &Path, name: &str) -> io::Result<Option<Vec<u8>>> {
        let mut value = vec![0; MAX_BYTES];
        match getxattr(path, name, &mut value[..]) {
            Err(Errno::NODATA | Errno::NOTSUP) => Ok(None),
            length => Ok(Some(value[..length?].to_vec())),
        }
    }

    /// Copies the ACL, and tells whether there is one. Other attributes are copied where allowed,
    /// except those that vouch for the old contents.
    pub(super) fn copy(path: &Path, draft: &File, same_group: bool) -> io::Result<bool> {
        let mut names = vec![0; MAX_BYTES];
        let length = listxattr(path, &mut names[..]).unwrap_or(0);
        for name in names[..length].split(|&byte| byte == 0).flat_map(str::from_utf8) {
            let is_kept =
                name.starts_with("user.") || matches!(name, "security.selinux" | "system.nfs4_acl");
            if is_kept && let Ok(Some(value)) = read(path, name) {
                let _ = fsetxattr(draft, name, &value, XattrFlags::empty());
            }
        }

        let Some(mut acl) = read(path, ACL)? else {
            // The draft may have inherited one from its folder.
            let _ = fremovexattr(draft, ACL);
            return Ok(false);
        };
        if !same_group {
            for_another_group(&mut acl);
        }
        fsetxattr(draft, ACL, &acl, XattrFlags::empty())
            .map_err(|error| io::Error::other(format!("its ACL cannot be kept: {error}")))?;
        Ok(true)
    }

    pub(super) fn for_another_group(acl: &mut [u8]) {
        let entries = acl.get_mut(ACL_HEADER_BYTES..).unwrap_or_default();
        let entries = entries.as_chunks_mut::<ACL_ENTRY_BYTES>().0;
        let everybody = entries.iter().find(|[tag, ..]| *tag == EVERYBODY);
        let most = everybody.map_or(0, |[_, _, rights, ..]| *rights);
        for [tag, _, rights, ..] in entries {
            if *tag == OWNING_GROUP {
                *rights &= most;
            }
        }
    }
}

#[cfg(not(target_os = "linux"))]
mod attributes {
    use super::{File, Path, io};

    pub(super) fn copy(_: &Path, _: &File, _same_group: bool) -> io::Result<bool> {
        Ok(false)
    }
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use std::fs;

    use rustix::fs::{XattrFlags, setxattr};

    use super::attributes::{ACL, EVERYBODY, OWNING_GROUP, read};
    use super::*;
    use crate::output::{Access, Output};

    /// The owner and one named user may read and write; the group has the given rights.
    fn acl(group: u8, everybody: u8) -> Vec<u8> {
        let (owner, named_user, mask) = (0x01, 0x02, 0x10);
        let entries =
            [(owner, 6), (named_user, 6), (OWNING_GROUP, group), (mask, 6), (EVERYBODY, everybody)];
        let entry = |(tag, rights)| {
            let id = if tag == named_user { rustix::process::getuid().as_raw() } else { u32::MAX };
            [[tag, 0, rights, 0], id.to_le_bytes()].concat()
        };
        [vec![2, 0, 0, 0], entries.map(entry).concat()].concat()
    }

    #[test]
    fn a_file_keeps_its_acl_and_gains_none_from_its_folder() {
        let folder = tempfile::tempdir().unwrap();
        let [listed, plain] = ["listed", "plain"].map(|name| folder.path().join(name));
        [&listed, &plain].iter().for_each(|path| fs::write(path, "old").unwrap());
        let set =
            |path: &Path, name, value: &[u8]| setxattr(path, name, value, XattrFlags::empty());
        if set(&listed, ACL, &acl(0, 0)).and(set(&listed, "user.note", b"kept")).is_err() {
            return eprintln!("not checked: this file system has no ACLs or no attributes");
        }
        set(folder.path(), "system.posix_acl_default", &acl(6, 4)).unwrap();

        for path in [&listed, &plain] {
            let mode = path.metadata().unwrap().mode();
            Output::prepare(path, Access::Replace)
                .unwrap()
                .write(|out| out.write_all(b"new"))
                .unwrap();
            assert_eq!(path.metadata().unwrap().mode(), mode);
        }
        assert_eq!(read(&listed, ACL).unwrap(), Some(acl(0, 0)));
        assert_eq!(read(&listed, "user.note").unwrap().unwrap(), b"kept");
        assert_eq!(read(&plain, ACL).unwrap(), None);
    }

    #[test]
    fn another_group_gets_no_more_than_everybody_had() {
        assert_eq!([0o660, 0o664, 0o604].map(for_another_group), [0o600, 0o644, 0o604]);
        let mut narrowed = acl(6, 4);
        attributes::for_another_group(&mut narrowed);
        assert_eq!(narrowed, acl(4, 4));
    }
}
