//! Arithmetic modulo a monic `f` over `F_p(i)`, by Montgomery's reduction on values (Mihăilescu,
//! "Fast convolutions meet Montgomery", 2008).
//!
//! Let `n` be the degree of `f`, rounded up to a power of two. A polynomial is held as its values at
//! the `n` roots of `Z^n - 1` and then at those of `Z^n + 1`. The radix `R = (1 - Z^n) / 2` is 0 on
//! the first half and 1 on the second, and a residue `a` is held as `a R mod f`.
//!
//! To divide a product `t` by `R` modulo `f`, take the `Q` of `n` coefficients that is `-t/f` on the
//! first half. Then `R` divides `t + Q f`, and the quotient is `t + Q f` itself on the second half.
//! So a product takes four transforms of length `n`: two resample `Q`, and two the result.

use std::iter::successors;

use upsu_ntt::Wrap;

use super::Field;
use super::residues::{Residues, Terms};
use super::routes::Quadratic;
use crate::{Poly, Sequence};

/// Random roots may meet the first half with a chance of `2^-STATISTICAL_BITS` at most.
const STATISTICAL_BITS: f64 = 40.0;

/// All vectors are values, in real and imaginary parts.
pub(super) struct Montgomery<'a> {
    field: &'a Field,
    quadratic: &'a Quadratic,
    /// The degree of `f`.
    degree: usize,
    /// `n`.
    len: usize,
    /// `Z`: the `2n` points.
    points: Poly,
    /// `R mod f`.
    one: Poly,
    /// `f'`.
    derivative: Poly,
    /// `-1/f`, on the first half.
    negated_inverse: Poly,
    /// `f`, on the second half.
    modulus: Poly,
}

impl<'a> Montgomery<'a> {
    /// Nothing if the field lacks the transforms, or if `f` has a root on the first half.
    ///
    /// The second reason depends on `f`, which may be secret. So this is also nothing in a field
    /// that is too small to make it negligible for random roots.
    pub(super) fn new(field: &'a Field, f: &Poly) -> Option<Self> {
        let (p, degree) = (field.p, f.len() - 1);
        let len = degree.next_power_of_two();
        let is_large = 2.0 * (p.value() as f64 / len as f64).log2() >= STATISTICAL_BITS;
        let quadratic = field.quadratic(2 * len).filter(|_| is_large)?;
        let values = |a: &Poly| {
            let mut values = a.slice(0..2 * len);
            quadratic.enter(&mut values);
            quadratic.plan.forward(values.pair_mut(), 2 * len);
            values
        };
        let of_f = values(f);
        let mut first_half = of_f.slice(0..len);
        if (0..len).any(|i| first_half.is_zero_at(i)) {
            return None;
        }
        quadratic.leave(&mut first_half);
        let mut negated_inverse = field.neg(&field.invert_each(&first_half));
        quadratic.enter(&mut negated_inverse);

        let (mut radix, half) = (field.zeros(len + 1), p.value().div_ceil(2));
        (radix.plane_mut(0)[0], radix.plane_mut(0)[len]) = (half, p.neg(half));
        Some(Self {
            field,
            quadratic,
            degree,
            len,
            points: values(&field.ones(1).shifted(1)),
            one: values(&field.div_rem(&radix, f).ok()?.1),
            derivative: values(&field.derivative(f)),
            negated_inverse,
            modulus: of_f.slice(len..2 * len),
        })
    }

    /// `a b / R mod f`. One factor may have the degree of `f`.
    fn mul(&self, a: &Poly, b: &Poly) -> Poly {
        let (plan, len, mut out) = (&self.quadratic.plan, self.len, a.clone());
        let [(re, second_re), (im, second_im)] = out.pair_mut().map(|x| x.split_at_mut(len));
        plan.multiply([re, im], b.pair());
        plan.multiply([re, im], self.negated_inverse.pair());
        plan.resample([re, im], len, Wrap::Cyclic);
        let second_of_b = b.pair().map(|plane| &plane[len..]);
        plan.multiply_add([second_re, second_im], second_of_b, [[re, im], self.modulus.pair()]);
        re.copy_from_slice(second_re);
        im.copy_from_slice(second_im);
        plan.resample([re, im], len, Wrap::Negacyclic);
        out
    }

    /// The products `a[j] * b[j]`, as many as `a` is long.
    fn mul_each(&self, mut a: Poly, b: &Poly) -> Poly {
        self.quadratic.plan.multiply(a.pair_mut(), b.pair());
        a
    }

    /// `a[j] + constant` for each `j`.
    fn add_constant(&self, mut a: Poly, constant: impl Iterator<Item = u64>) -> Poly {
        for (plane, part) in a.planes.iter_mut().zip(constant) {
            self.field.p.scale_slice(plane, 1, part);
        }
        a
    }

    /// From real and imaginary parts to the field's coordinates.
    fn in_field(&self, mut a: Poly) -> Poly {
        self.quadratic.leave(&mut a);
        a
    }
}

impl Residues for Montgomery<'_> {
    fn power_of_linear(&self, shift: &[u64], exponent: &[bool]) -> Poly {
        let mut shift = Poly { planes: shift.chunks(1).map(Into::into).collect() };
        self.quadratic.enter(&mut shift);
        let linear = self.add_constant(self.points.clone(), shift.coordinates(0));
        exponent.iter().fold(self.one.clone(), |power, &bit| match bit {
            true => self.mul(&power, &self.mul_each(power.clone(), &linear)),
            false => self.square(&power),
        })
    }

    fn square(&self, a: &Poly) -> Poly {
        self.mul(a, a)
    }

    fn coefficients(&self, a: &Poly) -> Poly {
        let mut plain = self.mul(a, &self.field.ones(2 * self.len)).slice(0..self.len);
        self.quadratic.plan.inverse(plain.pair_mut(), self.len);
        self.in_field(plain).resized(self.degree)
    }

    /// The coordinates of a residue are its first half.
    fn dimension(&self) -> usize {
        self.len
    }

    fn powers(&self, g: Poly) -> Terms<'_, Poly> {
        let powers = successors(Some(g.clone()), move |power| Some(self.mul(power, &g)));
        Box::new(powers.map(|power| self.in_field(power.slice(0..self.len))))
    }

    /// Let `u = a R mod f` and `v = f' h^k mod f`. The roots of `f` contribute the trace of `a h^k`
    /// to the sum of the residue theorem for `u v / (f R)`, and that sum is zero. So the trace is the
    /// sum of `u(ω) (2ω/n) v(ω) / f(ω)` over the roots `ω` of `R`, which are the first half.
    ///
    /// For the second form, `v` becomes `Z v - c f`, where `c` is coefficient `n - 1` of `v`: the
    /// mean of `ω v(ω)`.
    fn trace_forms(&self, h: Poly) -> Terms<'_, [Poly; 2]> {
        let (p, len) = (self.field.p, self.len);
        let over_len = p.inverse(len as u64);
        // `-2ω/n`, as the inverse of `f` is negated too.
        let mut weights = self.points.slice(0..len);
        for plane in &mut weights.planes {
            p.scale_slice(plane, p.neg(p.add(over_len, over_len)), 0);
        }
        let forms = move |v: Poly| {
            let shifted = self.mul_each(v.slice(0..len), &self.points);
            let top = shifted.pair().map(|plane| p.mul(plane.iter().sum(), over_len));
            let [first, second] =
                [v.slice(0..len), shifted].map(|v| self.mul_each(v, &self.negated_inverse));
            [first, self.add_constant(second, top.into_iter())]
                .map(|form| self.in_field(self.mul_each(form, &weights)))
        };
        let next = move |v: &Poly| Some(self.mul(v, &h));
        Box::new(successors(Some(self.derivative.clone()), next).map(forms))
    }
}
