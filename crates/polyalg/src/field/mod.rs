//! `F_p^d`, and arithmetic on vectors of its elements.

mod barrett;
mod defining;
mod division;
mod divsteps;
mod doubling;
mod fourier;
mod from_roots;
mod level;
mod montgomery;
mod residues;
mod ring;
mod roots;
mod routes;
mod sieve;
mod transform;
mod tree;

use std::ops::Range;
use std::sync::Arc;

use rand_chacha::rand_core::Rng;
use upsu_ntt::{Backend, Modulus, Words, is_prime};
use zeroize::{Zeroize, Zeroizing};

use crate::{Error, Poly, Sequence};
use routes::PlanCache;

/// The field `F_p[θ] / f(θ)` with `p^d` elements, for any word-size prime `p`.
///
/// An element is its coordinates on `1, θ, ..., θ^(d-1)`, and `f` depends on `p` and `d` only.
/// For odd `p` and a power of two `d > 1`, the order of `θ` is the largest power of two that the
/// field has, and `f` is `θ^d - z` if `p = 1 mod 4`, else `θ^d - c θ^(d/2) - 1`. Only
/// [`Field::gaussian`] chooses otherwise.
///
/// A [`Poly`] does not record its field: one from another field gives nonsense or a panic.
/// Clones share their transform tables.
#[derive(Clone)]
pub struct Field {
    p: Modulus,
    degree: usize,
    /// The terms `(k, c)` of `θ^d = sum of c θ^k`.
    reduction: Arc<[(usize, u64)]>,
    plans: Arc<PlanCache>,
}

/// The tables of the transforms are left out, as they would bury the input of a test that fails.
impl std::fmt::Debug for Field {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Self { p, degree, reduction, .. } = self;
        write!(f, "Field {{ {}^{degree}, reduction: {reduction:?}, {} }}", p.value(), p.backend())
    }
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

    /// `F_p(i)`, for a prime `p = 3 mod 4`, on [`Backend::selected`].
    ///
    /// This is the field of degree 2 with `θ^2 = -1`: plane 0 holds real parts, and plane 1 imaginary
    /// parts. [`Field::new`] gives the same field other coordinates.
    pub fn gaussian(characteristic: u64) -> Result<Self, Error> {
        let field = Self::new(characteristic, 2)?;
        if characteristic % 4 != 3 {
            return Err(Error::MinusOneIsASquare(characteristic));
        }
        let plans = Arc::new(PlanCache::new(Backend::selected()?));
        Ok(Self { reduction: Arc::new([(0, characteristic - 1)]), plans, ..field })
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

    fn neg(&self, a: &Poly) -> Poly {
        self.sub(&self.zeros(0), a)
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
        let plane = |k| {
            let pairs: Vec<_> = plane_pairs([a, b], self.degree, k, [0, 0]).collect();
            let mut plane = Words::zeros(len);
            self.p.add_products(&mut plane, &pairs);
            plane
        };
        self.reduce((0..2 * self.degree - 1).map(plane).collect())
    }

    /// The powers `a[i]^exponent`. The time depends on the exponent, not on `a`.
    pub fn pow_each(&self, a: &Poly, exponent: u64) -> Poly {
        (0..u64::BITS - exponent.leading_zeros()).rev().fold(self.ones(a.len()), |power, bit| {
            let square = self.mul_each(&power, &power);
            if exponent >> bit & 1 == 1 { self.mul_each(&square, a) } else { square }
        })
    }

    /// The first `len` powers of one element, from 1 on.
    fn powers(&self, base: &Poly, len: usize) -> Poly {
        let (mut powers, mut stride) = (self.ones(1), base.clone());
        while powers.len() < len {
            let later = self.mul_each(&powers, &stride.gather(powers.len(), |_| Some(0)));
            (powers, stride) = (self.concat(&[powers, later]), self.mul_each(&stride, &stride));
        }
        powers.resized(len)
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

    /// `out += scalar * a`, for the coordinates of one element. `a` is at least as long as `out`.
    fn add_multiple(&self, out: &mut Poly, a: &Poly, scalar: &[u64]) {
        self.add_multiple_at(0..out.len(), out, a, scalar);
    }

    /// The same on a range of positions alone.
    fn add_multiple_at(&self, range: Range<usize>, out: &mut Poly, a: &Poly, scalar: &[u64]) {
        // For plane `j` of `a`, the coordinates of `scalar * θ^j`.
        let mut column = Zeroizing::new(scalar.to_vec());
        for plane in &a.planes {
            for (out, &c) in out.planes.iter_mut().zip(column.iter()) {
                self.p.add_scaled(&mut out[range.clone()], &plane[range.clone()], c);
            }
            column.rotate_right(1);
            let top = std::mem::take(&mut column[0]);
            for &(k, c) in self.reduction.iter() {
                column[k] = self.p.add(column[k], self.p.mul(top, c));
            }
        }
    }

    /// The derivative, one coefficient shorter.
    fn derivative(&self, a: &Poly) -> Poly {
        let mut out = a.slice(1..a.len());
        let exponents: Vec<_> = (1..a.len() as u64).map(|e| self.p.reduce(e)).collect();
        out.planes.iter_mut().for_each(|plane| self.p.mul_slice(plane, &exponents));
        out
    }

    /// Reduces elements with up to `2d - 1` coordinates modulo `f`.
    fn reduce(&self, mut planes: Vec<Words>) -> Poly {
        self.apply_relation(self.p, &mut planes);
        planes[self.degree..].iter_mut().for_each(Zeroize::zeroize);
        planes.truncate(self.degree);
        Poly { planes }
    }

    /// Adds the planes from `d` on to the first `d`, as the defining relation says, modulo `q`.
    fn apply_relation(&self, q: Modulus, planes: &mut [Words]) {
        for top in (self.degree..planes.len()).rev() {
            let (lower, upper) = planes.split_at_mut(top);
            for &(k, c) in self.reduction.iter() {
                match &mut lower[top - self.degree + k] {
                    plane if c == 1 => q.add_slice(plane, &upper[0]),
                    plane => q.add_scaled(plane, &upper[0], q.reduce(c)),
                }
            }
        }
    }
}

/// The pairs among the first `d` planes of two vectors, from the given elements on, whose products add
/// up to coordinate `k` of the unreduced product.
fn plane_pairs(
    [a, b]: [&Poly; 2],
    d: usize,
    k: usize,
    [a_start, b_start]: [usize; 2],
) -> impl Iterator<Item = (&[u64], &[u64])> {
    let indices = (k + 1).saturating_sub(d)..d.min(k + 1);
    indices.map(move |i| (&a.plane(i)[a_start..], &b.plane(k - i)[b_start..]))
}
