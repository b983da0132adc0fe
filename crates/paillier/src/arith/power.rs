//! Batched exponentiation, written once over a [`Kernel`], and the portable kernel.
//!
//! The method is left-to-right with a fixed window. It multiplies at every
//! window, zero or not, and reads the whole table to take one entry. Operations
//! and addresses thus depend only on the sizes of the modulus and of the batch,
//! and on the public bound on the exponents.

use std::mem::swap;

use rayon::prelude::*;

use super::modulus::Modulus;
use super::nat::{Mask, Nat};

/// The exponents of a batch.
#[derive(Clone, Copy)]
pub(crate) enum Exponents<'a> {
    /// The same for every base.
    Shared(&'a Nat),
    /// One for each base.
    Each(&'a [Nat]),
}

impl Exponents<'_> {
    fn get(&self, index: usize) -> &Nat {
        match self {
            Self::Shared(exponent) => exponent,
            Self::Each(exponents) => &exponents[index],
        }
    }
}

/// Montgomery products of several residues side by side, under one modulus.
pub(super) trait Kernel {
    /// The number of residues in a pack.
    const LANES: usize;
    /// One residue per lane, in the kernel's own form. Wiped on drop.
    type Pack: Clone;

    /// Packs up to `LANES` residues.
    fn load(&mut self, values: &[Nat]) -> Self::Pack;
    /// Unpacks the first `count` lanes.
    fn store(&mut self, pack: &Self::Pack, count: usize) -> Vec<Nat>;
    fn mul(&mut self, out: &mut Self::Pack, a: &Self::Pack, b: &Self::Pack);
    fn square(&mut self, out: &mut Self::Pack, a: &Self::Pack);
    /// Gives lane i of `out` its value in `table[digit(i)]`, reading every entry.
    fn select(&self, out: &mut Self::Pack, table: &[Self::Pack], digit: impl Fn(usize) -> u64);
}

/// Raises each base to its exponent, which must be below `2^bits`.
pub(super) fn powers<K: Kernel>(
    new_kernel: impl Fn() -> K + Sync,
    modulus: &Modulus,
    bases: &[Nat],
    exponents: Exponents<'_>,
    bits: usize,
) -> Vec<Nat> {
    let ones = vec![modulus.one(); K::LANES];
    let window = window_bits(bits);
    let packs = bases.par_chunks(K::LANES).enumerate();
    packs
        .flat_map_iter(|(pack, bases)| {
            let mut kernel = new_kernel();
            // The digit at `position` for each lane; idle lanes repeat the last.
            let digits = |position: usize| {
                move |lane: usize| {
                    let index = pack * K::LANES + lane.min(bases.len() - 1);
                    exponents.get(index).window(position * window, window)
                }
            };

            let mut table = vec![kernel.load(&ones), kernel.load(bases)];
            let mut next = table[0].clone();
            for i in 2..1 << window {
                if i % 2 == 0 {
                    kernel.square(&mut next, &table[i / 2]);
                } else {
                    kernel.mul(&mut next, &table[i - 1], &table[1]);
                }
                table.push(next.clone());
            }

            let (mut power, mut factor) = (next.clone(), next.clone());
            let top = bits.saturating_sub(1) / window;
            kernel.select(&mut power, &table, digits(top));
            for position in (0..top).rev() {
                for _ in 0..window {
                    kernel.square(&mut next, &power);
                    swap(&mut power, &mut next);
                }
                kernel.select(&mut factor, &table, digits(position));
                kernel.mul(&mut next, &power, &factor);
                swap(&mut power, &mut next);
            }
            kernel.store(&power, bases.len())
        })
        .collect()
}

/// The window w that minimises the `2^w + bits / w` products. Past 5, reading
/// the table costs what the wider window saves.
fn window_bits(bits: usize) -> usize {
    (1..=5).min_by_key(|w| (1 << w) + bits / w).unwrap_or(1)
}

/// One lane of 64-bit limbs, on any processor.
pub(super) struct Portable<'a>(pub(super) &'a Modulus);

impl Kernel for Portable<'_> {
    const LANES: usize = 1;
    type Pack = Nat;

    fn load(&mut self, values: &[Nat]) -> Nat {
        self.0.montgomery(&values[0], &self.0.r_squared)
    }

    fn store(&mut self, pack: &Nat, _count: usize) -> Vec<Nat> {
        vec![self.0.montgomery(pack, &self.0.one())]
    }

    fn mul(&mut self, out: &mut Nat, a: &Nat, b: &Nat) {
        self.0.montgomery_into(out, a, b);
    }

    fn square(&mut self, out: &mut Nat, a: &Nat) {
        self.0.montgomery_square_into(out, a);
    }

    fn select(&self, out: &mut Nat, table: &[Nat], digit: impl Fn(usize) -> u64) {
        let digit = digit(0);
        out.fill(0);
        for (index, entry) in (0..).zip(table) {
            let mask = Mask::new(index == digit);
            for (out, limb) in out.iter_mut().zip(entry.iter()) {
                *out |= limb & mask.0;
            }
        }
    }
}
