//! `upsu bench`.

use crate::Folder;

const FIXTURE: &str = include_str!("../fixtures/measurements-v1.csv");
const SWEEP: &str = "bench --out-dir . --security toy --sender-size 4";

#[test]
fn sweeps_add_to_their_file_and_plots_are_redrawn_from_several() {
    let folder = Folder::new();
    folder.expect(&format!("{SWEEP} --receiver-sizes 4,8 --machine first"), 0, &[]);
    let more =
        format!("{SWEEP} --receiver-sizes 8 --cases 3-paper-paillier --runs 2 --machine <second>");
    folder.expect(&more, 0, &[]);
    let measured = folder.read("measurements.csv");
    assert_eq!(measured.lines().count(), 1 + 2 * 3 + 2);
    assert_eq!(measured.matches(",1,paper,bgv,toy,48,6143^32,").count(), 2);

    folder.write("stored.csv", FIXTURE);
    folder.expect("bench --out-dir again --from measurements.csv stored.csv", 0, &[]);
    for name in ["receiver-time", "sender-time", "communication"] {
        let svg = folder.read(&format!("again/{name}.svg"));
        let labels = ["first", "&lt;second&gt;", "fixture", "Xeon Gold 6330"];
        assert!(labels.iter().all(|label| svg.contains(label)), "{name}");
    }
    assert!(folder.read("again/depth.svg").contains("Protocol 3, paper"));
    assert_eq!(folder.read("measurements.csv"), measured);

    folder.expect("bench --out-dir again --from measurements.csv --plots time-and-bytes", 0, &[]);
    let svg = folder.read("again/time-and-bytes.svg");
    assert!(["keys included", "log n = 2, 3", "APSU"].iter().all(|label| svg.contains(label)));
}

#[test]
fn the_papers_circuits_and_the_batches_have_plots_of_their_own() {
    let folder = Folder::new();
    let line = format!("{SWEEP} --receiver-sizes 8 --cases 1-fast,1-paper,3-slots");
    folder.expect(&format!("{line} --plots batch"), 1, &["no measurement belongs in batch.svg"]);
    folder.expect(&format!("{line} --batches 1,3 --plots circuits,batch"), 0, &["2^3, b = 4"]);
    let measured = folder.read("measurements.csv");
    let batches = measured.lines().filter_map(|row| row.rsplit(',').next());
    assert!(batches.eq(["given_batch", "", "", "", "", "", "1", "4"]));

    let lines = |name| {
        let svg = folder.read(name);
        assert!(svg.contains("Depth of Reduce") && svg.contains("Bytes, with Setup"));
        ["1, fast", "1, paper", "3, slots"].map(|case| svg.matches(case).count())
    };
    assert_eq!([lines("circuits.svg"), lines("batch.svg")], [[0, 1, 1], [0, 0, 1]]);
}

#[test]
fn sizes_that_do_not_fit_are_skipped() {
    let line = "bench --cases 3-paper --receiver-sizes 2^14 --sender-size 4";
    Folder::new().expect(line, 1, &["3-paper-bgv at n = 2^14: skipped", "no measurements"]);
}

#[test]
fn other_files_are_refused_and_kept() {
    let folder = Folder::new();
    let newer = FIXTURE.replace("upsu-bench,1", "upsu-bench,2");
    for contents in ["one line\n", &newer, &FIXTURE.replace(",8,4,", ",0,4,")] {
        folder.write("other.csv", contents);
        folder.expect(&format!("{SWEEP} --csv other.csv"), 1, &["other.csv"]);
        assert_eq!(folder.read("other.csv"), contents);
    }
    folder.expect("bench --from other.csv --runs 2", 2, &["--runs"]);
}

#[test]
fn a_machines_name_stays_text_in_the_table_and_the_plots() {
    let folder = Folder::new();
    let line = format!("{SWEEP} --receiver-sizes 4 --cases 1-paper --plots sender-time");
    folder.expect(&format!("{line} --machine =1+1"), 0, &[]);
    folder.expect(&format!("{line} --machine a\u{1b}[2J\u{ffff}"), 0, &[]);
    assert!(folder.read("measurements.csv").contains(",1,'=1+1,"));
    let svg = folder.read("sender-time.svg");
    assert!(svg.contains("\n=1+1, ") && svg.contains(r"a\u{1b}[2J\u{ffff}"), "{svg}");
}
