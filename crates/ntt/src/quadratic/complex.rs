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

/// Lazy arithmetic on vectors. A bound on a vector holds for the size of both of its parts.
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

    /// `a - b`. Where elements have no sign it adds `bound`, a multiple of `q` that `b` does not
    /// exceed.
    #[inline(always)]
    fn difference(self, a: Vector<Self>, b: Vector<Self>, bound: Self::Vector) -> Vector<Self> {
        let a = if Self::SIGNED { a } else { self.sum(a, Complex { re: bound, im: bound }) };
        Complex { re: self.sub(a.re, b.re), im: self.sub(a.im, b.im) }
    }

    /// `a + ib` and `a - ib`, each at most `a + bound`, with `bound` as in `difference`.
    #[inline(always)]
    fn turn(self, a: Vector<Self>, b: Vector<Self>, bound: Self::Vector) -> [Vector<Self>; 2] {
        let plus = self.sum(a, Complex { re: b.im, im: b.re });
        let minus = self.difference(a, Complex { re: b.im, im: b.re }, bound);
        [Complex { re: minus.re, im: plus.im }, Complex { re: plus.re, im: minus.im }]
    }

    /// `z * w`, below `4q`, for a `z` that [`Simd::complex_product`] takes.
    #[inline(always)]
    fn product(self, z: Vector<Self>, w: Constant<Self::Vector>) -> Vector<Self> {
        let [re, im] = self.complex_product([z.re, z.im], w);
        Complex { re, im }
    }

    /// To below the last of the `bounds`, from below twice the first. Each is half the one before.
    #[inline(always)]
    fn shrink<const N: usize>(self, z: Vector<Self>, bounds: [Self::Vector; N]) -> Vector<Self> {
        let Complex { mut re, mut im } = z;
        if Self::SIGNED {
            return Complex { re: self.settle(re), im: self.settle(im) };
        }
        for bound in bounds {
            (re, im) = (self.reduce_once(re, bound), self.reduce_once(im, bound));
        }
        Complex { re, im }
    }

    /// The residues of both parts, given the factor 1.
    #[inline(always)]
    fn residues(self, z: Vector<Self>, one: Factor<Self::Vector>) -> Vector<Self> {
        if Self::SIGNED {
            Complex { re: self.to_residue(z.re), im: self.to_residue(z.im) }
        } else {
            Complex { re: self.mul_mod(z.re, one), im: self.mul_mod(z.im, one) }
        }
    }
}

impl<S: Simd> ComplexSimd for S {}
