//! The plaintext ring and how it splits into slots. Numbers only; `slots` has the transforms.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use upsu_ntt::{TRANSFORM_BITS, is_prime};
use upsu_polyalg::Field;

use crate::{Distribution, Error, NoiseModel};

/// `F_t[X] / (X^N + 1)`, read as a vector of slots that each hold an element of `F_t^d`.
///
/// `X^N + 1` splits into binomials over the *base field* `K`, which is `F_t` if `t = 1 mod 4` and
/// `F_t^2` otherwise. The more roots of unity of two-power order `K` has, the more slots there are.
///
/// A ring also says how secrets and errors are drawn, and how rarely a bound on them may fail. So it
/// fixes all [bounds on noise](Self::noise).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Ring {
    dimension: usize,
    characteristic: u64,
    degree: usize,
    secret: Distribution,
    error: Distribution,
    statistical_security: u32,
}

impl Ring {
    /// The bits of [statistical security](Self::with_statistical_security) of a new ring.
    pub const DEFAULT_STATISTICAL_SECURITY: u32 = 40;
    /// The fewest and the most that a ring may have.
    pub const STATISTICAL_SECURITIES: RangeInclusive<u32> = 20..=80;

    /// The ring of dimension `N` modulo the odd prime `t`. The degree `d` must divide that of the
    /// slots, which is the order of `t` modulo `2N`.
    pub fn new(dimension: usize, characteristic: u64, degree: usize) -> Result<Self, Error> {
        if !dimension.is_power_of_two() || !(16..=1 << 17).contains(&dimension) {
            return Err(Error::RingDimension(dimension));
        }
        if characteristic == 2 || characteristic >> TRANSFORM_BITS != 0 || !is_prime(characteristic)
        {
            return Err(Error::PlaintextModulus(characteristic));
        }
        if !(1..=Field::MAX_DEGREE).contains(&degree) {
            return Err(upsu_polyalg::Error::Degree(degree).into());
        }
        let (secret, error) = (Distribution::DEFAULT_SECRET, Distribution::DEFAULT_ERROR);
        let statistical_security = Self::DEFAULT_STATISTICAL_SECURITY;
        let ring = Self { dimension, characteristic, degree, secret, error, statistical_security };
        let slot_degree = dimension / ring.slots();
        if !slot_degree.is_multiple_of(degree) {
            return Err(Error::FieldDegree { dimension, characteristic, degree, slot_degree });
        }
        Ok(ring)
    }

    /// The same ring with other distributions for secrets and errors. The mask `u` of an encryption
    /// under the public key is drawn as a secret is.
    ///
    /// The security table covers the defaults alone, so parameters with any others must be asked for
    /// as [`Security::Unrated`](crate::Security::Unrated).
    pub fn with_distributions(
        self,
        secret: Distribution,
        error: Distribution,
    ) -> Result<Self, Error> {
        let (secret, error) = (secret.checked(self.dimension)?, error.checked(self.dimension)?);
        Ok(Self { secret, error, ..self })
    }

    /// The same ring with `λ` bits of statistical security, from 20 to 80.
    ///
    /// A flood then leaves a distance of at most `2^-λ`, and a bound on noise fails in one coefficient
    /// with a chance of at most `2^-(λ + 40)`. Below 40, parameters must be asked for as
    /// [`Security::Unrated`](crate::Security::Unrated).
    pub fn with_statistical_security(self, bits: u32) -> Result<Self, Error> {
        let ring = Self { statistical_security: bits, ..self };
        Self::STATISTICAL_SECURITIES
            .contains(&bits)
            .then_some(ring)
            .ok_or(Error::StatisticalSecurity(bits))
    }

    /// The bits of statistical security.
    pub fn statistical_security(self) -> u32 {
        self.statistical_security
    }

    /// The distribution of secrets.
    pub fn secret(self) -> Distribution {
        self.secret
    }

    /// The distribution of errors.
    pub fn error(self) -> Distribution {
        self.error
    }

    /// Whether both distributions are those that the security table covers.
    pub fn has_default_distributions(self) -> bool {
        (self.secret, self.error) == (Distribution::DEFAULT_SECRET, Distribution::DEFAULT_ERROR)
    }

    /// The dimension `N`.
    pub fn dimension(self) -> usize {
        self.dimension
    }

    /// The plaintext modulus `t`.
    pub fn characteristic(self) -> u64 {
        self.characteristic
    }

    /// The degree `d` of the plaintext field.
    pub fn degree(self) -> usize {
        self.degree
    }

    /// The number of slots.
    pub fn slots(self) -> usize {
        let base = self.base_degree();
        let most = 1u64 << (self.base_two_adicity() - base as u32);
        most.min((self.dimension / base) as u64) as usize
    }

    /// How many field elements [`Context::encode_coefficients`](crate::Context::encode_coefficients)
    /// packs: `N` over a prime field, and `N/2` over `F_t^2` if `t = 3 mod 4`. Other fields have no
    /// such packing.
    pub fn coefficients(self) -> Option<usize> {
        (self.degree <= self.base_degree()).then_some(self.dimension / self.degree)
    }

    /// The degree `e` of the plaintext field over `K`, or 1 if it is smaller than `K`.
    ///
    /// An element is `e` *parts* in `K`, the coefficients of `1, θ, ..., θ^(e-1)`.
    pub fn parts(self) -> usize {
        self.degree.div_ceil(self.base_degree())
    }

    /// The most lanes that [`Evaluator::bilinear_form`](crate::Evaluator::bilinear_form) takes.
    pub fn max_lanes(self) -> usize {
        let by_strips = self.dimension / self.base_degree() / upsu_ntt::Matrix::STRIP;
        self.slots().min(by_strips).min(64)
    }

    /// The bounds on noise in this ring.
    pub fn noise(self) -> NoiseModel {
        NoiseModel::new(self)
    }

    /// The amount in `0..slots` of a rotation by a signed step, to ask for its key.
    pub fn rotation(self, by: isize) -> usize {
        by.rem_euclid(self.slots() as isize) as usize
    }

    /// The amounts 1, 2, 4 and so on. Their keys make up any rotation in few steps, and the
    /// [sum of all slots](crate::Evaluator::sum_slots).
    pub fn power_of_two_rotations(self) -> Vec<usize> {
        (0..self.slots().ilog2()).map(|log| 1 << log).collect()
    }

    /// Whether a [rotation](crate::Evaluator::rotate) by this amount needs no product by a plaintext,
    /// and so only adds the noise of its key switches.
    pub fn rotation_is_cheap(self, by: usize) -> bool {
        self.rotation_exponents(by).windows(2).all(|pair| pair[0] == pair[1])
    }

    /// The exponents of the automorphisms from which a rotation by this amount picks its slots: one if
    /// it is [cheap](Self::rotation_is_cheap), and otherwise up to four. Each but 1 needs a key.
    pub fn rotation_automorphisms(self, by: usize) -> BTreeSet<usize> {
        self.rotation_exponents(by).into_iter().collect()
    }

    /// The exponent of an automorphism, reduced modulo `2N`.
    pub(crate) fn check_exponent(self, exponent: usize) -> Result<usize, Error> {
        let reduced = exponent % (2 * self.dimension);
        if reduced % 2 == 1 { Ok(reduced) } else { Err(Error::EvenExponent(exponent)) }
    }

    /// What a plaintext depends on: the dimension and the field.
    pub(crate) fn of_plaintexts(self) -> Self {
        let (secret, error) = (Distribution::DEFAULT_SECRET, Distribution::DEFAULT_ERROR);
        Self { secret, error, statistical_security: Self::DEFAULT_STATISTICAL_SECURITY, ..self }
    }

    /// The degree of `K`.
    pub(crate) fn base_degree(self) -> usize {
        if self.characteristic % 4 == 1 { 1 } else { 2 }
    }

    /// The `v` of the largest power `2^v` that divides the number of units of `K`.
    pub(crate) fn base_two_adicity(self) -> u32 {
        (u128::from(self.characteristic).pow(self.base_degree() as u32) - 1).trailing_zeros()
    }

    /// Encoded slots lie in the subring of this dimension `N'`, generated by `W = X^(N/N')`.
    pub(crate) fn slot_dimension(self) -> usize {
        self.slots() * self.base_degree() * self.parts()
    }

    /// Slot `s` holds the value at `W = ζ^u`, where `u` is entry `s` of this list and `ζ` is a root
    /// of unity of order `2N'`. The `u` are the powers of 5, alternating with their negatives if
    /// `K = F_t`; so slots `s` and `s + c` agree on the subring of dimension `c deg K`.
    pub(crate) fn slot_exponents(self) -> Vec<usize> {
        let order = 2 * self.slot_dimension();
        let powers = std::iter::successors(Some(1), |u| Some(u * 5 % order));
        let signed = powers.flat_map(|u| [u, order - u].into_iter().take(2 / self.base_degree()));
        signed.take(self.slots()).collect()
    }

    /// For each slot `s`, the `g` for which `a(X^g)` has there what `a` has in slot `s + by`.
    pub(crate) fn rotation_exponents(self, by: usize) -> Vec<usize> {
        let (u, mask) = (self.slot_exponents(), 2 * self.slot_dimension() - 1);
        // Newton's iteration for an inverse modulo a power of two; u is its own modulo 8.
        let inverse = |u: usize| {
            (0..3).fold(u, |x, _| x.wrapping_mul(2usize.wrapping_sub(u.wrapping_mul(x))))
        };
        let target = |s: usize| u[(s + by % u.len()) % u.len()];
        (0..u.len()).map(|s| target(s).wrapping_mul(inverse(u[s])) & mask).collect()
    }

    /// The automorphisms that the rotations need keys for.
    pub(crate) fn automorphisms(self, rotations: &[usize]) -> BTreeSet<usize> {
        rotations.iter().flat_map(|&by| self.rotation_exponents(by)).filter(|&g| g != 1).collect()
    }
}
