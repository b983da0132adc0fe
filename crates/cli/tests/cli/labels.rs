//! `--label` in `upsu run` and `upsu check`.

use crate::{Folder, choices};

const FEED: &str =
    "name,note,=tag,seen\nfig,ours,shared,May\nplum,ours,\"=1+1,\"\"x\"\"\",\n-lime,ours,@é,June\n";
const RUN: &str = "run --receiver x --sender feed --sender-column name --security toy";
const LABELS: &str = "--label =tag --label seen";
const NEW: &str = "item,'=tag,seen\n'-lime,'@é,June\nplum,\"'=1+1,\"\"x\"\"\",\n";

fn folder() -> Folder {
    let folder = Folder::new();
    folder.write("feed", FEED);
    folder
}

#[test]
fn every_protocol_writes_the_labels_of_new_items_and_no_formula() {
    for choice in choices() {
        let folder = folder();
        let union = folder.expect(&format!("{RUN} {LABELS} {choice} --csv new.csv"), 0, &[]);
        assert_eq!((&*union, &*folder.read("new.csv")), ("-lime\napple\nfig\npear\nplum\n", NEW));
    }
}

#[test]
fn check_shows_the_labels_that_would_be_sent() {
    let (folder, line) = (folder(), format!("check feed --column name {LABELS}"));
    let overview = folder.expect(&line, 0, &[]);
    assert!(
        overview.contains(r#"Labels   "=tag", "seen"; at most 10 bytes, at line 2"#),
        "{overview}"
    );
    assert!(overview.contains(r#"line 2: "fig", with "shared", "May""#), "{overview}");
    let all = folder.expect(&format!("{line} --all"), 0, &[]);
    assert_eq!(all.replace("fig,shared,May\n", ""), NEW);
    folder.expect("check feed --label seen", 2, &["--column"]);
}

#[test]
fn labels_have_a_public_bound_which_a_saved_plan_fixes() {
    let (folder, run) = (folder(), format!("{RUN} {LABELS} --out out --csv -"));
    assert_eq!(
        folder.expect(&format!("{run} --max-label-bytes 10 --max-item-bytes 5"), 0, &[]),
        NEW
    );
    folder.expect(&format!("{run} --max-label-bytes 9"), 1, &["line 2", "--max-label-bytes is 9"]);

    let params = "params --receiver-size 4 --sender-size 4 --security toy --save plan";
    folder.expect(params, 0, &[]);
    folder.expect(&format!("{run} --plan plan"), 1, &["no room for labels"]);
    let report = folder.json(&format!("{params} --max-label-bytes 10 --json"));
    assert_eq!(report["max_payload_bytes"], 256 + 10 + 5);
    assert_eq!(folder.expect(&format!("{run} --plan plan"), 0, &[]), NEW);
    folder.expect(&format!("{run} --plan plan --label note"), 1, &["line 2", "save a new plan"]);

    folder.write("secret", crate::peers::SECRET);
    let serve = "serve --set x --listen 127.0.0.1:0 --secret secret --out served --security toy";
    folder.expect(&format!("{serve} --plan plan"), 2, &["is for `upsu run`"]);
}

#[test]
fn the_csv_replaces_no_other_file_and_labels_are_not_lost_in_silence() {
    let (folder, run) = (folder(), format!("{RUN} {LABELS}"));
    for (options, other) in
        [("--csv feed", "--sender"), ("--csv a --out a", "--out"), ("--csv -", "--out")]
    {
        folder.expect(&format!("{run} {options}"), 2, &["--csv", other]);
    }
    folder.expect(&format!("{run} --csv a --report a"), 2, &["--report", "--csv"]);
    assert_eq!(folder.read("feed"), FEED);
    folder.expect(&run, 0, &["only with --csv"]);
    assert_eq!(folder.expect(&format!("{RUN} --out out --csv -"), 0, &[]), "item\n'-lime\nplum\n");
}
