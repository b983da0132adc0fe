//! Circuit privacy.

use rand_chacha::rand_core::CryptoRng;
use upsu_ntt::RnsPoly;
use zeroize::Zeroizing;

use super::Evaluator;
use crate::{Ciphertext, Compact, Error, Flooded, sample};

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

    /// The flooded ciphertext, still at level 0.
    fn flooded_components(
        &self,
        a: &Ciphertext,
        rng: &mut dyn CryptoRng,
    ) -> Result<[RnsPoly; 2], Error> {
        let (context, parameters) = (self.context(), self.context().parameters());
        let (a, basis) = (self.switch_to(a, 0)?, context.basis(0));
        self.trace_flood(&a);
        let capacity = parameters.flood_capacity();
        if a.noise > capacity {
            let (bound_bits, limit_bits) = (a.noise.log2(), capacity.max(1.0).log2());
            return Err(Error::TooNoisyToFlood { bound_bits, limit_bits });
        }
        let mut components = self.key.zero.rerandomised(context, &basis, rng);
        let flood = sample::flood(&basis, context.t().value(), parameters.flood_width(), rng);
        components[0].add(&Zeroizing::new(flood));
        components.iter_mut().zip(a.components.iter()).for_each(|(component, a)| component.add(a));
        Ok(components)
    }
}
