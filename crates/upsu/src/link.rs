//! The speed of the link between the parties.

use std::fmt;
use std::num::NonZeroU64;
use std::str::FromStr;

use crate::Error;

const UNITS: [(&str, f64); 4] = [("Gbit", 1e9), ("Mbit", 1e6), ("kbit", 1e3), ("bit", 1.0)];

/// A link's speed. It reads and prints as `100Mbit`, which is the default.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Link(NonZeroU64);

impl Link {
    /// The time that so many bytes take.
    pub fn seconds(self, bytes: u64) -> f64 {
        8.0 * bytes as f64 / self.0.get() as f64
    }
}

impl Default for Link {
    fn default() -> Self {
        Self(const { NonZeroU64::new(100_000_000).unwrap() })
    }
}

impl fmt::Display for Link {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let bits = self.0.get() as f64;
        let (name, unit) = UNITS.into_iter().find(|&(_, unit)| bits >= unit).unwrap_or(UNITS[3]);
        write!(f, "{}{name}", bits / unit)
    }
}

impl FromStr for Link {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let text = text.trim().trim_end_matches("/s").to_ascii_lowercase();
        let in_unit = |(name, unit): (&str, f64)| {
            let number: f64 = text.strip_suffix(&name.to_ascii_lowercase())?.trim().parse().ok()?;
            NonZeroU64::new((number * unit).round() as u64).filter(|_| number.is_finite())
        };
        let bits = UNITS.into_iter().find_map(in_unit);
        bits.map(Self).ok_or(Error::Expected("a speed such as 500kbit, 10Mbit or 2.5Gbit"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn speeds_are_in_bits_and_need_their_unit() {
        for (text, shown, seconds) in
            [("10Mbit", "10Mbit", 0.8), ("2500 mbit/s", "2.5Gbit", 0.0032), ("8bit", "8bit", 1e6)]
        {
            let link: Link = text.parse().unwrap();
            assert_eq!((link.to_string().as_str(), link.seconds(1_000_000)), (shown, seconds));
        }
        for text in ["10", "10MB", "0Mbit", "-1Mbit", "infMbit", "nanbit", "Mbit", ""] {
            assert!(text.parse::<Link>().is_err(), "{text}");
        }
    }
}
