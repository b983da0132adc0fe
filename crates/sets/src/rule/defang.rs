//! Reports of threats write `example[.]com`, so that nobody follows it as a link.

use std::borrow::Cow;

const DOTS: [&str; 7] = ["[.]", "(.)", "{.}", "[dot]", "(dot)", "[DOT]", "(DOT)"];

/// What may stand between brackets in any kind of indicator, and what it stands for.
const BRACKETED: [(&str, &str); 7] =
    [(".", "."), ("dot", "."), ("@", "@"), ("at", "@"), (":", ":"), ("://", "://"), ("/", "/")];

/// `text` with plain dots and colons for the defanged ones. This is all that `ip` and `domain` undo.
pub(super) fn refang(text: &str) -> Cow<'_, str> {
    if memchr::memchr3(b'[', b'(', b'{', text.as_bytes()).is_none() {
        return text.into();
    }
    DOTS.iter().fold(text.replace("[:]", ":"), |text, dot| text.replace(dot, ".")).into()
}

/// `text` with the plain form of each defanged dot, colon, slash and `@`, in one pass:
/// `ann[AT]a{.}example` becomes `ann@a.example`.
pub(crate) fn refang_all(text: &str) -> Cow<'_, str> {
    let (mut plain, mut copied) = (String::new(), 0);
    for at in memchr::memchr3_iter(b'[', b'(', b'{', text.as_bytes()) {
        if let Some((length, meaning)) = bracketed(&text.as_bytes()[at..]) {
            plain.extend([&text[copied..at], meaning]);
            copied = at + length;
        }
    }
    if copied == 0 { text.into() } else { (plain + &text[copied..]).into() }
}

/// If `bytes` start with something defanged, its length with the brackets, and what it stands for.
fn bracketed(bytes: &[u8]) -> Option<(usize, &'static str)> {
    let (closing, rest) = match bytes {
        [b'[', rest @ ..] => (b']', rest),
        [b'(', rest @ ..] => (b')', rest),
        [b'{', rest @ ..] => (b'}', rest),
        _ => return None,
    };
    let (inside, meaning) = BRACKETED.into_iter().find(|(inside, _)| {
        rest.get(inside.len()) == Some(&closing)
            && rest[..inside.len()].eq_ignore_ascii_case(inside.as_bytes())
    })?;
    Some((inside.len() + 2, meaning))
}
