//! Web pages, which a failed download leaves in place of a list.

use super::text::{starts_like, trim};

/// Tags that only a whole page starts with.
const OPENINGS: [&str; 4] = ["<!doctype html", "<html", "<head", "<body"];
/// What may stand before them: a declaration, a comment, or a response's header.
const PREFACES: [&str; 3] = ["<?xml", "<!--", "HTTP/"];

/// Whether a file that starts with `head` is a web page.
pub(super) fn is_page(head: &str) -> bool {
    let head = trim(head);
    let has_preface = PREFACES.iter().any(|preface| starts_like(head, preface));
    // An escaped item is no part of a page.
    let mut lines = head.lines().filter(|line| !line.starts_with('#'));
    opens_page(head.as_bytes()) || (has_preface && lines.any(|line| may_open_page(line.as_bytes())))
}

/// Whether `item` could be, or complete, the start of a page if it were written as it is.
pub(super) fn may_open_page(item: &[u8]) -> bool {
    memchr::memchr_iter(b'<', item).any(|at| opens_page(&item[at..]))
}

fn opens_page(text: &[u8]) -> bool {
    OPENINGS.iter().any(|opening| is_tag(text, opening))
}

/// Whether `text` starts with `opening`, and the tag's name ends there.
fn is_tag(text: &[u8], opening: &str) -> bool {
    text.split_at_checked(opening.len()).is_some_and(|(start, rest)| {
        start.eq_ignore_ascii_case(opening.as_bytes())
            && rest.first().is_none_or(|&next| next == b'>' || next.is_ascii_whitespace())
    })
}
