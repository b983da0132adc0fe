//! `upsu step`: a union by files.

use std::fs;
use std::io::Write;
use std::process::Stdio;
use std::thread;
use std::time::Duration;

use crate::peers::SECRET;
use crate::{Folder, UNION, X};

pub(crate) const SETUP: &str = "step setup --set x --state r --secret secret --out 1 --security toy \
                     --sender-bound 2";
pub(crate) const ENCODE: &str =
    "step encode --set y --state s --secret secret --in 1 --out 2 --security toy";
pub(crate) const REDUCE: &str = "step reduce --set x --state r --secret secret --in 2 --out 3";
pub(crate) const MAP: &str = "step map --state s --secret secret --in 3 --out 4";
pub(crate) const UNITE: &str = "step union --set x --state r --secret secret --in 4 --out union";

/// A folder in which these steps have been taken.
pub(crate) fn after(steps: &[&str]) -> Folder {
    let folder = Folder::new();
    folder.write("secret", SECRET);
    steps.iter().for_each(|step| drop(folder.expect(step, 0, &[])));
    folder
}

pub(crate) fn bytes(folder: &Folder, name: &str) -> Vec<u8> {
    fs::read(folder.path(name)).unwrap()
}

/// `line` with the value of each option changed.
pub(crate) fn with(line: &str, changes: &[(&str, &str)]) -> String {
    let mut words: Vec<_> = line.split_whitespace().collect();
    for (option, value) in changes {
        let at = words.iter().position(|word| word == option).unwrap();
        words[at + 1] = value;
    }
    words.join(" ")
}

#[test]
fn five_commands_give_the_union_and_say_what_comes_next() {
    for choice in
        ["--protocol 2 --schedule linear", "--protocol 2 --schedule reciprocal", "--lhe paillier"]
    {
        let folder = after(&[]);
        folder.expect(&format!("{SETUP} {choice}"), 0, &["Send 1 (", "to the sender", "encode"]);
        folder.expect(ENCODE, 0, &["Send 2 (", "to the receiver", "reduce", "Keep s", "map"]);
        folder.expect(REDUCE, 0, &["Send 3 (", "to the sender", "map", "Keep r", "union"]);
        folder.expect(MAP, 0, &["Send 4 (", "to the receiver", "union", "s is wiped"]);
        folder.expect(&format!("{UNITE} --report report"), 0, &["1 of them new", "r is wiped"]);
        assert_eq!(folder.read("union"), UNION);
        assert!(folder.read("report").contains("\"new_items\": 1,"));
        // Two sets, the secret, four messages and two results.
        assert_eq!(folder.path(".").read_dir().unwrap().count(), 9);
        folder.expect(MAP, 1, &["there is no s"]);
    }
}

#[test]
fn auto_keeps_to_what_a_sender_of_an_earlier_release_can_run() {
    let setup = with(SETUP, &[("--security", "128")]) + " --protocol auto";
    after(&[]).expect(&setup, 0, &["Protocol 2 (linear"]);
}

#[test]
fn stored_states_and_messages_still_complete_their_union() {
    let folder = after(&[]);
    let fixtures = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/steps-v1");
    let place = |fixture: &str, name: &str| {
        folder.write(name, fs::read(format!("{fixtures}/{fixture}")).unwrap());
    };
    place("1.msg", "1");
    folder.expect(ENCODE, 0, &[]);
    place("after-setup.state", "r");
    folder.expect(REDUCE, 0, &[]);
    folder.expect(MAP, 0, &[]);
    folder.expect(&format!("{UNITE} --new-only"), 0, &[]);
    assert_eq!(folder.read("union"), "plum\n");

    place("after-encode.state", "s");
    place("3.msg", "3");
    folder.expect(MAP, 0, &[]);
    place("after-reduce.state", "r");
    folder.expect(UNITE, 0, &[]);
    assert_eq!(folder.read("union"), UNION);

    place("after-map.state", "s");
    folder.expect(MAP, 0, &["taken before"]);
    assert!(bytes(&folder, "4") == fs::read(format!("{fixtures}/4.msg")).unwrap());
    place("after-union.state", "r");
    folder.expect(&with(UNITE, &[("--out", "again")]), 0, &["taken before"]);
    assert_eq!(folder.read("again"), UNION);
}

#[test]
fn what_is_refused_is_named_and_costs_nothing() {
    let other_setup = with(SETUP, &[("--state", "r2"), ("--out", "1b")]);
    let other_encode = with(ENCODE, &[("--state", "s2"), ("--in", "1b"), ("--out", "2b")]);
    let folder = after(&[SETUP, ENCODE, &other_setup, &other_encode, "secret other"]);
    let mut damaged = bytes(&folder, "2");
    folder.write("short", &damaged[..1000]);
    damaged[1000] ^= 1;
    folder.write("damaged", damaged);
    folder.write("changed", X.replace("pear", "peer"));
    let before = [bytes(&folder, "r"), bytes(&folder, "s")];

    for (line, change, status, words) in [
        (REDUCE, ("--in", "damaged"), 1, "damaged or incomplete"),
        (REDUCE, ("--in", "short"), 1, "damaged or incomplete"),
        (REDUCE, ("--in", "y"), 1, "not a file of `upsu step`"),
        (REDUCE, ("--in", "s"), 1, "a state must never leave"),
        (REDUCE, ("--in", "2b"), 1, "another union"),
        (REDUCE, ("--in", "1"), 1, "out of order: it is message 1, for the sender"),
        (REDUCE, ("--secret", "other"), 1, "another secret"),
        (REDUCE, ("--set", "changed"), 1, "the set has changed"),
        (REDUCE, ("--state", "s"), 1, "a sender's state"),
        (REDUCE, ("--out", "r"), 2, "--out would replace the file of --state"),
        (REDUCE, ("--out", "x"), 2, "--out would replace the file of --set"),
        (REDUCE, ("--out", "-"), 2, "--out must be a file"),
        (SETUP, ("--state", "y"), 1, "not a file of `upsu step`"),
        (SETUP, ("--set", "changed"), 1, "a union under way"),
        (SETUP, ("--sender-bound", "1"), 1, "a union under way"),
        (ENCODE, ("--in", "1b"), 1, "a union under way"),
        (ENCODE, ("--security", "128"), 1, "the receiver uses --security toy"),
        (ENCODE, ("--set", "x"), 1, "the receiver's --sender-bound is 2"),
    ] {
        folder.expect(&with(line, &[change]), status, &[words]);
        assert!([bytes(&folder, "r"), bytes(&folder, "s")] == before, "{words}");
        assert!(!folder.path("3").exists());
    }
    folder.write("changed", "fig\n");
    folder.expect(&with(ENCODE, &[("--set", "changed")]), 1, &["a union under way"]);
    [REDUCE, MAP, UNITE].iter().for_each(|step| drop(folder.expect(step, 0, &[])));
    assert_eq!(folder.read("union"), UNION);
}

/// Takes a step that dies between its work and the writing of `out`: while it waits for the file of
/// `option`, a folder takes that name.
#[cfg(unix)]
fn cut_short(folder: &Folder, line: &str, (option, input): (&str, &str), state: &str, out: &str) {
    let mut step = folder.command(&with(line, &[(option, "/dev/stdin")]));
    let mut step = step.stdin(Stdio::piped()).spawn().unwrap();
    while !folder.path(&format!(".{state}.upsu-lock")).exists() {
        assert!(step.try_wait().unwrap().is_none());
        thread::sleep(Duration::from_millis(5));
    }
    fs::create_dir(folder.path(out)).unwrap();
    step.stdin.take().unwrap().write_all(&bytes(folder, input)).unwrap();
    let said = String::from_utf8(step.wait_with_output().unwrap().stderr).unwrap();
    assert!(said.contains("cannot write"), "{said}");
    fs::remove_dir(folder.path(out)).unwrap();
}

#[cfg(unix)]
#[test]
fn a_step_that_died_answers_the_same_message_again_and_no_other() {
    let folder = after(&[]);
    let twice = |line: &str, out: &str| {
        let [first, second] = [(); 2].map(|()| {
            folder.expect(line, 0, &["taken before"]);
            bytes(&folder, out)
        });
        assert!(first == second, "{line}");
    };
    // A copy of a state gives a second message that is as good as the first.
    let copy = |state: &str| fs::copy(folder.path(state), folder.path("copy")).unwrap();
    let refuses = |line: &str| {
        folder.expect(&with(line, &[("--in", "rival")]), 1, &["one message only"]);
    };
    let rival = |line: &str| {
        folder.expect(&with(line, &[("--state", "copy"), ("--out", "rival")]), 0, &[]);
    };

    cut_short(&folder, SETUP, ("--set", "x"), "r", "1");
    twice(SETUP, "1");
    rival(ENCODE);
    cut_short(&folder, ENCODE, ("--in", "1"), "s", "2");
    twice(ENCODE, "2");

    copy("r");
    cut_short(&folder, REDUCE, ("--in", "2"), "r", "3");
    refuses(REDUCE);
    twice(REDUCE, "3");
    rival(REDUCE);

    copy("s");
    cut_short(&folder, MAP, ("--in", "3"), "s", "4");
    refuses(MAP);
    folder.expect(MAP, 0, &["taken before"]);
    rival(MAP);

    let in_place = with(UNITE, &[("--out", "x")]);
    cut_short(&folder, UNITE, ("--in", "4"), "r", "union");
    refuses(UNITE);
    copy("r");
    folder.expect(&in_place, 0, &["taken before"]);
    // As after a kill just before the wipe.
    folder.expect(&with(&in_place, &[("--state", "copy")]), 0, &["1 of them new"]);
    assert_eq!(folder.read("x"), UNION);
}

#[test]
fn a_union_does_not_replace_a_set_that_holds_more_than_its_items() {
    let (folder, hosts) = (after(&[]), "0.0.0.0 a.example\n0.0.0.0 b.example\n");
    folder.write("x", hosts);
    for step in [SETUP, ENCODE, REDUCE, MAP] {
        folder.expect(step, 0, &[]);
    }
    let in_place = with(UNITE, &[("--out", "x")]);
    folder.expect(&format!("{in_place} --new-only"), 2, &["would replace the file of --set"]);
    folder.expect(&in_place, 1, &["would replace x, whose format is hosts"]);
    assert_eq!(folder.read("x"), hosts);
    folder.expect(UNITE, 0, &["2 of them new"]);
}

#[cfg(unix)]
#[test]
fn a_union_in_place_can_be_run_again_whatever_the_sender_added() {
    let (folder, hosts) = (after(&[]), "0.0.0.0 a.example\n0.0.0.0 b.example\n");
    folder.write("x", "");
    folder.write("y", hosts);
    for step in [SETUP, &format!("{ENCODE} --format lines"), REDUCE, MAP] {
        folder.expect(step, 0, &[]);
    }
    cut_short(&folder, UNITE, ("--in", "4"), "r", "union");
    // As after a kill just before the wipe.
    folder.write("x", hosts);
    folder.expect(&with(UNITE, &[("--out", "x")]), 0, &["2 of them new", "r is wiped"]);
    assert_eq!(folder.read("x"), hosts);
}

#[cfg(unix)]
#[test]
fn a_state_is_private_locked_and_overwritten() {
    use std::os::unix::fs::PermissionsExt;
    let folder = after(&[SETUP, ENCODE]);
    let lock = fs::File::create(folder.path(".r.upsu-lock")).unwrap();
    lock.lock().unwrap();
    folder.expect(REDUCE, 1, &["another upsu is using it"]);
    lock.unlock().unwrap();

    for (step, state) in [(REDUCE, "r"), (MAP, "s"), (UNITE, "r")] {
        assert_eq!(folder.path(state).metadata().unwrap().permissions().mode() & 0o777, 0o600);
        fs::hard_link(folder.path(state), folder.path("link")).unwrap();
        folder.expect(step, 0, &[]);
        assert!(bytes(&folder, "link").iter().all(|&byte| byte == 0), "{step}");
        fs::remove_file(folder.path("link")).unwrap();
    }
}

#[test]
fn the_options_for_the_set_are_given_once() {
    let folder = after(&[]);
    folder.write("x", "id;host\n1;FIG\n2;Pear\n");
    folder.expect(&format!("{SETUP} --column host --items caseless"), 0, &[]);
    folder.expect(ENCODE, 1, &["the receiver uses --items caseless"]);
    folder.expect(&format!("{ENCODE} --items caseless"), 0, &[]);
    folder.expect(&format!("{REDUCE} --items text"), 1, &["set up with --items caseless"]);
    folder.expect(&format!("{REDUCE} --column host"), 0, &[]);
    folder.expect(MAP, 0, &[]);
    folder.expect(&with(UNITE, &[("--out", "x")]), 2, &["would replace the file of --set"]);
    folder.expect(UNITE, 0, &[]);
    assert_eq!(folder.read("union"), "fig\npear\nplum\n");

    let listing = folder.expect("step show --secret secret --in 4 --out-dir .", 0, &[]);
    let map = bytes(&folder, "map.bin");
    assert!(map.starts_with(b"UPSU") && listing.contains(&format!("map: {} bytes", map.len())));
}

#[test]
fn a_first_step_is_repeated_only_with_the_same_inputs() {
    let folder = after(&[SETUP, ENCODE]);
    folder.expect(&with(SETUP, &[("--state", "other"), ("--out", "another")]), 0, &[]);
    for changed in [
        with(SETUP, &[("--set", "y")]) + " --receiver-bound 4",
        format!("{SETUP} --lhe paillier"),
        with(ENCODE, &[("--set", "/dev/null")]),
        with(ENCODE, &[("--in", "another")]),
    ] {
        folder.expect(&changed, 1, &["another set, message or parameters"]);
    }
    for same in [SETUP, ENCODE] {
        folder.expect(same, 0, &["taken before"]);
    }
}

#[test]
fn an_item_that_the_rule_cannot_read_is_kept_with_a_warning() {
    let folder = after(&[]);
    folder.write("x", "192.0.2.1\n");
    folder.write("y", "#upsu1 \"no address\"\n");
    for step in [&format!("{SETUP} --items ip"), &format!("{ENCODE} --items ip"), REDUCE, MAP] {
        folder.expect(step, 0, &[]);
    }
    folder.expect(UNITE, 0, &["warning: kept 1 item that --items ip cannot read"]);
    assert_eq!(folder.read("union"), "192.0.2.1\nno address\n");
}
