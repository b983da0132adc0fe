//! Commands whose memory is limited.

use std::fs::File;
use std::process::Command;

use super::{SMALL, folder, listen, send, serve};
use crate::Folder;
use crate::peers::Peer;
use crate::steps::{ENCODE, MAP, REDUCE, SETUP, after, bytes, with};

/// Runs the command under the limit, and returns its status and what it said.
fn under(folder: &Folder, ulimit: &str, line: &str) -> (Option<i32>, String) {
    let script = format!("ulimit {ulimit}; exec \"$0\" --threads 8 {line}");
    let mut shell = Command::new("bash");
    shell.args(["-c", &script, env!("CARGO_BIN_EXE_upsu")]).current_dir(folder.path("."));
    let output = shell.env_remove("MALLOC_ARENA_MAX").output().unwrap();
    (output.status.code(), String::from_utf8(output.stderr).unwrap())
}

/// The same, and holds it to its status and words.
#[track_caller]
fn expect_under(folder: &Folder, ulimit: &str, line: &str, status: i32, words: &str) {
    let (code, said) = under(folder, ulimit, line);
    assert!(code == Some(status) && said.contains(words), "{line} under {ulimit}: {said}");
}

#[test]
fn run_refuses_what_does_not_fit_under_ulimit() {
    let (folder, run) = (folder(), "run --receiver x --sender y");
    let large = format!("{run} --security toy --sender-bound 1024 --max-item-bytes 2^20");
    for ulimit in ["-v 250000", "-d 250000"] {
        expect_under(&folder, ulimit, &large, 1, "of memory and may use 0.2 GB");
        expect_under(&folder, ulimit, &format!("{run} --security toy"), 0, "1 of them new");
    }
}

#[test]
fn send_refuses_what_does_not_fit_under_ulimit() {
    let folder = folder();
    let large = "--receiver-bound 256 --sender-bound 128 --max-item-bytes 2^20";
    let (server, address) = serve(&folder, large);
    expect_under(&folder, "-v 250000", &send("y", &address), 1, "bytes of memory");
    drop(server);
    let (_server, address) = serve(&folder, SMALL);
    expect_under(&folder, "-v 250000", &send("y", &address), 0, "has stored");
}

#[test]
fn send_needs_room_for_its_own_part_only() {
    let mut config = upsu::Config::for_sizes(1 << 24, 1024);
    config.max_item_bytes = 16;
    let plan = upsu::Plan::new(&config).unwrap();
    let own = plan.sender_memory_bytes();
    assert!(4 * own < plan.report().memory_bytes);

    let (folder, (listener, address)) = (folder(), listen());
    for (most, words) in [(own - 1, "but --max-memory is"), (own, "Protocol 1")] {
        let mut sender = folder.spawn(&format!("{} --max-memory {most}", send("y", &address)));
        let mut server = Peer::accept(&listener);
        server.send(b"UANN\x02\x01");
        server.send(plan.to_json().as_bytes());
        sender.says(words);
    }
}

#[test]
fn a_step_that_does_not_fit_can_be_taken_elsewhere() {
    let folder = folder();
    let step = |words: &str| format!("step {words} --secret secret");
    let setup = "setup --set x --state r --out 1 --security toy --sender-bound 2";
    folder.expect(&step(setup), 0, &[]);
    folder.expect(&step("encode --set y --state s --in 1 --out 2 --security toy"), 0, &[]);
    let reduce = step("reduce --set x --state r --in 2 --out 3");
    expect_under(&folder, "-d 70000", &reduce, 1, "of memory and may use");
    folder.expect(&reduce, 0, &["Send 3"]);
}

/// The sealed items have 100 MB here, so one copy more than the estimate allows would not fit.
#[test]
fn the_senders_steps_fit_wherever_their_checks_pass() {
    let folder = after(&[]);
    let options = "--sender-bound 96 --max-item-bytes 2^20 --protocol 2 --schedule linear";
    folder.expect(&SETUP.replace("--sender-bound 2", options), 0, &[]);
    let ulimit = |kilobytes: u32| format!("-d {kilobytes}");
    let passes_check = |&kilobytes: &u32| {
        let (status, said) = under(&folder, &ulimit(kilobytes), ENCODE);
        assert!(status == Some(0) || said.contains("but --max-memory is"), "{kilobytes}: {said}");
        status == Some(0)
    };
    let least = (200_000..500_000).step_by(5000).find(passes_check).unwrap();

    folder.expect(REDUCE, 0, &[]);
    expect_under(&folder, &ulimit(least - 30_000), MAP, 1, "this step cannot run here: it needs");
    expect_under(&folder, &ulimit(least), MAP, 0, "s is wiped");
}

#[test]
fn a_long_message_is_refused_by_its_length_and_not_read() {
    let folder = after(&[SETUP, ENCODE, REDUCE, "secret other"]);
    let again = with(ENCODE, &[("--state", "s2")]);
    for (step, message) in [(again.as_str(), "1"), (REDUCE, "2"), (MAP, "3")] {
        folder.write("long", bytes(&folder, message));
        File::options().write(true).open(folder.path("long")).unwrap().set_len(1 << 31).unwrap();
        let step = with(step, &[("--in", "long")]);
        expect_under(&folder, "-v 250000", &step, 1, "it is too long: this step takes at most");
        let step = with(&step, &[("--secret", "other")]);
        expect_under(&folder, "-v 250000", &step, 1, "made with another secret");
    }
    let show = "step show --secret secret --in long";
    expect_under(&folder, "-v 250000", show, 1, "of memory and may use");
    let piped = format!("{} < <(cat long)", with(MAP, &[("--in", "/dev/stdin")]));
    expect_under(&folder, "-v 250000", &piped, 1, "it is too long");
}
