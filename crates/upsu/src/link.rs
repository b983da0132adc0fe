//! The speed and the latency of the link between the parties.

use std::fmt;
use std::num::NonZeroU64;
use std::str::FromStr;
use std::time::Duration;

use crate::Error;

const SPEED_UNITS: [(&str, f64); 4] = [("Gbit", 1e9), ("Mbit", 1e6), ("kbit", 1e3), ("bit", 1.0)];
/// Each with its microseconds.
const LATENCY_UNITS: [(&str, f64); 3] = [("ms", 1e3), ("us", 1.0), ("s", 1e6)];

/// A link's speed and latency. It reads and prints as `100Mbit,40ms`, or without a latency as `100Mbit`,
/// which is the default.
///
/// The latency is one way, and so half of what `ping` shows. Each round waits for it once:
///
/// ```
/// let link: upsu::Link = "8Mbit,250ms".parse()?;
/// assert_eq!(link.seconds(2_000_000), 2.0);
/// assert_eq!(link.seconds_in_rounds(2_000_000, 4), 3.0);
/// # Ok::<(), upsu::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Link {
    bits_per_second: NonZeroU64,
    latency: Duration,
}

impl Link {
    /// The time that so many bytes take, the latency aside.
    pub fn seconds(self, bytes: u64) -> f64 {
        8.0 * bytes as f64 / self.bits_per_second.get() as f64
    }

    /// The time that so many bytes take in so many rounds.
    pub fn seconds_in_rounds(self, bytes: u64, rounds: usize) -> f64 {
        self.seconds(bytes) + rounds as f64 * self.latency.as_secs_f64()
    }
}

impl Default for Link {
    fn default() -> Self {
        let bits_per_second = const { NonZeroU64::new(100_000_000).unwrap() };
        Self { bits_per_second, latency: Duration::ZERO }
    }
}

impl fmt::Display for Link {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let bits = self.bits_per_second.get() as f64;
        let largest = SPEED_UNITS.into_iter().find(|&(_, unit)| bits >= unit);
        let (name, unit) = largest.unwrap_or(SPEED_UNITS[3]);
        write!(f, "{}{name}", bits / unit)?;
        if !self.latency.is_zero() {
            write!(f, ",{}ms", self.latency.as_micros() as f64 / 1e3)?;
        }
        Ok(())
    }
}

impl FromStr for Link {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let (speed, latency) = text.split_once(',').unwrap_or((text, "0ms"));
        let bits = quantity(speed.trim().trim_end_matches("/s"), &SPEED_UNITS);
        let bits_per_second = bits
            .and_then(NonZeroU64::new)
            .ok_or(Error::Expected("a speed such as 500kbit, 10Mbit or 2.5Gbit"))?;
        let micros = quantity(latency, &LATENCY_UNITS)
            .ok_or(Error::Expected("a latency such as 40ms or 0.3s after the comma"))?;
        Ok(Self { bits_per_second, latency: Duration::from_micros(micros) })
    }
}

/// A number that is not negative, times the unit that follows it: `2.5kbit` is 2500.
fn quantity(text: &str, units: &[(&str, f64)]) -> Option<u64> {
    let text = text.trim().to_ascii_lowercase();
    units.iter().find_map(|(name, unit)| {
        let number: f64 = text.strip_suffix(&name.to_ascii_lowercase())?.trim().parse().ok()?;
        (0.0..f64::INFINITY).contains(&number).then(|| (number * unit).round() as u64)
    })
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

    #[test]
    fn a_latency_follows_a_comma_and_needs_its_unit() {
        for (text, shown) in [
            ("100Mbit,40ms", "100Mbit,40ms"),
            ("1gbit/s, 0.3 s", "1Gbit,300ms"),
            ("1Gbit,250us", "1Gbit,0.25ms"),
            ("1Gbit,0ms", "1Gbit"),
        ] {
            assert_eq!(text.parse::<Link>().unwrap().to_string(), shown);
        }
        for latency in ["", "40", "-1ms", "infs", "40ms,1ms", "1Mbit"] {
            let error = format!("1Mbit,{latency}").parse::<Link>().unwrap_err();
            assert!(error.to_string().contains("a latency such as"), "{latency}");
        }
    }
}
