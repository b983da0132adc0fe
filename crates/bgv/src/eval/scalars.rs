//! Many linear combinations of the same ciphertexts, as one matrix product per prime.
//!
//! A scalar is never encoded as a whole plaintext. One of its parts (see [`Ring::parts`]) lies in
//! the base field, and a plaintext that holds one such value per *lane* (the slots `s = lane mod c`)
//! lies in the subring of dimension `g = c deg K`. It has `g` small coefficients, so it adds little
//! noise, and its transform is constant on each of `g` runs of positions. On one run, then, the
//! combinations are a matrix of words times the ciphertexts' words.
//!
//! [`Ring::parts`]: crate::Ring::parts

use std::ops::Range;

use rayon::prelude::*;
use upsu_ntt::{Matrix, Modulus, NttPlan, RnsPoly, Words};
use upsu_polyalg::{Poly, Sequence};

use super::product::TENSOR;
use super::{Evaluator, total_noise};
use crate::{Ciphertext, Error};

/// The positions that are multiplied at a time: their words in all terms stay in cache.
const TILE: usize = 64;
/// A task of at most so many tiles clears its own buffers: few for balance, but not too few.
const TILES_PER_TASK: usize = 16;

/// The combinations on some positions, modulo one prime.
struct Tile<'a> {
    q: Modulus,
    positions: Range<usize>,
    rows: usize,
    /// For `c0` and `c1`: by part, then row, then position.
    words: [&'a [u64]; 2],
}

impl Tile<'_> {
    fn combination(&self, component: usize, part: usize, row: usize) -> &[u64] {
        let len = self.positions.len();
        &self.words[component][(part * self.rows + row) * len..][..len]
    }

    fn of<'a>(&self, poly: &'a RnsPoly) -> &'a [u64] {
        &poly.limb(self.q)[self.positions.clone()]
    }
}

impl Evaluator {
    /// For each row of `scalars`, the sum of `row[j] * terms[j]`, with the same scalars in all slots.
    ///
    /// `scalars` holds the rows one after another.
    pub fn linear_combinations(
        &self,
        terms: &[Ciphertext],
        scalars: &Poly,
    ) -> Result<Vec<Ciphertext>, Error> {
        let (context, level) = (self.context(), self.common_level(terms)?);
        let (terms, basis) = (self.switch_all(terms, level)?, context.basis(level));
        let theta_power = |k: usize| {
            let mut element = context.field().zeros(1);
            element.plane_mut(k)[0] = 1;
            context.lift(&context.encode_repeated(&element)?, 1, &basis)
        };
        let powers: Vec<_> = (0..context.ring().parts())
            .into_par_iter()
            .map(theta_power)
            .collect::<Result<_, _>>()?;

        let rows = scalars.len() / terms.len();
        let polys =
            self.for_each_tile(&terms, std::slice::from_ref(scalars), 2 * rows, |tile, outs| {
                let powers: Vec<_> = powers.iter().map(|power| tile.of(power)).collect();
                for (i, out) in outs.iter_mut().enumerate() {
                    let parts = (0..powers.len()).map(|part| tile.combination(i % 2, part, i / 2));
                    tile.q
                        .add_products(out, &parts.zip(powers.iter().copied()).collect::<Vec<_>>());
                }
            })?;
        let (noise, mut polys) =
            (context.noise().linear_combination(total_noise(&terms)), polys.into_iter());
        let pairs = std::iter::from_fn(|| Some([polys.next()?, polys.next()?]));
        pairs.map(|components| self.ciphertext(components, level, noise)).collect()
    }

    /// The sum of `giants[i] * scalar(i, j) * babies[j]`, one level down, where `lanes[s mod c]` has
    /// the scalars of slot `s`, row after row. The number `c` of lanes is a power of two up to
    /// [`Ring::max_lanes`](crate::Ring::max_lanes).
    ///
    /// The result comes as [`Ring::parts`](crate::Ring::parts) ciphertexts `v_k`, and is the sum of
    /// `θ^k v_k`. That last sum is free after decryption, and would cost most of a level before.
    ///
    /// The lanes may hold several matrices, one after another, and the results then follow one
    /// another too. That is faster than a call for each, as the babies are read once.
    pub fn bilinear_form(
        &self,
        giants: &[Ciphertext],
        lanes: &[Poly],
        babies: &[Ciphertext],
    ) -> Result<Vec<Ciphertext>, Error> {
        let level = self.common_level(giants)?.min(self.common_level(babies)?);
        self.relinearisation_key(level)?;
        let (size, len) = (giants.len() * babies.len(), lanes.first().map_or(0, Poly::len));
        if !len.is_multiple_of(size) || lanes.iter().any(|lane| lane.len() != len) {
            return Err(Error::Shape("each lane needs a scalar for each pair of ciphertexts"));
        }
        let (giants, babies) = (self.switch_all(giants, level)?, self.switch_all(babies, level)?);
        let (parts, matrices) = (self.context().ring().parts(), len / size);
        let tensors = self.for_each_tile(&babies, lanes, 3 * parts * matrices, |tile, outs| {
            let giants: Vec<_> =
                giants.iter().map(|g| g.components.each_ref().map(|c| tile.of(c))).collect();
            let mut pairs = Vec::with_capacity(2 * giants.len());
            // Each matrix has a tensor for each part, and a tensor has three components.
            for (number, tensor) in outs.chunks_exact_mut(TENSOR.len()).enumerate() {
                let (matrix, part) = (number / parts, number % parts);
                let first_row = matrix * giants.len();
                for (component, factors) in tensor.iter_mut().zip(TENSOR) {
                    pairs.clear();
                    for &(of_giant, of_baby) in factors {
                        let rows = (first_row..).map(|row| tile.combination(of_baby, part, row));
                        pairs.extend(giants.iter().map(|giant| giant[of_giant]).zip(rows));
                    }
                    tile.q.add_products(component, &pairs);
                }
            }
        })?;
        self.count(giants.len() * parts * matrices, 0, 0);
        let (giants, babies) = (total_noise(&giants), total_noise(&babies));
        let noise = self.context().noise().bilinear_form(giants, lanes.len(), babies);
        tensors.par_chunks(3).map(|tensor| self.relinearise(tensor, level, noise)).collect()
    }

    /// Builds `outputs` polynomials: `consume` gets each tile of the combinations, and the same
    /// positions of the outputs. The combinations themselves never leave the cache.
    fn for_each_tile(
        &self,
        terms: &[Ciphertext],
        lanes: &[Poly],
        outputs: usize,
        consume: impl Fn(&Tile<'_>, &mut [&mut [u64]]) + Sync,
    ) -> Result<Vec<RnsPoly>, Error> {
        let (ring, t) = (self.context().ring(), self.context().t());
        if !lanes.len().is_power_of_two() || lanes.len() > ring.max_lanes() {
            return Err(Error::Shape("the ring does not have this number of lanes"));
        }
        if lanes[0].is_empty() || !lanes[0].len().is_multiple_of(terms.len()) {
            return Err(Error::Shape("the scalars are not whole rows"));
        }
        let (rows, scalars) = (lanes[0].len() / terms.len(), lanes[0].len() * ring.parts());
        let stride = scalars.next_multiple_of(NttPlan::ROW_MULTIPLE);
        let coefficients = self.subring_coefficients(lanes, stride)?;
        let run = ring.dimension() / (lanes.len() * ring.base_degree());
        let (width, basis) = (TILE.min(run), terms[0].components[0].basis());

        let limbs_modulo = |plan: &NttPlan| {
            let (q, mut values) = (plan.modulus(), coefficients.clone());
            q.reduce_slice(&mut values, t);
            q.scale_slice(&mut values, 1, q.neg(q.reduce(t.value() / 2)));
            plan.forward_columns(&mut values, stride);
            let matrices: Vec<_> = values
                .par_chunks(stride)
                .map(|v| Matrix::new(q, &v[..scalars], terms.len()))
                .collect();
            drop(values);

            let mut limbs = vec![Words::zeros(ring.dimension()); outputs];
            let mut tiles: Vec<Vec<&mut [u64]>> =
                (0..ring.dimension() / width).map(|_| Vec::new()).collect();
            for limb in &mut limbs {
                tiles.iter_mut().zip(limb.chunks_mut(width)).for_each(|(tile, out)| tile.push(out));
            }
            let buffers = || [(); 2].map(|()| Words::zeros(rows * ring.parts() * width));
            let tiles = tiles.into_par_iter().enumerate().with_max_len(TILES_PER_TASK);
            tiles.for_each_init(buffers, |buffers, (i, mut outs)| {
                let positions = i * width..(i + 1) * width;
                for (k, buffer) in buffers.iter_mut().enumerate() {
                    let words =
                        terms.iter().map(|term| &term.components[k].limb(q)[positions.clone()]);
                    matrices[positions.start / run].multiply(&words.collect::<Vec<_>>(), buffer);
                }
                consume(&Tile { q, positions, rows, words: [&buffers[0], &buffers[1]] }, &mut outs);
            });
            limbs
        };
        let by_prime = basis.plans().par_iter().map(limbs_modulo).collect();
        self.count(0, lanes[0].len(), 0);
        Ok(RnsPoly::from_limbs_by_prime(basis, by_prime))
    }

    /// A matrix with rows of `stride` words. Row `i` has coefficient `i` of the plaintext of each
    /// part of each scalar, plus `t/2` so that subtracting that centres it.
    fn subring_coefficients(&self, lanes: &[Poly], stride: usize) -> Result<Words, Error> {
        let context = self.context();
        let (ring, t, len) = (context.ring(), context.t(), lanes[0].len());
        lanes.iter().try_for_each(|lane| context.check_values(lane, len))?;
        let units: Vec<_> = (0..lanes.len())
            .flat_map(|lane| (0..ring.degree() / ring.parts()).map(move |k| (lane, k)))
            .map(|(lane, k)| (&lanes[lane], k, context.slots().lane_unit(lanes.len(), lane, k)))
            .collect();
        let mut coefficients = Words::zeros(lanes.len() * ring.base_degree() * stride);
        coefficients.par_chunks_mut(stride).enumerate().for_each(|(i, row)| {
            row.fill(t.value() / 2);
            for (part, out) in row.chunks_exact_mut(len).take(ring.parts()).enumerate() {
                for (lane, k, unit) in &units {
                    t.add_scaled(out, lane.plane(part + k * ring.parts()), unit[i]);
                }
            }
        });
        Ok(coefficients)
    }
}
