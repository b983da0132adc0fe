//! `upsu serve --store` and `upsu send`.

use super::*;
use crate::peers::Peer;
use crate::{UNION, choices};

#[test]
fn by_default_it_guards_under_auto_and_a_sender_pays_for_its_own_bound() {
    let folder = folder();
    let mut server =
        folder.spawn("serve --store db --set x --listen 127.0.0.1:0 --secret senders --once");
    server.says("Protocol 2 (reciprocal, bgv) for up to 131072 and 4096 items");
    let line =
        send("alice", "y", &server.says("Listening on")).replace("--security toy", "--report sent");
    folder.expect(&line, 0, &["for up to 131072 and 256 items", "has stored"]);
    assert_eq!(server.status(), Some(0));

    assert_eq!(folder.expect("export --store db", 0, &[]), UNION);
    assert!(serde_json::from_str::<upsu::Report>(&folder.read("sent")).unwrap().guarded);
    assert_eq!(folder.path("db").metadata().unwrap().permissions().mode() & 0o777, 0o600);
}

#[test]
fn every_protocol_leaves_the_union() {
    let folder = folder();
    for choice in choices() {
        let line = serve_line(&format!("--set x --sender-bound 2 --receiver-bound 8 {choice}"));
        let mut server = folder.spawn(&line.replace(TOY, "--security toy"));
        folder.expect(&send("alice", "y", &server.says("Listening on")), 0, &[]);
        server.says("1 new item; the union has 4");
        folder.expect("forget --store db --sender alice", 0, &["Forgot 1 item"]);
    }
}

#[test]
fn a_sender_has_the_bound_that_it_asks_for_up_to_the_servers() {
    let folder = folder();
    let (mut server, address) = serve(&folder);
    let line = send("alice", "y", &address);
    folder.expect(&line, 0, &["for up to 32 and 4 items"]);
    folder.expect(&format!("{line} --sender-bound 3"), 0, &["for up to 32 and 3 items"]);
    folder.expect(
        &format!("{line} --sender-bound 1"),
        1,
        &["has 2 items, but --sender-bound is 1"],
    );
    folder.expect(
        &format!("{line} --sender-bound 5"),
        1,
        &["nothing was sent", "the server's is 4"],
    );
    server.says("it needs a larger --sender-bound");

    folder.write("table", format!("name,note\nplum,{}\n", "n".repeat(41)));
    let line = send("alice", "table", &address) + " --column name --label note";
    folder.expect(&line, 1, &["the labels of \"plum\" have 41 bytes", "--max-label-bytes is 40"]);
    assert_eq!(query(&folder, "SELECT sum(evaluations) FROM charges"), 4 + 3);
}

/// Asks for tokens as `alice`, and hangs up. It returns the first message of the answer.
fn ask(address: &str, bound: u64) -> String {
    let rng = &mut upsu::SecretRng::insecure_from_seed(1);
    let blinded = upsu::guard::Request::new(Vec::new(), bound as usize, rng).unwrap().1;
    let mut peer = Peer::connect(address);
    assert!(peer.receive().starts_with(b"UANN\x03\x01"));
    peer.send(
        &[b"UREQ\x01\x01", &upsu::wire::join(&[&bound.to_le_bytes()[..], b"", &blinded])[..]]
            .concat(),
    );
    String::from_utf8(peer.receive()).unwrap()
}

#[test]
fn the_budget_holds_across_abandoned_unions_restarts_and_files() {
    let folder = folder();
    let (server, address) = serve_with(&folder, &format!("--set x {BOUNDS} --budget 11"));
    assert_eq!(ask(&address, 4), "UANN\x02\x01");
    assert!(ask(&address, 5).contains("--sender-bound is 4"), "the bound is over the largest");
    drop(server);
    take(&folder, &steps("alice", "y", "s")[..2]);

    let (mut server, address) = serve_with(&folder, "");
    fs::rename(folder.path("senders/alice"), folder.path("senders/alicia")).unwrap();
    let words = "has 3 of its 11 evaluations left";
    assert!(ask(&address, 4).contains(words));
    folder.expect(&send("alicia", "y", &address), 1, &["nothing was sent", words]);
    server.says(&format!("refused: its secret {words}"));
    let [request, setup, ..] = steps("alicia", "y", "t");
    folder.expect(&request, 0, &[]);
    folder.expect(&setup, 1, &["alicia", words, "--budget"]);
    assert!(!folder.path("t.1").exists());

    folder.expect(&send("bob", "y", &address), 0, &[]);
    folder.expect(&(send("alicia", "y", &address) + " --sender-bound 3"), 0, &[]);
    assert!(ask(&address, 1).contains("has 0 of its 11"));
}

#[test]
fn a_sender_of_an_earlier_release_meets_a_version_that_it_names() {
    let folder = folder();
    let (mut server, address) = serve(&folder);
    // No release takes a longer first message, and each names a version over its own.
    let announcement = Peer::connect(&address).receive();
    assert!(announcement.starts_with(b"UANN\x03") && announcement.len() <= 1024);
    server.says("may be too old");
}

#[test]
fn sighup_reads_the_list_again_and_only_what_has_changed_is_evaluated() {
    let folder = folder();
    let (mut server, address) = serve(&folder);
    folder.expect(&send("alice", "y", &address), 0, &[]);
    server.says("1 new item");
    folder.write("x", "apple\nlime\npear\nplum\n");
    signal(&server, Signal::HUP);
    server.says("2 items added, 1 removed; 1 token computed; the union has 4");

    folder.write("z", "fig\nlime\n");
    folder.expect(&send("bob", "z", &address), 0, &[]);
    server.says("1 new item; the union has 5");
    assert_eq!(exported(&folder, "--sender bob"), "fig");

    let crowded: String = (0..27).map(|i| format!("{i}\n")).collect();
    for (list, cause) in [
        (crowded.as_bytes(), "--receiver-bound 64"),
        (b"\xff\n", "x: line 1"),
        (b"", "--trust-list"),
    ] {
        folder.write("x", list);
        signal(&server, Signal::HUP);
        let said = server.says("the list stays as it was");
        assert!(said.contains(cause), "{said}");
    }
    signal(&server, Signal::TERM);
    assert_eq!(
        (server.status(), exported(&folder, "")),
        (Some(0), "apple fig lime pear plum".into())
    );

    folder.write("x", "apple\nquince\n");
    let mut server = folder.spawn(&serve_line("--set x"));
    server.says("1 item added, 3 removed; 1 token computed; the union has 4");
    assert_eq!(exported(&folder, ""), "apple fig plum quince");

    let (mut server, _) = serve_with(&folder, "--set x --trust-list");
    folder.write("x", "");
    signal(&server, Signal::HUP);
    server.says("2 removed");
}

#[test]
fn the_bounds_stay_until_an_option_raises_them() {
    let folder = folder();
    let (mut server, address) = serve_with(&folder, "--set x --sender-bound 4 --receiver-bound 7");
    folder.expect(&send("alice", "y", &address), 0, &[]);
    // One item would fit, but a sender could find the set's size by trying its bounds.
    folder.write("z", "kiwi\n");
    let small = |address| send("alice", "z", address) + " --sender-bound 1";
    folder.expect(&small(&address), 1, &["says: its set has no room for another sender\n"]);
    server.says("the set has 4 items, and one more sender with 4 might not fit the bound of 7");
    drop(server);

    folder.expect(&serve_line("--set x"), 1, &["--receiver-bound 8"]);
    folder.expect(&serve_line("--sender-bound 5"), 1, &["--receiver-bound 16"]);
    drop(serve_with(&folder, "--set x --receiver-bound 9"));
    let mut server = folder.spawn(&serve_line("--set x --receiver-bound 7"));
    server.says("--receiver-bound 7 is below the store's 9, which stays");
    server.says("for up to 9 and 4 items");
    folder.expect(&small(&server.says("Listening on")), 0, &[]);
}

#[test]
fn a_running_server_takes_a_renewed_key() {
    let folder = folder();
    let (mut server, address) = serve(&folder);
    let tokens = || {
        let db = rusqlite::Connection::open(folder.path("db")).unwrap();
        let mut select = db.prepare("SELECT token FROM items").unwrap();
        select.query_map([], |row| row.get(0)).unwrap().flatten().collect::<Vec<Vec<u8>>>()
    };
    let before = tokens();
    folder.expect("renew-key --store db", 0, &["new key"]);
    assert!(before.len() == 3 && tokens().iter().all(|token| !before.contains(token)));

    folder.expect(&send("alice", "y", &address), 0, &[]);
    server.says("1 new item; the union has 4");
}

#[test]
fn options_that_do_not_go_with_a_store_are_named() {
    let folder = folder();
    for (options, words) in [
        ("--set x --out union", "--take-up"),
        ("--set x --new-only", "upsu export"),
        ("--set x --plan p", "--plan"),
        ("--set db", "another file"),
        ("--set x --report db", "--store"),
    ] {
        folder.expect(&serve_line(options), 2, &[words]);
    }
    folder.expect(&serve_line("--set x").replace("db", "senders/db"), 2, &["folder of --secret"]);
    folder.expect(&serve_line(""), 1, &["no such file", "--set"]);
    folder.expect(&serve_line("--set x --take-up absent"), 1, &["--take-up", "absent"]);
    folder.expect(&serve_line("--set x --receiver-bound 4096"), 1, &["--receiver-bound 8192"]);
    assert!(!folder.path("db").exists());
}

#[cfg(target_os = "linux")]
#[test]
fn fifty_senders_leave_the_memory_flat() {
    let folder = folder();
    let (mut server, address) =
        serve_with(&folder, "--set x --sender-bound 50 --receiver-bound 128 --budget 2^11");
    let mut peak_after = |senders: std::ops::RangeInclusive<usize>| {
        for bound in senders {
            folder.write("y", format!("item {bound}\n"));
            folder.expect(
                &format!("{} --sender-bound {}", send("alice", "y", &address), 51 - bound),
                0,
                &[],
            );
            server.says(&format!("the union has {}", 3 + bound));
        }
        server.peak_kilobytes()
    };
    let (early, late) = (peak_after(1..=10), peak_after(11..=50));
    assert!(late < early + 3000, "from {early} kB to {late} kB");
}

#[test]
fn what_is_too_long_for_the_receiver_is_left_out_on_request_by_every_way_of_sending() {
    let folder = folder();
    folder.write("x", "b.example\n");
    folder.write("y", "a-very-long.example\nb[.]example\nno indicator\nc.example\n");
    let (rule, skipping) = (" --items indicator", " --items indicator --skip-invalid");
    let said = ["left out 1 item over the", "--max-item-bytes of 16"];

    let (mut server, address) = serve_with(&folder, &format!("--set x {BOUNDS}{rule}"));
    folder.expect(&(send("alice", "y", &address) + skipping), 0, &said);
    server.says("1 new item");
    folder.expect("forget --store db --sender alice", 0, &["Forgot 1 item"]);
    let mut by_files = steps("alice", "y", "s");
    by_files[0] += skipping;
    by_files[1] += rule;
    take(&folder, &by_files[..2]);
    folder.expect(&by_files[2], 0, &said);
    take(&folder, &by_files[3..]);
    assert_eq!(exported(&folder, ""), "b.example c.example");

    let without_store =
        format!("--set x --secret senders/bob --max-item-bytes 16 --sender-bound 2 {TOY}{rule}");
    let mut server =
        folder.spawn(&format!("serve --out union --listen 127.0.0.1:0 {without_store}"));
    folder.expect(&(send("bob", "y", &server.says("Listening on")) + skipping), 0, &said);
    assert_eq!(folder.read("union"), "b.example\nc.example\n");
    folder.expect(&format!("step setup --state r --out 1 {without_store}"), 0, &[]);
    let encode = "step encode --set y --state t --secret senders/bob --in 1 --out 2 --security toy";
    folder.expect(&format!("{encode}{skipping}"), 0, &said);
}
