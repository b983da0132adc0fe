//! The distributions of secrets and errors: their figures, and how each is drawn.

use std::fmt;
use std::str::FromStr;

use rand_chacha::rand_core::CryptoRng;
use zeroize::Zeroizing;

use crate::Error;

/// A Gaussian is cut off at this many deviations, beyond which lies less than `2^-70` of it.
const GAUSSIAN_CUTOFF: u32 = 10;

/// How the coefficients of a secret or of an error are drawn. See [`Ring::with_distributions`].
///
/// As text they are `ternary`, `sparse:64`, `binomial:21` and `gaussian:3.19`.
///
/// [`Ring::with_distributions`]: crate::Ring::with_distributions
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Distribution {
    /// Uniform in `{-1, 0, 1}`.
    Ternary,
    /// A fixed number of coefficients, at uniform positions, are 1 or -1. The others are zero.
    SparseTernary {
        /// How many are not zero: from 1 to the ring dimension.
        weight: usize,
    },
    /// Centred binomial: a sum of differences of two fair bits.
    Binomial {
        /// How many differences, from 1 to 32. The variance is half of that.
        pairs: u32,
    },
    /// The integer `x` with a chance proportional to `exp(-x^2 / (2 σ^2))`.
    Gaussian {
        /// The deviation `σ` in hundredths, from 50 to 6400: 319 stands for 3.19.
        hundredths: u32,
    },
}

impl Distribution {
    /// The secret that the security table assumes.
    pub const DEFAULT_SECRET: Self = Self::Ternary;
    /// A deviation of 3.24: just above the 3.19 that the security table assumes.
    pub const DEFAULT_ERROR: Self = Self::Binomial { pairs: 21 };

    pub(crate) fn checked(self, dimension: usize) -> Result<Self, Error> {
        let (valid, rule) = match self {
            Self::Ternary => return Ok(self),
            Self::SparseTernary { weight } => {
                ((1..=dimension).contains(&weight), "a weight is from 1 to the ring dimension")
            }
            Self::Binomial { pairs } => ((1..=32).contains(&pairs), "there are 1 to 32 pairs"),
            Self::Gaussian { hundredths } => {
                ((50..=6400).contains(&hundredths), "a deviation is from 0.5 to 64")
            }
        };
        if valid { Ok(self) } else { Err(Error::Distribution { given: self.to_string(), rule }) }
    }

    /// The variance of a coefficient; for a Gaussian `σ^2`, which is at least that.
    pub(crate) fn variance(self, dimension: usize) -> f64 {
        match self {
            Self::Ternary => 2.0 / 3.0,
            Self::SparseTernary { weight } => weight as f64 / dimension as f64,
            Self::Binomial { pairs } => f64::from(pairs) / 2.0,
            Self::Gaussian { hundredths } => f64::from(hundredths * hundredths) / 1e4,
        }
    }

    /// No coefficient is larger, in absolute value.
    pub(crate) fn largest(self) -> u32 {
        match self {
            Self::Ternary | Self::SparseTernary { .. } => 1,
            Self::Binomial { pairs } => pairs,
            Self::Gaussian { hundredths } => (GAUSSIAN_CUTOFF * hundredths).div_ceil(100),
        }
    }

    /// A bound on the sum of the squares of all coefficients. It is certain for the ternary kinds.
    /// For the others it is the tail bound of a chi-squared variable, which holds for any subgaussian,
    /// and fails with a chance of `e^-tail`.
    pub(crate) fn square_length(self, dimension: usize, tail: f64) -> f64 {
        let n = dimension as f64;
        match self {
            Self::Ternary => n,
            Self::SparseTernary { weight } => weight as f64,
            Self::Binomial { .. } | Self::Gaussian { .. } => {
                self.variance(dimension) * (n + 2.0 * (n * tail).sqrt() + 2.0 * tail)
            }
        }
    }

    /// Whether these coefficients are within [`largest`](Self::largest), and their squares add up to at
    /// most `square_length`.
    pub(crate) fn admits(self, coefficients: &[i64], square_length: f64) -> bool {
        let largest = coefficients.iter().fold(0, |largest, c| c.abs().max(largest));
        let squares = coefficients.iter().map(|c| c * c).sum::<i64>();
        largest <= self.largest().into() && squares as f64 <= square_length
    }

    /// One word of randomness for each coefficient, with no branch or address that depends on it.
    pub(crate) fn sample(self, dimension: usize, rng: &mut dyn CryptoRng) -> Zeroizing<Vec<i64>> {
        let words = (0..dimension).map(|_| rng.next_u64());
        Zeroizing::new(match self {
            Self::Ternary => words.map(|word| below(3, word) as i64 - 1).collect(),
            Self::SparseTernary { weight } => {
                // Selection sampling: take a position with the chance `missing / positions left`.
                let mut missing = weight as u64;
                let select = |(word, left): (u64, u64)| {
                    let taken = u64::from(below(left, word) < missing);
                    missing -= taken;
                    taken as i64 * sign(word)
                };
                words.zip((1..=dimension as u64).rev()).map(select).collect()
            }
            Self::Binomial { pairs } => {
                let ones = |bits: u64| i64::from((bits & ((1 << pairs) - 1)).count_ones());
                words.map(|word| ones(word) - ones(word >> pairs)).collect()
            }
            Self::Gaussian { .. } => {
                let tails = gaussian_tails(self.variance(dimension), self.largest());
                let size = |word: u64| tails.iter().map(|&t| i64::from(word >> 1 < t)).sum::<i64>();
                words.map(|word| size(word) * sign(word)).collect()
            }
        })
    }
}

/// Uniform in `0..bound` from the high bits of a word, but for a bias of `bound / 2^64`.
fn below(bound: u64, word: u64) -> u64 {
    ((u128::from(word) * u128::from(bound)) >> u64::BITS) as u64
}

/// 1 or -1 from the lowest bit of a word.
fn sign(word: u64) -> i64 {
    2 * (word & 1) as i64 - 1
}

/// The chances of `|x| >= k`, times `2^63`, from `k = largest` down to 1. Summed in that order,
/// the small ones keep a double's precision too.
fn gaussian_tails(variance: f64, largest: u32) -> Vec<u64> {
    let (mut tails, mut tail) = (Vec::new(), 0.0);
    for k in (1..=largest).rev() {
        tail += 2.0 * (-f64::from(k * k) / (2.0 * variance)).exp();
        tails.push(tail);
    }
    let scale = (1u64 << 63) as f64 / (1.0 + tail);
    tails.into_iter().map(|tail| (tail * scale) as u64).collect()
}

impl fmt::Display for Distribution {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&match *self {
            Self::Ternary => "ternary".to_owned(),
            Self::SparseTernary { weight } => format!("sparse:{weight}"),
            Self::Binomial { pairs } => format!("binomial:{pairs}"),
            Self::Gaussian { hundredths } => format!("gaussian:{}", f64::from(hundredths) / 100.0),
        })
    }
}

impl FromStr for Distribution {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let gaussian = |deviation: f64| {
            let hundredths = (100.0 * deviation).round() as u32;
            (f64::from(hundredths) / 100.0 == deviation).then_some(Self::Gaussian { hundredths })
        };
        let parsed = match text.split_once(':') {
            None if text == "ternary" => Some(Self::Ternary),
            Some(("sparse", n)) => n.parse().ok().map(|weight| Self::SparseTernary { weight }),
            Some(("binomial", n)) => n.parse().ok().map(|pairs| Self::Binomial { pairs }),
            Some(("gaussian", deviation)) => deviation.parse().ok().and_then(gaussian),
            _ => None,
        };
        parsed.ok_or_else(|| Error::Distribution {
            given: text.to_owned(),
            rule: "write ternary, sparse:WEIGHT, binomial:PAIRS or gaussian:DEVIATION, with at \
                   most two decimals",
        })
    }
}

#[cfg(test)]
mod tests {
    use rand_chacha::ChaCha20Rng;
    use rand_chacha::rand_core::SeedableRng;

    use super::*;
    use crate::sample::tests::fits;

    const N: usize = 1 << 16;

    /// Holds the draws to the relative chances of `-reach..=reach`, with the tails beyond 3.4
    /// deviations in one bin each. Returns their variance.
    fn check(distribution: Distribution, reach: i64, weight: impl Fn(i64) -> f64) -> f64 {
        let draws = distribution.sample(4 * N, &mut ChaCha20Rng::seed_from_u64(2));
        let edge = ((3.4 * distribution.variance(N).sqrt()) as i64).min(reach);
        let bin = |x: i64| (x.clamp(-edge, edge) + edge) as usize;
        let total: f64 = (-reach..=reach).map(&weight).sum();
        let mut chances = vec![0.0; bin(edge) + 1];
        (-reach..=reach).for_each(|x| chances[bin(x)] += weight(x) / total);
        assert!(
            fits(draws.iter().map(|&x| bin(x)), &chances),
            "draws do not follow {distribution}"
        );
        assert!(
            distribution.admits(&draws, distribution.square_length(draws.len(), 56.0)),
            "{distribution}"
        );
        let variance = draws.iter().map(|&x| (x * x) as f64).sum::<f64>() / draws.len() as f64;
        assert!((0.85..1.01).contains(&(variance / distribution.variance(N))), "{distribution}");
        variance
    }

    #[test]
    fn ternary_values_are_uniform_and_independent() {
        let s = Distribution::Ternary.sample(N, &mut ChaCha20Rng::seed_from_u64(1));
        let pairs = s.chunks(2).map(|pair| (3 * pair[0] + pair[1] + 4) as usize);
        assert!(fits(pairs, &[1.0 / 9.0; 9]), "ternary values are biased or dependent");
    }

    #[test]
    fn errors_are_binomial_and_wide_enough() {
        let choose = |n: i64, k: i64| (0..k).map(|i| (n - i) as f64 / (i + 1) as f64).product();
        assert!(check(Distribution::DEFAULT_ERROR, 21, |x| choose(42, x + 21)) > 3.19 * 3.19);
        for pairs in [1, 32] {
            let reach = i64::from(pairs);
            check(Distribution::Binomial { pairs }, reach, |x| choose(2 * reach, x + reach));
        }
    }

    #[test]
    fn gaussians_follow_their_density() {
        for hundredths in [50, 319, 1000] {
            let deviation = f64::from(hundredths) / 100.0;
            let density = |x: i64| (-0.5 * (x as f64 / deviation).powi(2)).exp();
            let gaussian = Distribution::Gaussian { hundredths };
            check(gaussian, 200, density);
            let lost = density(i64::from(gaussian.largest()) + 1);
            assert!(lost < 0.5f64.powi(70), "{gaussian} is cut off too early");
        }
    }

    #[test]
    fn sparse_secrets_are_uniform_among_those_of_their_weight() {
        let mut rng = ChaCha20Rng::seed_from_u64(3);
        // Two signs at two of 16 positions: 4 * 120 secrets.
        let secrets = (0..N / 4).map(|_| {
            let s = Distribution::SparseTernary { weight: 2 }.sample(16, &mut rng);
            let taken: Vec<_> = (0..16).filter(|&i| s[i] != 0).collect();
            let [i, j] = taken.try_into().expect("the weight is exact");
            4 * (j * (j - 1) / 2 + i) + 2 * usize::from(s[i] > 0) + usize::from(s[j] > 0)
        });
        assert!(fits(secrets, &[1.0 / 480.0; 480]), "some sparse secrets are likelier than others");
    }
}
