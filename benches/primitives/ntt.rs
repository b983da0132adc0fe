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

/// A matrix times vectors of 64 words: one tile of Protocol 1's scalar products.
pub(crate) fn matrices(c: &mut Criterion) {
    const TILE: usize = 64;
    /// The rows, the columns and the bits of the prime. The last two occur at `n = 2^20`.
    const SHAPES: [(usize, usize, u32); 4] =
        [(64, 64, VECTOR_BITS), (512, 512, VECTOR_BITS), (528, 153, 41), (528, 153, 50)];
    for backend in Backend::available() {
        for (rows, columns, bits) in SHAPES {
            let prime = primes_below(1 << bits, 2).next().unwrap();
            let q = Modulus::with_backend(prime, backend).unwrap();
            let matrix = LazyCell::new(|| Matrix::new(q, &residues(q, rows * columns), columns));
            let (words, mut out) = (residues(q, columns * TILE), Words::zeros(rows * TILE));
            let vectors: Vec<_> = words.chunks(TILE).collect();
            let name = format!("matrix/multiply/{backend}/{rows}x{columns}-{bits}-bits");
            case(c, &name, &matrix, |matrix| matrix.multiply(&vectors, black_box(&mut out)));
        }
    }
}
