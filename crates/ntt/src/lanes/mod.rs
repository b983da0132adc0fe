//! The vector operations that kernels are written over, and the one place that selects them.
//!
//! `portable` is the implementation to read first. Everything here and in the kernels is
//! `#[inline(always)]` and keeps vectors out of closures: a kernel must be compiled inside the
//! function that enables the instructions.

#[cfg(all(target_arch = "x86_64", not(feature = "portable-only")))]
mod avx2;
#[cfg(all(target_arch = "x86_64", not(feature = "portable-only")))]
mod avx512;
mod portable;

pub(crate) use portable::Portable;

use crate::{Backend, Modulus};

/// A constant `w < q` with an approximation of `w / q`, for Shoup's product.
///
/// As words, both halves are in the format of the back end that prepared them.
#[derive(Clone, Copy)]
pub(crate) struct Factor<T> {
    pub(crate) value: T,
    pub(crate) ratio: T,
}

/// Arithmetic on `WIDTH` integers at once, for one modulus `q`.
///
/// A lane holds an integer below `2^52` on the vector back ends (so `4q` fits), and any word on
/// the portable one.
pub(crate) trait Lanes: Copy {
    const WIDTH: usize;
    /// How many vectors a pass of the transform can keep in registers with their factors.
    const RADIX: usize;
    type Vector: Copy;
    /// An unreduced sum of at most [`MAX_SUMMANDS`] products.
    type Sum: Copy;

    fn prepare(q: Modulus, w: u64) -> Factor<u64>;
    fn modulus(self) -> Self::Vector;

    fn splat(self, x: u64) -> Self::Vector;
    fn load(self, words: &[u64]) -> Self::Vector;
    fn store(self, words: &mut [u64], x: Self::Vector);
    /// Prepared words, repeated to fill the lanes. Their number is a power of two up to `WIDTH`.
    fn repeat(self, prepared: &[u64]) -> Self::Vector;
    /// `a0 b0 a1 b1 ...`, cut in two halves.
    fn zip(self, a: Self::Vector, b: Self::Vector) -> (Self::Vector, Self::Vector);
    /// The inverse of `zip`.
    fn unzip(self, a: Self::Vector, b: Self::Vector) -> (Self::Vector, Self::Vector);

    /// The integer sum.
    fn add(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// The integer difference, for `a >= b`.
    fn sub(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// `x - bound` if that is not negative, else `x`.
    fn reduce_once(self, x: Self::Vector, bound: Self::Vector) -> Self::Vector;
    /// `x * w mod q`, in `0..2q`, for any `x`.
    fn mul_lazy(self, x: Self::Vector, w: Factor<Self::Vector>) -> Self::Vector;

    fn empty_sum(self) -> Self::Sum;
    /// `sum + a * b`, for `a` and `b` below `2q`.
    fn accumulate(self, sum: Self::Sum, a: Self::Vector, b: Self::Vector) -> Self::Sum;
    /// The residue of a sum, in `0..q`.
    fn reduce_sum(self, sum: Self::Sum) -> Self::Vector;

    /// The same, for at most [`SHORT_SUMMANDS`] products of residues.
    #[inline(always)]
    fn reduce_short_sum(self, sum: Self::Sum) -> Self::Vector {
        self.reduce_sum(sum)
    }

    #[inline(always)]
    fn add_mod(self, a: Self::Vector, b: Self::Vector) -> Self::Vector {
        self.reduce_once(self.add(a, b), self.modulus())
    }

    #[inline(always)]
    fn sub_mod(self, a: Self::Vector, b: Self::Vector) -> Self::Vector {
        self.add_mod(a, self.sub(self.modulus(), b))
    }

    /// `x * w mod q`, in `0..q`, for any `x`.
    #[inline(always)]
    fn mul_mod(self, x: Self::Vector, w: Factor<Self::Vector>) -> Self::Vector {
        self.reduce_once(self.mul_lazy(x, w), self.modulus())
    }

    #[inline(always)]
    fn broadcast(self, w: Factor<u64>) -> Factor<Self::Vector> {
        Factor { value: self.repeat(&[w.value]), ratio: self.repeat(&[w.ratio]) }
    }
}

/// The low halves of this many 52-bit products fit a word.
pub(crate) const MAX_SUMMANDS: usize = 1 << 11;
/// This many products of 50-bit residues stay below `2^104`.
pub(crate) const SHORT_SUMMANDS: usize = 15;

/// A loop over words that can run on any back end.
pub(crate) trait Kernel {
    fn run<L: Lanes>(self, lanes: L);
}

/// Runs a kernel on the back end of its modulus.
pub(crate) fn dispatch(q: Modulus, kernel: impl Kernel) {
    match q.backend() {
        #[cfg(all(target_arch = "x86_64", not(feature = "portable-only")))]
        Backend::Avx512 => avx512::run(q, kernel),
        #[cfg(all(target_arch = "x86_64", not(feature = "portable-only")))]
        Backend::Avx2 => avx2::run(q, kernel),
        _ => kernel.run(Portable(q)),
    }
}

pub(crate) fn is_available(backend: Backend) -> bool {
    match backend {
        #[cfg(all(target_arch = "x86_64", not(feature = "portable-only")))]
        Backend::Avx512 => avx512::is_available(),
        #[cfg(all(target_arch = "x86_64", not(feature = "portable-only")))]
        Backend::Avx2 => avx2::is_available(),
        _ => backend == Backend::Portable,
    }
}
