//! Wildcard lists, where `*.a.example` or `.a.example` blocks a domain with all below it.
//!
//! The item is the domain. All else is as in [a plain list](crate::form::strict_list).

use crate::rule::defang::refang_all;
use crate::rule::domain;

pub(super) fn is_rule(text: &str) -> bool {
    domain(super::without_comment(text)).is_some()
}

/// `text` without its wildcard, if it has one.
pub(in crate::form) fn without_wildcard(text: &str) -> &str {
    domain(text).unwrap_or(text)
}

/// The domain after the wildcard, if `text` is that.
fn domain(text: &str) -> Option<&str> {
    let rest = text.strip_prefix('*').unwrap_or(text);
    let name = rest.strip_prefix('.').or(rest.strip_prefix("[.]"))?;
    domain::has_shape(&refang_all(name)).then_some(name)
}
