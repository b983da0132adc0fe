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
#[cfg(all(target_arch = "x86_64", not(feature = "portable-only")))]
mod prefetch;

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
/// An element holds an integer below `2^52` on the vector back ends (so `4q` fits), and any word on
/// the portable one.
///
/// Between the passes of a transform an element holds a *lazy* value, which is congruent to the
/// residue and lies in a range of the back end's choice. The defaults are Harvey's: `0..4q` going
/// down the tree of `kernels::transform`, and `0..2q` going up.
pub(crate) trait Simd: Copy {
    const WIDTH: usize;
    /// How many vectors a sweep of the transform can keep in registers with their factors.
    const RADIX: usize;
    /// Whether an element may be negative, so that a difference needs no multiple of `q` added.
    const SIGNED: bool = false;
    type Vector: Copy;
    /// An unreduced sum. It takes [`carry_interval`](Self::carry_interval) products, and as many
    /// again after each [`carry`](Self::carry).
    type Sum: Copy;

    fn prepare(q: Modulus, w: u64) -> Factor<u64>;
    fn modulus(self) -> Self::Vector;

    fn splat(self, x: u64) -> Self::Vector;
    fn load(self, words: &[u64]) -> Self::Vector;
    fn store(self, words: &mut [u64], x: Self::Vector);
    /// Prepared words, repeated to fill the elements. Their number is a power of two up to `WIDTH`.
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

    /// The sum that starts at a residue, or at the sum of two [`balance`](Self::balance)d ones.
    fn start_sum(self, x: Self::Vector) -> Self::Sum;
    /// `sum + a * b`. Each operand is a residue, or the sum of two balanced ones.
    fn accumulate(self, sum: Self::Sum, a: Self::Vector, b: Self::Vector) -> Self::Sum;
    /// The residue of a sum, in `0..q`.
    fn reduce_sum(self, sum: Self::Sum) -> Self::Vector;

    /// The same, for at most [`SHORT_SUMMANDS`] products of residues.
    #[inline(always)]
    fn reduce_short_sum(self, sum: Self::Sum) -> Self::Vector {
        self.reduce_sum(sum)
    }

    /// Asks the cache for what a loop that now reads `words` will read soon. It is only a hint.
    #[inline(always)]
    fn fetch_ahead(self, _words: &[u64]) {}

    #[inline(always)]
    fn empty_sum(self) -> Self::Sum {
        self.start_sum(self.splat(0))
    }

    /// How many products a sum takes between two carries. It is a power of two, and at least 4 if
    /// the modulus is fit for a transform.
    #[inline(always)]
    fn carry_interval(self) -> usize {
        MAX_SUMMANDS
    }

    /// A congruent sum that has room for more products.
    #[inline(always)]
    fn carry(self, sum: Self::Sum) -> Self::Sum {
        self.start_sum(self.reduce_sum(sum))
    }

    /// The lazy value of a residue that is closest to zero, of those that an element can hold.
    #[inline(always)]
    fn balance(self, x: Self::Vector) -> Self::Vector {
        x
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

    /// Gauss's product of `x + yi` by a constant: `(x + y) w0 + y w1` and `(x + y) w0 + x w2`, each
    /// below `4q` in size. `q` has at most 43 bits, and `x + y` fits an element. If they are
    /// [`SIGNED`](Self::SIGNED), `x` and `y` are at most `160q` in size.
    #[inline(always)]
    fn complex_product(
        self,
        [x, y]: [Self::Vector; 2],
        w: [Factor<Self::Vector>; 3],
    ) -> [Self::Vector; 2] {
        let shared = self.mul_lazy(self.add(x, y), w[0]);
        [self.add(shared, self.mul_lazy(y, w[1])), self.add(shared, self.mul_lazy(x, w[2]))]
    }

    #[inline(always)]
    fn broadcast(self, w: Factor<u64>) -> Factor<Self::Vector> {
        Factor { value: self.repeat(&[w.value]), ratio: self.repeat(&[w.ratio]) }
    }

    /// Stores a lazy value as it is, in prepared words.
    #[inline(always)]
    fn store_lazy(self, words: &mut [u64], x: Self::Vector) {
        self.store(words, x);
    }

    #[inline(always)]
    fn load_lazy(self, words: &[u64]) -> Self::Vector {
        self.repeat(&words[..Self::WIDTH])
    }

    /// The lazy value of an input to a transform, which is below `4q` going down and `2q` going up.
    #[inline(always)]
    fn to_lazy<const DOWN: bool>(self, x: Self::Vector) -> Self::Vector {
        x
    }

    /// The residue of a lazy value, in `0..q`.
    #[inline(always)]
    fn to_residue(self, x: Self::Vector) -> Self::Vector {
        let q = self.modulus();
        self.reduce_once(self.reduce_once(x, self.add(q, q)), q)
    }

    /// Shrinks a lazy value, on a back end whose butterflies let them grow.
    #[inline(always)]
    fn settle(self, x: Self::Vector) -> Self::Vector {
        x
    }

    /// Of lazy values, `(x + wy, x - wy)` going down, and `(x + y, w(x - y))` going up.
    #[inline(always)]
    fn butterfly<const DOWN: bool>(
        self,
        x: Self::Vector,
        y: Self::Vector,
        w: Factor<Self::Vector>,
    ) -> (Self::Vector, Self::Vector) {
        let two_q = self.add(self.modulus(), self.modulus());
        if DOWN {
            let (x, wy) = (self.reduce_once(x, two_q), self.mul_lazy(y, w));
            (self.add(x, wy), self.sub(self.add(x, two_q), wy))
        } else {
            let difference = self.sub(self.add(x, two_q), y);
            (self.reduce_once(self.add(x, y), two_q), self.mul_lazy(difference, w))
        }
    }
}

/// The most products that a sum takes without a carry. The low halves of this many 52-bit products
/// fill half a word, which leaves room for the start.
pub(crate) const MAX_SUMMANDS: usize = 1 << 11;
/// This many products of 50-bit residues, and one more residue, stay below `2^104`.
pub(crate) const SHORT_SUMMANDS: usize = 15;

/// A loop over words that can run on any back end.
pub(crate) trait Kernel {
    fn run<S: Simd>(self, s: S);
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

#[cfg(test)]
mod tests;
