//! Cyclic products over any field, by transforms. A factor that is used again is transformed once.

use rayon::prelude::*;
use upsu_ntt::{MixedRadix, Modulus, NttPlan, VECTOR_BITS, Words};
use zeroize::Zeroize;

use super::routes::Route;
use super::{Field, plane_pairs};
use crate::{Poly, Sequence};

/// Vectors shorter than this are not worth a task per plane.
const PARALLEL_WORDS: usize = 1 << 14;
/// Values are multiplied in blocks of about this many words for each factor, to stay in cache.
const BLOCK_WORDS: usize = 1 << 11;
/// Shorter blocks would not fill the kernels' vectors.
const SHORTEST_BLOCK: usize = 128;

/// Products modulo `Z^len - 1`. Each vector holds one or more polynomials of `len` coefficients.
pub(super) struct Transform<'a> {
    field: &'a Field,
    len: usize,
    route: Route<'a>,
}

/// The values of polynomials, for each prime of the route.
#[derive(Clone)]
pub(super) struct Spectrum(Vec<Poly>);

impl<'a> Transform<'a> {
    /// `len` is a power of two. At most `terms` products may add up in one coefficient.
    pub(super) fn new(field: &'a Field, len: usize, terms: usize) -> Self {
        Self { field, len, route: field.route(len, terms) }
    }

    /// A transform that has [`values`](Self::values), if the field has one of this length.
    pub(super) fn in_field(field: &'a Field, len: usize) -> Option<Self> {
        Some(Self { field, len, route: field.route_in_field(len)? })
    }

    pub(super) fn len(&self) -> usize {
        self.len
    }

    /// The spectrum of whole polynomials.
    pub(super) fn forward(&self, mut a: Poly) -> Spectrum {
        let forward = |plan: &NttPlan, plane: &mut Words| {
            plane.chunks_exact_mut(self.len).for_each(|poly| plan.forward(poly));
        };
        match &self.route {
            Route::Direct(plan) => each_plane(&mut a, |plane| forward(plan, plane)),
            Route::Quadratic(quadratic) => {
                quadratic.enter(&mut a);
                quadratic.plan.forward(a.pair_mut(), self.len);
            }
            Route::Helpers { plans, centre, .. } => {
                let mut copies = vec![a; plans.len()];
                for (plan, copy) in plans.iter().zip(&mut copies) {
                    each_plane(copy, |plane| {
                        change_modulus(plane, self.field.p, plan.modulus(), *centre);
                        forward(plan, plane);
                    });
                }
                return Spectrum(copies);
            }
        }
        Spectrum(vec![a])
    }

    /// The spectrum of one polynomial of any length, modulo `Z^len - 1`.
    pub(super) fn spectrum(&self, a: &Poly) -> Spectrum {
        if a.len() <= self.len {
            return self.forward(a.slice(0..self.len));
        }
        let mut wrapped = self.field.zeros(self.len);
        self.add_wrapped(&mut wrapped, a);
        self.forward(wrapped)
    }

    /// `out += a mod (Z^len - 1)`.
    pub(super) fn add_wrapped(&self, out: &mut Poly, a: &Poly) {
        for (out, plane) in out.planes.iter_mut().zip(&a.planes) {
            for turn in plane.chunks(self.len) {
                self.field.p.add_slice(&mut out[..turn.len()], turn);
            }
        }
    }

    /// The values of `a` at the roots of `Z^len - 1`, in a fixed order. Only for a transform from
    /// [`in_field`](Self::in_field).
    pub(super) fn values(&self, a: &Poly) -> Poly {
        let mut values = self.spectrum(a).0.remove(0);
        if let Route::Quadratic(quadratic) = self.route {
            quadratic.leave(&mut values);
        }
        values
    }

    /// The spectra of two vectors of equally many polynomials, side by side if they are long.
    pub(super) fn forward_both(&self, [a, b]: [Poly; 2]) -> [Spectrum; 2] {
        if a.len() < PARALLEL_WORDS {
            return [self.forward(a), self.forward(b)];
        }
        rayon::join(|| self.forward(a), || self.forward(b)).into()
    }

    /// `a b`, in the place of `a`.
    pub(super) fn product(&self, a: Spectrum, b: &Spectrum) -> Poly {
        self.products(a, b, None)
    }

    /// `a b + c d`, in the place of `a`.
    pub(super) fn product_sum(&self, a: Spectrum, b: &Spectrum, [c, d]: [&Spectrum; 2]) -> Poly {
        self.products(a, b, Some([c, d]))
    }

    fn products(
        &self,
        Spectrum(mut a): Spectrum,
        b: &Spectrum,
        extra: Option<[&Spectrum; 2]>,
    ) -> Poly {
        let extra = |prime: usize| extra.map(|pair| pair.map(|factor| &factor.0[prime]));
        match &self.route {
            Route::Direct(plan) => self.product_modulo(plan, &mut a[0], &b.0[0], extra(0), true),
            Route::Quadratic(quadratic) => {
                let (plan, out, b) = (&quadratic.plan, &mut a[0], b.0[0].pair());
                match extra(0) {
                    Some(extra) => plan.multiply_add(out.pair_mut(), b, extra.map(Poly::pair)),
                    None => plan.multiply(out.pair_mut(), b),
                }
                plan.inverse(out.pair_mut(), self.len);
                quadratic.leave(out);
            }
            Route::Helpers { plans, reduce_early, centre } => {
                let grain = grain(a[0].len());
                a.par_iter_mut().enumerate().with_min_len(grain).for_each(|(prime, a)| {
                    self.product_modulo(&plans[prime], a, &b.0[prime], extra(prime), *reduce_early);
                });
                let primes: Vec<_> = plans.iter().map(|plan| plan.modulus()).collect();
                return self.recombine(a, &primes, *centre);
            }
        }
        a.remove(0)
    }

    /// The coefficients of the product modulo one prime: `d` planes if `reduce`, else `2d - 1`.
    fn product_modulo(
        &self,
        plan: &NttPlan,
        a: &mut Poly,
        b: &Poly,
        extra: Option<[&Poly; 2]>,
        reduce: bool,
    ) {
        let (q, d, len) = (plan.modulus(), self.field.degree, a.len());
        if !reduce {
            a.planes.resize_with(2 * d - 1, || Words::zeros(len));
        }
        let mut block = Poly::zeros(2 * d - 1, (BLOCK_WORDS / d).max(SHORTEST_BLOCK).min(len));
        for start in (0..len).step_by(block.len()) {
            let range = start..len.min(start + block.len());
            for (k, plane) in block.planes.iter_mut().enumerate() {
                let mut pairs = Vec::with_capacity(2 * d);
                for factors in [[&*a, b]].into_iter().chain(extra) {
                    pairs.extend(plane_pairs(factors, d, k, [start; 2]));
                }
                plane.fill(0);
                q.add_products(&mut plane[..range.len()], &pairs);
            }
            if reduce {
                self.field.apply_relation(q, &mut block.planes);
            }
            for (out, plane) in a.planes.iter_mut().zip(&block.planes) {
                out[range.clone()].copy_from_slice(&plane[..range.len()]);
            }
        }
        each_plane(a, |plane| plane.chunks_exact_mut(self.len).for_each(|poly| plan.inverse(poly)));
    }

    /// From residues modulo each helper prime to elements of the field, in the place of the first.
    fn recombine(&self, mut by_prime: Vec<Poly>, primes: &[Modulus], centre: bool) -> Poly {
        let (p, mut out) = (self.field.p, by_prime.remove(0));
        let grain = grain(out.len());
        out.planes.par_iter_mut().enumerate().with_min_len(grain).for_each(|(k, plane)| {
            if let [q] = *primes {
                return change_modulus(plane, q, p, centre);
            }
            for (i, block) in plane.chunks_mut(BLOCK_WORDS).enumerate() {
                let others = by_prime.iter().map(|r| &r.plane(k)[i * BLOCK_WORDS..][..block.len()]);
                let residues = [&*block].into_iter().chain(others).map(Words::from);
                let mut integers = MixedRadix::new(primes.iter().copied().zip(residues));
                integers.reduce_into(p, 1, block);
                integers.zeroize();
            }
        });
        self.field.reduce(std::mem::take(&mut out.planes))
    }
}

/// How many vectors of `len` words a task should take.
pub(super) fn grain(len: usize) -> usize {
    if len < PARALLEL_WORDS { usize::MAX } else { 1 }
}

fn each_plane(a: &mut Poly, work: impl Fn(&mut Words) + Send + Sync) {
    let grain = grain(a.len());
    a.planes.par_iter_mut().with_min_len(grain).for_each(work);
}

/// Reduces each residue of `from` modulo `to`: as it is, or its representative closest to zero.
fn change_modulus(plane: &mut [u64], from: Modulus, to: Modulus, centre: bool) {
    if !centre {
        return to.reduce_slice(plane, from);
    }
    if from.bits().max(to.bits()) > VECTOR_BITS {
        return plane.iter_mut().for_each(|x| *x = to.reduce_signed(from.center(*x)));
    }
    let (half, minus_from) = (from.value() / 2, to.neg(to.reduce(from.value())));
    for x in plane.iter_mut() {
        let upper_half = (half.wrapping_sub(*x) >> 63).wrapping_neg();
        *x += minus_from & upper_half;
    }
    to.reduce_slice(plane, from);
}
