//! Arithmetic in `F_q(i)`: on single elements for the tables, and on vectors for the kernels.

use crate::Modulus;
use crate::simd::{Factor, Simd};

/// `re + im i`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Complex<T> {
    pub(super) re: T,
    pub(super) im: T,
}

impl Complex<u64> {
    pub(super) const ONE: Self = Self { re: 1, im: 0 };

    #[inline]
    pub(super) fn mul(self, other: Self, q: Modulus) -> Self {
        Self {
            re: q.sub(q.mul(self.re, other.re), q.mul(self.im, other.im)),
            im: q.add(q.mul(self.re, other.im), q.mul(self.im, other.re)),
        }
    }

    pub(super) fn pow(self, exponent: u64, q: Modulus) -> Self {
        (0..u64::BITS - exponent.leading_zeros()).rev().fold(Self::ONE, |power, bit| {
            let square = power.mul(power, q);
            if exponent >> bit & 1 == 1 { square.mul(self, q) } else { square }
        })
    }

    /// This element as a [`Constant`], in the format of the back end `S`.
    #[inline(always)]
    pub(super) fn prepare<S: Simd>(self, q: Modulus) -> Constant<u64> {
        let Self { re, im } = self;
        [S::prepare(q, re), S::prepare(q, q.neg(q.add(re, im))), S::prepare(q, q.sub(im, re))]
    }
}

/// `a + bi` as the factors `a`, `-a - b` and `b - a` of Gauss's product with three multiplications:
/// `(a + bi)(x + yi) = a(x + y) + (-a - b)y + (a(x + y) + (b - a)x)i`.
pub(super) type Constant<T> = [Factor<T>; 3];

/// One number of `F_q(i)` in each element of a vector.
pub(super) type Vector<S> = Complex<<S as Simd>::Vector>;

/// Lazy arithmetic on vectors. A bound on a vector holds for both of its parts.
pub(super) trait ComplexSimd: Simd {
    #[inline(always)]
    fn load_complex(self, [re, im]: [&[u64]; 2], at: usize) -> Vector<Self> {
        Complex { re: self.load(&re[at..]), im: self.load(&im[at..]) }
    }

    #[inline(always)]
    fn store_complex(self, [re, im]: [&mut [u64]; 2], at: usize, z: Vector<Self>) {
        self.store(&mut re[at..], z.re);
        self.store(&mut im[at..], z.im);
    }

    /// Between the sweeps of a transform, words stay in the back end's own format.
    #[inline(always)]
    fn load_between(self, [re, im]: [&[u64]; 2], at: usize) -> Vector<Self> {
        Complex { re: self.load_lazy(&re[at..]), im: self.load_lazy(&im[at..]) }
    }

    #[inline(always)]
    fn store_between(self, [re, im]: [&mut [u64]; 2], at: usize, z: Vector<Self>) {
        self.store_lazy(&mut re[at..], z.re);
        self.store_lazy(&mut im[at..], z.im);
    }

    #[inline(always)]
    fn broadcast_constant(self, w: Constant<u64>) -> Constant<Self::Vector> {
        [self.broadcast(w[0]), self.broadcast(w[1]), self.broadcast(w[2])]
    }

    #[inline(always)]
    fn sum(self, a: Vector<Self>, b: Vector<Self>) -> Vector<Self> {
        Complex { re: self.add(a.re, b.re), im: self.add(a.im, b.im) }
    }

    /// `a - b + bound`, where `bound` is a multiple of `q` that `b` does not exceed.
    #[inline(always)]
    fn difference(self, a: Vector<Self>, b: Vector<Self>, bound: Self::Vector) -> Vector<Self> {
        Complex {
            re: self.sub(self.add(a.re, bound), b.re),
            im: self.sub(self.add(a.im, bound), b.im),
        }
    }

    /// `a + ib` and `a - ib`, each at most `a + bound`, with `bound` as in `difference`.
    #[inline(always)]
    fn turn(self, a: Vector<Self>, b: Vector<Self>, bound: Self::Vector) -> [Vector<Self>; 2] {
        let plus = self.sum(a, Complex { re: b.im, im: b.re });
        let minus = self.difference(a, Complex { re: b.im, im: b.re }, bound);
        [Complex { re: minus.re, im: plus.im }, Complex { re: plus.re, im: minus.im }]
    }

    /// `z * w`, below `4q`, for any `z` whose two parts add up to what an element holds.
    #[inline(always)]
    fn product(self, z: Vector<Self>, w: Constant<Self::Vector>) -> Vector<Self> {
        let shared = self.mul_lazy(self.add(z.re, z.im), w[0]);
        Complex {
            re: self.add(shared, self.mul_lazy(z.im, w[1])),
            im: self.add(shared, self.mul_lazy(z.re, w[2])),
        }
    }

    /// From below twice `bound` to below `bound`.
    #[inline(always)]
    fn halve_bound(self, z: Vector<Self>, bound: Self::Vector) -> Vector<Self> {
        Complex { re: self.reduce_once(z.re, bound), im: self.reduce_once(z.im, bound) }
    }
}

impl<S: Simd> ComplexSimd for S {}
