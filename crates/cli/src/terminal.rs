//! Standard error, and text that is safe to show.

use std::fmt::Display;
use std::io::{self, Write};

/// Prints a message on standard error. Unlike `eprintln!`, it does not panic when nobody listens.
pub(crate) fn tell(message: impl Display) {
    let lines: Vec<_> = message.to_string().split('\n').map(printable).collect();
    // One write, so that the lines of two processes do not mix.
    let _ = io::stderr().write_all((lines.join("\n") + "\n").as_bytes());
}

/// `text` with an escape such as `\n` or `\u{202e}` for each character that could break its line,
/// drive a terminal, reorder what stands around it, or make XML malformed.
pub(crate) fn printable(text: &str) -> String {
    let acts = |c: char| {
        let separates = matches!(c, '\u{2028}' | '\u{2029}');
        let marks_direction = matches!(c, '\u{61c}' | '\u{200e}' | '\u{200f}');
        let reorders = matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
        let is_no_text = matches!(c, '\u{feff}' | '\u{fffe}' | '\u{ffff}');
        (c.is_control() && c != '\t') || separates || marks_direction || reorders || is_no_text
    };
    text.chars().map(|c| if acts(c) { c.escape_default().to_string() } else { c.into() }).collect()
}
