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
