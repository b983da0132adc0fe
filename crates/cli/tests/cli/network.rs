//! `upsu serve` and `upsu send`, on loopback.

#[cfg(target_os = "linux")]
mod memory;
mod plans;
mod probing;
#[cfg(unix)]
mod service;

use std::io::{Read, Write};
use std::net::{TcpListener, TcpStream};

use crate::peers::{Peer, Relay, SECRET};
use crate::{Folder, Process, UNION, choices};

const SERVE: &str = "serve --set x --listen 127.0.0.1:0 --secret secret --security toy";
const SMALL: &str = "--sender-bound 4 --receiver-bound 16";

fn folder() -> Folder {
    let folder = Folder::new();
    folder.write("secret", SECRET);
    folder
}

fn serve(folder: &Folder, options: &str) -> (Process, String) {
    let mut server = folder.spawn(&format!("{SERVE} --out out {options}"));
    let address = server.says("Listening on");
    let mut printed = vec![0; address.len()];
    server.child.stdout.as_mut().unwrap().read_exact(&mut printed).unwrap();
    assert_eq!(printed, address.as_bytes());
    (server, address)
}

fn send(set: &str, to: &str) -> String {
    format!("send --set {set} --to {to} --secret secret --security toy")
}

fn listen() -> (TcpListener, String) {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = listener.local_addr().unwrap().to_string();
    (listener, address)
}

/// A sender whose first `count` messages have passed through a relay.
fn relayed(folder: &Folder, set: &str, server: &str, count: usize) -> (Process, Relay) {
    let (listener, address) = listen();
    (folder.spawn(&send(set, &address)), Relay::new(&listener, server, count))
}

#[track_caller]
fn assert_still_serves(folder: &Folder, address: &str) {
    assert!(!folder.path("out").exists());
    folder.expect(&send("y", address), 0, &["has stored"]);
    assert_eq!(folder.read("out"), UNION);
}

#[test]
fn every_protocol_leaves_the_union() {
    for choice in choices() {
        let folder = folder();
        let options = format!("--sender-bound 2 --receiver-bound 8 --once --report r {choice}");
        let (mut server, address) = serve(&folder, &options);
        assert_still_serves(&folder, &address);
        assert_eq!(server.status(), Some(0));
        assert!(folder.read("r").contains("\"new_items\": 1,"));
    }
}

#[test]
fn each_report_has_the_times_of_its_own_steps() {
    let folder = folder();
    let (mut server, address) = serve(&folder, &format!("{SMALL} --once --report served"));
    // Ten rounds, with those of the connection and the acknowledgement.
    let line = format!("{} --report sent --link 1000Gbit,10s", send("y", &address));
    folder.expect(&line, 0, &["100 s on a link"]);
    assert_eq!(server.status(), Some(0));

    let timed = |name| {
        let s = serde_json::from_str::<upsu::Report>(&folder.read(name)).unwrap().seconds.unwrap();
        let steps =
            [s.receiver_setup, s.prepare, s.reduce, s.union, s.sender_setup, s.encode, s.map];
        steps.map(|seconds| u8::from(seconds > 0.0))
    };
    assert_eq!([timed("served"), timed("sent")], [[1, 1, 1, 1, 0, 0, 0], [0, 0, 0, 0, 1, 1, 1]]);
}

#[test]
fn a_wrong_secret_garbage_and_idle_strangers_hold_up_nobody() {
    let folder = folder();
    let (mut server, address) = serve(&folder, SMALL);
    folder.expect("secret other", 0, &[]);
    folder.expect(&format!("send --set y --to {address} --secret other"), 1, &["another secret"]);
    server.says("does not have the same secret");

    let mut stranger = TcpStream::connect(&address).unwrap();
    stranger.write_all(b"GET / HTTP/1.1\r\n\r\n").unwrap();
    assert_eq!(stranger.read(&mut [0]).unwrap_or(0), 0);
    server.says("not an upsu sender");

    let mut peer = Peer::connect(&address);
    peer.send(b"garbage");
    peer.send(b"more garbage");
    server.says("bad message");

    let _idle: Vec<_> = (0..100).map(|_| TcpStream::connect(&address).unwrap()).collect();
    assert_still_serves(&folder, &address);
}

#[test]
fn a_cut_at_any_message_is_an_error_with_the_file_whole() {
    let folder = folder();
    folder.write("out", "old\n");
    let (mut server, address) = serve(&folder, SMALL);
    for count in 0..Relay::WRITERS.len() {
        let (mut sender, _) = relayed(&folder, "y", &address, count);
        let (logged, told, out) = match count {
            0..3 => ("refused", "error", "old\n"),
            3..9 => ("nothing changed", "error", "old\n"),
            _ => ("1 new item", "may or may not", "apple\nfig\nold\npear\nplum\n"),
        };
        sender.says(told);
        assert_eq!(sender.status(), Some(1));
        server.says(logged);
        assert_eq!(folder.read("out"), out);
    }
}

#[test]
fn either_process_may_be_killed_mid_run() {
    let folder = folder();
    let (mut server, address) = serve(&folder, SMALL);
    // The relay stops before Reduce, and closes when one of its ends has.
    let (sender, relay) = relayed(&folder, "y", &address, 7);
    drop((sender, relay));
    server.says("closed the connection");
    assert_still_serves(&folder, &address);

    folder.write("z", "quince\n");
    let (mut sender, relay) = relayed(&folder, "z", &address, 7);
    drop((server, relay));
    sender.says("has not received the items");
    assert_eq!((sender.status(), folder.read("out").as_str()), (Some(1), UNION));

    let (_server, address) = serve(&folder, SMALL);
    folder.expect(&send("z", &address), 0, &[]);
    assert_eq!(folder.read("out"), format!("{UNION}quince\n"));
}

#[test]
fn a_sender_refuses_terms_that_it_cannot_meet() {
    let folder = folder();
    folder.write("many", "a\nb\nc\nd\ne\n");
    folder.write("long", "# one over\nzz\n123456789\n");
    let (mut server, address) = serve(&folder, &format!("{SMALL} --max-item-bytes 8"));
    folder.write("table", "name,note\nplum,ripe\n");
    for (line, words, logged) in [
        (send("y", &address).replace("toy", "128"), "--security toy", "it asks for --security 128"),
        (send("y", &address) + " --items caseless", "--items text", "it uses --items caseless"),
        (send("many", &address), "--sender-bound is 4", "it needs a larger --sender-bound"),
        (
            send("y", &address) + " --sender-bound 5",
            "the server's is 4",
            "it needs a larger --sender-bound",
        ),
        (
            send("long", &address),
            "line 3: the item has 9 bytes, but the server's --max-item-bytes",
            "it needs a larger --max-item-bytes",
        ),
        (
            send("table", &address) + " --column name --label note",
            "no labels",
            "it has labels, which need --store",
        ),
        (
            send("y", &address) + " --max-memory 1000",
            "--max-memory",
            "the plan is over its --max-memory",
        ),
        (
            send("y", &address) + " --max-traffic 1000",
            "--max-traffic",
            "the plan is over its --max-traffic",
        ),
    ] {
        folder.expect(&line, 1, &["nothing was sent", words]);
        assert_eq!(server.says("did not take up the announcement: it declined, and says:"), logged);
    }
    assert_still_serves(&folder, &address);
}

#[test]
fn a_sender_says_only_why_it_declines_and_nothing_to_a_server_that_makes_no_sense() {
    let (folder, (listener, address)) = (folder(), listen());
    let other_rule = include_bytes!("../fixtures/announcement-v1.bin");
    for (announcement, words, notice) in [
        (&b"garbage"[..], "not an announcement", None),
        (other_rule, "--items ip", Some(b"UREF\x01it uses --items text")),
    ] {
        let mut sender = folder.spawn(&send("y", &address));
        let mut server = Peer::accept(&listener);
        server.send(announcement);
        notice.into_iter().for_each(|notice| assert_eq!(server.receive(), notice));
        assert!(server.rest().is_empty());
        sender.says(words);
        assert_eq!(sender.status(), Some(1));
    }
}

#[test]
fn a_huge_length_is_refused_by_either_party() {
    let (folder, (listener, mock)) = (folder(), listen());
    let (mut server, address) = serve(&folder, SMALL);
    for length in [1 << 32, u64::MAX] {
        let mut sender = folder.spawn(&send("y", &mock));
        let mut peers = [Peer::connect(&address), Peer::accept(&listener)];
        peers.iter_mut().for_each(|peer| peer.start(length));
        server.says(&format!("a message of {length} bytes"));
        sender.says(&format!("a message of {length} bytes"));
    }
    assert_still_serves(&folder, &address);
}

#[test]
fn a_second_sender_waits_while_the_first_computes_for_longer_than_the_timeout() {
    let folder = folder();
    let (_server, address) = serve(&folder, &format!("{SMALL} --timeout 2"));
    let mut first = Peer::connect(&address);
    first.compute(3);
    let mut second = folder.spawn(&(send("y", &address) + " --timeout 2"));
    first.compute(30);
    first.unite(&[b"plum", b"quince"]);
    assert_eq!(second.status(), Some(0));
    assert_eq!(folder.read("out"), format!("{UNION}quince\n"));
}

#[test]
fn a_stalled_sender_is_dropped_and_its_salt_is_not_used_again() {
    let folder = folder();
    let (mut server, address) = serve(&folder, &format!("{SMALL} --timeout 2 --deadline 3"));
    let salts = [(0, "silent for 2s"), (20, "within the 3s allowed")].map(|(tenths, cause)| {
        let mut peer = Peer::connect(&address);
        let (_, setup) = (peer.receive(), peer.receive());
        peer.compute(tenths);
        server.says(cause);
        // The first part of the message, after the header and the part's length.
        setup[22..38].to_vec()
    });
    assert_ne!(salts[0], salts[1]);
    assert_still_serves(&folder, &address);
}

#[test]
fn the_traffic_is_the_same_for_new_shared_and_no_items() {
    let folder = folder();
    let (_server, address) = serve(&folder, SMALL);
    let lengths = ["a\nb\nc\nd\n", "a\nb\nc\nd\n", "fig\na long item\n", ""].map(|set| {
        folder.write("y", set);
        let (mut sender, relay) = relayed(&folder, "y", &address, Relay::WRITERS.len());
        assert_eq!(sender.status(), Some(0));
        relay.lengths
    });
    assert!(lengths.iter().all(|other| *other == lengths[0]), "{lengths:?}");
}

#[test]
fn the_terms_stay_the_same_as_the_set_grows_and_after_a_restart() {
    let folder = folder();
    // With room for sixteen senders the bound is exactly 64, so any growth would double it.
    folder.write("x", (0..32).map(|i| format!("{i}\n")).collect::<String>());
    let (server, address) = serve(&folder, "--sender-bound 2 --new-only");
    let first = Peer::connect(&address).unite(&[b"a", b"b"]);
    assert_eq!(upsu::Config::from_bytes(&first[0][6..]).unwrap().receiver_bound, 64);
    assert_eq!(first[1], b"UACK\x01");
    assert_eq!(Peer::connect(&address).unite(&[b"a", b"7"]), first);
    drop(server);
    let (mut server, address) = serve(&folder, "--sender-bound 2 --new-only");
    assert_eq!(Peer::connect(&address).unite(&[b"b", b"c"]), first);
    server.says("1 new item; the union has 35");
    assert_eq!(folder.read("out"), "a\nb\nc\n");
}

#[test]
fn a_full_server_acknowledges_stops_and_names_the_option() {
    let (folder, bounds) = (folder(), "--sender-bound 4 --receiver-bound 7");
    let (mut server, address) = serve(&folder, bounds);
    assert_still_serves(&folder, &address);
    server.says("--receiver-bound 8");
    assert_eq!(server.status(), Some(1));
    folder.expect(&format!("{SERVE} --out out {bounds}"), 1, &["--receiver-bound 8"]);
    assert_eq!(folder.read("out"), UNION);
}

#[test]
fn items_that_cannot_be_saved_are_not_acknowledged() {
    let folder = folder();
    let (mut server, address) = serve(&folder, SMALL);
    std::fs::create_dir(folder.path("out")).unwrap();
    folder.expect(&send("y", &address), 1, &["may or may not"]);
    server.says("stopped: cannot write");
    assert_eq!(server.status(), Some(1));
}

#[test]
fn received_items_get_their_one_spelling_and_forge_no_lines() {
    let items: [&[u8]; 4] = [b"::FFFF:192.0.2.1", b"2001:DB8:0::1", b"A\n\x1b[2J", b"\xff"];
    for (rule, out) in [
        ("ip", "192.0.2.1\n2001:db8::1\n#upsu1 \"A\\x0a\\x1b[2J\"\n"),
        ("caseless", "192.0.2.1\n2001:db8:0::1\n::ffff:192.0.2.1\n#upsu1 \"a\\x0a\\x1b[2j\"\n"),
    ] {
        let folder = folder();
        folder.write("x", "192.0.2.1\n");
        let (mut server, address) = serve(&folder, &format!("{SMALL} --items {rule}"));
        Peer::connect(&address).unite(&items);
        server.says("warning: kept");
        assert_eq!(folder.read("out"), format!("{out}#upsu1 \"\\xff\"\n"));
    }
}

#[test]
fn a_server_names_its_bad_options_before_it_listens() {
    let (folder, (_taken, address)) = (folder(), listen());
    for (out, status, words) in [
        ("-", 2, "--out must be a file"),
        ("absent/out", 1, "--out"),
        ("secret", 2, "--secret"),
        ("x", 2, "--receiver-bound"),
    ] {
        folder.expect(&format!("{SERVE} --out {out}"), status, &[words]);
    }
    let (line, table) = (format!("{SERVE} --out out {SMALL}"), "id,host\n1,fig\n2,pear\n");
    folder.write("table", table);
    let elsewhere = line.replace("127.0.0.1:0", &address).replace("--out out", "--out table");
    folder.expect(&elsewhere, 1, &["neither a union"]);
    assert_eq!(folder.read("table"), table);
    folder.expect(&line.replace("127.0.0.1:0", &address), 1, &["--listen"]);
    folder.expect(&line.replace("--secret secret", "--secret x"), 1, &["not a secret file"]);
}

#[test]
fn fifty_senders_leave_the_memory_flat() {
    let folder = folder();
    let (server, address) = serve(&folder, "--sender-bound 64 --receiver-bound 128 --new-only");
    let take = |senders: std::ops::Range<usize>| {
        senders.for_each(|i| drop(Peer::connect(&address).unite(&[format!("{i:02}").as_bytes()])));
        // Only Linux tells the memory; elsewhere the union alone is checked.
        cfg!(target_os = "linux").then(|| server.peak_kilobytes())
    };
    if let Some((early, late)) = take(0..10).zip(take(10..50)) {
        assert!(late < early + 3000, "from {early} kB to {late} kB");
    }
    assert_eq!(folder.read("out"), (0..50).map(|i| format!("{i:02}\n")).collect::<String>());
}
