//! `--skip-invalid`.

use super::*;

fn skipping(file: &str, flags: &str, max_item_bytes: Option<usize>) -> Set {
    let options = ReadOptions { max_item_bytes, skip_invalid: true, ..options(flags).unwrap() };
    Set::read("f", file.as_bytes(), &options).unwrap()
}

#[test]
fn each_strict_rule_leaves_out_what_it_cannot_read() {
    let values = ["Seen in May:", "192.0.2.1", "a.example", "b.example ours", "192.0.2.010"];
    for (rule, items, summary) in [
        ("ip", &["192.0.2.1"][..], "skipped 4 invalid values"),
        ("domain", &["a.example"], "skipped 4 invalid values"),
        ("indicator", &["192.0.2.1", "a.example"], "skipped 3 invalid values"),
    ] {
        for (file, column) in [
            (values.join("\n"), ""),
            (serde_json::json!(values).to_string(), ""),
            (format!("# n,ioc\n1,{}", values.join("\n1,")), "--column ioc"),
        ] {
            let set = skipping(&file, &format!("--items {rule} {column}"), None);
            assert_eq!(set.items(), Vec::from_iter(items.iter().map(|item| item.as_bytes())));
            let notes = set.notes().concat().replace("1 comment line, ", "");
            assert!(notes.contains(summary) && set.approve().is_ok(), "{notes}");
        }
    }
    check("#upsu1 \"ours\"\n::1\n", "--items ip --skip-invalid", &["::1"], &[]);
    refused("a\n", "--skip-invalid", &["--skip-invalid needs --items"]);
}

#[test]
fn an_item_over_the_bound_is_left_out_with_its_labels() {
    let file = "ioc,tag\nab.example,x\nabc.example,a much longer label\n";
    let set = skipping(file, "--items domain --column ioc --label tag", Some(10));
    assert_eq!((set.items(), set.longest().bytes), (&[Vec::from("ab.example")][..], 10));
    assert!(
        set.notes().concat().contains("line 3: \"abc.example\" is left out, as it has over 10")
    );
    assert!(set.approve().is_ok() && set.labels(b"abc.example").is_empty());
}

#[test]
fn the_overview_lists_what_is_left_out() {
    let set = skipping("one\nlong.example\ntwo\na.example\nlonger.example\n", SKIPPING, Some(9));
    assert_eq!(
        set.overview()[2..6].join("\n"),
        "Skipped  2 invalid values, first at line 1: \"one\"
         line 3: \"two\"
Skipped  2 overlong items, first at line 2: \"long.example\"
         line 5: \"longer.example\""
    );
    let overview = skipping(&"word\n".repeat(1005), SKIPPING, None).overview();
    assert_eq!(overview[1001..], ["         line 1000: \"word\"", "         and 5 more"]);
}

#[test]
fn a_union_replaces_no_file_of_which_something_may_be_left_out() {
    let (folder, options) = (tempfile::tempdir().unwrap(), options(SKIPPING).unwrap());
    let path = folder.path().join("set");
    std::fs::write(&path, "ours\na.example\n").unwrap();
    let error = Set::load_in_place(&path, &options).map(drop).unwrap_err();
    assert!(error.to_string().contains("lose what --skip-invalid leaves out"), "{error}");
    std::fs::write(&path, "a.example\nours\n").unwrap();
    assert_eq!(Set::load_in_place(&path, &options).unwrap().items(), [&b"a.example"[..], b"ours"]);
}
