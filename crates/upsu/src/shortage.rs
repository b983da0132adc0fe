//! Too little memory, said in figures that a reader can tell apart.

use std::fmt;

/// Some work needs more memory than it may use.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub struct MemoryShortage {
    /// An estimate of what it needs, in bytes.
    pub needed: u64,
    /// What it may use, in bytes.
    pub allowed: u64,
}

impl MemoryShortage {
    /// Fails if more is `needed` than is `allowed`.
    pub fn check(needed: u64, allowed: u64) -> Result<(), Self> {
        if needed <= allowed { Ok(()) } else { Err(Self { needed, allowed }) }
    }
}

/// In the largest unit in which the two figures differ, and neither rounds to zero.
impl fmt::Display for MemoryShortage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let in_unit = |(unit, name, decimals): (f64, &str, usize)| {
            let show = |bytes: u64| format!("{:.decimals$} {name}", bytes as f64 / unit);
            let [needed, allowed, zero] = [self.needed, self.allowed, 0].map(show);
            let is_clear = self.needed as f64 >= unit && needed != allowed && allowed != zero;
            is_clear.then_some([needed, allowed])
        };
        let units = [(1e9, "GB", 1), (1e6, "MB", 0), (1e3, "kB", 0)];
        let in_bytes = || [self.needed, self.allowed].map(|bytes| format!("{bytes} bytes"));
        let [needed, allowed] = units.into_iter().find_map(in_unit).unwrap_or_else(in_bytes);
        write!(f, "it needs about {needed} of memory and may use {allowed}")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_two_figures_always_differ() {
        for (needed, allowed, expected) in [
            (2_200_000_000, 230_000_000, "2.2 GB of memory and may use 0.2 GB"),
            (2_240_000_000, 2_210_000_000, "2240 MB of memory and may use 2210 MB"),
            (2_200_000_000, 30_000_000, "2200 MB of memory and may use 30 MB"),
            (130_000_000, 90_000_000, "130 MB of memory and may use 90 MB"),
            (70_000_001, 70_000_000, "70000001 bytes of memory and may use 70000000 bytes"),
        ] {
            let shortage = MemoryShortage::check(needed, allowed).unwrap_err();
            assert_eq!(shortage.to_string(), format!("it needs about {expected}"));
        }
        assert!(MemoryShortage::check(7, 7).is_ok());
    }
}
