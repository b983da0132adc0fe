//! Outputs of each kind, and what a failure leaves.

use std::os::fd::AsRawFd;
use std::os::unix::fs::{PermissionsExt, symlink};

use tempfile::NamedTempFile;

use super::*;

fn save(path: &Path, text: &str) -> Result<(), Error> {
    Output::open("--out", path, &[], Access::Replace)?.write(|out| out.write_all(text.as_bytes()))
}

#[test]
fn the_check_and_a_failed_write_change_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("union");
    Output::prepare(&path, Access::Replace).unwrap();
    assert_eq!(folder.path().read_dir().unwrap().count(), 0);

    fs::write(&path, "old").unwrap();
    let failed = Output::prepare(&path, Access::Replace).unwrap().write(|out| {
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
            Output::open("--out", &folder.path().join(name), &[], Access::Replace).unwrap_err();
        assert!(error.to_string().contains(name), "{error:#}");
    }
}

#[test]
fn devices_and_descriptors_are_not_replaced() {
    let prepare = |path: &str| Output::prepare(Path::new(path), Access::Replace).unwrap().place;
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
    let written = Output::prepare(&path, Access::Replace).unwrap().write(|out| {
        drop(reader);
        Err(out.write_all(&[0; 1 << 20]).unwrap_err())
    });
    written.unwrap();
}
