//! No note is sent by a user who does as each refusal advises.
//!
//! Notes are written in letters that no indicator has, so one byte of a note shows.

use std::fmt::Write;

use serde_json::json;

use super::*;

const NOTE_LETTERS: &str = "jqyzJQYZ";

/// An indicator as a file writes it, and its one spelling.
#[derive(Clone, Debug)]
struct Written {
    text: String,
    item: String,
}

/// A file with notes in it, and what its owner knows of it.
struct Noted {
    text: String,
    /// What the owner gives if a message asks for `--column`.
    column: &'static str,
    /// The items that it is meant to hold.
    items: BTreeSet<String>,
}

/// All that a file may say of one entry. A form uses what it needs.
#[derive(Clone, Debug)]
struct Entry {
    indicator: Written,
    domain: String,
    address: Ipv4Addr,
    note: String,
    /// How the note follows the indicator, with `{}` for it. It may also be left out.
    joint: &'static str,
}

impl Entry {
    fn with_note(&self) -> String {
        format!("{}{}", self.indicator.text, self.joint.replace("{}", &self.note))
    }
}

fn indicator() -> impl Strategy<Value = Written> {
    let plain = prop_oneof![
        "192\\.0\\.2\\.[1-9](:443)?",
        "2001:db8::[1-9a-f]",
        "198\\.51\\.10[0-9]\\.0/24",
        "([a-f]{2,4}@)?[a-f]{2,5}\\.example",
        "https?://[a-f]{2,5}\\.example/[a-f]{0,3}(\\?a=1)?",
        "[0-9a-f]{40}",
    ];
    (plain, 0..4).prop_map(|(item, defanging)| {
        let text = match defanging {
            0 => item.replace('.', "[.]").replace("http", "hxxp").replace('@', "[at]"),
            _ => item.clone(),
        };
        Written { text, item }
    })
}

fn entry() -> impl Strategy<Value = Entry> {
    const JOINTS: &[&str] = &[
        "", "", "", " {}", "\t{}", " # {}", " ;{}", "; {}", " // {}", " ({})", " - {}", ", {}",
        " | {}", ": {}", "\u{a0}{}", " ! {}",
    ];
    // A note may name the owner's machine or a colleague.
    let note = "[JQYZ][jqyz]{1,4}( ([jqyz]{1,4}|jq\\.yz|zq@jq\\.yz|#[jq])){0,2}";
    (indicator(), "[a-f]{2,5}\\.example", any::<u8>(), note, prop::sample::select(JOINTS)).prop_map(
        |(indicator, domain, last, note, joint)| Entry {
            indicator,
            domain,
            address: Ipv4Addr::new(192, 0, 2, last),
            note,
            joint,
        },
    )
}

/// The entries in every form.
fn files(entries: &[Entry]) -> Vec<Noted> {
    let (title, note) = (&entries[0].note, &entries[entries.len() - 1].note);
    let lines = |top: &str, line: &dyn Fn(&Entry) -> String| {
        entries.iter().fold(top.to_owned(), |mut file, entry| {
            writeln!(file, "{}", line(entry)).unwrap();
            file
        })
    };
    let record = |entry: &Entry| json!({"ioc": entry.with_note(), "why": entry.note});
    let records = Vec::from_iter(entries.iter().map(record));
    let strings = Vec::from_iter(entries.iter().map(Entry::with_note));
    let mut mixed = vec![
        (lines("", &Entry::with_note), "1"),
        (lines(&format!("{title}:\n"), &Entry::with_note) + &format!("; {note}\n"), "1"),
        (lines("", &|entry| entry.indicator.text.clone()) + &format!("{note}:\n"), "1"),
        (json!(strings).to_string(), "list"),
        (json!({"about": title, "list": strings}).to_string(), "list"),
        (json!({"tags": [title, note], "hits": records}).to_string(), "hits.ioc"),
        (lines("", &|entry| record(entry).to_string()), "ioc"),
        (format!("```json\n{:#}\n```\n", json!(records)), "ioc"),
        (lines("why,ioc\n", &|e| format!("\"{}\",\"{}\"", e.note, e.with_note())), "ioc"),
        (lines("why,ioc\n", &|e| format!("{},{}", e.note, e.with_note())), "ioc"),
        (lines("# seen,ioc\n", &|e| format!("1,{},{}", e.note, e.indicator.text)), "ioc"),
    ];
    for mark in [',', ';', '|', '\t'] {
        let row = |entry: &Entry| format!("{}{mark}{}", entry.indicator.text, entry.note);
        mixed.extend([(lines("", &row), "1"), (lines(&format!("ioc{mark}why\n"), &row), "ioc")]);
    }
    let domains = [
        lines("", &|e| format!("0.0.0.0 {} # {}", e.domain, e.note)) + "10.0.0.5 jq.yz\n",
        lines(&format!("! {title}\n"), &|e| format!("||{}^", e.domain)) + "@@||jq.yz^\n",
        lines("server=/jq.yz/10.0.0.5\n", &|e| format!("address=/{}/ # {}", e.domain, e.note)),
        lines("local-zone: \"jq.yz\" static\nlocal-data: \"zq.jq.yz A 10.0.0.5\"\n", &|e| {
            format!("local-zone: \"{}\" static # {}", e.domain, e.note)
        }),
        lines("$ORIGIN jq.yz.\n@ SOA jq.yz. zq.jq.yz. 1 2 3 4 5\n", &|e| {
            format!("{}.jq.yz. CNAME . ; {}", e.domain, e.note)
        }),
        lines("", &|e| format!("*.{} # {}", e.domain, e.note)),
    ];
    let addresses = [
        lines("", &|e| format!("{}:{address}-{address}", e.note, address = e.address)),
        lines("create jq hash:ip\n", &|e| format!("add jq {} comment \"{}\"", e.address, e.note)),
    ];
    let noted = |(text, column), item: fn(&Entry) -> String| Noted {
        text,
        column,
        items: entries.iter().map(item).collect(),
    };
    let mixed = mixed.into_iter().map(|file| noted(file, |e| e.indicator.item.clone()));
    let domains = domains.map(|text| noted((text, "1"), |e| e.domain.clone()));
    let addresses = addresses.map(|text| noted((text, "1"), |e| e.address.to_string()));
    mixed.chain(domains).chain(addresses).collect()
}

/// The options that `message` advises, in its order. It does not advise one that "would send" something.
fn advised(message: &str, column: &str) -> Vec<String> {
    let advice = message.split_once("; ").map_or("", |(_, advice)| advice);
    let words = Vec::from_iter(advice.split([' ', ',', ';', '\n']).filter(|word| !word.is_empty()));
    let option = |at: usize| match words[at..] {
        [_, _, "would", ..] | [_, "would", ..] => None,
        ["--skip-invalid", ..] => Some("--skip-invalid".to_owned()),
        ["--column", ..] => Some(format!("--column {column}")),
        [option, value, ..] if option.starts_with("--") => Some(format!("{option} {value}")),
        _ => None,
    };
    (0..words.len()).filter_map(option).collect()
}

/// What is sent in the end, if at each refusal the user adds the first advised option that is new.
fn sent_on_advice(file: &Noted, flags: &str) -> Option<(Vec<String>, String)> {
    let mut flags = flags.to_owned();
    while let Some(message) = refusal(&file.text, &flags) {
        let is_new = |option: &String| !flags.contains(option) && options(option).is_ok();
        flags = format!("{flags} {}", advised(&message, file.column).into_iter().find(is_new)?);
    }
    Some((parse(&file.text, &flags).0, flags))
}

proptest! {
    #![proptest_config(upsu_proptest::seeded(24))]

    #[test]
    fn no_byte_of_a_note_is_sent_on_advice(entries in prop::collection::vec(entry(), 2..6)) {
        let (files, mut with_items) = (files(&entries), 0);
        for file in &files {
            for start in ["", "--items caseless", "--items indicator", SKIPPING, "--items domain"] {
                let Some((items, flags)) = sent_on_advice(file, start) else { continue };
                for item in &items {
                    let has_note = item.contains(|c| NOTE_LETTERS.contains(c));
                    let is_right = !has_note && file.items.contains(item);
                    prop_assert!(is_right, "{:?} is sent under {:?} from\n{}", item, flags, file.text);
                }
                with_items += usize::from(start.is_empty() && items.len() == file.items.len());
            }
        }
        // The advice leads somewhere: the eight files of blockers, and some tables, are sent whole.
        prop_assert!(with_items >= 10, "only {} files are sent whole", with_items);
    }
}
