//! URLs, as the WHATWG standard spells them.
//!
//! The standard makes a URL of nearly any text: it reads `note:` as a scheme and `a.example,note` as a
//! host, and escapes the spaces before a note. So only what is evidently one URL is handed to it.

use url::{Host, Url};

use crate::text::{ByteSet, is_control, unseen_name};

/// The schemes that feeds have. The standard gives one spelling to the hosts of the first five only.
const SCHEMES: [&str; 11] =
    ["http", "https", "ftp", "ws", "wss", "ftps", "sftp", "smb", "tcp", "tftp", "udp"];

/// Defanged schemes, each with the one that it stands for.
const DEFANGED_SCHEMES: [(&str, &str); 8] = [
    ("hxxp", "http"),
    ("hxxps", "https"),
    ("h[tt]p", "http"),
    ("h[tt]ps", "https"),
    ("h[xx]p", "http"),
    ("h[xx]ps", "https"),
    ("fxp", "ftp"),
    ("fxps", "ftps"),
];

/// A text that starts with a known scheme and `://`.
pub(crate) struct Link<'a> {
    scheme: &'static str,
    /// Whether the scheme was written as `hxxp` or the like.
    pub(crate) is_defanged: bool,
    /// What follows `://`.
    rest: &'a str,
}

impl<'a> Link<'a> {
    /// Splits off the scheme, which may be in any letter case.
    pub(crate) fn of(text: &'a str) -> Option<Self> {
        let (written, rest) = text.split_once(':')?;
        let rest = rest.strip_prefix("//")?;
        let is_written = |name: &str| name.eq_ignore_ascii_case(written);
        if let Some(scheme) = SCHEMES.iter().find(|scheme| is_written(scheme)) {
            return Some(Self { scheme, is_defanged: false, rest });
        }
        let (_, scheme) = DEFANGED_SCHEMES.iter().find(|(name, _)| is_written(name))?;
        Some(Self { scheme, is_defanged: true, rest })
    }

    /// Whether it is free of the characters that end a URL in running text or in markup. A delimiter
    /// at its very end is what remains of a row or a sentence.
    pub(crate) fn is_one_word(&self) -> bool {
        const ENDS: ByteSet = ByteSet::of(b"\"<>\x7f").with(0..=b' ');
        let is_unseen = |c: char| c.is_whitespace() || is_control(c) || unseen_name(c).is_some();
        !ENDS.is_in(self.rest)
            && (self.rest.is_ascii() || !self.rest.contains(is_unseen))
            && !self.rest.ends_with([',', ';', '|', ':'])
    }

    /// The one spelling, if it is a URL whose host is a name or an address.
    pub(super) fn spell(&self) -> Option<String> {
        if !self.is_one_word() {
            return None;
        }
        let mut url = Url::parse(&format!("{}://{}", self.scheme, self.rest)).ok()?;
        if !url.is_special() {
            let host = Host::parse(url.host_str()?).ok()?;
            url.set_host(Some(&host.to_string())).ok()?;
        }
        let is_in_name = |byte: u8| byte.is_ascii_alphanumeric() || b"-._".contains(&byte);
        match url.host()? {
            Host::Domain(name) if !name.bytes().all(is_in_name) => None,
            _ => Some(url.into()),
        }
    }
}
