//! Encryption under the public key.
//!
//! It multiplies an encryption of zero by a fresh secret `u`, which leaves some twenty times the
//! noise of a rounding. Levels are sized for a rounding, so such a ciphertext is better made under a
//! larger modulus and switched down. The relinearisation key has what that takes: modulo the special
//! modulus `P` and all primes outside its digit `D`, a digit of that key encrypts zero. So we encrypt
//! modulo `P Q / D`, and switch to `Q`, which divides the noise by `P / D`. The plaintext goes in
//! before the switch, so that the result is a public function of an ordinary encryption.

use rand_chacha::rand_core::CryptoRng;
use upsu_ntt::{Basis, RnsPoly};
use zeroize::Zeroizing;

use crate::ciphertext::SeededZero;
use crate::params::bits;
use crate::zero::rerandomised;
use crate::{Ciphertext, Context, Error, Plaintext, PublicKey};

impl PublicKey {
    /// Encrypts at the key's level.
    ///
    /// The noise is at most [`NoiseModel::public_fresh`](crate::NoiseModel::public_fresh). If the
    /// key can multiply, and the special modulus is well above the first digit of key switching, as
    /// in [`Spec::new`](crate::Spec::new), it is about that of one rounding.
    pub fn encrypt(
        &self,
        plaintext: &Plaintext,
        rng: &mut dyn CryptoRng,
    ) -> Result<Ciphertext, Error> {
        let (context, level) = (&self.context, self.level);
        let zero = self.zero.as_ref().ok_or(Error::MissingKey("encrypt"))?;
        let (t, model, parameters) = (context.t(), context.noise(), context.parameters());
        let (basis, factor) = (context.basis(level), context.factor(level));
        let digit = &parameters.primes[..parameters.digit_ends[0].min(basis.plans().len())];
        let special = parameters.switching_primes();
        let ratio = (bits(&special) - bits(digit)).exp2();
        let switched = model.switched(model.public_fresh(), ratio);
        let helps = level <= parameters.key_level && switched < model.public_fresh();
        let Some(key) = self.relinearisation.as_ref().filter(|_| helps) else {
            let components = zero.encrypt(context, plaintext, factor, &basis, rng)?;
            return Ciphertext::new(context, self.owner, components, level, model.public_fresh());
        };

        // The switch multiplies the plaintext by D / P.
        let [special, over] = [&special, digit].map(|q| t.product(q.iter().copied()));
        let factor = t.mul(factor, t.mul(special, t.inverse(over)));
        let extended = context.extended_basis(level);
        let mut components = key.digits[0].encrypt(context, plaintext, factor, &extended, rng)?;
        // Times D, which also clears the residues modulo D, where the key encrypts more than zero.
        for component in &mut components {
            component.update(|plan, limb| {
                let q = plan.modulus();
                q.scale_slice(limb, q.product(digit.iter().copied()), 0);
            });
        }
        Ciphertext::new(context, self.owner, context.divide(components, &basis), level, switched)
    }
}

impl SeededZero {
    /// An encryption of `factor * plaintext`.
    fn encrypt(
        &self,
        context: &Context,
        plaintext: &Plaintext,
        factor: u64,
        basis: &Basis,
        rng: &mut dyn CryptoRng,
    ) -> Result<[RnsPoly; 2], Error> {
        let mut components = rerandomised(context, &self.components, basis, rng);
        components[0].add(&Zeroizing::new(context.lift(plaintext, factor, basis)?));
        Ok(components)
    }
}
