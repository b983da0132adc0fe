//! The spelling of every code point under each rule, as the releases have it.
//!
//! The rules rest on Unicode's tables. If an update of those changes a spelling, two parties of
//! different releases spell a shared item differently, and that reveals it.

use icu_normalizer::DecomposingNormalizer;
use rayon::prelude::*;

use crate::ItemRule;
use crate::ReadOptions;
use crate::report::Report;
use crate::sink::Sink;
use crate::text::trim;

const FIXTURE: &str = include_str!("../../../cli/tests/fixtures/spellings-v2.txt");

/// Texts whose spellings show all that the rule knows of `c`.
fn probes(rule: ItemRule, c: char) -> Vec<String> {
    match rule {
        ItemRule::Ip => vec![format!("{c}192.0.2.1"), format!("::1{c}")],
        ItemRule::Domain => vec![format!("{c}.a"), format!("a{c}.a")],
        // Alone, `c` may be trimmed. Between two accents, of the highest and of the lowest combining
        // class, it changes place if it is an accent itself.
        _ => vec![format!("{c}"), format!("a\u{345}{c}\u{334}")],
    }
}

/// What reading makes of a line. A refused one gives no items.
fn spellings(rule: ItemRule, line: &str) -> Vec<Vec<u8>> {
    let mut sink =
        Sink::new(&ReadOptions { items: rule, ..ReadOptions::default() }, Report::default());
    match sink.item(1, trim(line)) {
        Ok(()) => sink.finish().unwrap().0.into_vecs(),
        Err(_) => Vec::new(),
    }
}

/// The start of a hash of all spellings from `first` to `last`.
fn digest(rule: ItemRule, first: u32, last: u32) -> String {
    let mut all = Vec::new();
    for c in (first..=last).filter_map(char::from_u32) {
        // If `c` gains a decomposition, the parts that stayed apart are composed to it.
        all.extend(DecomposingNormalizer::new_nfd().normalize(&c.to_string()).bytes());
        for probe in probes(rule, c) {
            all.extend(spellings(rule, &probe).concat());
            all.push(0xff);
        }
    }
    blake3::hash(&all).to_hex()[..16].to_owned()
}

#[test]
fn every_code_point_keeps_its_spelling_under_every_rule() {
    let rows: Vec<_> = FIXTURE.lines().filter(|line| !line.starts_with('#')).collect();
    let check = |row: &&str| {
        let words: Vec<_> = row.split(' ').collect();
        let [first, last] = [0, 1].map(|i| u32::from_str_radix(words[i], 16).unwrap());
        for (number, expected) in (1..).zip(&words[2..]) {
            let rule = ItemRule::numbered(number).unwrap();
            assert_eq!(
                digest(rule, first, last),
                *expected,
                "--items {} now spells some of U+{first:04X} to U+{last:04X} differently, which \
                 reveals such items to a party of an earlier release",
                rule.name()
            );
        }
        last + 1 - first
    };
    assert_eq!(rows.par_iter().map(check).sum::<u32>(), u32::from(char::MAX) + 1);
}
