//! Many consecutive powers of an encrypted value, from a few that its owner sends.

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

/// How to get a table of powers to a given stage.
///
/// A position in the table is written in a mixed radix, lowest digit first, and the owner sends one
/// ciphertext `z_i` for each digit. The entry with digits `d_i` is the product of the `z_i^(d_i)`,
/// multiplied from the left, so each further ciphertext divides the depth. Each is sent as deep as
/// its use allows, where ciphertexts are smallest.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Powers {
    pub(super) stage: usize,
    pub(super) radices: Vec<usize>,
}

impl Powers {
    /// Tables with the given numbers of digits and stages, and small, even radices for which
    /// `enough` holds. `None` if those are out of reach.
    pub(super) fn fit<const TABLES: usize>(
        tables: [(usize, usize); TABLES],
        enough: impl Fn(&[usize]) -> bool,
    ) -> Option<[Self; TABLES]> {
        // A digit with `depth` levels to itself has the exponents 0..=2^depth.
        let grow = |depths: &[usize]| {
            let mut radices = vec![2; depths.len()];
            while !enough(&radices) {
                let growing = (0..radices.len()).filter(|&i| radices[i] <= 1 << depths[i]);
                let smallest = growing.min_by_key(|&i| radices[i])?;
                radices[smallest] += 1;
            }
            Some(radices)
        };
        let mut depths: Vec<_> = tables
            .iter()
            .flat_map(|&(digits, stage)| joining_stages(digits, stage))
            .collect::<Option<_>>()?;
        let mut radices = grow(&depths)?;
        // Where the others can make up for it, a digit gives up a level and is sent smaller.
        for i in 0..depths.len() {
            let mut fewer = depths.clone();
            fewer[i] = ceil_log2(radices[i] - 1).saturating_sub(1);
            if let Some(regrown) = grow(&fewer) {
                (depths, radices) = (fewer, regrown);
            }
        }
        Some(
            tables
                .map(|(digits, stage)| Self { stage, radices: radices.drain(..digits).collect() }),
        )
    }

    /// The entries of the table.
    pub(super) fn count(&self) -> usize {
        self.radices.iter().product()
    }

    pub(super) fn input_stages(&self) -> impl Iterator<Item = usize> {
        let stages = joining_stages(self.radices.len(), self.stage).flatten();
        stages.zip(&self.radices).map(|(stage, radix)| stage - ceil_log2(radix - 1))
    }

    /// The entries, from the ciphertexts of the digits.
    pub(super) fn table<E: Evaluator>(
        &self,
        e: &E,
        inputs: &[E::Ciphertext],
    ) -> Result<Vec<E::Ciphertext>, E::Error> {
        let digits = inputs.iter().zip(self.input_stages()).zip(&self.radices);
        let mut digits =
            e.each(digits, |((z, stage), &radix)| by_doubling(e, z, stage, radix))?.into_iter();
        let lowest = digits.next().map_or_else(|| e.unit(self.stage).map(|one| vec![one]), Ok)?;
        digits.try_fold(lowest, |low, high| {
            e.each(0..low.len() * high.len(), |i| {
                e.multiply(&low[i % low.len()], &high[i / low.len()])
            })
        })
    }
}

/// The stage at which the powers of each digit are multiplied in.
fn joining_stages(digits: usize, stage: usize) -> impl Iterator<Item = Option<usize>> {
    (0..digits).map(move |i| (stage + i.max(1)).checked_sub(digits))
}
