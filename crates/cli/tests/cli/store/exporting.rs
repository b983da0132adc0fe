//! `upsu export`, `upsu forget` and `--take-up`.

use super::*;
use crate::steps::bytes;

#[test]
fn received_items_are_exported_and_forgotten_by_time_and_by_sender() {
    let folder = folder();
    folder.write("z", "blackcurrant\nkiwi\n");
    take(&folder, &[steps("alice", "y", "s"), steps("bob", "z", "t")].concat());
    for (options, items) in [
        ("", "apple blackcurrant fig kiwi pear plum"),
        ("--received", "blackcurrant kiwi plum"),
        ("--since 1h", "blackcurrant kiwi plum"),
        ("--since 2000-01-01 --sender alice", "plum"),
        ("--since 9000-01-01T00:00:00Z", ""),
        ("--sender carol", ""),
    ] {
        assert_eq!(exported(&folder, options), items, "{options}");
    }
    folder.expect("export --store db --out db", 2, &["--store"]);
    folder.expect("export --store db --since noon", 2, &["such as 2026-03-02"]);
    folder.expect("forget --store db", 2, &["--older-than"]);
    folder.expect("forget --store db --older-than 1h", 0, &["Forgot 0 items"]);
    folder.expect("forget --store db --sender alicee", 0, &["nothing from \"alicee\""]);

    folder.write("x", "apple\nkiwi\n");
    drop(serve(&folder));
    let said = ["Forgot 1 item", "Kept 1 more item", "comes back as new"];
    folder.expect("forget --store db --sender bob", 0, &said);
    assert!(!bytes(&folder, "db").windows(12).any(|window| window == b"blackcurrant"));
    assert!(
        exported(&folder, "--csv").starts_with("item,sender,time apple,, kiwi,, plum,alice,20")
    );
    folder.expect("forget --store db --older-than 9000-01-01", 0, &["Forgot 1 item"]);
    folder.expect("export --store db --out union", 0, &["Exported 2 items"]);
    assert_eq!(folder.read("union"), "apple\nkiwi\n");
}

#[test]
fn labels_and_names_stay_text_in_sql_csv_and_the_log() {
    let (folder, name) = (folder(), "=1');DROP\u{1b}TABLE\nitems;--");
    fs::copy(folder.path("senders/bob"), folder.path("bob")).unwrap();
    fs::rename(folder.path("senders/bob"), folder.path(&format!("senders/{name}"))).unwrap();
    folder.write(
        "table",
        "name,Sender,@x\nplum,\"'); DELETE FROM items;--\",\"=2,\"\"3\"\"\u{202e}\"\n",
    );
    let (mut server, address) = serve(&folder);
    let line = send("bob", "table", &address).replace("senders/bob", "bob");
    folder.expect(
        &format!("{line} --column name --label Sender --label 3 --label 3"),
        1,
        &["have 44 bytes"],
    );
    folder.expect(&format!("{line} --column name --label Sender --label 3"), 0, &[]);
    server.says("it needs a larger --max-label-bytes");
    assert!(server.says(r"Z =1');DROP\u{1b}TABLE\nitems;-- at 127.0.0.1").contains("connected"));

    let table = folder.expect("export --store db --csv", 0, &["Exported 4 items"]);
    let rows: Vec<_> = csv::ReaderBuilder::new()
        .has_headers(false)
        .from_reader(table.as_bytes())
        .records()
        .flatten()
        .collect();
    assert_eq!(rows[0], vec!["item", "sender", "time", "'@x", "Sender (2)"]);
    let cells = [0, 1, 3, 4].map(|column| &rows[4][column]);
    assert_eq!(
        cells,
        [
            "plum",
            "'=1');DROP\\u{1b}TABLE\nitems;--",
            "'=2,\"3\"\\u{202e}",
            "'); DELETE FROM items;--"
        ]
    );
    assert_eq!(exported(&folder, "--sender '--"), "");
}

#[test]
fn an_earlier_union_is_taken_up_item_for_item_and_only_once() {
    let folder = folder();
    let union = "#upsu1 \"a\\x0ab\"\na,b\napple\nfig\npear\nplum\n";
    folder.write("union", union);
    let start = || serve_with(&folder, &format!("--set x {BOUNDS} --take-up union"));
    let (mut server, address) = start();
    assert_eq!(folder.expect("export --store db", 0, &[]), union);
    folder.expect(&send("alice", "y", &address), 0, &[]);
    server.says("0 new items");

    // The list's own items leave with the list, and the others when they are forgotten.
    folder.write("x", "apple\n");
    folder.expect("forget --store db --older-than 9000-01-01", 0, &["Forgot 3 items"]);
    drop((server, start()));
    assert_eq!((exported(&folder, ""), folder.read("union")), ("apple".into(), union.into()));
}
