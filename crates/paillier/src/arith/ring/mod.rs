//! Products modulo M and modulo M², written once over a [`Kernel`].
//!
//! Both rings hold x as `xR`, so that a product need only be divided by R
//! (Montgomery). Write `T + QM = R * redc(T)`, with Q below R.
//!
//! # Modulo M²
//!
//! A residue is a *pair* `(a, b)` that stands for `a - bM`. As `M² = 0`,
//!
//! ```text
//! (a - bM)(c - dM) = ac - (ad + bc)M = R * redc(ac) - (ad + bc + Q)M,
//! ```
//!
//! where Q is that of `redc(ac)`. The factor of M matters only modulo M, so the
//! product divided by R is the pair `(redc(ac), redc(ad + bc + Q))`. Counted in
//! products of numbers as long as M, that costs 5, and a square 3.5. Working on
//! numbers as long as M² would cost 8 and 6.
//!
//! # Bounds
//!
//! Every number stays below 2M with no subtraction. If a, b, c and d are, then
//! `T = ad + bc + Q` is below `8M² + R`, and with `R > 16M` and `M > 2`,
//!
//! ```text
//! redc(T) < T/R + M < M/2 + 1 + M < 2M.
//! ```
//!
//! Every other sum that is reduced is below the same bound.

use zeroize::Zeroizing;

use super::kernel::{Kernel, Moduli, Pack, Radix};
use super::{Modulus, Nat};

/// Residues side by side, one in each element of a kernel.
pub(super) trait Ring<K: Kernel> {
    /// Packs a residue for each element. Idle elements repeat the last.
    fn load(&mut self, values: &[&Nat]) -> Pack<K>;
    /// Unpacks the first `count` elements, fully reduced.
    fn store(&mut self, a: &[K::Limb], count: usize) -> Vec<Nat>;
    fn mul(&mut self, out: &mut [K::Limb], a: &[K::Limb], b: &[K::Limb]);
    fn square(&mut self, out: &mut [K::Limb], a: &[K::Limb]);
}

/// A sum of products in progress, and the moduli that will reduce it.
struct Accumulator<K: Kernel> {
    kernel: K,
    moduli: Moduli<K>,
    /// Zero between products.
    sum: Zeroizing<Vec<K::Column>>,
    /// The Q of the last reduction.
    multiplier: Pack<K>,
}

impl<K: Kernel> Accumulator<K> {
    fn new(kernel: K, moduli: &[&Modulus]) -> Self {
        let moduli = Moduli::<K>::new(moduli);
        let (zero, n) = (K::limb(|_| 0), moduli.radix.limbs);
        let sum = Zeroizing::new(vec![zero.into(); 2 * n]);
        Self { kernel, moduli, sum, multiplier: Zeroizing::new(vec![zero; n]) }
    }

    fn radix(&self) -> Radix {
        self.moduli.radix
    }

    fn add(&mut self, a: &[K::Limb]) {
        self.kernel.add(&mut self.sum, a);
    }

    fn add_product(&mut self, a: &[K::Limb], b: &[K::Limb]) {
        self.kernel.add_product(&mut self.sum, a, b);
    }

    fn square(&mut self, a: &[K::Limb]) {
        self.kernel.square(&mut self.sum, a);
    }

    fn double(&mut self) {
        self.kernel.double(&mut self.sum);
    }

    /// `out = redc(sum)`.
    fn reduce(&mut self, out: &mut [K::Limb]) {
        self.kernel.reduce(&mut self.sum, &self.moduli, &mut self.multiplier, out);
    }

    /// `out = redc(sum + Q)`, with the Q of the last reduction.
    fn reduce_with_multiplier(&mut self, out: &mut [K::Limb]) {
        self.kernel.add(&mut self.sum, &self.multiplier);
        self.reduce(out);
    }
}

/// Residues modulo M, where each element has an M of its own.
pub(super) struct Modulo<'a, K: Kernel> {
    moduli: &'a [&'a Modulus],
    accumulator: Accumulator<K>,
    r_squared: Pack<K>,
}

impl<'a, K: Kernel> Modulo<'a, K> {
    pub(super) fn new(kernel: K, moduli: &'a [&'a Modulus]) -> Self {
        let accumulator = Accumulator::new(kernel, moduli);
        let radix = accumulator.radix();
        let r_squared = Vec::from_iter(moduli.iter().map(|m| m.power_of_two(2 * radix.bits())));
        let r_squared = radix.pack::<K>(&Vec::from_iter(&r_squared), radix.limbs);
        Self { moduli, accumulator, r_squared }
    }
}

impl<K: Kernel> Ring<K> for Modulo<'_, K> {
    fn load(&mut self, values: &[&Nat]) -> Pack<K> {
        let radix = self.accumulator.radix();
        let mut pack = radix.pack::<K>(values, radix.limbs);
        self.accumulator.add_product(&pack, &self.r_squared);
        self.accumulator.reduce(&mut pack);
        pack
    }

    fn store(&mut self, a: &[K::Limb], count: usize) -> Vec<Nat> {
        let mut plain = Zeroizing::new(a.to_vec());
        self.accumulator.add(a);
        self.accumulator.reduce(&mut plain);
        let radix = self.accumulator.radix();
        (0..count)
            .map(|element| residue::<K>(radix, &plain, element, self.moduli[element]))
            .collect()
    }

    fn mul(&mut self, out: &mut [K::Limb], a: &[K::Limb], b: &[K::Limb]) {
        self.accumulator.add_product(a, b);
        self.accumulator.reduce(out);
    }

    fn square(&mut self, out: &mut [K::Limb], a: &[K::Limb]) {
        self.accumulator.square(a);
        self.accumulator.reduce(out);
    }
}

/// Residues modulo M², with one M for all elements. A pack is the limbs of a, then those of b.
pub(super) struct ModuloSquare<'a, K: Kernel> {
    root: &'a Modulus,
    square: &'a Modulus,
    accumulator: Accumulator<K>,
    /// The pair for R³.
    r_cubed: Pack<K>,
}

impl<'a, K: Kernel> ModuloSquare<'a, K> {
    /// Returns a function that makes the ring, so that the rings of a batch share
    /// the costly part of their making.
    pub(super) fn maker(kernel: K, root: &'a Modulus, square: &'a Modulus) -> impl Fn() -> Self {
        let r_fourth = square.power_of_two(4 * K::radix(root.bits()).bits());
        let r_cubed = Self::pair_over_r(&mut Accumulator::new(kernel, &[root]), &[&r_fourth]);
        move || {
            let accumulator = Accumulator::new(kernel, &[root]);
            Self { root, square, accumulator, r_cubed: r_cubed.clone() }
        }
    }

    /// The pair for `x / R`, from x below M². As `x = R * redc(x) - QM`, it is
    /// `(redc(x), redc(Q))`.
    fn pair_over_r(accumulator: &mut Accumulator<K>, values: &[&Nat]) -> Pack<K> {
        let radix = accumulator.radix();
        let mut pack = radix.pack::<K>(values, 2 * radix.limbs);
        accumulator.add(&pack);
        let (a, b) = halves_mut(&mut pack);
        accumulator.reduce(a);
        accumulator.reduce_with_multiplier(b);
        pack
    }
}

impl<K: Kernel> Ring<K> for ModuloSquare<'_, K> {
    fn load(&mut self, values: &[&Nat]) -> Pack<K> {
        let over_r = Self::pair_over_r(&mut self.accumulator, values);
        let mut pack = over_r.clone();
        self.mul(&mut pack, &over_r, &self.r_cubed.clone());
        pack
    }

    fn store(&mut self, pair: &[K::Limb], count: usize) -> Vec<Nat> {
        // The product with the pair (1, 0).
        let mut plain = Zeroizing::new(pair.to_vec());
        let ((a, b), (plain_a, plain_b)) = (halves(pair), halves_mut(&mut plain));
        self.accumulator.add(a);
        self.accumulator.reduce(plain_a);
        self.accumulator.add(b);
        self.accumulator.reduce_with_multiplier(plain_b);

        let (radix, width) = (self.accumulator.radix(), self.square.width());
        let value = |element| {
            let a = radix.unpack::<K>(plain_a, element, width);
            let b = residue::<K>(radix, plain_b, element, self.root);
            self.square.sub(&a, &b.times(self.root.value()).resized(width))
        };
        (0..count).map(value).collect()
    }

    fn mul(&mut self, out: &mut [K::Limb], x: &[K::Limb], y: &[K::Limb]) {
        let ((a, b), (c, d), (out_a, out_b)) = (halves(x), halves(y), halves_mut(out));
        self.accumulator.add_product(a, c);
        self.accumulator.reduce(out_a);
        self.accumulator.add_product(a, d);
        self.accumulator.add_product(b, c);
        self.accumulator.reduce_with_multiplier(out_b);
    }

    fn square(&mut self, out: &mut [K::Limb], x: &[K::Limb]) {
        let ((a, b), (out_a, out_b)) = (halves(x), halves_mut(out));
        self.accumulator.square(a);
        self.accumulator.reduce(out_a);
        self.accumulator.add_product(a, b);
        self.accumulator.double();
        self.accumulator.reduce_with_multiplier(out_b);
    }
}

/// The number in one element, which is below 2M, reduced modulo M.
fn residue<K: Kernel>(radix: Radix, limbs: &[K::Limb], element: usize, modulus: &Modulus) -> Nat {
    let width = modulus.width();
    let mut value = radix.unpack::<K>(limbs, element, width + 1);
    let carry = std::mem::take(&mut value[width]) != 0;
    modulus.reduce_once(&mut value[..width], carry);
    value.resized(width)
}

fn halves<T>(pair: &[T]) -> (&[T], &[T]) {
    pair.split_at(pair.len() / 2)
}

fn halves_mut<T>(pair: &mut [T]) -> (&mut [T], &mut [T]) {
    pair.split_at_mut(pair.len() / 2)
}

#[cfg(test)]
mod tests;
