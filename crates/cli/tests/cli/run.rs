//! `upsu run`.

use std::fs::File;

use crate::{Folder, UNION, X, choices};

const RUN: &str = "run --receiver x --sender y --security toy";

#[test]
fn the_defaults_give_the_union_and_the_predicted_report() {
    let folder = Folder::new();
    assert_eq!(
        folder.expect("run --receiver x --sender y --report r", 0, &["1 of them new"]),
        UNION
    );
    let mut report: serde_json::Value = serde_json::from_str(&folder.read("r")).unwrap();
    let keys = report.as_object_mut().unwrap();
    assert_eq!((&keys["security"], &keys["receiver_bound"]), (&"128".into(), &4.into()));
    assert_eq!(keys.remove("new_items").unwrap(), 1);
    assert!(keys.remove("seconds").unwrap()["reduce"].as_f64().unwrap() > 0.0);
    assert_eq!(report, folder.json("params --receiver-size 3 --sender-size 2 --json"));
}

#[test]
fn every_protocol_gives_the_union() {
    let folder = Folder::new();
    for choice in choices() {
        assert_eq!(folder.expect(&format!("{RUN} {choice}"), 0, &["protects nothing"]), UNION);
    }
}

#[test]
fn the_union_goes_where_it_is_asked_to() {
    let folder = Folder::new();
    assert_eq!(folder.expect(&format!("{RUN} --new-only --threads 1"), 0, &[]), "plum\n");
    let mut piped = folder.command("run --receiver x --sender - --security toy");
    assert_eq!(
        piped.stdin(File::open(folder.path("y")).unwrap()).output().unwrap().stdout,
        UNION.as_bytes()
    );
    assert_eq!(folder.expect(&format!("{RUN} --out x"), 0, &[]), "");
    assert_eq!(folder.read("x"), UNION);
}

#[test]
fn empty_sets_are_sets() {
    let folder = Folder::new();
    folder.write("none", "# nothing\n");
    for (x, y, union) in [("x", "none", X), ("none", "x", X), ("none", "none", "")] {
        let line = format!("run --receiver {x} --sender {y} --security toy");
        assert_eq!(folder.expect(&line, 0, &["1 comment line"]), union);
    }
}

#[test]
fn each_file_may_have_its_own_column() {
    let folder = Folder::new();
    folder.write("x", "id,Fruit\n1,apple\n2,fig\n3,pear\n");
    assert_eq!(
        folder.expect(&format!("{RUN} --receiver-column fruit --delimiter comma"), 0, &[]),
        UNION
    );
    folder.write("y", "name;id\nfig;1\nplum;2\n");
    assert_eq!(folder.expect(&format!("{RUN} --column fruit --sender-column name"), 0, &[]), UNION);
}

#[test]
fn bad_input_is_named_before_the_run_and_changes_nothing() {
    let folder = Folder::new();
    folder.write("out", "old\n");
    for (options, status, words) in [
        ("--receiver absent --sender y", 1, &["absent"][..]),
        ("--receiver x --sender .", 1, &["cannot read ."]),
        ("--receiver - --sender -", 2, &["standard input"]),
        ("--receiver x", 2, &["--sender"]),
        ("@ --max-item-bytes 3", 1, &["y: line 2", "--max-item-bytes"]),
        ("@ --max-item-bytes 2^21", 2, &["--max-item-bytes"]),
        ("@ --receiver-bound 2", 1, &["--receiver-bound"]),
        ("@ --sender-bound 1", 1, &["--sender-bound"]),
        ("@ --sender-bound 0", 2, &["--sender-bound"]),
        ("@ --field 15^2", 1, &["--field"]),
        ("@ --field 7", 1, &["--field"]),
        ("@ --protocol 4", 2, &["--protocol"]),
        ("@ --protocol 2 --lhe paillier", 2, &["--protocol 2", "--lhe"]),
        ("@ --protocol 3 --receiver-bound 2^14 --sender-bound 64", 1, &["largest", "--protocol 1"]),
        ("@ --items ip", 1, &["line 1", "--items ip"]),
        ("@ --header no", 2, &["--column"]),
        ("@ --threads 0", 2, &["--threads"]),
        ("@ --report absent/r", 1, &["--report", "absent/r"]),
        ("@ --report out", 2, &["--report", "--out"]),
        ("@ --report ./x", 2, &["--report", "--receiver"]),
    ] {
        let options = options.replace('@', "--receiver x --sender y");
        assert_eq!(folder.expect(&format!("run {options} --out out"), status, words), "");
        assert_eq!(folder.read("out"), "old\n");
    }
    // Outputs are checked before any input is read.
    folder.expect("run --receiver absent --sender y --out absent/out", 1, &["--out"]);
    folder.expect(&format!("{RUN} --out x --new-only"), 2, &["--out", "--receiver"]);
    folder.expect(&format!("{RUN} --report -"), 2, &["--report"]);
    assert_eq!(folder.read("x"), X);
}

#[test]
fn the_back_end_can_be_forced() {
    let folder = Folder::new();
    let on = |backend| {
        folder.command(&format!("{RUN} --report r")).env("UPSU_BACKEND", backend).output().unwrap()
    };
    assert_eq!(on("portable").stdout, UNION.as_bytes());
    assert!(folder.read("r").contains("\"portable\""));
    let refused = on("abacus");
    assert_eq!(refused.status.code(), Some(1));
    assert!(refused.stderr.starts_with(b"error: UPSU_BACKEND"));
}

#[test]
fn every_help_shows_an_example() {
    let folder = Folder::new();
    for command in
        ["", "run", "serve", "send", "check", "secret", "params", "compare", "leak", "bench"]
    {
        let help = folder.expect(&format!("{command} --help"), 0, &[]);
        assert!(help.split_once("Example").unwrap().1.contains(&format!("upsu {command}")));
    }
}
