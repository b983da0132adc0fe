//! STIX 2 patterns that compare one value, such as `[domain-name:value = 'a.example']`.
//!
//! Any other pattern says more than that one value is bad, so no part of it is an item.

/// The object paths whose value is an indicator. `file:name` is none, though `a.exe` looks like a domain.
const VALUE_PATHS: [&str; 9] = [
    "domain-name:value",
    "email-addr:value",
    "email-message:from_ref.value",
    "email-message:sender_ref.value",
    "ipv4-addr:value",
    "ipv6-addr:value",
    "network-traffic:dst_ref.value",
    "network-traffic:src_ref.value",
    "url:value",
];
/// The paths that go on with the name of a hash function, as in `file:hashes.'SHA-256'`.
const HASH_PATHS: [&str; 3] = ["artifact:hashes.", "file:hashes.", "x509-certificate:hashes."];
/// `ISSUBSET` compares an address with a block.
const OPERATORS: [&str; 3] = ["==", "=", "ISSUBSET"];

/// The value that `pattern` compares.
pub(super) fn value(pattern: &str) -> Option<String> {
    let inside = pattern.strip_prefix('[')?.strip_suffix(']')?;
    let (mut path, mut value, mut rest) = comparison(inside)?;
    // `dst_ref.type = 'ipv4-addr' AND dst_ref.value = '192.0.2.1'` still compares one value.
    if path.ends_with("_ref.type") {
        (path, value, rest) = comparison(rest.trim_start().strip_prefix("AND")?)?;
    }
    let is_indicator =
        VALUE_PATHS.contains(&path) || HASH_PATHS.iter().any(|hashes| path.starts_with(hashes));
    (is_indicator && rest.trim().is_empty()).then_some(value)
}

/// The path and the value of the comparison that `text` starts with, and what follows it.
fn comparison(text: &str) -> Option<(&str, String, &str)> {
    let text = text.trim_start();
    let is_in_path = |c: char| c.is_ascii_alphanumeric() || "-_.:'".contains(c);
    let (path, rest) = text.split_at(text.find(|c| !is_in_path(c))?);
    let rest = OPERATORS.iter().find_map(|operator| rest.trim_start().strip_prefix(operator))?;
    let (value, rest) = string(rest.trim_start())?;
    Some((path, value, rest))
}

/// The string in single quotes that `text` starts with, and what follows it.
fn string(text: &str) -> Option<(String, &str)> {
    let (mut characters, mut value) = (text.strip_prefix('\'')?.chars(), String::new());
    loop {
        value.push(match characters.next()? {
            '\'' => return Some((value, characters.as_str())),
            '\\' => characters.next().filter(|escaped| matches!(escaped, '\'' | '\\'))?,
            other => other,
        });
    }
}
