//! One IPv4 or IPv6 address or CIDR block.

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};

/// Why some text is not a [`Block`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Fault {
    Syntax,
    /// It has a leading zero, and would be another address in octal.
    Octal,
    /// It is two addresses, which are not the ends of a range.
    Range,
}

/// An address, or a block of them.
///
/// It is displayed as in RFC 5952, with no prefix for a single address, and as IPv4 if it is
/// IPv4-mapped.
#[derive(Clone, Copy)]
pub(crate) struct Block {
    /// Its first address, with IPv4 mapped into IPv6.
    pub(crate) first: u128,
    pub(crate) host_bits: u32,
    /// Whether it was written with an address other than its first.
    pub(crate) was_masked: bool,
}

impl Block {
    /// Parses `address`, `[address]`, `address/prefix` or `address/netmask`.
    pub(crate) fn parse(text: &str) -> Result<Self, Fault> {
        let (address, prefix) = text.split_once('/').map_or((text, None), |(a, p)| (a, Some(p)));
        let unbracketed = address.strip_prefix('[').and_then(|rest| rest.strip_suffix(']'));
        let address = unbracketed.unwrap_or(address);
        let (address, width) = match address.parse() {
            Ok(IpAddr::V6(address)) => (address, 128u32),
            Ok(IpAddr::V4(address)) => (address.to_ipv6_mapped(), 32),
            Err(_) => match padded_ipv4(address).ok_or(Fault::Syntax)? {
                (_, true) => return Err(Fault::Octal),
                (address, false) => (address.to_ipv6_mapped(), 32),
            },
        };
        let prefix = match prefix {
            None => Some(width),
            Some(mask) if width == 32 && mask.contains('.') => netmask_length(mask),
            Some(digits) => decimal(digits),
        };
        let host_bits = prefix.and_then(|prefix| width.checked_sub(prefix)).ok_or(Fault::Syntax)?;
        Ok(Self::around(address.to_bits(), host_bits))
    }

    /// The block of 2^`host_bits` addresses that holds `address`.
    pub(crate) fn around(address: u128, host_bits: u32) -> Self {
        let first = address & u128::MAX.checked_shl(host_bits).unwrap_or(0);
        Self { first, host_bits, was_masked: first != address }
    }

    /// Its last address.
    #[cfg(test)]
    pub(crate) fn last(self) -> u128 {
        self.first | !u128::MAX.checked_shl(self.host_bits).unwrap_or(0)
    }

    /// Its first address, as IPv4 where it is that.
    pub(crate) fn address(self) -> IpAddr {
        Ipv6Addr::from_bits(self.first).to_canonical()
    }
}

impl std::fmt::Display for Block {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let width = if self.address().is_ipv4() { 32 } else { 128 };
        match self.host_bits {
            0 => write!(f, "{}", self.address()),
            host_bits => write!(f, "{}/{}", self.address(), width - host_bits),
        }
    }
}

fn decimal(digits: &str) -> Option<u32> {
    digits.parse().ok().filter(|_| !digits.starts_with('+'))
}

fn netmask_length(mask: &str) -> Option<u32> {
    let mask = mask.parse::<Ipv4Addr>().ok()?.to_bits();
    (mask.leading_ones() == mask.count_ones()).then_some(mask.count_ones())
}

/// Reads an IPv4 address with leading zeros as decimal, and tells whether octal may have been
/// meant. Lists that pad all four numbers to three digits are decimal.
fn padded_ipv4(text: &str) -> Option<(Ipv4Addr, bool)> {
    let mut parts = text.splitn(4, '.');
    let parts = [parts.next()?, parts.next()?, parts.next()?, parts.next()?];
    let mut octets = [0; 4];
    let mut octal_differs = false;
    for (octet, part) in octets.iter_mut().zip(parts) {
        *octet = decimal(part)?.try_into().ok()?;
        octal_differs |= part.starts_with('0') && *octet > 7 && !part.contains(['8', '9']);
    }
    let is_aligned = parts.iter().all(|part| part.len() == 3);
    Some((octets.into(), octal_differs && !is_aligned))
}
