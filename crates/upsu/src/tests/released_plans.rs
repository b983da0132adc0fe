//! The plans of the releases, which ours must match for ever.
//!
//! Parties of the first release plan for themselves, and stop unless we come to the same digest. The
//! second release sends and stores its plans as JSON, and both sides work out the digest from that.

use rayon::prelude::*;

use crate::{Bytes, Config, Plan};

/// From `protocol schedule lhe security n m item-bytes field`, and then options such as `batch=2`.
fn config(text: &str) -> Config {
    let words: Vec<_> = text.split(' ').collect();
    let mut config = Config::for_sizes(1, 1);
    (config.protocol, config.schedule) = (words[0].parse().unwrap(), words[1].parse().unwrap());
    (config.lhe, config.security) = (words[2].parse().unwrap(), words[3].parse().unwrap());
    [config.receiver_bound, config.sender_bound, config.max_item_bytes] =
        [4, 5, 6].map(|i| words[i].parse().unwrap());
    config.field = (words[7] != "-").then(|| words[7].parse().unwrap());
    for option in &words[8..] {
        match option.split_once('=').unwrap() {
            ("batch", value) => config.batch = Some(value.parse().unwrap()),
            ("full-masks", value) => config.full_masks = value.parse().unwrap(),
            ("secret", value) => config.distributions.secret = value.parse().unwrap(),
            ("error", value) => config.distributions.error = value.parse().unwrap(),
            _ => panic!("{option} is no option"),
        }
    }
    config
}

fn digest_and_lengths(plan: &Plan) -> String {
    let Bytes { setup, encode, reduce, map } = plan.report().bytes;
    format!("{:016x} {setup} {encode} {reduce} {map}", u64::from_be_bytes(plan.digest()))
}

/// The same, and the start of the hash of its JSON.
fn with_json(plan: &Plan) -> String {
    let hash = blake3::hash(plan.to_json().as_bytes()).to_hex();
    format!("{} {}", digest_and_lengths(plan), &hash[..16])
}

/// Plans each row of `fixture`, and holds it to what `describe` made of the release's plan.
fn check_rows(fixture: &str, count: usize, describe: fn(&Plan) -> String) {
    let rows: Vec<_> = fixture.lines().filter(|line| !line.starts_with('#')).collect();
    assert_eq!(rows.len(), count);
    rows.par_iter().for_each(|row| {
        let (options, expected) = row.split_once(" : ").unwrap();
        let plan = Plan::new(&config(options)).unwrap();
        assert_eq!(describe(&plan), expected, "the release planned otherwise at: {options}");
        let loaded =
            Plan::from_json(&plan.to_json()).unwrap_or_else(|error| panic!("{options}: {error}"));
        assert_eq!((loaded.digest(), loaded.report()), (plan.digest(), plan.report()));
    });
}

#[test]
fn digests_and_lengths_are_those_of_the_first_release() {
    check_rows(include_str!("../../tests/fixtures/plans.v1.txt"), 49, digest_and_lengths);
}

#[test]
fn digests_lengths_and_json_are_those_of_the_second_release() {
    check_rows(include_str!("../../tests/fixtures/plans.v2.txt"), 47, with_json);
}
