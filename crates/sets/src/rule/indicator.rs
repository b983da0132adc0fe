//! `--items indicator`: exactly one address, block, range, address with a port, domain, URL, e-mail
//! address or hex digest.
//!
//! No text is of two of these kinds. Addresses and domains are spelt as their own rules spell them.

use std::net::{IpAddr, SocketAddr};

use super::block::{Block, Fault};
use super::defang::refang_all;
use super::ip::{self, Span};
use super::url::Link;
use super::{domain, stix};

/// The longest local part of an e-mail address, by RFC 5321.
const MAX_LOCAL_BYTES: usize = 64;

/// What the rule makes of a text.
pub(crate) enum Indicator {
    /// An address, a block or a range, each of whose blocks is an item.
    Addresses(Span),
    /// Any other kind, in its one spelling.
    Spelt(String),
}

impl Indicator {
    /// Reads an indicator, which may be defanged or be the value of a STIX pattern.
    pub(crate) fn parse(text: &str) -> Result<Self, Fault> {
        let compared = stix::value(text);
        let text = refang_all(compared.as_deref().unwrap_or(text));
        let spelt = if let Some(link) = Link::of(&text) {
            link.spell()
        } else if is_digest(&text) {
            Some(text.to_ascii_lowercase())
        } else if text.contains('@') {
            email(&text)
        } else {
            match ip::parse(&text) {
                Err(Fault::Syntax) => with_port(&text).or_else(|| domain::spell(&text)),
                addresses => return addresses.map(Self::Addresses),
            }
        };
        // `http://a.example/[[.]]` is still defanged, and would change when it is read again.
        let is_final = |spelt: &String| refang_all(spelt) == *spelt;
        spelt.filter(is_final).map(Self::Spelt).ok_or(Fault::Syntax)
    }
}

/// The one spelling of `text`, unless it is no indicator or a range of several blocks.
pub(super) fn spell(text: &str) -> Option<String> {
    match Indicator::parse(text).ok()? {
        Indicator::Spelt(spelt) => Some(spelt),
        Indicator::Addresses(span) => {
            let mut blocks = span.blocks();
            blocks.next().filter(|_| blocks.next().is_none()).map(|block| block.to_string())
        }
    }
}

/// Whether `text` is hexadecimal, and as long as a digest of MD5, SHA-1 or SHA-2.
pub(crate) fn is_digest(text: &str) -> bool {
    matches!(text.len(), 32 | 40 | 56 | 64 | 96 | 128)
        && text.bytes().fold(true, |all, byte| all & byte.is_ascii_hexdigit())
}

/// The one spelling of `192.0.2.1:443` or `[2001:db8::1]:443`.
pub(crate) fn with_port(text: &str) -> Option<String> {
    let (host, port) = text.rsplit_once(':')?;
    let is_whole_address = !host.contains('/') && (host.starts_with('[') || !host.contains(':'));
    let address: IpAddr = Block::parse(host).ok().filter(|_| is_whole_address)?.address();
    let port = port.parse().ok().filter(|_| !port.starts_with('+'))?;
    Some(SocketAddr::new(address, port).to_string())
}

/// The one spelling of an e-mail address. It is all in lower case, as mail servers ignore case.
///
/// RFC 5322 allows more in the local part, but then `from=ann@a.example` and `note|ann@a.example` would
/// pass for addresses.
pub(crate) fn email(text: &str) -> Option<String> {
    let (local, domain) = text.split_once('@')?;
    let is_local = local.len() <= MAX_LOCAL_BYTES
        && local.starts_with(|c: char| c.is_ascii_alphanumeric() || c == '_')
        && local.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"%'+-._".contains(&byte));
    let domain = domain::spell(domain).filter(|_| is_local)?;
    Some(format!("{}@{domain}", local.to_ascii_lowercase()))
}
