//! What stops a sender, what is only pointed out, and what is left in peace.

use super::Doubt::*;
use super::*;

fn said(file: &str, flags: &str) -> String {
    let (items, report) = parse(file, flags);
    report.describe("f", items.len(), |_| true).join("\n")
}

#[test]
fn a_doubt_names_the_line_as_it_stands_and_an_option_that_settles_it() {
    const DOMAINS: &str = "a.example\nb.example\nc.example\n";
    const NAMES: &str = "Ann Lee\nBo Ray\nCy\n";
    const MORE: Doubt = NotJustIndicator(Format::Lines);
    for (before, line, after, doubt) in [
        ("", "\"a\" ,\tb", "c,d\n", LooksLikeTable),
        ("", "1 | x", "2 | y\n", LooksLikeTable),
        ("", "domain", "a.example\n", LooksLikeHeader),
        ("", "id", "7\n8\n", LooksLikeHeader),
        ("", "<Error><Code>Denied</Code></Error>", "", LooksLikeDocument),
        ("", "[", "\"a\"\n\"b\"\n]", LooksLikeDocument),
        (NAMES, "; ours", "", LooksLikeComment),
        ("", "// ours", DOMAINS, MORE),
        (DOMAINS, "0.0.0.0 d.example", "", MORE),
        (DOMAINS, "||d.example^", "", MORE),
        (DOMAINS, "d.example #41", "", MORE),
        (DOMAINS, "d.example;why", "", MORE),
        (NAMES, "Di Fox # owes us", "", TrailingComment),
        (NAMES, "Di Fox // owes us", "", TrailingComment),
        (DOMAINS, "d.example (seen at B)", "", MORE),
        (NAMES, "192.0.2.1 scanner", "", MORE),
        (NAMES, "\"Fox, Di\"", "", Quoted),
    ] {
        let file = format!("{before}{line}\n{after}");
        let lines = Vec::from_iter(BTreeSet::from_iter(file.lines()));
        check(&file, "", &lines, &[doubt]);
        check(&file, "--format lines", &lines, &[]);
        let stop = parse(&file, "").1.stops().next().unwrap().to_string();
        let place = format!("line {}: \"{line}\"", before.lines().count() + 1);
        assert!(stop.starts_with(&place) && stop.contains("--format lines"), "{stop}");
    }
}

#[test]
fn the_doubt_about_indicators_comes_before_the_others() {
    for (file, other) in [
        ("7  192.0.2.1\n8  192.0.2.2 late\n", LooksLikeTable),
        ("why,url\nours,http://a.example/\nann@a.example,http://b.example/\n", LooksLikeTable),
        ("url,why\nhttp://a.example/,x\nhttp://b.example/,y\n", LooksLikeTable),
        ("Blocked in May\na.example\nb.example\n", LooksLikeHeader),
        ("url\nhttp://a.example/\nhttp://b.example/\n", LooksLikeHeader),
    ] {
        let lines = Vec::from_iter(BTreeSet::from_iter(file.lines()));
        check(file, "", &lines, &[NotJustIndicator(Format::Lines), other]);
    }
}

#[test]
fn more_than_an_indicator_stops_a_sender_in_lines_cells_and_strings() {
    let digest = "0a".repeat(16);
    for stray in [
        "http://a.example/x seen in May",
        "192.0.2.1:443 ours",
        "ours:192.0.2.1-192.0.2.9",
        "ours 2001:db8::1",
        "2001:db8::1: ours",
        "a.example b.example",
        "a.example # ours",
        "Ann <ann@a.example>",
        "address=/a.example/#",
        "*.a.example",
        "[url:value = 'http://a.example/']",
        &format!("{digest} ours.exe"),
        "a[.]example",
        "a [.] example",
        "hxxp://a.example/",
        "ann[at]a.example",
        "192.0.2(.)1",
        "From the front desk:",
        "Payroll",
    ] {
        for items in [["b.example", stray, "192.0.2.2"], ["http://b.example/", stray, &digest]] {
            for (file, column, format) in [
                (items.join("\n"), "", "lines"),
                (format!("#n\tioc\n1\t{}", items.join("\n1\t")), "--column ioc", "table"),
                (serde_json::json!(items).to_string(), "", "json"),
            ] {
                for rule in ["text", "caseless"] {
                    let flags = format!("--items {rule} {column}");
                    let message = refusal(&file, &flags).unwrap_or_else(|| panic!("{file}"));
                    let first_advice = message.split("; ").find(|part| part.starts_with("--"));
                    assert!(first_advice.unwrap().starts_with("--items indicator"), "{message}");
                    assert!(message.contains(stray) && message.contains("would send"), "{message}");
                    assert_eq!(refusal(&file, &format!("{flags} --format {format}")), None);
                }
            }
        }
    }
}

#[test]
fn it_takes_many_indicators_to_make_a_list_of_them() {
    let names = |count: usize| "Ann Lee\n".repeat(count);
    let two = "Example.com Ltd\nExample.org Ltd\n";
    stops(&(names(6) + two), "", &["line 7 and 1 more", "--items indicator"]);
    assert_eq!(refusal(&(names(7) + two), ""), None);
    assert_eq!(refusal("Example.com Ltd\nAnn Lee\n", ""), None);
    stops(&(names(99) + "192.0.2.1 ours\n"), "", &["line 100"]);
    stops(&(names(2000) + &"a.example ours\n".repeat(700)), "", &["line 2001"]);

    assert_eq!(refusal("ann.lee\nbo.ray\ncy\n", ""), None);
    stops("192.0.2.1\nours\n192.0.2.2\n", "", &["line 2"]);
    assert_eq!(refusal("a,b\na.example,80\nb.example,443\n", "--column a --column b"), None);
}

#[test]
fn a_doubt_is_raised_past_the_sample_too() {
    let file = format!("{}b.example # why\n", "a.example\n".repeat(2000));
    assert!(said(&file, "").contains("line 2001: \"b.example # why\""));
}

#[test]
fn a_cell_that_may_hold_more_than_an_item_stops_a_sender() {
    for (file, flags, settled) in [
        ("ann,Rome\nbob,Oslo\n", "--column 1", "--header no"),
        ("a,b\nDoe, J,4\n", "--column b", "--format table"),
        ("a b c\n1 2 3\n4 5 6\n7 9\n", "--column b", "--format table"),
        ("name\nAnn # owes us\n", "--column name", "--format table"),
        ("1,a|b\n2,c|d\n", "--column 1", "--delimiter pipe"),
    ] {
        assert!(
            parse(file, flags).1.stops().next().unwrap().to_string().contains(settled),
            "{file}"
        );
        let flags =
            format!("{flags} {settled} {}", if file.contains('|') { "--header no" } else { "" });
        assert!(parse(file, &flags).1.stops().next().is_none(), "{file}");
    }
    assert!(parse("who,age\nbob,4\n", "--column 1").1.stops().next().is_none());
}

#[test]
fn plain_lists_raise_no_doubt() {
    for list in [
        "C#|Flat #4|Example.com Ltd|Yahoo! Inc|a; b|\"Heroes\"|St. John|!x|AC / DC",
        "https://a.example/x#top|https://b.example/?a=1;b=2|https://c.example//x",
        "localhost|192.0.2.1|192.0.2.2|192.0.2.3 - 192.0.2.9",
        "[2001:db8::1]|[2001:db8::2]",
        "{6f1c}|{7a2d}",
        "name|rank|serial",
        "2024-01-01 10:00|2024-01-02 11:00",
        "ann@a.example|bo@b.example|jörg=x@c.example",
        "a.example:8080|a.example/x|git://a.example/x|[2001:db8::1]:80|192.0.2.1:80",
        "a.example|b.example|c.example|D.Example|ads.js|e.x",
        "J.Smith|J.R. Tolkien|St.John|Ann Lee",
        "report.pdf|My Notes.txt|/usr/lib/libc.so|C:\\Windows\\a.com|Makefile",
        "1.5|2.25|1.000.000|+1 555 0100|10:00:00",
    ] {
        let lines = Vec::from_iter(BTreeSet::from_iter(list.split('|')));
        check(list.replace('|', "\n"), "", &lines, &[]);
    }
}

#[test]
fn a_better_rule_is_hinted_at_if_every_item_fits_it() {
    let digest = "0A".repeat(20);
    for (file, rule) in [
        ("192.000.002.001\n::1\n192.0.2[.]0/24\n", "--items ip"),
        ("a.example.\nCafé.example\n", "--items domain"),
        (&format!("{digest}\n"), "--items caseless"),
        ("http://a.example/\nann@a.example\n192.0.2.1\n", "--items indicator"),
    ] {
        assert!(said(file, "").contains(rule), "{file}");
        assert!(!said(file, rule).contains(rule), "{file}");
        assert!(!said(&format!("{file}word"), "").contains("hint"), "{file}");
    }
}

#[test]
fn what_cannot_be_seen_is_pointed_out() {
    assert!(
        said("a\nb\u{a0}c\n", "").contains("line 2: \"b\u{a0}c\" has a no-break space (U+00A0)")
    );
    assert!(said("a\u{200b}\n", "--items caseless").contains("zero-width space"));
    assert!(said("id,name\n1,\n", "--column name").contains("warning: f: the set is empty"));
    assert!(said("192.0.2.0/24\n", "--items ip").contains("inside one is another item"));
    assert_eq!(said("192.0.2.1\n", "--items ip"), "f: 1 item");
}
