//! `upsu params`, `upsu compare` and `upsu leak`.

use crate::Folder;

#[test]
fn sizes_are_rounded_up_and_given_bounds_are_kept() {
    let (folder, sizes) = (Folder::new(), "--receiver-size 1000 --sender-size 9 --security toy");
    let report = folder.json(&format!("params {sizes} --sender-bound 20 --json"));
    assert_eq!((&report["receiver_bound"], &report["sender_bound"]), (&1024.into(), &20.into()));
    assert!(folder.expect(&format!("params {sizes}"), 0, &[]).contains("Sender's bound    16\n"));
    folder.expect("params --receiver-size 2^40 --sender-size 1", 1, &["--receiver-size"]);
}

#[test]
fn counted_depths_stand_beside_the_claims() {
    let (folder, line) =
        (Folder::new(), "compare --receiver-size 1000 --sender-size 8 --security toy");
    let rows = folder.json(&format!("{line} --json"));
    let paper =
        rows.as_array().unwrap().iter().filter(|r| r["schedule"] == "paper" && r["lhe"] == "bgv");
    assert_eq!(paper.map(|row| &row["depth"]).collect::<Vec<_>>(), [11, 15, 20]);
    let table = folder.expect(line, 0, &[]);
    let row = table.lines().find(|line| line.starts_with("3 paper bgv")).unwrap();
    assert!(row.split_whitespace().skip(3).eq(["20", "20", "25", "26"]), "{table}");
}

#[test]
fn the_leak_is_printed() {
    let findings = Folder::new().json("leak --receiver-size 2^10 --sender-size 10 --json");
    assert_eq!(findings["bins"], 14);
}
