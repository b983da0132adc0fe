//! Arithmetic on single residues. The same operations on slices are in `kernels::pointwise`.

use rand_chacha::rand_core::Rng;

use crate::{Backend, Error, VECTOR_BITS};

/// A modulus `q` with `2 <= q < 2^64`, and the back end that its slice operations run on.
///
/// Operands and results are residues in `0..q` unless a method says otherwise.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Modulus {
    value: u64,
    /// `(2^128 - 1) / d - 2^64`, where `d` is `value` shifted until its top bit is set.
    reciprocal: u64,
    backend: Backend,
}

impl Modulus {
    /// A modulus on [`Backend::selected`].
    pub fn new(value: u64) -> Result<Self, Error> {
        Self::with_backend(value, Backend::selected()?)
    }

    /// A modulus on the given back end, or on the portable one if it exceeds [`VECTOR_BITS`].
    pub fn with_backend(value: u64, backend: Backend) -> Result<Self, Error> {
        if value < 2 {
            return Err(Error::ModulusTooSmall(value));
        }
        let backend = backend.checked()?;
        let portable = Self::portable(value);
        Ok(if portable.bits() <= VECTOR_BITS { Self { backend, ..portable } } else { portable })
    }

    pub(crate) fn portable(value: u64) -> Self {
        let reciprocal = (u128::MAX / u128::from(value << value.leading_zeros())) as u64;
        Self { value, reciprocal, backend: Backend::Portable }
    }

    /// The modulus `q`.
    #[inline]
    pub fn value(self) -> u64 {
        self.value
    }

    /// The number of bits of `q`.
    pub fn bits(self) -> u32 {
        self.value.ilog2() + 1
    }

    /// The back end in use.
    pub fn backend(self) -> Backend {
        self.backend
    }

    /// `a + b`.
    #[inline]
    pub fn add(self, a: u64, b: u64) -> u64 {
        self.sub(a, self.value - b)
    }

    /// `a - b`.
    #[inline]
    pub fn sub(self, a: u64, b: u64) -> u64 {
        let (difference, borrow) = a.overflowing_sub(b);
        std::hint::select_unpredictable(borrow, difference.wrapping_add(self.value), difference)
    }

    /// `-a`.
    #[inline]
    pub fn neg(self, a: u64) -> u64 {
        self.sub(0, a)
    }

    /// `a * b`. One of the two may be any word.
    #[inline]
    pub fn mul(self, a: u64, b: u64) -> u64 {
        self.div_rem(u128::from(a) * u128::from(b)).1
    }

    /// The residue of any word.
    #[inline]
    pub fn reduce(self, a: u64) -> u64 {
        self.div_rem(u128::from(a)).1
    }

    /// Quotient and remainder of `x < q * 2^64` by `q`, with Möller and Granlund's reciprocal.
    #[inline]
    pub(crate) fn div_rem(self, x: u128) -> (u64, u64) {
        debug_assert!(x >> 64 < u128::from(self.value));
        let shift = self.value.leading_zeros();
        let (x, divisor) = (x << shift, self.value << shift);
        let estimate = (u128::from(self.reciprocal) * (x >> 64)).wrapping_add(x);
        let mut quotient = ((estimate >> 64) as u64).wrapping_add(1);
        let mut remainder = (x as u64).wrapping_sub(quotient.wrapping_mul(divisor));
        let too_large = u64::from(remainder > estimate as u64).wrapping_neg();
        quotient = quotient.wrapping_add(too_large);
        remainder = remainder.wrapping_add(divisor & too_large);
        let too_small = u64::from(remainder >= divisor).wrapping_neg();
        (quotient.wrapping_sub(too_small), (remainder - (divisor & too_small)) >> shift)
    }

    /// The residue of a signed integer.
    #[inline]
    pub fn reduce_signed(self, a: i64) -> u64 {
        let magnitude = self.reduce(a.unsigned_abs());
        std::hint::select_unpredictable(a < 0, self.neg(magnitude), magnitude)
    }

    /// The representative of `a` that is closest to zero.
    #[inline]
    pub fn center(self, a: u64) -> i64 {
        let upper_half = a > (self.value - 1) / 2;
        std::hint::select_unpredictable(upper_half, a.wrapping_sub(self.value), a) as i64
    }

    /// `base^exponent`. The time depends on the exponent.
    pub fn pow(self, base: u64, exponent: u64) -> u64 {
        (0..u64::BITS - exponent.leading_zeros()).rev().fold(1, |power, bit| {
            let square = self.mul(power, power);
            if exponent >> bit & 1 == 1 { self.mul(square, base) } else { square }
        })
    }

    /// `1 / a` for a prime modulus, by Fermat's theorem. Zero is mapped to zero.
    pub fn inverse(self, a: u64) -> u64 {
        self.mul(self.pow(a, self.value - 2), u64::from(a != 0))
    }

    /// The product of any words.
    pub fn product(self, factors: impl IntoIterator<Item = u64>) -> u64 {
        factors.into_iter().fold(1, |product, factor| self.mul(product, factor))
    }

    /// For a prime modulus, a root of unity of the given power-of-two order, if there is one.
    ///
    /// It is a power of the least non-residue, so the root of order `n` is the square of the root
    /// of order `2n`.
    pub fn root_of_unity(self, order: u64) -> Option<u64> {
        let group = self.value - 1;
        if !order.is_power_of_two() || !group.is_multiple_of(order) {
            return None;
        }
        let non_residue = (1..self.value).find(|&a| self.pow(a, group / 2) == group)?;
        Some(self.pow(non_residue, group / order))
    }

    /// Fills `out` with exactly uniform residues (Lemire's method: multiply, and rarely reject).
    pub fn fill_uniform(self, out: &mut [u64], rng: &mut (impl Rng + ?Sized)) {
        let threshold = self.value.wrapping_neg() % self.value;
        for residue in out {
            *residue = loop {
                let scaled = u128::from(rng.next_u64()) * u128::from(self.value);
                if scaled as u64 >= threshold {
                    break (scaled >> 64) as u64;
                }
            };
        }
    }
}
