//! `upsu params`, `upsu compare` and `upsu leak`.

use serde_json::Value;

use crate::{Folder, UNION};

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
fn what_the_papers_schedule_cannot_take_is_sent_to_the_slots() {
    let (folder, line) =
        (Folder::new(), "params --protocol 3 --receiver-size 4096 --sender-size 1024");
    folder.expect(line, 1, &["--protocol 1 --schedule fast", "--schedule slots"]);
    folder.expect(&format!("{line} --schedule slots"), 0, &[]);
}

#[test]
fn the_leak_is_printed() {
    let findings = Folder::new().json("leak --receiver-size 2^10 --sender-size 10 --json");
    assert_eq!(findings["bins"], 14);
}

#[test]
fn auto_runs_the_fastest_and_a_long_wait_names_it() {
    let (folder, sizes) = (Folder::new(), "params --receiver-size 2^22 --sender-size 2^10");
    let report = folder.json(&format!("{sizes} --protocol auto --json"));
    assert_eq!((&report["protocol"], &report["schedule"]), (&2.into(), &"reciprocal".into()));
    let rows = folder.json("compare --receiver-size 8 --sender-size 2 --security toy --json");
    assert!(rows[0]["expected_seconds"]["reduce"].as_f64().unwrap() > 0.0);

    // On so slow a link the bytes decide, whatever the machine.
    let slow = "params --receiver-size 2^10 --sender-size 2^8 --link 10kbit";
    let text = folder.expect(slow, 0, &["hint: the receiver's --protocol auto", "(reciprocal)"]);
    assert!(text.contains("min on a link of 10kbit"), "{text}");
    let quiet = folder.command(&format!("{slow} --protocol auto")).output().unwrap();
    assert_eq!(String::from_utf8_lossy(&quiet.stderr), "");

    let run = "run --receiver x --sender y --protocol auto";
    assert_eq!(folder.expect(run, 0, &["Expected time: "]), UNION);
    folder.expect(&format!("{run} --schedule paper"), 2, &["--schedule"]);
    folder.expect(&format!("{run} --link 10MB"), 2, &["--link", "10Mbit"]);
}

#[test]
fn a_saved_plan_runs_and_an_edited_one_is_checked() {
    let (folder, run) = (Folder::new(), "run --receiver x --sender y --plan plan");
    folder.expect("params --receiver-size 64 --sender-size 2 --save plan", 0, &[]);
    assert_eq!(folder.expect(run, 0, &[]), UNION);
    assert_eq!(folder.json("params --plan plan --json")["receiver_bound"], 64);
    folder.expect(&format!("{run} --out plan"), 2, &["--plan"]);
    folder.expect(&format!("{run} --protocol 2"), 2, &["--plan", "--protocol"]);
    folder.expect(&format!("{run} --security 192"), 1, &["--security 128"]);
    folder.expect("run --receiver y --sender x --plan plan", 1, &["3 items", "--plan"]);
    folder.expect("params --plan x", 1, &["--plan x", "not a saved plan"]);

    let text = folder.read("plan");
    let wide = [0xfeff].into_iter().chain(text.encode_utf16()).flat_map(u16::to_le_bytes);
    folder.write("plan", wide.collect::<Vec<_>>());
    folder.expect("params --plan plan", 0, &[]);

    let saved: Value = serde_json::from_str(&text).unwrap();
    let refused = |cause, edit: &dyn Fn(&mut Value)| {
        let mut plan = saved.clone();
        edit(&mut plan);
        folder.write("plan", plan.to_string());
        folder.expect(run, 1, &["--plan", cause]);
    };
    refused("is insecure", &|plan| plan["config"]["security"] = "256".into());
    refused("chain is too short", &|plan| {
        let levels = plan["fhe"]["levels"].as_array_mut().unwrap();
        levels.pop();
        let primes = levels.iter().map(|level| level.as_array().unwrap().len()).sum();
        plan["fhe"]["digits"] = vec![1; primes].into();
    });
    refused("flood is too narrow", &|plan| plan["fhe"]["flood_security"] = 40.into());
    refused("collisions", &|plan| plan["field"]["degree"] = 1.into());
    refused("--security toy", &|plan| plan["config"]["security"] = "toy".into());
}

#[test]
fn other_distributions_must_be_asked_for_as_unrated() {
    let folder = Folder::new();
    let line = "params --receiver-size 4 --sender-size 2 --secret-distribution sparse:64";
    folder.expect(line, 2, &["--security unrated"]);
    let text = folder.expect(&format!("{line} --security unrated"), 0, &["makes no claim"]);
    assert!(text.contains("unrated, with the secret sparse:64"), "{text}");
}

#[test]
fn the_statistical_security_is_an_option_and_the_least_of_a_saved_plan() {
    let folder = Folder::new();
    let line =
        |bits| format!("params --receiver-size 4 --sender-size 2 --statistical-security {bits}");
    let report = folder.json(&format!("{} --json --save plan", line(64)));
    assert!(report["statistical_security"] == 64 && report["failure_log2"].as_f64() < Some(-64.0));
    let text = folder.expect("params --plan plan", 0, &[]);
    assert!(text.contains("128; statistical security 64"), "{text}");
    folder.expect(
        "params --plan plan --statistical-security 65",
        1,
        &["64, which is below the 65"],
    );

    folder.expect(&line(81), 2, &["20..=80"]);
    folder.expect(&line(39), 2, &["--security unrated"]);
    folder.expect(&format!("{} --security unrated", line(39)), 0, &["makes no claim"]);
    let linear = format!("{} --receiver-bound 2^20 --protocol 2 --schedule linear", line(80));
    folder.expect(&linear, 1, &["--statistical-security", "cannot reach", "it reaches 7"]);
}

#[test]
fn latency_counts_once_for_each_round() {
    let sizes = "--receiver-size 8 --sender-size 2 --security toy --link 1000Gbit,10s";
    let folder = Folder::new();
    let text = folder.expect(&format!("params {sizes}"), 0, &[]);
    assert!(text.contains("40 s on a link of 1000Gbit,10000ms"), "{text}");
    assert!(folder.expect(&format!("compare {sizes}"), 0, &[]).ends_with("40 s  40 s\n"));
    folder.expect(&format!("params {sizes},1"), 2, &["a latency such as 40ms"]);
}

#[test]
fn noise_prints_each_level_and_flood_and_plots_them() {
    let folder = Folder::new();
    let sizes = "--receiver-size 16 --sender-size 4 --security toy --schedule paper";
    let text = folder.expect(&format!("noise {sizes} --plot noise.svg"), 0, &[]);
    assert!(["Reduce", "Map", "level 0", "before flood 1"].iter().all(|word| text.contains(word)));
    assert!(folder.read("noise.svg").contains("Noise in Map"));

    let report = folder.json(&format!("params {sizes} --lhe paillier --json --save plan"));
    let trace = folder.json("noise --plan plan --security toy --json");
    let top = &trace["reduce"]["levels"][0];
    assert_eq!(top["level"], report["fhe"]["levels"]);
    let bits =
        ["measured_bits", "bound_bits", "modulus_bits"].map(|key| top[key].as_f64().unwrap());
    assert!(bits.is_sorted() && trace.get("map").is_none(), "{trace}");
    folder.expect("noise --plan plan --security toy --plot plan", 2, &["--plot"]);
}
