//! Circuit privacy.

use std::ops::Range;

use rand_chacha::rand_core::CryptoRng;
use upsu_ntt::RnsPoly;
use zeroize::Zeroizing;

use super::Evaluator;
use super::trace::Hidden;
use crate::compact::NOISE_UNDER_FLOOD;
use crate::zero::rerandomised;
use crate::{Ciphertext, Compact, Error, Flooded, Windowed, sample, window};

impl Evaluator {
    /// Makes a ciphertext fit to send to the owner of its key.
    ///
    /// A public-key encryption of zero hides `c1`, and wide uniform noise hides the phase but for the
    /// plaintext. The width is fixed by the parameters, so all results look alike. It fails rather
    /// than flood more than [`Parameters::flood_capacity`](crate::Parameters::flood_capacity).
    pub fn flood(&self, a: &Ciphertext, rng: &mut dyn CryptoRng) -> Result<Flooded, Error> {
        let (context, components) = (self.context(), self.flooded_components(a, rng)?);
        Ok(Flooded {
            owner: a.owner,
            components: context.divide(components, &context.output_basis()),
        })
    }

    /// The same [`flood`](Self::flood), rounded to the fewest bits that decrypt. It also fails if
    /// [`Parameters::compact_len`](crate::Parameters::compact_len) does.
    pub fn flood_compact(&self, a: &Ciphertext, rng: &mut dyn CryptoRng) -> Result<Compact, Error> {
        Compact::new(self.context(), a.owner, self.flooded_components(a, rng)?)
    }

    /// The same for the coefficients in a [window](Windowed). All others stay hidden, without a mask.
    ///
    /// The flood has to hide only that window, and goes by the ciphertext's
    /// [length](Ciphertext::length_bound). So a smaller modulus at level 0 will do:
    /// see [`Parameters::window_flood_capacity`](crate::Parameters::window_flood_capacity).
    pub fn flood_window(
        &self,
        a: &Ciphertext,
        window: &[Range<usize>],
        rng: &mut dyn CryptoRng,
    ) -> Result<Windowed, Error> {
        let (context, parameters) = (self.context(), self.context().parameters());
        let (a, zero) = (self.switch_to(a, 0)?, self.flood_zero()?);
        let (model, count) = (context.noise(), window::coefficient_count(context.ring(), window)?);
        let (width, security) = (parameters.flood_width(), parameters.flood_security);
        let capacity = model.by_variance().hidden_by_flood(width, count, security)
            - model.by_variance().flood_overhead(zero.length);
        self.trace_flood(&a, Hidden::Length { capacity });
        check_capacity(a.length.bound(), capacity)?;

        // A bound on average does not show that it decrypts.
        let bound_bits = (a.noise + zero.extra_noise + model.flood_overhead()).log2();
        let limit_bits = parameters.level_bits(0) + NOISE_UNDER_FLOOD.log2();
        if bound_bits > limit_bits {
            return Err(Error::NoiseOverflow { level: 0, bound_bits, limit_bits });
        }
        Windowed::new(context, a.owner, self.drowned(&a, zero.components, rng), window)
    }

    /// The flooded ciphertext, still at level 0.
    fn flooded_components(
        &self,
        a: &Ciphertext,
        rng: &mut dyn CryptoRng,
    ) -> Result<[RnsPoly; 2], Error> {
        let (a, zero) = (self.switch_to(a, 0)?, self.flood_zero()?);
        let capacity = self.context().parameters().flood_capacity() - zero.extra_noise;
        self.trace_flood(&a, Hidden::CanonicalNorm);
        check_capacity(a.noise, capacity)?;
        Ok(self.drowned(&a, zero.components, rng))
    }

    /// `a`, which is at level 0, plus a fresh encryption of zero and the wide noise.
    fn drowned(
        &self,
        a: &Ciphertext,
        zero: &[RnsPoly; 2],
        rng: &mut dyn CryptoRng,
    ) -> [RnsPoly; 2] {
        let (context, basis) = (self.context(), self.context().basis(0));
        let mut components = rerandomised(context, zero, &basis, rng);
        let flood =
            sample::flood(&basis, context.t().value(), context.parameters().flood_width(), rng);
        components[0].add(&Zeroizing::new(flood));
        components.iter_mut().zip(a.components.iter()).for_each(|(component, a)| component.add(a));
        components
    }
}

fn check_capacity(bound: f64, capacity: f64) -> Result<(), Error> {
    if bound > capacity {
        let (bound_bits, limit_bits) = (bound.log2(), capacity.max(1.0).log2());
        return Err(Error::TooNoisyToFlood { bound_bits, limit_bits });
    }
    Ok(())
}
