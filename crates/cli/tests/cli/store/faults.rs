//! A store that cannot be used.

use std::process::Command;

use super::*;
use crate::steps::bytes;

/// Holds that every command refuses the store with these words, and leaves it as it is.
#[track_caller]
fn assert_refused(folder: &Folder, words: &str) {
    let (before, [_, setup, _, reduce, _, union]) = (bytes(folder, "db"), steps("alice", "y", "s"));
    let others = ["export --store db", "forget --store db --sender bob", "renew-key --store db"];
    for line in [&serve_line("--set x")[..], &setup, &reduce, &union].into_iter().chain(others) {
        folder.expect(line, 1, &["--store: cannot use db", words]);
    }
    assert!(bytes(folder, "db") == before && !folder.path("db-journal").exists(), "{words}");
}

#[test]
fn a_store_that_is_damaged_later_or_foreign_is_refused_and_left_as_it_is() {
    let folder = folder();
    take(&folder, &steps("alice", "y", "s"));
    let whole = bytes(&folder, "db");
    let changed = |at: usize, byte: u8| {
        let mut file = whole.clone();
        file[at] ^= byte;
        file
    };
    let position =
        |text: &[u8]| whole.windows(text.len()).position(|window| window == text).unwrap();
    for (file, words) in [
        (changed(position(b"apple") + 9, 1), "its checksum is wrong"),
        (changed(position(b"guard_key"), 1), "its checksum is wrong"),
        (changed(4096, 0xff), "it is damaged"),
        (whole[..whole.len() / 2].to_vec(), "it is damaged"),
        (changed(63, 3), "it has version 2"),
        (changed(68, 1), "not a store"),
        (b"apple\nfig\n".repeat(100), "not a store"),
        (Vec::new(), "it is empty"),
    ] {
        folder.write("db", file);
        assert_refused(&folder, words);
    }

    folder.write("db", &whole);
    let db = rusqlite::Connection::open(folder.path("db")).unwrap();
    db.execute_batch("VACUUM; ANALYZE").unwrap();
    assert_eq!(exported(&folder, ""), "apple fig pear plum");
    db.execute_batch("DELETE FROM items WHERE item = CAST('fig' AS BLOB)").unwrap();
    assert_refused(&folder, "another program");
}

#[test]
fn a_store_that_was_made_under_another_rule_is_refused_and_left_as_it_is() {
    let folder = folder();
    drop(serve_with(&folder, &format!("--set x {BOUNDS} --items caseless")));
    let before = bytes(&folder, "db");
    for (options, given) in [("--set x --receiver-bound 64", "text"), ("--items ip", "ip")] {
        folder.expect(
            &serve_line(options),
            1,
            &[&format!("under --items caseless, and not --items {given}")],
        );
    }
    assert!(bytes(&folder, "db") == before);
    let (_server, address) = serve_with(&folder, "");
    folder.expect(&(send("alice", "y", &address) + " --items caseless"), 0, &[]);
}

/// The command, for which no file can grow beyond so many kilobytes.
fn within(folder: &Folder, kilobytes: u64, line: &str) -> Command {
    let script = format!("trap '' XFSZ; ulimit -f {kilobytes}; exec \"$0\" {line}");
    let mut shell = Command::new("bash");
    shell.args(["-c", &script, env!("CARGO_BIN_EXE_upsu")]).current_dir(folder.path("."));
    shell.stdout(std::process::Stdio::null()).stderr(std::process::Stdio::piped());
    shell
}

#[test]
fn a_store_that_cannot_grow_acknowledges_nothing_and_loses_nothing() {
    let folder = folder();
    drop(serve_with(&folder, "--set x --sender-bound 4 --max-item-bytes 4000"));
    let kilobytes = || folder.path("db").metadata().unwrap().len() / 1024;
    // The first has no room for the charge, and the second none for Map.
    for limit in [1, kilobytes()] {
        let mut server = Process::start(within(&folder, limit, &serve_line("--set x")));
        let line = send("alice", "y", &server.says("Listening on"));
        folder.expect(&line, 1, &["it cannot use its store"]);
        server.says("stopped: --store: cannot use db");
        assert_eq!((server.status(), exported(&folder, "")), (Some(1), "apple fig pear".into()));
    }

    for (number, step) in steps("alice", "y", "s").iter().enumerate() {
        if number % 2 == 1 {
            let output = within(&folder, 4, step).output().unwrap();
            assert!(
                String::from_utf8(output.stderr).unwrap().contains("--store: cannot use db"),
                "{step}"
            );
            assert!(!folder.path(&format!("s.{number}")).exists());
        }
        folder.expect(step, 0, &[]);
    }
    assert_eq!(exported(&folder, ""), "apple fig pear plum");
}
