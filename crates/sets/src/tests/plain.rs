//! The short cut for plain lines, against the checks that it stands in for.

use super::*;
use crate::input::lines;

/// All that a user can learn of a file.
fn outcome(file: &str, flags: &str) -> Result<(Vec<Vec<u8>>, String), String> {
    let (items, report) =
        read(file.as_bytes(), &options(flags).unwrap()).map_err(|error| error.to_string())?;
    Ok((items, format!("{report:?}")))
}

/// A line that ends in a lone CR never takes the short cut, and is otherwise the same line.
#[track_caller]
fn check_against_all_checks(lines: &[&str], flags: &str) {
    let ended = |ending| outcome(&(lines.join(ending) + ending), flags);
    let expected = ended("\r");
    assert_eq!(ended("\n"), expected, "{lines:?}");
    assert_eq!(ended("\r\n"), expected, "{lines:?}");
}

#[test]
fn no_character_slips_through_in_a_plain_line() {
    let characters = ('\x01'..='\u{a0}').chain(['\u{301}']).filter(|c| !"\r\n".contains(*c));
    for c in characters {
        let lines = [
            format!("{c}"),
            format!("{c}{c}{c}"),
            format!("{c}{c}e.example"),
            format!("{c}e.example{c}"),
            format!("e{c}"),
            format!("192.0.2.1{c}note"),
        ];
        for line in &lines {
            check_against_all_checks(&["a.example", "b.example", line, "c.example"], "");
        }
    }
}

#[test]
fn a_plain_line_waits_for_its_ending() {
    for text in ["abc", "abc\r"] {
        let mut lines = lines::of(text);
        lines.head().unwrap();
        assert_eq!(lines.next_plain(), None);
    }
    let mut lines = lines::of("a\r\nb\nc d\n");
    lines.head().unwrap();
    assert_eq!(lines.next_plain(), Some((1, "a")));
    assert_eq!(lines.next_plain(), Some((2, "b")));
    assert_eq!(lines.next_plain(), None);
    assert_eq!(lines.next().unwrap(), Some((3, "c d")));
}

proptest! {
    #![proptest_config(upsu_proptest::seeded(512))]

    #[test]
    fn a_list_is_read_as_it_is_with_all_checks(
        lines in prop::collection::vec("[a-cA]\\.example|192\\.0\\.2\\.[0-9]|[ -~]{0,4}|[$-z]{12,40}|e\u{301}", 0..12),
        flags in prop::sample::select(&["", "--format lines", "--items caseless", "--items domain"][..]),
    ) {
        check_against_all_checks(&Vec::from_iter(lines.iter().map(String::as_str)), flags);
    }
}
