//! `upsu serve` as a service: its lock, its senders' secrets, its log, its reports and its stop.

use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::os::unix::fs::PermissionsExt;
use std::process::{Command, Stdio};
use std::thread;
use std::time::Duration;

use rustix::process::{Pid, Signal, kill_process};

use super::{SERVE, SMALL, assert_still_serves, folder, send, serve};
use crate::peers::{Peer, SECRET};
use crate::{Folder, PATIENCE, Process, UNION};

/// A folder in which `secret` is a folder too, with the secret of [`Peer`] as `alice`.
fn folder_of_secrets() -> Folder {
    let folder = Folder::new();
    fs::create_dir(folder.path("secret")).unwrap();
    folder.write("secret/alice", SECRET);
    folder
}

fn send_as(secret: &str, address: &str) -> String {
    send("y", address).replace("--secret secret", &format!("--secret {secret}"))
}

fn terminate(server: &Process) {
    kill_process(Pid::from_child(&server.child), Signal::TERM).unwrap();
}

fn names(folder: &Folder, within: &str) -> Vec<String> {
    let entries = folder.path(within).read_dir().unwrap();
    let mut names: Vec<_> = entries.flat_map(|e| e.unwrap().file_name().into_string()).collect();
    names.sort();
    names
}

#[test]
fn nothing_else_may_write_the_file_of_a_running_server() {
    let folder = folder();
    std::os::unix::fs::symlink("out", folder.path("link")).unwrap();
    let (_server, address) = serve(&folder, SMALL);
    assert_still_serves(&folder, &address);
    let mut second = folder.spawn(&format!("{SERVE} {SMALL} --out link"));
    assert!(second.says("--out").contains("another upsu is using it"));
    assert_eq!(second.status(), Some(1));
    folder.expect("run --receiver x --sender y --out out", 1, &["another upsu is using it"]);
}

#[test]
fn each_sender_has_its_name_and_is_shut_out_with_its_file() {
    let folder = folder_of_secrets();
    folder.write("secret/notes", "not a secret");
    fs::create_dir(folder.path("reports")).unwrap();
    let (mut server, address) = serve(&folder, &format!("{SMALL} --report reports"));

    folder.expect("secret secret/bob", 0, &[]);
    for (name, new) in [("bob", 1), ("alice", 0)] {
        folder.expect(&send_as(&format!("secret/{name}"), &address), 0, &[]);
        assert!(server.says(&format!("Z {name} at 127.0.0.1:")).ends_with(": connected"));
        assert!(server.says(&format!("Z {name} at ")).contains(&format!(": {new} new item")));
        let file = names(&folder, "reports").remove(0);
        assert!(file.starts_with(name), "{file}");
        let report = folder.read(&format!("reports/{file}"));
        assert!(report.contains(&format!("\"sender\": \"{name}\"")), "{report}");
        assert_eq!(serde_json::from_str::<upsu::Report>(&report).unwrap().new_items, Some(new));
    }

    fs::rename(folder.path("secret/bob"), folder.path("secret/.bob")).unwrap();
    folder.expect(&send_as("secret/.bob", &address), 1, &["another secret"]);
    folder.write("secret/alice\n~", SECRET);
    folder.expect(&send_as("secret/alice", &address), 1, &["another secret"]);
    server.says("alice and alice\\n~ hold the same secret");
    for option in ["--out secret/out", "--out other --report secret"] {
        folder.expect(&format!("{SERVE} {option}"), 2, &["in the folder of --secret"]);
    }
}

#[test]
fn a_withdrawn_secret_ends_a_union_under_way_and_a_place_in_the_queue() {
    let folder = folder_of_secrets();
    let (mut server, address) = serve(&folder, SMALL);
    let mut first = Peer::connect(&address);
    let (_, mapped) = first.up_to_map(&[b"plum"]);
    server.says("connected");
    let second = Peer::connect(&address);
    server.says("connected");

    fs::remove_file(folder.path("secret/alice")).unwrap();
    first.send(&mapped);
    assert!(first.rest_of_messages().is_empty(), "a withdrawn secret is acknowledged");
    assert_eq!(server.says("nothing changed:"), "its secret has been withdrawn");
    assert_eq!(server.says("refused:"), "its secret has been withdrawn");
    drop(second);
    assert!(!folder.path("out").exists());
}

#[test]
fn a_secret_that_others_can_read_draws_a_warning() {
    let folder = folder_of_secrets();
    for (mode, is_exposed) in [(0o600, false), (0o640, true), (0o604, true)] {
        fs::set_permissions(folder.path("secret/alice"), fs::Permissions::from_mode(mode)).unwrap();
        for secret in ["secret", "secret/alice"] {
            let line = format!("serve --set absent --listen none --out out --secret {secret}");
            let said = String::from_utf8(folder.command(&line).output().unwrap().stderr).unwrap();
            assert_eq!(said.contains("can read the secret secret/alice"), is_exposed, "{said}");
        }
    }
}

#[test]
fn a_report_that_cannot_be_written_does_not_end_the_server() {
    let folder = folder();
    let (mut server, address) = serve(&folder, &format!("{SMALL} --report report"));
    fs::create_dir(folder.path("report")).unwrap();
    assert_still_serves(&folder, &address);
    server.says("warning: --report: cannot write");
    fs::remove_dir(folder.path("report")).unwrap();
    Peer::connect(&address).unite(&[b"plum"]);
    assert!(folder.read("report").contains("\"new_items\": 0,"));
}

#[test]
fn sigterm_waits_for_the_acknowledgement_and_every_event_has_its_time() {
    let folder = folder();
    // The large bound holds the acknowledgement back, well after the union is logged.
    let options = "--sender-bound 1 --receiver-bound 8 --max-item-bytes 2^20";
    let mut server = folder.spawn(&format!("{SERVE} --out out {options}"));
    server.says("Z started: ");
    let mut peer = Peer::connect(&server.says("Listening on"));
    let (_, mapped) = peer.up_to_map(&[b"plum"]);
    peer.send(&mapped);
    server.says("1 new item");
    terminate(&server);
    assert_eq!(peer.receive(), b"UACK\x01");
    drop(peer);

    let last: String = server.lines.iter().collect();
    let shape = last.replace(|c: char| c.is_ascii_digit(), "0");
    assert_eq!(shape, "0000-00-00T00:00:00Z stopped: SIGTERM");
    assert_eq!((server.status(), folder.read("out").as_str()), (Some(0), UNION));
    assert_eq!(names(&folder, "."), ["out", "secret", "x", "y"]);
}

#[test]
fn sigterm_does_not_wait_for_a_sender_and_is_no_success_under_once() {
    let folder = folder();
    let (mut server, address) = serve(&folder, &format!("{SMALL} --once"));
    let mut peer = Peer::connect(&address);
    peer.receive();
    terminate(&server);
    server.says("stopped: SIGTERM");
    assert_eq!(server.status(), Some(1));
    assert_eq!(names(&folder, "."), ["secret", "x", "y"]);
}

#[test]
fn a_log_that_nobody_reads_stops_neither_a_union_nor_sigterm() {
    let (folder, (_unread, log)) = (folder(), std::io::pipe().unwrap());
    let mut filler = log.try_clone().unwrap();
    let line = format!("{SERVE} --out out {SMALL}");
    let child = folder.command(&line).stderr(log).spawn().unwrap();
    let mut server = Process { child, lines: std::sync::mpsc::channel().1 };
    let mut address = String::new();
    BufReader::new(server.child.stdout.as_mut().unwrap()).read_line(&mut address).unwrap();
    // This thread blocks once the pipe is full, and ends with its reader.
    thread::spawn(move || while filler.write_all(b".").is_ok() {});
    thread::sleep(Duration::from_millis(300));

    assert_eq!(Peer::connect(address.trim()).unite(&[b"plum"])[1], b"UACK\x01");
    terminate(&server);
    let has_ended = |_| {
        thread::sleep(PATIENCE / 2000);
        server.child.try_wait().unwrap().is_some()
    };
    assert!((0..2000).any(has_ended), "a full log holds up the stop");
    assert_eq!((server.status(), folder.read("out").as_str()), (Some(0), UNION));
}

#[cfg(target_os = "linux")]
#[test]
fn sighup_stops_the_server_as_sigterm_does_unless_it_runs_under_nohup() {
    for (disposition, cause) in
        [("--default-signal=HUP", "SIGHUP"), ("--ignore-signal=HUP", "SIGTERM")]
    {
        let (folder, mut command) = (folder(), Command::new("env"));
        let line = format!("{SERVE} --out out {SMALL}");
        command.args([disposition, env!("CARGO_BIN_EXE_upsu")]).args(line.split(' '));
        command.current_dir(folder.path(".")).stdout(Stdio::null()).stderr(Stdio::piped());
        let mut server = Process::start(command);
        let address = server.says("Listening on");
        kill_process(Pid::from_child(&server.child), Signal::HUP).unwrap();
        if cause == "SIGTERM" {
            Peer::connect(&address).unite(&[]);
            terminate(&server);
        }
        assert_eq!(server.says("stopped:"), cause);
        assert_eq!(server.status(), Some(0));
        assert!(!folder.path(".out.upsu-lock").exists());
    }
}

#[test]
fn senders_that_have_left_give_up_their_places() {
    let folder = folder();
    let (mut server, address) = serve(&folder, SMALL);
    let mut first = Peer::connect(&address);
    let (_, mapped) = first.up_to_map(&[b"plum"]);
    server.says("connected");
    let mut queue_up = |outcome: &str| {
        let peer = Peer::connect(&address);
        server.says(outcome);
        peer
    };
    let waiting: Vec<_> = (0..64).map(|_| queue_up("connected")).collect();
    queue_up("no place in the queue");
    drop(waiting);
    (0..64).for_each(|_| drop(server.says("it left the queue")));

    let last = Peer::connect(&address);
    server.says("connected");
    first.send(&mapped);
    assert_eq!(first.receive(), b"UACK\x01");
    drop(first);
    assert_eq!(last.unite(&[b"quince"])[1], b"UACK\x01");
}

#[test]
fn any_name_stays_text_in_the_log_and_gets_its_report() {
    let (folder, name) = (folder_of_secrets(), format!("\u{202e}{}", "é".repeat(120)));
    fs::rename(folder.path("secret/alice"), folder.path(&format!("secret/{name}"))).unwrap();
    fs::create_dir(folder.path("reports")).unwrap();
    let (mut server, address) = serve(&folder, &format!("{SMALL} --report reports"));
    Peer::connect(&address).unite(&[b"plum"]);
    server.says(&format!("Z \\u{{202e}}{} at", "é".repeat(120)));
    let [file] = &names(&folder, "reports")[..] else { panic!("there is no report") };
    assert!(folder.read(&format!("reports/{file}")).contains(&name));
}
