//! Arithmetic modulo an odd number M of n limbs, one residue at a time.
//!
//! A residue is a [`Nat`] of n limbs below M. With `R = 2^(64n)`, the Montgomery
//! product of a and b is `a * b / R mod M`, which needs no division. Outside
//! `arith`, residues are plain: Montgomery form does not leave this module tree.

use rand_chacha::rand_core::CryptoRng;
use zeroize::Zeroize;

use super::nat::{Mask, Nat, add_if, add_multiple, halve, sub_if, swap_if};

/// An odd modulus above 1, which may be secret apart from its bit length.
#[derive(Clone)]
pub(crate) struct Modulus {
    value: Nat,
    bits: usize,
    /// `-1/M mod 2^64`.
    pub(super) neg_inverse: u64,
    /// `R mod M`.
    r: Nat,
    /// `R^2 mod M`.
    r_squared: Nat,
}

impl Modulus {
    pub(crate) fn new(value: &Nat) -> Self {
        let bits = value.bits();
        debug_assert!(bits > 1 && value[0] % 2 == 1);
        let width = bits.div_ceil(64);
        // Newton's iteration doubles the number of right bits, from 1 to 64.
        let inverse =
            (0..6).fold(1u64, |x, _| x.wrapping_mul(2u64.wrapping_sub(value[0].wrapping_mul(x))));
        let mut modulus = Self {
            value: value.resized(width),
            bits,
            neg_inverse: inverse.wrapping_neg(),
            r: Nat::zero(width),
            r_squared: Nat::zero(width),
        };
        modulus.r.set_bits(bits - 1, 1);
        for _ in bits - 1..64 * width {
            modulus.r = modulus.add(&modulus.r, &modulus.r);
        }
        modulus.r_squared = modulus.r_times_power_of_two(64 * width);
        modulus
    }

    pub(crate) fn value(&self) -> &Nat {
        &self.value
    }

    pub(crate) fn bits(&self) -> usize {
        self.bits
    }

    /// The number of limbs, n.
    pub(crate) fn width(&self) -> usize {
        self.value.len()
    }

    pub(crate) fn one(&self) -> Nat {
        Nat::from_word(1, self.width())
    }

    /// The modulus `M^2`.
    pub(crate) fn squared(&self) -> Self {
        Self::new(&self.value.times(&self.value))
    }

    /// `a mod M` for `a` of any width, by Horner's rule in base R.
    pub(crate) fn reduce(&self, a: &Nat) -> Nat {
        let residues = a.chunks(self.width()).rev().map(|chunk| {
            let mut padded = Nat::zero(self.width());
            padded[..chunk.len()].copy_from_slice(chunk);
            self.montgomery(&padded, &self.r)
        });
        residues
            .reduce(|high, low| self.add(&self.montgomery(&high, &self.r_squared), &low))
            .unwrap_or_else(|| Nat::zero(self.width()))
    }

    pub(crate) fn add(&self, a: &Nat, b: &Nat) -> Nat {
        let mut sum = a.clone();
        let carry = add_if(Mask::ALWAYS, &mut sum, b);
        self.reduce_once(&mut sum, carry);
        sum
    }

    pub(crate) fn sub(&self, a: &Nat, b: &Nat) -> Nat {
        let mut difference = a.clone();
        let borrow = sub_if(Mask::ALWAYS, &mut difference, b);
        add_if(Mask::new(borrow), &mut difference, &self.value);
        difference
    }

    /// `-a` if `condition` holds, and `a` if not.
    pub(crate) fn negate_if(&self, condition: bool, a: &Nat) -> Nat {
        let mut result = a.clone();
        let mut negated = self.sub(&Nat::zero(self.width()), a);
        swap_if(Mask::new(condition), &mut result, &mut negated);
        result
    }

    pub(crate) fn mul(&self, a: &Nat, b: &Nat) -> Nat {
        self.montgomery(&self.montgomery(a, b), &self.r_squared)
    }

    /// `1/a`, if `a` is a unit: the binary extended Euclidean algorithm, run
    /// for its worst-case number of steps.
    pub(crate) fn invert(&self, a: &Nat) -> Option<Nat> {
        // Invariants: x = u*a and y = v*a modulo M, and y is odd. Each step
        // takes a bit off x*y, until x = 0 and y = gcd(a, M).
        let (mut x, mut u) = (a.clone(), self.one());
        let (mut y, mut v) = (self.value.clone(), Nat::zero(self.width()));
        for _ in 0..2 * self.bits {
            let odd = Mask::new(x[0] & 1 == 1);
            let swap = Mask(odd.0 & Mask::new(x.is_below(&y)).0);
            swap_if(swap, &mut x, &mut y);
            swap_if(swap, &mut u, &mut v);

            sub_if(odd, &mut x, &y);
            let borrow = sub_if(odd, &mut u, &v);
            add_if(Mask::new(borrow), &mut u, &self.value);

            halve(&mut x, false);
            let carry = add_if(Mask::new(u[0] & 1 == 1), &mut u, &self.value);
            halve(&mut u, carry);
        }
        (y == self.one()).then_some(v)
    }

    /// The inverse of each value, for one call of `invert` and three products
    /// each (Montgomery's trick). The powers of R cancel out.
    pub(crate) fn invert_all(
        &self,
        values: &[&Nat],
        invert: impl FnOnce(&Nat) -> Option<Nat>,
    ) -> Option<Vec<Nat>> {
        let mut product = self.one();
        let mut results = Vec::with_capacity(values.len());
        for value in values {
            let next = self.montgomery(&product, value);
            results.push(std::mem::replace(&mut product, next));
        }
        let mut inverse = invert(&product)?;
        for (prefix, value) in results.iter_mut().zip(values).rev() {
            *prefix = self.montgomery(&inverse, prefix);
            inverse = self.montgomery(&inverse, value);
        }
        Some(results)
    }

    /// The index of the first residue that is not a unit. One gcd, of the
    /// product, clears a whole batch; bisection finds the culprit.
    pub(crate) fn first_non_unit(&self, values: &[Nat]) -> Option<usize> {
        let product = values.iter().fold(self.one(), |product, x| self.montgomery(&product, x));
        if self.invert(&product).is_some() {
            return None;
        }
        if values.len() == 1 {
            return Some(0);
        }
        let (left, right) = values.split_at(values.len() / 2);
        self.first_non_unit(left).or_else(|| Some(left.len() + self.first_non_unit(right)?))
    }

    /// A uniform non-zero residue, by rejection.
    pub(crate) fn random_non_zero(&self, rng: &mut impl CryptoRng) -> Nat {
        loop {
            let candidate = Nat::random(self.bits, rng);
            if candidate.is_below(&self.value) && candidate != Nat::zero(0) {
                return candidate;
            }
        }
    }

    /// Independent uniform units, by rejection.
    pub(crate) fn random_units(&self, count: usize, rng: &mut impl CryptoRng) -> Vec<Nat> {
        let mut units: Vec<Nat> = (0..count).map(|_| self.random_non_zero(rng)).collect();
        // Only a toy modulus ever fails this test.
        if let Some(first) = self.first_non_unit(&units) {
            for unit in &mut units[first..] {
                while self.invert(unit).is_none() {
                    *unit = self.random_non_zero(rng);
                }
            }
        }
        units
    }

    /// `a / M`, for a multiple `a` of M below `M * R` (Hensel's exact division).
    pub(crate) fn divide_exact(&self, a: &Nat) -> Nat {
        // Starting from -a mod R, each limb of the quotient clears one limb.
        let mut rest = Nat::zero(self.width());
        sub_if(Mask::ALWAYS, &mut rest, a);
        let mut quotient = Nat::zero(self.width());
        for i in 0..self.width() {
            quotient[i] = rest[i].wrapping_mul(self.neg_inverse);
            add_multiple(&mut rest[i..], &self.value, quotient[i]);
        }
        quotient
    }

    /// `2^exponent mod M`, for a public exponent.
    pub(super) fn power_of_two(&self, exponent: usize) -> Nat {
        self.montgomery(&self.r_times_power_of_two(exponent), &self.one())
    }

    /// `R * 2^exponent mod M`, for a public exponent.
    fn r_times_power_of_two(&self, exponent: usize) -> Nat {
        let mut power = self.r.clone();
        for bit in (0..usize::BITS - exponent.leading_zeros()).rev() {
            power = self.montgomery(&power, &power);
            if exponent >> bit & 1 == 1 {
                power = self.add(&power, &power);
            }
        }
        power
    }

    /// Reduces `a + carry * R`, which must be below 2M.
    pub(super) fn reduce_once(&self, a: &mut [u64], carry: bool) {
        let borrow = sub_if(Mask::ALWAYS, a, &self.value);
        add_if(Mask::new(borrow & !carry), a, &self.value);
    }

    /// `a * b / R mod M`, for `a * b < M * R`.
    ///
    /// This is product scanning (Comba) with the reduction interleaved. The low
    /// columns choose the limbs of Q so that R divides `ab + QM`; the high columns
    /// are the quotient, below 2M. It overwrites Q as Q falls out of use.
    fn montgomery(&self, a: &[u64], b: &[u64]) -> Nat {
        let (m, n) = (&*self.value, self.width());
        debug_assert!(a.len() == n && b.len() == n);
        let mut out = Nat::zero(n);
        let mut sum = Column::default();
        for k in 0..n {
            sum = sum.plus_products(&a[..=k], &b[..=k]).plus_products(&out[..k], &m[1..=k]);
            out[k] = (sum.low as u64).wrapping_mul(self.neg_inverse);
            sum = sum.plus_products(&out[k..=k], &m[..1]).carry();
        }
        for k in 0..n {
            sum = sum
                .plus_products(&a[k + 1..], &b[k + 1..])
                .plus_products(&out[k + 1..], &m[k + 1..]);
            out[k] = sum.low as u64;
            sum = sum.carry();
        }
        self.reduce_once(&mut out, sum.low != 0);
        out
    }
}

impl Drop for Modulus {
    fn drop(&mut self) {
        self.neg_inverse.zeroize();
    }
}

/// A 192-bit sum of products of limbs: 2n of them and a carry cannot overflow it.
#[derive(Clone, Copy, Default)]
struct Column {
    low: u128,
    high: u64,
}

impl Column {
    #[inline(always)]
    fn plus(self, other: Self) -> Self {
        let (low, carry) = self.low.overflowing_add(other.low);
        let high = self.high.wrapping_add(other.high).wrapping_add(carry.into());
        Self { low, high }
    }

    /// Adds `a[0] * b[last] + a[1] * b[last - 1] + ...`.
    #[inline(always)]
    fn plus_products(self, a: &[u64], b: &[u64]) -> Self {
        a.iter().zip(b.iter().rev()).fold(self, |sum, (&a, &b)| {
            let low = u128::from(a) * u128::from(b);
            sum.plus(Self { low, high: 0 })
        })
    }

    /// What passes to the next column.
    #[inline(always)]
    fn carry(self) -> Self {
        let low = self.low >> 64 | u128::from(self.high) << 64;
        Self { low, high: 0 }
    }
}
