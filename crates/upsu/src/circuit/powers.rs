//! Many consecutive powers of an encrypted value, from a few that its owner sends.

use std::ops::Range;

use super::ceil_log2;
use crate::scheme::Evaluator;

/// `y^0, ..., y^(count - 1)` for `count >= 2`, from `y` at stage `from`. They all end at stage
/// `from + ceil(log(count - 1))`, which is the least possible.
pub(super) fn by_doubling<E: Evaluator>(
    e: &E,
    y: &E::Ciphertext,
    from: usize,
    count: usize,
) -> Result<Vec<E::Ciphertext>, E::Error> {
    let (mut powers, last) = (vec![y.clone()], from + ceil_log2(count - 1));
    for stage in from + 1..=last {
        let (known, highest) = (powers.len(), powers[powers.len() - 1].clone());
        let pairs = e.each(powers.into_iter().enumerate(), |(i, power)| {
            let product =
                (known + i + 1 < count).then(|| e.multiply(&highest, &power)).transpose()?;
            Ok((e.lower(&power, stage)?, product))
        })?;
        let (old, new): (Vec<_>, Vec<_>) = pairs.into_iter().unzip();
        powers = old.into_iter().chain(new.into_iter().flatten()).collect();
    }
    powers.insert(0, e.unit(last)?);
    Ok(powers)
}

/// How to get `x y^0, ..., x y^(count - 1)` to a given stage.
///
/// Exponents are written in a mixed radix, and `y^weight` is sent for each digit, so that each
/// further ciphertext divides the depth. The factors are multiplied from the left: first `x`, if
/// there is one, then the digits from the lowest. Each is sent as deep as its use allows, where
/// ciphertexts are smallest.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Powers {
    pub(crate) count: usize,
    pub(super) stage: usize,
    pub(super) has_offset: bool,
    radices: Vec<usize>,
}

impl Powers {
    /// The most powers that so many digits reach by the stage.
    pub(crate) fn capacity(digits: usize, has_offset: bool, stage: usize) -> usize {
        Self::spare_depths(digits, has_offset, stage).map_or(0, |depths| reach(&depths))
    }

    /// `None` if the powers are out of reach, or a digit would be idle.
    pub(crate) fn new(count: usize, digits: usize, has_offset: bool, stage: usize) -> Option<Self> {
        let mut depths = Self::spare_depths(digits, has_offset, stage)?;
        if reach(&depths) < count || count.next_power_of_two() < 1 << digits {
            return None;
        }
        // Give up depth where there is most, while the rest still reaches.
        while let Some(i) = (0..digits).rev().filter(|&i| depths[i] > 0).max_by_key(|&i| depths[i])
        {
            depths[i] -= 1;
            if reach(&depths) < count {
                depths[i] += 1;
                break;
            }
        }
        // Within those depths, grow the radices evenly.
        let mut radices = vec![2; digits];
        while radices.iter().product::<usize>() < count {
            let i = (0..digits)
                .filter(|&i| radices[i] <= 1 << depths[i])
                .min_by_key(|&i| radices[i])?;
            radices[i] += 1;
        }
        Some(Self { count, stage, has_offset, radices })
    }

    /// The stage at which each factor is multiplied in.
    fn joining_stages(factors: usize, stage: usize) -> impl Iterator<Item = Option<usize>> {
        (0..factors).map(move |i| (stage + i.max(1)).checked_sub(factors))
    }

    /// The levels that each digit has for its own powers.
    fn spare_depths(digits: usize, has_offset: bool, stage: usize) -> Option<Vec<usize>> {
        let offset = usize::from(has_offset);
        Self::joining_stages(digits + offset, stage).skip(offset).collect()
    }

    /// The exponent of `y` in each ciphertext after `x`.
    pub(super) fn weights(&self) -> impl Iterator<Item = usize> {
        (0..self.radices.len()).map(|i| self.radices[..i].iter().product())
    }

    /// The most ciphertexts that multiply into one power.
    pub(super) fn most_factors(&self) -> usize {
        self.radices.iter().map(|radix| radix - 1).sum()
    }

    /// The radix of each factor, 1 for `x`, and the stage at which its ciphertext is sent.
    fn factors(&self) -> impl Iterator<Item = (usize, usize)> {
        let radices = self.has_offset.then_some(1).into_iter().chain(self.radices.iter().copied());
        let stages = Self::joining_stages(radices.clone().count(), self.stage).flatten();
        radices.zip(stages).map(|(radix, stage)| (radix, stage - ceil_log2(radix - 1)))
    }

    pub(super) fn input_stages(&self) -> impl Iterator<Item = usize> {
        self.factors().map(|(_, stage)| stage)
    }

    /// Does all but the last round of products, which is most of them and can be done piecemeal.
    pub(super) fn table<E: Evaluator>(
        &self,
        e: &E,
        inputs: &[E::Ciphertext],
    ) -> Result<Table<E>, E::Error> {
        let factors =
            e.each(self.factors().zip(inputs), |((radix, stage), input)| match radix {
                1 => Ok(vec![input.clone()]),
                _ => by_doubling(e, input, stage, radix),
            })?;
        let mut factors = factors.into_iter();
        let low = factors.next().map_or_else(|| e.unit(self.stage).map(|one| vec![one]), Ok)?;
        factors.try_fold(Table { low, high: Vec::new() }, |table, high| {
            let all = 0..table.low.len() * table.high.len().max(1);
            Ok(Table { low: table.powers(e, all)?, high })
        })
    }
}

/// A digit with `depth` levels has the exponents `0..=2^depth`.
fn reach(depths: &[usize]) -> usize {
    depths.iter().fold(1, |reach, depth| reach.saturating_mul((1 << depth) + 1))
}

/// Power `i` is `low[i mod len] * high[i div len]`, or `low[i]` if there is no `high`.
pub(super) struct Table<E: Evaluator> {
    low: Vec<E::Ciphertext>,
    high: Vec<E::Ciphertext>,
}

impl<E: Evaluator> Table<E> {
    pub(super) fn powers(
        &self,
        e: &E,
        range: Range<usize>,
    ) -> Result<Vec<E::Ciphertext>, E::Error> {
        if self.high.is_empty() {
            return Ok(self.low[range].to_vec());
        }
        e.each(range, |i| e.multiply(&self.low[i % self.low.len()], &self.high[i / self.low.len()]))
    }
}
