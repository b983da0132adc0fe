//! How one item of a list of text stands to the indicators.
//!
//! Only doubts and hints rest on this. So it is lenient where `--items indicator` is exact, and it does
//! not take `report.pdf` or `J.Smith` for a domain.

use std::net::{Ipv4Addr, Ipv6Addr};

use crate::rule::defang::refang_all;
use crate::rule::indicator::{is_digest, with_port};
use crate::rule::kind::Kind;
use crate::rule::url::Link;
use crate::rule::{domain, ip};
use crate::text::ByteSet;

/// The bytes of a name of one label, such as `localhost` or a user's name.
const WORD_BYTES: ByteSet = ByteSet::of(b"-_").with(b'0'..=b'9').with(b'a'..=b'z');
/// Every indicator but a digest has one of these, even if it is defanged.
const INDICATOR_BYTES: ByteSet = ByteSet::of(b".:[({");
/// The length of the shortest digest.
const DIGEST_BYTES: usize = 32;
/// How much of an item is searched for an indicator.
const SEARCHED_BYTES: usize = 1000;

/// What an item is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Shape {
    /// Just one indicator.
    Whole { kind: Kind, is_defanged: bool },
    /// A host with a port or a path, or a URL of a rare scheme: `a.example:80`, `git://a.example/x`.
    Location,
    /// An indicator and more: `a.example (ours)`, `address=/a.example/#`.
    More,
    /// A name with dots that is more likely a file's or a person's than a domain: `report.pdf`, `J.Smith`.
    DottedName,
    /// One word in lower case, which may be a host's or a user's name.
    Word,
    /// Any other text without an indicator.
    Other,
}

impl Shape {
    pub(super) fn of(item: &str) -> Self {
        let plain = |kind| Self::Whole { kind, is_defanged: false };
        let is_url_or_email = || memchr::memchr2(b':', b'@', item.as_bytes()).is_some();
        if is_digest(item) {
            return plain(Kind::Digest);
        } else if item.bytes().all(|byte| WORD_BYTES.contains(byte)) {
            return Self::Word;
        } else if item.len() < DIGEST_BYTES && !INDICATOR_BYTES.is_in(item) {
            return Self::Other;
        } else if !is_url_or_email() && is_dotted_name(item) {
            return if ends_like_domain(item) { plain(Kind::Domain) } else { Self::DottedName };
        }
        let text = refang_all(item);
        let is_defanged = text.len() != item.len();
        if let Some(link) = Link::of(&text).filter(Link::is_one_word) {
            Self::Whole { kind: Kind::Url, is_defanged: is_defanged || link.is_defanged }
        } else if let Some(kind) = kind_of(&text) {
            Self::Whole { kind, is_defanged }
        } else if !is_defanged && is_location(item) {
            Self::Location
        } else if has_indicator_among_words(&text) || item.contains("[.]") || item.contains("[dot]")
        {
            Self::More
        } else {
            Self::Other
        }
    }

    /// Whether it holds an indicator, with or without more.
    pub(super) fn holds_indicator(self) -> bool {
        matches!(self, Self::Whole { .. } | Self::Location | Self::More)
    }
}

/// The kind of an indicator that is no URL and no digest.
fn kind_of(text: &str) -> Option<Kind> {
    let is_email = |(local, domain): (&str, &str)| is_one_field(local) && is_domain(domain);
    if let Some(parts) = text.split_once('@') {
        is_email(parts).then_some(Kind::Email)
    } else if ip::parse(text).is_ok() {
        Some(Kind::Address)
    } else {
        is_domain(text).then_some(Kind::Domain)
    }
}

/// Whether `text` looks like a domain as it stands, and not like a file's or a person's name.
fn is_domain(text: &str) -> bool {
    is_dotted_name(text) && ends_like_domain(text)
}

/// Whether `text` has the shape of a domain that is not defanged.
fn is_dotted_name(text: &str) -> bool {
    let is_unusual_name =
        || !text.is_ascii() && text.contains('.') && !text.contains(['[', '(', '{']);
    domain::has_plain_shape(text)
        || (text.len() <= SEARCHED_BYTES && is_unusual_name() && domain::has_shape(text))
}

/// Whether the last label of `name` could be a top-level domain, as far as a look can tell.
fn ends_like_domain(name: &str) -> bool {
    let name = name.strip_suffix('.').unwrap_or(name).as_bytes();
    let last = name.rsplit(|&byte| byte == b'.').next().unwrap_or_default();
    let is_initial_or_surname = matches!(last, [_] | [b'A'..=b'Z', b'a'..=b'z', ..]);
    let is_document = matches!(last, b"csv" | b"doc" | b"docx" | b"pdf" | b"txt" | b"xlsx");
    let is_medium = matches!(last, b"gif" | b"jpeg" | b"jpg" | b"mp3" | b"mp4" | b"png");
    let is_for_programs =
        matches!(last, b"dll" | b"exe" | b"gz" | b"html" | b"js" | b"json" | b"log" | b"xml");
    !(is_initial_or_surname || is_document || is_medium || is_for_programs)
}

fn is_one_field(text: &str) -> bool {
    const SEPARATORS: ByteSet = ByteSet::of(b",;|:<>\"").with(0..=b' ');
    let has_other_space = !text.is_ascii() && text.contains(char::is_whitespace);
    !text.is_empty() && !SEPARATORS.is_in(text) && !has_other_space
}

fn is_location(text: &str) -> bool {
    let rest = match text.split_once("://") {
        Some((scheme, rest)) if scheme.bytes().all(|byte| byte.is_ascii_alphanumeric()) => rest,
        _ => text,
    };
    let (authority, path) = rest.split_once('/').unwrap_or((rest, ""));
    let (host, port) = authority.split_once(':').unwrap_or((authority, "0"));
    let is_host = is_domain(host) || host.parse::<Ipv4Addr>().is_ok();
    let is_authority = (is_host && port.parse::<u16>().is_ok()) || with_port(authority).is_some();
    // The `/24,ours` after an address is no path.
    is_authority && (path.is_empty() || is_one_field(path))
}

/// Whether an address, a domain or a digest stands among the words of `text`.
fn has_indicator_among_words(text: &str) -> bool {
    let text = &text[..text.floor_char_boundary(SEARCHED_BYTES)];
    let is_ipv6 = |word: &str| {
        // A colon may also join it to a label before it, or to a note after it.
        let after_label = word.split_once(':').map(|(_, after)| after);
        let before_note = word.rsplit_once(':').map(|(before, _)| before);
        [Some(word), after_label, before_note].into_iter().flatten().any(|address| {
            address.contains(|c: char| c.is_ascii_digit()) && address.parse::<Ipv6Addr>().is_ok()
        })
    };
    let is_named = |word: &str| {
        // The last part of `/usr/lib/libc.so` or `C:\a.com` is a file.
        word.split(['/', '\\']).find(|part| !part.is_empty()).is_some_and(|part| {
            let part = part.trim_matches('.');
            let is_ipv4 = |end: &str| end.contains('.') && ip::parse(end).is_ok();
            is_domain(part) || is_digest(part) || part.split('-').any(is_ipv4)
        })
    };
    text.split(|c: char| !c.is_alphanumeric() && !"-._/\\".contains(c)).any(is_named)
        || text.split(|c: char| !c.is_alphanumeric() && c != ':').any(is_ipv6)
}

/// Whether the first word of `item` is an address, as no name or title starts with one.
pub(super) fn starts_with_address(item: &str) -> bool {
    item.split([' ', '\t', ',', ';', '|', '#']).next().is_some_and(|word| ip::parse(word).is_ok())
}

/// Whether `text` is digits, slashes and three dots. Among addresses that is enough to tell another, and
/// much cheaper than parsing.
#[inline]
pub(super) fn is_dotted_quad(text: &str) -> bool {
    let weight = |byte: u8| u8::from(byte == b'.') + 4 * u8::from(!matches!(byte, b'.'..=b'9'));
    text.len() < 16 && text.bytes().map(weight).sum::<u8>() == 3
}
