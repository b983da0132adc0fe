//! The loops over words, on each back end that the processor has.

use std::cell::LazyCell;
use std::hint::black_box;

use criterion::Criterion;
use upsu::ntt::{
    Backend, Basis, Matrix, Modulus, NttPlan, RnsPoly, VECTOR_BITS, Words, Wrap, primes_below,
};

use crate::{case, rng};

/// The largest primes that every back end takes, for rings up to dimension `2^17`.
fn primes(count: usize) -> Vec<u64> {
    primes_below(1 << VECTOR_BITS, 1 << 18).take(count).collect()
}

fn modulus(backend: Backend) -> Modulus {
    Modulus::with_backend(primes(1)[0], backend).unwrap()
}

fn residues(q: Modulus, len: usize) -> Words {
    let mut words = Words::zeros(len);
    q.fill_uniform(&mut words, &mut rng());
    words
}

/// In place: the output of a transform is a valid input of the next.
pub(crate) fn transforms(c: &mut Criterion) {
    for backend in Backend::available() {
        for n in [1 << 10, 1 << 14, 1 << 17] {
            let q = modulus(backend);
            let plan = LazyCell::new(|| NttPlan::new(q, n, Wrap::Negacyclic).unwrap());
            let mut data = residues(q, n);
            case(c, &format!("ntt/forward/{backend}/{n}"), &plan, |plan| {
                plan.forward(black_box(&mut data));
            });
            case(c, &format!("ntt/inverse/{backend}/{n}"), &plan, |plan| {
                plan.inverse(black_box(&mut data));
            });
        }
    }
}

/// Between six primes and eight, as in a key switch with two special primes.
pub(crate) fn conversions(c: &mut Criterion) {
    const N: usize = 1 << 14;
    for backend in Backend::available() {
        let polys = LazyCell::new(|| {
            let basis = Basis::new(N, &primes(8), backend).unwrap();
            let wide: RnsPoly = RnsPoly::from_fn(&basis, |plan, limb| {
                plan.modulus().fill_uniform(limb, &mut rng());
            });
            (wide.restrict(&basis.select(0..6)), wide)
        });
        case(c, &format!("rns/extend/{backend}/{N}"), &polys, |(narrow, wide)| {
            narrow.extend(wide.basis())
        });
        case(c, &format!("rns/divide_and_round/{backend}/{N}"), &polys, |(narrow, wide)| {
            wide.clone().divide_and_round(narrow.basis(), 65537)
        });
        case(c, &format!("rns/automorphism/{backend}/{N}"), &polys, |(narrow, _)| {
            narrow.automorphism(5)
        });
    }
}

/// A square matrix times vectors of 64 words: one tile of Protocol 1's scalar products.
pub(crate) fn matrices(c: &mut Criterion) {
    const TILE: usize = 64;
    for backend in Backend::available() {
        for side in [64, 512] {
            let q = modulus(backend);
            let matrix = LazyCell::new(|| Matrix::new(q, &residues(q, side * side), side));
            let (words, mut out) = (residues(q, side * TILE), Words::zeros(side * TILE));
            let vectors: Vec<_> = words.chunks(TILE).collect();
            case(c, &format!("matrix/multiply/{backend}/{side}"), &matrix, |matrix| {
                matrix.multiply(&vectors, black_box(&mut out));
            });
        }
    }
}
