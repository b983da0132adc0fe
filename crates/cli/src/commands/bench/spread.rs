//! The median and the range of repeated measurements.

use std::fmt;

/// It prints as `0.520 (0.501–0.548)`, or as one number if all values print alike.
#[derive(Clone, Copy)]
pub(super) struct Spread {
    pub(super) median: f64,
    least: f64,
    most: f64,
}

impl Spread {
    /// `None` if there are no values.
    pub(super) fn of(values: impl IntoIterator<Item = f64>) -> Option<Self> {
        let mut values = Vec::from_iter(values);
        values.sort_by(f64::total_cmp);
        let (&least, &most) = (values.first()?, values.last()?);
        let median = (values[(values.len() - 1) / 2] + values[values.len() / 2]) / 2.0;
        Some(Self { median, least, most })
    }
}

impl fmt::Display for Spread {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [median, least, most] = [self.median, self.least, self.most].map(three_digits);
        if least == most { f.write_str(&median) } else { write!(f, "{median} ({least}–{most})") }
    }
}

/// Three significant digits, and all before the point: `0.0123`, `1.23` or `1234`.
fn three_digits(value: f64) -> String {
    let decimals = if value > 0.0 { (2.0 - value.log10().floor()).clamp(0.0, 6.0) } else { 0.0 };
    format!("{value:.*}", decimals as usize)
}

#[cfg(test)]
mod tests {
    use super::Spread;

    #[test]
    fn the_median_is_in_the_middle_and_the_range_follows() {
        let shown = |values: &[f64]| Spread::of(values.to_vec()).unwrap().to_string();
        assert_eq!(shown(&[90.0, 0.01234, 2.0]), "2.00 (0.0123–90.0)");
        assert_eq!(shown(&[9.0, 1.0, 4.0, 2.0]), "3.00 (1.00–9.00)");
        assert_eq!([shown(&[1234.0; 2]), shown(&[0.0])], ["1234", "0"]);
    }
}
