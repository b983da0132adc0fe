//! Circuit privacy.

use rand_chacha::rand_core::CryptoRng;
use zeroize::Zeroizing;

use super::Evaluator;
use crate::{Ciphertext, Error, Flooded, sample};

impl Evaluator {
    /// Makes a ciphertext fit to send to the owner of its key.
    ///
    /// A public-key encryption of zero hides `c1`, and wide uniform noise hides the phase but for the
    /// plaintext. The width is fixed by the parameters, so all results look alike. It fails rather
    /// than flood more than [`Parameters::flood_capacity`](crate::Parameters::flood_capacity).
    pub fn flood(&self, a: &Ciphertext, rng: &mut dyn CryptoRng) -> Result<Flooded, Error> {
        let (context, parameters) = (self.context(), self.context().parameters());
        let (a, basis) = (self.switch_to(a, 0)?, context.basis(0));
        let capacity = parameters.flood_capacity();
        if a.noise > capacity {
            let (bound_bits, limit_bits) = (a.noise.log2(), capacity.max(1.0).log2());
            return Err(Error::TooNoisyToFlood { bound_bits, limit_bits });
        }
        let mut parts = self.key.encrypt_zero(&basis, rng);
        let flood = sample::flood(&basis, context.t().value(), parameters.flood_width(), rng);
        parts[0].add(&Zeroizing::new(flood));
        parts.iter_mut().zip(a.parts.iter()).for_each(|(part, a)| part.add(a));
        Ok(Flooded { owner: a.owner, parts: context.divide(parts, &context.output_basis()) })
    }
}
