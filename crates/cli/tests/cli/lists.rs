//! `upsu check`, and published lists through the commands.

use std::net::TcpListener;

use crate::{Folder, X};

const RUN: &str = "run --receiver x --sender y --security toy --new-only";
const HOSTS: &str = "# Ours\n127.0.0.1 localhost\n0.0.0.0 Shop.example\n0.0.0.0 ad.example # why\n";
const TABLE: &str = "site, why\nb.example, ticket 7\na.example, ticket 8\n";

#[test]
fn check_shows_what_would_be_sent() {
    let folder = Folder::new();
    assert_eq!(folder.expect("check x --all", 0, &["3 items"]), X);
    folder.write("y", HOSTS);
    assert_eq!(
        folder.expect("check y --items domain", 0, &["format hosts"]),
        "Format   hosts
Items    2, under --items domain
Skipped  1 comment line, first at line 1: \"# Ours\"
Skipped  1 trailing comment, first at line 4: \"0.0.0.0 ad.example # why\"
Skipped  1 local name, first at line 2: \"localhost\"
First    line 3: \"shop.example\"
         line 4: \"ad.example\"
Longest  line 3: \"shop.example\", 12 bytes
"
    );
    folder.write("y", TABLE);
    assert!(folder.expect("check y", 1, &["nothing is sent", "--column"]).contains("ticket 7"));
    assert_eq!(folder.expect("check y --all", 1, &[]), "");
}

#[test]
fn each_file_has_its_own_form() {
    let folder = Folder::new();
    folder.write("x", HOSTS);
    folder.write("y", "! private\n||shop.example^\n||new.example^\n");
    let words = ["format hosts", "format adblock"];
    assert_eq!(folder.expect(&format!("{RUN} --items domain"), 0, &words), "new.example\n");

    folder.write("x", "a,b\n1,2\n");
    folder.write("y", "2,1\n3,1\n");
    let key = "--receiver-column a --receiver-column b --sender-column 2 --sender-column 1";
    assert_eq!(folder.expect(&format!("{RUN} {key} --format lines"), 0, &[]), "1\t3\n");
}

#[test]
fn an_address_inside_the_receivers_block_is_new_with_a_warning() {
    let folder = Folder::new();
    folder.write("x", "192.0.2.0-192.0.2.255\n");
    folder.write("y", "192.0.2.7 # why\n");
    let words = ["192.0.2.7 in 192.0.2.0/24"];
    assert_eq!(folder.expect(&format!("{RUN} --items ip"), 0, &words), "192.0.2.7\n");
}

#[test]
fn in_doubt_send_stops_before_it_connects_and_run_goes_on() {
    let folder = Folder::new();
    folder.expect("secret secret", 0, &[]);
    folder.write("y", TABLE);
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    listener.set_nonblocking(true).unwrap();
    let to = listener.local_addr().unwrap();
    let words = ["line 1: \"site, why\"", "--column", "--format lines"];
    folder.expect(&format!("send --set y --to {to} --secret secret --timeout 1"), 1, &words);
    assert!(listener.accept().is_err());
    assert_eq!(folder.expect(RUN, 0, &words).lines().count(), 3);
}

#[test]
fn a_union_replaces_no_file_that_holds_more_than_items() {
    let folder = Folder::new();
    folder.expect("secret secret", 0, &[]);
    folder.write("x", HOSTS);
    folder.write("table", TABLE);
    // The port is missing, so a server that wrongly took up the file would end too.
    let serve = "serve --listen 127.0.0.1 --secret secret --security toy --sender-bound 2";
    folder.expect(&format!("{serve} --set y --out table"), 1, &["--out", "site, why"]);
    let words = ["would replace x", "hosts"];
    folder.expect(&format!("{serve} --set x --out x --receiver-bound 8"), 1, &words);
    folder.expect("run --receiver x --sender y --security toy --out x", 1, &words);
    assert_eq!((folder.read("x"), folder.read("table")), (HOSTS.into(), TABLE.into()));
}

#[test]
fn a_mixed_feed_reveals_only_its_new_indicators() {
    let folder = Folder::new();
    folder.write("x", "shop.example\nhttp://shop.example/a\n192.0.2.0/24\n");
    folder.write("y", "Shop[.]example # ours\nhxxp://shop.example:80/a\n192.0.2.7\nSeen in May:\n");
    folder.expect("check y", 1, &["line 1", "--items indicator"]);
    folder.expect("check y --items indicator", 1, &["line 4", "--skip-invalid"]);
    folder.expect("check y --skip-invalid", 1, &["--skip-invalid needs --items"]);
    let run = format!("{RUN} --items indicator --skip-invalid");
    let words = ["1 invalid value", "192.0.2.7 in 192.0.2.0/24"];
    assert_eq!(folder.expect(&run, 0, &words), "192.0.2.7\n");
}

#[test]
fn check_points_out_long_items_or_lists_what_is_left_out() {
    let folder = Folder::new();
    let fits = format!("http://a.example/{}", "x".repeat(239));
    folder.write("y", format!("a.example\n{fits}\n{fits}x\n"));
    folder.expect("check y", 0, &["1 item over 256 bytes", "257, at line 3"]);
    folder.expect("check y --max-item-bytes 9", 1, &["line 2", "--max-item-bytes is 9"]);
    let check = "check y --items indicator --skip-invalid";
    let overview = folder.expect(check, 0, &["line 3", "is left out"]);
    assert!(overview.contains("1 overlong item, first at line 3"), "{overview}");
    assert_eq!(folder.expect(&format!("{check} --all"), 0, &[]), format!("a.example\n{fits}\n"));
    let all = folder.expect(&format!("{check} --all --max-item-bytes 257"), 0, &[]);
    assert_eq!(all.lines().count(), 3);
}
