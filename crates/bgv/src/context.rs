//! Parameters together with their tables.

use std::sync::Arc;

use upsu_ntt::{Backend, Basis, Modulus};
use upsu_polyalg::Field;

use crate::slots::Slots;
use crate::{Error, NoiseModel, Parameters, Ring};

/// [`Parameters`] with the tables that computing needs. Clones share them.
#[derive(Clone, Debug)]
pub struct Context(Arc<Tables>);

#[derive(Debug)]
struct Tables {
    parameters: Parameters,
    digest: [u8; 8],
    field: Field,
    slots: Slots,
    /// The special primes, then the ciphertext primes.
    basis: Basis,
    /// The same primes, with all of the special modulus first.
    switching_basis: Basis,
    /// The phase at each level is this times the plaintext.
    factors: Vec<u64>,
}

impl Context {
    /// Builds the tables for [`Backend::selected`].
    pub fn new(parameters: Parameters) -> Result<Self, Error> {
        Self::with_backend(parameters, Backend::selected()?)
    }

    /// Builds the tables for the given back end.
    pub fn with_backend(parameters: Parameters, backend: Backend) -> Result<Self, Error> {
        let ring = parameters.ring;
        let field = Field::with_backend(ring.characteristic(), ring.degree(), backend)?;
        let primes = [&parameters.special[..], &parameters.primes].concat();
        let basis = Basis::new(ring.dimension(), &primes, backend)?;
        let switching_basis = if parameters.key_level == parameters.depth() {
            basis.clone()
        } else {
            let primes = [&parameters.switching_primes(), parameters.primes(parameters.key_level)];
            Basis::new(ring.dimension(), &primes.concat(), backend)?
        };

        // A product squares the factor, and the switch divides it by the primes that it drops.
        let (t, mut factors) = (field.characteristic(), vec![1; parameters.depth() + 1]);
        for level in (0..parameters.depth()).rev() {
            let dropped = &parameters.primes(level + 1)[parameters.level_ends[level]..];
            let square = t.mul(factors[level + 1], factors[level + 1]);
            factors[level] = t.mul(square, t.inverse(t.product(dropped.iter().copied())));
        }
        Ok(Self(Arc::new(Tables {
            digest: parameters.digest(),
            slots: Slots::new(ring, backend)?,
            basis,
            switching_basis,
            parameters,
            field,
            factors,
        })))
    }

    /// The parameters.
    pub fn parameters(&self) -> &Parameters {
        &self.0.parameters
    }

    /// The field of the slots.
    pub fn field(&self) -> &Field {
        &self.0.field
    }

    /// The `f` for which a ciphertext at the level has the phase `f m` modulo `t`.
    pub fn plaintext_factor(&self, level: usize) -> Result<u64, Error> {
        self.check_level(level).map(|()| self.factor(level))
    }

    /// The primes of a ciphertext at the level, with their transforms, to make polynomials over.
    pub fn basis_of_level(&self, level: usize) -> Result<Basis, Error> {
        self.check_level(level).map(|()| self.basis(level))
    }

    pub(crate) fn ring(&self) -> Ring {
        self.parameters().ring
    }

    pub(crate) fn noise(&self) -> NoiseModel {
        self.ring().noise()
    }

    pub(crate) fn t(&self) -> Modulus {
        self.field().characteristic()
    }

    pub(crate) fn digest(&self) -> [u8; 8] {
        self.0.digest
    }

    pub(crate) fn slots(&self) -> &Slots {
        &self.0.slots
    }

    pub(crate) fn factor(&self, level: usize) -> u64 {
        self.0.factors[level]
    }

    /// The inverse modulo `t` of the primes that a switch between the two counts of primes drops.
    pub(crate) fn switch_factor(&self, from: usize, to: usize) -> u64 {
        self.t().inverse(self.t().product(self.parameters().primes[to..from].iter().copied()))
    }

    /// What to multiply a ciphertext of `level` by, so that it has the factor of `to` after it is cut to
    /// the primes of `from` and switched from there.
    pub(crate) fn switch_constant(&self, level: usize, from: usize, to: usize) -> u64 {
        let (t, ends) = (self.t(), &self.parameters().level_ends);
        let switched = self.switch_factor(ends[from], ends[to]);
        t.mul(self.factor(to), t.inverse(t.mul(self.factor(level), switched)))
    }

    /// The primes of a ciphertext at the level.
    pub(crate) fn basis(&self, level: usize) -> Basis {
        self.prefix(self.parameters().level_ends[level])
    }

    /// The primes of a flooded ciphertext.
    pub(crate) fn output_basis(&self) -> Basis {
        self.prefix(self.parameters().output)
    }

    /// The primes of the special modulus and those of the level, which the keys must serve.
    pub(crate) fn extended_basis(&self, level: usize) -> Basis {
        let parameters = self.parameters();
        let count = parameters.switching_primes().len() + parameters.level_ends[level];
        self.0.switching_basis.select(0..count)
    }

    fn prefix(&self, count: usize) -> Basis {
        let special = self.parameters().special.len();
        self.0.basis.select(special..special + count)
    }

    pub(crate) fn check_level(&self, level: usize) -> Result<(), Error> {
        let highest = self.parameters().depth();
        if level <= highest { Ok(()) } else { Err(Error::Level { level, highest }) }
    }

    /// A phase decrypts as long as it is below half the modulus.
    pub(crate) fn check_noise(&self, noise: f64, level: usize) -> Result<(), Error> {
        let (bound_bits, limit_bits) = (noise.log2(), self.parameters().level_bits(level) - 1.0);
        if bound_bits < limit_bits {
            Ok(())
        } else {
            Err(Error::NoiseOverflow { level, bound_bits, limit_bits })
        }
    }
}
