//! `upsu step request`, and the receiver's steps with `--store`.

use super::*;
use crate::steps::{bytes, with};

#[test]
fn six_commands_give_the_union_and_say_what_comes_next() {
    let folder = folder();
    folder.write("table", "name,note\nfig,hidden\nplum,ripe\n");
    let [request, setup, encode, reduce, map, union] = steps("bob", "table", "s");
    let request = request + " --column name --label note";
    folder.expect(&request, 0, &["Send s.0 (", "to the receiver", "setup", "Keep s", "encode"]);
    folder.expect(&setup, 0, &["for up to 32 and 4 items", "Send s.1 (", "to the sender"]);
    folder.expect(&format!("{encode} --set table"), 0, &["Send s.2 ("]);
    folder.expect(&reduce, 0, &["Send s.3 ("]);
    folder.expect(&map, 0, &["s is wiped"]);
    folder.expect(&format!("{union} --report report"), 0, &["bob: 1 new item; the union has 4"]);

    assert!(folder.read("report").contains("\"new_items\": 1,"));
    let table = exported(&folder, "--received --csv");
    assert!(
        table.starts_with("item,sender,time,note plum,bob,20") && table.ends_with("Z,ripe"),
        "{table}"
    );
    assert!(!bytes(&folder, "db").windows(6).any(|window| window == b"hidden"));
    let listing = folder.expect("step show --secret senders/bob --in s.0", 0, &[]);
    assert!(listing.starts_with("message 0, from the sender's `upsu step request`\nrequest: "));
}

#[test]
fn unions_overlap_beside_a_server_and_while_the_list_changes() {
    let folder = folder();
    for (name, items) in
        [("a", "fig\nkiwi\nlime\nplum\n"), ("b", "kiwi\nmango\n"), ("c", "mango\nkiwi\nsloe\n")]
    {
        folder.write(name, items);
    }
    let (mut server, address) = serve(&folder);
    let (first, second) = (steps("alice", "a", "s"), steps("bob", "b", "t"));
    take(&folder, &first[..3]);
    take(&folder, &second[..3]);

    // The list gains `lime` and loses `fig`, and the server receives `plum`.
    folder.write("x", "apple\nlime\npear\n");
    signal(&server, Signal::HUP);
    server.says("1 item added, 1 removed");
    folder.write("y", "plum\n");
    folder.expect(&send("bob", "y", &address), 0, &[]);

    take(&folder, &first[3..5]);
    take(&folder, &second[3..]);
    // `kiwi` was new to both, and counts for the first to finish.
    folder.expect(&first[5], 0, &["alice: 1 new item; the union has 7"]);
    folder.expect(&send("alice", "c", &address), 0, &[]);
    server.says("1 new item; the union has 8");
    assert_eq!(exported(&folder, "--sender alice"), "fig sloe");
    assert_eq!(exported(&folder, "--sender bob"), "kiwi mango plum");
}

#[test]
fn a_step_gives_its_result_again_and_no_state_answers_two_messages() {
    let folder = folder();
    let [request, setup, encode, reduce, map, union] = steps("alice", "y", "s");
    let twice = |step: &str, out: &str| {
        folder.expect(step, 0, &[]);
        let first = bytes(&folder, out);
        fs::remove_file(folder.path(out)).unwrap();
        folder.expect(step, 0, &["taken before"]);
        assert!(bytes(&folder, out) == first, "{step}");
    };
    twice(&request, "s.0");
    twice(&setup, "s.1");
    assert_eq!(query(&folder, "SELECT sum(evaluations) FROM charges"), 4);

    // A sender that copies its state can make a second message for each step.
    folder.write("copy", bytes(&folder, "s"));
    folder.expect(&with(&encode, &[("--state", "copy"), ("--out", "other")]), 0, &[]);
    twice(&encode, "s.2");
    twice(&reduce, "s.3");
    folder.expect(&with(&reduce, &[("--in", "other")]), 1, &["one message only"]);
    folder.expect(&setup, 1, &["has been answered", "upsu step reduce"]);

    folder.write("copy", bytes(&folder, "s"));
    folder.expect(&with(&map, &[("--state", "copy"), ("--out", "other")]), 0, &[]);
    take(&folder, &[map, union.clone()]);
    folder.expect(&union, 0, &["taken before", "1 new item"]);
    folder.expect(&with(&union, &[("--in", "other")]), 1, &["one message only"]);
}

#[test]
fn what_is_refused_is_named_and_costs_nothing() {
    let folder = folder();
    let [request, setup, encode, reduce, map, union] = steps("alice", "y", "s");
    take(&folder, &[request.clone(), setup.clone()]);
    folder.write("z", "fig\n");
    folder.write("long", "a very long item of fruit\n");
    let other = |set, more: &str| {
        let _ = fs::remove_file(folder.path("o"));
        let [request, setup, encode, ..] = steps("bob", set, "o");
        folder.expect(&request.replace("--sender-bound 4", more), 0, &[]);
        [setup, encode]
    };
    folder.expect(&other("y", "")[0], 1, &["bound is 256", "a new --state and --sender-bound 4"]);
    folder.expect(
        &other("y", "--items caseless")[0],
        1,
        &["--items caseless and the store --items text"],
    );
    let [other_setup, other_encode] = other("long", "--sender-bound 1");
    folder.expect(&other_setup, 0, &[]);
    folder.expect(&other_encode, 1, &["\"a very long item of fruit\": the item has 25 bytes"]);

    folder.expect("secret stranger", 0, &[]);
    let before = bytes(&folder, "db");
    for (line, status, words) in [
        (with(&request, &[("--set", "z")]), 1, "holds a union under way"),
        (format!("{encode} --items ip"), 2, "need --set"),
        (with(&setup, &[("--secret", "stranger"), ("--set", "z")]), 1, "another secret"),
        (with(&setup, &[("--in", "s.1"), ("--out", "o.1")]), 1, "out of order"),
        (with(&setup, &[("--out", "db")]), 2, "--store"),
        (with(&setup, &[("--out", "senders/1")]), 2, "folder of --secret"),
        (format!("{setup} --state r"), 2, "--state"),
        (format!("{encode} --set z"), 1, "has changed since `upsu step request`"),
        (format!("{encode} --set y --items ip"), 1, "are not those of"),
        (encode.replace("--security toy", ""), 1, "give --security toy"),
        (format!("{reduce} --set x"), 2, "--set"),
        (format!("{reduce} --items ip"), 2, "reads no set"),
        (format!("{union} --out union"), 2, "upsu export"),
    ] {
        folder.expect(&line, status, &[words]);
    }
    assert!(bytes(&folder, "db") == before);
    take(&folder, &[encode, reduce, map, union]);
    assert_eq!(exported(&folder, "--received"), "plum");
}

#[test]
fn a_renewed_key_and_a_forgotten_sender_end_the_unions_under_way() {
    let folder = folder();
    let (first, second) = (steps("alice", "y", "s"), steps("bob", "y", "t"));
    take(&folder, &first[..3]);
    take(&folder, &second[..5]);
    folder.expect("forget --store db --sender bob", 0, &["Gave up 1 union"]);
    folder.expect(&second[5], 1, &["no union that awaits it", "upsu step request"]);
    folder.expect("renew-key --store db", 0, &["Gave up 1 union"]);
    folder.expect(&first[3], 1, &["no union that awaits it"]);

    take(&folder, &steps("alice", "y", "u"));
    assert_eq!(exported(&folder, "--received"), "plum");
}

#[test]
fn each_union_under_way_holds_room_for_the_largest_sender() {
    let folder = folder();
    let unions = ["s", "t", "u"].map(|name| {
        let mut steps = steps("alice", "y", name);
        steps[0] = with(&steps[0], &[("--sender-bound", "2")]);
        steps[1] = with(&steps[1], &[("--receiver-bound", "12")]);
        steps
    });
    take(&folder, &unions[0][..2]);
    take(&folder, &unions[1][..2]);
    take(&folder, &unions[2][..1]);
    folder.expect(&unions[2][1], 1, &["2 unions under way", "--receiver-bound 16"]);
    folder.write("more", "apple\nfig\npear\nquince\n");
    folder.expect(&serve_line("--set more"), 1, &["2 unions under way"]);
    take(&folder, &unions[0][2..]);
    take(&folder, &unions[2][1..2]);

    // A polynomial that was cut short would reveal shared items.
    folder.write("x", (0..12).map(|i| format!("{i}\n")).collect::<String>());
    drop(serve_with(&folder, "--set x --receiver-bound 64"));
    take(&folder, &unions[1][2..3]);
    folder.expect(&unions[1][3], 1, &["13 items", "bound of 12", "must start again"]);

    folder.expect("forget --store db --unions --sender bob", 0, &["Gave up 0 unions"]);
    folder.expect("forget --store db --unions", 0, &["Gave up 2 unions", "from alice"]);
    assert_eq!(exported(&folder, "--received"), "plum");
}

/// The fixture's list is `x`. It has received `plum`, and has three unions by files of one item each: `sloe`
/// after Map, `lime` after Reduce and `kiwi` after Setup. Each of these senders has `fig` too.
#[test]
fn the_stored_store_opens_whole_and_its_unions_complete() {
    let folder = folder();
    let fixtures = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/store-v1");
    for entry in fs::read_dir(fixtures).unwrap().flatten() {
        folder.write(entry.file_name().to_str().unwrap(), fs::read(entry.path()).unwrap());
    }
    fs::set_permissions(folder.path("db"), fs::Permissions::from_mode(0o644)).unwrap();
    let said = [
        "alice: 1 new item, from a union that was left unfinished",
        "other users can read the store",
    ];
    let table = folder.expect("export --store db --csv", 0, &said);
    let rows = "item,sender,time,note\napple,,,\nfig,,,\npear,,,\nplum,bob,2026-12-25T05:00:51Z,ripe\nsloe,alice,";
    assert!(table.starts_with(rows), "{table}");

    take(&folder, &steps("alice", "", "lime")[5..]);
    let kiwi = steps("alice", "", "kiwi");
    take(&folder, &kiwi[2..5]);
    // Had the stored token of `fig` not matched, Map would hold it, and it would now be added.
    folder.write("x", "apple\npear\n");
    drop(serve_with(&folder, "--set x"));
    folder.expect(&kiwi[5], 0, &["1 new item; the union has 6"]);
    assert_eq!(exported(&folder, "--received"), "kiwi lime plum sloe");
}
