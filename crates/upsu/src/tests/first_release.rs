//! The plans of the first release. Its parties plan for themselves, so under its options ours must
//! come to the same, for ever.

use rayon::prelude::*;

use crate::{Bytes, Config, Plan};

const FIXTURE: &str = include_str!("../../tests/fixtures/plans.v1.txt");

fn config(text: &str) -> Config {
    let words: Vec<_> = text.split(' ').collect();
    let mut config = Config::for_sizes(1, 1);
    (config.protocol, config.schedule) = (words[0].parse().unwrap(), words[1].parse().unwrap());
    (config.lhe, config.security) = (words[2].parse().unwrap(), words[3].parse().unwrap());
    [config.receiver_bound, config.sender_bound, config.max_item_bytes] =
        [4, 5, 6].map(|i| words[i].parse().unwrap());
    config.field = (words[7] != "-").then(|| words[7].parse().unwrap());
    config
}

#[test]
fn digests_and_lengths_are_those_of_the_first_release() {
    let rows: Vec<_> = FIXTURE.lines().filter(|line| !line.starts_with('#')).collect();
    assert_eq!(rows.len(), 49);
    rows.par_iter().for_each(|row| {
        let (options, expected) = row.split_once(" : ").unwrap();
        let plan = Plan::new(&config(options)).unwrap();
        let Bytes { setup, encode, reduce, map } = plan.report().bytes;
        let digest = u64::from_be_bytes(plan.digest());
        let planned = format!("{digest:016x} {setup} {encode} {reduce} {map}");
        assert_eq!(planned, expected, "the first release cannot talk to us at: {options}");
        let loaded =
            Plan::from_json(&plan.to_json()).unwrap_or_else(|error| panic!("{options}: {error}"));
        assert_eq!((loaded.digest(), loaded.report()), (plan.digest(), plan.report()));
    });
}
