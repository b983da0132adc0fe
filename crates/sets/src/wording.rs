//! Pieces of the messages that are shown to the user.

/// A number with its noun, in the plural if need be: `1 item`, `2 items`.
pub fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// `text` with an escape such as `\n` or `\u{202e}` for each character that could break its line,
/// drive a terminal, reorder what stands around it, or make XML malformed.
pub fn printable(text: &str) -> String {
    let acts = |c: char| {
        let separates = matches!(c, '\u{2028}' | '\u{2029}');
        let marks_direction = matches!(c, '\u{61c}' | '\u{200e}' | '\u{200f}');
        let reorders = matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
        let is_no_text = matches!(c, '\u{feff}' | '\u{fffe}' | '\u{ffff}');
        (c.is_control() && c != '\t') || separates || marks_direction || reorders || is_no_text
    };
    text.chars().map(|c| if acts(c) { c.escape_default().to_string() } else { c.into() }).collect()
}
