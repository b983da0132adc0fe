//! `upsu bench`.

use crate::Folder;

const FIXTURE: &str = include_str!("../fixtures/measurements-v1.csv");
const WITH_STEPS: &str = include_str!("../fixtures/measurements-v1-steps.csv");
const SWEEP: &str = "bench --out-dir . --security toy --sender-size 4";

/// The cells under a heading, in a file without quotes.
fn column<'a>(csv: &'a str, heading: &str) -> Vec<&'a str> {
    let index = csv.lines().next().unwrap().split(',').position(|name| name == heading).unwrap();
    csv.lines().skip(1).map(|row| row.split(',').nth(index).unwrap()).collect()
}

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
    assert_eq!(column(&measured, "given_batch"), ["", "", "", "", "", "1", "4"]);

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

#[test]
fn baselines_and_sweeps_of_m_are_added_to_an_old_file() {
    let folder = Folder::new();
    folder.write("measurements.csv", FIXTURE);
    let cases = "--cases 2-linear,frikken,davidson-cid --receiver-sizes 4 --sender-sizes 2,4";
    let line = format!("bench --out-dir . --security toy {cases} --plots sender-sizes");
    folder.expect(&line, 0, &["frikken at n = 2^2, m = 2^1", "measurements.tex"]);

    let (measured, old_rows) = (folder.read("measurements.csv"), FIXTURE.lines().count() - 1);
    for heading in FIXTURE.lines().next().unwrap().split(',') {
        assert_eq!(column(&measured, heading)[..old_rows], column(FIXTURE, heading), "{heading}");
    }
    let new = |heading| column(&measured, heading).split_off(old_rows);
    assert_eq!(new("circuit"), ["", "frikken", "davidson-cid"].repeat(2));
    assert_eq!(new("rounds"), ["3", "2", "2"].repeat(2));
    assert_eq!(new("sender_size"), ["2", "2", "2", "4", "4", "4"]);
    let sum = |headings: &[&'static str]| -> f64 {
        headings
            .iter()
            .flat_map(|heading| new(heading))
            .map(|cell| cell.parse::<f64>().unwrap())
            .sum()
    };
    assert_eq!(sum(&["receiver_setup_bytes", "sender_setup_bytes"]), sum(&["setup_bytes"]));
    assert_eq!(sum(&["encode_bytes", "reduce_bytes", "map_bytes"]), sum(&["online_bytes"]));
    assert!((sum(&["encode_seconds", "map_seconds"]) - sum(&["sender_seconds"])).abs() < 1e-4);
    assert!(folder.read("sender-sizes.svg").contains("upsu: davidson-cid, 16-byte items"));

    let too_large = "bench --cases davidson-cid --receiver-sizes 2^30";
    folder.expect(too_large, 1, &["skipped, as davidson-cid would need about"]);
    folder.expect("bench --cases davidson-sid", 2, &["or frikken, or davidson-cid"]);
}

/// The fixture's times are round numbers, so that the rows can be checked by hand.
#[test]
fn the_tables_have_medians_ranges_steps_and_the_link() {
    let folder = Folder::new();
    folder.write("stored.csv", WITH_STEPS);
    folder.expect("bench --out-dir . --from stored.csv --link 8Mbit,500ms", 0, &[]);
    let markdown = folder.read("measurements.md");
    for row in [
        "| Case | n | m | Receiver, s | Sender, s | Setup, s | All on 8Mbit,500ms, s | MB |",
        "| Protocol 2, linear, bgv | 8 | 4 | 7.00 (6.00–16.0) | 0.300 | 0.700 | 13.0 (12.0–22.0) | 3.00 | 1.00 | 3 | 1 | 3 |",
        "| frikken | 8 | 4 | 6.00 | 2.00 | 1.00 | 12.0 | 2.00 | 0.500 | 2 | 0 | 1 |",
        "| Protocol 2, linear, bgv | 8 | 4 | 300 | 1000 | 3000 (2000–12000) | 3000 | 400 | 100 | 200 |",
        "| Protocol 2, linear, bgv | 8 | 4 | 0.400 | 0.700 | 0.600 | 0.500 | 0.800 |",
    ] {
        assert!(markdown.contains(row), "{row}\n{markdown}");
    }
    assert!(folder.read("measurements.tex").contains(r"& 7.00 (6.00--16.0) & 0.300 &"));

    folder.write("measurements.tex", "My own section");
    folder.expect("bench --out-dir . --from stored.csv", 0, &["measurements.tex is left as it is"]);
    assert_eq!(folder.read("measurements.tex"), "My own section");
    assert!(folder.read("measurements.md").contains("All on 100Mbit, s"));
}
