//! Files as people save them, and items as a peer may send them.

mod blockers;
mod doubts;
mod forms;
mod indicators;
mod json;
mod labels;
mod notes;
mod packed;
mod plain;
mod rules;
mod skipping;
mod spellings;
mod stored;
mod tables;
mod writing;

use std::collections::BTreeSet;
use std::io::{self, Read};
use std::net::{Ipv4Addr, Ipv6Addr};
use std::path::Path;

use icu_normalizer::ComposingNormalizer;
use proptest::prelude::*;

use super::collect::{Capacity, Collector};
use super::doubt::Doubt;
use super::limits::MAX_LINE_BYTES;
use super::problem::ReadError;
use super::report::Report;
use super::*;

const SKIPPING: &str = "--items indicator --skip-invalid";

/// Flags such as `--items ip --column 2`.
fn options(flags: &str) -> Result<ReadOptions, Error> {
    let word = |flag: &str| format!("--{}", flag.trim().replace(' ', "="));
    let options = ReadOptions::from_words(flags.split("--").skip(1).map(word))?;
    assert_eq!(ReadOptions::from_words(options.to_words())?, options);
    Ok(options)
}

fn read(input: impl Read, options: &ReadOptions) -> Result<(Vec<Vec<u8>>, Report), ReadError> {
    read::read(input, options).map(|(items, report)| (items.into_vecs(), report))
}

#[track_caller]
fn parse(file: impl AsRef<[u8]>, flags: &str) -> (Vec<String>, Report) {
    let (items, report) = read(file.as_ref(), &options(flags).unwrap()).unwrap();
    (items.into_iter().map(|item| String::from_utf8(item).unwrap()).collect(), report)
}

/// Checks the items of a file, and exactly which doubts it raises.
#[track_caller]
fn check(file: impl AsRef<[u8]>, flags: &str, expected: &[&str], doubts: &[Doubt]) {
    let (items, report) = parse(&file, flags);
    let file = String::from_utf8_lossy(file.as_ref());
    assert_eq!(items, expected, "{file:?}");
    let raised: Vec<_> = report.doubts.iter().map(|warning| warning.reason).collect();
    assert_eq!(raised, doubts, "{file:?}");
}

/// Checks that a file is refused with a message that has all the `words`.
#[track_caller]
fn refused(file: impl AsRef<[u8]>, flags: &str, words: &[&str]) {
    let error = read(file.as_ref(), &options(flags).unwrap()).unwrap_err().to_string();
    assert!(words.iter().all(|word| error.contains(word)), "{error}");
}

/// Why a sender would not send a file, if it would not.
fn refusal(file: &str, flags: &str) -> Option<String> {
    let set = Set::read("file", file.as_bytes(), &options(flags).unwrap());
    set.and_then(|set| set.approve()).err().map(|error| error.to_string())
}

/// Checks that a sender stops at a file, with a message that has all the `words`.
#[track_caller]
fn stops(file: &str, flags: &str, words: &[&str]) {
    let message = refusal(file, flags).unwrap_or_else(|| panic!("{file:?} is sent"));
    assert!(words.iter().all(|word| message.contains(word)), "{message}");
}

fn utf16(text: &str, to_bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(to_bytes).collect()
}

fn written(items: &[impl AsRef<[u8]>]) -> Vec<u8> {
    let mut file = Vec::new();
    write(&mut file, items).unwrap();
    file
}

#[test]
fn every_way_to_save_a_list_gives_the_same_set() {
    const SET: &[&str] = &["Zoë", "a b", "c:\\new"];
    for file in [
        "a b\nZoë\nc:\\new\n",
        "\u{feff}a b\r\nZoë\r\nc:\\new",
        "a b\rZoe\u{308}\r\u{feff}c:\\new\r",
        "# list\n\n  a b\t\r\n \n\u{a0}Zoë \rc:\\new\nZoë\n",
    ] {
        check(file, "", SET, &[]);
        for order in [u16::to_le_bytes, u16::to_be_bytes] {
            check(utf16(file, order), "", SET, &[]);
            check(utf16(&format!("\u{feff}{file}"), order), "--encoding gbk", SET, &[]);
        }
    }
    check(utf16("Москва\nКиев\n", u16::to_le_bytes), "", &["Киев", "Москва"], &[]);
    check("", "", &[], &[]);
}

#[test]
fn skipped_lines_are_counted() {
    let (items, report) = parse("# a\n\nx\n #b\nx\r\n\r\n\ny\n", "");
    assert_eq!(
        report.describe("f", items.len(), |_| true),
        ["f: 2 items; skipped 3 blank lines, 2 comment lines, 1 duplicate"]
    );
}

#[test]
fn a_code_page_must_be_named() {
    refused(b"a\r\nb\rZo\xeb\n", "", &["line 3", "--encoding"]);
    refused(b"a\n\xc3", "", &["line 2", "--encoding"]);
    refused(b"\xff\xfea\0b", "", &["line 1", "UTF-16LE"]);
    check(b"Zo\xeb", "--encoding cp1252", &["Zoë"], &[]);
    check(b"\xd1\xa7\xd0\xa3\n", "--encoding cp936", &["学校"], &[]);
    check(utf16("学校", u16::to_be_bytes), "--encoding utf-16be", &["学校"], &[]);
    refused(b"\xff\xfe\0\0a\0\0\0", "", &["UTF-32"]);
    refused(b"\x1f\x8b\x08", "", &["gzip"]);
    refused(b"PK\x03\x04", "", &["spreadsheet"]);
}

#[test]
fn the_other_files_encoding_does_not_garble_utf8() {
    let late = format!("{}Zoë\n", "#\n".repeat(100_000));
    for (file, encoding) in [("Zoë\n", "latin1"), (&late, "latin1"), ("Zoë\n", "utf-16le")] {
        let (items, report) = parse(file, &format!("--encoding {encoding}"));
        assert_eq!(items, ["Zoë"]);
        assert!(report.warning.unwrap().contains("UTF-8"));
    }
}

#[test]
fn characters_and_line_ends_may_straddle_chunks() {
    for shift in 0..6 {
        // The comment takes the lines past the sample, which is read in one piece.
        let file = format!("#{}\n{}", "x".repeat((1 << 20) + shift), "😀\r\n".repeat(25_000));
        for bytes in
            [file.clone().into_bytes(), utf16(&format!("\u{feff}{file}"), u16::to_le_bytes)]
        {
            let (items, report) = parse(bytes, "");
            assert_eq!(items, ["😀"]);
            assert_eq!((report.skipped.len(), report.duplicates), (1, 24_999));
        }
    }
}

#[test]
fn an_endless_line_is_refused_once_it_passes_the_limit() {
    for (start, byte, flags, cause) in [
        ("", 0, "", "line 1: the line is longer"),
        ("a\n", b'x', "", "line 2: the line is longer"),
        ("a,b\n", b',', "--column 1", "line 2: the line is longer"),
        ("a\n\"", b'\n', "--column 1 --delimiter comma", "line 2: a quoted field"),
    ] {
        let mut input = start.as_bytes().chain(io::repeat(byte)).take(u64::MAX);
        let error = read(&mut input, &options(flags).unwrap()).unwrap_err();
        assert!(error.to_string().starts_with(cause), "{error}");
        assert!(u64::MAX - input.limit() < 2 * MAX_LINE_BYTES as u64);
    }
}

#[test]
fn the_longest_item_reads_back_and_a_longer_one_is_refused() {
    let longest = [vec![0xff; MAX_ITEM_BYTES]];
    let (items, _) = read(&written(&longest)[..], &ReadOptions::default()).unwrap();
    assert!(items == longest);
    let longer = "x".repeat(MAX_ITEM_BYTES + 1);
    refused(&longer, "", &["line 1", "limit"]);
    assert!(write(&mut io::sink(), &[longer]).is_err());
}

#[test]
fn a_set_over_its_capacity_is_refused_and_repeats_do_not_count() {
    let collect = |distinct: u16, length: usize| {
        let mut collector = Collector::new(Capacity { items: 100, bytes: 1000 });
        (0..5000).try_for_each(|i| collector.push(&vec![(i % distinct) as u8; length]))?;
        collector.finish().map(|(items, repeats)| (items.len(), repeats))
    };
    assert_eq!(collect(100, 10).unwrap(), (100, 4900));
    assert!(collect(101, 1).unwrap_err().to_string().contains("100 items"));
    assert!(collect(100, 11).unwrap_err().to_string().contains("1000 bytes"));
}

#[test]
fn a_large_set_is_sorted_as_a_small_one_is() {
    let items: Vec<_> =
        (0..20_000).map(|i| format!("{:03}-and-a-long-tie-{}", i * 7 % 500, i % 999)).collect();
    let expected = Vec::from_iter(BTreeSet::from_iter(items.iter().cloned()));
    assert!(parse(items.join("\n"), "--format lines").0 == expected);
}

#[test]
fn the_senders_bound_names_file_line_and_option() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("mine.txt");
    std::fs::write(&path, "# a long comment\n  Zoe\u{308}  \n12345\n").unwrap();
    let load = |bound| {
        Set::load(&path, &ReadOptions { max_item_bytes: Some(bound), ..ReadOptions::default() })
    };
    let error = load(4).err().unwrap();
    assert_eq!(error.kind(), ErrorKind::ItemTooLong);
    let error = error.to_string();
    assert!(
        error.contains("mine.txt: line 3") && error.contains("--max-item-bytes is 4"),
        "{error}"
    );
    assert_eq!(load(5).unwrap().items().len(), 2);
}

#[test]
fn wrong_options_are_usage_errors() {
    for flags in ["--column 0", "--column=", "--encoding klingon", "--header maybe", "--items x"] {
        assert_eq!(options(flags).unwrap_err().kind(), ErrorKind::Usage, "{flags}");
    }
}

#[test]
fn caseless_folds_all_of_unicode() {
    let file = "Straße\nSTRASSE\nΟΔΟΣ\nοδος\nZOE\u{308}\nzoë\n#upsu1 \"#Tag\"";
    check(file, "--items caseless", &["#tag", "strasse", "zoë", "οδοσ"], &[]);
    let recent = "\u{a7ce}\n\u{a7cf}\n\u{16ea0}\n\u{16ebb}";
    check(recent, "--items caseless", &["\u{a7cf}", "\u{16ebb}"], &[]);
}

#[test]
fn the_short_cuts_for_characters_miss_none() {
    for c in ('\0'..=char::MAX).filter(|&c| text::is_control(c) || text::unseen_name(c).is_some()) {
        assert!(text::may_hide(&c.to_string()), "{c:?}");
    }
    for text in ('\0'..'\u{400}').map(|c| format!("a{c}")) {
        assert_eq!(text::compose(&text), ComposingNormalizer::new_nfc().normalize(&text));
    }
}

#[test]
fn all_spellings_of_an_address_are_one_item() {
    for (spellings, item) in [
        (
            "192.0.2.10 192.000.002.010 192.0.02.10/32 ::ffff:192.0.2.10 ::FFFF:C000:20A/128",
            "192.0.2.10",
        ),
        ("2001:DB8::1 2001:0db8:0:0:0:0:0:0001 [2001:db8::1] 2001:db8::0.0.0.1/128", "2001:db8::1"),
        ("192.0.2.0/24 192.0.2.0/255.255.255.0 ::ffff:192.0.2.0/120", "192.0.2.0/24"),
        ("0.0.0.0/0 ::ffff:0:0/96", "0.0.0.0/0"),
        ("::/0 0::0/0", "::/0"),
    ] {
        check(spellings.replace(' ', "\n"), "--items ip", &[item], &[]);
    }
    check("192.0.2.9/24", "--items ip", &["192.0.2.0/24"], &[Doubt::HostBits]);
    refused("192.0.2.010", "--items ip", &["line 1", "octal"]);
    for text in "host 192.0.2 192.0.2.256 192.0.2.+1 192.0.2.1:80 ::/129 192.0.2.0/33 192.0.2.0/ \
                 192.0.2.0/255.0.255.0 fe80::1%eth0"
        .split(' ')
    {
        refused(format!("::1\n{text}"), "--items ip", &["line 2", text, "--items ip"]);
    }
}

#[test]
fn the_fixture_opens_and_is_written_back_unchanged() {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../cli/tests/fixtures/set-v1.txt");
    let items: [&[u8]; 7] = [
        b"",
        b" edge ",
        b"#tag",
        b"C:\\new\\x41",
        "Zoë".as_bytes(),
        b"two\nlines \"\\",
        b"\xff\x1b[2J",
    ];
    assert_eq!(load_saved(&path).unwrap(), items);
    assert_eq!(written(&items), std::fs::read(&path).unwrap());
    assert!(load_saved(&path.with_extension("absent")).unwrap().is_empty());
}

#[test]
fn a_damaged_escape_is_not_taken_for_a_comment() {
    for line in ["#upsu1 \"a", "#upsu1 \"\\x4\"", "#upsu1 \"\\n\"", "#upsu2 \"a\""] {
        refused(line, "", &["line 1", "escaped"]);
    }
    check("#upsu says \"hello\"", "", &[], &[]);
}

#[test]
fn messages_quote_what_they_show() {
    refused("\x1b[2J", "--items ip", &["\"\\x1b[2J\""]);
    check("a\0\na\n", "", &["a", "a\0"], &[Doubt::ControlCharacter]);
}

/// Byte strings made of everything that has a meaning in a set file.
fn awkward(pieces: usize) -> impl Strategy<Value = Vec<u8>> {
    let words = "#|#upsu1 \"|\"|\\|\\x41| |\t|\n|\r|,|;|\0|\x1b|a|B|1|ip|sep=|192.0.2.1|e\u{301}|é|\
                 \u{feff}|\u{85}|\u{a0}|\u{2028}|\u{202e}|<html>|<!--|[|]|0.0.0.0 |a.example|-";
    let words: Vec<_> = words.split('|').map(|word| word.as_bytes().to_vec()).collect();
    let piece =
        prop_oneof![30 => prop::sample::select(words), 1 => any::<u8>().prop_map(|b| vec![b])];
    prop::collection::vec(piece, 0..pieces).prop_map(|pieces| pieces.concat())
}

proptest! {
    #![proptest_config(upsu_proptest::seeded(1024))]

    #[test]
    fn any_set_reads_back_and_is_safe_to_show(set in prop::collection::btree_set(awkward(5), 0..8)) {
        let set = Vec::from_iter(set);
        let file = String::from_utf8(written(&set)).unwrap();
        prop_assert_eq!(file.matches('\n').count(), set.len());
        let acts = |c: char| (c.is_control() && !"\t\n".contains(c)) || "\u{2028}\u{202e}".contains(c);
        prop_assert!(!file.contains(acts));
        prop_assert_eq!(&read_saved("union", io::Cursor::new(&file)).unwrap(), &set);
        for flags in ["--format lines", "--format lines --encoding windows-1252"] {
            prop_assert_eq!(&read(file.as_bytes(), &options(flags).unwrap()).unwrap().0, &set);
        }
    }

    #[test]
    fn any_file_is_refused_or_gives_a_set_that_reads_back(
        file in awkward(40),
        column in prop::sample::select(&["", "--column 1", "--column 2", "--column ip"][..]),
        rule in prop::sample::select(&["--items text", "--items caseless", "--items ip", "--items domain", "--items indicator"][..]),
    ) {
        if let Ok((set, _)) = read(&file[..], &options(&format!("{column} {rule}")).unwrap()) {
            prop_assert!(set.is_sorted_by(|a, b| a < b));
            let again = options(&format!("--format lines {rule}")).unwrap();
            prop_assert_eq!(read(&written(&set)[..], &again).unwrap().0, set);
        }
    }

    #[test]
    fn folding_twice_changes_nothing(text in "(\\PC|[\u{300}-\u{3ff}\u{1e00}-\u{1fff}]){0,6}") {
        prop_assert_eq!(text::fold(&text::fold(&text)), text::fold(&text));
    }

    #[test]
    fn padded_addresses_come_back_in_standard_form(v4: [u8; 4], v6: [u16; 8]) {
        let file = format!(
            "{}\n{}",
            v4.map(|octet| format!("{octet:03}")).join("."),
            v6.map(|group| format!("{group:04X}")).join(":"),
        );
        let expected = BTreeSet::from([Ipv4Addr::from(v4).to_string(), Ipv6Addr::from(v6).to_string()]);
        prop_assert_eq!(parse(file, "--items ip").0, Vec::from_iter(expected));
    }

    #[test]
    fn sorting_and_merging_agree_with_a_btree(
        shapes in prop::collection::vec((0..4usize, prop::collection::vec(0..2u8, 0..10)), 0..80),
    ) {
        let items: Vec<_> =
            shapes.into_iter().map(|(i, end)| [vec![0; [0, 15, 32, 130][i]], end].concat()).collect();
        let expected = Vec::from_iter(BTreeSet::from_iter(items.clone()));
        let mut collector = Collector::new(Capacity { items: 100, bytes: 1 << 20 });
        items.iter().try_for_each(|item| collector.push(item)).unwrap();
        prop_assert_eq!(&collector.finish().unwrap().0.into_vecs(), &expected);

        let mut merged = expected[..expected.len() / 2].to_vec();
        merge(&mut merged, items);
        prop_assert_eq!(merged, expected);
    }
}
