//! Moving values between slots.

use std::collections::BTreeSet;

use upsu_polyalg::Sequence;

use super::Evaluator;
use crate::{Ciphertext, Error, Plaintext};

impl Evaluator {
    /// Gives slot `s` the value of slot `s + by`, cyclically over all slots.
    ///
    /// An amount that has no key of its own is composed from as few of the keys at hand as possible,
    /// and each step adds the noise of a rounding. With the keys of
    /// [`Ring::power_of_two_rotations`](crate::Ring::power_of_two_rotations) there are at most
    /// `log2 N` steps; with the key for 1 alone there may be thousands.
    ///
    /// # When it costs a level
    ///
    /// If [`Ring::rotation_is_cheap`](crate::Ring::rotation_is_cheap), one automorphism serves all
    /// slots. Otherwise up to four each serve some of them, and selecting those is a product by a
    /// plaintext. The result stays at its level, but its noise is about `t N` times larger: give
    /// that level `log t` more bits, and switch it down before the next product or flood. To avoid
    /// that, take a field of one [part](crate::Ring::parts), and if `t = 1 mod 4` rotate by even
    /// amounts only: the even and the odd slots are then two rows that rotate side by side.
    pub fn rotate(&self, a: &Ciphertext, by: usize) -> Result<Ciphertext, Error> {
        self.check(a)?;
        let needed = self.context().ring().rotation_exponents(by);
        let exponents = BTreeSet::from_iter(needed.iter().copied());
        let images = exponents.iter().map(|&g| self.automorphism_of_slots(a, g));
        let mut images = images.collect::<Result<Vec<_>, _>>()?;
        if images.len() == 1 {
            return Ok(images.remove(0));
        }
        let masks = exponents.iter().map(|&g| self.selection(|s| needed[s] == g));
        self.sum_of_plain_products(&images, &masks.collect::<Result<Vec<_>, _>>()?)
    }

    /// [`rotate`](Self::rotate) in either direction. A key of its own is one for the amount
    /// [`Ring::rotation`](crate::Ring::rotation).
    pub fn rotate_signed(&self, a: &Ciphertext, by: isize) -> Result<Ciphertext, Error> {
        self.rotate(a, self.context().ring().rotation(by))
    }

    /// The sum of all slots, in every slot. It is fastest with the keys of
    /// [`Ring::power_of_two_rotations`](crate::Ring::power_of_two_rotations).
    ///
    /// In a field of one [part](crate::Ring::parts) it takes one key switch for each doubling, and
    /// multiplies the noise by the number of slots. In others it takes that twice, and a product by
    /// a plaintext. The result stays at its level; switching it down clears the noise.
    pub fn sum_slots(&self, a: &Ciphertext) -> Result<Ciphertext, Error> {
        self.check(a)?;
        let ring = self.context().ring();
        let sum = self.sum_of_images(a)?;
        if ring.parts() == 1 {
            return Ok(sum);
        }
        // Values that wrapped around the last slot came back as conjugates, so only slot 0 is right.
        // From the last slot it reaches all others without wrapping.
        let last = ring.slots() - 1;
        let moved = self.automorphism_of_slots(&sum, ring.rotation_exponents(1)[last])?;
        self.sum_of_images(&self.mul_plain(&moved, &self.selection(|s| s == last)?)?)
    }

    /// The sum of `a(X^u)` over the exponents `u` of all slots. That of slot `s` is the product of
    /// those of the slots `2^k` over the bits `k` of `s`, so each bit doubles the terms.
    fn sum_of_images(&self, a: &Ciphertext) -> Result<Ciphertext, Error> {
        let ring = self.context().ring();
        let (exponents, mut sum) = (ring.slot_exponents(), a.clone());
        for slot in ring.power_of_two_rotations() {
            sum = self.add(&sum, &self.automorphism_of_slots(&sum, exponents[slot])?)?;
        }
        Ok(sum)
    }

    /// One in the chosen slots, and zero in the others.
    fn selection(&self, chosen: impl Fn(usize) -> bool) -> Result<Plaintext, Error> {
        let ones = self.context().field().ones(self.context().ring().slots());
        self.context().encode(&ones.gather(ones.len(), |s| chosen(s).then_some(s)))
    }
}
