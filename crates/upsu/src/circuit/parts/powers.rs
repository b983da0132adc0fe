//! Many consecutive powers of an encrypted value, from a few that its owner sends.

use serde::{Deserialize, Serialize};

use super::ceil_log2;
use crate::evaluator::Evaluator;

/// The tables of powers end at a stage below this.
pub const STAGES: usize = 8;

/// `y^0, ..., y^(count - 1)` for `count >= 2`, from `y` at stage `from`. They all end at stage
/// `from + ceil(log(count - 1))`, which is the least possible.
pub fn by_doubling<E: Evaluator>(
    fhe: &E,
    y: &E::Ciphertext,
    from: usize,
    count: usize,
) -> Result<Vec<E::Ciphertext>, E::Error> {
    let (mut powers, last) = (vec![y.clone()], from + ceil_log2(count - 1));
    for stage in from + 1..=last {
        let (known, highest) = (powers.len(), powers[powers.len() - 1].clone());
        let pairs = fhe.each(powers.into_iter().enumerate(), |(i, power)| {
            let product =
                (known + i + 1 < count).then(|| fhe.multiply(&highest, &power)).transpose()?;
            Ok((fhe.lower(&power, stage)?, product))
        })?;
        let (old, new): (Vec<_>, Vec<_>) = pairs.into_iter().unzip();
        powers = old.into_iter().chain(new.into_iter().flatten()).collect();
    }
    powers.insert(0, fhe.unit(last)?);
    Ok(powers)
}

/// How to get a table of powers to a given stage.
///
/// A position in the table is written in a mixed radix, lowest *place* first, and the owner sends one
/// ciphertext `z_i` for each place. The entry with the values `d_i` in its places is the product of
/// the `z_i^(d_i)`, multiplied from the left, so each further ciphertext divides the levels. Each is
/// sent at the latest stage that its use allows, where ciphertexts are smallest.
///
/// With the radices 3 and 4, `z_0 = y` and `z_1 = y^3`, the table is `y^0` to `y^11`: position 7 has the
/// values 1 and 2, and is `y (y^3)^2`.
#[derive(Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Powers {
    /// The stage of the table's entries.
    pub stage: usize,
    /// The radix of each place, from the lowest up.
    pub radices: Vec<usize>,
}

impl Powers {
    /// Tables with the given numbers of places and stages, and small, even radices for which
    /// `enough` holds. `None` if those are out of reach.
    pub fn fit<const TABLES: usize>(
        tables: [(usize, usize); TABLES],
        enough: impl Fn(&[usize]) -> bool,
    ) -> Option<[Self; TABLES]> {
        // A place with `k` levels to itself has the exponents 0..=2^k.
        let grow = |levels: &[usize]| {
            let mut radices = vec![2; levels.len()];
            while !enough(&radices) {
                let growing = (0..radices.len()).filter(|&i| radices[i] <= 1 << levels[i]);
                let smallest = growing.min_by_key(|&i| radices[i])?;
                radices[smallest] += 1;
            }
            Some(radices)
        };
        let mut levels: Vec<_> = tables
            .iter()
            .flat_map(|&(places, stage)| joining_stages(places, stage))
            .collect::<Option<_>>()?;
        let mut radices = grow(&levels)?;
        // Where the others can make up for it, a place gives up a level and is sent smaller.
        for i in 0..levels.len() {
            let mut fewer = levels.clone();
            fewer[i] = ceil_log2(radices[i] - 1).saturating_sub(1);
            if let Some(regrown) = grow(&fewer) {
                (levels, radices) = (fewer, regrown);
            }
        }
        Some(
            tables
                .map(|(places, stage)| Self { stage, radices: radices.drain(..places).collect() }),
        )
    }

    /// The number of its entries.
    pub fn count(&self) -> usize {
        self.radices.iter().fold(1, |count, &radix| count.saturating_mul(radix))
    }

    /// Whether a table from a saved plan can be built, and has at most so many entries.
    pub fn check(&self, most: usize) -> Result<(), &'static str> {
        if self.radices.iter().any(|&radix| radix < 2) || self.count() > most || self.stage > STAGES
        {
            return Err("a radix is below 2, or a table is too large or too deep");
        }
        let in_time = |(stage, radix): (Option<usize>, &usize)| stage >= Some(ceil_log2(radix - 1));
        let reached =
            joining_stages(self.radices.len(), self.stage).zip(&self.radices).all(in_time);
        reached.then_some(()).ok_or("a table's stage is too early for its radices")
    }

    /// The stage at which the ciphertext of each place is sent.
    pub fn input_stages(&self) -> impl Iterator<Item = usize> {
        let stages = joining_stages(self.radices.len(), self.stage).flatten();
        stages.zip(&self.radices).map(|(stage, radix)| stage - ceil_log2(radix - 1))
    }

    /// The entries, from the ciphertexts of the places.
    pub fn table<E: Evaluator>(
        &self,
        fhe: &E,
        inputs: &[E::Ciphertext],
    ) -> Result<Vec<E::Ciphertext>, E::Error> {
        let places = inputs.iter().zip(self.input_stages()).zip(&self.radices);
        let mut places =
            fhe.each(places, |((z, stage), &radix)| by_doubling(fhe, z, stage, radix))?.into_iter();
        let lowest = places.next().map_or_else(|| fhe.unit(self.stage).map(|one| vec![one]), Ok)?;
        places.try_fold(lowest, |low, high| {
            fhe.each(0..low.len() * high.len(), |i| {
                fhe.multiply(&low[i % low.len()], &high[i / low.len()])
            })
        })
    }
}

/// The stage at which the powers of each place are multiplied in.
fn joining_stages(places: usize, stage: usize) -> impl Iterator<Item = Option<usize>> {
    (0..places).map(move |i| (stage + i.max(1)).checked_sub(places))
}
