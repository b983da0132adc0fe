//! The kernel for any vector instructions.
//!
//! Vector i holds limb i of every element. A product takes one operand a *tile* of
//! limbs at a time, and slides it along the other. The tile and the *window* of
//! columns under it stay in registers, so a step loads one limb and one column,
//! and stores one column, for a whole tile of products.

use std::hint::black_box;
use std::mem::replace;

use super::Instructions;
use crate::arith::kernel::{Kernel, Moduli, Pack, Radix};

impl<I: Instructions> Kernel for I {
    const ELEMENTS: usize = I::ELEMENTS;
    type Limb = I::Vector;
    type Column = I::Vector;

    fn radix(modulus_bits: usize) -> Radix {
        <I as Instructions>::radix(modulus_bits)
    }

    fn limb(value: impl Fn(usize) -> u64) -> I::Vector {
        I::vector(value)
    }

    fn element(limb: I::Vector, element: usize) -> u64 {
        I::word(limb, element)
    }

    fn add(self, sum: &mut [I::Vector], a: &[I::Vector]) {
        self.enable(
            #[inline(always)]
            || add(self, sum, a),
        );
    }

    fn add_product(self, sum: &mut [I::Vector], a: &[I::Vector], b: &[I::Vector]) {
        self.enable(
            #[inline(always)]
            || add_product(self, sum, a, b),
        );
    }

    fn square(self, sum: &mut [I::Vector], a: &[I::Vector]) {
        self.enable(
            #[inline(always)]
            || square(self, sum, a),
        );
    }

    fn double(self, sum: &mut [I::Vector]) {
        self.enable(
            #[inline(always)]
            || double(self, sum),
        );
    }

    fn reduce(
        self,
        sum: &mut [I::Vector],
        moduli: &Moduli<Self>,
        multiplier: &mut [I::Vector],
        out: &mut [I::Vector],
    ) {
        self.enable(
            #[inline(always)]
            || reduce(self, sum, moduli, multiplier, out),
        );
    }

    fn select(self, out: &mut [I::Vector], table: &[Pack<Self>], wanted: I::Vector) {
        self.enable(
            #[inline(always)]
            || select(self, out, table, wanted),
        );
    }
}

#[inline(always)]
fn add<I: Instructions>(cpu: I, sum: &mut [I::Vector], a: &[I::Vector]) {
    for (column, &limb) in sum.iter_mut().zip(a) {
        *column = cpu.plus(*column, limb);
    }
}

#[inline(always)]
fn double<I: Instructions>(cpu: I, sum: &mut [I::Vector]) {
    for column in sum {
        *column = cpu.plus(*column, *column);
    }
}

#[inline(always)]
fn add_product<I: Instructions>(cpu: I, sum: &mut [I::Vector], a: &[I::Vector], b: &[I::Vector]) {
    for (i, tile) in a.chunks_exact(I::TILE).enumerate() {
        add_tile_product(cpu, &mut sum[i * I::TILE..], I::tile(tile), b);
    }
}

/// Twice the products of different tiles, plus the square of each tile.
#[inline(always)]
fn square<I: Instructions>(cpu: I, sum: &mut [I::Vector], a: &[I::Vector]) {
    for (i, limbs) in a.chunks_exact(I::TILE).enumerate() {
        // No later tile reaches the two tiles of columns that start here.
        let columns = &mut sum[2 * i * I::TILE..];
        let (tile, above) = (I::tile(limbs), &a[(i + 1) * I::TILE..]);
        add_tile_product(cpu, &mut columns[I::TILE..], tile, above);
        double(cpu, &mut columns[..2 * I::TILE]);
        add_tile_product(cpu, columns, tile, limbs);
    }
}

#[inline(always)]
fn reduce<I: Instructions>(
    cpu: I,
    sum: &mut [I::Vector],
    moduli: &Moduli<I>,
    multiplier: &mut [I::Vector],
    out: &mut [I::Vector],
) {
    let (radix, zero) = (moduli.radix, cpu.splat(0));
    let (mask, limb_bits) = (cpu.splat(radix.mask()), cpu.splat(radix.limb_bits as u64));
    let (low, high) = moduli.limbs.split_at(I::TILE);
    for (i, q_tile) in multiplier.chunks_exact_mut(I::TILE).enumerate() {
        // The low tile of M settles a tile of Q, limb by limb...
        let (cleared, above) = sum[i * I::TILE..].split_at_mut(I::TILE);
        let (low, mut window) = (I::tile(low), I::tile(cleared));
        for (q, &incoming) in q_tile.iter_mut().zip(&above[..I::TILE]) {
            *q = cpu.and(cpu.plus_low(zero, window.as_ref()[0], *moduli.neg_inverse), mask);
            let carry = cpu.shift_down(slide(cpu, &mut window, &low, *q, incoming), limb_bits);
            window.as_mut()[0] = cpu.plus(window.as_ref()[0], carry);
        }
        cleared.fill(zero);
        above[..I::TILE].copy_from_slice(window.as_ref());
        // ...which then meets the rest of M.
        add_tile_product(cpu, above, I::tile(q_tile), high);
    }

    let mut carry = zero;
    for (out, column) in out.iter_mut().zip(&mut sum[radix.limbs..]) {
        let column = cpu.plus(replace(column, zero), carry);
        *out = cpu.and(column, mask);
        carry = cpu.shift_down(column, limb_bits);
    }
    debug_assert!((0..I::ELEMENTS).all(|element| I::word(carry, element) == 0));
}

#[inline(always)]
fn select<I: Instructions>(cpu: I, out: &mut [I::Vector], table: &[Pack<I>], wanted: I::Vector) {
    out.fill(cpu.splat(0));
    for (index, entry) in (0..).zip(table) {
        // An opaque vector, not a mask register: a masked load may skip memory.
        let mask = black_box(cpu.equal(wanted, cpu.splat(index)));
        for (out, &limb) in out.iter_mut().zip(entry.iter()) {
            *out = cpu.or(*out, cpu.and(limb, mask));
        }
    }
}

/// `columns += tile * stream`, for a stream of whole tiles.
#[inline(always)]
fn add_tile_product<I: Instructions>(
    cpu: I,
    columns: &mut [I::Vector],
    tile: I::Tile,
    stream: &[I::Vector],
) {
    let (mut leaving, above) = columns.split_at_mut(I::TILE);
    let mut window = I::tile(leaving);
    // A tile of the stream at a time, so that the inner loop unrolls.
    for (limbs, entering) in stream.chunks_exact(I::TILE).zip(above.chunks_exact_mut(I::TILE)) {
        for j in 0..I::TILE {
            leaving[j] = slide(cpu, &mut window, &tile, limbs[j], entering[j]);
        }
        leaving = entering;
    }
    leaving.copy_from_slice(window.as_ref());
}

/// Adds `tile * limb` to a window of columns and moves it up by one: `incoming`
/// enters at the top, and the lowest column is returned.
#[inline(always)]
fn slide<I: Instructions>(
    cpu: I,
    window: &mut I::Tile,
    tile: &I::Tile,
    limb: I::Vector,
    incoming: I::Vector,
) -> I::Vector {
    let (window, tile) = (window.as_mut(), tile.as_ref());
    let outgoing = cpu.plus_low(window[0], tile[0], limb);
    for k in 1..I::TILE {
        let column = cpu.plus_low(window[k], tile[k], limb);
        window[k - 1] = cpu.plus_high(column, tile[k - 1], limb);
    }
    window[I::TILE - 1] = cpu.plus_high(incoming, tile[I::TILE - 1], limb);
    outgoing
}
