//! What `--items indicator` takes, how it spells it, and what it refuses.

use super::*;
use crate::rule::defang::refang_all;

const RULE: &str = "--items indicator";
const FIXTURE: &str = include_str!("../../../cli/tests/fixtures/indicators-v1.txt");

fn respelt(text: &str) -> Option<String> {
    let mut items = [Vec::from(text)];
    let is_spelt = ItemRule::Indicator.respell(&mut items) == 0;
    is_spelt.then(|| String::from_utf8(items[0].clone()).unwrap())
}

#[test]
fn every_way_to_write_an_indicator_keeps_its_spelling() {
    let rows = Vec::from_iter(FIXTURE.lines().filter(|row| !row.starts_with('#')));
    assert_eq!(rows.len(), 30);
    for row in rows {
        let item = row.split('\t').next().unwrap();
        for written in row.split('\t') {
            check(written, "--items indicator --format lines", &[item], &[]);
            check(serde_json::json!([written]).to_string(), RULE, &[item], &[]);
            assert_eq!(respelt(written).as_deref(), Some(item));
        }
    }
}

#[test]
fn anything_but_one_indicator_is_refused_with_its_line() {
    for text in [
        "word",
        "Seen in May:",
        "a.example b.example",
        "a.example (ours)",
        "a.example:80",
        "a.example/x",
        "*.a.example",
        "192.0.2.1:443 ours",
        "192.0.2.1:65536",
        "192.0.2.1:+80",
        "192.0.2.0/24:80",
        "192.0.2.1|443",
        "!192.0.2.1",
        "http://a.example/x seen in May",
        "http://a.example/x\tours",
        "http://a.example/x\u{a0}ours",
        "http://a.example/x\u{200b}",
        "http://a.example/x<br>",
        "http://a.example/x,",
        "http://a.example,ours",
        "http://a.example(ours)",
        "tcp://a.example,ours",
        "http://a.example/[[.]]",
        "http://",
        "ours:http://a.example/",
        "ours-http://a.example/",
        "file:///etc/hosts",
        "mailto:ann@a.example",
        "Ann <ann@a.example>",
        "from=ann@a.example",
        "'ann@a.example",
        "ann@a.example,ours",
        "ann@localhost",
        "0123456789abcdef0123456789abcde",
        "0123456789abcdef0123456789abcdef *ours.exe",
        "[file:name = 'ours.exe']",
        "[domain-name:value != 'a.example']",
        "[domain-name:value NOT = 'a.example']",
        "[domain-name:value LIKE 'a.example']",
        "[domain-name:value = 'a.example' OR domain-name:value = 'b.example']",
        "[domain-name:value = 'a.example'] AND [url:value = 'http://a.example/']",
        "[domain-name:value = 'a.example'] WITHIN 5 SECONDS",
        "[url:value = 'http://a.example/ ours']",
        "#upsu1 \"ours\"",
    ] {
        refused(format!("a.example\nb.example\n{text}"), RULE, &["line 3", "--skip-invalid"]);
        assert_eq!(respelt(text), None, "{text}");
    }
    refused("192.0.2.010", RULE, &["octal"]);
    refused("192.0.2.9-192.0.2.1", RULE, &["not a range"]);
    refused("0.0.0.0 a.example\n0.0.0.0 b.example ann@a.example\n", RULE, &["line 2", "domain"]);
    refused("a.example\n192.0.2.1\n", "--items domain", &["line 2", RULE]);
}

#[test]
fn a_range_is_its_blocks_and_cannot_be_respelt_as_one() {
    check("192.0.2.1-192.0.2.3", RULE, &["192.0.2.1", "192.0.2.2/31"], &[]);
    assert_eq!(respelt("192.0.2.1-192.0.2.3"), None);
}

#[test]
fn comments_are_dropped_from_lines_cells_and_strings() {
    for item in ["a.example", "192.0.2.1:80", "ann@a.example", "http://a.example/x#y"] {
        for comment in [" # ours", "\t;ours; b.example", " // ours", " ! ours"] {
            let value = format!("{item}{comment}");
            let list = format!("URL\n; a\n// b\n!Title: c\n{value}\nb.example\n");
            let mut items = [item, "b.example"];
            items.sort_unstable();
            check(list, RULE, &items, &[]);
            check(serde_json::json!([value]).to_string(), RULE, &[item], &[]);
            check(
                format!("n,ioc\n1,\"{value}\"\n"),
                "--items indicator --column ioc",
                &[item],
                &[],
            );
        }
    }
    check("a.example#http://b.example/\n", RULE, &["a.example"], &[]);
    check("hxxp[://]a.example/#x; ours\n", RULE, &["http://a.example/#x"], &[]);
    refused("[\"a.example;b.example\"]", RULE, &["line 1"]);
}

#[test]
fn a_url_that_may_go_on_with_a_note_stops_a_sender() {
    const OTHERS: &str = "a.example\nb.example\nc.example\n";
    for mark in [',', ';', '|', '#'] {
        let url = format!("http://a.example/x{mark}ours\n");
        let warnings = if mark == '#' { &[][..] } else { &[Doubt::DelimiterInUrl] };
        let items = Vec::from_iter(OTHERS.lines().chain(url.lines()));
        check(format!("{url}{OTHERS}"), RULE, &items, warnings);
        assert_eq!(refusal(&format!("{url}{OTHERS}"), RULE), None);
        assert_eq!(refusal(&format!("{url}{OTHERS}d.example {mark} x\n"), SKIPPING), None);
        stops(&format!("{url}{OTHERS}192.0.2.1{mark}ours\n"), SKIPPING, &["line 1", "--column"]);
        stops(&format!("url{mark}why\n{url}{OTHERS}"), SKIPPING, &["line 2", "--column"]);
        assert_eq!(refusal(&url.repeat(2), RULE).is_some(), mark != '#');
        assert_eq!(refusal(&url.repeat(2), "--items indicator --format lines"), None);
    }
}

#[test]
fn a_column_of_indicators_is_told_from_its_header() {
    let (flags, urls) =
        ("--items indicator --column 1", ["http://a.example/", "http://b.example/"]);
    check("http://a.example/,x\nhttp://b.example/,y\n", flags, &urls, &[]);
    check(
        "link,why\nhxxp://a.example,x\nhttp://b.example/,y\n",
        flags,
        &urls,
        &[Doubt::TakenAsHeader],
    );
}

/// Text made of everything that has a meaning in an indicator.
fn pieces(most: usize) -> impl Strategy<Value = String> {
    let pieces = "a B 1 0x7f é ß . .. [.] (dot) [ ] ( ) { } at @ [at] : [:] :: / [/] \\ ? # % %2e - ' \
                  a.example 192.0.2.1 [::1] :80";
    let piece = prop::sample::select(Vec::from_iter(pieces.split(' ')));
    prop::collection::vec(piece, 0..most).prop_map(|pieces| pieces.concat())
}

proptest! {
    #![proptest_config(upsu_proptest::seeded(2048))]

    #[test]
    fn an_item_is_its_own_spelling(
        start in prop::sample::select(&["", "ann@", "hxxp://", "http://a.example/", "smb://a.example"][..]),
        rest in pieces(7),
    ) {
        if let Some(item) = respelt(&format!("{start}{rest}")) {
            prop_assert_eq!(respelt(&item), Some(item.clone()));
            prop_assert_eq!(written(&[&item]), format!("{item}\n").into_bytes());
            check(&item, "--items indicator --format lines", &[&item], &[]);
        }
    }

    #[test]
    fn addresses_and_domains_are_spelt_as_by_their_own_rules(text in pieces(4)) {
        for rule in [ItemRule::Ip, ItemRule::Domain] {
            let mut items = [Vec::from(&*text)];
            if rule.respell(&mut items) == 0 {
                prop_assert_eq!(respelt(&text).map(Vec::from), Some(items[0].clone()));
            }
        }
    }

    #[test]
    fn refanging_replaces_each_bracketed_form(text in pieces(12)) {
        // Stand-ins keep one replacement from making another form.
        let mut marked = text.clone();
        let meanings = [".", ".", "@", "@", ":", "://", "/"];
        for (inside, stand_in) in [".", "dot", "@", "at", ":", "://", "/"].into_iter().zip('\x01'..) {
            for [open, close] in [['[', ']'], ['(', ')'], ['{', '}']] {
                marked = marked.replace(&format!("{open}{inside}{close}"), &stand_in.to_string());
            }
        }
        for (meaning, stand_in) in meanings.into_iter().zip('\x01'..) {
            marked = marked.replace(stand_in, meaning);
        }
        prop_assert_eq!(refang_all(&text), marked);
    }
}
