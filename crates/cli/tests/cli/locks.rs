//! Two commands with one `--out`, which must not lose each other's items.

use std::fs;
use std::io::Write;
use std::os::unix::fs::PermissionsExt;
use std::process::{Child, Stdio};
use std::thread;
use std::time::Duration;

use crate::steps::{ENCODE, MAP, REDUCE, SETUP, UNITE, after, bytes, with};
use crate::{Folder, UNION, X};

const IN_USE: &str = "another upsu is using it";

/// Starts a command that stops to read standard input once it has locked `out`.
fn paused(folder: &Folder, line: &str, out: &str) -> Child {
    let mut command = folder.command(line).stdin(Stdio::piped()).spawn().unwrap();
    let is_locked = || {
        let lock = fs::File::open(folder.path(&format!(".{out}.upsu-lock")));
        lock.is_ok_and(|lock| lock.try_lock().is_err())
    };
    for _ in 0..2000 {
        if is_locked() {
            return command;
        }
        assert!(command.try_wait().unwrap().is_none());
        thread::sleep(Duration::from_millis(10));
    }
    panic!("`{line}` does not lock its --out");
}

fn resume(mut command: Child, input: &[u8]) {
    command.stdin.take().unwrap().write_all(input).unwrap();
    assert!(command.wait().unwrap().success());
}

/// A folder with two unions that await their last step: `r` with `4`, and `r2` with `4b`, whose
/// sender has a quince.
fn two_unions() -> (Folder, String) {
    let folder = after(&[SETUP, ENCODE, REDUCE, MAP]);
    fs::rename(folder.path("r"), folder.path("r1")).unwrap();
    fs::rename(folder.path("4"), folder.path("4a")).unwrap();
    folder.write("y", "quince\n");
    [SETUP, ENCODE, REDUCE, MAP].iter().for_each(|step| drop(folder.expect(step, 0, &[])));
    for (from, to) in [("r", "r2"), ("4", "4b"), ("r1", "r"), ("4a", "4")] {
        fs::rename(folder.path(from), folder.path(to)).unwrap();
    }
    (folder, with(UNITE, &[("--state", "r2"), ("--in", "4b")]))
}

#[test]
fn of_two_unions_in_place_one_is_refused_and_keeps_its_state() {
    let (folder, second) = two_unions();
    let first = paused(&folder, &with(UNITE, &[("--out", "x"), ("--in", "/dev/stdin")]), "x");
    folder.expect(&with(&second, &[("--out", "x")]), 1, &["--out", IN_USE]);
    resume(first, &bytes(&folder, "4"));
    assert_eq!(folder.read("x"), UNION);

    folder.write("before", X);
    folder.expect(&with(&second, &[("--set", "before")]), 0, &[]);
    assert_eq!(folder.read("union"), format!("{X}quince\n"));
}

#[test]
fn of_two_runs_in_place_one_is_refused_but_others_may_share_an_output() {
    let (folder, run) = (Folder::new(), "run --receiver x --security toy --sender");
    let first = paused(&folder, &format!("{run} - --out x"), "x");
    folder.expect(&format!("{run} y --out x"), 1, &[IN_USE]);
    resume(first, b"plum\n");

    let first = paused(&folder, &format!("{run} - --out out"), "out");
    folder.expect(&format!("{run} y --out out"), 0, &[]);
    resume(first, b"");
    assert_eq!(
        (folder.read("out").as_str(), folder.path(".").read_dir().unwrap().count()),
        (UNION, 3)
    );
}

#[test]
fn no_server_starts_on_the_output_of_a_run_that_is_under_way() {
    let folder = after(&[]);
    let run = paused(&folder, "run --receiver x --sender - --security toy --out out", "out");
    // The port is missing, so a server that got past the lock would end too.
    let serve = "serve --set x --listen 127.0.0.1 --secret secret --security toy --out out";
    folder.expect(serve, 1, &["--out", IN_USE]);
    resume(run, b"plum\n");
    folder.expect(serve, 1, &["--out holds 4 items", "--listen"]);
}

#[test]
fn a_union_keeps_the_file_that_it_replaces_if_that_has_other_items() {
    let (folder, second) = two_unions();
    let state = bytes(&folder, "r2");
    folder.expect(UNITE, 0, &[]);
    fs::set_permissions(folder.path("union"), fs::Permissions::from_mode(0o640)).unwrap();
    folder.expect(
        &second,
        0,
        &["warning: --out held 1 item that this union lacks", "/union.old\n"],
    );
    assert_eq!(
        (folder.read("union"), folder.read("union.old")),
        (format!("{X}quince\n"), UNION.into())
    );
    assert_eq!(folder.path("union.old").metadata().unwrap().permissions().mode() & 0o777, 0o640);

    // The same union again loses nothing, and so keeps nothing.
    folder.write("r2", &state);
    folder.expect(&second, 0, &[]);
    assert!(!folder.path("union.old-2").exists());

    folder.write("r2", &state);
    folder.write("union", "id,fruit\n2,fig\n1,pear\n");
    folder.expect(&second, 0, &["something other than a union", "/union.old-2\n"]);
    assert_eq!(folder.read("union.old"), UNION);
    assert!(folder.read("union.old-2").starts_with("id,fruit"));
}
