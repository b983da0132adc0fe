//! The encryption of zero from which a flood makes a fresh one.
//!
//! A public key holds one. But `t` times any fresh ciphertext `(c0, c1)` is one too: its phase is a
//! multiple of `t`, and `t c1` is as uniform as `c1`. So a party that sends a ciphertext need not send
//! a public key. That zero has `t` times the noise, which a switch to level 0 takes off again if there
//! are levels above it.

use rand_chacha::rand_core::CryptoRng;
use upsu_ntt::{Basis, RnsPoly};
use zeroize::Zeroizing;

use crate::{Ciphertext, Context, Error, Evaluator, sample};

/// A zero at level 0 that was made from a fresh ciphertext.
#[derive(Debug)]
pub(crate) struct AdoptedZero {
    components: [RnsPoly; 2],
    noise: f64,
    length: f64,
}

/// The zero that an evaluator floods with.
pub(crate) struct FloodZero<'a> {
    pub(crate) components: &'a [RnsPoly; 2],
    /// What it adds to a flood's noise beyond what the zero of a public key does.
    pub(crate) extra_noise: f64,
    pub(crate) length: f64,
}

impl Evaluator {
    /// Takes a fresh ciphertext of the key's owner in place of a public key, so that an evaluator with
    /// only an [evaluation key](crate::SecretKey::evaluation_key) can flood. One of the top level adds
    /// the least noise. It does nothing if the evaluator can flood already.
    ///
    /// Only a ciphertext whose `c1` comes from a seed is taken. Any other `c1` may not be uniform, and
    /// a flood would then not hide the `c1` of what it sends.
    pub fn adopt_zero(&self, fresh: &Ciphertext) -> Result<(), Error> {
        if self.flood_zero().is_ok() {
            return Ok(());
        }
        self.public_key().owner.check(fresh.owner)?;
        if fresh.seed.is_none() {
            return Err(Error::Shape("only a fresh ciphertext can stand in for the public key"));
        }
        let (context, model) = (self.context(), self.context().noise());
        let (t, ratio) = (context.t().value(), context.parameters().over_level_zero(fresh.level));
        let (mut components, mut noise) = ((*fresh.components).clone(), t as f64 * fresh.noise);
        components.iter_mut().for_each(|component| component.scale(t as i64));
        if fresh.level > 0 {
            components = context.divide(components, &context.basis(0));
            noise = model.switched(noise, ratio);
        }
        let length = model.by_variance().adopted_zero(fresh.length, ratio);
        self.adopted.get_or_init(|| AdoptedZero { components, noise, length });
        Ok(())
    }

    pub(crate) fn flood_zero(&self) -> Result<FloodZero<'_>, Error> {
        let model = self.context().noise();
        match (&self.public_key().zero, self.adopted.get()) {
            (Some(zero), _) => {
                let length = model.by_variance().public_zero();
                Ok(FloodZero { components: &zero.components, extra_noise: 0.0, length })
            }
            (None, Some(&AdoptedZero { ref components, noise, length })) => {
                Ok(FloodZero { components, extra_noise: model.times_secret(noise), length })
            }
            (None, None) => Err(Error::MissingKey("flood until it has adopted a fresh ciphertext")),
        }
    }
}

/// A new encryption of zero from `(b, a)`: it is `(b u + t e0, a u + t e1)`, where `u` is drawn as a
/// secret is. Under Ring-LWE its second half looks uniform, even to the owner of the key.
pub(crate) fn rerandomised(
    context: &Context,
    zero: &[RnsPoly; 2],
    basis: &Basis,
    rng: &mut dyn CryptoRng,
) -> [RnsPoly; 2] {
    let ring = context.ring();
    let u = Zeroizing::new(RnsPoly::from_signed(basis, &sample::secret(ring, rng)));
    zero.each_ref().map(|component| {
        let mut masked = RnsPoly::sum_of_products(basis, &[(component, &u)]);
        masked.add(&Zeroizing::new(sample::scaled_error(ring, basis, rng)));
        masked
    })
}
