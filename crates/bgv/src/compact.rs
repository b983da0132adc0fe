//! Flooded ciphertexts, rounded to the fewest bits that still decrypt.
//!
//! A flooded ciphertext has the phase `v = f m + t e` modulo `Q`, the modulus of level 0. Multiply
//! both components by `1/t mod Q`, and read them as fractions of `Q`. Modulo 1 their phase is then
//!
//! ```text
//! (k + v/Q) / t,    where k = -v/Q mod t.
//! ```
//!
//! So the plaintext has moved to the top, as in BFV, and the low bits can go. Keeping `k0` bits of
//! `c0` and `k1` of `c1` adds `r0 / 2^k0 + r1 s / 2^k1`, with the `r` in `-1/2..1/2`. Decryption
//! multiplies by `t` and rounds to the integer `k`, which is right as long as
//!
//! ```text
//! |v|/Q  +  t / 2^(k0 + 1)  +  t |r1 s| / 2^k1  <  1/2
//! ```
//!
//! in each coefficient. The flood fills at most a quarter of `Q`, and the noise model bounds a
//! coefficient of `r1 s`, as it does for modulus switching. All this happens after the flood and
//! uses no secret, so the result shows no more than the flooded ciphertext would.

use upsu_ntt::{Backend, Modulus, RnsPoly, Words};
use zeroize::Zeroizing;

use crate::ciphertext::Owner;
use crate::params::bits;
use crate::{Context, Error, Parameters, Plaintext, SecretKey};

/// The most bits that a rounded coefficient may have.
const MAX_WIDTH: u32 = 63;
/// The format takes widths of up to so many bits wherever any decrypt, even if a wider pair would have a
/// smaller sum.
const USUAL_MAX_WIDTH: u32 = 56;

/// The most noise under a flood, as a share of the modulus. A flood by the canonical norm leaves less
/// than `2^-20`.
pub(crate) const NOISE_UNDER_FLOOD: f64 = 1.0 / 2048.0;
/// What the two roundings may add, of the 1/2 that decrypts. The flood takes 1/4. The rest covers the
/// noise under the flood, and as much again for the error of [`round`], which adds at most
/// `2^-119 t (1 + sqrt(N) |s|) < 2^-40` because `t |s| < 2^MAX_WIDTH`.
const ROOM: f64 = 0.25 - 2.0 * NOISE_UNDER_FLOOD;

/// A [`Flooded`](crate::Flooded) ciphertext in fewer bytes, from
/// [`Evaluator::flood_compact`](crate::Evaluator::flood_compact). It can only be decrypted.
///
/// A coefficient of `c0` has about 3 bits more than `t`, and one of `c1` about
/// `4 + log2(N) / 2` more.
#[derive(Clone, Debug)]
pub struct Compact {
    pub(crate) owner: Owner,
    /// `k0` and `k1`.
    pub(crate) widths: [u32; 2],
    /// The coefficients of `c0` and `c1`, as numerators over `2^k0` and `2^k1`.
    pub(crate) components: [Words; 2],
}

/// The sizes that the parameters imply.
pub(crate) struct Rounding {
    /// `k0` and `k1`.
    pub(crate) widths: [u32; 2],
    /// How many primes it takes to hold `c1 s` as integers.
    primes: usize,
}

impl Rounding {
    /// The least `k0 + k1` that decrypts, and of those the least `k0`. The format depends on them,
    /// so they come from operations that round alike on all platforms.
    pub(crate) fn new(parameters: &Parameters) -> Result<Self, Error> {
        let (ring, noise) = (parameters.ring, parameters.ring.noise());
        let t = ring.characteristic() as f64;
        let step = |width: u32| t / (1u64 << width) as f64;
        let spread = noise.rounding_times_secret();
        let decrypts = |&[k0, k1]: &[u32; 2]| step(k0) / 2.0 + step(k1) * spread <= ROOM;
        let best_up_to = |most: u32| {
            // A step must be below 1, so neither has fewer bits than `t`.
            let widths = ring.characteristic().ilog2()..=most;
            let narrowest = |k0| widths.clone().map(|k1| [k0, k1]).find(decrypts);
            widths.clone().filter_map(narrowest).min_by_key(|[k0, k1]| k0 + k1)
        };
        let widths = best_up_to(USUAL_MAX_WIDTH).or_else(|| best_up_to(MAX_WIDTH));
        let widths = widths.ok_or(Error::NoCompactForm("the plaintext modulus is too large"))?;

        // c1 is below 2^k1, and one more bit holds the sign.
        let needed = f64::from(widths[1] + 1) + noise.secret_sum().log2();
        let level = parameters.primes(0);
        let primes = (1..=level.len()).find(|&count| bits(&level[..count]) > needed);
        Ok(Self { widths, primes: primes.ok_or(Error::NoCompactForm("level 0 is too small"))? })
    }
}

impl Compact {
    /// Rounds the components of a flooded ciphertext at level 0.
    pub(crate) fn new(
        context: &Context,
        owner: Owner,
        components: [RnsPoly; 2],
    ) -> Result<Self, Error> {
        let (widths, t) = (Rounding::new(context.parameters())?.widths, context.t().value());
        let [c0, c1] = components;
        let components = rayon::join(|| round(c0, t, widths[0]), || round(c1, t, widths[1])).into();
        Ok(Self { owner, widths, components })
    }
}

/// The first `width` bits after the point of `(c/t mod Q) / Q`, rounded, for each coefficient `c`.
///
/// By the Chinese remainder theorem that fraction is the sum of `y / q` over the primes `q`, modulo
/// 1, where `y = c / (t Q/q) mod q`. With 192 bits of `1/q`, a term is off by less than `2^-127`,
/// and the sum by less than `2^-119`, as there are at most 255 primes.
fn round(component: RnsPoly, t: u64, width: u32) -> Words {
    let (basis, mut component) = (component.basis().clone(), component.into_coefficients());
    component.update(|plan, limb| {
        let q = plan.modulus();
        let others = basis.moduli().map(Modulus::value).filter(|&other| other != q.value());
        q.scale_slice(limb, q.inverse(q.product(others.chain([t]))), 0);
    });
    let terms: Vec<_> = basis.moduli().map(|q| (component.limb(q), reciprocal(q))).collect();
    let (dropped, mut rounded) = (u128::BITS - width, Words::zeros(basis.dimension()));
    for (i, rounded) in rounded.iter_mut().enumerate() {
        let mut fraction = 1u128 << (dropped - 1);
        for &(y, (high, low)) in &terms {
            let y = u128::from(y[i]);
            fraction = fraction.wrapping_add(y * high + ((y * u128::from(low)) >> u64::BITS));
        }
        *rounded = (fraction >> dropped) as u64;
    }
    rounded
}

/// The first 128 bits of `1/q` after the point, and the next 64.
fn reciprocal(q: Modulus) -> (u128, u64) {
    let q = u128::from(q.value());
    let rest = u128::MAX % q + 1;
    (u128::MAX / q, ((rest << u64::BITS) / q) as u64)
}

impl SecretKey {
    /// Decrypts a compact ciphertext.
    pub fn decrypt_compact(&self, compact: &Compact) -> Result<Plaintext, Error> {
        let (context, t) = (&self.context, self.context.t());
        let fractions = self.compact_fractions(compact)?;
        let mut coefficients = Words::zeros(fractions.len());
        for (k, &fraction) in coefficients.iter_mut().zip(fractions.iter()) {
            *k = ((u128::from(fraction) * u128::from(t.value()) + (1 << 63)) >> u64::BITS) as u64;
        }
        // The phase f m is -k Q modulo t.
        let modulus = t.product(context.parameters().primes(0).iter().copied());
        t.scale_slice(&mut coefficients, t.neg(t.mul(modulus, t.inverse(context.factor(0)))), 0);
        Ok(Plaintext::new(context.ring(), coefficients))
    }

    /// For experiments, like [`flooded_phase`](Self::flooded_phase), but as fractions of the
    /// modulus: the flood spans at most `-1/4..1/4`, and all within `-1/2..1/2` decrypts.
    pub fn compact_phase(&self, compact: &Compact) -> Result<Vec<f64>, Error> {
        let (t, one) = (self.context.t().value(), f64::from(u64::BITS).exp2());
        let fractions = self.compact_fractions(compact)?;
        Ok(fractions.iter().map(|x| x.wrapping_mul(t) as i64 as f64 / one).collect())
    }

    /// `c0 / 2^k0 + c1 s / 2^k1` modulo 1, as numerators over `2^64`.
    fn compact_fractions(&self, compact: &Compact) -> Result<Zeroizing<Words>, Error> {
        self.owner.check(compact.owner)?;
        let Rounding { widths: [k0, k1], primes } = Rounding::new(self.context.parameters())?;
        let (basis, [c0, c1]) = (self.context.basis(0).select(0..primes), &compact.components);
        let c1: Vec<_> = c1.iter().map(|&c| c as i64).collect();
        let mut product = RnsPoly::from_signed(&basis, &c1);
        product.mul(&self.s);
        let product = Zeroizing::new(product.into_coefficients().into_integers());

        let mut fractions = Zeroizing::new(Words::zeros(basis.dimension()));
        let low_bits = Modulus::with_backend(1 << MAX_WIDTH, Backend::Portable)?;
        product.reduce_into(low_bits, 1, &mut fractions);
        for (x, &c0) in fractions.iter_mut().zip(c0.iter()) {
            *x = (*x << (u64::BITS - k1)).wrapping_add(c0 << (u64::BITS - k0));
        }
        Ok(fractions)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use upsu_ntt::{Basis, primes_below};

    use super::*;
    use crate::{Ring, Security, Spec, sample};

    fn widths(dimension: usize, t: u64) -> Result<[u32; 2], Error> {
        let mut spec = Spec::new(Ring::new(dimension, t, 1)?, 0);
        spec.security = Security::Insecure;
        Ok(Rounding::new(&spec.validate()?)?.widths)
    }

    #[test]
    fn the_widths_are_the_least_that_decrypt() {
        for (log_n, log_t) in [
            (4, 2.5),
            (7, 17.0),
            (12, 34.6),
            (13, 35.5),
            (13, 36.0),
            (16, 42.0),
            (13, 47.3),
            (17, 49.0),
        ] {
            let t = primes_below(f64::exp2(log_t) as u64, 2).next().unwrap();
            let tail = 10.6 * (f64::from(1 << log_n) / 12.0).sqrt();
            let worst = |k0: u32, k1: u32| {
                0.25 + t as f64 * (0.5f64.powi(k0 as i32 + 1) + tail * 0.5f64.powi(k1 as i32))
            };
            let [k0, k1] = widths(1 << log_n, t).unwrap();
            assert!(worst(k0, k1) < 0.5);
            assert!((0..k0 + k1).all(|fewer| worst(fewer, k0 + k1 - 1 - fewer) > 0.499));
        }
        assert!(matches!(widths(64, (1 << 61) - 1), Err(Error::NoCompactForm(_))));
    }

    /// With 128 bits of `1/q`, about one of `2^16` coefficients would be off by one.
    #[test]
    fn the_widest_rounding_is_exact_too() {
        let n = 1 << 17;
        for q in primes_below(1 << 50, 2 * n as u64).take(4) {
            let basis = Basis::new(n, &[q], Backend::selected().unwrap()).unwrap();
            let component = sample::uniform(&basis, &[1; 32]);
            let coefficients = component.clone().into_coefficients();
            let exact = |&c: &u64| {
                (((u128::from(c) << MAX_WIDTH) + u128::from(q / 2)) / u128::from(q)) as u64
            };
            let exact = coefficients.limb(basis.plans()[0].modulus()).iter().map(exact);
            assert!(round(component, 1, MAX_WIDTH).iter().copied().eq(exact));
        }
    }

    proptest! {
        #![proptest_config(upsu_proptest::seeded(64))]

        /// With a modulus that leaves room for the definition in 128 bits.
        #[test]
        fn rounding_matches_exact_division(count in 1..4usize, width in 1..=MAX_WIDTH, seed: [u8; 32]) {
            let primes: Vec<_> = primes_below(1 << (60 / count).min(50), 32).take(count).collect();
            let basis = Basis::new(16, &primes, Backend::selected().unwrap()).unwrap();
            let modulus = Modulus::new(primes.iter().product()).unwrap();
            let (mut component, mut quotients) = (sample::uniform(&basis, &seed), [0; 16]);
            component.clone().into_coefficients().into_integers().reduce_into(modulus, 1, &mut quotients);
            component.scale(65537);
            let q = u128::from(modulus.value());
            let exact = quotients.map(|c| (((u128::from(c) << width) + q / 2) / q % (1 << width)) as u64);
            prop_assert_eq!(&round(component, 65537, width)[..], exact);
        }
    }
}
