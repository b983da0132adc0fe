//! From a record to a chain of primes, and whether a given chain fits a record.

use upsu_bgv::{Parameters, Spec};

use super::frugal::level_bits;
use super::record::{Record, Stage, ratio_to_settle};
use crate::{Error, Security};

/// Sizes are rounded up to this fraction of a bit, so that the last digit of a logarithm cannot
/// change a prime.
const STEPS_PER_BIT: f64 = 64.0;
/// How far two platforms may differ in a size, in bits.
pub(super) const TOLERANCE: f64 = 1e-9;
const MAX_SPECIAL_PRIMES: usize = 5;

/// Why a chain of primes does not fit a record. It reads on from "the FHE's".
#[derive(Debug, thiserror::Error)]
pub(crate) enum ChainFault {
    #[error(
        "chain is too {}: it has {levels} levels above level 0, and {needed} are spent",
        if levels < needed { "short" } else { "long" }
    )]
    Length { levels: usize, needed: usize },
    #[error("level {level} has {bits:.1} bits, and its noise needs {needed:.1}")]
    SmallLevel { level: usize, bits: f64, needed: f64 },
    #[error("flood is too narrow: its security is {bits} bits, and {floods} floods need {needed}")]
    WeakFlood { bits: u32, floods: usize, needed: u32 },
    #[error(
        "flood is too narrow: level 0 hides noise of 2^{hidden_log2:.1}, and there may be \
         2^{noise_log2:.1}"
    )]
    NarrowFlood { hidden_log2: f64, noise_log2: f64 },
    #[error("prime {prime} is not 1 modulo {order}, which the transforms need")]
    NoRootsOfUnity { prime: u64, order: u64 },
    #[error("special primes are too small for the digits of key switching")]
    SmallSpecialPrimes,
    #[error("keys must serve all levels")]
    LowKeys,
}

pub(super) fn round_up(bits: f64) -> f64 {
    (STEPS_PER_BIT * bits + 0.01).ceil() / STEPS_PER_BIT
}

impl Record {
    /// The smallest primes on which BGV can do the same, and flood the outputs. It fails if BGV would
    /// refuse an operation on any primes, such as one on lists of unequal length.
    pub fn fit(&self, security: Security) -> Result<Parameters, Error> {
        self.check_mistakes("the computation")?;
        self.fit_runs(1, security)
    }

    /// The same for so many runs, whose floods share one statistical distance.
    pub(crate) fn fit_runs(&self, runs: usize, security: Security) -> Result<Parameters, Error> {
        let mut spec = Spec::new(self.ring, 0);
        spec.level_bits = self.level_bits().map(|bits| round_up(bits.max(1.0))).collect();
        spec.flood_security = self.flood_security(runs);
        (spec.special_bits, spec.max_transform) = (0.0, self.longest_transform);
        spec.security = security.of_bgv();
        if let Some(coefficients) = self.window {
            return self.fit_frugal(&spec, coefficients, security);
        }

        // No product follows the last switch, so it need not clear all noise: one prime will do.
        let mut output_noise = self.output_noise;
        if let Some(last) = spec.level_bits.first_mut().filter(|last| **last > Spec::PRIME_BITS) {
            output_noise *= (*last - Spec::PRIME_BITS).exp2();
            *last = Spec::PRIME_BITS;
        }
        spec.base_bits =
            round_up(self.ring.noise().bits_to_flood(output_noise, spec.flood_security));
        let bare = validated(&spec, security)?;
        if self.counts.key_switches == 0 {
            return Ok(bare);
        }
        let dimension = self.ring.dimension();
        let limit = security.max_modulus_bits(dimension);
        with_key_switching(spec, &bare, limit, self.key_switching_noise).ok_or_else(|| {
            Error::Unfit(format!("ring dimension {dimension} has no room for key switching"))
        })
    }

    /// Whether these parameters do all that [`fit_runs`](Self::fit_runs) sees to; if not, why.
    pub(crate) fn check(&self, parameters: &Parameters, runs: usize) -> Result<(), ChainFault> {
        let (levels, needed) = (parameters.depth(), self.levels());
        if levels != needed {
            return Err(ChainFault::Length { levels, needed });
        }
        let mut output_noise = self.output_noise;
        for (needed, level) in self.level_bits().zip(1..) {
            let given = level_bits(parameters, level) - level_bits(parameters, level - 1);
            if level == 1 {
                output_noise *= (needed - given).max(0.0).exp2();
            } else if given + TOLERANCE < needed {
                return Err(ChainFault::SmallLevel { level, bits: given, needed });
            }
        }
        let (bits, needed) = (parameters.to_primes().flood_security, self.flood_security(runs));
        if bits < needed {
            return Err(ChainFault::WeakFlood { bits, floods: self.outputs * runs, needed });
        }
        let order = self.longest_transform.next_power_of_two() as u64;
        if let Some(&prime) = parameters.primes(levels).iter().find(|&q| (q - 1) % order != 0) {
            return Err(ChainFault::NoRootsOfUnity { prime, order });
        }
        match self.window {
            Some(coefficients) => self.check_frugal(parameters, coefficients),
            None => self.check_flood_and_keys(parameters, output_noise),
        }
    }

    /// For a chain that is not frugal, and outputs with so much noise.
    fn check_flood_and_keys(&self, parameters: &Parameters, noise: f64) -> Result<(), ChainFault> {
        let [noise, capacity] = [noise, parameters.flood_capacity().max(1.0)].map(f64::log2);
        if noise > capacity + TOLERANCE {
            return Err(ChainFault::NarrowFlood { hidden_log2: capacity, noise_log2: noise });
        }
        let levels = parameters.depth();
        if parameters.key_level() < levels {
            return Err(ChainFault::LowKeys);
        }
        let excess = (parameters.key_switching_noise(levels) / self.key_switching_noise).log2();
        if self.counts.key_switches > 0
            && (parameters.special_primes().is_empty() || excess > TOLERANCE)
        {
            return Err(ChainFault::SmallSpecialPrimes);
        }
        Ok(())
    }

    /// The chance that a random term passes its bound, in one run.
    pub(crate) fn failure_log2(&self, parameters: &Parameters) -> f64 {
        /// A rounding has a term for each component of the ciphertext.
        const ROUNDING_TERMS: u64 = 2;
        /// Three in the flood's encryption of zero, and a rounding.
        const FLOOD_TERMS: u64 = 3 + ROUNDING_TERMS;
        let per_key_switch = parameters.digit_count(parameters.depth()) as u64 + ROUNDING_TERMS;
        let switches = self
            .stages
            .iter()
            .map(|stage| stage.key_switches * per_key_switch + stage.switches * ROUNDING_TERMS);
        let terms = switches.sum::<u64>() + self.inputs as u64 + FLOOD_TERMS * self.outputs as u64;
        // A frugal chain also rounds its adopted zero, multiplies that by each flood's `u`, and may round `s^2`.
        let frugal_terms =
            ROUNDING_TERMS + self.outputs as u64 + self.counts.key_switches * (ROUNDING_TERMS + 1);
        self.ring.noise().failure_log2((terms + self.window.map_or(0, |_| frugal_terms)) as f64)
    }

    /// The bits that settle the noise at level 1, at level 2, and so on.
    pub(super) fn level_bits(&self) -> impl Iterator<Item = f64> {
        let (model, switched) = (self.ring.noise(), self.stages.iter().rev().skip(1));
        let by_variance = move |stage: &Stage| stage.length / model.by_variance().rounding();
        switched
            .map(move |stage| ratio_to_settle(model, stage.noise).max(by_variance(stage)).log2())
    }

    /// The bits for each flood, so that all of a party's together keep the ring's statistical security.
    fn flood_security(&self, runs: usize) -> u32 {
        self.ring.statistical_security() + (self.outputs * runs).next_power_of_two().ilog2()
    }
}

/// Finding primes is slow, so it looks at the sizes first.
pub(super) fn validated(spec: &Spec, security: Security) -> Result<Parameters, Error> {
    let bits = spec.base_bits + spec.level_bits.iter().sum::<f64>() + spec.special_bits;
    let dimension = spec.ring.dimension();
    let limit = security.max_modulus_bits(dimension);
    if bits > limit {
        return Err(Error::Unfit(format!(
            "it needs a modulus of {bits:.0} bits, and ring dimension {dimension} allows {limit}"
        )));
    }
    Ok(spec.validate()?)
}

/// Adds the special modulus and the digits that make key switching cheapest.
fn with_key_switching(
    mut spec: Spec,
    bare: &Parameters,
    limit: f64,
    allowed: f64,
) -> Option<Parameters> {
    let (top, primes) = (bare.depth(), bare.primes(bare.depth()).len());
    // In whole eighths of a bit, and a sixteenth short of the limit, as primes come out larger.
    let room = (8.0 * (limit - bare.modulus_bits()) - 0.5).floor() / 8.0;
    // How much larger than the special modulus a digit may be, if there are four of that size.
    let excess = (allowed / spec.ring.noise().key_switching(4.0)).log2().floor();
    // Transforms, and base conversions at half the price.
    let cost = |parameters: &Parameters| {
        let (digits, special) = (parameters.digit_count(top), parameters.special_primes().len());
        (digits + 2) * (primes + special) + special * primes / 2
    };
    let counts = (1..=primes.min(MAX_SPECIAL_PRIMES))
        .take_while(|&count| (count - 1) as f64 * Spec::PRIME_BITS < room);
    let options = counts.filter_map(|count| {
        spec.special_bits = room.min(count as f64 * Spec::PRIME_BITS);
        // With more than four digits, each must be smaller.
        [0.0, 2.0, 4.0, 6.0].into_iter().find_map(|less| {
            spec.digit_bits = spec.special_bits + excess - less;
            spec.validate().ok().filter(|parameters| parameters.key_switching_noise(top) <= allowed)
        })
    });
    options.min_by_key(cost)
}
