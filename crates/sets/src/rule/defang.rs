//! Reports of threats write `example[.]com`, so that nobody follows it as a link.

use std::borrow::Cow;

const DOTS: [&str; 7] = ["[.]", "(.)", "{.}", "[dot]", "(dot)", "[DOT]", "(DOT)"];

/// `text` with plain dots and colons for the defanged ones.
pub(super) fn refang(text: &str) -> Cow<'_, str> {
    if memchr::memchr3(b'[', b'(', b'{', text.as_bytes()).is_none() {
        return text.into();
    }
    DOTS.iter().fold(text.replace("[:]", ":"), |text, dot| text.replace(dot, ".")).into()
}
