//! What a back end provides: sums of products and their Montgomery reduction,
//! for several numbers side by side.
//!
//! A number is n *limbs* in base `B = 2^w`, narrower than those of a [`Nat`], and
//! `R = B^n`. A sum of products is 2n *columns*: column k gathers every
//! `a[i] * b[k - i]`, and no carry moves until the reduction. Each *element* of a
//! vector holds a number of its own, and elements never interact.
//!
//! # The bound on a column
//!
//! The heaviest sum that is ever reduced is `ad + bc + x`, with x below R, and the
//! reduction adds `QM`. So a column takes at most 3n products of two limbs, one
//! limb, and a carry. If that carry is at most `3n(B - 1)`, the column is at most
//!
//! ```text
//! 3n(B - 1)² + (B - 1) + 3n(B - 1) = 3n(B - 1)B + (B - 1) < 3nB²,
//! ```
//!
//! and its own carry is again at most `3n(B - 1)`. Columns of c bits therefore
//! never overflow if `3n <= 2^(c - 2w)`, and [`Radix::widest`] picks w by that rule.

use zeroize::{Zeroize, Zeroizing};

use super::{Modulus, Nat};

/// The products of n limbs that a column may take: `ad`, `bc` and `QM`.
pub(super) const PRODUCTS_PER_SUM: usize = 3;

/// R exceeds 16M, which lets [`ring`](super::ring) do without subtractions.
pub(super) const SPARE_BITS: usize = 4;

/// Limbs, lowest first, of one number in each element. Wiped on drop.
pub(super) type Pack<K> = Zeroizing<Vec<<K as Kernel>::Limb>>;

/// The arithmetic of one back end. No method branches on a limb or indexes by one.
pub(super) trait Kernel: Copy + Sync {
    const ELEMENTS: usize;
    /// A limb in each element.
    type Limb: Copy + Zeroize + Send + Sync;
    /// A column in each element.
    type Column: Copy + Zeroize + From<Self::Limb>;

    /// The limbs to use under a modulus of this length.
    fn radix(modulus_bits: usize) -> Radix;

    /// The limb that has `value(i)` in element i.
    fn limb(value: impl Fn(usize) -> u64) -> Self::Limb;

    /// What `limb` has in one element.
    fn element(limb: Self::Limb, element: usize) -> u64;

    /// `sum += a`.
    fn add(self, sum: &mut [Self::Column], a: &[Self::Limb]);

    /// `sum += a * b`.
    fn add_product(self, sum: &mut [Self::Column], a: &[Self::Limb], b: &[Self::Limb]);

    /// `sum = a * a`, for a sum that is zero, in about half the time of a product.
    fn square(self, sum: &mut [Self::Column], a: &[Self::Limb]);

    /// `sum *= 2`.
    fn double(self, sum: &mut [Self::Column]);

    /// Montgomery's reduction. Finds the `multiplier` Q below R for which R divides
    /// `sum + QM`, writes `(sum + QM) / R` to `out`, and leaves the sum zero.
    fn reduce(
        self,
        sum: &mut [Self::Column],
        moduli: &Moduli<Self>,
        multiplier: &mut [Self::Limb],
        out: &mut [Self::Limb],
    );

    /// Gives each element of `out` its value in the entry that this element of `wanted`
    /// names, reading every entry.
    fn select(self, out: &mut [Self::Limb], table: &[Pack<Self>], wanted: Self::Limb);
}

/// How numbers are cut into limbs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Radix {
    /// w.
    pub(super) limb_bits: usize,
    /// n.
    pub(super) limbs: usize,
}

impl Radix {
    /// Enough limbs of the given width, rounded up to a multiple of `tile`.
    pub(super) const fn new(modulus_bits: usize, limb_bits: usize, tile: usize) -> Self {
        let limbs = (modulus_bits + SPARE_BITS).div_ceil(limb_bits).next_multiple_of(tile);
        Self { limb_bits, limbs }
    }

    /// The widest limbs whose whole products cannot overflow a column.
    pub(super) fn widest(modulus_bits: usize, column_bits: usize, tile: usize) -> Self {
        let fits = |radix: &Self| {
            PRODUCTS_PER_SUM * radix.limbs <= 1 << (column_bits - 2 * radix.limb_bits)
        };
        let mut widest_first = (1..column_bits / 2).rev().map(|w| Self::new(modulus_bits, w, tile));
        widest_first.find(fits).expect("narrow limbs fit any supported modulus")
    }

    /// The base-2 logarithm of R.
    pub(super) fn bits(self) -> usize {
        self.limbs * self.limb_bits
    }

    /// `B - 1`.
    pub(super) fn mask(self) -> u64 {
        (1 << self.limb_bits) - 1
    }

    /// The lowest `count` limbs of each value. Idle elements repeat the last value.
    pub(super) fn pack<K: Kernel>(self, values: &[&Nat], count: usize) -> Pack<K> {
        let w = self.limb_bits;
        let limb = |i| K::limb(|element| or_last(values, element).window(i * w, w));
        Zeroizing::new((0..count).map(limb).collect())
    }

    /// The number in one element, as a [`Nat`] of this width, which must hold it.
    pub(super) fn unpack<K: Kernel>(self, limbs: &[K::Limb], element: usize, width: usize) -> Nat {
        let mut value = Nat::zero(width);
        for (i, &limb) in limbs.iter().enumerate() {
            value.set_bits(i * self.limb_bits, K::element(limb, element));
        }
        value
    }
}

/// A modulus M in each element, as a kernel needs it. Wiped on drop.
pub(super) struct Moduli<K: Kernel> {
    pub(super) radix: Radix,
    pub(super) limbs: Pack<K>,
    /// `-1/M mod B`.
    pub(super) neg_inverse: Zeroizing<K::Limb>,
}

impl<K: Kernel> Moduli<K> {
    /// The moduli must have one bit length. Idle elements repeat the last.
    pub(super) fn new(moduli: &[&Modulus]) -> Self {
        debug_assert!(moduli.iter().all(|modulus| modulus.bits() == moduli[0].bits()));
        let radix = K::radix(moduli[0].bits());
        let values: Vec<&Nat> = moduli.iter().map(|modulus| modulus.value()).collect();
        let neg_inverse = K::limb(|element| or_last(moduli, element).neg_inverse & radix.mask());
        let limbs = radix.pack::<K>(&values, radix.limbs);
        Self { radix, limbs, neg_inverse: Zeroizing::new(neg_inverse) }
    }
}

/// The value for an element: its own, or the last if there are fewer values than elements.
pub(super) fn or_last<T>(values: &[T], element: usize) -> &T {
    &values[element.min(values.len() - 1)]
}
