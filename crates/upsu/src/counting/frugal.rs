//! The chain of primes for outputs of which only a window is sent.
//!
//! Such a chain is *frugal*: it goes by [variance](upsu_bgv::VarianceModel), its floods take their zero
//! from the first input, and its key serves only the product at level 1.
//!
//! A flood needs a certain ratio of modulus to noise, and the switch from level 1 to level 0 divides both
//! alike. So level 1 may leave noise behind, if level 0 is larger by as many bits. We let it leave several
//! times what switching and flooding add, so that these add next to nothing.

use upsu_bgv::{Length, Parameters, Spec, VarianceModel};

use super::chain::{ChainFault, TOLERANCE, round_up, validated};
use super::record::Record;
use crate::mistake::Mistake;
use crate::{Error, Security};

/// The roundings with the flood's own zero, and the key switch, may each take this share of a flood.
const SHARE: f64 = 1.0 / 8.0;
/// A window decrypts if its canonical norm is so many bits below the modulus, with one to spare.
const DECRYPTION_BITS: f64 = 12.0;

/// How the last product is relinearised.
#[derive(Clone, Copy, PartialEq)]
enum Key {
    /// There is no product.
    None,
    /// After its switch to level 0. All other levels are the special modulus, and one digit will do.
    OneDigit,
    /// At level 1, with room for the noise of two whole digits. Special primes of so many bits join the levels above.
    Digits { special_bits: f64 },
}

impl Record {
    /// The smallest chain whose floods hide so many `coefficients` of each output. `spec` has the levels
    /// that settle all noise.
    pub(super) fn fit_frugal(
        &self,
        spec: &Spec,
        coefficients: usize,
        security: Security,
    ) -> Result<Parameters, Error> {
        let fit = |key| {
            let parameters = validated(&self.frugal_spec(spec, coefficients, key), security)?;
            let fault = |fault| Error::Unfit(format!("its {fault}"));
            self.check_frugal(&parameters, coefficients).map_err(fault)?;
            Ok(parameters)
        };
        if self.counts.key_switches == 0 {
            return fit(Key::None);
        }
        fit(Key::OneDigit)
            .or_else(|_: Error| fit(Key::Digits { special_bits: 0.0 }))
            .or_else(|_| fit(Key::Digits { special_bits: Spec::PRIME_BITS }))
    }

    fn frugal_spec(&self, settled: &Spec, coefficients: usize, key: Key) -> Spec {
        let (model, mut spec) = (self.variance(), settled.clone());
        let flood = |length| model.bits_to_flood(length, coefficients, settled.flood_security);
        let Some((last_bits, upper_bits)) = spec.level_bits.split_first_mut() else {
            spec.base_bits =
                round_up(flood(self.output_length + model.adopted_flood_overhead(1.0)).0);
            return spec;
        };
        let (gain, upper_bits) = (self.gain_after_last_switch(), upper_bits.iter().sum::<f64>());

        // What the last level divides, and what is added after it.
        let divided = gain * self.length_before_last_switch()
            + model.adopted_flood_overhead(upper_bits.exp2());
        let roundings =
            model.rounding() + if key == Key::OneDigit { model.tensor_rounding() } else { 0.0 };
        let added = gain * roundings + model.adopted_flood_overhead(f64::INFINITY);

        let (base_bits, hidden) = flood(added / SHARE);
        let for_key = if key == Key::None { 0.0 } else { SHARE * hidden };
        *last_bits = round_up((divided / (hidden - added - for_key)).log2().max(1.0));
        spec.base_bits = round_up(base_bits);

        // By how many bits the digits together may exceed the special modulus at level 0. Primes come out
        // a little larger than asked for.
        let excess = (for_key / gain / model.key_switching(1.0)).log2() - 0.1;
        match key {
            Key::None => {}
            Key::OneDigit => {
                spec.special_bits =
                    round_up(spec.base_bits - excess - *last_bits - upper_bits).max(0.0);
                (spec.key_level, spec.digit_bits) = (Some(0), f64::INFINITY);
            }
            Key::Digits { special_bits } => {
                // Each of two digits takes half.
                spec.digit_bits = special_bits + upper_bits + *last_bits + excess - 1.0;
                (spec.key_level, spec.special_bits) = (Some(1), special_bits);
            }
        }
        spec
    }

    /// Whether the floods of these parameters hide the outputs, which then decrypt.
    pub(super) fn check_frugal(
        &self,
        parameters: &Parameters,
        coefficients: usize,
    ) -> Result<(), ChainFault> {
        let has_key =
            !parameters.special_primes().is_empty() || parameters.key_level() < parameters.depth();
        if self.counts.key_switches > 0 && !has_key {
            return Err(ChainFault::SmallSpecialPrimes);
        }
        let (mut length, mut norm) = (self.output_length, self.output_noise);
        if self.levels() > 0 {
            let (model, before) =
                (self.variance(), Length::at_most(self.length_before_last_switch()));
            let ratio = (level_bits(parameters, 1) - level_bits(parameters, 0)).exp2();
            let after = match self.counts.key_switches {
                0 => model.switched(before, ratio),
                _ => parameters.relinearised_length(before, 1),
            };
            length = length.max(self.gain_after_last_switch() * after.bound());
            norm *= (before.bound() / model.rounding() / ratio).max(1.0);
        }
        let [noise_log2, hidden_log2] =
            [length, parameters.window_flood_capacity(coefficients).max(1.0)].map(f64::log2);
        if noise_log2 > hidden_log2 + TOLERANCE {
            return Err(ChainFault::NarrowFlood { hidden_log2, noise_log2 });
        }
        let (bits, needed) = (level_bits(parameters, 0), norm.log2() + DECRYPTION_BITS);
        if bits < needed { Err(ChainFault::SmallLevel { level: 0, bits, needed }) } else { Ok(()) }
    }

    /// A frugal chain has one key, for the step to its last stage. And it is fitted only to the operations
    /// that have a bound by variance.
    pub(super) fn check_frugal_operations(&self) -> Result<(), Mistake> {
        let in_last_step = self.stages.iter().rev().nth(1).map_or(0, |stage| stage.key_switches);
        let has_matrices = self.stages.iter().any(|stage| stage.matrix_products > 0);
        let rule = if self.window.is_none() {
            return Ok(());
        } else if self.rotation_keys() > 0 || self.counts.key_switches > in_last_step {
            "may not rotate, and may multiply ciphertexts only on the way to its last stage"
        } else if has_matrices || self.longest_transform > 0 {
            "may not take matrix products, or products of encrypted polynomials"
        } else {
            return Ok(());
        };
        Err(Mistake::NotFrugal(rule))
    }

    fn variance(&self) -> VarianceModel {
        self.ring.noise().by_variance()
    }

    /// The length that a level 1 which settles all noise would bring down to one rounding.
    fn length_before_last_switch(&self) -> f64 {
        self.variance().rounding() * self.level_bits().next().unwrap_or(0.0).exp2()
    }

    /// By how much the work at level 0 multiplies what the last switch leaves, at most. The count assumed
    /// that it leaves two roundings.
    fn gain_after_last_switch(&self) -> f64 {
        self.output_length / (2.0 * self.variance().rounding())
    }
}

/// The bits of the modulus at a level.
pub(super) fn level_bits(parameters: &Parameters, level: usize) -> f64 {
    parameters.primes(level).iter().map(|&q| (q as f64).log2()).sum()
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use upsu_bgv::{Context, Distribution, Ring, SecretKey};
    use upsu_polyalg::Sequence;

    use crate::counting::{Counting, Tally};
    use crate::evaluator::{Evaluator, Packing};
    use crate::{SecretRng, Security};

    /// A sum of plain products of the first inputs, which goes to `stage`. That is then multiplied by each
    /// of the `late` inputs, if there are any.
    fn computed<E: Evaluator>(
        e: &E,
        first: &[E::Ciphertext],
        factor: E::Clear,
        stage: usize,
        late: &[E::Ciphertext],
    ) -> Result<E::Ciphertext, E::Error> {
        let factors: Vec<_> = first.iter().map(|_| factor.slice(0..factor.len())).collect();
        let sum = e.sum_of_plain_products_at(first, &factors, Packing::Coefficients, stage)?;
        if late.is_empty() { Ok(sum) } else { e.sum_of_products(&vec![sum; late.len()], late) }
    }

    proptest! {
        #![proptest_config(upsu_proptest::seeded(96))]

        #[test]
        fn bgv_floods_what_a_frugal_chain_was_fitted_to_and_little_more(
            log_n in 6..10u32,
            t in prop::sample::select(vec![127u64, 8191, (1 << 31) - 1, 274_876_858_367]),
            secret in prop::sample::select(vec![Distribution::Ternary, Distribution::SparseTernary { weight: 16 }]),
            bits in Ring::STATISTICAL_SECURITIES,
            (first, stage, late) in (1..6usize, 0..2usize, 0..4usize),
            window_len in 1..=32usize,
            seed: u64,
        ) {
            let ring = Ring::new(1 << log_n, t, 2)?.with_statistical_security(bits)?;
            let ring = ring.with_distributions(secret, Distribution::DEFAULT_ERROR)?;
            let (capacity, counting) = (ring.dimension() / 2, Counting::new(ring).with_window(Some(window_len)));
            let inputs = |count, stage| (0..count).map(|_| counting.input(stage)).collect::<Vec<_>>();
            let Ok(output) =
                computed(&counting, &inputs(first, 0), Tally::clear(capacity), stage, &inputs(late, stage));
            let record = counting.finish(&[output]);
            let parameters = record.fit(Security::Toy)?;
            prop_assert!(record.check(&parameters, 1).is_ok());

            let (top, rng) = (parameters.depth(), &mut SecretRng::insecure_from_seed(seed));
            let context = Context::new(parameters)?;
            let key = SecretKey::generate(&context, rng);
            let e = upsu_bgv::Evaluator::new(key.evaluation_key(&[], rng)?);
            let [factor, plaintext] = [(); 2].map(|()| context.field().random(capacity, rng));
            let plaintext = context.encode_coefficients(&plaintext)?;
            let mut inputs = |count, stage: usize| {
                (0..count).map(|_| key.encrypt_unbiased(&plaintext, top - stage, rng).unwrap()).collect::<Vec<_>>()
            };
            let (first, late) = (inputs(first, 0), inputs(late, stage));
            e.adopt_zero(&first[0])?;
            let output = computed(&e, &first, factor, stage, &late)?;
            let window = 0..window_len;
            let sent = key.decrypt_window(&e.flood_window(&output, std::slice::from_ref(&window), rng)?)?;
            let all = context.decode_coefficients(&key.decrypt(&output)?)?;
            prop_assert_eq!(sent.slice(window.clone()).reveal(), all.slice(window).reveal());
            // The bound is on the mean, and one key may be somewhat above it.
            prop_assert!(key.measure_length(&output)? < 1.5 * output.length_bound());

            // With a small t no prime is as small as the last level could be.
            if t > 1 << 30 && stage == 1 && !late.is_empty() {
                let hidden = context.parameters().window_flood_capacity(2 * window_len);
                prop_assert!(hidden < 2.0 * output.length_bound(), "the chain wastes a bit");
            }
        }
    }

    #[test]
    fn a_frugal_chain_is_not_fitted_to_operations_without_a_bound_by_variance() {
        use upsu_polyalg::PolyRing;
        for is_matrix in [false, true] {
            let counting = Counting::new(Ring::new(64, 127, 2).unwrap()).with_window(Some(1));
            let inputs = vec![counting.input(0); 2];
            let polynomial = counting.polynomial(inputs.clone());
            let Ok(outputs) = match is_matrix {
                true => counting.linear_combinations(&inputs, &Tally::clear(2)),
                false => counting.mul_polys(&polynomial, &polynomial, 0..3).map(|a| a.constants()),
            };
            let refusal = counting.finish(&outputs).fit(Security::Toy).unwrap_err();
            assert!(refusal.to_string().contains("may not take matrix products"), "{refusal}");
        }
    }

    #[test]
    fn a_frugal_chain_has_no_key_for_a_rotation_or_an_earlier_product() {
        for rotates in [false, true] {
            let counting = Counting::new(Ring::new(64, 127, 2).unwrap()).with_window(Some(1));
            let input = counting.input(0);
            let Ok(first) = if rotates {
                counting.rotate(&input, 1)
            } else {
                counting.multiply(&input, &input)
            };
            let Ok(output) = counting.multiply(&first, &first);
            let refusal = counting.finish(&[output]).fit(Security::Toy).unwrap_err();
            assert!(refusal.to_string().contains("may not rotate"), "{refusal}");
        }
    }
}
