//! Sizes: read as `1048576` or `2^20`, and printed with a unit.

/// Parses a size. Use it as `#[arg(value_parser = size::parse::<usize>)]`.
pub(crate) fn parse<T: TryFrom<u64>>(text: &str) -> Result<T, &'static str> {
    let (digits, is_exponent) = match text.strip_prefix("2^") {
        Some(exponent) => (exponent, true),
        None => (text, false),
    };
    if digits.is_empty() || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
        return Err("expected a whole number such as 1048576, or a power of two such as 2^20");
    }
    let size = if is_exponent {
        digits.parse().ok().and_then(|bits| 1u64.checked_shl(bits))
    } else {
        digits.parse().ok()
    };
    size.and_then(|size| T::try_from(size).ok()).ok_or("the number is too large")
}

/// A parser of sizes from 1 to `most`.
pub(crate) fn up_to(most: usize) -> impl Fn(&str) -> Result<usize, String> + Clone {
    move |text| match parse(text)? {
        size if (1..=most).contains(&size) => Ok(size),
        _ => Err(format!("expected a number from 1 to {most}")),
    }
}

/// A number of bytes for people to read, in powers of 1000.
pub(crate) fn bytes(count: u64) -> String {
    let units = [(1e9, "GB"), (1e6, "MB"), (1e3, "kB")];
    match units.into_iter().find(|&(unit, _)| count as f64 >= unit) {
        Some((unit, name)) => format!("{:.2} {name}", count as f64 / unit),
        None => format!("{count} B"),
    }
}

/// An estimate of a time for people to read.
pub(crate) fn seconds(time: f64) -> String {
    match time {
        ..0.995 => format!("{:.2} s", time.max(0.01)),
        ..9.95 => format!("{time:.1} s"),
        ..180.0 => format!("{time:.0} s"),
        ..10_800.0 => format!("{:.0} min", time / 60.0),
        _ => format!("{:.0} h", time / 3600.0),
    }
}

#[cfg(test)]
mod tests {
    use super::parse;

    #[test]
    fn both_spellings_give_the_same_size() {
        for bits in 0..64 {
            let size = 1u64 << bits;
            assert_eq!(parse(&format!("2^{bits}")), Ok(size));
            assert_eq!(parse(&size.to_string()), Ok(size));
        }
        assert_eq!(parse("0"), Ok(0u64));
    }

    #[test]
    fn anything_else_is_refused_with_its_cause() {
        for text in ["", "2^", "-1", "2^-1", "3^2", "1.5", "1e6", "2^2^2", "+4"] {
            assert!(parse::<u64>(text).unwrap_err().contains("2^20"), "{text}");
        }
        for text in ["2^32", "2^64", "2^99999999999", "18446744073709551616"] {
            assert!(parse::<u32>(text).unwrap_err().contains("large"), "{text}");
        }
    }
}
