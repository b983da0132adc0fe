//! Further cells of a row, which go along with its item.

use super::*;

const TABLE: &str = "ip,note,tag,seen\n192.0.2.2,ours,\"bot, net\",May\n192.0.2.1,theirs,,June\n";

fn labelled(file: &str, flags: &str) -> Set {
    Set::read("file", file.as_bytes(), &options(flags).unwrap()).unwrap()
}

/// Each item and its labels, with bars between them.
fn rows(set: &Set) -> Vec<String> {
    let row = |item: &Vec<u8>| {
        format!("{}|{}", str::from_utf8(item).unwrap(), set.labels(item).join("|"))
    };
    set.items().iter().map(row).collect()
}

#[test]
fn labels_are_the_named_or_numbered_cells_in_the_order_given() {
    for flags in [
        "--column ip --label SEEN --label tag",
        "--column 1 --label 4 --label tag",
        "--column ip --label 4 --label 3",
        "--column 1 --label 4 --label 3 --items ip",
    ] {
        let set = labelled(TABLE, flags);
        assert_eq!(rows(&set), ["192.0.2.1|June|", "192.0.2.2|May|bot, net"], "{flags}");
        assert_eq!(set.label_names(), ["seen", "tag"]);
        assert!(set.approve().is_ok() && !set.overview().concat().contains("ours"), "{flags}");
    }
    let bare = labelled("a.example spam\nb.example scam\n", "--column 1 --label 2");
    assert_eq!(rows(&bare), ["a.example|spam", "b.example|scam"]);
    assert_eq!(bare.label_names(), ["column 2"]);
    assert!(labelled("", "--column 1 --label 2").items().is_empty());
}

#[test]
fn the_first_row_of_an_item_gives_its_labels_however_it_is_spelt() {
    let file = "ip,tag\n2001:db8::1,first\n2001:DB8:0::1,second\n10.0.0.1-10.0.0.2,range\n10.0.0.2,range\n";
    let set = labelled(file, "--column ip --label tag --items ip");
    assert_eq!(rows(&set), ["10.0.0.1|range", "10.0.0.2|range", "2001:db8::1|first"]);
    assert!(
        set.notes().concat().contains(r#"line 3: "2001:db8::1" repeats an item with other labels"#)
    );
    assert!(set.approve().is_ok());
}

#[test]
fn an_escaped_item_does_not_take_the_labels_of_the_row_above() {
    let set = labelled("name,tag\na,x\n#upsu1 \"b\"\n", "--column name --label tag");
    assert_eq!(rows(&set), ["a|x", "b|"]);
}

#[test]
fn a_label_that_may_be_another_cell_stops_a_sender_under_every_rule() {
    for row in ["192.0.2.3,ours, private,spam,May", "192.0.2.3,spam,private"] {
        for rule in ["text", "ip"] {
            let (file, flags) =
                (format!("{TABLE}{row}\n"), format!("--column ip --label tag --items {rule}"));
            let refusal = labelled(&file, &flags).approve().unwrap_err().to_string();
            assert!(
                refusal.contains("line 4") && refusal.contains("a label may come from"),
                "{refusal}"
            );
            assert!(labelled(&file, &format!("{flags} --format table")).approve().is_ok());
        }
    }
}

#[test]
fn a_label_that_may_hold_the_next_row_stops_a_sender() {
    let (file, flags) =
        ("ip,tag\n192.0.2.9,\"spam\n192.0.2.1,secret\"\n", "--column ip --label tag");
    let refusal = labelled(file, flags).approve().unwrap_err().to_string();
    assert!(refusal.contains("line 2") && refusal.contains("several lines"), "{refusal}");
    assert!(labelled(file, &format!("{flags} --format table")).approve().is_ok());
}

#[test]
fn labels_that_cannot_be_had_are_refused_with_their_option() {
    refused(TABLE, "--column ip --label colour", &["no column is named \"colour\"", "--label"]);
    refused(TABLE, "--column 1 --label colour", &["no column is named \"colour\"", "--label"]);
    refused(TABLE, "--column ip --label 5", &["--label asks for column 5", "only 4"]);
    refused("ip,tag,tag\n::1,a,b\n", "--column ip --label tag", &["two columns", "--label"]);
    refused(TABLE, "--label tag", &["--label needs a table, and --column"]);
    refused(r#"{"ip": ["::1"]}"#, "--column ip --label tag", &["--label asks for \"tag\""]);

    let mut options = options("--column ip --label tag --label seen").unwrap();
    options.max_label_bytes = Some(12);
    assert!(Set::read("file", TABLE.as_bytes(), &options).is_ok());
    options.max_label_bytes = Some(11);
    let refusal = Set::read("file", TABLE.as_bytes(), &options).map(drop).unwrap_err();
    assert!(
        refusal
            .to_string()
            .contains("line 2: the labels have 12 bytes, but --max-label-bytes is 11")
    );
}
