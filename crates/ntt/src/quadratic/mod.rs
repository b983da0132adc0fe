//! Transforms over `F_q(i)`, for a prime `q = -1 mod 2^k`.
//!
//! Such a prime has no roots of unity beyond `-1`, but the "unit circle" of `F_q(i)`, the elements
//! with `z conj(z) = 1`, is a cyclic group of order `q + 1`. The transform is then the complex FFT
//! with residues for real numbers (Reed and Truong, 1975).

mod butterflies;
mod complex;
mod pointwise;
#[cfg(test)]
mod tests;
mod twiddles;

use zeroize::Zeroizing;

use crate::simd::dispatch;
use crate::{Error, Modulus, Wrap, is_prime};
use butterflies::{Conversion, GROUP, convert};
use pointwise::Products;
use twiddles::Twiddles;

/// The real parts and the imaginary parts of a vector.
type Planes<'a> = [&'a mut [u64]; 2];

/// The constants for cyclic transforms over `F_q(i)`, of every power-of-two length up to a maximum.
///
/// A vector is two slices of residues of one length: its real parts and its imaginary parts.
/// Coefficients are in natural order. Value `j` of a transform of length `n` is taken at the power
/// [`Wrap::Cyclic.exponent(j, n)`](crate::Wrap::exponent) of a root of unity of order `n`.
/// Transforms work in place, and the tables take 350 kB at most.
#[derive(Clone, Debug)]
pub struct QuadraticPlan {
    max_len: usize,
    twiddles: Twiddles,
}

impl QuadraticPlan {
    /// The most bits that the prime may have: sums grow to `512q` before they are reduced.
    pub const MAX_BITS: u32 = 43;
    /// The longest transform, for the same reason.
    const MAX_LEN: u64 = 1 << 30;

    /// Plans transforms of every length that divides `q + 1`, up to `2^30`.
    ///
    /// `q` must be a prime that is `3 mod 4`, of at most [`MAX_BITS`](Self::MAX_BITS) bits.
    pub fn new(q: Modulus) -> Result<Self, Error> {
        let prime = q.value();
        if q.bits() > Self::MAX_BITS {
            return Err(Error::PrimeTooLarge { prime, bits: Self::MAX_BITS });
        }
        if !is_prime(prime) {
            return Err(Error::NotPrime(prime));
        }
        if prime % 4 != 3 {
            return Err(Error::NoRootOfUnity { prime, order: 4 });
        }
        let max_len = Self::MAX_LEN.min(1 << prime.trailing_ones()) as usize;
        Ok(Self { max_len, twiddles: Twiddles::new(q, max_len) })
    }

    /// The longest transform.
    pub fn max_len(&self) -> usize {
        self.max_len
    }

    /// From coefficients to values, for polynomials of `len` coefficients one after another.
    ///
    /// # Panics
    /// Unless `len` is a power of two up to [`max_len`](Self::max_len) and the slices hold equally
    /// many whole polynomials.
    pub fn forward(&self, data: [&mut [u64]; 2], len: usize) {
        self.convert_each(data, len, Conversion::Forward);
    }

    /// From values to coefficients. It panics as [`forward`](Self::forward) does.
    pub fn inverse(&self, data: [&mut [u64]; 2], len: usize) {
        self.convert_each(data, len, Conversion::Inverse);
    }

    /// From the values at the roots of `X^len - 1` to those at the roots of `X^len + 1`, or the
    /// other way if `from` is negacyclic, for polynomials of `len` coefficients one after another.
    ///
    /// The two sets of values are the two halves of a transform of twice the length.
    ///
    /// ```
    /// use upsu_ntt::{Modulus, QuadraticPlan, Wrap};
    ///
    /// let plan = QuadraticPlan::new(Modulus::new(31)?)?;
    /// let (mut re, mut im) = ([7, 3], [0, 0]); // 5 + 2X at 1 and -1
    /// plan.resample([&mut re, &mut im], 2, Wrap::Cyclic);
    /// assert_eq!((re, im), ([5, 5], [2, 31 - 2])); // at i and -i
    /// # Ok::<(), upsu_ntt::Error>(())
    /// ```
    ///
    /// # Panics
    /// As [`forward`](Self::forward) does, and if `2 * len` exceeds [`max_len`](Self::max_len).
    pub fn resample(&self, data: [&mut [u64]; 2], len: usize, from: Wrap) {
        assert!(len <= self.max_len / 2, "X^{len} + 1 needs a plan longer than {}", self.max_len);
        let from = usize::from(from == Wrap::Negacyclic);
        self.convert_each(data, len, Conversion::Resample { from });
    }

    /// `out[j] *= b[j]`. Panics if a slice is shorter than the first.
    pub fn multiply(&self, out: [&mut [u64]; 2], b: [&[u64]; 2]) {
        let q = self.twiddles.q;
        dispatch(q, Products { q, out, b, extra: None });
    }

    /// `out[j] = out[j] * b[j] + c[j] * d[j]`. Panics if a slice is shorter than the first.
    pub fn multiply_add(&self, out: [&mut [u64]; 2], b: [&[u64]; 2], [c, d]: [[&[u64]; 2]; 2]) {
        let q = self.twiddles.q;
        dispatch(q, Products { q, out, b, extra: Some([c, d]) });
    }

    fn convert_each(&self, [re, im]: Planes<'_>, len: usize, conversion: Conversion) {
        let words = re.len();
        assert!(
            len.is_power_of_two()
                && len <= self.max_len
                && words == im.len()
                && words.is_multiple_of(len),
            "{words} and {} words in polynomials of {len} do not suit a plan of length {}",
            im.len(),
            self.max_len
        );
        let (whole, rest) = (words - words % GROUP, words % GROUP);
        convert(&self.twiddles, [&mut re[..whole], &mut im[..whole]], len, conversion);
        if rest > 0 {
            let mut padded = Zeroizing::new([[0; GROUP]; 2]);
            let [padded_re, padded_im] = &mut *padded;
            padded_re[..rest].copy_from_slice(&re[whole..]);
            padded_im[..rest].copy_from_slice(&im[whole..]);
            convert(&self.twiddles, [padded_re, padded_im], len, conversion);
            re[whole..].copy_from_slice(&padded_re[..rest]);
            im[whole..].copy_from_slice(&padded_im[..rest]);
        }
    }
}
