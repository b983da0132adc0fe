//! JSON and JSON Lines.

use serde_json::{Value, json};

use super::Doubt::*;
use super::*;

const DOMAINS: &[&str] = &["a.example", "b.example", "c.example"];
const RULES: [&str; 3] = ["--items text", "--items indicator", SKIPPING];

#[test]
fn json_gives_its_one_array_of_strings() {
    for file in [
        r#"["a.example", " b.example", "", "\u0063.example"]"#,
        "\u{feff}{\r\n\"n\": -1.5, \"ids\": [1, null], \"tags\": [], \"about\": {\"by\": \"me@a.example\"},\n\
         \"list\": [\"a.example\", \"b.example\", \"c.example\"], \"note\": \"private\"}\n",
        r#"{"matching_attributes": ["hostname"], "list": ["a.example", "b.example", "c.example"]}"#,
    ] {
        for flags in ["", "--items domain", "--format json"] {
            check(file, flags, DOMAINS, &[]);
        }
        check(utf16(file, u16::to_le_bytes), "", DOMAINS, &[]);
    }
    check("[]", "", &[], &[]);
    check(r#"{"bad": ["x"], "good": ["y"]}"#, "--column Good", &["y"], &[]);
}

#[test]
fn other_json_is_refused_with_its_cause() {
    refused(r#"{"bad": ["x"], "good": ["y"]}"#, "", &["\"bad\"", "\"good\"", "--column"]);
    refused(r#"{"bad": ["x"]}"#, "--column good", &["\"good\""]);
    refused(r#"[{"ip": "::1"}]"#, "", &["array of strings"]);
    refused(r#"{"errors": [], "rows": [{"ip": "::1"}]}"#, "", &["array of strings"]);
    refused("[\"a\",\n7]", "", &["other values"]);
    refused("[\"a\",\n\"b\"", "", &["not valid JSON", "line 2"]);
    refused("[\"a.example\",]", "--items domain", &["--format json"]);
    refused("// Ours\n{\"a\": [\"x\"]}", "--column a", &["not valid JSON", "line 1"]);
    refused("[\"a\"] x", "--format json", &["not valid JSON"]);
    refused("[\n\"::1\",\n\"x\"\n]", "--items ip", &["line 3", "\"x\""]);
    refused(b"[\n\"\xff\"]", "", &["line 2", "--encoding"]);
    refused(format!("[\"a\",{}", "[".repeat(100_000)), "", &["recursion"]);
}

#[test]
fn json_is_bounded_by_the_value_and_not_by_the_line() {
    let item = "x".repeat(MAX_ITEM_BYTES);
    let file = format!("[{}\"y\"]", format!("\"{item}\",").repeat(9));
    assert!(parse(file, "").0 == [&item, "y"]);
    let endless = b"[\"".chain(io::repeat(b'x')).take(2 * MAX_LINE_BYTES as u64);
    let error = read(endless, &ReadOptions::default()).unwrap_err().to_string();
    assert!(error.contains("JSON value is longer"), "{error}");
}

#[test]
fn an_array_is_the_list_only_if_nothing_else_could_be() {
    for (file, path) in [
        (r#"{"tags": ["ours"], "iocs": [{"value": "a.example"}]}"#, "iocs.value"),
        (r#"{"iocs": [{"value": "a.example"}], "hosts": ["db.corp.example"]}"#, "iocs.value"),
        (r#"{"tags": ["ours"], "data": {"list": ["a.example"]}}"#, "data.list"),
        (r#"{"errors": [], "data": {"list": ["a.example"]}}"#, "data.list"),
        (r#"{"tags": ["ours"], "ioc": "a.example"}"#, "ioc"),
        (r#"{"refs": ["http://b.example/"], "a.example": {"why": "spam"}}"#, "a.example.why"),
        (r#"{"tags": ["ours"], "phones": [5550100]}"#, "tags"),
        ("{\"ioc\": \"a.example\"}\n{\"ioc\": \"b.example\"}\n", "ioc"),
        ("{\"iocs\": [\"a.example\"]}\n{\"iocs\": [\"b.example\"]}\n", "iocs"),
    ] {
        for rule in RULES {
            stops(file, rule, &["--column", &format!("\"{path}\"")]);
        }
        assert_eq!(refusal(file, &format!("--column {path}")), None, "{file}");
    }
    // A receiver goes on with what earlier releases read.
    check(r#"{"tags": ["x"], "iocs": [{"value": "y"}]}"#, "", &["x"], &[MayNotBeList]);
    check("{\"a\":1}\n{\"a\":2}\n", "", &["{\"a\":1}", "{\"a\":2}"], &[JsonLines]);
    check(r#"{"errors": [], "data": {"list": ["x"]}}"#, "", &[], &[MayNotBeList]);
    check(r#"{"source": "http://a.example/", "list": []}"#, "", &[], &[]);
}

#[test]
fn a_code_fence_is_named() {
    let file = "```json\n{\"by\": \"me\", \"list\": [\"a.example\"]}\n```\n";
    for flags in RULES.into_iter().chain(["--column list"]) {
        stops(file, flags, &["code fence", "\"list\", \"by\""]);
    }
}

#[test]
fn a_path_passes_through_arrays_and_documents() {
    for file in [
        r#"{"a": [{"b": "a.example"}, {"B": ["b.example", "c.example"], "c": "ours"}], "b": "ours"}"#,
        r#"[{"a": {"b": "a.example"}}, {"a.b": "b.example"}, [{"a": [{"b": "c.example"}]}]]"#,
        "{\"a\":{\"b\":\"a.example\"}}\r\n\r\n{\"a.b\":\"b.example\",\"a.bc\":\"ours\"} {\"a.b\":\"c.example\"}",
    ] {
        for rule in RULES {
            check(file, &format!("{rule} --column A.b"), DOMAINS, &[]);
        }
    }
    check(r#"{"a": [], "n": "x"}"#, "--column a.b", &[], &[]);
    let (items, report) = parse("{\"n\":1}\n{\"ip\":\"::1\"}\n{\"ip\":null}\n", "--column ip");
    assert!(
        report.describe("f", items.len(), |_| true)[0].contains("skipped 2 incomplete records")
    );
}

#[test]
fn a_path_without_strings_is_refused_with_the_paths_that_have_some() {
    let file = r#"{"iocs": [{"value": "a.example", "n": 1, "tags": []}], "rows": [["a", "ours"]]}"#;
    for path in ["value", "iocs", "iocs.n", "iocs.valeu", "rows"] {
        for rule in RULES {
            refused(file, &format!("{rule} --column {path}"), &["at \"iocs.value\", \"rows\""]);
        }
    }
    let mut wide = Value::from_iter((0..50).map(|i| (format!("k{i}"), "x")));
    wide["last"] = json!("a.example");
    refused(wide.to_string(), "", &["at \"last\", \"k0\"", "and more"]);
}

#[test]
fn a_value_that_is_no_string_is_refused_with_its_line() {
    let (items, report) = parse("[7, \"a.example\", {}, null]", SKIPPING);
    assert!(report.describe("f", items.len(), |_| true)[0].contains("skipped 3 invalid values"));
    for value in ["7", "{}", "[null]", "[[\"b.example\", \"db.corp.example\"]]"] {
        let file = format!("{{\"v\": {value}}}\n{{\"v\": \"a.example\"}}\n");
        refused(&file, "--column v", &["line 1", "string"]);
        check(&file, &format!("--column v {SKIPPING}"), &["a.example"], &[]);
    }
    refused(
        "{\"v\": \"a\"}\n{\"v\": \"b\"\n{\"v\": \"c\"}\n",
        "--column v",
        &["not valid", "line 3"],
    );
}

#[test]
fn labels_come_from_the_same_record() {
    let file = json!({"kind": "ours", "hits": [
        {"kind": "spam", "source": {"ip": "::1"}, "tags": [{"name": "x"}, {"name": "y"}]},
        {"kind": "ours too"},
        {"source": {"ip": ["::2", "::3"]}, "tags": [{"name": 7}]},
        {"source": {"ip": "::1"}, "kind": "other"},
    ]});
    for labels in ["--label kind --label tags.name", "--label hits.kind --label hits.tags.name"] {
        let options = options(&format!("--column hits.source.ip {labels}")).unwrap();
        let set = Set::read("f", file.to_string().as_bytes(), &options).unwrap();
        let labels = set.items().iter().map(|item| set.labels(item).join("|"));
        assert_eq!(Vec::from_iter(labels), ["spam|x, y", "|7", "|7"]);
        assert!(set.notes().concat().contains("other labels"));
    }
    let outer = r#"{"by": "ours", "hits": [{"ip": "::1"}]}"#;
    refused(outer, "--column hits.ip --label by", &["--label asks for \"by\""]);
    refused(outer, "--column hits.ip --label 1", &["--label names a path"]);
}

/// The definition of a path: the strings that its `keys` lead to, through any arrays on the way.
fn strings_at<'a>(value: &'a Value, keys: &[&str]) -> Vec<&'a str> {
    match (value, keys) {
        (Value::String(text), []) => vec![text],
        (Value::Array(values), []) => values.iter().filter_map(Value::as_str).collect(),
        (Value::Array(values), _) => values.iter().flat_map(|v| strings_at(v, keys)).collect(),
        (Value::Object(members), [key, rest @ ..]) => {
            members.get(*key).map_or(Vec::new(), |member| strings_at(member, rest))
        }
        _ => Vec::new(),
    }
}

fn documents() -> impl Strategy<Value = Vec<Value>> {
    let string = "[a-z]{4}\\.example".prop_map(Value::from);
    let leaf = prop_oneof![6 => string, 1 => Just(json!(1)), 1 => Just(Value::Null)];
    let object =
        |inner| prop::collection::btree_map("[ab]", inner, 0..3).prop_map(Value::from_iter);
    let value = leaf.prop_recursive(4, 30, 3, move |inner| {
        prop_oneof![prop::collection::vec(inner.clone(), 0..4).prop_map(Value::from), object(inner)]
    });
    prop::collection::vec(object(value.boxed()), 1..4)
}

proptest! {
    #![proptest_config(upsu_proptest::seeded(512))]

    #[test]
    fn a_path_gives_the_strings_that_it_leads_to(documents in documents(), path in "[ab](\\.[ab]){0,2}") {
        let keys = Vec::from_iter(path.split('.'));
        let expected = BTreeSet::from_iter(documents.iter().flat_map(|value| strings_at(value, &keys)));
        let file = Vec::from_iter(documents.iter().map(Value::to_string)).join("\n");
        let options = options(&format!("--column {path} {SKIPPING}")).unwrap();
        match read(file.as_bytes(), &options) {
            Ok((items, _)) => prop_assert_eq!(items, Vec::from_iter(expected.into_iter().map(Vec::from))),
            Err(error) => prop_assert!(expected.is_empty(), "{}", error),
        }
    }
}
