//! `F_p^d`, and arithmetic on vectors of its elements.

mod convolution;
mod defining;
mod ring;
mod roots;

use std::sync::Arc;

use rand_chacha::rand_core::Rng;
use upsu_ntt::{Backend, Modulus, Words, is_prime};

use crate::{Error, Poly, Sequence};
use convolution::PlanCache;

/// The field `F_p[θ] / f(θ)` with `p^d` elements, for any word-size prime `p`.
///
/// An element is its coordinates on `1, θ, ..., θ^(d-1)`, and `f` depends on `p` and `d` only.
/// For odd `p` and a power of two `d > 1`, the order of `θ` is the largest power of two that the
/// field has, and `f` is `θ^d - z` if `p = 1 mod 4`, else `θ^d - c θ^(d/2) - 1`.
///
/// A [`Poly`] does not record its field: one from another field gives nonsense or a panic. Clones share their transform tables.
#[derive(Clone, Debug)]
pub struct Field {
    p: Modulus,
    degree: usize,
    /// The terms `(k, c)` of `θ^d = sum of c θ^k`.
    reduction: Arc<[(usize, u64)]>,
    plans: Arc<PlanCache>,
}

impl Field {
    /// The largest degree.
    pub const MAX_DEGREE: usize = 128;

    /// The field with `characteristic^degree` elements, on [`Backend::selected`].
    pub fn new(characteristic: u64, degree: usize) -> Result<Self, Error> {
        Self::with_backend(characteristic, degree, Backend::selected()?)
    }

    /// The same on the given back end.
    pub fn with_backend(
        characteristic: u64,
        degree: usize,
        backend: Backend,
    ) -> Result<Self, Error> {
        if !is_prime(characteristic) {
            return Err(upsu_ntt::Error::NotPrime(characteristic).into());
        }
        if !(1..=Self::MAX_DEGREE).contains(&degree) {
            return Err(Error::Degree(degree));
        }
        let p = Modulus::with_backend(characteristic, backend)?;
        let plans = Arc::new(PlanCache::new(backend));
        Ok(Self { p, degree, reduction: Arc::new([]), plans }.with_irreducible_modulus())
    }

    /// The prime `p`.
    pub fn characteristic(&self) -> Modulus {
        self.p
    }

    /// The degree `d`.
    pub fn degree(&self) -> usize {
        self.degree
    }

    /// The terms `(k, c)` of the defining relation `θ^d = sum of c θ^k`.
    pub fn reduction(&self) -> &[(usize, u64)] {
        &self.reduction
    }

    /// `len` zeros.
    pub fn zeros(&self, len: usize) -> Poly {
        Poly::zeros(self.degree, len)
    }

    /// `len` ones.
    pub fn ones(&self, len: usize) -> Poly {
        let mut out = self.zeros(len);
        out.plane_mut(0).fill(1);
        out
    }

    /// `len` uniform elements.
    pub fn random(&self, len: usize, rng: &mut (impl Rng + ?Sized)) -> Poly {
        let mut out = self.zeros(len);
        out.planes.iter_mut().for_each(|plane| self.p.fill_uniform(plane, rng));
        out
    }

    /// The elements with the given coordinates. Missing coordinates are zero.
    pub fn poly<E: AsRef<[u64]>>(
        &self,
        elements: impl IntoIterator<Item = E, IntoIter: ExactSizeIterator>,
    ) -> Result<Poly, Error> {
        let (elements, characteristic, degree) =
            (elements.into_iter(), self.p.value(), self.degree);
        let mut out = self.zeros(elements.len());
        for (index, element) in elements.enumerate() {
            let element = element.as_ref();
            if element.len() > degree || element.iter().any(|&c| c >= characteristic) {
                return Err(Error::NotAnElement { index, characteristic, degree });
            }
            out.planes.iter_mut().zip(element).for_each(|(plane, &c)| plane[index] = c);
        }
        Ok(out)
    }

    /// The vectors one after another.
    pub fn concat(&self, parts: &[Poly]) -> Poly {
        let mut out = self.zeros(parts.iter().map(Poly::len).sum());
        parts.iter().fold(0, |at, part| {
            out.write(at, part);
            at + part.len()
        });
        out
    }

    /// `a + b`, with the longer length.
    pub fn add(&self, a: &Poly, b: &Poly) -> Poly {
        self.combine(a, b, Modulus::add_slice)
    }

    /// `a - b`, with the longer length.
    pub fn sub(&self, a: &Poly, b: &Poly) -> Poly {
        self.combine(a, b, Modulus::sub_slice)
    }

    fn combine(&self, a: &Poly, b: &Poly, operation: fn(Modulus, &mut [u64], &[u64])) -> Poly {
        let mut out = a.slice(0..a.len().max(b.len()));
        for (out, b) in out.planes.iter_mut().zip(&b.planes) {
            operation(self.p, &mut out[..b.len()], b);
        }
        out
    }

    /// The products `a[i] * b[i]`, with the shorter length.
    pub fn mul_each(&self, a: &Poly, b: &Poly) -> Poly {
        let len = a.len().min(b.len());
        let plane = |k| product_plane(self.p, &a.planes, &b.planes, k, len);
        self.reduce((0..2 * self.degree - 1).map(plane).collect())
    }

    /// The powers `a[i]^exponent`. The time depends on the exponent, not on `a`.
    pub fn pow_each(&self, a: &Poly, exponent: u64) -> Poly {
        (0..u64::BITS - exponent.leading_zeros()).rev().fold(self.ones(a.len()), |power, bit| {
            let square = self.mul_each(&power, &power);
            if exponent >> bit & 1 == 1 { self.mul_each(&square, a) } else { square }
        })
    }

    /// The inverses `1 / a[i]`, and zero for zero, at about three products each (Montgomery's trick).
    pub fn invert_each(&self, a: &Poly) -> Poly {
        let (len, half) = (a.len(), a.len().div_ceil(2));
        if len <= 8 {
            return self.invert_by_fermat(a);
        }
        let mut zeros = self.ones(2 * half);
        for plane in &a.planes {
            zeros
                .plane_mut(0)
                .iter_mut()
                .zip(plane.iter())
                .for_each(|(zero, &c)| *zero &= u64::from(c == 0));
        }
        // With 1 in place of each 0, which comes back as 1 and is taken away again.
        let units = self.add(a, &zeros);
        let (low, high) = (units.slice(0..half), units.slice(half..2 * half));
        let both = self.invert_each(&self.mul_each(&low, &high));
        let inverses = self.concat(&[self.mul_each(&both, &high), self.mul_each(&both, &low)]);
        self.sub(&inverses, &zeros).slice(0..len)
    }

    /// With `q = p^d` this is `a^(2q - 3)`, which is `a^(q - 2)` on units but is not `0^0` when
    /// `q = 2`. The base-`p` digits of `q - 2` are `p - 1, ..., p - 1, p - 2`.
    fn invert_by_fermat(&self, a: &Poly) -> Poly {
        let p = self.p.value();
        let (top_digit, last_digit) = (self.pow_each(a, p - 1), self.pow_each(a, p - 2));
        let mut power = self.ones(a.len());
        for digit in (1..self.degree).map(|_| &top_digit).chain([&last_digit]) {
            power = self.mul_each(&self.pow_each(&power, p), digit);
        }
        self.mul_each(&self.mul_each(&power, a), &power)
    }

    /// Reduces elements with `2d - 1` coordinates modulo `f`.
    fn reduce(&self, planes: Vec<Words>) -> Poly {
        let mut out = Poly { planes };
        while out.planes.len() > self.degree {
            let top = Poly { planes: out.planes.split_off(out.planes.len() - 1) };
            let shift = out.planes.len() - self.degree;
            for &(k, c) in self.reduction.iter() {
                self.p.add_scaled(&mut out.planes[shift + k], top.plane(0), c);
            }
        }
        out
    }
}

/// Coordinate `k` of the unreduced products of two vectors of elements, modulo `q`.
fn product_plane(q: Modulus, a: &[Words], b: &[Words], k: usize, len: usize) -> Words {
    let indices = (k + 1).saturating_sub(b.len())..a.len().min(k + 1);
    let pairs: Vec<_> = indices.map(|i| (&*a[i], &*b[k - i])).collect();
    let mut out = Words::zeros(len);
    q.add_products(&mut out, &pairs);
    out
}
